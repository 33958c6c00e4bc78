"""A program on single numbers, and the doors to it from CPython and from compiled code."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lemmata_numeric.kernels.graphs.node import Node, every
from lemmata_numeric.kernels.native.assembly import Assembly
from lemmata_numeric.kernels.native.machine import Code, Machine, compiled

_FASTCALL_WITH_KEYWORDS = 0x82
_TYPE_OFFSET = object.__basicsize__ - ctypes.sizeof(ctypes.c_void_p)
_VALUE_OFFSET = object.__basicsize__
_NAME = b"kernel"

# It refuses every point while the processor flushes subnormal numbers to zero.
_FUNCTION = """
@least = global double 0x0000000000000001
define i32 @scalar(ptr %in, ptr %out) nounwind {{
{body}
  %least = load volatile double, ptr @least
  %twice = fadd double %least, %least
  %bits = bitcast double %twice to i64
  %gradual = icmp ne i64 %bits, 0
  %good = and i1 %gradual, {accepted}
  %answer = zext i1 %good to i32
  ret i32 %answer
}}
"""

_ENTRY = """
define ptr @entry(ptr %otherwise, ptr %args, i64 %count, ptr %keywords) nounwind {{
  %in = alloca [{room} x double]
  %out = alloca double
  %overflow.at = alloca i32
  %plain = icmp eq ptr %keywords, null
  %all = icmp eq i64 %count, {arity}
  %simple = and i1 %plain, %all
  br i1 %simple, label %read0, label %general
{reading}
read{arity}:
  %answer = call i32 {scalar}(ptr %in, ptr %out)
  %accepted = icmp ne i32 %answer, 0
  br i1 %accepted, label %accept, label %general
accept:
  %value = load double, ptr %out
  %result = call ptr {from_double}(double %value)
  ret ptr %result
general:
  %passed = call ptr {vectorcall}(ptr %otherwise, ptr %args, i64 %count, ptr %keywords)
  ret ptr %passed
}}
"""

_READ = """
read{k}:
  %slot{k} = getelementptr ptr, ptr %args, i64 {k}
  %object{k} = load ptr, ptr %slot{k}
  %type{k}.at = getelementptr i8, ptr %object{k}, i64 {type_offset}
  %type{k} = load i64, ptr %type{k}.at
  switch i64 %type{k}, label %general [i64 {float}, label %float{k} i64 {float64}, label %float{k}
                                       i64 {int}, label %int{k}]
float{k}:
  %float{k}.at = getelementptr i8, ptr %object{k}, i64 {value_offset}
  %float{k}.value = load double, ptr %float{k}.at
  br label %got{k}
int{k}:
  %whole{k} = call i64 {as_long}(ptr %object{k}, ptr %overflow.at)
  %int{k}.value = sitofp i64 %whole{k} to double
  %overflow{k} = load i32, ptr %overflow.at
  %fits{k} = icmp eq i32 %overflow{k}, 0
  br i1 %fits{k}, label %got{k}, label %general
got{k}:
  %x{k} = phi double [%float{k}.value, %float{k}], [%int{k}.value, %int{k}]
  %in{k} = getelementptr double, ptr %in, i64 {k}
  store double %x{k}, ptr %in{k}
  br label %read{next}
"""

_PLAIN = """
define double @plain({parameters}) nounwind {{
  %in = alloca [{room} x double]
  %out = alloca double
{stores}
  %answer = call i32 {scalar}(ptr %in, ptr %out)
  %accepted = icmp ne i32 %answer, 0
  br i1 %accepted, label %accept, label %general
accept:
  %value = load double, ptr %out
  ret double %value
general:
  %passed = call double {otherwise}({parameters})
  ret double %passed
}}
"""


def scalar_code(values: Sequence[Node], accepted: Sequence[Node], machine: Machine) -> bytes:
    """Compile a function that reads one point, writes the values, and says whether it vouches for them all."""
    assembly = Assembly(machine, 1)

    def at(base: str, place: int) -> str:
        return assembly.emit(f"getelementptr double, ptr {base}, i64 {place}")

    *results, test = assembly.program(
        assembly.expanded(*values, every(accepted)),
        lambda part: assembly.emit(f"load double, ptr {at('%in', part.detail)}"),
    )
    for place, name in enumerate(results):
        assembly.lines.append(f"  store double {name}, ptr {at('%out', place)}")
    text = assembly.header + _FUNCTION.format(body="\n".join(assembly.lines), accepted=test)
    return compiled(text, machine)


class Scalar:
    """A function from `scalar_code`. Where it does not vouch for a point, each door calls `general`."""

    def __init__(self, code: bytes, machine: Machine, arity: int, outputs: int) -> None:
        self.code, self.machine, self.arity = Code(code, machine), machine, arity
        self.address = self.code.address("scalar")
        self.run = ctypes.PYFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)(self.address)
        self.point, self.values = ctypes.c_double * max(arity, 1), ctypes.c_double * outputs

    def __call__(self, point: Sequence[float]) -> list[float] | None:
        values = self.values()
        return values[:] if self.run(self.point(*point), values) else None

    def builtin(self, general: Callable[..., Any]) -> Any:
        """Return a built-in function of CPython, so that a call on floats and ints runs no Python code."""
        api = ctypes.pythonapi
        known = {"float": id(float), "float64": id(np.float64), "int": id(int)}
        known |= {"type_offset": _TYPE_OFFSET, "value_offset": _VALUE_OFFSET}
        as_long = _pointer(api.PyLong_AsLongLongAndOverflow)
        text = _ENTRY.format(
            arity=self.arity,
            room=self.arity + 1,
            reading="".join(
                _READ.format(k=k, next=k + 1, as_long=as_long, **known) for k in range(self.arity)
            ),
            scalar=_pointer(self.address),
            from_double=_pointer(api.PyFloat_FromDouble),
            vectorcall=_pointer(api.PyObject_Vectorcall),
        )
        code = Code(compiled(text, self.machine), self.machine)
        # CPython reads the definition until the function is freed, so its 32 bytes are never released.
        fields = (ctypes.c_void_p * 4)(_address(_NAME), code.address("entry"), _FASTCALL_WITH_KEYWORDS, None)
        definition = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)(("PyMem_RawMalloc", api))(32)
        ctypes.memmove(definition, fields, 32)
        signature = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
        return signature(("PyCFunction_NewEx", api))(definition, _Otherwise(general, (code, self)), None)

    def in_c(self, general: Any) -> Any:
        """Return a ctypes function of doubles. `general` is one too."""
        places = range(self.arity)
        text = _PLAIN.format(
            parameters=", ".join(f"double %x{k}" for k in places),
            room=self.arity + 1,
            stores="\n".join(
                f"  %in{k} = getelementptr double, ptr %in, i64 {k}\n  store double %x{k}, ptr %in{k}"
                for k in places
            ),
            scalar=_pointer(self.address),
            otherwise=_pointer(general),
        )
        code = Code(compiled(text, self.machine), self.machine)
        function = type(general)(code.address("plain"))
        function.needs = code, self, general
        return function


class _Otherwise:
    """The built-in function's `self`. It keeps the compiled code alive."""

    __slots__ = ("__call__", "needs")

    def __init__(self, general: Callable[..., Any], needs: Any) -> None:
        self.__call__, self.needs = general, needs


def _address(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _pointer(function: Any) -> str:
    return f"inttoptr (i64 {_address(function)} to ptr)"

"""A program as a built-in function of CPython, so that a call on numbers runs no Python code."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from lemmata_numeric.kernels.graphs.node import Node
from lemmata_numeric.kernels.native.assembly import Assembly, pointer
from lemmata_numeric.kernels.native.machine import Code, Machine, address_of, compiled

_FASTCALL_WITH_KEYWORDS = 0x82
_TYPE_OFFSET = object.__basicsize__ - ctypes.sizeof(ctypes.c_void_p)
_VALUE_OFFSET = object.__basicsize__
_NAME = b"kernel"

_ENTRY = """
define ptr @entry(ptr %otherwise, ptr %args, i64 %count, ptr %keywords) {{
  %plain = icmp eq ptr %keywords, null
  %all = icmp eq i64 %count, {arity}
  %simple = and i1 %plain, %all
  br i1 %simple, label %read0, label %general
{reading}
read{arity}:
{body}
  br i1 {accepted}, label %accept, label %general
accept:
  %result = call ptr {from_double}(double {value})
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
  %overflow{k}.at = alloca i32
  %whole{k} = call i64 {as_long}(ptr %object{k}, ptr %overflow{k}.at)
  %int{k}.value = sitofp i64 %whole{k} to double
  %overflow{k} = load i32, ptr %overflow{k}.at
  %fits{k} = icmp eq i32 %overflow{k}, 0
  br i1 %fits{k}, label %got{k}, label %general
got{k}:
  %x{k} = phi double [%float{k}.value, %float{k}], [%int{k}.value, %int{k}]
  br label %read{next}
"""


class _Otherwise:
    """The built-in function's `self`. It keeps the compiled code alive."""

    __slots__ = ("__call__", "code")

    def __init__(self, general: Callable[..., Any], code: Code) -> None:
        self.__call__, self.code = general, code


def builtin(value: Node, accepted: Node, arity: int, machine: Machine, general: Callable[..., Any]) -> Any:
    """Return a function that gives `value` for floats and ints where `accepted`, and else calls `general`."""
    api, assembly = ctypes.pythonapi, Assembly(machine, 1)
    results = assembly.program(assembly.expanded(value, accepted), lambda part: f"%x{part.detail}")
    known = {"float": id(float), "float64": id(np.float64), "int": id(int)}
    offsets = {"type_offset": _TYPE_OFFSET, "value_offset": _VALUE_OFFSET}
    as_long = pointer(address_of(api.PyLong_AsLongLongAndOverflow))
    text = "\n".join(assembly.declarations) + _ENTRY.format(
        arity=arity,
        reading="".join(
            _READ.format(k=k, next=k + 1, as_long=as_long, **known, **offsets) for k in range(arity)
        ),
        body="\n".join(assembly.lines),
        value=results[0],
        accepted=results[1],
        from_double=pointer(address_of(api.PyFloat_FromDouble)),
        vectorcall=pointer(address_of(api.PyObject_Vectorcall)),
    )
    code = compiled(text, "entry", machine)
    # CPython reads the definition until the function is freed, so its 32 bytes are never released.
    fields = (ctypes.c_void_p * 4)(address_of(_NAME), code.address, _FASTCALL_WITH_KEYWORDS, None)
    definition = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)(("PyMem_RawMalloc", api))(32)
    ctypes.memmove(definition, fields, 32)
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    return signature(("PyCFunction_NewEx", api))(definition, _Otherwise(general, code), None)

"""The processor at hand, and the compiler that writes code for it."""

import ctypes
import ctypes.util
import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite.binding as llvm

_COMPILING = threading.Lock()


@dataclass(frozen=True)
class Machine:
    """`lanes` is the number of doubles in a vector. `has_flags`: the loop can read overflow and underflow flags."""

    name: str
    features: str
    lanes: int
    has_fma: bool
    has_flags: bool


@dataclass(frozen=True)
class Code:
    """A compiled function's address, which is valid while `engine` lives."""

    address: int
    engine: Any


@cache
def host() -> Machine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features, triple = llvm.get_host_cpu_features(), llvm.get_process_triple()
    return Machine(
        name=llvm.get_host_cpu_name(),
        features=features.flatten(),
        lanes=8 if features.get("avx512f") else 4,
        has_fma=bool(features.get("fma")) or triple.startswith(("aarch64", "arm64")),
        has_flags=triple.startswith("x86_64"),
    )


def compiled(text: str, name: str, machine: Machine) -> Code:
    """Compile a module of LLVM assembly. No fast-math is allowed, so every rounding is as written."""
    with _COMPILING:
        target = llvm.Target.from_triple(llvm.get_process_triple())
        writer = target.create_target_machine(cpu=machine.name, features=machine.features, opt=2, jit=True)
        module = llvm.parse_assembly(text)
        module.verify()
        engine = llvm.create_mcjit_compiler(module, writer)
        engine.finalize_object()
        return Code(engine.get_function_address(name), engine)


def library_address(name: str) -> int:
    """Return the address of a function of the C maths library."""
    return address_of(getattr(_maths(), name))


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@cache
def _maths() -> ctypes.CDLL:
    try:
        process = ctypes.CDLL(None)
        return process if hasattr(process, "erfc") else ctypes.CDLL(ctypes.util.find_library("m"))
    except TypeError:  # Windows has no handle for the process as a whole.
        return ctypes.CDLL("ucrtbase")

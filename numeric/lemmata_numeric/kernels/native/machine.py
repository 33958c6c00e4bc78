"""The processor at hand, and the compiler that writes code for it."""

import threading
from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite.binding as llvm

_COMPILING = threading.Lock()


@dataclass(frozen=True)
class Machine:
    """A processor as LLVM names it. `features` lists what it has, as in "+avx2,-avx512f"."""

    triple: str
    name: str
    features: str

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")

    @property
    def is_arm(self) -> bool:
        return self.triple.startswith(("aarch64", "arm64"))

    @property
    def lanes(self) -> int:
        """The number of doubles that the loop takes at a time."""
        return 8 if self.has("avx512f") else 4

    @property
    def has_masks(self) -> bool:
        """Whether conditions have registers of their own."""
        return self.has("avx512dq")

    @property
    def has_fma(self) -> bool:
        return self.has("fma") or self.is_arm

    @property
    def has_flags(self) -> bool:
        """Whether the loop reads the flags for overflow and underflow."""
        return self.triple.startswith("x86_64")

    @property
    def key(self) -> str:
        """All that machine code depends on, besides its program."""
        return f"{self.triple} {self.name} {self.features} {llvm.llvm_version_info}"


class Code:
    """Machine code that is loaded. The addresses of its functions are valid while it lives."""

    def __init__(self, code: bytes, machine: Machine) -> None:
        with _COMPILING:
            self.engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _writer(machine))
            self.engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self.engine.finalize_object()

    def address(self, name: str) -> int:
        with _COMPILING:
            return self.engine.get_function_address(name)


@cache
def host() -> Machine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on some systems, where the processor's name implies them
        features = ""
    return Machine(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def compiled(text: str, machine: Machine) -> bytes:
    """Compile a module of LLVM assembly to an object file. No fast-math is allowed, so every rounding is as written."""
    with _COMPILING:
        writer, module = _writer(machine), llvm.parse_assembly(text)
        module.triple, module.data_layout = writer.triple, str(writer.target_data)
        module.verify()
        return writer.emit_object(module)


def _writer(machine: Machine) -> Any:
    target = llvm.Target.from_triple(machine.triple)
    return target.create_target_machine(cpu=machine.name, features=machine.features, opt=2, jit=True)

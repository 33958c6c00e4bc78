"""Write a program as LLVM assembly, on vectors of doubles or on single ones."""

import struct
from collections.abc import Callable, Collection, Sequence

from lemmata_numeric.kernels.graphs.double_double import with_split_products
from lemmata_numeric.kernels.graphs.elementary import with_own_functions
from lemmata_numeric.kernels.graphs.node import Node, in_order, node, rebuilt
from lemmata_numeric.kernels.native.machine import Machine

_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_COMPARISONS = {"lt": "fcmp olt", "le": "fcmp ole", "equal": "fcmp oeq"}
_INTRINSICS = {"abs": "fabs", "sqrt": "sqrt", "floor": "floor"}
_ROOT_HALF = 0x3FE6A09E667F3BCD
_ONE = 0x3FF0000000000000
_TWO_TO_52 = 0x4330000000000000


class Assembly:
    """The instructions of one function, and the declarations that they need."""

    def __init__(self, machine: Machine, lanes: int) -> None:
        self.machine, self.lanes = machine, lanes
        self.real, self.whole, self.truth = (self.type_of(kind) for kind in ("double", "i64", "i1"))
        self.lines: list[str] = []
        self.declarations: dict[str, None] = {}

    def type_of(self, element: str) -> str:
        return element if self.lanes == 1 else f"<{self.lanes} x {element}>"

    def literal(self, element: str, text: object) -> str:
        return str(text) if self.lanes == 1 else f"splat ({element} {text})"

    def double(self, value: float) -> str:
        return self.literal("double", "0x" + struct.pack(">d", value).hex())

    @property
    def header(self) -> str:
        return "\n".join(self.declarations)

    def emit(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"  {name} = {instruction}")
        return name

    def expanded(self, *outputs: Node) -> list[Node]:
        """Write a program in the operations that this machine has."""
        whole = with_own_functions(node("all", *outputs))
        return list((whole if self.machine.has_fma else rebuilt(whole, with_split_products)).inputs)

    def program(
        self, outputs: Sequence[Node], fetch: Callable[[Node], str], taken: Collection[Node] = ()
    ) -> list[str]:
        """Emit an expanded program, and return the names of its outputs. `fetch` gives arguments and `taken`."""
        names: dict[Node, str] = {}

        def name(part: Node) -> str:
            return self.double(part.detail) if part.op == "const" else names[part]

        for part in in_order(*outputs, stop=taken):
            if part.op != "const":
                fetched = part.op == "arg" or part in taken
                names[part] = fetch(part) if fetched else self.operation(part, *map(name, part.inputs))
        return list(map(name, outputs))

    def operation(self, part: Node, *x: str) -> str:
        real, truth = self.real, self.truth
        match part.op:
            case "true":
                return self.literal("i1", "true")
            case op if op in _ARITHMETIC or op in _COMPARISONS:
                return self.emit(f"{(_ARITHMETIC | _COMPARISONS)[op]} {real} {x[0]}, {x[1]}")
            case "neg":
                return self.emit(f"fneg {real} {x[0]}")
            case "and" | "or":
                return self.emit(f"{part.op} {truth} {x[0]}, {x[1]}")
            case "not":
                return self.emit(f"xor {truth} {x[0]}, {self.literal('i1', 'true')}")
            case "select":
                return self.emit(f"select {truth} {x[0]}, {real} {x[1]}, {real} {x[2]}")
            case "fma" if self.machine.has_fma:
                return self.intrinsic("fma", *x)
            case "fma":
                return self.emit(f"fadd {real} {self.emit(f'fmul {real} {x[0]}, {x[1]}')}, {x[2]}")
            case "product_error":
                return self.intrinsic("fma", x[0], x[1], self.emit(f"fneg {real} {x[2]}"))
            case "power_of_two":
                return self.on_bits(x[0], ("shl", 52))
            case "mantissa":  # in [√½, √2)
                return self.on_bits(x[0], ("add", _ONE - _ROOT_HALF), ("and", 2**52 - 1), ("add", _ROOT_HALF))
            case "exponent":
                shifted = self.on_bits(x[0], ("add", _ONE - _ROOT_HALF), ("lshr", 52), ("or", _TWO_TO_52))
                return self.emit(f"fsub {real} {shifted}, {self.double(2.0**52 + 1023)}")
            case "inverse" if self.lanes == 8:
                name = "@llvm.x86.avx512.rcp14.pd.512"
                self.declarations[f"declare {real} {name}({real}, {real}, i8)"] = None
                return self.emit(f"call {real} {name}({real} {x[0]}, {real} zeroinitializer, i8 -1)")
            case "inverse":
                return self.emit(f"fdiv {real} {self.double(1.0)}, {x[0]}")
            case "odd":
                return self.emit(
                    f"trunc {self.whole} {self.emit(f'bitcast {real} {x[0]} to {self.whole}')} to {truth}"
                )
        return self.intrinsic(_INTRINSICS[part.op], *x)

    def intrinsic(self, name: str, *inputs: str) -> str:
        full = f"@llvm.{name}.{'' if self.lanes == 1 else f'v{self.lanes}'}f64"
        self.declarations[f"declare {self.real} {full}({', '.join([self.real] * len(inputs))})"] = None
        return self.emit(f"call {self.real} {full}({', '.join(f'{self.real} {x}' for x in inputs)})")

    def on_bits(self, value: str, *steps: tuple[str, int]) -> str:
        bits = self.emit(f"bitcast {self.real} {value} to {self.whole}")
        for instruction, operand in steps:
            bits = self.emit(f"{instruction} {self.whole} {bits}, {self.literal('i64', operand)}")
        return self.emit(f"bitcast {self.whole} {bits} to {self.real}")

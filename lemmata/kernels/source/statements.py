"""Write a program as a few assignments and an expression, in infix notation."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from lemmata_numeric.kernels.graphs.node import BINDERS, TRUTHS, Node, in_order

LONGEST = 76
# Precedence, from the loosest. Truths are always bracketed inside others, as NumPy needs.
_TRUTH, _SUM, _PRODUCT, _SIGN, _ATOM = range(5)
_INFIX = {"add": (" + ", _SUM), "sub": (" - ", _SUM), "mul": (" * ", _PRODUCT), "div": (" / ", _PRODUCT)}
_COMPARISONS = {"lt": " < ", "le": " <= ", "equal": " == "}


@dataclass(frozen=True)
class Dialect:
    """`long` writes a decimal as a long double, and `functions` names what the C library does not.

    `prefix` begins the names of the file's own routines.
    """

    long: Callable[[str], str]
    library: Callable[[str], str]
    functions: Mapping[str, str]
    prefix: str


class Statements:
    """A part gets a name if it is used twice, or if its line would be too long."""

    def __init__(
        self, outputs: Sequence[Node], names: Sequence[str], dialect: Dialect, calls: Mapping[Node, str]
    ) -> None:
        self.names, self.dialect, self.calls = names, dialect, calls
        self.assignments: list[tuple[str, str]] = []
        self.texts: dict[Node, tuple[str, int]] = {}
        parts = in_order(*outputs)
        uses = Counter([*outputs, *(used for part in parts for used in part.inputs)])
        valued = self._values(outputs)
        self.prefixes = {part: "v" if part in valued else "size" for part in parts}
        for part in parts:
            self.texts[part] = self._written(part)
            while len(self.texts[part][0]) > LONGEST and (longest := self._longest(part)):
                self._name(longest)
                self.texts[part] = self._written(part)
            if (
                uses[part] > 1
                and self._worth_a_name(part)
                and not (part.op in ("neg", "abs") and self._is_named(part.inputs[0]))
            ):
                self._name(part)
        self.results = [self.texts[part][0] for part in outputs]

    @staticmethod
    def _values(outputs: Sequence[Node]) -> set[Node]:
        """Return the parts that are values, and not only sizes to choose by."""
        found, pending = set(), list(outputs)
        while pending:
            if (part := pending.pop()) not in found:
                found.add(part)
                pending += part.inputs[::2] if part.op == "pick" else part.inputs
        return found

    def _is_named(self, part: Node) -> bool:
        return self.texts[part][0].isidentifier()

    def _worth_a_name(self, part: Node) -> bool:
        return part.op not in ("number", "const", *TRUTHS) and not self._is_named(part)

    def _longest(self, part: Node) -> Node | None:
        return max(
            filter(self._worth_a_name, part.inputs), key=lambda used: len(self.texts[used][0]), default=None
        )

    def _name(self, part: Node) -> None:
        prefix = self.prefixes[part]
        name = f"{prefix}{1 + sum(known.startswith(prefix) for known, _ in self.assignments)}"
        self.assignments.append((name, self.texts[part][0]))
        self.texts[part] = name, _ATOM

    def _written(self, part: Node) -> tuple[str, int]:
        # With whole numbers alone, C would divide as integers and NumPy would work in doubles.
        alone = all(
            used.op == "number" or (used.op == "neg" and used.inputs[0].op == "number")
            for used in part.inputs
        )

        def operand(index: int, level: int = _TRUTH) -> str:
            text, own = self.texts[used := part.inputs[index]]
            if (
                alone
                and part.op != "neg"
                and text.lstrip("-").replace(".", "").isdigit()
                and used.op != "const"
            ):
                text = self.dialect.long(text)
            return text if own >= level else f"({text})"

        if part.op == "arg":
            return self.names[part.detail], _ATOM
        if part.op == "true" or (part.op == "const" and not math.isfinite(part.detail)):
            word = "true" if part.op == "true" else repr(abs(part.detail))
            return "-" * (part.detail == -math.inf) + self.dialect.functions[word], _SIGN
        if part.op == "const":
            return repr(part.detail).removesuffix(".0"), _ATOM if part.detail >= 0 else _SIGN
        if part.op == "number":
            return self._number(part.detail)
        if part.op == "neg":
            return "-" + operand(0, _ATOM), _SIGN
        if (
            part.op == "mul"
            and (scale := part.inputs[1]).op == "number"
            and _is_short(scale.detail)
            and not alone
        ):
            top, bottom = scale.detail.p, scale.detail.q
            return f"{top} * " * (top > 1) + operand(0, _PRODUCT) + f" / {bottom}" * (bottom > 1), _PRODUCT
        if part.op in _INFIX:
            mark, level = _INFIX[part.op]
            return operand(0, level) + mark + operand(1, level + 1), level
        if part.op in _COMPARISONS:
            return operand(0, _SUM) + _COMPARISONS[part.op] + operand(1, _SUM), _TRUTH
        if part.op in ("and", "or"):
            return f"{operand(0, _SUM)} {self.dialect.functions[part.op]} {operand(1, _SUM)}", _TRUTH
        if part.op == "not":
            return self.dialect.functions["not"] + operand(0, _ATOM), _SIGN
        if part.op in BINDERS:
            return f"{self.calls[part]}({', '.join(self.names)})", _ATOM
        if part.op == "call":
            return f"{self.dialect.prefix}{part.detail.name}({operand(0)})", _ATOM
        inputs = [str(part.detail)] * (part.op == "phi") + [operand(k) for k in range(len(part.inputs))]
        return (
            f"{self.dialect.functions.get(part.op) or self.dialect.library(part.op)}({', '.join(inputs)})",
            _ATOM,
        )

    def _number(self, value: Expr) -> tuple[str, int]:
        if value.is_Integer and value < 2**31:
            return str(value), _ATOM
        if _is_short(value):
            return f"{self.dialect.long(str(value.p))} / {value.q}", _PRODUCT
        return self.dialect.long(str(sympy.N(value, 22))), _ATOM


def _is_short(value: Expr) -> bool:
    return bool(value.is_Rational and max(value.p, value.q) < 2**31)

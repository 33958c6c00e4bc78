"""A complex formula as two real programs. Logarithms, roots and powers take the principal branch.

The symbolic engine splits complex claims too, but as trees, which double with each operation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy
from sympy import Basic, Expr, S

from lemmata_numeric.errors import InputError
from lemmata_numeric.functions.table import record_of
from lemmata_numeric.kernels.functions import ImaginaryPart, RealPart
from lemmata_numeric.kernels.graphs.node import Node, constant, node

PARTED = (RealPart, ImaginaryPart)
_LARGEST_POWER = 64
_ZERO, _HALF, _ONE = constant(0), constant(0.5), constant(1)


@lru_cache(maxsize=4096)
def is_complex(expr: Basic) -> bool:
    """Whether the imaginary unit reaches the value. A formula without it is real, or has no value."""
    return expr is S.ImaginaryUnit or (not isinstance(expr, PARTED) and any(map(is_complex, expr.args)))


@dataclass(frozen=True)
class Parts:
    real: Node
    imaginary: Node = _ZERO

    def __add__(self, other: "Parts") -> "Parts":
        return Parts(_plus(self.real, other.real), _plus(self.imaginary, other.imaginary))

    def __mul__(self, other: "Parts") -> "Parts":
        (a, b), (c, d) = (self.real, self.imaginary), (other.real, other.imaginary)
        return Parts(_plus(_times(a, c), _times(-b, d)), _plus(_times(a, d), _times(b, c)))

    @property
    def square(self) -> Node:
        """The square of the modulus."""
        return _plus(_times(self.real, self.real), _times(self.imaginary, self.imaginary))

    def inverse(self) -> "Parts":
        if self.imaginary is _ZERO or self.real is _ZERO:
            return (
                Parts(_ONE / self.real) if self.imaginary is _ZERO else Parts(_ZERO, -(_ONE / self.imaginary))
            )
        return Parts(self.real / self.square, -(self.imaginary / self.square))

    def exp(self) -> "Parts":
        size = _ONE if self.real is _ZERO else node("exp", self.real)
        return Parts(size) * Parts(node("cos", self.imaginary), node("sin", self.imaginary))

    def log(self) -> "Parts":
        return Parts(node("log", self.square) * _HALF, node("atan2", self.imaginary, self.real))

    def sqrt(self) -> "Parts":
        """The larger part is found first, and the other from it, so that neither cancels."""
        a, b = self.real, self.imaginary
        large = node("sqrt", (node("sqrt", self.square) + abs(a)) * _HALF)
        small = node("cases", large > _ZERO, b * _HALF / large, _ZERO)
        signed = node("cases", b < _ZERO, -large, large)
        return Parts(node("cases", a < _ZERO, abs(small), large), node("cases", a < _ZERO, signed, small))

    def power(self, exponent: int) -> "Parts":
        if exponent < 0:
            return self.power(-exponent).inverse()
        half = self if exponent < 2 else self.power(exponent // 2)
        return self if exponent == 1 else half * half * self if exponent % 2 else half * half


class ComplexParts:
    """`real` gives the program of a real formula."""

    def __init__(self, real: Callable[[Basic], Node]) -> None:
        self.real = real
        self.known: dict[Expr, Parts] = {S.ImaginaryUnit: Parts(_ZERO, _ONE)}

    def __call__(self, expr: Expr) -> Parts:
        if expr not in self.known:
            self.known[expr] = self.split(expr) if is_complex(expr) else Parts(self.real(expr))
        return self.known[expr]

    def real_function(self, expr: Expr) -> Node:
        z = self(expr.args[0])
        own, other = (z.real, z.imaginary) if isinstance(expr, RealPart) else (z.imaginary, z.real)
        return node("given", own, abs(other) + _ONE) if own is _ZERO else own  # as for a pole times i

    def split(self, expr: Expr) -> Parts:
        if expr.is_Add or expr.is_Mul:
            real = expr.func(*(part for part in expr.args if not is_complex(part)))
            parts = [*filter(is_complex, expr.args), *[real] * (real != expr.func.identity)]
            return reduce(Parts.__add__ if expr.is_Add else Parts.__mul__, map(self, parts))
        if expr.is_Pow:
            return self.power(expr.base, expr.exp)
        if isinstance(expr, sympy.Integral | sympy.Sum):
            parts = [expr.func(part(expr.function), *expr.limits) for part in PARTED]
            return Parts(*map(self.real, parts))
        if isinstance(expr, sympy.Piecewise):
            each = (
                sympy.Piecewise(*((part(value), condition) for value, condition in expr.args))
                for part in PARTED
            )
            return Parts(*map(self.real, each))
        return self.function(expr)

    def power(self, base: Expr, exponent: Expr) -> Parts:
        if exponent.is_Rational and exponent.q <= 2 and abs(exponent.p) <= _LARGEST_POWER:
            return (self(base) if exponent.q == 1 else self(base).sqrt()).power(exponent.p)
        logarithm = self(base).log() if is_complex(base) else Parts(node("log", self.real(base)))
        return (self(exponent) * logarithm).exp()

    def function(self, expr: Expr) -> Parts:
        if isinstance(expr, sympy.exp | sympy.log | sympy.sin | sympy.cos):
            z = self(expr.args[0])
            a, b = z.real, z.imaginary
            if isinstance(expr, sympy.sin):
                return Parts(node("sin", a) * node("cosh", b), node("cos", a) * node("sinh", b))
            if isinstance(expr, sympy.cos):
                return Parts(node("cos", a) * node("cosh", b), -(node("sin", a) * node("sinh", b)))
            return z.exp() if isinstance(expr, sympy.exp) else z.log()
        record, u = record_of(expr), sympy.Dummy()
        basic = record.rewrite(u) if record and record.arity == 1 and record.rewrite else None
        if basic is None or not all(
            isinstance(f, sympy.exp | sympy.sin | sympy.cos) for f in basic.atoms(sympy.Function)
        ):
            raise InputError(f"kernels do not support {type(expr).__name__} of a complex number, in {expr}")
        return self(basic.xreplace({u: expr.args[0]}))


def _plus(a: Node, b: Node) -> Node:
    return b if a is _ZERO else a if b is _ZERO else a - b.inputs[0] if b.op == "neg" else a + b


def _times(a: Node, b: Node) -> Node:
    if any(x.op == "const" and x.detail == 0 for x in (a, b)):
        return _ZERO
    if a.op == "neg" or b.op == "neg":
        return -(_times(-a, b) if a.op == "neg" else _times(a, -b))
    return b if a is _ONE else a if b is _ONE else a * b

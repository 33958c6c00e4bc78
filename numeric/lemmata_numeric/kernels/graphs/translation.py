"""Turn a SymPy expression into a program."""

import math
from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

import sympy
from sympy import Basic, Expr, Mul, S, Symbol

from lemmata_numeric.errors import InputError
from lemmata_numeric.functions.table import record_of
from lemmata_numeric.kernels.functions import Beside, Best, Erfc, Expm1, Given, Log1p, Phi, Seam, Within
from lemmata_numeric.kernels.graphs.complex_parts import PARTED, ComplexParts
from lemmata_numeric.kernels.graphs.node import Node, argument, constant, equal, every, node
from lemmata_numeric.kernels.graphs.numbers import is_plain_number, rounded

LARGEST_POWER = 256
BOUND = (sympy.Integral, sympy.Sum, sympy.Product)

_STABLE = {Expm1: "expm1", Log1p: "log1p", Erfc: "erfc", Given: "given", Within: "within", Beside: "beside"}


def lower(expr: Basic, args: Sequence[Symbol]) -> Node:
    """Return the program of a formula, a tuple of them or a condition, or refuse what kernels lack."""
    lowering = _Lowering(args)
    return node("all", *map(lowering, expr.args)) if isinstance(expr, sympy.Tuple) else lowering(expr)


def number(value: Expr) -> Node:
    """Return the node of an exact constant."""
    return node("number", detail=value)


def power(base: Node, exponent: int) -> Node:
    """Raise to a positive whole power by squaring."""
    if exponent == 1:
        return base
    half = power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


class _Lowering:
    """Signs are moved outwards, so that a*(t - T) and a*(T - t) share their nodes."""

    def __init__(self, args: Sequence[Symbol]) -> None:
        self.args = tuple(args)
        self.known: dict[Basic, Node] = {name: argument(place) for place, name in enumerate(args)}
        self.parts = ComplexParts(self)

    def __call__(self, expr: Basic) -> Node:
        if expr not in self.known:
            self.known[expr] = self.value(expr) if isinstance(expr, Expr) else self.condition(expr)
        return self.known[expr]

    def value(self, expr: Expr) -> Node:
        if is_plain_number(expr):
            return -number(-expr) if _is_negative(expr) else number(expr)
        if expr.is_Add:
            return self.sum(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self.product(expr)
        if expr.is_Pow:
            return self.power(expr)
        if isinstance(expr, Phi):
            return node("phi", self(expr.args[1]), detail=int(expr.args[0]))
        if isinstance(expr, BOUND):
            return self.binder(expr)
        if isinstance(expr, sympy.Piecewise):
            return self.cases(expr)
        if isinstance(expr, Seam):
            return node("seam")
        if isinstance(expr, PARTED):
            return self.parts.real_function(expr)
        return self.function(expr)

    def function(self, expr: Expr) -> Node:
        record = record_of(expr)
        if record and record.code and record.code.via:
            return self(record.code.via(*expr.args))
        if isinstance(expr, Best) or (record and record.arity is None):
            return reduce(partial(node, record.name if record else "best"), map(self, expr.args))
        if op := record.name if record else _STABLE.get(expr.func):
            return node(op, *map(self, expr.args))
        if expr.is_Atom:
            raise InputError(
                f"a kernel's formula must be finite, and real in this place, but it holds {expr}"
            )
        raise InputError(f"kernels do not support {type(expr).__name__}, in {expr}")

    def cases(self, expr: Expr) -> Node:
        """Where no case applies there is no value."""
        total = constant(math.nan)
        for value, condition in reversed(expr.args):
            own = constant(math.nan) if value is S.NaN else self(value)
            total = own if condition is S.true else node("cases", self(condition), own, total)
        return total

    def sum(self, expr: Expr) -> Node:
        """Terms with one coefficient are added before it is applied, which SymPy will not leave undone."""
        groups: dict[Expr, list[Node]] = {}
        for term in expr.args:
            coefficient, rest = (sympy.sign(term), abs(term)) if term.is_Rational else term.as_coeff_Mul()
            groups.setdefault(abs(coefficient), []).append(-self(rest) if coefficient < 0 else self(rest))
        return _total([_scaled(_total(terms), scale) for scale, terms in groups.items()])

    def product(self, expr: Expr) -> Node:
        coefficient = Mul(*filter(is_plain_number, Mul.make_args(expr)))
        above, below, negative = list[Node](), list[Node](), _is_negative(coefficient)
        coefficient = -coefficient if negative else coefficient
        for factor in (factor for factor in Mul.make_args(expr) if not is_plain_number(factor)):
            inverted = factor.is_Pow and factor.exp.is_Rational and factor.exp < 0
            part = self(factor.base ** (-factor.exp) if inverted else factor)
            if part.op == "neg":
                part, negative = -part, not negative
            (below if inverted else above).append(part)
        above.sort(key=_depth)
        if coefficient != 1 or not above:
            above.append(number(coefficient))
        total = reduce(Node.__mul__, above)
        total = total / reduce(Node.__mul__, below) if below else total
        return -total if negative else total

    def power(self, expr: Expr) -> Node:
        base, exponent = self(expr.base), expr.exp
        if not (exponent.is_Rational and exponent.q in (1, 2, 4) and 0 < exponent.p <= LARGEST_POWER):
            return node("pow", base, self(exponent))
        for _ in range(exponent.q // 2):
            base = node("sqrt", base)
        if base.op == "neg":
            return -power(-base, exponent.p) if exponent.p % 2 else power(-base, exponent.p)
        return power(base, exponent.p)

    def binder(self, expr: Expr) -> Node:
        """The inputs are the arguments. The detail is the integral or the series, and their names in it."""
        kind = "integral" if isinstance(expr, sympy.Integral) else "series"
        if any(len(limits) != 3 for limits in expr.limits):
            raise InputError(f"a kernel's integrals must have limits, and {expr} has none")
        if len(expr.limits) > 1 or any(part.has(*BOUND) for part in expr.args):
            raise InputError(f"kernels do not support an integral or a long sum inside another, as in {expr}")
        ends = expr.limits[0][1:]
        if kind == "series" and any(end.is_infinite for end in ends):
            raise InputError(f"a kernel's sums and products must be finite, and {expr} is not")
        inside = _Lowering([*self.args, *expr.variables])
        for part in (expr.function, *(end for end in ends if end not in (S.Infinity, S.NegativeInfinity))):
            inside(part)
        names = tuple(name for name in self.args if name in expr.free_symbols)
        return node(kind, *map(self, names), detail=(expr, names))

    def condition(self, expr: Any) -> Node:
        if isinstance(expr, sympy.And):
            return every(map(self, expr.args))
        if isinstance(expr, sympy.Or):
            return reduce(Node.__or__, map(self, expr.args))
        if isinstance(expr, sympy.Not):
            return ~self(expr.args[0])
        if isinstance(expr, sympy.ITE):
            return self(expr.to_nnf())
        if isinstance(expr, sympy.Contains) and expr.args[1] is S.Integers:
            return equal(node("floor", self(expr.args[0])), self(expr.args[0]))
        if isinstance(expr, sympy.Eq):
            return equal(self(expr.lhs), self(expr.rhs))
        if isinstance(expr, sympy.Ne):
            return (self(expr.lhs) < self(expr.rhs)) | (self(expr.lhs) > self(expr.rhs))
        if expr.is_Relational:
            return node("le" if "=" in expr.rel_op else "lt", self(expr.lts), self(expr.gts))
        raise InputError(f"a kernel's conditions must be relations such as T > 0, not {expr}")


def _is_negative(value: Expr) -> bool:
    return bool(value < 0) if value.is_Rational else rounded(value).high < 0


def _total(terms: list[Node]) -> Node:
    """Add the plainest terms first, since T - t is exact where (T + x*y) - t is not."""
    terms = sorted(terms, key=lambda term: _depth(term.inputs[0] if term.op == "neg" else term))
    flip = terms[0].op == "neg"
    total, *rest = [-term for term in terms] if flip else terms
    for term in rest:
        total = total - term.inputs[0] if term.op == "neg" else total + term
    return -total if flip else total


def _scaled(part: Node, scale: Expr) -> Node:
    if part.op == "neg":
        return -_scaled(-part, scale)
    return part if scale == 1 else part * number(scale)


def _depth(part: Node) -> tuple[int, int]:
    """Order arguments, then numbers, then products, then the rest."""
    if part.op == "arg":
        return 0, part.detail
    return {"number": 1, "sub": 2, "mul": 3}.get(part.op, 4), 0

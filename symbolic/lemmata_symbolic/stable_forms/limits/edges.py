"""What a formula comes to on an edge where it has a value, such as x = y, where what cancels does so exactly."""

from collections.abc import Sequence

import sympy
from sympy import Expr, Rational, S, Symbol

from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.functions.table import record_of
from lemmata_numeric.kernels.formula import Limit, Point, edge_at
from lemmata_numeric.kernels.graphs.translation import BOUND
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.latex.parser.guards import guards_of

_NOT_REAL = (S.NaN, S.ComplexInfinity, S.ImaginaryUnit, S.Infinity, S.NegativeInfinity)


def on_edge(expr: Expr, args: Sequence[Symbol], point: Point) -> Limit | None:
    """Return the formula on the edge through this point, or None if there is none, or no value may lie on it.

    It holds where the guards of the formula do, so nothing that cancels on the edge is lost.
    """
    edge = {
        args[k]: S(factor) * (1 if other is None else args[other])
        for k, (factor, other) in edge_at(point).items()
    }
    if not edge or expr.has(*BOUND, sympy.I, sympy.Piecewise):
        return None
    given: dict[Expr, int | None] = {name - value: 0 for name, value in edge.items()}
    at = dict(zip(args, map(Rational, point), strict=True))
    for guard in guards_of(expr):
        gauge = _settled(guard.expr.xreplace(edge))
        if gauge == 0 and guard.kind == "nonnegative":
            continue
        sign = None if gauge.has(*_NOT_REAL) else certain_sign(gauge, at)
        if not sign or (sign < 0 and guard.kind != "nonzero"):
            return None
        if not gauge.is_number:
            given.setdefault(gauge, None)
            given |= {} if guard.kind == "nonzero" else {gauge: 1}
    whole = expr.xreplace(edge)
    value = _settled(whole.replace(record_of, lambda call: call.func(*map(_settled, call.args))))
    if value.has(*_NOT_REAL):
        return None
    return Limit(value, tuple(given.items()))


def _settled(expr: Expr) -> Expr:
    """Show a 0 or a ±1 in disguise."""
    is_open = expr.free_symbols and expr.has(sympy.Add) and not expr.has(S.NaN, S.ComplexInfinity)
    return next((S(value) for value in (0, 1, -1) if is_open and is_zero(expr - value)), expr)

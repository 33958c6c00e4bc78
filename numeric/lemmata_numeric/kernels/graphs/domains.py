"""Programs for the rim of a formula's domain: powers of a base that is not positive, and points with no value."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Dummy, Expr

from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.library import code_of, written_out
from lemmata_numeric.kernels.graphs.node import Node, constant, equal, in_order, node

_ZERO, _ONE, _NONE = constant(0), constant(1), constant(math.nan)


def any_power(base: Node, exponent: Node) -> Node:
    """Return a power whose base may be 0, or negative if the exponent is whole."""
    size = node("exp", exponent * node("log", abs(base)))
    half = exponent * 0.5
    odd = node("cases", equal(node("floor", exponent), exponent), -size, _NONE)
    negative = node("cases", equal(node("floor", half), half), size, odd)
    zero = node("cases", exponent > 0, _ZERO, node("cases", equal(exponent, 0), _ONE, _NONE))
    return node("cases", base > 0, size, node("cases", base < 0, negative, zero))


def unreality(program: Node, otherwise: Node = -_ONE) -> Node:
    """Return a program that is 1 where some part of this one is not real, or none of its cases applies.

    Inner parts are tested first, since an outer one has no value either where they have none.
    """
    found = otherwise
    for part in reversed(in_order(program, stop={each for each in in_order(program) if each.op == "cases"})):
        if part.op == "cases":
            condition, *branches = part.inputs
            found = node("cases", condition, *(unreality(branch, found) for branch in branches))
        elif part is _NONE:
            found = _ONE
        elif part.op == "pow":
            fraction = node("cases", equal(node("floor", part.inputs[1]), part.inputs[1]), found, _ONE)
            found = node("cases", part.inputs[0] < 0, fraction, found)
        elif part.op == "sqrt":
            found = node("cases", part.inputs[0] < 0, _ONE, found)
        elif len(part.inputs) == 1 and not code_of(part.op).through and (gauges := gauges_of(part.op, False)):
            for gauge in written_out(gauges, *part.inputs):
                found = node("cases", gauge < 0, _ONE, found)
    return found


@cache
def gauges_of(op: str, with_poles: bool) -> Callable[..., Any] | None:
    """Return what gives the parts that are positive inside a function's domain, if it has any."""
    if op not in BY_NAME:
        return None
    record = BY_NAME[op]

    def gauges(*args: Expr) -> tuple[Expr, ...]:
        conditions = [(kind, expr) for kind, expr in record.domain(*args) if with_poles or kind != "nonzero"]
        return tuple(abs(expr) if kind == "nonzero" else expr for kind, expr in conditions)

    return gauges if gauges(*(Dummy(real=True) for _ in range(record.arity or 2))) else None

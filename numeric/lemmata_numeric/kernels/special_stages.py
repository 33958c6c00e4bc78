"""The stages for points that no form of the formula itself serves: limits, edges, overflows and no value."""

import math
from collections.abc import Sequence
from functools import reduce

from sympy import Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.forms import Forms
from lemmata_numeric.kernels.formula import Formula, Limit
from lemmata_numeric.kernels.graphs.domains import unreality
from lemmata_numeric.kernels.graphs.node import (
    Node,
    argument,
    binders_in,
    constant,
    equal,
    node,
)
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.graphs.scaled import apart
from lemmata_numeric.kernels.graphs.translation import BOUND, lower
from lemmata_numeric.kernels.last_resort import NOT_FINITE
from lemmata_numeric.kernels.stages import Stage, Workshop

# e to this power is beyond the largest double.
_BEYOND = 710


def forms_of(expr: Expr, formula: Formula, conditions: Conditions) -> Forms:
    return Forms(lambda: formula.stabilise(expr), conditions, formula.rtol)


def stages_of(limit: Limit, formula: Formula, shop: Workshop, quickest: Mode) -> list[Stage]:
    """Return the stages of a limit: one to lead with, and then three that are ever more careful."""
    forms = forms_of(limit.expr, formula, shop.conditions)
    has_forms = limit.expr not in NOT_FINITE and not limit.expr.has(*BOUND)

    def given() -> list[tuple[Node, int | None]]:
        """An exponential has no bearing on a sign, even where it underflows."""
        signs = [(apart(lower(expr, formula.args))[0][0], sign) for expr, sign in limit.given or ()]
        return signs + [(equal(argument(place), value), 1) for place, value in limit.infinite]

    def fast() -> Node:
        if limit.expr in NOT_FINITE:
            return constant(NOT_FINITE[limit.expr])
        return forms.fast if has_forms else lower(limit.expr, formula.args)

    def second() -> Node | None:
        return forms.second if has_forms and forms.second is not forms.fast else None

    kinds = (fast, quickest), (fast, Mode.CAREFUL), (second, Mode.CAREFUL), (fast, Mode.DOUBLED)
    return [Stage(shop, "", form, mode, given) for form, mode in kinds]


def overflowing(shop: Workshop, forms: Forms, sign: int) -> Stage:
    """Return the stage of the values that are beyond the largest double, on one side."""

    def given() -> list[tuple[Node, int]]:
        (mantissa, scale), _ = apart(forms.first)
        if scale is None:
            raise OutOfReach("nothing overflows but by arithmetic")
        return [(mantissa, sign), (node("log", abs(mantissa)) + scale - _BEYOND, 1)]

    return Stage(shop, f"beyond {sign}", lambda: constant(sign * math.inf), Mode.CAREFUL, given)


def unreal(shop: Workshop, programs: Sequence[Node]) -> Stage:
    """Return the stage of the points at which one of these programs is certainly not real."""

    def given() -> list[tuple[Node, int]]:
        test = reduce(lambda found, program: unreality(program, found), programs, constant(-1))
        if test.op == "const" or binders_in(test):
            raise OutOfReach("no part can be told not to be real")
        return [(test, 1)]

    return Stage(shop, "unreal", lambda: constant(math.nan), Mode.CAREFUL, given)

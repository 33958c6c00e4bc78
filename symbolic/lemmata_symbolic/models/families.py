"""The forms of a value function that an objective suggests."""

from collections.abc import Iterator, Sequence

from sympy import Add, Expr, S, Symbol, exp, log

from lemmata_symbolic.models.ansatz import degree_of, polynomial_ansatz
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.notation import function


def families(
    payoff: Expr,
    running: Expr,
    controls: Sequence[Symbol],
    states: Sequence[Symbol],
    time: Symbol,
    context: Context,
    stem: str,
) -> Iterator[tuple[Expr, list[Expr]]]:
    """Yield an ansatz and its unknown functions for each family, the simplest first. `stem` begins their names.

    A utility keeps its shape in the state that it is of, scaled and shifted. Other states enter through the
    exponential of an affine function.
    """
    f, g, h, *slopes = (function(f"{stem}_{n}")(time) for n in range(1, 4 + len(states)))
    degree = degree_of([payoff, running], [*states, *controls], context)
    if degree is not None:
        ansatz, unknowns = polynomial_ansatz(states, max(degree, 1), time, ())
        own = {y: function(f"{stem}_{n}")(time) for n, y in enumerate(unknowns, 1)}
        yield ansatz.xreplace(own), list(own.values())
    held = [x for x in states if payoff.has(x)]
    x = (held or states)[0]
    utility = payoff if held else running.xreplace(dict.fromkeys(controls, x))
    shape = utility.as_independent(x, as_Add=False)[1] if utility.has(x) else S.One
    others = [y for y in states if y != x or shape == 1]
    affine, slopes = Add(*(b * y for b, y in zip(slopes, others, strict=False))), slopes[: len(others)]
    if isinstance(shape, log):
        yield f * shape + h + affine, [f, h, *slopes]
        yield f * shape.xreplace({x: x + g}) + h + affine, [f, g, h, *slopes]
    elif isinstance(shape, exp):
        yield f * exp(g * x + affine), [f, g, *slopes]
    elif others:
        weight = utility / shape if utility != 0 else S.One
        yield weight * shape * exp(f + affine), [f, *slopes]
    elif degree is None:
        yield f * shape, [f]
        yield f * shape.xreplace({x: x + g}), [f, g]

"""The Riccati equation y′ = a·y² + b·y + c with constant coefficients."""

from dataclasses import dataclass

from sympy import Dummy, Expr, S, Symbol, cos, exp, log, sin

from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.models.context import Context


@dataclass(frozen=True)
class Riccati:
    """The solution, and the integrals from 0 of it and of its square.

    They hold until `below` first vanishes, which it never does if `lasts`. `roots` says what each
    new positive symbol in them is the square root of: algebra is quicker before that is put in.
    """

    value: Expr
    primitives: tuple[Expr, Expr]
    below: Expr
    lasts: bool
    roots: dict[Symbol, Expr]


def solve_riccati(a: Expr, b: Expr, c: Expr, s: Symbol, start: Expr, context: Context) -> Riccati:
    """w = y − y(0) obeys w′ = a·w² + g·w + f, and is −u′/(a·u) for a solution u of a linear equation."""
    f, g = context.cancel(a * start**2 + b * start + c), context.cancel(2 * a * start + b)
    discriminant = context.cancel(b**2 - 4 * a * c)
    # With ac ≤ 0 and a·y(0) ≤ 0, the root d of the discriminant is at least |b|, and b ≥ g.
    lasts = all(context.sign(a * each) in ("-", "0-", "0") for each in (c, start))
    roots: dict[Symbol, Expr] = {}
    if discriminant == 0:
        below, above, shift = 1 - g * s / 2, f * s, g / 2
    elif context.sign(discriminant) == "-":
        w, roots = _root(-discriminant, context)
        below, above, shift = cos(w * s / 2) - g * sin(w * s / 2) / w, 2 * f * sin(w * s / 2) / w, g / 2
    else:
        d, roots = _root(discriminant, context)
        roots = {mark: min(square, b**2 - 4 * a * c, key=size) for mark, square in roots.items()}
        below, above, shift = (d - g + (d + g) * exp(-d * s)) / d / 2, f * (1 - exp(-d * s)) / d, (d + g) / 2
    value = start + above / below
    first = start * s - (log(below) + shift * s) / a
    second = (value - start - b * first - c * s) / a
    return Riccati(value, (first, second), below, lasts, roots)


def _root(square: Expr, context: Context) -> tuple[Expr, dict[Symbol, Expr]]:
    root = context.root(square)
    if not root.free_symbols or not root.has(S.Half, -S.Half):
        return root, {}
    mark = Dummy("d", positive=True)
    return mark, {mark: square}

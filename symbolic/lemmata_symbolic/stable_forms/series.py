"""A form for a small argument, where the first Taylor terms of a formula's functions cancel, as in x - sin x.

Each function becomes its polynomial with Lagrange's remainder. The error bound takes the remainder as
uncertain, so it accepts the form only where that is negligible.
"""

from collections.abc import Iterator
from math import factorial

import sympy
from sympy import Add, Dummy, Expr, Symbol, default_sort_key

from lemmata_numeric.functions.table import derivative, record_of
from lemmata_numeric.kernels.functions import Within
from lemmata_symbolic.stable_forms.pairs import leaves
from lemmata_symbolic.theories.calculus.facts import linear

ORDER = 7
MOST_ARGUMENTS, LONGEST = 2, 30
_U = Dummy(real=True)


def derivatives(expr: Expr, x: Symbol, order: int) -> list[Expr]:
    """Return `expr` and its derivatives up to this order."""
    found = [expr]
    for _ in range(order):
        found.append(sympy.factor_terms(derivative(found[-1], x)))
    return found


def by_series(expr: Expr) -> Iterator[tuple[Expr, Symbol, Expr]]:
    """Yield a form in a new symbol, that symbol, and the argument that it stands for."""
    u = _U
    by_argument: dict[Expr, dict[Expr, Expr]] = {}
    for call in sorted(set(leaves(expr)), key=default_sort_key) if sympy.count_ops(expr) <= LONGEST else ():
        record = record_of(call)
        if isinstance(call, sympy.log) and not call.args[0].is_Atom:
            by_argument.setdefault(call.args[0] - 1, {})[call] = sympy.log(1 + u)
        elif record and record.code and record.code.vector and record.derivative and record.head(0).is_real:
            by_argument.setdefault(call.args[0], {})[call] = record.head(u)
    for argument, calls in list(by_argument.items())[:MOST_ARGUMENTS]:
        names = {call: Dummy(real=True) for call in calls}
        if (outer := _in_terms_of(expr.xreplace(names), argument, u)) is not None:
            form = _cancelled(outer, u, {names[call]: shape for call, shape in calls.items()})
            if form is not None:
                yield form, u, argument


def _in_terms_of(expr: Expr, argument: Expr, u: Symbol) -> Expr | None:
    """Solve u = argument for a symbol in which it is linear, so that what cancels with it shows."""
    for name in (
        sorted(argument.free_symbols, key=default_sort_key) if argument.is_rational_function() else ()
    ):
        line = linear(argument, name)
        if line and line[0] != 0 and expr.is_rational_function(name):
            slope, intercept = line
            return expr.xreplace({name: (u - intercept) / slope})
    return None


def _cancelled(expr: Expr, u: Symbol, shapes: dict[Symbol, Expr]) -> Expr | None:
    """Each key of `shapes` stands in `expr` for that function of u."""
    above, below = sympy.together(expr).as_numer_denom()
    if not (above.is_polynomial(u, *shapes) and below.is_polynomial(u, *shapes)):
        return None
    slopes = {name: derivatives(shape, u, ORDER) for name, shape in shapes.items()}
    polynomials = {name: _polynomial(own[:-1], u) + u**ORDER * name for name, own in slopes.items()}

    def lowest(part: Expr) -> int:
        return min(k for (k,) in sympy.Poly(part.xreplace(polynomials), u).monoms())

    sums = [factor.as_base_exp()[0] for part in (above, below) for factor in sympy.Mul.make_args(part)]
    if not any(
        part.is_Add and lowest(part) > min(map(lowest, Add.make_args(sympy.expand_mul(part))))
        for part in sums
    ):
        return None
    parts = []
    for part in (above, below):
        (order,), rest = sympy.Poly(part.xreplace(polynomials), u).terms_gcd()
        parts.append(
            u**order * sympy.horner(rest.as_expr(), wrt=u) if rest.degree() else u**order * rest.as_expr()
        )
    remainders = {name: own[-1] / factorial(ORDER) for name, own in slopes.items()}
    return (parts[0] / parts[1]).xreplace(
        {name: r.xreplace({u: Within(u / 2, u / 2)}) for name, r in remainders.items()}
    )


def _polynomial(slopes: list[Expr], u: Symbol) -> Expr:
    return Add(*(each.subs(u, 0) * u**k / factorial(k) for k, each in enumerate(slopes)))

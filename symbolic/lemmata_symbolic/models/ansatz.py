"""An ansatz, put into a PDE, becomes a system for its unknown functions with values at the horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import comb

from sympy import Add, Expr, Mul, Pow, S, Symbol, exp, log, solve

from lemmata_symbolic.algebra import polynomials
from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.coefficients import (
    bases_in,
    coefficients,
    make_positive,
    needs_positive_base,
    solve_linear_system,
)
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.unknowns import functions_in, jets, marks_for, reverse
from lemmata_symbolic.notation import function

MOST_UNKNOWNS = 60


@dataclass(frozen=True)
class Matched:
    """The time derivative of each unknown. With them the PDE holds wherever all of `positive` are."""

    slopes: Mapping[Expr, Expr]
    positive: tuple[Expr, ...]


def match_equation(
    residual: Expr, unknowns: Sequence[Expr], time: Symbol, states: Sequence[Symbol], context: Context
) -> Matched:
    """Find, with proof, the time derivatives of `unknowns` that make `residual` vanish for all states."""
    marks = marks_for(dict.fromkeys([*jets(residual, unknowns), *(y.diff(time) for y in unknowns)]))
    free = [x for x in states if not any(y.has(x) for y in unknowns)]
    frozen = residual.xreplace(marks)
    positives = make_positive(frozen, free, marks.values(), context)
    frozen = positives.apply(frozen, context)
    rates = {y: marks[y.diff(time)] for y in unknowns}

    def thawed(expr: Expr) -> Expr:
        return expr.xreplace(positives.back).xreplace(reverse(marks))

    terms = coefficients(frozen, positives.states, context)
    found, left = solve_linear_system(list(terms.values()), list(rates.values()), context)
    if left:
        raise NotClosed(
            f"the ansatz does not close: whatever the time derivatives of its unknown functions are, "
            f"{thawed(min(left, key=lambda each: each.count_ops()))} would have to vanish too"
        )
    for y, rate in rates.items():
        if rate not in found:
            raise NotClosed(
                f"the equation does not determine {y}: remove it from the ansatz, or give its closed form"
            )
    if not context.is_zero(frozen.xreplace(found)):
        raise NotClosed(
            f"the ansatz could not be proved to close: {thawed(frozen.xreplace(found))} must vanish"
        )
    slopes = {y: thawed(found[rate]) for y, rate in rates.items()}
    for y, slope in slopes.items():
        for x in states:
            if slope.has_free(x) and not y.has(x):
                raise NotClosed(
                    f"the ansatz does not close: the time derivative of {y} would depend on {x}: {slope}"
                )
    slopes = {y: context.grouped(slope, jets(slope, unknowns)) for y, slope in slopes.items()}
    return Matched(slopes, tuple(thawed(base) for base in positives.bases))


def match_terminal(
    ansatz: Expr,
    payoff: Expr,
    given: Mapping[Expr, Expr],
    unknowns: Sequence[Expr],
    states: Sequence[Symbol],
    context: Context,
) -> dict[Expr, Expr]:
    """Find, with proof, values of the `unknowns` that are not `given` at which `ansatz` equals `payoff`."""
    marks = marks_for(y for y in unknowns if y not in given)
    free = [x for x in states if not any(y.has(x) for y in unknowns)]
    frozen, open_ = ansatz.xreplace({**given, **marks}), list(marks.values())
    found = _solve_in_turn(_same_shapes(frozen, payoff, free, context), open_, context)
    gap = frozen.xreplace(found) - payoff
    positives = make_positive(gap, free, (), context)
    gap = positives.apply(gap, context)
    rest = _solve_in_turn(list(coefficients(gap, positives.states, context).values()), open_, context)
    found = {u: context.cancel(value.xreplace(rest)) for u, value in found.items()} | rest
    missing = [y for y, u in marks.items() if u not in found or found[u].has(*open_)]
    if missing or not context.is_zero(gap.xreplace(rest)):
        hint = f"; if there are, give {', '.join(map(str, missing))} with terminal=" if missing else ""
        raise NotClosed(f"no terminal values were found at which the ansatz {ansatz} is {payoff}{hint}")
    return {y: given[y] if y in given else found[marks[y]] for y in unknowns}


def cancelled_where_defined(
    expr: Expr, unknowns: Sequence[Expr], states: Sequence[Symbol], context: Context
) -> Expr:
    """Cancel on the region where the powers and logarithms of an ansatz are real."""
    marks = marks_for(jets(expr, unknowns))
    frozen = expr.xreplace(marks)
    positives = make_positive(frozen, states, marks.values(), context)
    cancelled = context.cancel(context.tidy(positives.apply(frozen, context)))
    return cancelled.xreplace(positives.back).xreplace(reverse(marks))


def polynomial_ansatz(
    states: Sequence[Symbol], degree: int, time: Symbol, beside: Sequence[Expr]
) -> tuple[Expr, list[Expr]]:
    """Return the general polynomial of this degree, and its coefficients: new functions A(t), B(t), …"""
    monomials = monomials_up_to(states, degree)
    taken = {each.name for part in beside for each in (*functions_in(part), *part.atoms(Symbol))}
    letters = [letter for letter in "ABCDFGHJKLMNPQR" if letter not in taken]
    if len(letters) < len(monomials):
        letters = [name for i in range(len(monomials) + len(taken)) if (name := f"A_{i + 1}") not in taken]
    unknowns = [function(letter)(time) for letter in letters[: len(monomials)]]
    return Add(*(y * monomial for y, monomial in zip(unknowns, monomials, strict=True))), unknowns


def monomials_up_to(states: Sequence[Symbol], degree: int) -> list[Expr]:
    """Return the products of the states, those of the highest degree first."""
    if comb(len(states) + degree, degree) > MOST_UNKNOWNS:
        raise ControlError(
            f"a polynomial of degree {degree} in {tuple(states)} has over {MOST_UNKNOWNS} coefficients"
        )
    return [Mul(*each) for n in range(degree, -1, -1) for each in combinations_with_replacement(states, n)]


def degree_of(parts: Sequence[Expr], states: Sequence[Symbol], context: Context) -> int | None:
    """Return the highest total degree in the states, or None unless every part is a polynomial in them."""
    degrees = [0]
    for part in parts:
        terms = context.polynomial(part, states)
        if terms is None:
            return None
        degrees += map(polynomials.degree, terms)
    return max(degrees)


def _same_shapes(ansatz: Expr, payoff: Expr, states: Sequence[Symbol], context: Context) -> list[Expr]:
    """Return equations that make the ansatz's bases and exponents vary as the payoff's do."""
    gaps = []
    for x in states:
        ours, theirs = (
            [base for base in bases_in(each, context) if base.has(x)] for each in (ansatz, payoff)
        )
        powers = filter(needs_positive_base, payoff.atoms(Pow, log))
        theirs = theirs or [each.args[0] for each in powers if each.args[0].has(x)]
        if len(ours) == len(theirs) == 1:
            gaps.append(ours[0] * theirs[0].diff(x) - theirs[0] * ours[0].diff(x))
        ours, theirs = ([e.exp.diff(x) for e in each.atoms(exp) if e.has(x)] for each in (ansatz, payoff))
        if ours and len(theirs) <= 1 and (len(ours) == 1 or ansatz.is_Mul):
            gaps.append(Add(*ours) - Add(*theirs))
    return [weight for gap in gaps for weight in coefficients(gap, states, context).values()]


def _solve_in_turn(equations: list[Expr], unknowns: Sequence[Symbol], context: Context) -> dict[Symbol, Expr]:
    """Propose values, from one equation at a time that has a single solution for one unknown."""
    found: dict[Symbol, Expr] = {}
    for _ in unknowns:
        open_ = [
            each for each in (context.cancel(e.xreplace(found)) for e in equations) if each.has(*unknowns)
        ]
        open_.sort(key=lambda each: (len(each.free_symbols & set(unknowns)), each.count_ops()))
        steps = (
            {u: value} for each in open_ for u in unknowns if (value := _root(each, u, context)) is not None
        )
        step = next(steps, None)
        if step is None:
            break
        found = {u: context.cancel(value.xreplace(step)) for u, value in found.items()} | step
    return found


def _root(equation: Expr, u: Symbol, context: Context) -> Expr | None:
    if not equation.is_rational_function(u):
        for easy in (S.One, S.Zero):  # what u^γ = 1, log u = 0 and exp(−k·u) = 1 come to
            value = equation.xreplace({u: easy})
            if not value.has(S.NaN, S.ComplexInfinity) and context.is_zero(value):
                return easy
    factors = [
        each.as_base_exp() for each in Mul.make_args(equation) if each.has(u) and not isinstance(each, exp)
    ]
    bases = [base for base, power in factors if not power.could_extract_minus_sign()]
    if len(bases) != 1:
        return None
    slope = context.cancel(bases[0].diff(u))
    if not slope.has(u):
        return context.cancel(u - bases[0] / slope)
    try:
        roots = solve(bases[0], u)
    except NotImplementedError:
        return None
    return roots[0] if len(roots) == 1 else None

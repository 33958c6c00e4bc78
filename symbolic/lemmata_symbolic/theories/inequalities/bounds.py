"""Inequalities with functions that the prover does not know enough of: by their known bounds, or from far out."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations

import sympy
from sympy import Dummy, Expr, Mul, S, Symbol, default_sort_key, gamma, log, oo, pi, polygamma

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.gamma import in_gammas
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.calculus.antiderivatives import elementary
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts
from lemmata_symbolic.theories.calculus.limits import limit
from lemmata_symbolic.theories.calculus.pieces import smooth
from lemmata_symbolic.theories.existence import proves_sign


def _stirling(x: Expr, terms: int) -> Expr:
    series = (sympy.bernoulli(2 * k) / (2 * k * (2 * k - 1) * x ** (2 * k - 1)) for k in range(1, terms + 1))
    return (x - S.Half) * log(x) - x + log(2 * pi) / 2 + sympy.Add(*series)


def _squeezed(order: int, u: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Yield strict bounds on the derivative of ln Γ of some order. Stirling's series envelops it (DLMF 5.11(ii))."""
    x = Dummy(positive=True)
    for pair in ((0, 1), (2, 1)):
        low, high = (_stirling(x, terms).diff(x, order).subs(x, u) for terms in pair)
        yield (high, low) if order % 2 else (low, high)


def by_bounds(gap: Expr, strict: bool, domain: Domain) -> Decision | None:
    """Prove gap > 0 by putting Stirling's bound on the worse side in for each ln Γ and ψ."""
    gap = _in_logarithms(in_gammas(gap), domain)
    calls = sorted(
        (*gap.atoms(polygamma), *(e for e in gap.atoms(log) if isinstance(e.args[0], gamma))),
        key=default_sort_key,
    )
    marks = {call: Dummy(real=True) for call in calls}
    marked = gap.xreplace(marks)
    if not calls or marked.has(gamma, polygamma):
        return None
    if _by_convexity(gap, calls, strict, domain):
        return by_rule(rules.LOG_CONVEX)
    for tightness, is_raised in ((0, False), (1, False), (0, True)):
        values = {}
        for call, mark in marks.items():
            order, u = (
                (call.args[0] + 1, call.args[1])
                if isinstance(call, polygamma)
                else (S.Zero, call.args[0].args[0])
            )
            side = sign(marked.diff(mark), domain) if not marked.diff(mark).has(*marks.values()) else None
            if side not in ("+", "-") or not order.is_Integer or sign(u, domain) != "+":
                return None
            step = S.Zero
            x = Dummy(positive=True)
            if is_raised:  # near zero, the series is good only one step further on
                u, step = u + 1, -log(x).diff(x, order).subs(x, u)
            elif u.as_coeff_Add()[0] == 1 and sign(u - 1, domain) == "+":
                u, step = u - 1, log(x).diff(x, order).subs(x, u - 1)
            values[mark] = step + [*_squeezed(int(order), u)][tightness][side == "-"]
        if proves_sign(tidy(marked.xreplace(values), domain), False, domain):
            return by_rule(rules.STIRLING)
    return None


def _by_convexity(gap: Expr, calls: list[Expr], strict: bool, domain: Domain) -> bool:
    """Put a chord of ln Γ in for the one that is subtracted. Its ends are other arguments, or a step from one."""
    if not all(isinstance(call, log) and sign(call.args[0].args[0], domain) == "+" for call in calls):
        return False
    marks = {call.args[0].args[0]: Dummy(real=True) for call in calls}
    marked = gap.xreplace({log(gamma(u)): mark for u, mark in marks.items()})
    for u, mark in marks.items():
        if marked.diff(mark).has(*marks.values()) or sign(marked.diff(mark), domain) != "-":
            continue
        known = {v: own for v, own in marks.items() if v != u}
        known |= {v + 1: own + log(v) for v, own in known.items() if v + 1 not in known}
        known |= {
            v - 1: own - log(v - 1) for v, own in marks.items() if v != u and sign(v - 1, domain) == "+"
        }
        for v, w in combinations(known, 2):
            share = tidy((w - u) / (w - v), domain)
            inside = {sign(share, domain), sign(1 - share, domain)}
            rest = sympy.expand_mul(marked.xreplace({mark: share * known[v] + (1 - share) * known[w]}))
            if inside <= {"+", "0+"} and not (rest := tidy(rest, domain)).has(*marks.values()):
                is_strict = inside == {"+"} and sign(w - v, domain) in ("+", "-")
                if proves_sign(rest, strict and not is_strict, domain):
                    return True
    return False


def _in_logarithms(gap: Expr, domain: Domain) -> Expr:
    """A difference of two positive products has the sign of that of their logarithms."""

    def spread(product: Expr) -> Expr:
        powers = (factor.as_base_exp() for factor in Mul.make_args(product))
        is_plain = all(sign(factor.as_base_exp()[0], domain) == "+" for factor in Mul.make_args(product))
        return sympy.Add(*(index * log(base) for base, index in powers)) if is_plain else log(product)

    terms = sympy.Add.make_args(gap)
    if any(isinstance(factor.as_base_exp()[0], gamma) for term in terms for factor in Mul.make_args(term)):
        own = sympy.Add(*(term for term in terms if sign(term, domain) == "+"))
        if sign(own - gap, domain) == "+":
            return spread(own) - spread(own - gap)
    return gap.replace(log, spread)


def from_the_ends(gap: Expr, strict: bool, domain: Domain) -> Decision | None:
    """Divide by the weight of the error function, so that a derivative does away with it.

    What only falls, only rises, or rises and then falls, is least at an end of its interval.
    """
    gap = elementary(gap)
    for call in sorted(gap.atoms(sympy.erf), key=default_sort_key)[:1]:
        mark = Dummy(real=True)
        weight = gap.xreplace({call: mark}).diff(mark)
        if weight.has(mark) or (side := {"+": 1, "-": -1}.get(sign(weight, domain) or "")) is None:
            return None
        for x in sorted(call.free_symbols - domain.integers, key=default_sort_key):
            with suppress(OutOfReach, Diverges):
                if _is_least_at_ends(sympy.expand_mul(gap / (side * weight)), x, strict, domain):
                    return by_rule(rules.LEAST_AT_ENDS)
    return None


def _is_least_at_ends(f: Expr, x: Symbol, strict: bool, domain: Domain) -> bool:
    bounds = domain.bounds(x)
    others = Domain(tuple(each for each in domain.conditions if not each.has(x)))
    inside = others.also(x > bounds.lower, x < bounds.upper)
    slope = tidy(f.diff(x), inside)
    if slope.has(sympy.erf) or not smooth(f, x, Facts(inside)):
        return False
    core = Mul(*(each for each in Mul.make_args(slope) if sign(each, inside) != "+"))
    ends = [(bounds.lower, "+", bounds.lower_open), (bounds.upper, "-", bounds.upper_open)]
    shapes: list[tuple[Callable[[], bool], list[int]]] = [
        (lambda: proves_sign(-core, strict, inside), [1]),
        (lambda: proves_sign(core, strict, inside), [0]),
        (lambda: proves_sign(-core.diff(x), True, inside), [0, 1]),
    ]

    def is_fine(place: int) -> bool:
        """At an end that belongs to the interval, the claim itself must hold."""
        end, side, is_open = ends[place]
        if not is_open and (there := f.subs(x, end)).has(S.NaN, S.ComplexInfinity):
            return False
        facts = Facts(others)
        value = limit(f, x, end, side, facts) if is_open else there
        return not facts.excluded and (
            value is oo or (value is not -oo and proves_sign(value, strict and not is_open, others))
        )

    closed = [place for place, (_, _, is_open) in enumerate(ends) if not is_open]
    return any(
        has_shape() and all(is_fine(place) for place in {*lowest, *closed}) for has_shape, lowest in shapes
    )

"""Identities of Kummer's and Gauss's functions: by their contiguous relations, and by their equations."""

from contextlib import suppress

import sympy
from sympy import Dummy, Expr, S, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.special import hyp1f1, hyp2f1
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule, by_zero_test
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts
from lemmata_symbolic.theories.calculus.limits import limit
from lemmata_symbolic.theories.calculus.pieces import smooth
from lemmata_symbolic.theories.existence import proves_sign

MOST_STEPS = 6


def by_hypergeometric_laws(gap: Expr, domain: Domain) -> Decision | None:
    """Prove that `gap` is zero."""
    calls = sorted(gap.atoms(hyp1f1, hyp2f1), key=default_sort_key)
    with suppress(OutOfReach, Diverges):
        if len(calls) > 1 and _cancels(gap, calls, domain):
            return by_rule(rules.CONTIGUOUS)
        if len(calls) == 1 and _solves_its_equation(gap, calls[0], domain):
            return by_rule(rules.SAME_EQUATION)
    return None


def _equation(parameters: tuple[Expr, ...], z: Symbol) -> tuple[Expr, Expr]:
    """Return p and q in F'' = p F + q F' (DLMF 13.2.1, 15.10.1)."""
    if len(parameters) == 2:
        a, c = parameters
        return a / z, 1 - c / z
    a, b, c = parameters
    return a * b / (z * (1 - z)), ((a + b + 1) * z - c) / (z * (1 - z))


def _cancels(gap: Expr, calls: list[Expr], domain: Domain) -> bool:
    """Write each function by one F and its derivative: 1 + (z/a) d/dz raises a, and lowers c at a = c - 1."""
    first, z, f, slope = calls[0], Dummy("z", real=True), Dummy("F", real=True), Dummy("G", real=True)
    rows = []
    for call in calls:
        orders = [call.args[:-1], (*call.args[-3::-1], call.args[-2])]
        near = [
            row for row in orders if all((u - v).is_Integer for u, v in zip(row, first.args, strict=False))
        ]
        if call.func != first.func or call.args[-1] != first.args[-1] or not near:
            return False
        rows.append([u - v for u, v in zip(near[0], first.args, strict=False)])
    *uppers, lower = zip(*rows, strict=True)
    corner = [*map(min, uppers), max(lower)]
    base = tuple(v + shift for v, shift in zip(first.args, corner, strict=False))
    p, q = _equation(base, z)
    values = {}
    for call, row in zip(calls, rows, strict=True):
        divisors = [
            a + j for a, shift, low in zip(base, row[:-1], corner, strict=False) for j in range(shift - low)
        ]
        divisors += [base[-1] - 1 - j for j in range(corner[-1] - row[-1])]
        if len(divisors) > MOST_STEPS or 0 in divisors or domain.about(gap.free_symbols).solved:
            return False
        value = f
        for divisor in divisors:
            value += (
                z
                / divisor
                * (value.diff(z) + value.diff(f) * slope + value.diff(slope) * (p * f + q * slope))
            )
        values[call] = value.subs(z, first.args[-1])
    return bool(by_zero_test(gap.xreplace(values), domain))


def _solves_its_equation(gap: Expr, call: Expr, domain: Domain) -> bool:
    """On each side of zero, the value that is claimed meets the equation, and starts as the function does."""
    *parameters, argument = call.args
    mark, z, u = Dummy(real=True), Dummy("z", real=True), Dummy("u", real=True)
    marked = gap.xreplace({call: mark})
    weight = marked.diff(mark)
    moving = argument.free_symbols - sympy.Tuple(*parameters).free_symbols - domain.integers
    x = min(moving, key=default_sort_key, default=None)
    scale, rest = argument.as_independent(x, as_Add=False) if x else (S.One, S.One)
    if x is None or weight.has(mark) or rest not in (x, x**2) or not is_nonzero(scale, domain):
        return False
    others = Domain(tuple(each for each in domain.conditions if not each.has(x)))
    claimed = -marked.xreplace({mark: 0}) / weight
    known = sign(x, domain)
    if known not in ("+", "-") and not by_zero_test(gap.subs(x, 0), others):
        is_undefined = gap.subs(x, 0).has(S.NaN, S.ComplexInfinity)  # the claim then excludes that point
        if not is_undefined:
            return False
    p, q = _equation(tuple(parameters), z)
    for side in (1,) if known in ("+", "0+") else (-1,) if known in ("-", "0-") else (1, -1):
        value, place = claimed.subs(x, side * u), argument.subs(x, side * u)
        facts = Facts(others).also(u > 0, *([place < 1] if len(parameters) == 3 else []))
        slope = value.diff(u) / place.diff(u)
        residual = slope.diff(u) / place.diff(u) - (p * value + q * slope).subs(z, place)
        if not smooth(value, u, facts) or not by_zero_test(residual, facts.domain, proves_sign):
            return False
        near = Facts(others)
        if not near.zero(limit(value, u, S.Zero, "+", near) - 1):
            return False
        is_singular = near.sign(parameters[-1] - 1) in ("+", "0+", "0")  # the other solution then is
        if not (
            is_singular
            or (near.strict_sign(parameters[-1]) == 1 and limit(slope, u, S.Zero, "+", near).is_finite)
        ):
            return False
    return True

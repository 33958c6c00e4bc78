"""Identities of special functions that no normal form shows: by their equations, their inverses or their periods."""

from contextlib import suppress

import sympy
from sympy import Dummy, Expr, S, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.special import hyp1f1, hyp2f1
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core.binders import OPERATORS
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule, by_zero_test
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts, linear
from lemmata_symbolic.theories.calculus.limits import limit
from lemmata_symbolic.theories.calculus.pieces import smooth
from lemmata_symbolic.theories.existence import proves_sign

MOST_STEPS = 6
MOST_PIECES = 48


def by_hypergeometric_laws(gap: Expr, domain: Domain) -> Decision | None:
    """Prove that `gap` is zero."""
    calls = sorted(gap.atoms(hyp1f1, hyp2f1), key=default_sort_key)
    with suppress(OutOfReach, Diverges):
        if len(calls) > 1 and _cancels(gap, calls, domain):
            return by_rule(rules.CONTIGUOUS)
        if len(calls) == 1 and _solves_its_equation(gap, calls[0], domain):
            return by_rule(rules.SAME_EQUATION)
    return None


def by_inverse(gap: Expr, domain: Domain) -> Decision | None:
    """Prove that `gap` is zero, if it is linear in one value of a function whose inverse is known."""
    for call in sorted(gap.atoms(sympy.Function), key=default_sort_key):
        record, mark = record_of(call), Dummy(real=True)
        if record is None or record.inverse is None or isinstance(call, sympy.exp | sympy.log):
            continue
        line = linear(gap.xreplace({call: mark}), mark)
        if not line or not is_nonzero(line[0], domain):
            continue
        value, (low, high) = -line[1] / line[0], record.bounds
        rooms = (room for room in (value - low, high - value) if not room.has(S.Infinity))
        if by_zero_test(record.inverse(value) - call.args[0], domain) and all(
            proves_sign(room, False, domain) for room in rooms
        ):
            return by_rule(rules.INVERSE)
    return None


def by_fractions(gap: Expr, domain: Domain) -> Decision | None:
    """Prove that `gap` is zero for all x, if its floors and ceilings are of lines in x with rational coefficients."""
    steps = gap.atoms(sympy.floor, sympy.ceiling)
    if len(names := sympy.Tuple(*steps).free_symbols) != 1 or gap.has(*OPERATORS):
        return None
    (x,), n, part = names, Dummy("n", integer=True), Dummy("f", real=True)
    inner = [step for step in steps if not step.args[0].has(sympy.floor, sympy.ceiling)]
    lines = [linear(step.args[0], x) for step in inner]
    if not all(line and line[0] != 0 and all(number.is_Rational for number in line) for line in lines):
        return None
    period = sympy.ilcm(1, 1, *(number.q for step in steps for number in step.args[0].atoms(sympy.Rational)))
    period **= 1 + (len(inner) < len(steps))
    grid = 1 if x in domain.integers else sympy.ilcm(1, 1, *(a.p * b.q for a, b in filter(None, lines)))
    if period * abs(grid) > MOST_PIECES:
        return None
    others = Domain(tuple(each for each in domain.conditions if not each.has(x)))
    for place in range(0, 2 * period * abs(grid), 2 if x in domain.integers else 1):
        at = period * n + sympy.Rational(place, 2 * abs(grid))
        fixed = gap.xreplace({step: step.func(sympy.expand(step.args[0].subs(x, at))) for step in inner})
        if any(step.has(x) for step in fixed.atoms(sympy.floor, sympy.ceiling)):
            return None
        there = fixed.subs(x, at + part * (place % 2))
        there = there.replace(
            lambda e: isinstance(e, sympy.floor | sympy.ceiling), lambda e: e.func(e.args[0].expand())
        )
        if there.has(S.NaN, S.ComplexInfinity) or not by_zero_test(there, others):
            return None
    return by_rule(rules.FRACTIONS)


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

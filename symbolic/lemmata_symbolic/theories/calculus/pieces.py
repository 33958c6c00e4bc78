"""Cut an interval into pieces on each of which an expression is analytic."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import combinations, pairwise

import sympy
from sympy import Expr, S, Symbol, pi
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.theories.calculus.facts import Facts, linear

MOST_PIECES = 64
UNCUT = (sympy.floor, sympy.ceiling, sympy.binomial, sympy.atan2)  # no rule gives their form on a piece


@dataclass(frozen=True)
class Critical:
    """`node` is analytic where `expr` is not zero, and if `positive`, real only where it is positive."""

    node: Expr
    expr: Expr
    positive: bool = False


def criticals(expr: Expr) -> Iterator[Critical]:
    """List where `expr` may fail to be analytic, innermost first. Unknown functions count as smooth."""
    if expr.is_Atom or isinstance(expr, sympy.Derivative | sympy.Subs):
        return
    if isinstance(expr, sympy.Piecewise):
        for relation in sorted(expr.atoms(sympy.core.relational.Relational), key=sympy.default_sort_key):
            yield from criticals(relation.lhs - relation.rhs)
            yield Critical(relation, relation.lhs - relation.rhs)
        for value, _ in expr.args:
            yield from criticals(value)
        return
    if isinstance(expr, sympy.Integral) and expr.has(AppliedUndef) and smooth_integral(expr):
        return
    if not (
        expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function or expr.func in (sympy.Max, sympy.Min)
    ):
        yield Critical(expr, S.NaN)
        return
    for arg in expr.args:
        yield from criticals(arg)
    if expr.is_Pow:
        if not (expr.exp.is_Integer and expr.exp > 0):
            yield Critical(expr, expr.base, positive=not expr.exp.is_Integer)
    elif (record := record_of(expr)) and not isinstance(expr, UNCUT):
        yield from (Critical(expr, gauge, kind == "edge") for kind, gauge in record.breaks(*expr.args))
    elif not (expr.is_Add or expr.is_Mul or isinstance(expr, AppliedUndef)):
        yield Critical(expr, S.NaN)


def smooth(expr: Expr, x: Symbol, facts: Facts | None = None) -> bool:
    """Whether `expr` is analytic in `x` on the whole line, or wherever `facts` allows `x` to be."""
    for critical in criticals(expr):
        if x in critical.node.free_symbols:
            if critical.expr is S.NaN:
                return False
            sign = facts.strict_sign(critical.expr) if facts else sympy.sign(critical.expr)
            if critical.expr.has(x) and sign not in ((1,) if critical.positive else (1, -1)):
                return False
    return True


def smooth_integral(integral: Expr) -> bool:
    """Whether it has finite, smooth limits and an integrand that is smooth in every variable."""
    parts = [integral.function, *(end for limits in integral.limits for end in limits[1:])]
    moving = set(integral.variables).union(*(part.free_symbols for part in parts[1:]))
    finite = all(len(limits) == 3 for limits in integral.limits) and not integral.has(S.Infinity, -S.Infinity)
    return finite and all(smooth(part, x) for part in parts for x in moving)


@dataclass(frozen=True)
class Piece:
    """`expr` is analytic between `low` and `high`, and has no absolute value, maximum or case left."""

    expr: Expr
    low: Expr
    high: Expr


def between(x: Symbol, low: Expr, high: Expr, facts: Facts) -> Facts:
    """Narrow the domain to low < x < high."""
    return facts.also(*([] if low.is_infinite else [x > low]), *([] if high.is_infinite else [x < high]))


def pieces(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts, logs: bool = False) -> list[Piece]:
    """Cut (low, high) at every zero of a critical expression. With `logs`, log u means log |u|."""
    inside = between(x, low, high, facts)
    for critical in criticals(expr):
        node, gauge = critical.node, critical.expr
        if x not in node.free_symbols:
            continue
        if gauge is S.NaN:
            raise OutOfReach(f"{type(node).__name__} is not known to be continuous")
        if not gauge.has(x):
            continue
        sign = inside.strict_sign(gauge)
        if sign is None:
            if cuts := zeros(gauge, x, low, high, facts):
                ends = pairwise([low, *cuts, high])
                return [piece for a, b in ends for piece in pieces(expr, x, a, b, facts, logs)]
            if not (critical.positive or is_kink(node)):
                continue
            sign = _sign_inside(gauge, x, low, high, facts)
        if is_kink(node) or (logs and sign == -1 and isinstance(node, sympy.log)):
            return pieces(expr.xreplace({node: branch(node, gauge, sign)}), x, low, high, facts, logs)
        if critical.positive and sign == -1:
            raise OutOfReach("the expression is not real on the whole range")
    return [Piece(expr, low, high)]


def is_closed_edge(node: Expr) -> bool:
    """Whether a function keeps a value, and is continuous, at the end of its domain."""
    record = record_of(node)
    return bool(record and any(condition.kind == "nonnegative" for condition in record.domain(*node.args)))


def is_kink(node: Expr) -> bool:
    return bool(node.is_Relational) or isinstance(node, sympy.Abs | sympy.sign | sympy.Max | sympy.Min)


def branch(node: Expr, gauge: Expr, sign: int) -> Expr:
    """Return what `node` is where its critical expression `gauge` has this sign."""
    if node.is_Relational:
        return node.func(S(sign), 0)
    if isinstance(node, sympy.Max | sympy.Min):
        first, second = next((a, b) for a, b in combinations(node.args, 2) if a - b == gauge)
        others = [arg for arg in node.args if arg not in (first, second)]
        return node.func(first if (sign == 1) == isinstance(node, sympy.Max) else second, *others)
    if isinstance(node, sympy.log):
        return sympy.log(-node.args[0])
    return S(sign) if isinstance(node, sympy.sign) else sign * node.args[0]


def _sign_inside(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> int:
    """A continuous function with no zero has the sign that it has at one point."""
    middle = (low + high) / 2
    if low.is_infinite or high.is_infinite:
        middle = low + 1 if not low.is_infinite else high - 1 if not high.is_infinite else S.Zero
    for point in (middle, low, high):
        value = S.NaN if point.is_infinite else expr.subs(x, point)
        usable = not value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit) and (
            point == middle or smooth(expr, x)
        )
        if usable and (sign := facts.strict_sign(value) or facts.strict_sign(facts.tidy(value))):
            return sign
    raise OutOfReach(f"the sign of {expr} is not known on the range")


def zeros(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> list[Expr]:
    """Return, in order, points of (low, high) among which are all zeros of a continuous `expr`."""

    def order(a: Expr, b: Expr) -> int:
        if facts.zero(a - b):
            return 0
        if sign := facts.strict_sign(a - b):
            return sign
        raise OutOfReach(f"the order of {a} and {b} is not known")

    def inner(root: Expr) -> bool:
        gaps = [gap for gap, end in ((root - low, low), (high - root, high)) if not end.is_infinite]
        if any(facts.sign(gap) in ("-", "0-", "0") or facts.zero(gap) for gap in gaps):
            return False
        if all(facts.strict_sign(gap) == 1 for gap in gaps):
            return True
        raise OutOfReach(f"it is not known whether {root} lies in the range")

    found = sorted(filter(inner, _roots(expr, x, low, high, facts)), key=cmp_to_key(order))
    return [root for k, root in enumerate(found) if k == 0 or order(root, found[k - 1])]


def _roots(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> list[Expr]:
    inside = between(x, low, high, facts)
    if inside.strict_sign(expr):
        return []
    if not expr.has(x):
        facts.require_nonzero(expr)
        return []
    if expr.is_Pow and expr.exp.is_Rational:
        return _roots(expr.base, x, low, high, facts) if expr.exp > 0 else []
    if (line := linear(expr, x)) and facts.strict_sign(line[0]):
        return [-line[1] / line[0]]
    if expr.is_Add:
        constant, moving = expr.as_independent(x, as_Add=True)
        scale, wave = moving.as_independent(x, as_Add=False)
        if isinstance(wave, sympy.exp) and facts.strict_sign(scale):  # `factor` would split its exponent
            return _solve(wave, -constant / scale, x, low, high, facts)
    factored = expr if expr.is_Mul else sympy.factor(expr)
    if factored.is_Mul or (factored.is_Pow and factored.exp.is_Rational):
        return [root for part in sympy.Mul.make_args(factored) for root in _roots(part, x, low, high, facts)]
    if expr.is_polynomial(x):
        return _polynomial_roots(expr, x, facts)
    for part in sorted(expr.atoms(sympy.Function, sympy.Pow), key=sympy.default_sort_key):
        u = sympy.Dummy("u", real=True)
        outer = expr.xreplace({part: u})
        if part.has(x) and not outer.has(x) and outer.is_rational_function(u):
            levels = _polynomial_roots(sympy.numer(sympy.together(outer)), u, facts)
            return [root for level in levels for root in _solve(part, level, x, low, high, facts)]
    waves = {wave.args[0] for wave in expr.atoms(sympy.sin, sympy.cos) if wave.has(x)}
    if len(waves) == 1:
        (angle,) = waves
        a, b = expr.coeff(sympy.sin(angle)), expr.coeff(sympy.cos(angle))
        if a.is_number and b.is_number and a != 0 and expr == a * sympy.sin(angle) + b * sympy.cos(angle):
            return _periodic(angle, [-sympy.atan(b / a), pi - sympy.atan(b / a)], x, low, high)
    raise OutOfReach(f"the zeros of {expr} are not known")


def _polynomial_roots(expr: Expr, x: Symbol, facts: Facts) -> list[Expr]:
    roots = []
    for factor, _ in sympy.Poly(expr, x).factor_list()[1]:
        lead, *rest = factor.all_coeffs()
        facts.require_nonzero(lead)
        if len(rest) == 1:
            roots.append(-rest[0] / lead)
        elif len(rest) == 2 and (
            sign := facts.strict_sign(square := sympy.expand(rest[0] ** 2 - 4 * lead * rest[1]))
        ):
            roots += [
                facts.tidy((s * sympy.sqrt(square) - rest[0]) / (2 * lead)) for s in (-1, 1) if sign > 0
            ]
        elif not (factor.domain in (sympy.ZZ, sympy.QQ) and factor.count_roots() == 0):
            raise OutOfReach(f"the zeros of {expr} are not known")
    facts.require_nonzero(sympy.Poly(expr, x).LC())
    return roots


def _solve(part: Expr, level: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> list[Expr]:
    """Return points among which are all solutions of part = level."""
    u = part.args[0]
    if isinstance(part, sympy.exp) or (part.is_Pow and part.exp == S.Half):
        if facts.sign(level) in (("-", "0-", "0") if isinstance(part, sympy.exp) else ("-",)):
            return []
        if facts.strict_sign(level) == 1:
            return _roots(u - (level**2 if part.is_Pow else sympy.log(level)), x, low, high, facts)
    elif isinstance(part, sympy.log):
        return _roots(u - sympy.exp(level), x, low, high, facts)
    elif isinstance(part, sympy.tan):
        return _periodic(u, [sympy.atan(level), pi + sympy.atan(level)], x, low, high)
    elif isinstance(part, sympy.sin | sympy.cos):
        if facts.strict_sign(level**2 - 1) == 1:
            return []
        if level.is_number and facts.sign(level**2 - 1) in ("-", "0"):
            if isinstance(part, sympy.sin):
                return _periodic(u, [sympy.asin(level), pi - sympy.asin(level)], x, low, high)
            return _periodic(u, [sympy.acos(level), -sympy.acos(level)], x, low, high)
    raise OutOfReach(f"the solutions of {part} = {level} are not known")


def _periodic(angle: Expr, phases: list[Expr], x: Symbol, low: Expr, high: Expr) -> list[Expr]:
    """Solve angle = phase (mod 2π), with a turn to spare at each end."""
    line = linear(angle, x)
    if line and not (low.is_infinite or high.is_infinite):
        ends = [
            sympy.expand((angle.subs(x, end) - phase) / (2 * pi)) for end in (low, high) for phase in phases
        ]
        if all(end.is_number for end in ends) and max(ends) - min(ends) < MOST_PIECES / 2:
            turns = range(int(min(ends)) - 2, int(max(ends)) + 3)
            return [(phase + 2 * pi * k - line[1]) / line[0] for phase in phases for k in turns]
    raise OutOfReach("the range holds too many turns of a sine or a cosine, or an unknown number")

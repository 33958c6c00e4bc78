"""Quick, sound signs. The prover of inequalities goes further, at a price."""

from functools import lru_cache
from typing import Literal

import sympy
from sympy import Add, Expr, Mul, S, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.functions.table import FUNCTIONS, record_of
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.linear import Row, connected, infeasible

Sign = Literal["+", "-", "0+", "0-", "0"] | None

# A sign is worked with as the set of the values in {-1, 0, 1} that it may take.
Signs = frozenset[int]
_ANY, _PLUS, _WEAK = frozenset({-1, 0, 1}), frozenset({1}), frozenset({0, 1})
_NAMES: dict[Signs, Sign] = {
    _PLUS: "+",
    _WEAK: "0+",
    frozenset({-1}): "-",
    frozenset({-1, 0}): "0-",
    frozenset({0}): "0",
}
_BOUNDED = tuple(function.head for function in FUNCTIONS if function.is_bounded)
DEPTH = 3
LARGEST = 120


def sign(expr: Expr, domain: Domain) -> Sign:
    """Return the sign that `expr` has wherever it is real in the domain, or None if none is evident."""
    return _NAMES.get(_signs(expr, domain, DEPTH))


def is_nonzero(expr: Expr, domain: Domain) -> bool:
    """Return whether `expr` evidently vanishes nowhere in the domain."""
    return 0 not in _signs(expr, domain, DEPTH)


@lru_cache(maxsize=50_000)
def _signs(expr: Expr, domain: Domain, depth: int) -> Signs:
    if expr.is_Rational:
        return frozenset({(expr.p > 0) - (expr.p < 0)})
    if expr.is_number:
        try:
            known = certain_sign(expr, {})
        except OutOfReach:
            known = {S.Infinity: 1, S.NegativeInfinity: -1}.get(expr)
        return _ANY if known is None else frozenset({known})
    found = _from_shape(expr, domain, depth)
    if domain.is_nonzero(expr):
        found -= {0}
    methods = [_from_facts]
    if expr.is_Add and depth and sympy.count_ops(expr) <= LARGEST:
        methods += [_from_logarithms, _from_bounded_terms, _from_factors, _from_shift]
    for method in methods:
        if len(found) > 1:
            found &= method(expr, domain, depth)
    return found or _ANY


def _from_shape(expr: Expr, domain: Domain, depth: int) -> Signs:
    if expr.is_Add:
        parts = [_signs(term, domain, depth) for term in expr.args]
        seen = frozenset().union(*parts)
        return _ANY if {1, -1} <= seen else seen - {0} if any(0 not in part for part in parts) else seen
    if expr.is_Mul:
        product = _PLUS
        for factor in expr.args:
            product = frozenset(a * b for a in product for b in _signs(factor, domain, depth))
        return product
    if expr.is_Pow:
        base = _signs(expr.base, domain, depth)
        if expr.exp.is_Rational and expr.exp < 0:
            base -= {0}
        if expr.exp.is_Integer:
            return base if expr.exp % 2 else frozenset(map(abs, base))
        return base - {-1} if expr.exp.is_Rational else _ANY if -1 in base else base | _PLUS
    if (record := record_of(expr)) is None:
        return _ANY
    if isinstance(expr, sympy.Abs):
        return frozenset(map(abs, _signs(expr.args[0], domain, depth)))
    if record.sign_of:
        return _signs(record.sign_of(*expr.args), domain, depth)
    if isinstance(expr, sympy.sin | sympy.cos) and depth:
        return _of_wave(expr, domain, depth - 1)
    if isinstance(expr, sympy.Max | sympy.Min):
        pick = max if isinstance(expr, sympy.Max) else min
        parts = [_signs(arg, domain, depth) for arg in expr.args]
        return frozenset(range(pick(map(min, parts)), pick(map(max, parts)) + 1))
    if record.positive_where and _signs(record.positive_where(*expr.args), domain, depth) == _PLUS:
        return _PLUS
    return _ANY


def _of_wave(wave: Expr, domain: Domain, depth: int) -> Signs:
    """A sine keeps its sign over half a turn."""
    angle = wave.args[0] + (sympy.pi / 2 if isinstance(wave, sympy.cos) else 0)
    if angle.free_symbols <= domain.symbols:
        for turn in (0, -1, 1):
            gaps = angle - turn * sympy.pi, (turn + 1) * sympy.pi - angle
            room = _signs(gaps[0], domain, depth) | _signs(gaps[1], domain, depth)
            if -1 not in room:
                return frozenset(-value if turn else value for value in room)
    return _ANY


def _from_facts(expr: Expr, domain: Domain, depth: int) -> Signs:
    """Rule out each sign that the assumptions and the signs of the terms make infeasible."""
    own = Row.of(expr, True)
    rows = connected(domain.rows, own.unknowns)
    if not rows:
        return _ANY
    for term in own.unknowns.union(*(row.unknowns for row in rows)) - {expr}:
        if depth and not term.is_Symbol:
            shape = _signs(term, domain, depth - 1)
            rows += [Row.of(side * term, 0 not in shape) for side in (1, -1) if -side not in shape]
    cases = {1: [own], -1: [Row.of(-expr, True)], 0: [Row.of(expr, False), Row.of(-expr, False)]}
    return frozenset(value for value, case in cases.items() if not infeasible([*rows, *case]))


def _from_logarithms(expr: Expr, domain: Domain, depth: int) -> Signs:
    """p - q has the sign of log p - log q, where both are positive."""
    if len(expr.args) != 2 or not any(p.exp.free_symbols for p in expr.atoms(sympy.Pow, sympy.exp)):
        return _ANY
    for first, second in (expr.args, expr.args[::-1]):
        logarithms = []
        for factor in Mul.make_args(-first / second):
            base, exponent = factor.as_base_exp()
            if _signs(base, domain, depth - 1) != _PLUS:
                break
            logarithms.append(exponent * sympy.log(base))
        else:
            if _signs(-second, domain, depth - 1) == _PLUS:
                return _signs(Add(*logarithms), domain, depth - 1)
    return _ANY


def _from_bounded_terms(expr: Expr, domain: Domain, depth: int) -> Signs:
    """A sum that is linear in a bounded term lies between its values at the bounds."""
    for term in sorted(expr.atoms(*_BOUNDED), key=default_sort_key)[:2]:
        parts = [addend.as_independent(term, as_Add=False) for addend in expr.args]
        if (record := record_of(term)) and all(dependent in (term, S.One) for _, dependent in parts):
            low, high = (_signs(expr.xreplace({term: S(end)}), domain, depth - 1) for end in record.bounds)
            if (found := frozenset(range(min(low | high), max(low | high) + 1))) != _ANY:
                return found
    return _ANY


def _from_factors(expr: Expr, domain: Domain, depth: int) -> Signs:
    factored = factor_plainly(expr)
    return _ANY if factored == expr else _signs(factored, domain, depth - 1)


def _from_shift(expr: Expr, domain: Domain, depth: int) -> Signs:
    """Measure each symbol from a bound of its own, and look at the signs of the coefficients."""
    if not expr.is_polynomial() or any(power.exp > 12 for power in expr.atoms(sympy.Pow)):
        return _ANY
    shifts, conditions = {}, []
    for name in expr.free_symbols:
        bounds = domain.bounds(name)
        if bounds.lower.is_finite:
            shifts[name] = bounds.lower + name
            conditions.append(name > 0 if bounds.lower_open else name >= 0)
        elif bounds.upper.is_finite:
            shifts[name] = bounds.upper - name
            conditions.append(name > 0 if bounds.upper_open else name >= 0)
    if all(name == shifted for name, shifted in shifts.items()):
        return _ANY
    return _signs(sympy.expand(expr.xreplace(shifts)), Domain().also(*conditions), 0)

"""Where both sides of a claim are defined.

A proof may exclude the zeros of a denominator, provided that they fill no part of the domain.
It may not pass over a part where a root or a logarithm is not real.
"""

from collections.abc import Iterable, Sequence, Set
from functools import lru_cache

import sympy
from sympy import Contains, Expr, Mul, S, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.tidy import as_product
from lemmata_symbolic.algebra.zero import cases
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.domain import Domain, contradiction
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.search.instances import frozen
from lemmata_symbolic.search.samples import points

GENERIC_POINTS = 6
NEARBY = sympy.Rational(1, 10**9)


class Undefined(Exception):
    """A side may be undefined on more than isolated points. The message says which part of it."""


def exclusions(guards: Iterable[Guard], domain: Domain, indices: Set[Expr] = frozenset()) -> tuple[Expr, ...]:
    """Return the factors that must not vanish for the guards to hold, or raise `Undefined`.

    `indices` are the bound variables that run over whole numbers.
    """
    excluded: set[Expr] = set()
    for guard in dict.fromkeys(guards):
        bound = [entry for entry in guard.bound if guard.expr.has(entry[0])]
        if not bound:
            excluded.update(_exclusions(guard.kind, guard.expr, domain))
        elif limits := [(name, low) for name, low, high in bound if low == high and name not in indices]:
            _require_near(guard, *limits[0], domain)
        else:
            for inside in _ranges(guard.bound, domain, indices):
                zeros = _exclusions(guard.kind, guard.expr, inside)
                _require_no_term_at(zeros, inside, indices)
    return tuple(sorted(excluded, key=default_sort_key))


def proves_sign(expr: Expr, strict: bool, domain: Domain) -> bool:
    """Return whether expr > 0, or expr >= 0, is proved: at a glance, or else by the prover."""
    from lemmata_symbolic.theories.inequalities.verdict import prove_sign

    known = sign(expr, domain)
    if known == "+" or (known in ("0+", "0") and not strict):
        return True
    return (
        known in (None, "0+")
        and not expr.has(AppliedUndef)
        and prove_sign(expr, strict, domain.about(expr.free_symbols))
    )


@lru_cache(maxsize=1024)
def is_inhabited(domain: Domain) -> bool:
    """Return whether a point of the domain is known. A claim about no points is not called proved."""
    plain = Domain(frozen(*(c for c in domain.conditions if not c.has(Array))).exprs)
    return next(points(plain, plain.symbols, 8), None) is not None


def require_consistent(domain: Domain) -> None:
    """Raise `InputError` if the conditions can be shown to contradict each other."""
    if domain.is_empty:
        raise contradiction(domain)
    if is_inhabited(domain):
        return
    for condition in domain.conditions:
        others = Domain(tuple(other for other in domain.conditions if other != condition))
        for gap, strict in Domain((condition,)).facts:
            if proves_sign(-gap, not strict, others):
                listed = ", ".join(map(str, domain.about(gap.free_symbols).conditions))
                raise InputError(f"the assumptions are contradictory: no point satisfies {listed}")


@lru_cache(maxsize=10_000)
def _exclusions(kind: str, expr: Expr, domain: Domain) -> tuple[Expr, ...]:
    if kind != "nonzero" and not proves_sign(expr, False, domain):
        needed = ">" if kind == "positive" else ">="
        raise Undefined(f"a side is real only where {expr} {needed} 0, which the assumptions do not secure")
    return () if kind == "nonnegative" else tuple(_vanishing(expr, domain))


def _ranges(bound: Sequence[tuple[Expr, Expr, Expr]], domain: Domain, indices: Set[Expr]) -> list[Domain]:
    """Return domains that cover the terms of the sums, and the inside of the integrals either way round."""
    found = [domain]
    for name, low, high in bound:
        if name in indices:
            found = [
                d.also(Contains(name, S.Integers, evaluate=False), name >= low, name <= high) for d in found
            ]
        elif low != high:
            ways = ((low, high), (high, low))
            found = [d.also(name > a, name < b) for d in found for a, b in ways if not _in_order(b, a, d)]
    return [d for d in found if not d.is_empty]


def _in_order(low: Expr, high: Expr, domain: Domain) -> bool:
    return bool((high - low).is_number) and sign(high - low, domain) == "+"


def _require_no_term_at(zeros: Iterable[Expr], inside: Domain, indices: Set[Expr]) -> None:
    """An integral can pass over a point, but a sum cannot pass over a term."""
    for zero in zeros:
        if len(zero.free_symbols) == 1 and zero.free_symbols <= indices and zero.is_polynomial():
            (index,) = zero.free_symbols
            for root in zero.as_poly(index).ground_roots():
                if root.is_Integer and not inside.also(sympy.Eq(index, root)).is_empty:
                    raise Undefined(f"the term of a sum at {index} = {root} is undefined")


def _require_near(guard: Guard, name: Expr, point: Expr, domain: Domain) -> None:
    """The method that takes a limit answers for its neighbourhood, but cannot see what SymPy has cancelled."""
    gap = sympy.Dummy("gap", real=True)  # no number, so that neither n! nor 2^n is worked out
    domain = domain.also(gap > 0, gap < NEARBY)
    steps = [sympy.sign(point) / gap] if point.is_infinite else [point + gap, point - gap]
    nearby = [guard.expr.subs(name, step) for step in steps]
    failing = (
        ("0",) if guard.kind == "nonzero" else ("-",) if guard.kind == "nonnegative" else ("-", "0", "0-")
    )
    if all(sign(value, domain) in failing for value in nearby):
        raise Undefined(f"the expression under a limit is undefined near {name} = {point}")


def _vanishing(expr: Expr, domain: Domain) -> Iterable[Expr]:
    """Yield the simplest factors whose zeros are those of `expr`."""
    if is_nonzero(expr, domain):
        return
    for factor in Mul.make_args(expr if expr.is_Atom else as_product(expr, domain)):
        base = factor.base if factor.is_Pow and factor.exp.is_Rational else factor
        base = base.args[0] if isinstance(base, sympy.Abs) else base
        if factor.is_Pow and factor.exp.is_negative:
            continue
        if (simpler := _with_same_zeros(base, domain)) is not None:
            yield from _vanishing(simpler, domain)
        elif not is_nonzero(base, domain):
            _require_thin(base, domain)
            if not base.is_number:
                yield -base if base.could_extract_minus_sign() else base


def _with_same_zeros(expr: Expr, domain: Domain) -> Expr | None:
    """e^u - 1 vanishes with u, and a factor of something assumed positive vanishes only with its cofactor."""
    if expr.is_Mul:
        return expr
    if not expr.is_Add:
        return None
    if len(expr.args) == 2 and isinstance(ratio := -expr.args[0] / expr.args[1], sympy.exp):
        return ratio.exp
    for gap, strict in domain.facts:
        if strict and not gap.is_Atom and expr.free_symbols <= gap.free_symbols:
            quotient = as_product(expr / gap, domain)
            if not any(factor.is_Add or factor.as_base_exp()[0].is_Add for factor in Mul.make_args(quotient)):
                return quotient
    return None


@lru_cache(maxsize=10_000)
def _require_thin(expr: Expr, domain: Domain) -> None:
    """An expression that is analytic on a case, and not zero at its generic points, has only thin zeros."""
    from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate

    try:
        plain, *conditions = frozen(evaluate(expr, domain).expr, *domain.conditions).exprs
        near = Domain(tuple(conditions)).about(plain.free_symbols)
        whole = any(isinstance(c, Contains) and c.args[0] in plain.free_symbols for c in near.conditions)
        for case in cases(plain, near):
            signs = [
                certain_sign(plain, at)
                for at in points(case.domain, plain.free_symbols, GENERIC_POINTS, generic=True)
            ]
            zeros = [value for value in signs if not value]
            few = whole and plain.is_polynomial() and len(zeros) < len(signs)
            thin_case = case.domain.solved.keys() - near.solved.keys()
            if not thin_case and (case.vanishes or (zeros and not few)):
                break
        else:
            return
    except (OutOfReach, Diverges):
        pass
    if expr is S.Zero:
        raise Undefined("a denominator is identically zero")
    raise Undefined(f"a side divides by {expr}, which may be zero on more than isolated points")

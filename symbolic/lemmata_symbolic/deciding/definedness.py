"""Where both sides of a claim are defined.

A proof may exclude the zeros of a denominator, provided that they fill no part of the domain.
It may not pass over a part where a root or a logarithm is not real.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy
from sympy import Contains, Expr, Mul, S, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.enclosures.balls import certain_sign
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.deciding.domain import Domain, contradiction
from lemmata_symbolic.deciding.sampling import points
from lemmata_symbolic.deciding.signs import is_nonzero, sign
from lemmata_symbolic.deciding.tidy import as_product
from lemmata_symbolic.deciding.unknowns import frozen
from lemmata_symbolic.deciding.zero import cases
from lemmata_symbolic.reading.statement import Guard

GENERIC_POINTS = 6


class Undefined(Exception):
    """A side may be undefined on more than isolated points. The message says which part of it."""


def exclusions(guards: Iterable[Guard], domain: Domain) -> tuple[Expr, ...]:
    """Return the factors that must not vanish for the guards to hold, or raise `Undefined`."""
    excluded = [factor for guard in dict.fromkeys(guards) for factor in _exclusions(guard, domain)]
    return tuple(sorted(set(excluded), key=default_sort_key))


def proves_sign(expr: Expr, strict: bool, domain: Domain) -> bool:
    """Return whether expr > 0, or expr >= 0, is proved: at a glance, or else by the prover."""
    from lemmata_symbolic.inequalities.deciding import prove_sign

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
    plain = Domain(frozen(*domain.conditions).exprs)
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
def _exclusions(guard: Guard, domain: Domain) -> tuple[Expr, ...]:
    bound = [entry for entry in guard.bound if guard.expr.has(entry[0])]
    if any(low == high for _, low, high in bound):
        return ()  # under a limit: the method that takes the limit answers for the neighbourhood
    if guard.kind != "nonzero":
        for inside in _ranges(guard.bound, domain) if bound else [domain]:
            if not proves_sign(guard.expr, False, inside):
                needed = ">" if guard.kind == "positive" else ">="
                raise Undefined(
                    f"a side is real only where {guard.expr} {needed} 0, which the assumptions do not secure"
                )
    if guard.kind == "nonnegative" or bound:
        return ()
    return tuple(_vanishing(guard.expr, domain))


def _ranges(bound: Sequence[tuple[Expr, Expr, Expr]], domain: Domain) -> list[Domain]:
    """Return domains that cover the inside of the integrals, whichever end is the lower."""
    found = [domain]
    for variable, low, high in bound:
        orders = [(low, high), (high, low)]
        found = [d.also(variable > a, variable < b) for d in found for a, b in orders]
    return [d for d in found if not d.is_empty]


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
    from lemmata_symbolic.calculus.evaluate import Diverges, evaluate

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

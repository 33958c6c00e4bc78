"""Where both sides of a claim are defined.

A proof may exclude the zeros of a denominator, provided that they fill no part of the domain.
It may not pass over a part where a root or a logarithm is not real.
"""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy
from sympy import Basic, Contains, Expr, Mul, S, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.tidy import as_product
from lemmata_symbolic.algebra.zero import cases
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.binders import BINDERS, fresh, moved, variables
from lemmata_symbolic.core.domain import Domain, contradiction
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import needed
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.proof.verdicts import by_zero_test
from lemmata_symbolic.search.instances import frozen
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, eventually
from lemmata_symbolic.theories.calculus.facts import Facts, whole
from lemmata_symbolic.theories.calculus.limits import near
from lemmata_symbolic.theories.calculus.sums import MOST_WRITTEN_OUT
from lemmata_symbolic.theories.inequalities.verdict import prove_sign

GENERIC_POINTS = 6
_ALLOWED = {"nonzero": ("+", "-"), "nonnegative": ("+", "0+", "0"), "positive": ("+",)}


class Undefined(Exception):
    """A side may be undefined on more than isolated points. The message says which part of it."""


def exclusions(guards: Iterable[Guard], domain: Domain, sides: Basic = S.Zero) -> tuple[Expr, ...]:
    """Return the factors that must not vanish for the guards to hold, or raise `Undefined`.

    The operators in `sides` show what kind of variable each bound one is.
    """
    guards = list(dict.fromkeys(guards))
    binders = sympy.Tuple(sides, *(guard.expr for guard in guards)).atoms(*BINDERS)
    excluded: set[Expr] = set()
    for guard in guards:
        excluded.update(_of_guard(guard, domain, binders))
    return tuple(sorted(excluded, key=default_sort_key))


def _of_guard(
    guard: Guard, domain: Domain, binders: Set[Basic], counted: tuple[Expr, ...] = ()
) -> Iterator[Expr]:
    """Open the operators around a guard one by one, each with a variable of which nothing is assumed."""
    if not guard.expr.has(*(name for name, _, _ in guard.bound)):
        yield from _of_plain_guard(guard, domain, counted)
        return
    (name, low, high), *inner = guard.bound
    x = fresh(name)
    opened = moved(replace(guard, bound=tuple(inner)), {name: x})
    own = [binder for binder in binders if name in variables(binder)]
    limits = [binder for binder in own if isinstance(binder, sympy.Limit)] if low == high else []
    is_sum = any(isinstance(binder, sympy.Sum | sympy.Product) for binder in own)
    if is_sum:
        terms = domain.also(whole(x), x >= low, x <= high)
        if not terms.is_empty:
            yield from _of_sum(opened, x, (low, high), domain, terms, binders, counted)
    if low == high and (limits or not is_sum):
        for side in sorted({str(limit.args[3]) for limit in limits}) or ["+-"]:
            _require_near(opened, x, low, side, domain, binders)
    elif low != high and (not is_sum or any(isinstance(binder, sympy.Integral) for binder in own)):
        for a, b in ((low, high), (high, low)):
            inside = domain.also(x > a, x < b)
            if not (inside.is_empty or sign(a - b, domain) == "+"):  # an integral can pass over a point
                yield from (zero for zero in _of_guard(opened, inside, binders, counted) if not zero.has(x))


def _of_sum(
    guard: Guard,
    k: Expr,
    ends: tuple[Expr, Expr],
    domain: Domain,
    terms: Domain,
    binders: Set[Basic],
    counted: tuple[Expr, ...],
) -> list[Expr]:
    """Argue for all terms at once, or else take them one by one."""
    try:
        return list(_of_guard(guard, terms, binders, (*counted, k)))
    except Undefined:
        if not ((count := ends[1] - ends[0] + 1).is_Integer and count <= MOST_WRITTEN_OUT):
            raise
    each = (moved(guard, {k: ends[0] + j}) for j in range(count))
    return [
        zero for term in needed(each, domain.integers) for zero in _of_guard(term, domain, binders, counted)
    ]


def _of_plain_guard(guard: Guard, domain: Domain, counted: tuple[Expr, ...]) -> Iterator[Expr]:
    if guard.kind == "finite" and isinstance(guard.expr, sympy.Piecewise) and guard.expr.has(S.NaN):
        gaps = guard.expr.replace(lambda e: isinstance(e, sympy.Piecewise), _where_missing)
        if not by_zero_test(gaps, domain, proves_sign):
            raise Undefined("the cases of a definition may not cover the domain")
        return
    if guard.expr.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise Undefined("a part of it is undefined")
    try:
        value = evaluate(guard.expr, domain)
    except Diverges as error:
        raise Undefined(f"a part of it has no value: {error}") from None
    if guard.kind == "finite" and (value.unshown or value.expr.is_infinite):
        raise Undefined(f"{write(guard.expr)} cancels, and is not shown to be finite")
    zeros = [zero for gauge in value.excluded for zero in _exclusions("nonzero", gauge, domain)]
    if guard.kind != "finite" and not (value.expr.is_infinite and guard.kind == "nonzero"):
        zeros += _exclusions(guard.kind, value.expr, domain)
    for zero in zeros:
        if not (zero.has(*counted) and _spares_every_term(zero, domain)):
            yield zero


def _where_missing(choice: Expr) -> Expr:
    """Return 1 where a definition by cases has no value, and 0 elsewhere."""
    return sympy.Piecewise(
        *((v if v.has(sympy.Piecewise) else int(v is S.NaN), when) for v, when in choice.args)
    )


def _spares_every_term(zero: Expr, terms: Domain) -> bool:
    """A sum cannot pass over a term. Return False if only a thin set of the other symbols makes one vanish."""
    others = zero.free_symbols - terms.integers
    if zero.has(AppliedUndef, sympy.Indexed):
        return False
    if _never_zero(zero, terms):
        return True
    for at in points(terms, others, GENERIC_POINTS, generic=True) if others else ():
        if _never_zero(zero.xreplace({name: at[name] for name in others}), terms):
            return False
    raise Undefined(f"the term of a sum at {zero} = 0 is undefined")


def _never_zero(expr: Expr, terms: Domain) -> bool:
    if len(expr.free_symbols) == 1 and expr.free_symbols <= terms.integers and expr.is_polynomial():
        (index,) = expr.free_symbols
        if (polynomial := expr.as_poly(index)).domain in (sympy.ZZ, sympy.QQ):
            roots = [root for root in polynomial.ground_roots() if root.is_Integer]
            return all(terms.also(sympy.Eq(index, root)).is_empty for root in roots)
    whole_part, rest = expr.as_independent(*terms.integers, as_Add=True)
    if whole_part.is_Rational and not whole_part.is_Integer and terms.is_integer(rest):
        return True
    return any(proves_sign(side * expr, True, terms) for side in (1, -1))


def proves_sign(expr: Expr, strict: bool, domain: Domain) -> bool:
    """Return whether expr > 0, or expr >= 0, is proved: at a glance, or else by the prover."""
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


def _require_near(
    guard: Guard, x: sympy.Symbol, point: Expr, side: str, domain: Domain, binders: Set[Basic]
) -> None:
    """Under a limit, a guard must hold close to the point: on the side taken, or on one of two."""
    for one in "-" if point is S.Infinity else "+" if point.is_infinite else side:
        if not guard.expr.has(*(name for name, _, _ in guard.bound)):
            if guard.expr.has(AppliedUndef) or holds_near(guard, x, point, one, Facts(domain)):
                return
            continue
        ends = sympy.Tuple(*(sympy.Integral(1, entry) for entry in guard.bound))
        with suppress(Undefined):
            list(_of_guard(guard, domain.also(*eventually(ends, x, point, one)), binders))
            return
    raise Undefined(f"the expression under a limit may be undefined near {x} = {point}")


def has_one_side(guards: Iterable[Guard], domain: Domain) -> bool:
    """Whether something under a limit at a finite point may be real on one side of it only."""
    for guard in (guard for guard in guards if guard.kind in ("nonnegative", "positive")):
        for name, point, other in guard.bound:
            if point == other and not point.is_infinite and guard.expr.has(name):
                x = fresh(name)
                opened = moved(replace(guard, bound=()), {name: x})
                if not all(holds_near(opened, x, point, side, Facts(domain)) for side in "+-"):
                    return True
    return False


def holds_near(guard: Guard, x: sympy.Symbol, point: Expr, side: str, facts: Facts) -> bool:
    """Whether a guard is proved to hold on one side of a point, close to it."""
    try:
        within = facts.also(*eventually(guard.expr, x, point, side))
        if guard.kind == "finite":
            list(_of_plain_guard(guard, within.domain, ()))
            return True
        value = evaluate(guard.expr, within.domain)
        if within.sign(value.expr) in _ALLOWED[guard.kind]:
            return True
        leading = near(
            value.expr, x, point, side, facts.apart(), lambda series, algebra: algebra.leading(series)[0]
        )
        return guard.kind == "nonzero" or facts.sign(leading) in ("+", "0+")
    except (OutOfReach, Diverges, Undefined):
        return False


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
    try:
        plain, *conditions = frozen(evaluate(expr, domain).expr, *domain.conditions).exprs
        near = Domain(tuple(conditions)).about(plain.free_symbols)
        whole = any(isinstance(c, Contains) and c.args[0] in plain.free_symbols for c in near.conditions)
        if _may_vanish_on_a_stretch(plain, near):
            raise OutOfReach("it is not analytic")
        is_ever_nonzero = False
        for case in cases(plain, near):
            signs = [
                certain_sign(plain, at)
                for at in points(case.domain, plain.free_symbols, GENERIC_POINTS, generic=True)
            ]
            zeros = [value for value in signs if not value]
            is_ever_nonzero |= any(signs)
            few = whole and plain.is_polynomial() and len(zeros) < len(signs)
            thin_case = case.domain.solved.keys() - near.solved.keys()
            if not thin_case and (case.vanishes or (zeros and not few)):
                break
        else:
            if is_ever_nonzero:
                return
    except (OutOfReach, Diverges):
        pass
    if expr is S.Zero:
        raise Undefined("a denominator is identically zero")
    raise Undefined(f"a side divides by {expr}, which may be zero on more than isolated points")


def _may_vanish_on_a_stretch(expr: Expr, domain: Domain) -> bool:
    """Generic points can miss the zeros of a floor, of a wave in a whole number, or of the angle of a wave."""

    def has_wave(part: Basic) -> bool:
        return any((record := record_of(call)) and record.period for call in part.atoms(sympy.Function))

    return expr.has(sympy.floor, sympy.ceiling) or any(
        (record.period and call.free_symbols & domain.integers)
        or (record.is_bounded and record.direction and has_wave(call.args[0]))
        for call in expr.atoms(sympy.Function)
        if (record := record_of(call))
    )

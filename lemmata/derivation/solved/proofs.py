"""Have the judge prove that two long closed forms are equal."""

from dataclasses import replace

from sympy import Add, Basic, Eq, Expr, Gt, Integral, Mul, Pow, S, Symbol, Tuple, exp, log

from lemmata.derivation.posed import Posed
from lemmata.findings.finding import Finding
from lemmata.judge.to_finding import finding_of
from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_zero_test

LONG = 60


def with_like_roots(left: Expr, right: Expr, context: Context) -> tuple[Expr, Expr]:
    """Write square roots that differ by a factor as multiples of one: √(k²a) is k√a where k is positive."""
    kept: list[Expr] = []
    table = {}
    for root in sorted(_roots(Tuple(left, right)), key=lambda each: (size(each.base), str(each))):
        for base in kept:
            factor = context.root(context.cancel(context.tidy(root.base / base)))
            sign = context.sign(factor) if size(factor) < 12 and factor.is_rational_function() else None
            if sign in ("+", "-"):
                table[root] = (factor if sign == "+" else -factor) ** (2 * root.exp) * base**root.exp
                break
        else:
            kept.append(root.base)
    return left.xreplace(table), right.xreplace(table)


def _roots(expr: Basic) -> list[Expr]:
    return [each for each in expr.atoms(Pow) if (2 * each.exp).is_odd and each.base.has(Add)]


def proved(posed: Posed, time: Symbol, horizon: Expr) -> Finding:
    """Sides with a long root in them are first tried with a name for it, and then by their rates.

    Two smooth functions of time that agree at the horizon, and grow alike, are equal. That removes the
    logarithms and the integrals.
    """
    left, right = posed.pair
    both = Tuple(left, right)
    if size(both) < LONG or not _roots(both):
        return posed.proof
    is_product = any(isinstance(f, exp) or (f.is_Pow and f.exp.free_symbols) for f in Mul.make_args(left))
    pairs = [posed.pair]
    if both.has(log, Integral) and both.has(time) and horizon.is_finite is not False:
        rate = _growth if is_product else diff
        ends = value_at(left, time, horizon), value_at(right, time, horizon)
        pairs = [(rate(left, time), rate(right, time)), ends]
    decisions = [_with_a_named_root(replace(posed, pair=pair)) for pair in pairs]
    return (
        finding_of(decisions[0], posed.stated, printed="") if decisions[0] and all(decisions) else posed.proof
    )


def _growth(expr: Expr, time: Symbol) -> Expr:
    """Return the derivative of the logarithm, factor by factor."""
    powers = (factor.as_base_exp() for factor in Mul.make_args(expr) if factor.has(time))
    return Add(*(diff(power, time) * log(base) + power * diff(base, time) / base for base, power in powers))


def _with_a_named_root(posed: Posed) -> Decision | None:
    gap, known = posed.pair[0] - posed.pair[1], posed.stated
    roots = _roots(gap)
    if len({each.base for each in roots}) != 1:
        return by_zero_test(gap, posed.domain)
    name, (top, bottom) = symbol("_root"), factor_plainly(roots[0].base).as_numer_denom()
    pair = Tuple(*posed.pair).xreplace({each: name ** (2 * each.exp) for each in roots})
    plain = Domain(tuple(each for each in known.conditions if not _roots(each))).also(Gt(name, S.Zero))
    domain = Posed((pair[0], pair[1]), plain).domain.also(Eq(name**2 * bottom, top, evaluate=False))
    return by_zero_test(pair[0] - pair[1], domain)

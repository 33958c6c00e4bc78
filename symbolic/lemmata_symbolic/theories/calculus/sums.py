"""Finite sums and series, from an antidifference that is checked, or a classical series."""

from contextlib import suppress

import sympy
from sympy import Expr, S, Symbol, oo
from sympy.concrete.gosper import gosper_term

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.budget import MOST_CALLS, within_budget
from lemmata_symbolic.theories.calculus.antiderivatives import MOST_DEGREE, terms_of
from lemmata_symbolic.theories.calculus.asymptotics import Algebra, Series, W
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts, linear, whole
from lemmata_symbolic.theories.calculus.hypergeometric import rational_product, rational_series, term_ratio
from lemmata_symbolic.theories.calculus.integrals import require_defined
from lemmata_symbolic.theories.calculus.limits import limit, near
from lemmata_symbolic.theories.calculus.pieces import branch, criticals, is_kink
from lemmata_symbolic.theories.calculus.series import binomial_sum, classical_series
from lemmata_symbolic.theories.calculus.waves import wave_series

MOST_WRITTEN_OUT = 200
MOST_CLASSES = 24


def summation(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the sum over the whole numbers from `low` to `high`. The domain must not mention `k`."""
    if (
        low.is_infinite
        or not facts.domain.is_integer(low)
        or not (high is oo or facts.domain.is_integer(high))
    ):
        raise OutOfReach("the limits of the sum are not known to be whole numbers")
    if high is not oo and facts.sign(high - low + 1) not in ("+", "0+", "0"):
        raise OutOfReach("the upper limit of the sum may lie below the lower")
    if (count := high - low + 1).is_Integer and count <= MOST_WRITTEN_OUT:
        return sympy.Add(*(defined(expr.subs(k, low + j)) for j in range(count)))
    if (parted := _by_residues(expr, k, low, high, facts)) is not None:
        return parted
    inside = facts.also(whole(k), k >= low, *([] if high is oo else [k <= high]))
    if (parted := _at_kink(expr, k, low, high, facts)) is not None:
        return parted
    partial = dict.fromkeys(expr.atoms(sympy.Sum), S.One) if high is oo else {}
    _require_no_pole(
        expr.xreplace(partial) if len(partial) == 1 and (expr / min(partial)).is_Pow else expr, k, inside
    )
    if expr == 0:
        return expr
    with suppress(OutOfReach), facts.attempt() as attempt:
        return _termwise(expr, k, low, high, attempt)
    if high is oo and (sign := _unbounded(expr, k, facts)):
        return sign * oo
    if high is oo:
        with suppress(OutOfReach), facts.attempt() as attempt:
            scale, term = expr.as_independent(k, as_Add=False)
            return scale * rational_series(term, k, low, attempt)
    elif any(each.has(k) and each.has(*high.free_symbols) for each in expr.atoms(sympy.binomial)):
        with (
            suppress(OutOfReach),
            facts.attempt() as attempt,
        ):  # such a sum seldom telescopes, so try but briefly
            return _telescope(_proposal(expr, k, MOST_CALLS), expr, k, low, high, attempt)
        raise OutOfReach("no antidifference was found")
    return _telescope(_proposal(expr, k), expr, k, low, high, facts)


def multiplied(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the product: of powers by summing their exponents, and of a rational function by Γ."""
    value, rest = S.One, S.One
    for factor in sympy.Mul.make_args(expr):
        base, exponent = factor.as_base_exp()
        if exponent.has(k) and not base.has(k) and facts.strict_sign(base) == 1 and high is not oo:
            value *= base ** summation(exponent, k, low, high, facts)
        else:
            rest *= factor
    return value * rational_product(rest, k, low, high, facts)


def _finite(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    if (value := summation(expr, k, low, high, facts)).is_infinite:
        raise OutOfReach("a part of the sum is infinite")
    return value


def _by_residues(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """Under a floor of k/m, sum each class modulo m apart. If each converges, the series does."""
    lines = {call: linear(call.args[0], k) for call in expr.atoms(sympy.floor, sympy.ceiling) if call.has(k)}
    if not lines or not all(line and line[0].is_Rational for line in lines.values()):
        return None
    period = sympy.ilcm(1, *(line[0].q for line in lines.values() if line))
    count = oo if high is oo else sympy.expand((high - low + 1) / period)
    extra = 0 if high is oo else count.as_coeff_Add()[0] % 1 * period
    rounds = count - S(extra) / period
    if period > MOST_CLASSES or not low.is_Integer or not (high is oo or facts.domain.is_integer(rounds)):
        raise OutOfReach("the terms do not fall into a few whole classes")
    j, total = sympy.Dummy("j", integer=True), S.Zero
    for residue in range(period):
        term = expr.xreplace(
            {
                call: call.func(sympy.expand(call.args[0].subs(k, period * j + low + residue)))
                for call in lines
            }
        )
        term = term.subs(k, period * j + low + residue).subs(j, k)
        if any(call.has(k) for call in term.atoms(sympy.floor, sympy.ceiling)):
            raise OutOfReach("a floor is left")
        total += _finite(term, k, S.Zero, rounds - int(residue >= extra), facts)
    return total


def _at_kink(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """Part the sum where an absolute value, a maximum or a case changes at a whole index."""
    critical = next((c for c in criticals(expr) if is_kink(c.node) and c.expr.has(k)), None)
    if critical is None:
        return None
    node, gauge = critical.node, critical.expr
    inside = facts.also(whole(k), k >= low, *([] if high is oo else [k <= high]))
    known = inside.sign(gauge)
    if known in ("+", "-") or (known and isinstance(node, sympy.Abs | sympy.Max | sympy.Min)):
        return summation(
            expr.xreplace({node: branch(node, gauge, 1 if "+" in known else -1)}), k, low, high, facts
        )
    line = linear(gauge, k)
    if not line or line[0] not in (1, -1) or not facts.domain.is_integer(root := -line[1] / line[0]):
        raise OutOfReach("the terms change their form between two indices that are not known")
    if any(
        facts.sign(gap) not in ("+", "0+", "0") for gap in (root - low, S.One if high is oo else high - root)
    ):
        raise OutOfReach(f"it is not known whether {root} lies in the range")
    before, after = (expr.xreplace({node: branch(node, gauge, side * int(line[0]))}) for side in (-1, 1))
    parts = ((before, low, root - 1), (after, root + 1, high))
    return defined(expr.subs(k, root)) + sum(_finite(term, k, a, b, facts) for term, a, b in parts)


def defined(value: Expr) -> Expr:
    if value.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit):
        raise OutOfReach("a term is undefined")
    return value


def _require_no_pole(expr: Expr, k: Symbol, inside: Facts) -> None:
    for critical in criticals(expr):
        node = critical.node
        if isinstance(node, sympy.binomial) or not node.has(k):
            continue
        if critical.expr is S.NaN:
            raise OutOfReach(f"{type(node).__name__} is not known to be defined at each term")
        if not critical.expr.has(k) or (node.is_Pow and isinstance(node.base, sympy.factorial)):
            continue
        allowed = ["+"] if critical.positive else ["+", "-"]
        if node.is_Pow and node.exp.is_positive:
            allowed.append("0+")
        if inside.sign(critical.expr) not in allowed:
            raise OutOfReach(f"{critical.expr} may vanish at a term of the sum")


def _termwise(expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Sum each c p(k) ratio^k on its own. In a series, each must converge unless it is alone."""
    groups: dict[tuple[Expr, Expr], Expr] = {}
    for term, scale in terms_of(expr, k).items():
        ratio, polynomial, rest = _geometric(term, k, facts)
        groups[ratio, rest] = groups.get((ratio, rest), S.Zero) + scale * polynomial
    total = S.Zero
    for (ratio, rest), polynomial in groups.items():
        if high is oo and any(isinstance(each, sympy.sin | sympy.cos) for each in sympy.Mul.make_args(rest)):
            if polynomial.has(k):
                raise OutOfReach("not a classical series of waves")
            value = polynomial * wave_series(ratio, rest, k, low, facts)
        elif high is oo and isinstance(rest, sympy.Sum) and not polynomial.has(k):
            value = polynomial * _of_partial_sums(ratio, rest, k, low, facts)
        elif rest != 1:
            if high is oo and len(groups) == 1 and _alternates_and_grows(polynomial * rest, ratio, k, facts):
                raise Diverges("the series diverges: its terms alternate and do not tend to zero")
            rule = classical_series if high is oo else binomial_sum
            value = rule(polynomial, ratio, rest, k, low, high, facts)
        else:
            factor = _antidifference(polynomial, ratio, k, facts)
            top = S.Zero if high is oo else factor.subs(k, high + 1) * ratio ** (high + 1)
            if high is oo and not facts.below_one(ratio):
                if len(groups) == 1 and facts.sign(ratio + 1) in ("-", "0-", "0"):
                    facts.apart().require_nonzero(sympy.Poly(polynomial, k).LC())
                    raise Diverges("the series diverges: its terms alternate and do not tend to zero")
                raise OutOfReach("the series is not known to converge")
            value = top - factor.subs(k, low) * ratio**low
        total += value
    return total


def _of_partial_sums(ratio: Expr, inner: Expr, k: Symbol, low: Expr, facts: Facts) -> Expr:
    """A power series of the partial sums of a rational function is that of its terms, over 1 - ratio (Cauchy)."""
    term, (j, first, last) = inner.function, inner.limits[-1]
    is_plain = len(inner.limits) == 1 and term.is_rational_function(j) and not term.has(k)
    if not (is_plain and last == k and low in (first, first - 1) and facts.below_one(ratio)):
        raise OutOfReach("not a series of partial sums")
    return _finite(term.xreplace({j: k}) * ratio**k, k, first, oo, facts) / (1 - ratio)


def _alternates_and_grows(weight: Expr, ratio: Expr, k: Symbol, facts: Facts) -> bool:
    """No rational function of k, other than zero, tames a ratio below -1."""
    is_rational = weight != 0 and weight.free_symbols == {k} and weight.is_rational_function(k)
    return bool(is_rational) and facts.strict_sign(ratio + 1) == -1


def _geometric(term: Expr, k: Symbol, facts: Facts) -> tuple[Expr, Expr, Expr]:
    """Write a product as ratio^k polynomial(k) rest."""
    ratio, polynomial, rest = S.One, S.One, S.One
    for factor in sympy.Mul.make_args(term):
        base, index = factor.as_base_exp()
        while base.is_Pow and index.is_Integer:
            base, index = base.base, base.exp * index
        line = linear(index, k) if index.has(k) and not base.has(k) else None
        if line and (line[0].is_Integer or facts.strict_sign(base) == 1):
            ratio, polynomial = ratio * base ** line[0], polynomial * base ** line[1]
        elif factor.is_polynomial(k):
            polynomial *= factor
        else:
            rest *= factor
    return facts.tidy(ratio), polynomial, rest


def _antidifference(polynomial: Expr, ratio: Expr, k: Symbol, facts: Facts) -> Expr:
    """Return the polynomial q with ratio q(k + 1) - q(k) = polynomial(k).

    Each pass removes the leading term of what is left, and the loop ends only when that is zero.
    """
    level = facts.zero(ratio - 1)
    if not level:
        facts.require_nonzero(ratio - 1)
    r = S.One if level else sympy.Dummy("r")
    left, found = sympy.Poly(polynomial, k), S.Zero
    if left.degree() > MOST_DEGREE:
        raise OutOfReach(f"the degree is over {MOST_DEGREE}")
    for (degree,), scale in left.terms():
        rest = sympy.Poly(k**degree, k, domain=sympy.QQ if level else sympy.QQ.frac_field(r))
        while not rest.is_zero:
            n = rest.degree()
            step = rest.LC() * (k ** (n + 1) / (n + 1) if level else k**n / (r - 1))
            rest -= sympy.Poly(r * step.subs(k, k + 1) - step, k, domain=rest.domain)
            found += scale * (step if level else step.subs(r, ratio))
    return found


def _unbounded(expr: Expr, k: Symbol, facts: Facts) -> int | None:
    """Terms of one sign that are no smaller than a multiple of 1/k have an infinite sum."""

    def read(series: Series, algebra: Algebra) -> int | None:
        _, monomial, _ = algebra.leading(series)
        return algebra.sign(series) if algebra.compare(monomial, algebra.raised(W, -1)) in (0, 1) else None

    with suppress(OutOfReach):
        return near(expr, k, oo, "-", facts.apart(), read)
    return None


def _proposal(expr: Expr, k: Symbol, calls: int = 8 * MOST_CALLS) -> Expr:
    """Propose T with T(k + 1) - T(k) = expr: a part of the term itself, or Gosper's."""
    scale, wave = expr.as_independent(k, as_Add=False)
    if isinstance(wave, sympy.sin | sympy.cos) and (line := linear(wave.args[0], k)):
        return scale * wave.func(wave.args[0] - (line[0] + sympy.pi) / 2) / (2 * sympy.sin(line[0] / 2))
    parts = sympy.Add.make_args(sympy.expand_log(sympy.factor(expr, deep=True), force=True))
    for terms in (sympy.Add.make_args(expr), parts):
        shifted = [-a for a in terms if any(sympy.expand(a.subs(k, k + 1) + b) == 0 for b in terms)]
        if 2 * len(shifted) == len(terms):
            return sympy.Add(*shifted)
    term_ratio(sympy.factor(expr) if expr.is_Add else expr, k)  # Gosper's algorithm is for no other terms
    factor = within_budget(gosper_term, sympy.together(expr), k, calls=calls)
    if factor is None:
        raise OutOfReach("no antidifference was found")
    return sympy.factor(factor * expr)


def _telescope(proposal: Expr, expr: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    inside = facts.also(whole(k), k >= low, *([] if high is oo else [k <= high + 1]))
    _require_no_pole(proposal, k, inside)
    require_defined(proposal, expr, k, facts)
    residual = (proposal.subs(k, k + 1) - proposal - expr).replace(
        sympy.factorial, lambda n: sympy.gamma(n + 1)
    )
    if not inside.zero(sympy.expand_func(residual)):
        raise OutOfReach("the proposed antidifference has the wrong difference")
    top = limit(proposal, k, oo, "-", facts) if high is oo else proposal.subs(k, high + 1)
    return top if top.is_infinite else defined(top - proposal.subs(k, low))

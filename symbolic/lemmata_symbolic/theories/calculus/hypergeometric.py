"""Terms whose ratio is a rational function: their series, and products of rational functions."""

import sympy
from sympy import Expr, S, Symbol, gamma

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.special import hyp1f1, hyp2f1
from lemmata_symbolic.algebra.gamma import in_gammas
from lemmata_symbolic.theories.calculus.facts import Facts, linear, whole

MOST_SLOPE = 6


def term_ratio(term: Expr, k: Symbol) -> Expr:
    """Return term(k + 1) / term(k) as a rational function of k, or raise `OutOfReach`."""
    ratio = S.One
    for factor in sympy.Mul.make_args(in_gammas(term)):
        base, exponent = factor.as_base_exp()
        inner = linear(base.args[0], k) if isinstance(base, gamma) and exponent.is_Integer else None
        if not factor.has(k):
            continue
        if factor.is_rational_function(k):
            ratio *= factor.subs(k, k + 1) / factor
        elif not base.has(k) and (line := linear(exponent, k)):
            ratio *= base ** line[0]
        elif inner and inner[0].is_Integer and abs(inner[0]) <= MOST_SLOPE:
            steps = range(inner[0]) if inner[0] > 0 else range(inner[0], 0)
            ratio *= sympy.Mul(*(base.args[0] + j for j in steps)) ** (exponent * sympy.sign(inner[0]))
        else:
            raise OutOfReach(f"{factor} is not a hypergeometric term")
    return ratio


def is_regular(term: Expr, inside: Facts) -> bool:
    """Whether a hypergeometric term has no pole where `inside` holds. 1/Γ has none."""
    for factor in sympy.Mul.make_args(in_gammas(term)):
        base, exponent = factor.as_base_exp()
        if isinstance(base, gamma):
            if exponent > 0 and inside.strict_sign(base.args[0]) != 1:
                return False
        elif (
            exponent.is_negative
            and base.free_symbols & inside.domain.integers
            and not inside.strict_sign(base)
        ):
            return False
    return True


def linear_factors(ratio: Expr, k: Symbol) -> tuple[Expr, list[Expr], list[Expr]]:
    """Write a rational function as c Π(k + a) / Π(k + b), and return c, the a and the b."""
    scale, shifts = S.One, {True: list[Expr](), False: list[Expr]()}
    constant, moving = sympy.together(ratio).as_independent(k, as_Add=False)
    for factor in sympy.Mul.make_args(sympy.factor(moving)):
        base, power = factor.as_base_exp()
        if not factor.has(k):
            scale *= factor
        elif power.is_Integer and (line := linear(base, k)) and line[0].is_number:
            scale *= line[0] ** power
            shifts[bool(power > 0)] += [line[1] / line[0]] * abs(int(power))
        else:
            raise OutOfReach(f"{factor} is not linear in the index")
    return constant * scale, shifts[True], shifts[False]


def power_series(rest: Expr, k: Symbol, z: Symbol, at: Expr, plain: bool, facts: Facts) -> Expr:
    """Return Σ rest(k) z^k from k = 0, as a function of z near `at`, or if `plain`, only there (DLMF 16.2)."""
    scale, above, below = linear_factors(term_ratio(rest, k) * (k + 1), k)
    if not is_regular(rest, facts.also(whole(k), k >= 0)) or any(facts.strict_sign(b) != 1 for b in below):
        raise OutOfReach("a term of the series may be undefined")
    first, w, kind = in_gammas(rest).subs(k, 0), scale * z, (len(above), len(below))
    there = facts.tidy(scale * at)
    if kind == (2, 1) and plain and there == 1 and facts.strict_sign(room := below[0] - sum(above)) == 1:
        return first * gamma(below[0]) * gamma(room) / sympy.Mul(*(gamma(below[0] - a) for a in above))
    if kind in ((1, 0), (2, 1)) and not facts.below_one(there):
        raise OutOfReach("the series is not known to converge")
    if kind == (0, 1) and (side := facts.strict_sign(there)):
        bessel, root = sympy.besseli if side == 1 else sympy.besselj, sympy.sqrt(side * w)
        return first * gamma(below[0]) * root ** (1 - below[0]) * bessel(below[0] - 1, 2 * root)
    closed = {
        (0, 0): sympy.exp,
        (1, 0): lambda a, w: (1 - w) ** -a,
        (1, 1): hyp1f1,
        (2, 1): hyp2f1,
    }.get(kind)
    if closed is None:
        raise OutOfReach("not a series of Kummer's or of Gauss's")
    return first * closed(*above, *below, w)


def rational_product(factor: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Multiply c Π(k + a) / Π(k + b), by Γ(u + 1) = u Γ(u). An infinite product is Weierstrass's (DLMF 5.8.5)."""
    if not (factor.is_rational_function(k) and facts.domain.is_integer(low)):
        raise OutOfReach("the factors are not a rational function of the index")
    scale, above, below = linear_factors(factor, k)
    if high is S.Infinity:
        if scale != 1 or len(above) != len(below) or not facts.zero(S(sum(above) - sum(below))):
            raise OutOfReach("the product is not known to converge")
    elif not facts.domain.is_integer(high) or facts.sign(high - low + 1) not in ("+", "0+", "0"):
        raise OutOfReach("the limits of the product are not known to be whole numbers, in order")

    def rising(a: Expr) -> Expr:
        if facts.strict_sign(low + a) == 1:
            return (1 if high is S.Infinity else gamma(high + a + 1)) / gamma(low + a)
        if high is not S.Infinity and facts.strict_sign(high + a) == -1:
            return (-1) ** (high - low + 1) * gamma(1 - low - a) / gamma(-high - a)
        raise OutOfReach(f"{k + a} may vanish in the product")

    if high is not S.Infinity and not facts.strict_sign(scale):
        facts.require_nonzero(scale)
    power = 1 if high is S.Infinity else scale ** (high - low + 1)
    return power * sympy.Mul(*map(rising, above)) / sympy.Mul(*map(rising, below))


def rational_series(term: Expr, k: Symbol, low: Expr, facts: Facts) -> Expr:
    """Sum k^-s as ζ(s), and a rational function by partial fractions and ψ (DLMF 25.2.1, 5.7.6, 5.15.1)."""
    base, exponent = term.as_base_exp()
    if base == k and low.is_Integer and 0 < low < 50 and facts.strict_sign(-exponent - 1) == 1:
        return sympy.zeta(-exponent) - sympy.Add(*(S(j) ** exponent for j in range(1, low)))
    if not term.is_rational_function(k):
        raise OutOfReach("not a rational function")
    top, bottom = sympy.together(term).as_numer_denom()
    _, _, poles = linear_factors(1 / bottom, k)
    if sympy.degree(top, k) > len(poles) - 2 or any(facts.strict_sign(low + b) != 1 for b in poles):
        raise OutOfReach("the series may diverge, or meet a pole")
    total, parts = S.Zero, S.Zero
    for b in dict.fromkeys(poles):
        for other in set(poles) - {b}:
            facts.require_nonzero(other - b)
        order = poles.count(b)
        regular = sympy.cancel(term * (k + b) ** order)
        for m in range(1, order + 1):
            share = regular.diff(k, order - m).subs(k, -b) / sympy.factorial(order - m)
            total += share * (-1) ** m * sympy.polygamma(m - 1, low + b) / sympy.factorial(m - 1)
            parts += share / (k + b) ** m
    if not facts.zero(parts - term):
        raise OutOfReach("the partial fractions are wrong")
    return total

"""The classical power series, and the binomial theorem.

Each rule sums polynomial(k) z^k rest(k). It knows the sum without the polynomial, and
multiplying the terms by k applies z d/dz to it, inside the disc of convergence.
"""

import sympy
from sympy import Dummy, Expr, S, Symbol, factorial, log, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.hypergeometric import power_series

MOST_SKIPPED = 50
_Z = Dummy("z", real=True)


def classical_series(
    polynomial: Expr, ratio: Expr, rest: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts
) -> Expr:
    """Sum from `low` to infinity, by shifting the index until the terms are those of a known series."""
    for shift in (0, 1, -1, 2, -2):
        moved, kernel = polynomial.subs(k, k + shift), rest.subs(k, k + shift)
        if known := _known(kernel, ratio, k, plain=not polynomial.has(k), facts=facts):
            first, closed, at = known
            skipped = low - shift - first
            if not (skipped.is_Integer and 0 <= skipped <= MOST_SKIPPED):
                continue
            if shift < 0:
                facts.require_nonzero(ratio)
            head = sum((moved * kernel).subs(k, j) * ratio**j for j in range(first, first + skipped))
            return ratio**shift * (_weighted(moved, closed, k).subs(_Z, at) - head)
    closed = power_series(rest.subs(k, k + low), k, _Z, ratio, not polynomial.has(k), facts)
    return ratio**low * _weighted(polynomial.subs(k, k + low), closed, k).subs(_Z, ratio)


def _known(rest: Expr, ratio: Expr, k: Symbol, plain: bool, facts: Facts) -> tuple[int, Expr, Expr] | None:
    """Return the first index, the sum as a function of z, and z: the ratio, or the root of ±ratio."""
    if rest == 1 / factorial(k):
        return 0, sympy.exp(_Z), ratio
    below, above = ("+", "+") if facts.below_one(ratio) else (facts.sign(ratio + 1), facts.sign(1 - ratio))
    if rest == 1 / k and above == "+" and (below == "+" or (plain and below in ("0+", "0"))):
        return 1, -log(1 - _Z), ratio
    base, power = rest.as_base_exp()
    if plain and base == k and power.is_Integer and power.is_even and -40 <= power < 0 and ratio in (1, -1):
        return 1, sympy.zeta(-power) * (1 if ratio == 1 else 2 ** (1 + power) - 1), ratio
    if plain and base == 2 * k + 1 and power.is_Integer and power.is_even and -40 <= power < 0 and ratio == 1:
        return 0, sympy.zeta(-power) * (1 - 2**power), ratio
    if plain and power == -1 and ratio in (1, -1) and not (square := base - k**2).has(k):
        return _cotangent(square, ratio, facts)
    if plain and base == k and not power.has(k) and ratio in (1, -1) and facts.strict_sign(-power - 1) == 1:
        return 1, sympy.zeta(-power) * (1 if ratio == 1 else 2 ** (1 + power) - 1), ratio
    sign = {"+": 1, "0+": 1, "-": -1, "0-": -1}.get(facts.sign(ratio) or "")
    if sign is None or not plain:
        return None
    # These sums are even in z, so either root will do.
    root = sympy.Mul(*(b ** (n / 2) if n.is_even else sqrt(b**n) for b, n in _powers(sign * ratio)))
    even, odd = (sympy.cosh, sympy.sinh) if sign == 1 else (sympy.cos, sympy.sin)
    if rest == 1 / factorial(2 * k):
        return 0, even(_Z), root
    converges = above == "+" and below in ("+", "0+", "0")
    if rest == 1 / factorial(2 * k + 1) or (rest == 1 / (2 * k + 1) and converges):
        facts.require_nonzero(root)
        inverse = sympy.atanh if sign == 1 else sympy.atan
        return 0, (odd if rest.has(factorial) else inverse)(_Z) / _Z, root
    return None


def _cotangent(square: Expr, ratio: Expr, facts: Facts) -> tuple[int, Expr, Expr] | None:
    """The partial fractions of the cotangent and the cosecant, and of their hyperbolic kin (DLMF 4.22, 4.36)."""
    if (side := facts.strict_sign(square)) is None or facts.strict_sign(square + 1) != 1:
        return None
    angle = sympy.pi * facts.tidy(sqrt(side * square))
    even, odd = (sympy.cosh, sympy.sinh) if side == 1 else (sympy.cos, sympy.sin)
    return 1, (angle * (even(angle) if ratio == 1 else 1) / odd(angle) - 1) / (2 * square), ratio


def _powers(product: Expr) -> list[tuple[Expr, Expr]]:
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(product)]
    squares = [(base, n) for base, n in powers if n.is_even]
    return [*squares, (product / sympy.Mul(*(base**n for base, n in squares)), S.One)]


def binomial_sum(
    polynomial: Expr, ratio: Expr, rest: Expr, k: Symbol, low: Expr, high: Expr, facts: Facts
) -> Expr:
    """The sum of C(n, k) z^k from 0 to n is (1 + z)^n."""
    rest = rest.xreplace({sympy.binomial(high, high - k): sympy.binomial(high, k)})
    if rest == 1 / (factorial(k) * factorial(high - k)):
        rest, polynomial = sympy.binomial(high, k), polynomial / factorial(high)
    if rest != sympy.binomial(high, k) or low not in (0, 1) or facts.sign(high) not in ("+", "0+", "0"):
        raise OutOfReach("not a binomial sum")
    if facts.zero(ratio + 1) and not polynomial.has(k) and facts.strict_sign(high) == 1:
        return -low * polynomial
    facts.require_nonzero(ratio + 1)
    value = _weighted(polynomial, (1 + _Z) ** high, k)
    above, below = sympy.fraction(sympy.together(1 + ratio))
    side = facts.strict_sign(below)
    if side and below != 1 and facts.strict_sign(above) == side:  # as where z is p/(1 - p)
        value = value.replace(
            lambda e: e.is_Pow and e.base == 1 + _Z,
            lambda e: (side * above) ** e.exp * (side * below) ** -e.exp,
        )
    return value.subs(_Z, ratio) - low * polynomial.subs(k, 0)


def _weighted(polynomial: Expr, closed: Expr, k: Symbol) -> Expr:
    total = S.Zero
    for coefficient in reversed(sympy.Poly(polynomial, k).all_coeffs()):
        total += coefficient * closed
        closed = _Z * closed.diff(_Z)
    return total

"""Definite integrals that give higher functions, or that follow from others by parts or by a parameter."""

from collections.abc import Callable

import sympy
from sympy import Dummy, Expr, S, Symbol, cos, exp, gamma, log, oo, pi, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.special import hyp1f1, hyp2f1, lowerbeta
from lemmata_symbolic.theories.calculus.antiderivatives import quadratic, shape, terms_of
from lemmata_symbolic.theories.calculus.classical import classical_integral, monomial, powers_apart
from lemmata_symbolic.theories.calculus.facts import Facts, linear

MOST_LOGARITHMS = 4
Rule = Callable[[Expr, Symbol, Expr, Expr, Facts], Expr | None]


def special_integral(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the integral if each term is classical, or is one that a rule below proves to converge."""
    total = S.Zero
    for term, scale in terms_of(powers_apart(expr, x, facts) if low == 0 else expr, x).items():
        for rule in _RULES:
            try:
                with facts.attempt() as attempt:
                    if (value := rule(term, x, low, high, attempt)) is None:
                        raise OutOfReach
            except OutOfReach:
                continue
            total += scale * value
            break
        else:
            raise OutOfReach("not a special integral")
    return total


def _positive(facts: Facts, *values: Expr) -> bool:
    return all(facts.strict_sign(value) == 1 for value in values)


def _powers(rest: Expr, *bases: Expr) -> tuple[list[Expr], Expr]:
    """Return the exponents of some bases in a product, and its other factors."""
    powers = rest.as_powers_dict()
    found = [S(powers.pop(base, 0)) for base in bases]
    return found, sympy.Mul(*(base**index for base, index in powers.items()))


def _euler(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """x^(a-1) (1-x)^(b-1), alone, to a point, or times e^(zx) or (1 - zx)^-c (DLMF 8.17.1, 13.4.1, 15.6.1)."""
    power, exponent, rest = shape(term, x)
    (other,), rest = _powers(rest, 1 - x)
    a, b, line = power + 1, other + 1, linear(exponent, x)
    if low != 0 or not line or b.has(x) or not _positive(facts, a, b) or (a.is_Integer and b.is_Integer):
        return None
    if high != 1:
        is_inside = high is not oo and _positive(facts, high, 1 - high)
        return lowerbeta(a, b, high) if is_inside and (exponent, rest) == (0, 1) and b != 1 else None
    whole = gamma(a) * gamma(b) / gamma(a + b) * exp(line[1])
    if rest == 1:
        return whole * hyp1f1(a, a + b, line[0])
    base, index = rest.as_base_exp()
    inner = linear(base, x) if exponent == 0 and not index.has(x) else None
    if not inner or not _positive(facts, inner[1], inner[0] + inner[1]):
        return None
    return whole * inner[1] ** index * hyp2f1(-index, a, a + b, -inner[0] / inner[1])


def _logarithms(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """ln u is the derivative of u^s at s = 0. An integral that converges for all small s is analytic in s."""
    for call in sorted(term.atoms(log), key=sympy.default_sort_key):
        (count,), rest = _powers(term, call)
        if call.args[0] in (x, 1 - x, 1 + x) and count.is_Integer and 0 < count <= MOST_LOGARITHMS:
            s = Dummy("s", real=True)
            value = _raised(rest, call.args[0], s, x, low, high, facts)
            return value.diff(s, count).subs(s, 0)
    return None


def _raised(rest: Expr, base: Expr, s: Symbol, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """The exponent gets a name of its own, of which only what holds of the old one is assumed."""
    (power,), rest = _powers(rest, base)
    shifted = Dummy("e", real=True)
    if low != 0 or high not in (1, oo) or rest.has(sympy.sin, cos) or facts.strict_sign(power + 1) != 1:
        raise OutOfReach("the power is not known to be integrable")
    inner = Facts(facts.domain).also(shifted > 0)
    value = special_integral(rest * base ** (shifted - 1), x, low, high, inner)
    if inner.excluded:
        raise OutOfReach("the integral is not known to be analytic in the power")
    return value.subs(shifted, power + 1 + s)


def _incomplete(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """x^(s-1) exp(-b x^m) from or to a point, and exp(sx - b e^(kx)) likewise (DLMF 8.2.1, 8.2.2)."""
    power, exponent, rest = shape(term, x)
    terms = dict(terms_of(exponent, x))
    towers = [inner for inner in terms if isinstance(inner, exp)]
    if rest != 1 or (low in (0, -oo) and high is oo and not towers):
        return None
    if power == 0 and len(towers) == 1 and terms.keys() <= {x, *towers}:
        if not (line := linear(towers[0].exp, x)) or line[1] != 0 or low is -oo:
            return None
        s, b, m = terms.get(x, S.Zero), -terms[towers[0]], line[0]
        ends = [exp(m * low), oo if high is oo else exp(m * high)]
    elif len(terms) == 1 and (single := monomial(exponent, x)) and not power.is_Integer:
        s, b, m = power + 1, -single[0], single[1]
        if not (_positive(facts, low) or (low == 0 and _positive(facts, s))):
            return None
        ends = [S.Zero if low == 0 else low**m, oo if high is oo else high**m]
    else:
        return None
    if not _positive(facts, b, m):
        return None
    first, last = (
        S.Zero if end is oo else gamma(s / m) if end == 0 else sympy.uppergamma(s / m, b * end)
        for end in ends
    )
    return (first - last) / (m * b ** (s / m))


def _laplace_of_erf(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """By parts, the transform of a bounded g is g(0+)/s plus that of g' over s."""
    power, exponent, rest = shape(term, x)
    line = linear(exponent, x)
    if (low, high, power) != (0, oo, 0) or not isinstance(rest, sympy.erf | sympy.erfc) or not line:
        return None
    single = monomial(rest.args[0], x)
    if not single or not _positive(facts, -line[0]) or not (side := facts.strict_sign(single[0])):
        return None
    start = rest.func(0 if single[1] > 0 else side * oo) if single[1].is_Rational else None
    if start is None:
        return None
    inner = sympy.powsimp(exp(exponent) * rest.diff(x))
    return (start * exp(line[1]) + sympy.S(_any(inner, x, low, high, facts))) / -line[0]


def _any(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """A Gaussian over a half line is no classical integral, since it has an antiderivative."""
    scale, term = expr.as_independent(x, as_Add=False)
    power, exponent, rest = shape(term, x)
    curve = quadratic(exponent, x)
    if (power, rest) == (0, 1) and curve and _positive(facts, -curve[0]):
        p, q = -curve[0], curve[1]
        return scale * sqrt(pi / p) / 2 * exp(curve[2] + q**2 / (4 * p)) * sympy.erfc(-q / (2 * sqrt(p)))
    return classical_integral(expr, x, low, high, facts)


def _laplace_of_bessel(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """e^(-sx) times J_ν(ax) or I_ν(ax), alone or times x^ν (DLMF 10.22.49)."""
    power, exponent, rest = shape(term, x)
    line = linear(exponent, x)
    if (low, high) != (0, oo) or not isinstance(rest, sympy.besselj | sympy.besseli) or not line:
        return None
    order, single, s = rest.args[0], monomial(rest.args[1], x), -line[0]
    side = 1 if isinstance(rest, sympy.besselj) else -1
    if order.has(x) or not single or single[1] != 1 or line[1] != 0:
        return None
    a = single[0]
    if not _positive(facts, a, s, s + side * a, 2 * order + 1):
        return None
    root = sqrt(s**2 + side * a**2)
    if power == 0:
        return (a / (root + s)) ** order / root
    return (
        (2 * a) ** order * gamma(order + S.Half) / (sqrt(pi) * root ** (2 * order + 1))
        if power == order
        else None
    )


def _macdonald(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """x^(ν-1) exp(-ax - b/x), and exp(-z cosh x) cosh(νx), give K_ν (DLMF 10.32.10, 10.32.9)."""
    power, exponent, rest = shape(term, x)
    terms = terms_of(exponent, x)
    if (low, high) != (0, oo):
        return None
    if rest == 1 and set(terms) == {x, 1 / x} and _positive(facts, a := -terms[x], b := -terms[1 / x]):
        return 2 * (b / a) ** ((power + 1) / 2) * sympy.besselk(power + 1, 2 * sqrt(a) * sqrt(b))
    order = _frequency(rest, x, sympy.cosh)
    if power == 0 and order is not None and set(terms) == {sympy.cosh(x)}:
        z = -terms[sympy.cosh(x)]
        return sympy.besselk(order, z) if _positive(facts, z) else None
    return None


def _frequency(wave: Expr, x: Symbol, head: type) -> Expr | None:
    """Return k if `wave` is head(kx), which 1 is for k = 0."""
    line = linear(wave.args[0], x) if isinstance(wave, head) else None
    return S.Zero if wave == 1 else line[0] if line and line[1] == 0 else None


def _fourier_coefficient(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """Over a half or a whole turn, a wave against 1/(a + b cos x), its logarithm, or exp(z cos x) (DLMF 10.32.3)."""
    turns = {(0, pi): 1, (-pi, pi): 2, (0, 2 * pi): 2}.get((low, high))
    waves = [f for f in sympy.Mul.make_args(term) if isinstance(f, sympy.sin | cos)]
    wave = waves[0] if waves else S.One
    u = Dummy("u", real=True)
    weight = (term / wave).subs(sympy.sin(x) ** 2, 1 - u**2).subs(cos(x), u)
    k = _frequency(wave, x, wave.func if waves else cos)
    if not turns or weight.has(x) or not weight.has(u) or k is None or not facts.domain.is_integer(k):
        return None
    k = k if facts.sign(k) in ("+", "0+", "0") else abs(k)
    if isinstance(weight, exp) and (line := linear(weight.exp, u)) and line[1] == 0:
        value = pi * sympy.besseli(k, line[0])
    elif line := linear(sympy.expand(weight.args[0] if isinstance(weight, log) else 1 / weight), u):
        b, a = line
        if not _positive(facts, sympy.factor(a + b), sympy.factor(a - b)):
            return None
        root = facts.tidy(sqrt(sympy.factor(a + b)) * sqrt(sympy.factor(a - b)))
        value = pi * facts.tidy(-b / (a + root)) ** k / root
        if isinstance(weight, log):
            if k != 0 and not _positive(facts, k):
                return None
            value = pi * log(facts.tidy((a + root) / 2)) if k == 0 else -value * root / k
    else:
        return None
    return turns * value if not isinstance(wave, sympy.sin) else S.Zero if turns == 2 else None


def _bose(term: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """x^(s-1) / (e^x ∓ 1) gives Γ(s) ζ(s), or 1 - 2^(1-s) times that (DLMF 25.5.1, 25.5.3)."""
    power, exponent, rest = shape(term, x)
    share = {1 / (exp(x) - 1): S.One, 1 / (exp(x) + 1): 1 - 2**-power}.get(rest)
    if (low, high, exponent) != (0, oo, 0) or share is None or not _positive(facts, power):
        return None
    return share * gamma(power + 1) * sympy.zeta(power + 1)


_RULES: tuple[Rule, ...] = (
    classical_integral, _euler, _logarithms, _incomplete, _laplace_of_erf, _laplace_of_bessel, _macdonald,
    _fourier_coefficient, _bose,
)  # fmt: skip

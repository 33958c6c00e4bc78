"""The classical definite integrals that have no elementary antiderivative."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import sympy
from sympy import Expr, S, Symbol, cos, exp, gamma, log, oo, pi, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.antiderivatives import quadratic, shape, terms_of
from lemmata_symbolic.theories.calculus.facts import Facts, linear


def classical_integral(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the integral if every term is one that the rules below prove to converge."""
    rules: dict[tuple[Expr, Expr], tuple[Callable[..., Expr | None], ...]] = {
        (S.Zero, oo): (
            _gamma,
            _fourier_half,
            _dirichlet,
            _beta_prime,
            _planck,
            _passage,
            _fejer,
            _damped_wave,
        ),
        (-oo, oo): (_fourier, _cauchy, _probit, _moment, _gumbel, _even),
        (S.Zero, S.One): (_beta, _dilogarithm),
        (S.Zero, pi / 2): (_wallis, _log_sine),
    }
    total = S.Zero
    if low == 0 and (low, high) not in rules and any(not p.exp.is_Integer for p in expr.atoms(sympy.Pow)):
        rules[low, high] = (partial(_beta, end=high),)
    if (low, high) not in rules:
        raise OutOfReach("not a classical range")
    terms = terms_of(powers_apart(expr, x, facts) if low == 0 else expr, x)
    if (low, high) == (0, oo):
        with suppress(OutOfReach):
            return _frullani(terms, x, facts)
    for term, scale in terms.items():
        values = (rule(*shape(term, x), x, facts) for rule in rules[low, high])
        value = next((value for value in values if value is not None), None)
        if value is None:
            raise OutOfReach("not a classical integral")
        total += scale * value
    return total


def _positive(facts: Facts, *values: Expr) -> bool:
    return all(facts.strict_sign(value) == 1 for value in values)


def powers_apart(expr: Expr, x: Symbol, facts: Facts) -> Expr:
    """Write (c x^m)^k as c^k x^(mk) and (x u)^k as x^k u^k, which hold for positive c and x."""

    def apart(base: Expr, index: Expr) -> Expr:
        if base.is_Mul and x in base.args and not index.has(x) and (base / x).has(x):
            return x**index * (base / x) ** index
        single = monomial(base, x) if base.is_Mul or base.is_Pow else None
        if single and not index.has(x) and _positive(facts, single[0]):
            return single[0] ** index * x ** (single[1] * index)
        return base**index

    return expr.replace(sympy.Pow, apart)


def monomial(expr: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """Return (c, m) if `expr` is c x^m, with m not zero."""
    scale, rest = expr.as_independent(x, as_Add=False)
    base, m = rest.as_base_exp()
    if base == 1 / x:
        base, m = x, -m
    return (scale, m) if base == x and not m.has(x) else None


def _binomial(expr: Expr, x: Symbol) -> tuple[Expr, Expr, Expr, Expr] | None:
    """Return (a, b, u, q) if `expr` is (a + b u)^-q, where only u depends on `x`."""
    base, index = expr.as_base_exp()
    terms = dict(terms_of(base, x)) if base.is_Add and not index.has(x) else {}
    if len(terms) != 2 or S.One not in terms:
        return None
    a = terms.pop(S.One)
    ((u, b),) = terms.items()
    return a, b, u, -index


def _gamma(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of x^(s-1) exp(-b x^m) over x > 0 is Γ(s/m) / (|m| b^(s/m)) (DLMF 5.9.1)."""
    terms = terms_of(exponent, x)
    if rest != 1 or len(terms) != 1:
        return None
    ((inner, scale),) = terms.items()
    base, m = inner.as_base_exp()
    if base != x or m.has(x) or not (side := facts.strict_sign(m)):
        return None
    if not _positive(facts, side * (power + 1), -scale):
        return None
    return gamma((power + 1) / m) / (side * m * (-scale) ** ((power + 1) / m))


def _gumbel(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """With u = exp(x), the integral of exp(sx - b exp(kx)) over the line is a gamma integral."""
    terms = dict(terms_of(exponent, x))
    s = terms.pop(x, S.Zero)
    if (power, rest, len(terms)) != (0, 1, 1):
        return None
    ((inner, scale),) = terms.items()
    line = linear(inner.exp, x) if isinstance(inner, exp) else None
    return _gamma(s - 1, scale * x ** line[0], rest, x, facts) if line and line[1] == 0 else None


def _beta(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts, end: Expr = S.One) -> Expr | None:
    """Euler's beta integral (DLMF 5.12.1), for x^(s-1) (a - b x^m)^q up to the zero of the bracket."""
    parts = _binomial(rest, x) if exponent == 0 else None
    if not parts or not (single := monomial(parts[2], x)):
        return None
    a, b, q, m = parts[0], parts[1], -parts[3], single[1]
    s = (power + 1) / m
    if (power.is_Integer and m == 1) or not _positive(facts, a, m, power + 1, q + 1, end):
        return None
    if not facts.zero(a + b * end**m):
        return None
    return a**q * end ** (power + 1) * gamma(s) * gamma(q + 1) / (m * gamma(s + q + 1))


def _fourier(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """Complete the square in exp(-p x² + (q + ik) x); each power of x is a derivative in q."""
    curve = quadratic(exponent, x)
    line = linear(rest.args[0], x) if isinstance(rest, sin | cos) else None
    if not (curve and line and power.is_Integer and 0 <= power <= 8 and _positive(facts, -curve[0])):
        return None
    p, q, (k, phase) = -curve[0], sympy.Dummy("q", real=True), line
    value = sqrt(pi / p) * exp(curve[2] + (q**2 - k**2) / (4 * p)) * rest.func(phase + q * k / (2 * p))
    return value.diff(q, power).subs(q, curve[1])


def _probit(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The mean of erf(kX + c) for a normal X is erf(mean / √(1 + 2 variance)), of kX + c."""
    curve = quadratic(exponent, x)
    line = linear(rest.args[0], x) if isinstance(rest, sympy.erf) else None
    if not (curve and line and power.is_Integer and 0 <= power <= 4 and _positive(facts, -curve[0])):
        return None
    p, q, (k, c) = -curve[0], sympy.Dummy("q", real=True), line
    value = (
        sqrt(pi / p) * exp(curve[2] + q**2 / (4 * p)) * sympy.erf((c + k * q / (2 * p)) / sqrt(1 + k**2 / p))
    )
    return value.diff(q, power).subs(q, curve[1])


def _moment(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """A Gaussian times a power is a Fourier integral at frequency zero."""
    return _fourier(power, exponent, cos(0, evaluate=False), x, facts) if rest == 1 else None


def _fourier_half(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """An even integrand has half its integral on each side."""
    term = x**power * exp(exponent) * rest
    value = _fourier(power, exponent, rest, x, facts)
    value = _cauchy(power, exponent, rest, x, facts) if value is None else value
    return value / 2 if value is not None and term.subs(x, -x) == term else None


def _dirichlet(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of exp(-bx) sin(kx)/x is atan(k/b) for b > 0, and ±π/2 for b = 0."""
    line, decay = linear(rest.args[0], x) if isinstance(rest, sin) else None, linear(exponent, x)
    if power != -1 or not line or line[1] != 0 or not decay or decay[1] != 0:
        return None
    if decay[0] == 0:
        return (facts.strict_sign(line[0]) or sympy.sign(line[0])) * pi / 2
    return sympy.atan(-line[0] / decay[0]) if _positive(facts, -decay[0]) else None


def _beta_prime(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of x^(s-1) (a + b x^m)^-q over x > 0 is a beta function, by t = b x^m / a (DLMF 5.12.3)."""
    parts = _binomial(rest, x) if exponent == 0 else None
    if not parts or not (single := monomial(parts[2], x)):
        return None
    (a, b, _, q), m = parts, single[1]
    s = (power + 1) / m
    if not _positive(facts, a, b, m, s, sympy.expand(q - s)):
        return None
    euler = gamma(s) * gamma(q - s)
    if q.is_Integer and q <= 20 and (q == 1 or (s.is_Rational and not s.is_Integer)):
        euler = pi / sin(pi * s) * sympy.Mul(*(j - s for j in range(1, q)))  # by reflection
    return a ** (s - q) * b**-s * euler / (m * gamma(q))


def _planck(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of x^(s-1) / (exp(kx) - 1) is Γ(s) ζ(s) / k^s; with + 1, it is 1 - 2^(1-s) times that."""
    parts, s = _binomial(rest, x), power + 1
    if not (
        parts and isinstance(parts[2], exp) and parts[3] == 1 and s.is_even and s.is_Integer and 0 < s <= 40
    ):
        return None
    a, b, u, _ = parts
    line = linear(u.exp, x)
    if not line or line[1] != 0 or a / b not in (1, -1) or not _positive(facts, abs(b)):
        return None
    k, scale = (line[0], b) if exponent == 0 else (-line[0], a)
    if exponent not in (0, u.exp) or not _positive(facts, k):
        return None
    return gamma(s) * sympy.zeta(s) / (scale * k**s) * (1 - 2 ** (1 - s) if a == b else 1)


def _passage(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of x^(mν-1) exp(-a x^m - b x^-m) is a Bessel function K_ν, elementary at ν = ±1/2, ±3/2."""
    terms = terms_of(exponent, x)
    m = next((m for m in (1, 2) if set(terms) == {x**m, x**-m}), None)
    if rest != 1 or m is None:
        return None
    a, b, order = -terms[x**m], -terms[x**-m], (power + 1) / m
    if 2 * order not in (-3, -1, 1, 3) or not _positive(facts, a, b):
        return None
    z = 2 * sqrt(a) * sqrt(b)
    return 2 * (b / a) ** (order / 2) * sqrt(pi / (2 * z)) * exp(-z) * (1 + (abs(order) - S.Half) / z) / m


def _cauchy(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """Over the line, cos(kx) / (c² + x²) gives π exp(-c|k|) / c, and x sin(kx) / (c² + x²) ±π exp(-c|k|)."""
    wave = next((factor for factor in sympy.Mul.make_args(rest) if isinstance(factor, sin | cos)), None)
    if wave is None or exponent != 0 or power not in (0, int(isinstance(wave, sin))):
        return None
    parts, line = _binomial(rest / wave, x), linear(wave.args[0], x)
    if not (parts and line and parts[2:] == (x**2, 1) and line[1] == 0 and _positive(facts, *parts[:2])):
        return None
    if power == 0 and isinstance(wave, sin):
        return S.Zero
    c, k = sqrt(parts[0] / parts[1]), line[0]
    return pi * exp(-c * abs(k)) / parts[1] * (sympy.sign(k) if power else 1 / c)


def _fejer(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of sin²(kx) / x² over x > 0 is π|k|/2."""
    wave, index = rest.as_base_exp()
    line = (
        linear(wave.args[0], x) if isinstance(wave, sin) and (power, exponent, index) == (-2, 0, 2) else None
    )
    return pi * abs(line[0]) / 2 if line and line[1] == 0 else None


def _damped_wave(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """x^(s-1) exp(-(b - ik)x) gives Γ(s) (b - ik)^-s: also at b = 0 if s < 1, and so for a wave in x^m (DLMF 5.9.6)."""
    decay = linear(exponent, x)
    phase, moving = rest.args[0].as_independent(x, as_Add=True) if isinstance(rest, sin | cos) else (0, S.One)
    if not decay or not (single := monomial(moving, x)) or (power.is_Integer and single[1] == 1):
        return None
    (k, m), b = single, -decay[0]
    s = (power + 1) / m
    if b == 0 and _positive(facts, m, s, 1 - s, k):
        return exp(decay[1]) * gamma(s) * k**-s * rest.func(phase + s * pi / 2) / m
    if m != 1 or not _positive(facts, b, s):
        return None
    return exp(decay[1]) * gamma(s) * (b**2 + k**2) ** (-s / 2) * rest.func(phase + s * sympy.atan(k / b))


def _even(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """An even integrand has the same integral on each side."""
    term = x**power * exp(exponent) * rest
    with suppress(OutOfReach):
        mirrored = (exp(exponent) * rest).subs(x, -x) == exp(exponent) * rest
        if term.subs(x, -x) == term or (mirrored and facts.domain.is_integer(sympy.expand(power / 2))):
            return 2 * classical_integral(term, x, S.Zero, oo, facts)
    return None


def _frullani(terms: dict[Expr, Expr], x: Symbol, facts: Facts) -> Expr:
    """The integral of Σ c exp(-ax) / x over x > 0 is -Σ c log a, if Σ c = 0."""
    total = S.Zero
    for term, scale in terms.items():
        power, exponent, rest = shape(term, x)
        line = linear(exponent, x) if (power, rest) == (-1, 1) else None
        if not line or line[1] != 0 or not _positive(facts, -line[0]):
            raise OutOfReach("not Frullani's integral")
        total -= scale * log(-line[0])
    if not facts.zero(sympy.Add(*terms.values())):
        raise OutOfReach("not Frullani's integral")
    return total


def _dilogarithm(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integrals over (0, 1) that are ζ(2) or half of it, term by term."""
    shares = {
        log(1 - x) / x: -2,
        log(1 + x) / x: 1,
        log(x) / (1 - x): -2,
        log(x) / (x - 1): 2,
        log(x) / (1 + x): -1,
    }
    share = shares.get(x**power * exp(exponent) * rest)
    return None if share is None else share * pi**2 / 12


def _wallis(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of sin^a cos^b over (0, π/2) is half a beta function (DLMF 5.12.2)."""
    powers = rest.as_powers_dict()
    a, b = (S(powers.pop(wave(x), 0)) for wave in (sin, cos))
    if (power, exponent) != (0, 0) or powers or a.has(x) or b.has(x) or (a.is_Integer and b.is_Integer):
        return None
    if not _positive(facts, a + 1, b + 1):
        return None
    return gamma((a + 1) / 2) * gamma((b + 1) / 2) / (2 * gamma((a + b) / 2 + 1))


def _log_sine(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    return -pi * log(2) / 2 if (power, exponent) == (0, 0) and rest in (log(sin(x)), log(cos(x))) else None

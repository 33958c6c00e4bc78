"""The classical definite integrals that have no elementary antiderivative."""

import sympy
from sympy import Expr, S, Symbol, cos, exp, gamma, oo, pi, sin, sqrt

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.calculus.antiderivatives import quadratic, shape, terms_of
from lemmata_symbolic.calculus.facts import Facts, linear


def classical_integral(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the integral if every term is one that the rules below prove to converge."""
    rules = {
        (S.Zero, oo): (_gamma, _fourier_half, _dirichlet),
        (-oo, oo): (_fourier,),
        (S.Zero, S.One): (_beta,),
    }
    total = S.Zero
    if (low, high) not in rules:
        raise OutOfReach("not a classical range")
    for term, scale in terms_of(expr, x).items():
        values = (rule(*shape(term, x), x, facts) for rule in rules[low, high])
        value = next((value for value in values if value is not None), None)
        if value is None:
            raise OutOfReach("not a classical integral")
        total += scale * value
    return total


def _positive(facts: Facts, *values: Expr) -> bool:
    return all(facts.strict_sign(value) == 1 for value in values)


def _gamma(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of x^(s-1) exp(-b x^m) over x > 0 is Γ(s/m) / (m b^(s/m)) (DLMF 5.9.1)."""
    terms = terms_of(exponent, x)
    if rest != 1 or len(terms) != 1:
        return None
    ((inner, scale),) = terms.items()
    base, m = inner.as_base_exp()
    if base != x or m.has(x) or not _positive(facts, power + 1, -scale, m):
        return None
    return gamma((power + 1) / m) / (m * (-scale) ** ((power + 1) / m))


def _beta(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """Euler's beta integral (DLMF 5.12.1)."""
    base, other = rest.as_base_exp()
    if (
        exponent != 0
        or base != 1 - x
        or other.has(x)
        or power.is_Integer
        or not _positive(facts, power + 1, other + 1)
    ):
        return None
    return gamma(power + 1) * gamma(other + 1) / gamma(power + other + 2)


def _fourier(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """Complete the square in exp(-p x² + (q + ik) x); each power of x is a derivative in q."""
    curve = quadratic(exponent, x)
    line = linear(rest.args[0], x) if isinstance(rest, sin | cos) else None
    if not (curve and line and power.is_Integer and 0 <= power <= 8 and _positive(facts, -curve[0])):
        return None
    p, q, (k, phase) = -curve[0], sympy.Dummy("q", real=True), line
    value = sqrt(pi / p) * exp(curve[2] + (q**2 - k**2) / (4 * p)) * rest.func(phase + q * k / (2 * p))
    return value.diff(q, power).subs(q, curve[1])


def _fourier_half(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """An even integrand has half its integral on each side."""
    term = x**power * exp(exponent) * rest
    value = _fourier(power, exponent, rest, x, facts)
    return value / 2 if value is not None and term.subs(x, -x) == term else None


def _dirichlet(power: Expr, exponent: Expr, rest: Expr, x: Symbol, facts: Facts) -> Expr | None:
    """The integral of exp(-bx) sin(kx)/x is atan(k/b) for b > 0, and ±π/2 for b = 0."""
    line, decay = linear(rest.args[0], x) if isinstance(rest, sin) else None, linear(exponent, x)
    if power != -1 or not line or line[1] != 0 or not decay or decay[1] != 0:
        return None
    if decay[0] == 0:
        return (facts.strict_sign(line[0]) or sympy.sign(line[0])) * pi / 2
    return sympy.atan(-line[0] / decay[0]) if _positive(facts, -decay[0]) else None

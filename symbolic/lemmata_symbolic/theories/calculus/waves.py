"""Series of sines and cosines, as the real and imaginary parts of a power series."""

import sympy
from sympy import Expr, S, Symbol, cos, exp, factorial, log, pi, sin

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.theories.calculus.facts import Facts, linear

MOST_POWER = 12


def wave_series(ratio: Expr, rest: Expr, k: Symbol, low: Expr, facts: Facts) -> Expr:
    """Return the sum of ratio^k rest(k) from `low` on, where `rest` has one sine or cosine as a factor."""
    wave = next(factor for factor in sympy.Mul.make_args(rest) if isinstance(factor, sin | cos))
    line, weight = linear(wave.args[0], k), rest / wave
    base, power = weight.as_base_exp()
    if not line:
        raise OutOfReach("the angle is not linear in the index")
    (a, phase), f = line, wave.func
    if weight == 1 and facts.below_one(ratio):
        above = f(phase + low * a) - ratio * f(phase + (low - 1) * a)
        return ratio**low * above / (1 - 2 * ratio * cos(a) + ratio**2)
    if weight == 1 / factorial(k) and low == 0:
        return exp(ratio * cos(a)) * f(phase + ratio * sin(a))
    if weight == 1 / k and low == 1 and facts.below_one(ratio):
        size, angle = (
            -log(1 - 2 * ratio * cos(a) + ratio**2) / 2,
            sympy.atan(ratio * sin(a) / (1 - ratio * cos(a))),
        )
        return f(phase) * size + f(phase + pi / 2) * angle
    if power.is_Integer and 0 < -power <= MOST_POWER:
        if (base, low, phase) == (k, 1, 0) and ratio in (1, -1):
            return _fourier(f, int(-power), a + pi * int(ratio == -1), facts)
        if ratio == 1 and (base, low, phase) in ((2 * k + 1, 0, a / 2), (2 * k - 1, 1, -a / 2)):
            return _fourier(f, int(-power), a / 2, facts) - 2**power * _fourier(f, int(-power), a, facts)
    raise OutOfReach("not a classical series of waves")


def _fourier(wave: type, order: int, angle: Expr, facts: Facts) -> Expr:
    """The sum of wave(k·angle) / k^order within one turn, by Bernoulli's polynomials (DLMF 24.8.1, 24.8.2)."""
    allowed = ("+",) if order == 1 else ("+", "0+", "0")
    if any(facts.sign(sympy.expand(gap)) not in allowed for gap in (angle, 2 * pi - angle)):
        raise OutOfReach("the angle is not known to lie within one turn")
    if (wave, order) == (cos, 1):
        return -log(2 * sin(angle / 2))
    if (wave is cos) != (order % 2 == 0):
        raise OutOfReach("the series has no elementary sum")
    scale = S.NegativeOne ** (order // 2 + 1) * (2 * pi) ** order / (2 * factorial(order))
    return scale * sympy.bernoulli(order, angle / (2 * pi))

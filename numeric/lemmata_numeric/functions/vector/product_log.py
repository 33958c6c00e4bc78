"""Lambert's W, on its principal branch."""

from typing import Any

from flint import arb
from sympy import Abs, E, Max, Rational, log

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.vector.arithmetic import Arithmetic, Fit, Number, approximated


def _ratio(s: Any) -> Any:
    """Return W(x)/ln(1 + x), where s² is that logarithm less its value at the branch point."""
    logarithm = s * s + (-arb(-1).exp()).log1p()
    return logarithm.expm1().lambertw() / logarithm


_RATIO = Fit(_ratio, 0, 26.7, fall=0, scale=2, most_bits=24)


def _product_log(m: Arithmetic, x: Number) -> Number:
    """Each step of Fritsch, Shafer and Crowley (CACM 16, 1973) has four times the digits of the last."""
    logarithm, steps = m.log1p(x), 1 if m.bits <= 53 else 2
    ratio = approximated(m, _RATIO, m.sqrt(logarithm - m.constant(log(1 - 1 / E))))
    scale = m.select(abs(x) < 1e-60, 1, x / logarithm)
    m.require(logarithm * ratio > 2.0 ** (3 - 10 * steps) - 1)
    for _ in range(steps):
        w = logarithm * ratio
        z = m.log(scale / ratio) - w
        q = (w + 1) * (w + 1 + z * (2 / 3)) * 2
        ratio = ratio + ratio * (z * (q - z) / ((w + 1) * (q - z * 2)))
    m.lose(12 / (logarithm * ratio + 1))
    return logarithm * ratio


# The derivative is W/(x (1 + W)).
CODE = Code(
    vector=_product_log,
    error=12,
    slope=lambda u, value: (
        Max(Abs(value), Rational(1, 10)) / (Max(Abs(u), Rational(1, 12)) * (1 + value)),
        u + 1 / E,
    ),
)

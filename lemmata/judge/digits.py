"""Read a number as it is printed, and compare a value with it at the printed precision."""

import re
from dataclasses import dataclass
from fractions import Fraction

from flint import ctx
from sympy import Expr, Rational

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.balls import PRECISIONS, Ball, Point, ball, decimal, enclose
from lemmata_symbolic.algebra.zero import is_zero

_NUMBER = re.compile(
    r"""(?P<sign>[-+]?)
        (?P<whole>[1-9]\d{0,2}(?:,\d{3})+|\d*) (?:\.(?P<fraction>\d*))?
        (?:[eE](?P<e>[-+]?\d{1,4})
          | (?:\\times|\\cdot|×|·)10\^(?:\{(?P<power>[-+]?\d{1,4})\}|(?P<digit>-?\d)))?
        (?P<percent>\\?%)?""",
    re.VERBOSE | re.ASCII,
)
_SPACING = re.compile(r"\\[,;! ]|[$~]|(?<!\d)\s+|\s+(?!\d)")


@dataclass(frozen=True)
class PrintedNumber:
    """The exact `value` that the text spells, and the worth of its last place."""

    text: str
    value: Fraction
    unit: Fraction
    percent: bool = False

    @property
    def latex(self) -> str:
        return re.sub(r"(?<!\\)%", r"\\%", self.text.replace("$", "").replace("−", "-"))

    def write(self, value: Ball, digits: int = 0) -> str:
        """Write another value in this number's unit, by default with a few more digits than it has."""
        digits = digits or max(6, len(str(int(abs(self.value) / self.unit))) + 2)
        with ctx.workprec(PRECISIONS[0] + 4 * digits):
            return decimal(value * 100, digits) + "%" if self.percent else decimal(value, digits)

    def agreement(self, expr: Expr, at: Point) -> str:
        """Return "rounds", "truncates" or "differs". A tie may be rounded either way."""
        value, unit = Rational(self.value), Rational(self.unit)
        rounds = _between(expr, at, value - unit / 2, value + unit / 2, closed=True)
        if rounds:
            return "rounds"
        low = value if value > 0 or (value == 0 and "-" not in self.latex[:1]) else value - unit
        truncates = _between(expr, at, low, low + unit, closed=False)
        if truncates:
            return "truncates"
        if rounds is None or truncates is None:
            raise OutOfReach("no enclosure tells the value from the edge of the printed precision")
        return "differs"


def read_number(text: str, decimal_mark: str = ".", digits: int | None = None) -> PrintedNumber:
    """Read `-1,234.5`, `8.1%`, `1.2e-3` and the like. Only the first `digits` digits count, if given."""
    if not isinstance(text, str):
        raise InputError(f"give the printed number {text!r} as text, which keeps its trailing zeros")
    if decimal_mark not in (".", ","):
        raise InputError(f'the decimal mark is "." or ",", not {decimal_mark!r}')
    if digits is not None and not (isinstance(digits, int) and digits > 0):
        raise InputError(f"digits must be a positive whole number, not {digits!r}")
    plain = _SPACING.sub("", text).replace("−", "-").replace("{,}", ",")
    found = _NUMBER.fullmatch(plain.translate({44: ".", 46: ","}) if decimal_mark == "," else plain)
    if found is None or not (found["whole"] or found["fraction"]):
        hint = '; for a decimal comma, pass decimal=","' if "," in plain and decimal_mark == "." else ""
        raise InputError(f"{text!r} is not a number{hint}")
    fraction = found["fraction"] or ""
    spelled = int(found["whole"].replace(",", "") + fraction)
    exponent = int(found["e"] or found["power"] or found["digit"] or 0) - 2 * bool(found["percent"])
    unit = Fraction(10) ** (exponent - len(fraction))
    value = spelled * unit * (-1 if found["sign"] == "-" else 1)
    padding = len(str(spelled)) - max(digits, len(str(spelled).rstrip("0"))) if digits else 0
    return PrintedNumber(text.strip(), value, unit * 10 ** max(padding, 0), bool(found["percent"]))


def _between(expr: Expr, at: Point, low: Expr, high: Expr, closed: bool) -> bool | None:
    """Whether a value lies in an interval, or None where neither enclosures nor exact arithmetic show it."""
    for bits in PRECISIONS:
        with ctx.workprec(bits):
            value = enclose(expr, at, bits)
            if ball(low) < value < ball(high):
                return True
            if value < ball(low) or value > ball(high):
                return False
    exact = expr.subs(at).doit()
    return closed if is_zero(exact - low) or is_zero(exact - high) else None

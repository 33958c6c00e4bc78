"""Read a number as it is printed, and compare a value with it at the printed precision."""

import re
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, Rational

from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.balls import PRECISIONS, Ball, Point, decimal
from lemmata_numeric.evaluation.precision import precision
from lemmata_symbolic.proof.decimals import by_rounding
from lemmata_symbolic.proof.decision import Decision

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
        with precision(PRECISIONS[0] + 4 * digits):
            return decimal(value * 100, digits) + "%" if self.percent else decimal(value, digits)

    def rounding(self, expr: Expr, at: Point) -> Decision:
        """Decide whether a value rounds or truncates to this number."""
        is_negative = self.value < 0 or self.latex.startswith("-")
        return by_rounding(expr, at, Rational(self.value), Rational(self.unit), is_negative)

    def agreement(self, expr: Expr, at: Point) -> str:
        """Return "rounds", "truncates" or "differs"."""
        return self.rounding(expr, at).reason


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

"""Readings on which an equation that fails for real numbers is no slip."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from operator import methodcaller

import sympy
from sympy import Expr
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from lemmata.findings.finding import Finding
from lemmata.scanning.context.cases import Case
from lemmata.scanning.judging.proving import listed
from lemmata.scanning.judging.worlds import Identity, Sides
from lemmata.scanning.screening.floats import Point, agreement, is_concrete, sample, value
from lemmata_numeric.enclosures.balls import certain_sign
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.reading.errors import ParseError
from lemmata_symbolic.reading.reader import read

_DECIMAL = re.compile(r"\d*\.\d+")
MOST_DECIMALS = 12


def excuse(world: Identity) -> str | None:
    """Return why a mismatch on these grounds is not to be reported, if there is a reason."""
    context = world.context
    left, right = world.values(context.printed)
    if world.agreement(context.printed) in ("always", "sometimes"):
        return "It holds for some values of its letters, and no proof was found. To settle it, declare their ranges."
    for reason, change in _readings(context.case):
        changed = change(left), change(right)
        if changed != (left, right) and _equal(changed, context.conditions):
            return f"It holds if {reason}. To settle it, say so in an audit file."
    letters = sympy.Tuple(left, right).free_symbols
    whole = [
        sympy.Contains(name, sympy.Integers, evaluate=False) for name in letters if name.name in "ijklmnNM"
    ]
    if whole and agreement(left, right, [*context.conditions, *whole]) == "always":
        return r"It holds for whole numbers. To settle it, declare them, as in assume=[r'n \in \mathbb{Z}']."
    return None


def _readings(case: Case) -> Iterator[tuple[str, Callable[[Expr], Expr]]]:
    for letter in "ij":
        yield f"{letter} is the imaginary unit", methodcaller("xreplace", {symbol(letter): sympy.I})
    for base in (10, 2) if re.search(r"\\log(?!_)", case.printed) else ():
        yield rf"\log is to base {base}", partial(_in_base, base)
    yield "its angles are in degrees", _in_degrees


def _in_base(base: int, side: Expr) -> Expr:
    return side.xreplace({each: each / sympy.log(base) for each in side.atoms(sympy.log)})


def _in_degrees(side: Expr) -> Expr:
    calls = [
        call
        for call in side.atoms(TrigonometricFunction)
        if call.args[0].as_coeff_Add()[0] not in range(-4, 5)
    ]
    return side.xreplace({call: call.func(call.args[0] * sympy.pi / 180) for call in calls})


def _equal(sides: Sides, conditions: Sequence[sympy.Basic]) -> bool:
    gap = sides[0] - sides[1]
    if not gap.has(sympy.I) or not is_concrete(gap):
        return agreement(*sides, conditions) in ("always", "sometimes") or sympy.expand(gap) == 0
    point = Point(0)
    found = gap.evalf(subs={name: point[str(name)] for name in gap.free_symbols}, chop=1e-10)
    return bool(found.is_number and abs(found) < 1e-9)


def may_not_commute(case: Case) -> bool:
    """Whether capitals are multiplied or transposed near talk of matrices, or the order of a product is the point."""
    text = re.sub(r"\\(?:left|right|cdot|,)|\s", "", case.printed)
    letters = re.sub(r"\\[a-zA-Z]+", "#", re.sub(r"\\(?:left|right|cdot|,)", "", case.printed)).replace(
        " ", ""
    )
    if case.cues.arrays and re.search(
        r"[A-Z](_\w|\^\{-1\}|\^\d)?\(?[A-Z]|\^\{?T\}?(?![\w+-])|\)\^\{-1\}", letters
    ):
        return True
    factor = r"(\\hat\{?\w\}?|[a-zA-Z])"
    return bool(re.search(rf"(?<![\w\\]){factor}(?!\1){factor}[-=]\2\1(?!\w)", text))


def rounds(worlds: Sequence[Identity]) -> Finding | None:
    """Accept a link whose sides differ by no more than its decimals may have lost in rounding."""
    context = worlds[0].context
    case = context.case
    decimals = list(_DECIMAL.finditer(case.printed))[:MOST_DECIMALS]
    moved = [_moved(case, decimal) for decimal in decimals]
    for world in worlds if decimals and None not in moved else ():
        left, right = world.values(context.printed)
        gap, others = left - right, [world.values(sides) for sides in moved if sides]
        if not is_concrete(gap):
            continue
        if all(_is_within(gap, others, point) for point in sample(context.conditions)):
            grounds = world.grounds(context.printed)
            given = f", given {listed(grounds)}" if grounds else ""
            finding = Finding(
                None, None, "supported", "", using=tuple(dict.fromkeys(f.source for f in grounds))
            )
            if _is_rounded_value(case, left, right):
                reason = f"An enclosure of the left side rounds or truncates to the right{given}."
                return replace(finding, verdict="proved", basis="enclosure", reason=reason)
            return replace(
                finding, basis="sampling", reason=f"It holds to the digits that are printed{given}."
            )
    return None


def _moved(case: Case, decimal: re.Match[str]) -> Sides | None:
    """Return the sides with one decimal raised by a unit in its last place."""
    number = Decimal(decimal[0])
    raised = number + Decimal(1).scaleb(int(number.as_tuple().exponent))
    with suppress(ParseError, ValueError):
        (chain,) = read(
            f"{case.printed[: decimal.start()]}{raised:f}{case.printed[decimal.end() :]}", case.scope
        ).chains
        left, right = chain.sides
        return left.expr, right.expr
    return None


def _is_within(gap: Expr, others: Sequence[Sides], point: Point) -> bool:
    size = value(gap, point)
    slack = [abs(value(left - right, point) - size) for left, right in others]
    # Half a unit for each input, and a whole one for a result, which may be truncated.
    return abs(size) < 0.999999 * (sum(slack[:-1]) / 2 + slack[-1])


def _is_rounded_value(case: Case, left: Expr, right: Expr) -> bool:
    printed = re.search(r"(?:=|\\approx|\\simeq)\s*-?\d*\.(\d+)$", case.printed)
    if not (printed and left.is_number):
        return False
    unit = sympy.Rational(1, 10 ** len(printed[1]))
    excess = (left - right) * (-1 if right < 0 else 1)
    try:
        return certain_sign(excess + unit / 2, {}) in (0, 1) and certain_sign(unit - excess, {}) == 1
    except OutOfReach:
        return False

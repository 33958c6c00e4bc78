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
from lemmata.inference.cases import Case
from lemmata.inference.screen.floats import Point, agreement, is_concrete, sample, value
from lemmata.scanner.policy.exact import listed
from lemmata.scanner.policy.grounds import Identity, Sides
from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.notation import symbol

_DECIMAL = re.compile(r"\d*\.\d+")
MOST_DECIMALS = 12


def excuse(world: Identity) -> str | None:
    """Return why a mismatch on these grounds is not to be reported, if there is a reason."""
    context = world.context
    left, right = world.values(context.printed)
    if world.agreement(context.printed) in ("always", "sometimes"):
        return "It holds for some values of its letters, and no proof was found. To settle it, declare their ranges."
    if _is_round_number(context.case, left, right):
        return r"It holds once it is rounded to the digits that are printed. To settle it, print \approx."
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
    for letter in "ij" if not re.search(r"\\(?:sum|prod|lim|max|min)", case.printed) else "":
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
    results, inputs = _rounded_decimals(case)
    moved = [_moved(case, decimal) for decimal in (*results, *inputs)]
    for world in worlds if moved and None not in moved else ():
        left, right = world.values(context.printed)
        if not is_concrete(left - right):
            continue
        others = [world.values(sides) for sides in moved if sides]
        # A result may be truncated, and so be a whole unit out. An input is out by half a unit at most.
        weights = [1.0] * len(results) + [0.5] * len(inputs)
        points = list(sample(context.conditions))
        if not points or not all(_is_within(left - right, others, weights, point) for point in points):
            continue
        grounds = world.grounds(context.printed)
        given = f", given {listed(grounds)}" if grounds else ""
        finding = Finding(
            None, None, "supported", "", using=tuple(dict.fromkeys(fact.source for fact in grounds))
        )
        if _is_rounded_value(case, left, right):
            reason = f"An enclosure of the left side rounds or truncates to the right{given}."
            return replace(finding, verdict="proved", basis="enclosure", reason=reason)
        if all(_is_within(left - right, others, weights[: len(results)], point) for point in points):
            return replace(
                finding, basis="sampling", reason=f"It holds to the digits that are printed{given}."
            )
        return replace(
            finding, verdict="undecided", reason=f"It holds only if its inputs were rounded{given}."
        )
    return None


def _rounded_decimals(case: Case) -> tuple[list[re.Match[str]], list[re.Match[str]]]:
    """Return the decimals that only the right side prints, and those on the left that look rounded."""
    decimals = list(_DECIMAL.finditer(case.printed))[:MOST_DECIMALS]
    middle = max((sign.start() for sign in re.finditer(r" (?:=|\\approx|\\simeq) ", case.printed)), default=0)
    left = [each for each in decimals if each.start() < middle]
    results = [each for each in decimals if each[0] not in {other[0] for other in left}]
    is_alone = bool(_DECIMAL.fullmatch(case.printed[:middle].strip("- ")))
    return results, [
        each for each in left if is_alone or len(each[0].partition(".")[2]) > 2 or len(each[0]) > 4
    ]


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


def _is_within(gap: Expr, others: Sequence[Sides], weights: Sequence[float], point: Point) -> bool:
    size = value(gap, point)
    slack = (
        weight * abs(value(a - b, point) - size) for (a, b), weight in zip(others, weights, strict=False)
    )
    return abs(size) < 0.999999 * sum(slack)


def _is_round_number(case: Case, left: Expr, right: Expr) -> bool:
    """Whether the right side is a whole number, times a power of ten, that the left rounds to within 2%."""
    printed = re.search(
        r" = -?[1-9]\d*?(0*)(?:\s*\\(?:times|cdot)\s*10\^\{?\s*(-?\d{1,2})\}?)?$", case.printed
    )
    if not (printed and left.is_number and right.is_number):
        return False
    unit = 10.0 ** (len(printed[1]) + int(printed[2] or 0))
    gap = abs(value(left - right, Point(0)))
    return gap < min(0.999999 * unit, 0.02 * abs(value(right, Point(0))))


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

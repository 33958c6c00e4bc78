"""Compare one printed number with an exact value, or with an estimate that has an error bar."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist

from sympy import Expr, Rational

from lemmata.judge.digits import PrintedNumber
from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.estimate import Estimate
from lemmata_numeric.evaluation.balls import Point, ball, settle
from lemmata_symbolic.proof.decision import Decision

# The chance that sampling noise alone refutes any cell of a table that is right.
FALSE_ALARM = 0.001
# An error estimated by refining a grid is no bound, so it is given this much room.
GRID_ROOM = 2.0


@dataclass(frozen=True)
class Comparison:
    """`agreement` is that of `Cell`. `computed` and `error` are in the printed number's unit."""

    agreement: str
    basis: str
    reason: str
    computed: str
    error: str = ""
    difference: str = ""
    decision: Decision | None = None  # of an exact comparison

    @property
    def verdict(self) -> str:
        """That of an estimate is statistical."""
        estimated = {"differs": "refuted", "within error": "supported"}.get(self.agreement, "undecided")
        return self.decision.verdict if self.decision else estimated


def compare_exact(number: PrintedNumber, expr: Expr, at: Point) -> Comparison:
    """Decide by an enclosure whether the value rounds or truncates to the print."""
    value = settle(expr, at, digits=len(number.text) + 15)
    if not value.is_finite():
        raise OutOfReach("the formula has no real value at these parameters")
    decision, computed = number.rounding(expr, at), number.write(value)
    agreement, difference = decision.reason, ""
    reason = f"{computed} {agreement} to the printed number"
    if decision.verdict == "refuted":
        difference = settle(Rational(number.value) - expr, at).str(6)
        reason = f"the value is {computed}, which neither rounds nor truncates to the printed number"
    return Comparison(
        agreement, "enclosure", reason, computed, "", difference, replace(decision, reason=reason)
    )


def compare_estimate(number: PrintedNumber, estimate: Estimate, cells: int) -> Comparison:
    """Allow for our error, the paper's own, its last printed place, and the number of cells tested."""
    if not all(map(math.isfinite, (estimate.value, estimate.error, estimate.noise))):
        raise OutOfReach(f"the {estimate.basis} gave no finite value and error")
    if estimate.basis == "simulation":
        spread = NormalDist().inv_cdf(1 - FALSE_ALARM / (2 * cells))
        room = spread * math.hypot(estimate.error, estimate.noise)
        furthest = spread * (abs(estimate.error) + abs(estimate.noise))
    else:
        room = furthest = GRID_ROOM * (abs(estimate.error) + abs(estimate.noise))
    room, furthest = room + float(number.unit), furthest + float(number.unit)
    gap = float(number.value) - estimate.value
    agrees = abs(gap) <= room
    computed, error = (
        number.write(ball(float(estimate.value)), _digits(estimate)),
        _rough(number, estimate.error),
    )
    reason = (
        f"{estimate.method or 'the ' + estimate.basis} gives {computed} ± {error}; the printed number is "
        f"{_rough(number, abs(gap))} away, {'within' if agrees else 'beyond'} the {_rough(number, room)} "
        "that the errors of both computations and the printed precision allow"
    )
    if room < abs(gap) <= furthest:
        reason += ", but so narrowly that another seed of ours could reverse it"
        return Comparison("unclear", estimate.basis, reason, computed, error)
    difference = f"[{gap:.6g} +/- {room:.3g}]"
    return Comparison(
        "within error" if agrees else "differs", estimate.basis, reason, computed, error, difference
    )


def _digits(estimate: Estimate) -> int:
    """Return how many digits reach the second of the error, or 0 where there is no error to go by."""
    if not estimate.value or not estimate.error:
        return 0
    places = math.floor(math.log10(abs(estimate.value))) - math.floor(math.log10(abs(estimate.error)))
    return min(max(places + 2, 1), 12)


def _rough(number: PrintedNumber, size: float) -> str:
    return f"{float(f'{100 * size:.2g}'):g}%" if number.percent else f"{float(f'{size:.2g}'):g}"

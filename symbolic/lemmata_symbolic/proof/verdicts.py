"""Every `proved` and `refuted` is made here, from evidence that is checked again, or by a named rule."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Expr

from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_symbolic.algebra.zero import SignProver, cases, is_zero
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.proof.certificate.replay import Claim, replay
from lemmata_symbolic.proof.decision import Basis, Counterexample, Decision
from lemmata_symbolic.proof.rules import Rule
from lemmata_symbolic.proof.witness import FALSE_AT, counterexample, sign_of_gap

REDUCES_TO_ZERO = "The difference of the two sides reduces to exactly zero."
EXCLUDES_ZERO = "An enclosure of the difference of the two sides excludes zero."


def by_zero_test(gap: Expr, domain: Domain, prover: SignProver | None = None) -> Decision | None:
    """Prove that `gap` is zero wherever it has a value."""
    vanishes = all(case.vanishes for case in cases(gap, domain, prover))
    return Decision("proved", "exact", REDUCES_TO_ZERO) if vanishes else None


def by_enclosure(left: Expr, relation: str, right: Expr) -> Decision | None:
    """Prove an inequality between constants."""
    if not (sign := certain_sign(left - right, {})) or sign in FALSE_AT[relation]:
        return None
    return Decision("proved", "enclosure", "The sides are constants, and their enclosures are apart.")


def by_certificate(
    certificate: Mapping[str, Any], claim: Claim, describe: Callable[[Any], tuple[Basis, Sequence[Step]]]
) -> Decision:
    """Replay a certificate from the claim as stated, or raise `Rejected`. `describe` words what was checked."""
    basis, steps = describe(replay(certificate, claim)[1])
    reason = "A certificate was found, and replayed from the claim as stated."
    return Decision("proved", basis, reason, proof=tuple(steps), certificate=certificate)


def by_witness(
    left: Expr, relation: str, right: Expr, point: Point, gap: Expr | None = None
) -> Decision | None:
    """Refute a relation at a point of its domain where both sides have a value.

    `gap` is the difference of the sides in a form that cancels less.
    """
    sign = sign_of_gap(left, right, point) if gap is None else certain_sign(gap, point)
    if sign is None and 0 in FALSE_AT[relation] and is_zero((left - right).xreplace(point)):
        sign = 0
    if sign not in FALSE_AT[relation]:
        return None
    found = counterexample(left, right, point, gap)
    if sign:
        return Decision("refuted", "enclosure", EXCLUDES_ZERO, found)
    equal = replace(found, right_value=found.left_value, difference="0")
    return Decision("refuted", "exact", "The two sides are equal at a point of the domain.", equal)


def by_rule(rule: Rule, reason: str = "", example: Counterexample | None = None) -> Decision:
    """Conclude by a rule whose side conditions the caller has shown."""
    return Decision(rule.verdict, "exact", reason or rule.statement, example)

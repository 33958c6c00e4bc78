"""Decide an inequality: look for a counterexample, search for a proof, and replay what is found."""

import json
from collections.abc import Iterator
from dataclasses import replace

import sympy
from sympy import Expr, S

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.proof.certificate.algebra import factored
from lemmata_symbolic.proof.certificate.goals import Goal, Rejected, goal_of
from lemmata_symbolic.proof.certificate.json_form import encode
from lemmata_symbolic.proof.certificate.regions import NONZERO, RELATIONS
from lemmata_symbolic.proof.certificate.replay import Claim, Comparison, Proof, certificate_of
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_certificate, by_witness
from lemmata_symbolic.search.certificates.probe import observed
from lemmata_symbolic.search.certificates.search import Search
from lemmata_symbolic.search.counterexamples.witnesses import Hunt
from lemmata_symbolic.theories.inequalities.proof_text import basis_of, tell

FIRST_BUDGET = 60
FULL_BUDGET = 500
SIDE_BUDGET = 40
FEWEST_POINTS = 8


def decide_inequality(left: Expr, relation: str, right: Expr, domain: Domain) -> Decision:
    """Decide `left relation right` on the whole domain, for one of <, <=, >, >= and !=.

    A proof may exclude the zeros of a denominator. It counts only once its certificate has been replayed.
    """
    hunt, attempt = Hunt(left, relation, right, domain), _Attempt((left, relation, right), domain)
    first = FIRST_BUDGET if len(hunt.variables) > 1 else FIRST_BUDGET // 8
    for look, budget in ((hunt.glance, first), (hunt.pursue, FULL_BUDGET), (hunt.descend, 0)):
        try:
            if (point := look()) is not None:
                return _refuted((left, relation, right), domain, point)
        except OutOfReach as error:
            attempt.obstacle = str(error)
        if budget and (proved := attempt.run(budget)):
            return proved
    why = attempt.obstacle or f"the search found none in at most {FULL_BUDGET} steps"
    if attempt.undefined:
        return Decision("undecided", "exact", "A side is undefined on part of the domain; add an assumption.")
    if hunt.seen >= NONZERO:
        return Decision(
            "undecided", "enclosure", "The difference takes both signs, but no exact zero was found."
        )
    if hunt.may_touch and 0 not in hunt.wanted:
        return Decision("undecided", "enclosure", "The sides seem to touch, but no exact zero was found.")
    if not (hunt.agreed >= FEWEST_POINTS if hunt.variables else hunt.seen):
        return Decision("undecided", "exact", f"No proof ({why}), and too few points at which to test it.")
    where = "near the boundary, far out and at local minima" if hunt.variables else "to 100 digits"
    return Decision(
        "supported", "sampling", f"No proof ({why}), but it holds at {hunt.agreed} points, {where}."
    )


def prove_sign(expr: Expr, strict: bool, domain: Domain) -> bool:
    """Return whether a short search proves `expr` > 0, or >= 0, wherever it is defined. False means no proof."""
    try:
        claim = _claim((expr, ">" if strict else ">=", S.Zero), domain)
        goal = claim.goals()[-1]
        return Search(expr.free_symbols | domain.symbols).prove(goal, SIDE_BUDGET) is not None
    except (OutOfReach, Rejected):
        return False


def _refuted(statement: Comparison, domain: Domain, point: Point) -> Decision:
    """Refute the claim, and say so if it is proved to fail only at a closed end, or only by equality."""
    left, _, right = statement
    if (decision := by_witness(left, statement[1], right, point)) is None:
        raise OutOfReach("a point that seemed to fail could not be confirmed")
    if decision.basis == "enclosure":
        decision = replace(decision, reason="It fails at a point of the domain.")
    for reason, lesser, within in _lesser_claims(statement, domain, point, decision.basis == "exact"):
        if proved := _Attempt(lesser, within).run(SIDE_BUDGET):
            return replace(decision, reason=reason, proof=proved.proof, certificate=proved.certificate)
    return decision


def _lesser_claims(
    statement: Comparison, domain: Domain, point: Point, equal: bool
) -> Iterator[tuple[str, Comparison, Domain]]:
    left, relation, right = statement
    for name, value in point.items():
        bounds = domain.bounds(name)
        if value in (bounds.lower, bounds.upper) and bounds.lower != bounds.upper:
            rest = domain.also(name > value if value == bounds.lower else name < value)
            reason = f"It fails only at {name} = {value}, an end of its domain, and is proved on the rest."
            yield reason, statement, rest
    if equal and point and relation != "!=":
        reason = f"It fails only by equality: with {'≥' if relation == '>' else '≤'} it is proved."
        yield reason, (left, f"{relation}=", right), domain


def _claim(statement: Comparison, domain: Domain) -> Claim:
    """State the claim for the checker. A condition that it cannot read is left out, which widens it."""
    domain = domain.about(statement[0].free_symbols | statement[2].free_symbols)
    conditions = []
    for condition in domain.conditions:
        if condition.is_Relational and _is_readable(condition.lhs - condition.rhs):
            conditions.append((condition.lhs, condition.rel_op, condition.rhs))
    return Claim(statement, tuple(conditions), frozenset(name for name in domain.integers if name.is_Symbol))


def _is_readable(expr: Expr) -> bool:
    try:
        encode(expr)
    except OutOfReach:
        return False
    return True


class _Attempt:
    """The search for a proof of one claim, which can be resumed. `obstacle` says why it cannot start."""

    def __init__(self, statement: Comparison, domain: Domain) -> None:
        self.statement, self.domain = statement, domain
        self.search = Search(statement[0].free_symbols | statement[2].free_symbols | domain.symbols)
        self.obstacle = ""
        self.undefined = False

    def run(self, budget: int) -> Decision | None:
        try:
            claim = _claim(self.statement, self.domain)
            excluded = tuple(dict.fromkeys(self._poles(claim)))
            claim = replace(
                claim, conditions=(*claim.conditions, *((pole, "!=", S.Zero) for pole in excluded))
            )
            proofs: list[Proof] = []
            for goal in claim.goals():
                if (proof := self.search.prove(goal, budget)) is None:
                    self.obstacle = "a side is not shown to be defined throughout" if goal.aside else ""
                    self.undefined = goal.aside and not observed(goal.expr, goal.region) <= goal.wanted
                    return None
                proofs.append(proof)
            certificate = json.loads(json.dumps(certificate_of(claim, proofs)))
            proved = by_certificate(certificate, claim, lambda checked: (basis_of(checked), tell(checked)))
        except (OutOfReach, Rejected) as error:
            self.obstacle = str(error)
            return None
        return replace(proved, excluded=excluded)

    def _poles(self, claim: Claim) -> Iterator[Expr]:
        """Yield the analytic factors of denominators that may vanish, though not everywhere."""
        for goal in claim.goals()[:-1]:
            if goal.wanted == NONZERO and not self._holds(goal):
                for factor in factored(goal.expr)[1]:
                    part = goal_of(factor.expr, RELATIONS["!="], goal.region)
                    analytic = not part.expr.has(sympy.Abs) and all(
                        p.exp.is_Integer for p in part.expr.atoms(sympy.Pow)
                    )
                    if (
                        factor.power > 0
                        and analytic
                        and observed(part.expr, part.region) & NONZERO
                        and not self._holds(part)
                    ):
                        yield factor.expr

    def _holds(self, goal: Goal) -> bool:
        return self.search.prove(goal, self.search.steps + SIDE_BUDGET) is not None

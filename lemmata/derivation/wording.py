"""How a finding names the role of a link, and what it takes on trust."""

import sympy

from lemmata.derivation.checks import Attempt, Check
from lemmata.derivation.claims import Claim
from lemmata.derivation.notation import T, t
from lemmata.derivation.outcomes import cite
from lemmata.derivation.problem import Problem
from lemmata.inference.implied import STATIONARY
from lemmata_symbolic.models.trust import EMBEDDING, FEYNMAN_KAC, VERIFICATION
from lemmata_symbolic.notation import Expectation, Variance, function

ZERO_MEAN = "The stochastic integrals have zero mean."
_SOURCES = {"first order": "hjb", "control": "hjb", "reduced": "hjb", "jet": "ansatz", "slope": "ansatz"}


def description(claim: Claim, check: Check) -> str:
    """Return the role of a link, with what it is of: "first-order condition of (7) in pi"."""
    step, problem = check.step, claim.problem
    head = step.key[1] if step.key else None
    is_moment = head is not None and head in problem.notation.moments
    source = problem.labels.get((_SOURCES.get(step.kind, ""), None)) if not is_moment else None
    if step.kind == "solution":
        source = problem.labels.get(("slope", head))
    elif step.role in ("HJB equation", "pricing equation", "terminal condition", "value function"):
        source = problem.objective.label if problem.objective else None
    name = "" if head is None or step.kind == "jet" else getattr(head, "name", str(head).replace("**", "^"))
    if step.role == "derivative of the ansatz":
        return step.role + (f" {cite(source)}" if source else "")
    word = {"first order": "in", "loop": "of", "end": "of", "path": "of"}.get(step.kind, "for")
    sides = sympy.Tuple(claim.link.left.expr, claim.link.right.expr)
    if step.role == "moment" and sides.has(Variance, function("Std")):
        is_frontier = any(each.has(Expectation) for each in sides) and sides.has(T) and not sides.has(t)
        return "efficient frontier" if is_frontier and check.left != check.right else "variance"
    if step.role == "moment":
        return (
            f"moment {name}".strip()
            + " at T" * (step.kind == "final")
            + (f" of {cite(source)}" if source else "")
        )
    return " ".join(filter(None, (step.role, source and f"of {cite(source)}", name and f"{word} {name}")))


def trusted(problem: Problem, attempt: Attempt) -> tuple[str, ...]:
    kinds = {kind for (kind, _), _ in attempt.consulted}
    is_priced = not problem.controls
    has_moments = any(head in problem.notation.moments for (_, head), _ in attempt.consulted)
    return (
        *[(FEYNMAN_KAC if is_priced else VERIFICATION).text] * ("objective" in kinds),
        *[STATIONARY] * ("stationary" in kinds and not is_priced),
        *[ZERO_MEAN] * has_moments,
        *[EMBEDDING.text] * ("multiplier" in kinds),
    )

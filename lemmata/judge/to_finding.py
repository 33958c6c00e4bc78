"""Turn the engine's decision into a finding."""

from collections.abc import Iterable
from typing import Any

from sympy import Basic, Ne

from lemmata.findings.finding import Finding, Line, Witness
from lemmata.findings.script import mpmath_script
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.proof.decision import Counterexample, Decision


def finding_of(decision: Decision, domain: Domain, **fields: Any) -> Finding:
    """Return the finding of a decision on a domain. `fields` add to its own, or replace them."""
    own: dict[str, Any] = {
        "paper": None,
        "label": None,
        "verdict": decision.verdict,
        "basis": decision.basis,
        "reason": decision.reason,
        "witness": decision.counterexample and witness_of(decision.counterexample),
        "assumptions": written((*domain.conditions, *decision.assumed)),
        "excluded": written(Ne(expr, 0, evaluate=False) for expr in decision.excluded),
        "proof": lines_of(decision.proof),
        "certificate": decision.certificate,
        "trusted": decision.trusted,
    }
    return Finding(**(own | fields))


def witness_of(example: Counterexample) -> Witness:
    """The left value of a counterexample is the printed one."""
    at = {str(name): str(value) for name, value in sorted(example.at.items(), key=lambda item: str(item[0]))}
    return Witness(at, example.left_value, example.right_value, example.difference, mpmath_script(example))


def lines_of(steps: Iterable[Step]) -> tuple[Line, ...]:
    return tuple(Line(step.text, step.latex) for step in steps)


def written(exprs: Iterable[Basic]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(write, exprs)))

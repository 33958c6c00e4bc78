"""What was found of one link, and whether a paper may be accused of it."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

from sympy import Expr, Symbol

from lemmata.derivation.checks import Check
from lemmata.derivation.edits import Edit, Link
from lemmata.derivation.lines import Line
from lemmata.derivation.problem import Printed, Problem
from lemmata.findings.finding import Finding, Repair

SLIGHT = 1.5  # the cost of a sign, a number or a letter
COSTLIEST = 3.6  # and of a term that is put in
ENOUGH = 3  # displays that agree with a model, for a slip that no edit mends
FARTHEST = 6  # displays since the last one that belonged to the problem
ONE_BY_ONE = "It holds where every vector and matrix is 1×1, which is all that is checked of them."
Grounds = Literal["nothing", "dynamics", "problem", "vectors"]  # the least sure thing that a link was held to
_ONCE = (
    "HJB equation",
    "pricing equation",
    "reduced equation",
    "terminal condition",
    "generator",
    "value function",
)
_VAGUE = ("consequence", "multiplier", "start value", "wealth equation", "generator", "terminal condition")


@dataclass(frozen=True)
class Slip:
    """The evidence on a link that differs from what the model and the print before it give.

    `foreign` are its letters that the model does not have, and `distance` counts the displays since the last that
    belonged to its problem. `is_determined` says that all it speaks of was derived, and that it names the
    optimum as the problem does.
    """

    role: str
    size: int
    edit: Edit | None = None
    foreign: frozenset[str] = frozenset()
    distance: int = 0
    is_determined: bool = False
    is_repeated: bool = False  # the same result has been printed already
    grounds: Grounds = "dynamics"
    explains: str = (
        ""  # of a given formula: the later ones that fail as it stands, and hold once it is mended
    )

    @property
    def is_mended(self) -> bool:
        """Whether one edit, small beside the formula, makes it true."""
        if self.edit is None or self.edit.candidate.cost > COSTLIEST:
            return False
        return abs(self.edit.link.size - self.size) <= max(4, self.size // 4)

    def confirmations_needed(self, line: Line, problem: Problem) -> int | None:
        """Return how many other displays must agree with the model before it is reported, or None for never."""
        cues = line.cues
        if self.explains:
            return 0
        if line.stated == "claim":
            return 0 if self.is_mended or (self.is_determined and not self.foreign) else None
        if cues.denied or cues.approximate or cues.hypothesis or cues.guess or self.distance > FARTHEST:
            return None
        if self.grounds == "nothing" or any(problem.notation.counts[name] > 1 for name in self.foreign):
            return None
        if self.edit and self.is_mended:
            cost = self.edit.candidate.cost
            is_variant = cues.special or self.foreign or (self.is_repeated and self.role in _ONCE)
            if is_variant or (cues.posed and self.is_repeated):
                return ENOUGH if cost <= SLIGHT and self.size > 5 else None
            is_plain = self.grounds == "dynamics" and cost <= SLIGHT and self.size > 7
            return 0 if is_plain else 2 if self.grounds == "vectors" or cost > SLIGHT else 1
        is_vague = self.role in _VAGUE and not (self.role == "multiplier" and self.size > 12)
        is_offered = not (cues.special or cues.posed or (self.is_repeated and self.role in _ONCE))
        return (
            ENOUGH
            if self.is_determined and is_offered and not (is_vague or self.foreign) and self.size > 3
            else None
        )


@dataclass(frozen=True)
class Given:
    """A definition or an SDE that a slip may lie in. `put` brings its atoms into the model's terms, as they were."""

    head: Symbol
    value: Expr | Printed
    link: Link
    put: Callable[[Expr], Expr]


@dataclass(frozen=True)
class Suspicion:
    """A formula would hold where `gap` vanishes, if `unknown` stood for the definition, or the drift, of `head`."""

    head: Expr
    unknown: Symbol
    gap: Expr


@dataclass(eq=False)
class Outcome:
    """`finding` is the judge's. A link that it refutes has a `slip` of its own, or follows from the `roots`."""

    line: Line
    printed: str
    role: str
    finding: Finding
    problem: Problem
    description: str = ""  # the role, with what it is of
    slip: Slip | None = None
    roots: tuple["Outcome", ...] = ()
    relative: Finding | None = None  # its proof from the formulas that it follows from
    given: Given | None = None
    check: Check | None = None
    suspicions: tuple[Suspicion, ...] = ()
    is_telling: bool = True  # it says more than a scan of the link alone would

    @property
    def is_accused(self) -> bool:
        if self.slip is None:
            return any(root.is_accused for root in self.roots)
        needed = self.slip.confirmations_needed(self.line, self.problem)
        agreeing = self.problem.confirmed - {(self.line.label, self.printed)}
        mended = self.given.value if self.given else None
        count = mended.upheld if isinstance(mended, Printed) else len(agreeing)
        return needed is not None and count >= needed and self.finding.verdict == "refuted"

    def settled(self) -> Finding:
        """Return its finding, once the whole paper has been seen. It is a suspect, unless an audit states its model."""
        finding = replace(self.finding, printed=self.printed, role=self.description or self.role)
        if self.slip is None and not self.roots:
            needs = tuple(f"--assume {shlex.quote(each)}" for each in finding.needs)
            return replace(finding, needs=needs)
        verdict = "refuted" if self.line.stated else "suspect"
        if not self.is_accused:
            reason = f"It is not the {finding.role} that the inferred model gives, and is taken as printed."
            unsure = Finding(None, None, "undecided", "", reason=reason)
            return replace(self.relative or unsure, printed=self.printed, role=finding.role)
        if self.slip is None:
            labels = tuple(dict.fromkeys(root.line.label for root in self.roots if root.is_accused))
            reason = f"It follows from the slip in {listed(labels)}."
            return replace(finding, verdict=verdict, root=False, inherits=labels, reason=reason)
        finding = replace(finding, verdict=verdict, root=True)
        if self.slip.edit is None or not (self.slip.is_mended or self.slip.explains):
            return replace(
                finding, reason=f"It is not the {finding.role} that follows from {listed(finding.using)}."
            )
        edit = self.slip.edit.candidate
        repair = Repair(edit.before, edit.after, edit.printed_span, edit.corrected_span, edit.edits)
        reason = (
            f"With one edit it is the {finding.role}"
            + f" that follows from {listed(finding.using)}" * bool(finding.using)
        )
        if self.slip.explains:
            reason = f"As it stands {self.slip.explains} fail, and with one edit of it they hold"
        return replace(finding, correction=edit.text, repair=repair, reason=f"{reason}.")


def cite(label: str) -> str:
    return label if label.startswith(("$", "line ", "--")) else f"({label})"


def listed(labels: Iterable[str]) -> str:
    *first, last = [*map(cite, dict.fromkeys(labels))] or ["the model"]
    return f"{', '.join(first)} and {last}" if first else last

"""A paper's model and its derivation, stated in the paper's own LaTeX. The engine derives all the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from lemmata.audits.entry import Entry, Options
from lemmata.derivation import blame
from lemmata.derivation.follower import Follower
from lemmata.derivation.lines import GIVEN_ROLES, Line
from lemmata.derivation.steps import ROLES
from lemmata.findings.finding import Finding
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError

_SENSES = {"minimize": 1, "maximize": -1}


@dataclass(frozen=True)
class Followed:
    """One formula of a model. `lines` are all that the audit states of it, before this one and after."""

    paper: str
    label: str
    part: str | None
    printed: str
    lines: list[Line]
    controls: tuple[str, ...]
    index: int
    context: Paper = Paper()  # noqa: RUF009
    numerical: bool = False

    def judge(self, options: Options) -> Sequence[Finding]:
        found = findings_of(_followed(tuple(self.lines), self.controls), self.index)
        parts = [
            ", ".join(filter(None, (self.part, f"link {n}" * (len(found) > 1))))
            for n in range(1, len(found) + 1)
        ]
        return [
            replace(each, paper=self.paper, label=self.label, part=part or None)
            for each, part in zip(found, parts, strict=True)
        ]


@lru_cache(maxsize=4)
def _followed(lines: tuple[Line, ...], controls: tuple[str, ...]) -> Follower:
    return blame.follow(lines, controls)


def findings_of(follower: Follower, index: int) -> list[Finding]:
    """Return a finding for each link of a line. One that plays another role than is stated is not judged."""
    line = follower.lines[index]
    outcomes = [each for each in follower.model.outcomes if each.line == line]
    found = [replace(each.settled(), needs=()) for each in outcomes]
    role = "objective" if line.role in _SENSES else line.role
    if outcomes and role and role not in {each.role for each in outcomes}:
        reason = f"The audit calls it the {role}, but it reads as the {outcomes[0].description}."
        return [Finding(None, None, "undecided", line.latex, reason=reason)]
    why = follower.skipped.get(line) or "It speaks of nothing that the model has."
    is_whole = any(each.printed == line.latex for each in outcomes)
    left = [
        text
        for text in follower.links.get(line, ())
        if not is_whole and all(each.printed != text for each in outcomes)
    ]
    verdict = "undecided" if line in follower.links else "unread"
    return found + [
        Finding(None, None, verdict, text, reason=why) for text in left or [line.latex] * (not found)
    ]


class Model:
    """The model of an audit, from `Audit.model`. Formulas take effect in order, and need no declarations."""

    def __init__(
        self,
        name: str,
        add: Callable[[Entry], None],
        text: Callable[[str, str], str],
        controls: Sequence[str],
    ) -> None:
        self._name, self._add, self._text, self._controls = name, add, text, tuple(controls)
        self._lines: list[Line] = []

    def assume(self, *conditions: str) -> None:
        r"""Give ranges to the constants, as in `r"\sigma > 0"`."""
        for latex in conditions:
            self._lines.append(
                stated(self._text("a condition", latex), f"${latex}$", len(self._lines), "given", "range")
            )

    def given(self, label: str, latex: str, role: str | None = None, *, part: str | None = None) -> None:
        """State a part of the model. A result, such as a policy, that is given is taken as printed."""
        self._state(label, latex, "given", role, part)

    def claim(self, label: str, latex: str, role: str | None = None, *, part: str | None = None) -> None:
        """Claim that a formula follows from what is given. With a `role`, it must be that step."""
        self._state(label, latex, "claim", role, part)

    def _state(self, label: str, latex: str, how: str, role: str | None, part: str | None) -> None:
        roles = [*GIVEN_ROLES, *ROLES] if how == "given" else [*ROLES, "ansatz"]
        if role is not None and role not in roles:
            raise InputError(
                f"{role!r} is no role for `{how}`: the roles are {', '.join(dict.fromkeys(roles))}"
            )
        index = len(self._lines)
        self._lines.append(
            stated(self._text("the formula", latex), self._text("a label", label), index, how, role)
        )
        self._add(Followed(self._name, label, part, latex, self._lines, self._controls, index))


def stated(latex: str, label: str, index: int, how: str, role: str | None) -> Line:
    """Return the line of a formula that an audit gives or claims."""
    return Line(
        latex,
        label,
        index,
        sense=_SENSES.get(role or "", 0),
        stated="given" if how == "given" else "claim",
        role=role,
    )

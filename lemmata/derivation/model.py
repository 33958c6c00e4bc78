"""All that has been inferred of a paper so far: its notation, its problems, and what was found of its formulas."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Expr, Symbol

from lemmata.derivation.lines import Line
from lemmata.derivation.notation import Notation
from lemmata.derivation.objectives import Objective
from lemmata.derivation.outcomes import Outcome
from lemmata.derivation.problem import Market, Printed, Problem
from lemmata.findings.finding import Finding
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.notation import symbol

MOST_PROBLEMS = 8


class Model:
    """`problem` is the one in hand, and the last of `problems`. `stated` holds what the paper's model is said to be."""

    def __init__(self, lines: Sequence[Line], controls: Sequence[str] = ()) -> None:
        self.notation = Notation(lines, controls)
        self.market = Market(self.notation)
        self.problems = [Problem(self.market, {})]
        self.outcomes: list[Outcome] = []
        self.stated: list[tuple[str, Any, Line]] = []
        self.dynamics: dict[Symbol, Printed] = {}
        self.objective: tuple[Objective, Line, Expr | None] | None = (
            None  # as printed, with its value function
        )
        self.aversion: Expr | None = None

    @property
    def problem(self) -> Problem:
        return self.problems[-1]

    def add(self, outcome: Outcome) -> Outcome:
        self.outcomes.append(outcome)
        return outcome

    def given(self, line: Line, printed: str, role: str, what: str, value: Any = None) -> Outcome:
        """Record a formula that states a part of the model, and so claims nothing."""
        if value is not None:
            self.stated.append((role, value, line))
        finding = Finding(None, None, "definition", "", reason=f"It is taken as the {what}.")
        return self.add(Outcome(line, printed, role, finding, self.problem, what))

    def start(self, problem: Problem) -> None:
        """Go on to another problem. One for which nothing has been printed is forgotten."""
        old = self.problem
        if old.objective is None:
            problem.meanings += [each for each in old.meanings if each not in problem.meanings]
        is_used = old.objective is not None and (old.labels or old.printed)
        self.problems = [*self.problems[: None if is_used else -1], problem][-MOST_PROBLEMS:]

    def pose(self, display: int) -> None:
        """Start the problem of the latest objective and dynamics, under the definitions in force."""
        value = self.problem.value if self.problem.names and self.objective is None else None
        problems = [Problem(self.market, self.dynamics, None, value, display)]
        if self.objective is not None:
            objective, line, value = self.objective
            with suppress(InputError, OutOfReach):
                forms = objective.resolved(self.notation).forms()
                problems = [
                    Problem(self.market, self.dynamics, Printed(each, line.label), value, display)
                    for each in forms
                ]
        for problem in problems:
            problem.aversion, problem.variants = (
                self.aversion,
                [each for each in problems if each is not problem],
            )
        self.start(problems[0])
        self.notation.forget_functions()

    def name_the_value(self, value: Expr) -> None:
        """Take a function for the value function of the problem in hand, or else of one with its states."""
        problem = self.problem
        if value.args == problem.value.args and problem.names:
            for each in (problem, *problem.variants):
                each.names.add(value.name)
            return
        named = [each.like(value=value) for each in (problem, *problem.variants)]
        for each in named:
            each.variants = [other for other in named if other is not each]
        if not problem.names and not problem.printed:
            named[0].marks, named[0].confirmed, named[0].labels = (
                problem.marks,
                problem.confirmed,
                problem.labels,
            )
            self.problems.pop()
            self.problems.append(named[0])
        else:
            self.start(named[0])

    def candidates(self, marks: set[str], is_value: bool = False) -> list[Problem]:
        """Return the problems that a formula may belong to, the likeliest first."""
        problem = self.problem
        own = [problem, *(problem.variants if len(problem.confirmed) < 3 else ())]
        earlier = self.problems[-2::-1]
        marked = [each for each in earlier if marks & each.marks][:1]
        if is_value:
            return [*own, *earlier]
        if not (marked or problem.labels):  # its objective may have been mentioned in passing
            return [*own, *earlier[:1]]
        if marks & problem.marks or not marked:
            return own
        return [*marked, *own] if problem.marks else [*own, *marked]

    def owner(self, mark: str) -> Problem | None:
        return next((each for each in reversed(self.problems) if mark in each.marks), None)

    def steer_by(self, names: set[str], display: int) -> None:
        """A formula in the controls of earlier dynamics, and none of the present ones, goes back to those."""
        controls = set(map(symbol, names & self.notation.controls))
        if controls and not self.problem.labels and not controls & {*self.problem.controls}:
            earlier = next((each for each in reversed(self.problems) if controls <= {*each.controls}), None)
            if earlier is not None:
                self.dynamics = dict(earlier.dynamics)
                self.pose(display)

    def may_replace(self, other: Problem, first: Any) -> bool:
        """Whether a formula that holds in another problem is of that one, and not a slip in the first."""
        problem = first.claim.problem
        return (
            not first.differs
            or other in problem.variants
            or first.check.step.role == "value function"
            or other is self.problem
        )

    def resume(self, problem: Problem) -> None:
        old = self.problem
        if problem in old.variants:
            problem.printed.update((key, each) for key, each in old.printed.items() if key[0] == "ansatz")
            problem.labels, problem.marks, problem.variants = old.labels, old.marks, []
            problem.confirmed |= old.confirmed
            self.problems[-1] = problem
        elif problem is not old:
            self.problems = [*(each for each in self.problems if each is not problem), problem]

    def refresh(self) -> None:
        """Write the dynamics in the processes that are known now: v(t) may have turned out to be a state."""
        for x, printed in self.dynamics.items():
            moves = printed.value
            parts = [self.notation.resolve(part) for part in moves.parts]
            if parts != list(moves.parts):
                new = replace(moves, drift=parts[0], shocks=dict(zip(moves.shocks, parts[1:], strict=True)))
                printed.value = new
                self.problem.derived.clear()
            if any(
                u.name in self.notation.controls | self.notation.steered
                for part in parts
                for u in part.free_symbols
            ):
                self.notation.steered.add(x.name)

"""Take in a printed form of the value function, and find the problem that it is of."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Derivative, Expr
from sympy.core.function import AppliedUndef

from lemmata.derivation.checks import Check
from lemmata.derivation.edits import Link
from lemmata.derivation.heads import heads_of
from lemmata.derivation.levels import Level
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import names_in, t
from lemmata.derivation.outcomes import listed
from lemmata.derivation.problem import Printed, Problem
from lemmata.derivation.steps import Step
from lemmata.derivation.world import World
from lemmata.findings.finding import Finding
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.models.trust import VERIFICATION
from lemmata_symbolic.notation import Infimum, Supremum, symbol

SECONDS_TO_MATCH = 6.0


class Ansatz:
    def __init__(self, model: Model) -> None:
        self.model, self.notation = model, model.notation

    def take(self, line: Line, link: Link, later: Sequence[tuple[int, Line]]) -> list[int] | None:
        """Take in an ansatz. With no unknown function in it, it is a claim."""
        model, notation = self.model, self.notation
        value = notation.resolve(link.left.expr, map(symbol, notation.derived))
        is_named = any(value.name in each.names for each in model.problems)
        if not is_named and model.problem.names and model.problem.objective and not line.cues.guess:
            return None
        if link.right.expr.has(Infimum, Supremum, Derivative) or not model.dynamics:
            return None
        candidates = model.candidates(set(), is_value=True)
        candidates = [
            each for each in candidates if each.value.args == value.args and each.stated
        ] or candidates[:1]
        body = candidates[0].read(link.right.expr)
        known = names_in(
            sympy.Tuple(*(part for each in model.dynamics.values() for part in each.value.parts))
        )
        known |= {
            name for each in candidates if each.stated for name in names_in(sympy.Tuple(*each.stated.parts))
        }
        unknowns = [
            y
            for y in sorted(body.atoms(AppliedUndef), key=str)
            if y.name not in known and set(y.args) <= {t, *value.args}
        ]
        if body.has(value.func) or any(call in notation.moments for call in body.atoms(AppliedUndef)):
            return None
        problem = model.problem
        is_restated = (
            unknowns and set(unknowns) <= set(problem.unknowns) and not line.cues.guess and not line.explains
        )
        is_restated = is_restated and not any(
            each.explains and heads_of(each.latex) & names_in(body) for _, each in later
        )
        has_constants = not unknowns and line.cues.guess and bool(names_in(body) - problem.letters)
        if (not unknowns or is_restated) and not has_constants and line.role != "ansatz":
            self._name_in(candidates, value)
            return None
        fitting = next(
            (each for each in candidates if self._derives(each, value, (body, unknowns), "ends")), None
        )
        is_open = unknowns and not (fitting and self._derives(fitting, value, (body, unknowns), "slopes"))
        if is_open and (taken := self._closed_forms(unknowns, later, candidates)):
            self._name_in(candidates, value)
            return taken
        model.resume(fitting or candidates[0])
        if value.name not in model.problem.names or value.args != model.problem.value.args:
            model.name_the_value(value)
        for each in (model.problem, *model.problem.variants):
            each.start_ansatz(Printed((each.read(link.right.expr), unknowns), line.label), line.display)
        notation.remember(body)
        outcome = model.given(line, link.text, "ansatz", "ansatz")
        outcome.finding = (self._closing(line, link, unknowns) if fitting else None) or outcome.finding
        return []

    def _closing(self, line: Line, link: Link, unknowns: Sequence[Expr]) -> Finding | None:
        """Return the proof that an ansatz solves the problem in hand, once its functions solve their ODEs."""
        problem = self.model.problem
        step = Step("value function", (Level.RATES,), ("ansatz", None), problem.value)
        check = Check(problem, step, problem.value, problem.read(link.right.expr))
        attempt = check.at("open", Level.RATES, is_substituted=True)
        if attempt.outcome != "agrees" or any(each.has_vectors for each in attempt.sources):
            return None
        if (finding := check.judged(attempt)).verdict != "proved":
            return None
        using = tuple(dict.fromkeys(each.label for each in attempt.sources if each.label != line.label))
        names = ", ".join(y.name for y in unknowns)
        reason = f"It is an ansatz that closes: with an ODE for each of {names}, it solves the problem of"
        return replace(
            finding, reason=f"{reason} {listed(using)}.", using=using, trusted=(VERIFICATION.text,)
        )

    def _name_in(self, problems: Sequence[Problem], value: Expr) -> None:
        for problem in problems:
            if value.args == problem.value.args:
                problem.names.add(value.name)

    def _derives(self, problem: Problem, value: Expr, ansatz: tuple[Expr, list[Expr]], kind: str) -> bool:
        world = World(problem, "open")
        with suppress(InputError, OutOfReach, Overdue), deadline(SECONDS_TO_MATCH):
            if value.args == problem.value.args:
                return bool(world.ends_of(*ansatz) if kind == "ends" else world.slopes_of(*ansatz))
        return False

    def _closed_forms(
        self, unknowns: Sequence[Expr], later: Sequence[tuple[int, Line]], problems: Sequence[Problem]
    ) -> list[int]:
        """Where the equations leave the functions of an ansatz open, those printed after it make it a claim."""
        found: dict[Expr, tuple[int, Line, Link, Expr]] = {}
        self.notation.remember(*unknowns)
        for place, line in later:
            with suppress(InputError, OutOfReach):
                link = Link.of(line.latex, self.notation.scope())
                if link.left.expr in unknowns and not link.right.expr.has(Derivative):
                    found.setdefault(
                        link.left.expr, (place, line, link, self.notation.resolve(link.right.expr))
                    )
        if len(found) < len(unknowns):
            return []
        for y, (_, line, link, body) in found.items():
            for problem in problems:
                problem.trial_meanings[y] = Meaning.general(y, body)
            self.model.given(line, link.text, "definition", f"definition of {y.name}")
        return [place for place, *_ in found.values()]

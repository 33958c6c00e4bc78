"""Take in what a paper states and does not derive: definitions, start values and ranges."""

import re
from collections.abc import Sequence

import sympy
from sympy import Derivative, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.ansatz import Ansatz
from lemmata.derivation.claims import Claim
from lemmata.derivation.criteria import MEAN
from lemmata.derivation.edits import Link
from lemmata.derivation.heads import heads_of
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import T, names_in, t, tau
from lemmata.derivation.outcomes import Given
from lemmata.derivation.problem import Printed
from lemmata.derivation.steps import solved_for
from lemmata.derivation.trials import Trial
from lemmata.derivation.world import World
from lemmata.inference.statements import ranges_of
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.latex.parser.model_letters import uses
from lemmata_symbolic.latex.parser.model_names import GENERATOR
from lemmata_symbolic.latex.parser.reader import PartialChain
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import function, symbol

MOST_RANGES = 60
_TRANSPOSED = re.compile(r"\\(?:top|intercal)|(?<!_.)(?<!_\{.\})(?<!int)\^\{?T\}?\s*[A-Z]")
_AT_THE_END = re.compile(
    r"\\lim_\{?\s*t\s*\\[a-z]+\s*T|(?<![A-Za-z])[xXqQ](?:_\{?T\}?|\(T\))\s*=\s*0(?![.\d]\d)"
)
_WORD = re.compile(r"(?<![\\A-Za-z])(?<!\w\{)[A-Z]?[a-z]{4}")


class Givens:
    def __init__(self, model: Model) -> None:
        self.model, self.notation = model, model.notation

    def notice(self, line: Line) -> None:
        """Take in the functions and controls of a formula. An ansatz may reuse the letter of a price."""
        model, notation = self.model, self.notation
        before = notation.processes
        model.market.is_tied |= bool(_AT_THE_END.search(line.latex))
        if line.is_inline and not (heads_of(line.latex) or line.sense or "\\" in line.latex):
            return
        if MEAN.search(line.latex) and _TRANSPOSED.search(line.latex) and not notation.vectors:
            notation.vectors = True
            for printed in model.dynamics.values():
                printed.has_vectors = True
        notation.notice(line.latex)
        if model.objective and not line.is_inline:
            notation.notice_arguments(line.latex)
        if self.is_of_the_value(line) and "E" not in line.latex:
            own = notation.functions[uses(line.latex)[0].name.plain()].args
            for x in (symbol(use.name.plain()) for use in uses(line.latex) if use.arguments):
                if (x in model.dynamics and x not in own) or (
                    x.name in notation.controls and x not in model.problem.controls
                ):
                    notation.claim(x.name)
                    for table in (model.dynamics, *(problem.dynamics for problem in model.problems)):
                        table.pop(x, None)
        if notation.processes != before:
            model.refresh()

    def is_of_the_value(self, line: Line) -> bool:
        """Whether a formula gives a function of time and the states."""
        name = next((use.name.plain() for use in uses(line.latex)), "")
        declared = self.notation.functions.get(name)
        return name in heads_of(line.latex) and declared is not None and self._is_field(declared)

    def _is_field(self, call: Expr) -> bool:
        moving = self.notation.moving
        names = {str(x) for x in call.args}
        is_timed = bool(names & {"t", "tau"}) or any(call.name in each.names for each in self.model.problems)
        return (
            isinstance(call, AppliedUndef)
            and is_timed
            and bool(names & moving)
            and names <= {*moving, "t", "tau"}
        )

    def ranges(self, line: Line, chain: PartialChain) -> None:
        if line.is_case or not (line.is_inline or line.stated == "given" or line.cues.posed):
            return
        for condition in ranges_of(chain):
            if not names_in(condition) & self.notation.processes:
                sides = [self.notation.resolve(side) for side in condition.args]
                self.model.market.ranges = [
                    *self.model.market.ranges[-MOST_RANGES:],
                    condition.func(*sides, evaluate=False),
                ]
                self.model.stated.append(("range", condition, line))

    def equation(self, line: Line, link: Link, later: Sequence[tuple[int, Line]]) -> list[int] | None:
        """Take in an equation that gives a name its meaning, or else return None.

        The list holds the later lines that were taken with it. If there are any, it is a claim as well.
        """
        left, notation = link.left.expr, self.notation
        if line.is_inline and _WORD.search(link.text):
            return None
        if (
            left.is_Pow
            and left.exp == 2
            and left.base.is_Symbol
            and left.base.name not in {*notation.processes, *notation.definitions}
        ):
            root = sympy.sqrt(notation.resolve(link.right.expr))
            if self._is_constant(left.base.name):
                return self._case(line, link, Meaning(left.base, root), is_notation=False)
            return self._definition(line, link, left.base, root)
        if (
            not isinstance(left, Symbol | AppliedUndef)
            or form_of(left)
            or left.name in ("t", GENERATOR, "Std")
        ):
            return None
        if left.args == (0,) and (
            left.name in notation.states or (left.name in notation.derived and line.is_inline)
        ):
            return self._start(line, link, left.name)
        if (
            (line.is_inline or line.role == "start value")
            and (left.args == (0,) or re.fullmatch("[A-Z]_0", left.name))
            and left.name not in notation.functions
            and not link.right.expr.is_number
        ):
            return self._start(line, link, left.name.removesuffix("_0"))  # of a process whose SDE is to come
        if not all(x.is_Symbol for x in left.args) or len(set(left.args)) < len(left.args) or T in left.args:
            return None
        if (
            left.name in notation.states | notation.controls | notation.noises
            or left.name in notation.aliases
        ):
            return None
        if left == tau and link.right.expr == T - t:
            notation.is_backward = True
            self.model.given(line, link.text, "definition", "definition of the time that is left")
            return []
        is_value = any(left.name in each.names for each in self.model.problems)
        if (
            self._is_field(left)
            and left.name not in notation.definitions
            and (is_value or not line.is_inline)
        ):
            taken = Ansatz(self.model).take(line, link, later)
            if taken is not None or any(left.name in each.names for each in self.model.problems):
                return taken
        if line.stated == "claim" and (left.name in notation.definitions or self._is_constant(left.name)):
            return None
        return self._name(line, link)

    def _start(self, line: Line, link: Link, name: str) -> list[int] | None:
        x, starts = symbol(name), self.model.market.starts
        value = self.notation.resolve(link.right.expr)
        if link.marks or value.has(t) or (line.is_inline and x in starts and value.is_number):
            return None
        if name in self.notation.derived:
            if (beneath := self._start_beneath(x, value)) is None or beneath[0] in starts:
                return None
            x, value = beneath
        if x not in starts or starts[x].value != value:
            starts[x] = Printed(value, line.label)
        self.notation.remember(value)
        self.model.given(line, link.text, "start value", f"start value of {x}", (x, value))
        return []

    def _start_beneath(self, z: Symbol, value: Expr) -> tuple[Symbol, Expr] | None:
        """Return the one state that a process is defined from, and the start that gives the process this one."""
        body = self.notation.resolve(z)
        states = World(self.model.problem).moving(body)
        start = solved_for(value_at(body, t, S.Zero), value, states[0]) if len(states) == 1 else None
        return None if start is None else (states[0], start)

    def _name(self, line: Line, link: Link) -> list[int] | None:
        head, notation, problem = link.left.expr, self.notation, self.model.problem
        is_posed = (
            line.stated == "given"
            or line.cues.posed
            or line.explains
            or bool(re.search(r":\s*=|equiv|coloneq|triangleq", link.text))
        )
        try:
            body = notation.resolve(link.right.expr)
        except OutOfReach:
            if head.name in notation.definitions and is_posed:
                notation.claim(head.name)
            raise
        meant, world = problem.read(head), World(problem)
        is_free = not (
            world.moving(body) and not set(world.moving(body)) <= set(map(symbol, notation.noises))
        )
        has_moments = any(call in notation.moments for call in body.atoms(AppliedUndef))
        if any(y.name == head.name for y in problem.unknowns) or (
            problem.multiplier is not None
            and meant.has(problem.multiplier)
            and not meant.has(*problem.states)
        ):
            return (
                None
                if line.stated != "given" or line.role != "definition"
                else self._definition(line, link, head, body)
            )
        if head.name in notation.definitions:
            old = notation.definitions[head.name].body
            is_of_model = bool(world.moving(old) or world.unknowns_in(old) or old.has(problem.value.func))
            if (
                is_of_model
                and is_free
                and not has_moments
                and not (is_posed and not body.has(t))
                and line.stated != "given"
            ):
                return None
        if has_moments and re.search(r"bar|hat|\*", head.name) and not head.args:
            return None
        if head.is_Symbol and (body.is_number or self._is_constant(head.name)):
            return self._case(line, link, Meaning(head, body), is_posed and not body.is_number)
        if (
            body.has(problem.value)
            and body.has(Derivative)
            and names_in(body) & notation.controls
            and not line.is_inline
        ):
            claim = Claim(line, link, problem, left=function(GENERATOR)(problem.value))
            if (trial := Trial.of(claim)) and (trial.agrees or trial.differs):
                self.model.add(trial.outcome())
            notation.define(head, body, line)
            return []
        return self._definition(line, link, head, body)

    def _is_constant(self, name: str) -> bool:
        """Whether a name is one of the constants that a model of this paper is stated in."""
        model = self.model
        letters = model.problem.letters.union(*(each.own_letters for each in model.problems if each.labels))
        return name in letters - self.notation.processes - self.notation.definitions.keys()

    def _definition(self, line: Line, link: Link, head: Expr, body: Expr) -> list[int] | None:
        model, notation = self.model, self.notation
        if head.name in names_in(body):
            return None
        old = notation.definitions.get(head.name)
        if old is None or old.body != body:
            notation.define(head, body, line)
            model.market.ranges = [each for each in model.market.ranges if head not in each.free_symbols]
            if (
                model.objective
                and head.name in names_in(sympy.Tuple(*model.objective[0].parts)) - notation.derived
            ):
                model.pose(line.display)
                model.stated.append(("objective", model.objective[0].resolved(notation), model.objective[1]))
        outcome = model.given(line, link.text, "definition", f"definition of {head.name}")
        if (
            isinstance(head, Symbol)
            and head == link.left.expr
            and head.name not in notation.derived
            and not line.is_inline
        ):
            outcome.given = Given(head, body, link, notation.frozen())
        return []

    def _case(self, line: Line, link: Link, meaning: Meaning, is_notation: bool) -> list[int] | None:
        """An equation among the model's own constants is notation if it is introduced so, and else a special case."""
        problem = self.model.problem
        if meaning.body.has(meaning.head) or (meaning.head == T and not meaning.body.is_number):
            return None
        if is_notation and not link.has_vectors:
            problem.meanings = [*(each for each in problem.meanings if each.head != meaning.head), meaning]
            self.model.given(line, link.text, "definition", f"definition of {meaning.head}")
            return []
        problem.cases.append((meaning, link.text))
        return None

"""Take in what a paper states and does not derive: objectives, definitions, start values, ranges and an ansatz."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy
from sympy import Derivative, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.checks import Check
from lemmata.derivation.claims import Claim, Trial
from lemmata.derivation.edits import Link
from lemmata.derivation.levels import Level
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import T, names_in, t, tau
from lemmata.derivation.objectives import Objective, objective_of
from lemmata.derivation.outcomes import Given, listed
from lemmata.derivation.problem import Printed, Problem
from lemmata.derivation.steps import Step, solved_for
from lemmata.derivation.world import World
from lemmata.inference.cues import sense_of
from lemmata.inference.statements import ranges_of
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.model_letters import uses
from lemmata_symbolic.latex.parser.model_names import GENERATOR, untimed
from lemmata_symbolic.latex.parser.reader import PartialChain
from lemmata_symbolic.latex.vocabulary import STATISTICS
from lemmata_symbolic.models.trust import VERIFICATION
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import Infimum, Supremum, Variance, function, symbol

SECONDS_TO_MATCH = 6.0
MOST_RANGES = 60
_MEAN = re.compile(r"(?<![A-Za-z])E(?![a-z]).*(?:\\int|\(T\)|_\{?T)")
_TRANSPOSED = re.compile(r"\\(?:top|intercal)|(?<!_.)(?<!_\{.\})(?<!int)\^\{?T\}?\s*[A-Z]")
_AT_THE_END = re.compile(r"\\lim_\{?\s*t\s*\\[a-z]+\s*T|(?<![A-Za-z])[xXqQ](?:_\{?T\}?|\(T\))\s*=\s*0(?![.\d]\d)")
_WORD = re.compile(r"(?<![\\A-Za-z])(?<!\w\{)[A-Z]?[a-z]{4}")
_BEFORE_A_HEAD = re.compile(r"(?:^|[,;&]|\\q?quad|\\\\|\\text\w*\s*\{[^{}]*\}|\\begin\{\w+\})[\s&]*$")
_AFTER_A_HEAD = re.compile(r"\s*(?:\^\{?2\}?)?[\s&]*(?::\s*=|=|\\equiv|\\coloneqq|\\triangleq)")


@lru_cache(maxsize=4096)
def heads_of(latex: str) -> set[str]:
    """Return the names that the equations of a formula may define."""
    found = set()
    for use in uses(latex):
        end = use.following.end if use.arguments else use.name.end
        is_general = not any(item.text in ("T", "0") for part in use.arguments[:1] for item in part)
        if (
            use.name.stem in STATISTICS
            or use.name.primes
            or use.name.dots
            or len(use.arguments) == 1
            and len(use.arguments[0]) > 3
        ):
            continue
        if is_general and _AFTER_A_HEAD.match(latex, end) and _BEFORE_A_HEAD.search(latex[: use.name.start]):
            found |= {use.name.plain(), untimed(use.name, "t")[0].plain()}
    return found


def _is_of_an_optimum(chain: PartialChain) -> bool:
    nodes = (node for side in chain.sides if isinstance(side, Side) for node in side.tree.walk())
    return any(node.kind == "process" and node.value[1] for node in nodes)


class Givens:
    def __init__(self, model: Model) -> None:
        self.model, self.notation = model, model.notation
        self._criteria: dict[str, Objective] = {}  # the means that have a name, such as J(t, x; u)

    def notice(self, line: Line) -> None:
        """Take in the functions and controls of a formula. An ansatz may reuse the letter of a price."""
        model, notation = self.model, self.notation
        before = notation.processes
        model.market.is_tied |= bool(_AT_THE_END.search(line.latex))
        if line.is_inline and not (heads_of(line.latex) or line.sense or "\\" in line.latex):
            return
        if _MEAN.search(line.latex) and _TRANSPOSED.search(line.latex) and not notation.vectors:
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
        moving = self.notation.states | self.notation.derived
        names = {str(x) for x in call.args}
        is_timed = bool(names & {"t", "tau"}) or any(call.name in each.names for each in self.model.problems)
        return (
            isinstance(call, AppliedUndef)
            and is_timed
            and bool(names & moving)
            and names <= {*moving, "t", "tau"}
        )

    def objective(self, line: Line, chain: PartialChain) -> bool:
        """Take in a chain, if it states an objective."""
        model, sides = self.model, [side.expr for side in chain.sides if isinstance(side, Side)]
        if not sides or not model.dynamics or line.stated == "claim" or set(chain.relations) - {"=", ":="}:
            return False
        words = " ".join(re.findall(r"\\(?:text|mbox|mathrm|operatorname)\w*\s*\{([^{}]*)\}", line.latex)[:1])
        head = (
            sides[0]
            if len(sides) > 1 and isinstance(sides[0], AppliedUndef) and not form_of(sides[0])
            else None
        )
        is_alone = len(sides) == 1 or (
            len(sides) == 2 and head is not None and head.name not in self.notation.processes
        )
        sense = sense_of(words) or line.sense * is_alone
        if (
            line.is_inline
            and not (_MEAN.search(line.latex) or "Var" in line.latex)
            or _is_of_an_optimum(chain)
        ):
            return False
        for side in sides:
            objective = self._named(side) or objective_of(side, self.notation, sense)
            is_price = head is not None and len(head.args) > 1 - (
                objective is not None and objective.horizon != T
            )
            if objective is None or not (objective.sense or is_price):
                continue
            value = None
            if head is not None:
                self._criteria[head.name] = objective
                is_mean = isinstance(side, Infimum | Supremum) or not any(
                    x.name in self.notation.steered for x in model.dynamics
                )
                with suppress(InputError, OutOfReach):
                    value = (
                        self.notation.resolve(head, map(symbol, self.notation.derived)) if is_mean else None
                    )
            moving = {*self.notation.states, *self.notation.derived}
            names = {str(x) for x in value.args} if isinstance(value, AppliedUndef) else set()
            value = value if names & moving and names <= {*moving, "t"} else None
            if objective.aversion is not None:
                model.aversion, value = self.notation.resolve(objective.aversion), None
            if (
                objective.sense
                and value is None
                and head is None
                and model.objective
                and not model.problem.labels
            ):
                value = model.objective[2] if model.objective[0].parts == objective.parts else None
            model.objective = objective, line, value
            self.notation.remember(*objective.parts)
            model.pose(line.display)
            model.steer_by({u.name for u in objective.controls}, line.display)
            model.given(line, line.latex, "objective", "objective", objective)
            return True
        is_posed = sense or any(isinstance(side, Infimum | Supremum) for side in sides)
        is_recursion = any(call.name in model.problem.names for call in sides[-1].atoms(AppliedUndef))
        is_pair = any(side.has(Variance) and form_of(side) for side in sides)  # of the mean and the variance
        if (
            is_posed
            and not (line.is_inline or is_pair or is_recursion)
            and _MEAN.search(line.latex)
            and not sympy.Tuple(*sides).has(Derivative)
        ):
            model.objective = None  # it is another problem, of which nothing is known
            model.pose(line.display)
            return True
        return False

    def _named(self, side: Expr) -> Objective | None:
        """Return the objective of inf J(t, x; u), where J is a mean that was defined before."""
        if (
            not isinstance(side, Infimum | Supremum)
            or getattr(side.args[0], "name", "") not in self._criteria
        ):
            return None
        sense = 1 if isinstance(side, Infimum) else -1
        return replace(self._criteria[side.args[0].name], sense=sense, controls=side.args[1:])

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
        if left.args == (0,) and (left.name in notation.states or (left.name in notation.derived and line.is_inline)):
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
        if self._is_field(left) and left.name not in notation.definitions and (is_value or not line.is_inline):
            taken = self._value(line, link, later)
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
            x, value = self._start_beneath(x, value)
            if x is None or x in starts:
                return None
        if x not in starts or starts[x].value != value:
            starts[x] = Printed(value, line.label)
        self.notation.remember(value)
        self.model.given(line, link.text, "start value", f"start value of {x}", (x, value))
        return []

    def _start_beneath(self, z: Symbol, value: Expr) -> tuple[Symbol | None, Expr]:
        """Return the one state that a process is defined from, and the start that gives the process this one."""
        body = self.notation.resolve(z)
        states = World(self.model.problem).moving(body)
        start = solved_for(value_at(body, t, S.Zero), value, states[0]) if len(states) == 1 else None
        return (None, value) if start is None else (states[0], start)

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
            head.is_Symbol
            and head == link.left.expr
            and head.name not in notation.derived
            and not line.is_inline
        ):
            outcome.given = Given(head, body, link, notation.frozen())
        return []

    def _case(self, line: Line, link: Link, meaning: Meaning, is_notation: bool) -> list[int] | None:
        """An equation among the model's own constants is notation if it is introduced so, and else a special case."""
        problem = self.model.problem
        if meaning.body.has(meaning.head) or meaning.head == T and not meaning.body.is_number:
            return None
        if is_notation and not link.has_vectors:
            problem.meanings = [*(each for each in problem.meanings if each.head != meaning.head), meaning]
            self.model.given(line, link.text, "definition", f"definition of {meaning.head}")
            return []
        problem.cases.append((meaning, link.text))
        return None

    def _value(self, line: Line, link: Link, later: Sequence[tuple[int, Line]]) -> list[int] | None:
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
        if not (fitting and self._derives(fitting, value, (body, unknowns), "slopes")) and unknowns:
            if taken := self._closed_forms(unknowns, later, candidates):
                self._name_in(candidates, value)
                return taken
        model.resume(fitting or candidates[0])
        if value.name not in model.problem.names or value.args != model.problem.value.args:
            model.name_the_value(value)
        for each in (model.problem, *model.problem.variants):
            each.start_ansatz(Printed((each.read(link.right.expr), unknowns), line.label), line.display)
        notation.remember(body)
        problem = model.problem
        step = Step("value function", (Level.RATES,), ("ansatz", None), problem.value)
        check = Check(problem, step, problem.value, problem.read(link.right.expr))
        attempt = check.at("open", Level.RATES, is_substituted=True) if fitting else None
        outcome = model.given(line, link.text, "ansatz", "ansatz")
        if attempt and attempt.outcome == "agrees" and not any(each.has_vectors for each in attempt.sources):
            if (finding := check.judged(attempt)).verdict == "proved":
                using = tuple(
                    dict.fromkeys(each.label for each in attempt.sources if each.label != line.label)
                )
                names = ", ".join(y.name for y in unknowns)
                reason = f"It is an ansatz that closes: with an ODE for each of {names}, it solves the problem of {listed(using)}."
                outcome.finding = replace(finding, reason=reason, using=using, trusted=(VERIFICATION.text,))
        return []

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

"""Hold one equation against a world. Floats choose the level, and every verdict is the judge's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import sympy
from sympy import Dummy, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.derivation.levels import Level, opened, reduced
from lemmata.derivation.notation import T, t
from lemmata.derivation.posed import Pair, Posed
from lemmata.derivation.problem import Key, Printed, Problem, Standing, start_of
from lemmata.derivation.steps import ROLES, Step, solved_for
from lemmata.derivation.world import OVERDUE, Underivable, World, is_guessed
from lemmata.findings.finding import Finding
from lemmata.inference.screen import floats
from lemmata.judge.questions import WORST_FIRST
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import Differential, Elided, Infimum, Supremum, function
from lemmata_symbolic.theories.stochastic.increments import Increment, ito

SECONDS_TO_DERIVE = 6.0
SUBSTITUTED = ("solution", "ansatz", "path")  # results that are checked in their own equations


@dataclass(frozen=True)
class Attempt:
    """How an equation fares in a world, at the first level where it agrees, or else at the last that was reached.

    `is_complete` says that nothing more could have been put in.
    """

    worst: Standing
    outcome: Literal["agrees", "differs", "unknown"]
    level: Level = Level.GIVEN
    pairs: tuple[Pair, ...] = ()
    consulted: tuple[tuple[Key, Printed | None], ...] = ()
    is_complete: bool = True
    is_substituted: bool = False
    reason: str = ""
    is_everywhere: bool = True

    @property
    def sources(self) -> list[Printed]:
        return [*dict.fromkeys(printed for _, printed in self.consulted if printed)]


@dataclass(frozen=True)
class Check:
    """An equation in a problem's terms, and the step that it would be."""

    problem: Problem
    step: Step
    left: Expr
    right: Expr

    def attempt(self, worst: Standing) -> Attempt:
        found, seen = Attempt(worst, "unknown"), set()
        for level, is_substituted in self._plan(worst):
            tried = self.at(worst, level, is_substituted)
            if tried.outcome == "agrees" and tried.is_everywhere:
                return tried
            if found.outcome == "agrees":  # for some signs, which a higher level may settle
                continue
            if tried.outcome == "agrees":
                found = tried
            elif tried.outcome == "unknown":
                found = replace(found, is_complete=False, reason=tried.reason)
                if tried.reason == OVERDUE:  # a higher level has the same work to do
                    break
            elif level >= ROLES[self.step.role] or is_substituted:
                found = replace(found, is_complete=True) if tried.pairs in seen else tried
                seen.add(tried.pairs)
        return found

    def _plan(self, worst: Standing) -> Iterator[tuple[Level, bool]]:
        """A solution is put into its equation, unless a solution has been printed before: that spares solving it."""
        step = self.step
        is_first = (
            step.key is not None and step.kind in SUBSTITUTED and not self.problem.latest(step.key, worst)
        )
        if not is_first:
            yield from ((level, False) for level in step.levels)
        if is_first or step.kind == "ansatz":
            yield from (
                (level, True) for level in step.levels if level >= Level.RATES or len(step.levels) == 1
            )

    def at(self, worst: Standing, level: Level, is_substituted: bool = False) -> Attempt:
        world = World(self.problem, worst)
        try:
            with deadline(SECONDS_TO_DERIVE):
                sides = self._substituted(world, level) if is_substituted else self._sides(world, level)
                pairs = tuple(pair for each in sides for pair in self._reduced(world, each, level))
                seen = floats.least(self._agreement(pair) for pair in pairs)
        except (InputError, OutOfReach, Overdue) as error:
            return Attempt(worst, "unknown", level, reason=str(error) or OVERDUE)
        if seen == "never" and (reason := self._unprinted(pairs)):
            return Attempt(worst, "unknown", level, reason=reason)
        outcome: Literal["agrees", "differs"] = "differs" if seen == "never" else "agrees"
        found = Attempt(worst, outcome, level, pairs, tuple(world.consulted.items()), True, is_substituted)
        return replace(found, is_everywhere=seen == "always")

    def _unprinted(self, pairs: tuple[Pair, ...]) -> str:
        """Return why sides that differ prove nothing, if they hold something that the paper has no name for."""
        sides, problem = sympy.Tuple(*(side for pair in pairs for side in pair)), self.problem
        if any(map(is_guessed, sides.atoms(AppliedUndef))):
            return "its value function is not printed, and has no closed form"
        for x in problem.dynamics.keys() - problem.market.starts.keys():
            is_named = sympy.Tuple(self.left, self.right).has(function(x.name)(0))
            if sides.has(start_of(x)) and not (is_named or problem.notation.counts[start_of(x).name]):
                return f"no start value was found for {x}"
        return ""

    def _sides(self, world: World, level: Level) -> list[Pair]:
        if not sympy.Tuple(self.left, self.right).has(Infimum, Supremum):
            return [(self.left, self.right)]
        self._require_same_optimum(world)
        gap = opened(self.left - self.right)
        controls = [] if level == Level.HJB else [u for u in self.problem.controls if gap.has(u)]
        return [(self.left, self.right), *((S.Zero, gap.diff(u)) for u in controls)]

    def _require_same_optimum(self, world: World) -> None:
        """Each control must stand under an optimum over itself, which is a maximum where the objective's is."""
        problem, gap = self.problem, self.left - self.right
        optima = list(gap.atoms(Infimum, Supremum))
        marks = {each: Dummy() for each in optima}
        outside = gap.xreplace(marks)
        for optimum in marks:
            held = {u for u in problem.controls if optimum.args[0].xreplace(marks).has(u)}
            if optimum.args[1:] and not held <= {
                u for each in optima if each.has(optimum) for u in each.args[1:]
            }:
                raise Underivable("it does not optimise over every control that it holds")
        if outside.has(*problem.controls) or any(
            outside.diff(mark).has(*marks.values()) for mark in marks.values()
        ):
            raise Underivable("a control stands outside its optimum")
        sense = world.get("objective").sense
        if sense and problem.value.has(t) and (scale := self.scale(world)) != 0:
            for optimum, mark in marks.items():
                side = floats.value(outside.diff(mark) / scale, floats.Point(0)) * (
                    1 if isinstance(optimum, Infimum) else -1
                )
                if side * sense < 0:
                    raise Underivable(
                        f"it takes a {'minimum' if sense < 0 else 'maximum'}, and the objective does not"
                    )

    def scale(self, world: World) -> Expr:
        """Return the weight that an HJB equation gives to the derivative in time."""
        mark = Dummy()
        return (
            reduced(world, self.left - self.right, Level.GIVEN)
            .xreplace({self.problem.value.diff(t): mark})
            .diff(mark)
        )

    def _substituted(self, world: World, level: Level) -> list[Pair]:
        """Return the equation and the boundary value that a printed solution must meet."""
        step, problem = self.step, self.problem
        assert step.head is not None
        sides = [
            side.xreplace(problem.changes if step.kind == "path" else {}) for side in (self.left, self.right)
        ]
        body, head = solved_for(sides[0], sides[1], step.head), step.head
        if body is None:
            raise Underivable("it does not give one unknown")
        put = Resolver([Meaning.general(head, body)])
        if step.kind == "ansatz":
            ends = [(world.get("payoff"), value_at(body, t, T))]
            return [(S.Zero, put(world.get("reduced"))), *ends]
        if step.kind == "solution":
            when, value = world.get("end", head)
            slope = world.get("slope", head)
            rates = {
                each: body.diff(*each.variable_count)
                for each in slope.atoms(sympy.Derivative)
                if each.expr == head
            }
            return [(slope.xreplace(rates | {head: body}), body.diff(t)), (value, value_at(body, t, S(when)))]
        noises = {w: world.get("dynamics", w) for w in world.moving(body)}
        moves = world.get("loop" if level > Level.GIVEN else "dynamics", head).xreplace({head: body})
        own = ito(body, t, noises, problem.market.correlations)
        first = value_at(body, t, S.Zero).xreplace(dict.fromkeys(noises, S.Zero))
        return [*_by_differential(moves, own), (world.get("start", head), first)]

    def _reduced(self, world: World, pair: Pair, level: Level) -> list[Pair]:
        is_path = self.step.role == "path" and pair == (self.left, self.right)
        left, right = (reduced(world, side, level, is_path) for side in pair)
        if not sympy.Tuple(left, right).has(Differential):
            if left.has(Elided) or right.has(Elided):
                raise Underivable("dots stand for terms that are not printed")
            return [(left, right)]
        first, second = Increment.of(left, t), Increment.of(right, t)
        if first is None or second is None or sympy.Tuple(first.drift, second.drift).has(Elided):
            raise Underivable("it is not linear in its differentials")
        return _by_differential(first, second)

    def _agreement(self, pair: Pair) -> floats.Agreement:
        return "always" if pair[0] == pair[1] else Posed.of(self.problem, pair).agreement

    def agrees_under(self, attempt: Attempt, put: Resolver) -> bool:
        """Whether an attempt that failed agrees once some constants have their values."""
        heads = [meaning.head for meaning in put.meanings]
        failing = [pair for pair in attempt.pairs if self._agreement(pair) == "never"]
        if not all(sympy.Tuple(*pair).has(*heads) for pair in failing):
            return False
        pairs = [(put(left), put(right)) for left, right in failing]
        is_finite = not sympy.Tuple(*(side for pair in pairs for side in pair)).has(S.NaN, S.ComplexInfinity)
        return is_finite and all(self._agreement(pair) == "always" for pair in pairs)

    def judged(self, attempt: Attempt) -> Finding:
        """Return the judge's finding on the part of an attempt that fares worst."""
        agrees = attempt.outcome == "agrees"
        pairs = [pair for pair in attempt.pairs if agrees or self._agreement(pair) == "never"]
        posed = [Posed.of(self.problem, pair) for pair in pairs]
        findings = [each.proof for each in posed] if agrees else [posed[0].refutation]
        worst = min(findings, key=lambda finding: WORST_FIRST.index(finding.verdict))
        merged = {
            name: tuple(dict.fromkeys(each for finding in findings for each in getattr(finding, name)))
            for name in ("assumptions", "added", "excluded")
        }
        return replace(worst, certificate=None, verified=None, root=None, sorts=(), note=None, **merged)  # type: ignore[arg-type]


def _by_differential(first: Increment, second: Increment) -> list[Pair]:
    noises = dict.fromkeys([*first.shocks, *second.shocks])
    shocks = [(first.shocks.get(w, S.Zero), second.shocks.get(w, S.Zero)) for w in noises]
    return [(first.drift, second.drift), *(pair for pair in shocks if not sympy.Tuple(*pair).has(Elided))]

"""The grounds on which an equation may hold. Each can be tried in floats, and then exactly."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from lemmata.inference.cases import Case, Fact, functions_of, lift
from lemmata.inference.screen.floats import Agreement, Point, agreement, holds, is_concrete, unknowns_of
from lemmata.inference.screen.substitution import Substitution
from lemmata.inference.screen.varieties import is_degenerate, point_on, useful_subsets
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.claims import differentiated, implied
from lemmata_symbolic.theories.calculus.evaluate import evaluate

MOST_SUBSETS = 40

Sides = tuple[Expr, Expr]


class Context:
    """A case with its bare names made functions where the context shows that they are."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.printed: Sides = (case.link.left.expr, case.link.right.expr)
        facts = (*case.premises, *(problem[0] for problem in case.problems))
        heads = [fact.left for fact in case.definitions]
        self.functions = functions_of(
            [*self.printed, *heads, *(side for f in facts for side in (f.left, f.right))]
        )
        self.sides = self.lift(self.printed)
        self.definitions, self.values, self.premises = map(
            self._lifted, (case.definitions, case.values, case.premises)
        )
        # Where a letter is the variable of a function, what it once stood for is beside the point.
        bound = _bound(self.sides)
        self.definitions = tuple(fact for fact in self.definitions if fact.left not in bound)
        self.problems = [self._lifted(problem) for problem in case.problems]
        self.own = Fact(*self.sides, "", case.display)
        self.conditions: tuple[Basic, ...] = (
            *case.when,
            *case.assumptions,
            *implied(sympy.Tuple(*self.printed)),
        )

    def lift(self, sides: Sides) -> Sides:
        return lift(sides, self.functions, self.case.explicit)

    def _lifted(self, facts: Sequence[Fact]) -> tuple[Fact, ...]:
        return tuple(fact.lifted(self.functions) for fact in facts)

    @cached_property
    def known(self) -> frozenset[str]:
        """The names of which the equations at hand speak."""
        return frozenset().union(*(fact.names for fact in (*self.premises, *self.definitions, *self.values)))

    @cached_property
    def is_fresh(self) -> bool:
        """Whether the link gives a value to a name of which nothing at hand speaks."""
        return self.own.key is not None and not self.problems and self.own.key not in self.known

    def repeated(self, sides: Sides) -> Fact | None:
        """Return the earlier equation that has just these sides."""
        earlier = (
            *self.premises,
            *self.definitions,
            *self.values,
            *(problem[0] for problem in self.problems),
        )
        return next((fact for fact in earlier if {fact.left, fact.right} == set(self.lift(sides))), None)


def _bound(sides: Sides) -> set[Basic]:
    pair = sympy.Tuple(*sides)
    head = sides[0].args if isinstance(sides[0], AppliedUndef) and Fact(*sides, "", 0).key else ()
    return {*head, *(entry.base.label for entry in pair.atoms(sympy.Indexed))}


@dataclass(frozen=True)
class Identity:
    """The sides are equal once some definitions, perhaps none, are put in."""

    context: Context
    put: Substitution

    def sides(self, printed: Sides) -> Sides:
        return self.context.lift(printed) if self.put.definitions else printed

    def values(self, printed: Sides) -> Sides:
        left, right = map(self.put, self.sides(printed))
        if derivatives := differentiated(left, right):  # indefinite integrals agree only up to a constant
            left, right = (evaluate(side, Domain()).expr for side in derivatives)
        return left, right

    def agreement(self, printed: Sides, relation: str = "=") -> Agreement:
        left, right = self.sides(printed)
        if (
            relation == "="
            and Fact(left, right, "", 0).key
            and self.put(left) == left
            and not self.put.needed([right])
        ):
            return "never"  # nothing on the right knows the name, so it need not be worked out
        return agreement(*self.values(printed), self.context.conditions, relation)

    def without(self, fact: Fact) -> "Identity":
        return replace(self, put=self.put.without(fact))

    def grounds(self, printed: Sides) -> tuple[Fact, ...]:
        return self.put.needed(self.sides(printed))


@dataclass(frozen=True)
class Solution:
    """A formula for a function satisfies a differential equation, and the conditions stated with it."""

    context: Context
    problem: tuple[Fact, ...]
    others: tuple[Fact, ...]

    def put(self, printed: Sides) -> Substitution:
        own = Fact(*self.context.lift(printed), "", 0)
        return Substitution([own, *self.others] if own.key else [], self.context.conditions)

    def checks(self, printed: Sides) -> list[tuple[Fact, Sides]]:
        """Return what must hold. A condition that only fixes a constant of a general solution need not."""
        put = self.put(printed)
        checks = [(fact, (put(fact.left), put(fact.right))) for fact in self.problem]
        constants = self.constants(printed)
        return checks[:1] + [
            (fact, sides) for fact, sides in checks[1:] if not (sides[0] - sides[1]).free_symbols & constants
        ]

    def constants(self, printed: Sides) -> set[Basic]:
        """Return the letters that the formula brings in."""
        others = Substitution(self.others)
        given = [others(side) for fact in self.problem for side in (fact.left, fact.right)]
        return others(printed[1]).free_symbols - sympy.Tuple(self.context.sides[0], *given).free_symbols

    def agreement(self, printed: Sides) -> Agreement:
        seen = {agreement(*sides, self.context.conditions) for _, sides in self.checks(printed)}
        return next(each for each in ("never", "undefined", "sometimes", "always") if each in seen)

    def grounds(self, printed: Sides) -> tuple[Fact, ...]:
        stated = [fact for fact, _ in self.checks(printed)]
        needed = self.put(printed).needed(side for fact in stated for side in (fact.left, fact.right))
        return (*stated, *(fact for fact in needed if fact.source))

    def without(self, fact: Fact) -> "Solution":
        return replace(self, others=tuple(each for each in self.others if each != fact))

    def is_closed(self) -> bool:
        """Whether the formula leaves the differential equation no unknown function that it does not name itself."""
        left = {
            call.func for call in sympy.Tuple(*self.checks(self.context.printed)[0][1]).atoms(AppliedUndef)
        }
        return left <= {call.func for call in self.context.sides[1].atoms(AppliedUndef)}


@dataclass(frozen=True)
class Step:
    """The equation holds wherever some earlier ones do."""

    context: Context
    put: Substitution
    premises: tuple[Fact, ...]

    @cached_property
    def equations(self) -> list[Sides]:
        return [(self.put(fact.left), self.put(fact.right)) for fact in self.premises]

    @cached_property
    def first(self) -> Point | None:
        return point_on(self.equations, 1) or point_on(self.equations, 2)

    @cached_property
    def second(self) -> Point | None:
        return point_on(self.equations, 3) or point_on(self.equations, 4)

    def values(self, printed: Sides) -> Sides:
        left, right = self.context.lift(printed)
        return self.put(left), self.put(right)

    def agreement(self, printed: Sides) -> Agreement:
        left, right = self.values(printed)
        seen = self.first and holds(left, "=", right, self.first)
        if seen and self.first and is_degenerate(left, right, self.first):
            return "undefined"
        if not seen:
            return "undefined" if seen is None else "never"
        return "sometimes" if self.second and holds(left, "=", right, self.second) is False else "always"

    def grounds(self, printed: Sides) -> tuple[Fact, ...]:
        sides = (
            *self.context.lift(printed),
            *(side for fact in self.premises for side in (fact.left, fact.right)),
        )
        return (*self.premises, *self.put.needed(sides))

    def without(self, fact: Fact) -> "Step":
        return replace(self, put=self.put.without(fact))


World = Identity | Solution | Step


def leanest(world: World, sides: Sides) -> World:
    """Drop the definitions without which the equation holds all the same, the oldest first."""
    defined = {*world.context.definitions, *world.context.values}
    for fact in sorted(
        (fact for fact in world.grounds(sides) if fact in defined), key=lambda fact: fact.display
    ):
        if (leaner := world.without(fact)).agreement(sides) == "always":
            world = leaner
    return world


def identities(context: Context) -> Iterator[Identity]:
    """Yield the link as it stands, then under the definitions, then under their numerical values too."""
    yield Identity(context, Substitution((), context.conditions))
    used: tuple[Fact, ...] = ()
    for facts in (context.definitions, context.definitions + context.values):
        world = Identity(context, Substitution(facts, context.conditions))
        if (needed := world.grounds(context.printed)) != used:
            used = needed
            yield world


def solutions(context: Context) -> Iterator[Solution]:
    """Yield the latest problem that a formula for a function could solve, and those that the prose cites."""
    name = context.own.key
    if name is None or not isinstance(context.sides[0], AppliedUndef):
        return
    definitions = tuple(fact for fact in context.definitions if fact.key != name)
    # A value counts only where the formula has put it in: one that keeps the letter claims more.
    fixed = tuple(fact for fact in context.values if fact.key not in context.own.names)
    latest = True
    for problem in context.problems:
        world = Solution(context, problem, definitions)
        if (latest or problem[0].source in context.case.cues.cited) and world.is_closed():
            latest = False
            yield world
            valued = replace(world, others=definitions + fixed)
            if valued.grounds(context.printed) != world.grounds(context.printed):
                yield valued


def steps(context: Context, spare: int = 0) -> Iterator[Step]:
    """Yield the sets of earlier equations that are worth trying: as printed, then under the definitions."""
    plain, defined = (
        Substitution((), context.conditions),
        Substitution(context.definitions, context.conditions),
    )
    for put in (plain, defined) if context.definitions else (plain,):
        informative = [fact for fact in context.premises if _informs(put(fact.left), put(fact.right))]
        if any(map(_is_slow, map(put, context.sides))):
            continue
        goal = frozenset().union(*(unknowns_of(put(side)) for side in context.sides))
        unknowns = [unknowns_of(put(fact.left) - put(fact.right)) for fact in informative]
        for subset, _ in zip(useful_subsets(goal, unknowns, spare), range(MOST_SUBSETS), strict=False):
            step = Step(context, put, tuple(informative[index] for index in subset))
            if put is plain or len(step.grounds(context.printed)) > len(subset):
                yield step


def _informs(left: Expr, right: Expr) -> bool:
    return not (_is_slow(left) or _is_slow(right)) and holds(left, "=", right, Point(0)) is False


def _is_slow(expr: Expr) -> bool:
    """Whether each value of it would take a numerical integral, sum or limit."""
    return any(map(is_concrete, expr.atoms(sympy.Integral, sympy.Sum, sympy.Limit)))

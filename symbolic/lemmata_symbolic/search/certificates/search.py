"""Depth-first search over moves, with a rising allowance of guesses and a budget in steps."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, tee

from sympy import Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.proof.certificate.goals import Goal, Rejected
from lemmata_symbolic.proof.certificate.regions import NONNEGATIVE, NONZERO, POSITIVE
from lemmata_symbolic.proof.certificate.replay import RULES, Proof
from lemmata_symbolic.proof.certificate.rules import open_factors
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates import changes, cover, ladders, moves, slopes
from lemmata_symbolic.search.certificates.moves import Move
from lemmata_symbolic.search.certificates.probe import observed
from lemmata_symbolic.search.certificates.zeros import size

MOST_GUESSES = 3
MOST_LEVELS = 24
NODES_PER_STEP = 20  # a large goal counts as several steps


class Spent(Exception):
    """The budget is used up."""


class Search:
    """One search, which remembers its results and can be resumed with a larger budget.

    `taken` holds the names that a change of variable must leave alone.
    """

    def __init__(self, taken: Iterable[Symbol]) -> None:
        self.taken = frozenset(taken)
        self.steps = self.budget = 0
        self.proofs: dict[Goal, Proof] = {}
        self.failed: dict[Goal, int] = {}
        self.moves: dict[tuple[Goal, bool, frozenset[Symbol]], Iterator[Move]] = {}
        self.open: list[Goal] = []
        self.names: list[Symbol] = []

    def prove(self, goal: Goal, budget: int) -> Proof | None:
        """Look for a proof until this search has taken `budget` steps in all."""
        self.budget, self.open, self.names = budget, [], []
        try:
            return next(
                filter(None, (self._prove(goal, guesses) for guesses in range(MOST_GUESSES + 1))), None
            )
        except Spent:
            return None

    def _prove(self, goal: Goal, guesses: int, factored: bool = False) -> Proof | None:
        goal = replace(goal, aside=False)
        if _is_evident(goal):
            return Proof(goal, "signs")
        if goal in self.proofs:
            return self.proofs[goal]
        if self.failed.get(goal, -1) >= guesses or goal in self.open or len(self.open) == MOST_LEVELS:
            return None
        if not goal.variables or not _is_plausible(goal):
            return None
        self.open.append(goal)
        for move in self._remembered(goal, factored):
            if move.cost <= guesses and (proof := self._try(goal, move, guesses - move.cost)):
                self.proofs[goal] = proof
                break
        else:
            self.failed[goal] = guesses
        self.open.pop()
        return self.proofs.get(goal)

    def _try(self, goal: Goal, move: Move, guesses: int) -> Proof | None:
        if self.steps > self.budget:
            raise Spent
        self.steps += 1
        try:
            goals = RULES[move.rule](goal, **move.arguments)
            if not all(_is_evident(part) or _is_plausible(part) for part in goals):
                return None
        except (Rejected, OutOfReach):
            return None
        names = self.names
        self.names = [*names, move.arguments["new"]] if move.rule == "change" else names
        proofs = []
        for part in goals:
            if not (proof := self._prove(part, guesses, move.rule == "factors")):
                break
            proofs.append(proof)
        self.names = names
        return Proof(goal, move.rule, move.arguments, tuple(proofs)) if len(proofs) == len(goals) else None

    def _remembered(self, goal: Goal, factored: bool) -> Iterator[Move]:
        """Find the moves of a goal only once, however often it is visited."""
        key = goal, factored, self.taken.union(self.names)
        if key not in self.moves:
            self.moves[key] = self._moves(*key)
        self.moves[key], copy = tee(self.moves[key])
        return copy

    def _moves(self, goal: Goal, factored: bool, taken: frozenset[Symbol]) -> Iterator[Move]:
        """Yield moves, the surest first. After one that loses nothing, no other is tried."""
        if not factored:
            yield from _safely(lambda: changes.ranked(goal, changes.for_squares(goal), taken))
        for forced in _safely(lambda: _forced(goal, factored)):
            yield forced
            return
        self.steps += size(goal.expr) // NODES_PER_STEP
        if goal.region.facts:
            yield from _safely(lambda: changes.ranked(goal, changes.for_facts(goal), taken))
        if goal.wanted not in (POSITIVE, NONNEGATIVE):
            yield from _safely(lambda: moves.splits(goal)) if goal.wanted == NONZERO else ()
            return
        yield from _safely(lambda: moves.discriminants(goal))
        if closed := moves.closed_end(goal):
            yield closed
            yield from (move for move in _safely(lambda: moves.splits(goal)) if move.rule == "first integer")
            return
        alone = len(goal.variables) == 1
        stages: list[Callable[[], Iterable[Move]]] = [
            lambda: moves.splits(goal) if len(open_factors(goal)[1]) > 1 else (),
            lambda: moves.orderings(goal),
            lambda: _climbs(goal, guess=False),
            lambda: changes.ranked(goal, chain(changes.for_pairs(goal), changes.for_atoms(goal)), taken),
            lambda: _climbs(goal, guess=True),
            lambda: _shifts(goal, taken),
            lambda: cover.coverings(goal) if alone and goal.region[goal.variables[0]].bounded else (),
            lambda: slopes.extremes(goal),
            lambda: moves.splits(goal),
            lambda: moves.comparisons(goal),
            lambda: moves.sums(goal),
            lambda: _tails(goal) if alone else (),
            lambda: slopes.monotone(goal),
        ]
        guessed = []
        for move in chain.from_iterable(map(_safely, stages)):
            if move.cost:
                guessed.append(move)
            else:
                yield move
        yield from sorted(guessed, key=lambda move: (move.cost, move.rule == "change"))


def _forced(goal: Goal, factored: bool) -> Iterator[Move]:
    move = (None if factored else moves.factoring(goal)) or moves.forced_case(goal)
    return iter([move] if move else [])


def _safely(stage: Callable[[], Iterable[Move]]) -> Iterator[Move]:
    try:
        yield from stage()
    except (Rejected, OutOfReach):
        return


def _is_evident(goal: Goal) -> bool:
    return evident(goal.expr, goal.region) <= goal.wanted


def _is_plausible(goal: Goal) -> bool:
    return observed(goal.expr, goal.region) <= goal.wanted


def _climbs(goal: Goal, guess: bool) -> Iterator[Move]:
    for variable in goal.variables:
        if ladders.fits(goal, variable):
            yield from ladders.ladders(goal, variable, guess)


def _shifts(goal: Goal, taken: frozenset[Symbol]) -> Iterator[Move]:
    """Move an irrational end to 0."""
    for variable in goal.variables:
        span = goal.region[variable]
        if span.low.is_finite and not span.low.is_Rational:
            yield changes.change(goal, variable, variable - span.low, taken)
        elif span.high.is_finite and not span.high.is_Rational and span.low != 0:
            yield changes.change(goal, variable, span.high - variable, taken)


def _tails(goal: Goal) -> Iterator[Move]:
    (variable,) = goal.variables
    span = goal.region[variable]
    if not span.bounded:
        yield from cover.tails(goal, hopeful=ladders.fits(goal, variable))

"""The smallest edit that makes a printed link what the model gives."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import sympy
from sympy import Expr, S

from lemmata.derivation.checks import SUBSTITUTED, Attempt, Check
from lemmata.derivation.levels import Level, reduced
from lemmata.derivation.posed import Posed
from lemmata.derivation.problem import Standing
from lemmata.derivation.steps import ROLES
from lemmata.derivation.world import World
from lemmata.inference.screen.floats import Point, sample, value
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.notation import Differential, Elided
from lemmata_symbolic.repair.search import Budget, Candidate, repair, rewordings
from lemmata_symbolic.search.instances import frozen

SECONDS_TO_MEND = 6.0
MOST_REWORDINGS = 80
LONGEST_REGROUPED = 200
QUICK = Budget(proofs=6, atoms=120, characters=0)
THOROUGH = Budget(proofs=6, atoms=120, characters=2000)
_LEAVES = ("name", "number", "constant", "call", "process", "applied")

Values = Callable[[Expr], list[float] | None]


@dataclass(frozen=True)
class Link:
    """One link as it is printed, with the scope that it is read in. Words beside it may qualify it."""

    text: str
    scope: Scope
    left: Side
    right: Side
    is_qualified: bool = False

    @classmethod
    def of(cls, text: str, scope: Scope) -> "Link":
        """Raise `InputError` unless the text is one equation."""
        chains = read(text, scope).chains
        if len(chains) != 1 or chains[0].relations not in (("=",), (":=",)):
            raise InputError("this is not one equation")
        return cls(text, scope, chains[0].sides[0], chains[0].sides[1])

    def within(self, latex: str, new: str) -> str:
        """Return the formula that it came from, with another link in its place."""
        loose = r"(?:\s|&|\\\\)*".join(
            re.escape(character) for character in self.text if not character.isspace()
        )
        return re.sub(loose, lambda _: new, latex, count=1)

    @property
    def nodes(self) -> list[Node]:
        return [node for side in (self.left, self.right) for node in side.tree.walk()]

    @property
    def size(self) -> int:
        """How many names and numbers it prints."""
        return _size(self.left.tree) + _size(self.right.tree)

    @property
    def twins(self) -> int:
        """How many of its terms repeat one beside them, as those of a - a do."""
        sums = (
            [self.text[slice(*term.children[0].span)].strip() for term in node.children]
            for node in self.nodes
            if node.kind == "sum"
        )
        return sum(len(terms) - len(set(terms)) for terms in sums)

    @property
    def marks(self) -> set[str]:
        return {node.value[1] for node in self.nodes if node.kind == "process"} - {""}

    @property
    def has_vectors(self) -> bool:
        return any(node.kind in ("transpose", "series") or "bold" in str(node.value) for node in self.nodes)


def _size(node: Node) -> int:
    return int(node.span[0] < node.span[1]) if node.kind in _LEAVES else sum(map(_size, node.children))


@dataclass(frozen=True)
class Edit:
    """A candidate that is proved, with the link that it makes, and how the printed link failed where it was found."""

    candidate: Candidate
    link: Link
    check: Check | None = None
    mended: Attempt | None = None
    failed: Attempt | None = None


def aimed(
    link: Link,
    measure: Values,
    sides: Iterable[tuple[Side, Sequence[float] | None]],
    accept: Callable[[Link], bool],
    budget: Budget = THOROUGH,
) -> Edit | None:
    """Return the cheapest edit that gives one of these sides its values, and that `accept` accepts."""
    targets = [(side, target) for side, target in sides if target]
    found = repair(
        link.text,
        link.scope,
        targets,
        measure,
        lambda each: _accepted(each, link, accept),
        budget,
        several=False,
    )
    return Edit(found, Link.of(found.text, link.scope)) if found else None


def _accepted(candidate: Candidate, link: Link, accept: Callable[[Link], bool]) -> bool:
    with suppress(InputError, OutOfReach):
        new = Link.of(candidate.text, link.scope)
        return new.left.expr != new.right.expr and new.twins <= link.twins and accept(new)
    return False


def points_for(posed: Posed, elided: Iterable[Expr] = ()) -> list[Point]:
    """Return a few points at which both sides are numbers. A differential under dots counts for nothing."""
    points = list(sample(posed.domain.conditions))
    for point in points:
        point.update((str(frozen(step).exprs[0]), 0.0) for step in elided)
    return [point for point in points if all(math.isfinite(value(side, point)) for side in posed.pair)][:3]


def measuring(put: Callable[[Expr], Expr], points: Sequence[Point]) -> Values:
    """Return what gives a printed atom its values, once it is `put` in the model's terms."""

    def measure(atom: Expr) -> list[float] | None:
        with suppress(InputError, OutOfReach):
            plain = frozen(put(atom).xreplace({Elided(): S.Zero})).exprs[0]
            values = [value(plain, point) for point in points]
            return values if all(map(math.isfinite, values)) else None
        return None

    return measure


def mend(
    link: Link,
    check: Check,
    check_of: Callable[[Link], Check | None],
    read_: Callable[[Expr], Expr],
    worlds: Sequence[Standing],
) -> Edit | None:
    """Search the model's own world first, and in each the lowest level first."""
    searches = [_Search(link, check, check_of, read_, worst) for worst in worlds]
    aims = [(search, failed) for search in searches for failed in search.failures()]
    aims = [*{failed.pairs: (search, failed) for search, failed in reversed(aims)}.values()][::-1]
    thorough = aims[: 2 * (len(link.text) <= LONGEST_REGROUPED)]
    with suppress(Overdue), deadline(SECONDS_TO_MEND):
        for search, failed, budget in (
            *((*aim, QUICK) for aim in aims),
            *((*aim, THOROUGH) for aim in thorough),
        ):
            if (edit := search.aimed(failed.level, budget)) and search.accepted:
                return Edit(edit.candidate, edit.link, *search.accepted, failed)
        if check.step.kind in SUBSTITUTED and searches and not aims:
            return searches[0].reworded()
    return None


@dataclass
class _Search:
    link: Link
    check: Check
    check_of: Callable[[Link], Check | None]
    read: Callable[[Expr], Expr]
    worst: Standing
    accepted: tuple[Check, Attempt] | None = None

    def failures(self) -> list[Attempt]:
        """Return how the link fails at the first level where it says something, and at the last."""
        step = self.check.step
        tried = (self.check.at(self.worst, level) for level in step.levels if level >= ROLES[step.role])
        failed = [each for each in tried if each.outcome == "differs"]
        # Of levels that leave it the same, the lowest is quickest, but an edit may bring in what a higher puts in.
        failed = [*{each.pairs: each for each in (failed if step.key is None else reversed(failed))}.values()]
        failed.sort(key=lambda each: each.level)
        has_embedding = any(each.level == Level.EMBEDDED for each in failed)
        return [*dict.fromkeys([*failed[:1], *failed[-1 - has_embedding :]])]

    def reworded(self) -> Edit | None:
        """A solution with no closed form to aim at has its signs, numbers and letters tried in turn."""
        link = self.link
        for candidate in islice(rewordings(link.text, link.right.tree, link.scope), MOST_REWORDINGS):
            if _accepted(candidate, link, self._holds) and self.accepted:
                return Edit(candidate, Link.of(candidate.text, link.scope), *self.accepted)
        return None

    def aimed(self, level: Level, budget: Budget) -> Edit | None:
        check, link, world = self.check, self.link, World(self.check.problem, self.worst)

        def put(expr: Expr) -> Expr:
            return reduced(world, self.read(expr), level, check.step.role == "path")

        terms = sympy.Add.make_args(link.right.expr)
        elided = [self.read(step) for term in terms if term.has(Elided) for step in term.atoms(Differential)]
        sides = [put(side.expr).xreplace({Elided(): S.Zero}) for side in (link.left, link.right)]
        measure = measuring(put, points_for(Posed.of(check.problem, (sides[0], sides[1])), elided))
        pairs = [(link.right, link.left), *[(link.left, link.right)] * (check.left != check.step.head)]
        return aimed(
            link, measure, ((side, measure(other.expr)) for side, other in pairs), self._holds, budget
        )

    def _holds(self, link: Link) -> bool:
        check = self.check_of(link)
        old = self.check.step
        if (
            check is None
            or (old.key and check.step.key != old.key)
            or (old.role != "consequence" and check.step.role != old.role)
        ):
            return False
        attempt = check.attempt(self.worst)
        is_proved = attempt.outcome == "agrees" and check.judged(attempt).verdict == "proved"
        self.accepted = (check, attempt) if is_proved else None
        return is_proved

"""Search for the smallest edit that gives a printed side the right value.

Values at a few points only screen the candidates. One is returned only if the caller proves it.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lemmata_numeric.evaluation.precision import precision
from lemmata_symbolic.core.statement import Side, Span
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.repair.edits import Edit, Editor
from lemmata_symbolic.repair.lexicon import Lexicon
from lemmata_symbolic.repair.splices import Splice, shown, spliced, surroundings
from lemmata_symbolic.repair.text_edits import Rewording, regroupings, reorderings, within
from lemmata_symbolic.repair.valuation import Measure, Site, Valuation, Values, as_balls

BITS = 128
_SLIGHT = 1.5
_MOST_REORDERINGS = 12
_LONGEST_REORDERED = 200


@dataclass(frozen=True)
class Budget:
    """How much one search may do: proofs asked for, atoms measured, and characters read again in a stage."""

    proofs: int = 6
    atoms: int = 400
    characters: int = 5_000


@dataclass(frozen=True)
class Candidate:
    """`text` is the whole source with the edit made. In it, `before` has become `after`.

    The spans locate those in the source and in `text`. `cost` is 1 for a sign, a little more for a
    number or a symbol, about 2 for a factor, a term or a bracket, and above 3 for several edits.
    """

    text: str
    before: str
    after: str
    printed_span: Span
    corrected_span: Span
    cost: float
    edits: int = 1


def repair(
    source: str,
    scope: Scope,
    sides: Sequence[tuple[Side, Sequence[Any]]],
    measure: Measure,
    holds: Callable[[Candidate], bool],
    budget: Budget = Budget(),
    several: bool = True,
) -> Candidate | None:
    """Return the cheapest edit of one of these sides that `holds` accepts.

    Each side comes with the values that it should have at two or more points. `measure` gives the values
    of a symbol, a call, a moment or the like at those points, as floats or balls, or None.
    With `several`, two edits, or one edit in many places, are tried last.
    """
    with precision(BITS):
        searches = [
            _Search(side.tree, as_balls(target), Valuation(source, scope, measure, len(target)), budget)
            for side, target in sides
            if isinstance(side.tree, Node) and len(target) > 1
        ]
    tried: set[str] = set()
    for stage in (
        _Search.slight,
        _Search.larger,
        _Search.inside_atoms,
        *(_Search.paired, _Search.repeated) * several,
    ):
        with precision(BITS):
            found = [
                (place, candidate) for place, search in enumerate(searches) for candidate in stage(search)
            ]
        for _, candidate in sorted(found, key=lambda pair: (pair[1].cost + pair[0] / 2, len(pair[1].text))):
            if candidate.text not in tried and len(tried) < budget.proofs:
                tried.add(candidate.text)
                if holds(candidate):
                    return candidate
    return None


def reorder(
    source: str, scope: Scope, sides: Sequence[Side], holds: Callable[[Candidate], bool]
) -> Candidate | None:
    """Return a transpose or an exchange of matrices that `holds` accepts. No values screen these."""
    trees = [side.tree for side in sides if isinstance(side.tree, Node)]
    trees = [tree for tree in trees if tree.span[1] - tree.span[0] <= _LONGEST_REORDERED]
    found = [_candidate(source, tree, *pair) for tree in trees for pair in reorderings(source, tree, scope)]
    cheapest = sorted(found, key=lambda candidate: candidate.cost)[:_MOST_REORDERINGS]
    return next((candidate for candidate in cheapest if holds(candidate)), None)


def rewordings(source: str, root: Node, scope: Scope) -> Iterator[Candidate]:
    """Yield the signs, numbers and letters of a side changed in turn, for a formula with no values to aim at."""
    for cost, splices in sorted(within(source, root, scope), key=lambda rewording: rewording[0]):
        yield _candidate(source, root, cost, splices)


def _candidate(source: str, root: Node, cost: float, splices: Sequence[Splice], edits: int = 1) -> Candidate:
    start, end = surroundings(source, root, splices)
    text = spliced(source, splices)
    moved = (start, len(text) - (len(source) - end))
    return Candidate(
        text, shown(source[start:end]), shown(text[slice(*moved)]), (start, end), moved, cost, edits
    )


class _Search:
    """The candidates for one side, in stages of rising cost."""

    def __init__(self, root: Node, target: Values, valuation: Valuation, budget: Budget) -> None:
        self.root, self.target, self.valuation, self.budget = root, target, valuation, budget
        self.source, valuation.root = valuation.source, root
        self.sites = valuation.sites(root, target) if all(value.is_finite() for value in target) else []
        self.by_length = sorted(self.sites, key=lambda site: site.node.span[1] - site.node.span[0])
        self.editor = Editor(self.source, Lexicon(valuation, self.sites))
        self.plain = [edit for site in self.sites for edit in self.editor.plain(site)]
        self.characters = 0

    def fits(self, site: Site, value: Callable[[int], Any]) -> bool:
        for point, wanted in enumerate(self.target):
            whole = site.whole(point, value(point))
            if not (whole.is_finite() and whole.overlaps(wanted)):
                return False
        return True

    @cached_property
    def fitting(self) -> list[Candidate]:
        solved = (edit for site in self.sites for edit in self.editor.solved(site))
        edits = (edit for edit in (*self.plain, *solved) if self.fits(edit.site, edit.value))
        return [_candidate(self.source, self.root, edit.cost, edit.splices()) for edit in edits]

    def slight(self) -> Iterator[Candidate]:
        yield from (candidate for candidate in self.fitting if candidate.cost <= _SLIGHT)
        if any(
            1 < candidate.cost < 1.1 for candidate in self.fitting
        ):  # a new minus: is a difference reversed?
            yield from self.regrouped(below=1.1)

    def larger(self) -> Iterator[Candidate]:
        yield from (candidate for candidate in self.fitting if candidate.cost > _SLIGHT)
        yield from self.regrouped(below=math.inf)

    def regrouped(self, below: float) -> Iterator[Candidate]:
        self.characters = 0
        for site in self.by_length:
            if not site.is_atom:
                rewordings = (pair for pair in regroupings(self.source, site.node) if pair[0] < below)
                yield from self.read_again(site, rewordings)

    def inside_atoms(self) -> Iterator[Candidate]:
        self.characters = 0
        for site in self.by_length:
            if site.is_atom and site.node.kind != "name":
                rewordings = sorted(within(self.source, site.node, self.valuation.scope), key=lambda r: r[0])
                for candidate in self.read_again(site, rewordings):
                    yield candidate
                    return

    def read_again(self, site: Site, rewordings: Iterable[Rewording], edits: int = 1) -> Iterator[Candidate]:
        for cost, splices in rewordings:
            text = spliced(self.source, splices, site.node.span)
            self.characters += len(text)
            if self.characters > self.budget.characters or self.valuation.spent > self.budget.atoms:
                return
            if self.fits(site, self.valuation.of_text(text).__getitem__):
                yield _candidate(self.source, self.root, cost, splices, edits)

    def paired(self) -> Iterator[Candidate]:
        """Two edits in different terms add their effects, so one can be looked up from the other."""
        self.characters = 0
        if not self.sites or not (gap := self.target[0] - self.sites[0].values[0]).is_finite():
            return
        effects = ((edit.site.whole(0, edit.value(0)) - self.sites[0].values[0], edit) for edit in self.plain)
        shares = sorted(
            ((float(effect / gap), edit) for effect, edit in effects if (effect / gap).is_finite()),
            key=lambda pair: pair[0],
        )
        keys = [share for share, _ in shares]
        for share, first in shares:
            slack = 1e-9 * (1 + abs(share))
            for _, second in shares[
                bisect_left(keys, 1 - share - slack) : bisect_left(keys, 1 - share + slack)
            ][:20]:
                if (
                    first.site.node.span[1] <= second.site.node.span[0]
                    and min(abs(share), abs(1 - share)) > slack
                ):
                    splices = first.splices() + second.splices()
                    yield from self.read_again(self.sites[0], [(1 + first.cost + second.cost, splices)], 2)

    def repeated(self) -> Iterator[Candidate]:
        """Make one edit wherever the same bracket is printed, since a slip is copied from term to term."""
        self.characters = 0
        groups: dict[tuple[str, str], list[Edit]] = defaultdict(list)
        for edit in self.plain:
            if edit.cost <= 1.1 and (around := _enclosing_sum(edit.site)):
                span = around.node.span
                before, after = self.source[slice(*span)], spliced(self.source, edit.splices(), span)
                groups["".join(before.split()), "".join(after.split())].append(edit)
        for edits in sorted(groups.values(), key=lambda edits: edits[0].cost):
            values = {id(edit.site.node): edit.value(0) for edit in edits}
            above = {id(site.node) for edit in edits for site in edit.site.ancestors()}
            if len(edits) > 1 and self.valuation.changed(self.root, values, above).overlaps(self.target[0]):
                splices = tuple(splice for edit in edits for splice in edit.splices())
                yield from self.read_again(self.sites[0], [(2 + edits[0].cost, splices)], len(edits))


def _enclosing_sum(site: Site) -> Site | None:
    return next((s for s in site.ancestors() if s.node.kind == "sum" and len(s.node.children) > 1), None)

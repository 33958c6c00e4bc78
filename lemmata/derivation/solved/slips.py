"""Find the slip behind a link that the solution contradicts, and say whether the document may be accused of it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from sympy import Expr, S

from lemmata.derivation.edits import MOST_REWORDINGS, Edit, Link, aimed, measuring, points_for
from lemmata.derivation.outcomes import COSTLIEST, SLIGHT, listed
from lemmata.derivation.solved.comparison import RESULTS, Comparison, Key, Printed
from lemmata.derivation.solved.meanings import Reading
from lemmata.derivation.solved.statement import Stated
from lemmata.findings.finding import Finding, Repair
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.notation import Infimum, Supremum
from lemmata_symbolic.repair.search import rewordings

Blamed = list[tuple[Key, Finding, tuple[Key, ...]]]  # each finding, with the slips that it inherits


def blamed(
    comparison: Comparison,
    stated: Stated,
    proved: Sequence[Comparison],
    earlier: Mapping[Key, Finding],
    failed: Sequence[Comparison],
) -> Blamed | None:
    """Return the findings of a slip, or None unless the evidence is enough.

    A model that was read whole, or that `proved` other results, may accuse what one small edit mends. With no
    such edit it must be read whole, and the link must be the only one of its kind, and be called optimal.
    """
    printed, role, cues = comparison.printed, comparison.role, comparison.printed.line.cues
    is_hedged = cues.denied or cues.approximate or cues.hypothesis or cues.special or cues.rough
    is_hedged = is_hedged or (cues.guess and role == "value function" and not comparison.meanings.edges)
    confirmed, is_known = len(proved), any(each.printed.head == printed.head for each in proved)
    is_hedged = is_hedged or comparison.may_be_a_step or (is_known and comparison.meanings.answer.is_bounded)
    if is_hedged or not (stated.is_whole or confirmed) or comparison.failing is None:
        return None
    refutation = replace(comparison.failing.refutation, read_as=None, verified=None, role=role)
    if refutation.verdict != "refuted":
        return None
    suspect = replace(refutation, verdict="suspect")
    for each in comparison.used:
        if (
            (root := earlier.get(each.key))
            and root.correction
            and comparison.holds_with(each, Link.of(root.correction, each.link.scope))
        ):
            return [_inherited(printed, suspect, each)]
    alike = [each for each in failed if each.printed.head == printed.head and each.role == role]
    is_first = alike[0].printed == printed and not (earlier or is_known)
    for each in (printed, *comparison.used):
        edit = _mended(comparison, each) if each.line.place is not None else None
        if edit and (edit.candidate.cost <= SLIGHT or (stated.is_whole and is_first) or confirmed > 1):
            own = edit.candidate
            repair = Repair(own.before, own.after, own.printed_span, own.corrected_span, own.edits)
            reason = f"With one edit it is the {role} that follows from {listed(stated.labels)}."
            is_root = True if each != printed or not _may_follow(comparison, earlier, failed) else None
            if each == printed:
                return [
                    (
                        printed.key,
                        replace(suspect, root=is_root, correction=own.text, repair=repair, reason=reason),
                        (),
                    )
                ]
            reason = f"As it stands {listed([printed.line.label])} fails, and with one edit of it that holds."
            root = replace(
                suspect, root=True, correction=own.text, repair=repair, reason=reason, role="definition"
            )
            return [(each.key, root, ()), _inherited(printed, suspect, each)]
    is_offered = "optimal" in printed.line.words[-300:].lower() or confirmed > 0
    if (
        stated.is_whole
        and is_first
        and len(alike) == 1
        and is_offered
        and role in RESULTS
        and printed.link.size > 3
    ):
        reason = f"It is not the {role} that follows from {listed(stated.labels)}."
        return [(printed.key, replace(suspect, root=True, reason=reason), ())]
    return None


def _inherited(printed: Printed, suspect: Finding, root: Printed) -> tuple[Key, Finding, tuple[Key, ...]]:
    reason = f"It follows from the slip in {listed([root.line.label])}."
    return printed.key, replace(suspect, root=False, reason=reason), (root.key,)


def _may_follow(comparison: Comparison, earlier: Mapping[Key, Finding], failed: Sequence[Comparison]) -> bool:
    """After a slip in an equation, a closed form may be wrong only because it solves that equation."""
    return any(
        each.printed.key in earlier and each.role not in RESULTS for each in failed if each != comparison
    )


def _mended(comparison: Comparison, printed: Printed) -> Edit | None:
    """Aim at the derived value where there is one. Otherwise try the signs, numbers and letters in turn."""
    link = printed.link

    def accepts(new: Link) -> bool:
        return comparison.holds_with(printed, new)

    if printed == comparison.printed and comparison.failing and not printed.sides.has(Infimum, Supremum):
        points = points_for(comparison.failing)
        for reading in comparison.readings[:2]:
            measure = measuring(partial(_put, comparison, reading=reading), points)
            pairs = [
                (link.right, printed.head),
                *[(link.left, link.right.expr)] * (comparison.role not in RESULTS),
            ]
            edit = aimed(link, measure, ((side, measure(other)) for side, other in pairs), accepts)
            if (
                edit
                and edit.candidate.cost <= COSTLIEST
                and abs(edit.link.size - link.size) <= max(4, link.size // 4)
            ):
                return edit
    for side in (
        link.right,
        *[link.left] * (printed == comparison.printed and comparison.role not in RESULTS),
    ):
        for candidate in islice(rewordings(link.text, side.tree, link.scope), MOST_REWORDINGS):
            with suppress(InputError, OutOfReach):
                if accepts(new := Link.of(candidate.text, link.scope)):
                    return Edit(candidate, new)
    return None


def _put(comparison: Comparison, expr: Expr, reading: Reading) -> Expr:
    return comparison.meanings.put(S(expr), reading)

"""Tell root slips from inherited ones, once all of a paper's verdicts are in."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from lemmata.findings.finding import Finding


def trace_roots(findings: Sequence[Finding], mended: Collection[int] = ()) -> tuple[Finding, ...]:
    """Settle `root` and fill in `inherits`.

    A finding arrives with `root` false if it follows from its printed inputs. That makes it inherited
    only if one of them is wrong, and a slip from sound inputs is a root whether or not the step could
    be repeated. `mended` holds the places of the definitions that an audit calls mistyped.
    """
    spoilt = {label for finding in findings if finding.verdict == "refuted" for label in finding.inherits}
    traced = [
        _cleared(finding) if place in mended and finding.label not in spoilt else finding
        for place, finding in enumerate(findings)
    ]
    wrong = {finding.label for finding in traced if finding.verdict == "refuted"}
    doubtful = {finding.label for finding in traced if finding.verdict in ("undecided", "unread")}
    for place, finding in enumerate(traced):
        if finding.verdict == "refuted" and finding.using and not wrong.intersection(finding.using):
            unsure = doubtful.intersection(finding.using) and finding.root is not True
            traced[place] = replace(finding, root=None if unsure else True)
    return tuple(
        replace(finding, inherits=_roots_of(finding, traced)) if finding.root is False else finding
        for finding in traced
    )


def _roots_of(finding: Finding, findings: Sequence[Finding]) -> tuple[str, ...]:
    reached, pending, roots = set(), list(finding.inherits or finding.using), set()
    while pending:
        label = pending.pop()
        if label in reached:
            continue
        reached.add(label)
        for source in (other for other in findings if other.label == label and other.verdict == "refuted"):
            if source.root is False:
                pending += source.inherits or source.using
            else:
                roots.add(label)
    return tuple(dict.fromkeys(other.label for other in findings if other.label in roots and other.label))


def _cleared(definition: Finding) -> Finding:
    reason = "It names a symbol. The audit offers another reading, but no formula fails for want of it."
    return Finding(
        definition.paper, definition.label, "definition", definition.printed, definition.part, reason=reason
    )

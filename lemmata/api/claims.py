"""Decide one claim that comes with no audit file."""

from collections.abc import Sequence
from typing import Any

from lemmata.api.time_limit import time_limit
from lemmata.findings.finding import Finding
from lemmata.judge.judge import judge
from lemmata.judge.questions import WORST_FIRST
from lemmata.paper.claim import Claim
from lemmata.paper.lone import paper_of, statement_of
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import SECONDS
from lemmata_numeric.evaluation.precision import precision
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.theories.existence import require_consistent


def verify(
    claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = (), *, timeout: float | None = SECONDS
) -> Finding:
    """Decide an equation or an inequality, given in LaTeX or SymPy.

    `assume` holds conditions and `where` definitions, in either form. For a chain or a system,
    the finding is that of the link which fares worst. `timeout` is as for `check`.

    >>> verify(r"\\sqrt{x^2} = x").verdict
    'refuted'
    >>> verify(r"\\sqrt{x^2} = x", assume=["x > 0"]).verdict
    'proved'
    """
    findings = check(claim, assume, where, timeout=timeout)
    return min(findings, key=lambda finding: WORST_FIRST.index(finding.verdict))


def check(
    claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = (), *, timeout: float | None = SECONDS
) -> list[Finding]:
    """Return a finding for each link of a claim, as `lemmata check` does.

    After `timeout` seconds of CPU time there is one undecided finding. None, 0 and infinity set no limit.

    >>> [finding.verdict for finding in check("a + a = 2a = a^2")]
    ['proved', 'refuted']
    """
    seconds = time_limit(timeout)
    try:
        with precision(), deadline(seconds):
            return findings_for(claim, assume, where)
    except Overdue:
        reason = f"The check did not finish: it was stopped at the time limit of {seconds:g} s."
        return [Finding(None, None, "undecided", str(claim), reason=reason)]


def findings_for(claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = ()) -> list[Finding]:
    """Judge a claim with no time limit."""
    paper = paper_of(claim, assume, where)
    statement = read(claim, paper.scope) if isinstance(claim, str) else statement_of(claim)
    if not all(chain.relations for chain in statement.chains):
        raise ParseError(
            "a claim needs a relation, such as = or <", len(statement.source.rstrip()), statement.source
        )
    links = [(link, chain.when) for chain in statement.chains for link in chain.links]
    findings = []
    for number, (link, when) in enumerate(links, start=1):
        within = paper.assuming(when)
        require_consistent(within.domain)
        findings += judge(
            within.stating(Claim.of(link, statement, part=f"link {number}" if links[1:] else None))
        )
    return findings

"""What Jupyter shows for a finding, a derivation and a result."""

from lemmata.findings.finding import Finding
from lemmata.findings.result import Derivation, Result
from lemmata.reports.content.conclusion import conclusion
from lemmata.reports.content.evidence import card_of
from lemmata.reports.content.numbers import number_cards
from lemmata.reports.content.outline import derivation_card
from lemmata.reports.forms.markdown import blocks_markdown


def markdown(shown: Finding | Derivation | Result) -> str:
    """Of a result, show the conclusion, or the findings themselves if they all have one label."""
    if isinstance(shown, Finding):
        return blocks_markdown([card_of(shown)])
    if isinstance(shown, Derivation):
        return blocks_markdown([derivation_card(shown)])
    findings = shown.findings
    if len({finding.label for finding in findings}) != 1:
        return blocks_markdown(conclusion(findings))
    formulas = [card_of(finding) for finding in findings if finding.cell is None]
    return blocks_markdown([*formulas, *number_cards(findings, shown.tables)])

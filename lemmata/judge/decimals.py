"""A decimal is exact beside =. Beside \\approx, it is a printed number that may be rounded or truncated."""

from dataclasses import replace

from sympy import Expr, Rational

from lemmata.findings.finding import Finding
from lemmata.judge.digits import PrintedNumber, read_number
from lemmata.judge.numbers import compare_exact
from lemmata.judge.questions import Answer, Question
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.proof.decision import Counterexample, Decision
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate


def as_rounded(question: Question) -> Answer | None:
    """Answer `constant \\approx decimal`. One that misses by under a percent may be meant loosely."""
    if question.link.relation != "approx" or (decision := _decision(question)) is None:
        return None
    return Answer(question, [(None, decision)])


def with_rounding_hint(finding: Finding, question: Question) -> Finding:
    """Remark on an equation that fails only because its decimal is read as exact."""
    if finding.verdict != "refuted" or question.link.relation != "=":
        return finding
    decision = _decision(question)
    if decision is None or decision.verdict != "proved":
        return finding
    return replace(
        finding, note=rf"Decimals are exact, but {decision.reason}: write \approx to claim only that."
    )


def _decision(question: Question) -> Decision | None:
    try:
        number, value = _number_and_value(question)
        if "." not in number.text or value.free_symbols:
            return None
        found = compare_exact(number, value, {})
    except (InputError, OutOfReach, Diverges):
        return None
    if found.verdict == "proved":
        return Decision("proved", "enclosure", found.reason)
    printed = Rational(number.value)
    if abs(value - printed) <= abs(value) / 100:
        return Decision("undecided", "enclosure", f"It is within 1%, but {found.reason}.")
    example = Counterexample({}, number.text, found.computed, found.difference, printed, value)
    return Decision("refuted", "enclosure", found.reason, example)


def _number_and_value(question: Question) -> tuple[PrintedNumber, Expr]:
    link, context = question.link, question.context
    printed, other = (link.right, link.left) if link.right.expr.is_Rational else (link.left, link.right)
    value = context.resolve(other.expr).subs(context.domain.solved)
    return read_number(question.statement.source[slice(*printed.span)]), evaluate(value, context.domain).expr

"""Hold a controlled SDE against the assets that it trades."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol

from lemmata.derivation.checks import Attempt, Check
from lemmata.derivation.edits import Edit, Link, aimed, measuring, points_for
from lemmata.derivation.levels import Level
from lemmata.derivation.lines import Line
from lemmata.derivation.notation import t
from lemmata.derivation.outcomes import ONE_BY_ONE, Outcome, Slip, listed
from lemmata.derivation.portfolios import Portfolio, portfolios
from lemmata.derivation.posed import Posed, undecided
from lemmata.derivation.problem import Printed, Problem
from lemmata.derivation.steps import Step
from lemmata.findings.finding import Finding
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Differential
from lemmata_symbolic.theories.stochastic.increments import Increment

SECONDS = 6.0
MOST_MENDED = 24
STEP = Step("wealth equation", (Level.GIVEN,))


@dataclass(frozen=True)
class Wealth:
    """`link` has the left side of the SDE, and its last right side. `increment` reads such a pair."""

    problem: Problem
    line: Line
    link: Link
    state: Symbol
    increment: Callable[[Symbol, Expr, Expr], Increment | None]

    def outcome(self, printed: Printed) -> Outcome | None:
        """Return what is found of it. If one edit makes it a portfolio's, `printed` is so mended."""
        with suppress(InputError, OutOfReach, Overdue), deadline(SECONDS):
            found = [*portfolios(self.problem, self.state, printed.value)]
            return self._agreeing(printed, found) or self._differing(printed, found[:MOST_MENDED])
        return None

    def _agreeing(self, printed: Printed, found: Sequence[Portfolio]) -> Outcome | None:
        for portfolio in found:
            finding = self._judged(printed.value, portfolio, agreeing=True)
            if finding.verdict != "proved":
                continue
            if any(each.has_vectors for each in (printed, *portfolio.sources)):
                return self._made(undecided(ONE_BY_ONE), portfolio)
            reason = f"It is the {_described(portfolio)}, and follows from {listed(finding.using)}."
            if portfolio.flow != 0:
                reason += f" Its inflow, {write(portfolio.flow)}, is taken as printed."
            return self._made(replace(finding, reason=reason), portfolio)
        return None

    def _differing(self, printed: Printed, found: Sequence[Portfolio]) -> Outcome | None:
        edits = [(edit, each) for each in found if (edit := self._mended(each))]
        if not edits:
            return None
        edit, portfolio = min(edits, key=lambda pair: pair[0].candidate.cost)
        slip = Slip(STEP.role, Link.of(self.link.text, self.link.scope).size, edit)
        finding = self._judged(printed.value, portfolio, agreeing=False)
        if slip.confirmations_needed(self.line, self.problem) is None or finding.verdict != "refuted":
            return None
        outcome = self._made(finding, portfolio, slip)
        printed.as_printed = Printed(printed.value, self.line.label, "wrong", (outcome,), printed.has_vectors)
        printed.value = portfolio.increment
        return outcome

    def _made(self, finding: Finding, portfolio: Portfolio, slip: Slip | None = None) -> Outcome:
        return Outcome(
            self.line, self.link.text, STEP.role, finding, self.problem, _described(portfolio), slip
        )

    def _judged(self, moves: Increment, portfolio: Portfolio, agreeing: bool) -> Finding:
        check = Check(self.problem, STEP, portfolio.increment.differential(t), moves.differential(t))
        attempt: Attempt = check.at("sound", Level.GIVEN)
        if attempt.outcome != ("agrees" if agreeing else "differs"):
            return undecided("")
        return replace(
            check.judged(attempt), using=tuple(each.label for each in portfolio.sources), read_as=None
        )

    def _mended(self, portfolio: Portfolio) -> Edit | None:
        link, true = self.link, portfolio.increment.differential(t)

        def put(expr: Expr) -> Expr:
            return self.problem.notation.resolve(expr).xreplace({Differential(self.state): true})

        def holds(new: Link) -> bool:
            moves = self.increment(self.state, link.left.expr, new.right.expr) or Increment(S.Zero)
            return self._judged(moves, portfolio, agreeing=True).verdict == "proved"

        measure = measuring(put, points_for(Posed.of(self.problem, (true, put(link.right.expr)))))
        own = Link.of(link.text, link.scope)
        return aimed(own, measure, [(own.right, measure(link.left.expr))], holds)


def _described(portfolio: Portfolio) -> str:
    held = (f"{str(amount).replace('*', ' ')} in {asset}" for asset, amount in portfolio.amounts.items())
    return f"wealth equation with {' and '.join(held)}"

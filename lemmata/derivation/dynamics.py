"""Take in a paper's SDEs: as the dynamics of a process, or as claims about what is known already."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr, S, Symbol

from lemmata.derivation.checks import Attempt, Check
from lemmata.derivation.claims import Claim, Trial
from lemmata.derivation.edits import Edit, Link, aimed, measuring, points_for
from lemmata.derivation.levels import Level
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import t
from lemmata.derivation.outcomes import Given, Outcome, Slip, listed
from lemmata.derivation.posed import Posed
from lemmata.derivation.problem import Printed
from lemmata.derivation.steps import Step, solved_for
from lemmata.derivation.wealth import Portfolio, portfolios
from lemmata.derivation.world import World, steps_in
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.latex.parser.model_letters import Differentials, differentials, has_vectors, is_brownian
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.models.increments import Increment
from lemmata_symbolic.models.printed import correlation_in
from lemmata_symbolic.notation import Differential, Elided, symbol

SECONDS_A_PORTFOLIO = 6.0
_WEALTH = Step("wealth equation", (Level.GIVEN,))


class Dynamics:
    def __init__(self, model: Model) -> None:
        self.model, self.notation = model, model.notation
        self._traded: set[Symbol] = set()  # wealths whose equation was printed in the differentials of prices
        self._letter: Line | None = None  # a correlation that the words name, before there are two noises

    def correlation(self, line: Line) -> bool:
        """Take in a formula, if it gives the correlation of two noises."""
        model, noises = self.model, sorted(self.notation.noises)
        if line.role == "correlation" and "=" not in line.latex:
            self._letter = line
            found = self._named_in_words()
        else:
            found = correlation_in(line.latex, noises, self.notation.scope()) if len(noises) > 1 else None
        if found:
            pair, value = found
            model.market.correlations[pair] = value = self.notation.resolve(value)
            self.notation.remember(value)
            model.problem.derived.clear()
            model.given(
                line,
                line.latex,
                "correlation",
                f"correlation of {' and '.join(sorted(map(str, pair)))}",
                (pair, value),
            )
        return bool(found) or line.role == "correlation"

    def _named_in_words(self) -> tuple[frozenset[Expr], Expr] | None:
        used = {w for each in self.model.dynamics.values() for w in each.value.shocks}
        if self._letter is None or len(used) != 2 or frozenset(used) in self.model.market.correlations:
            return None
        line, self._letter = self._letter, None
        value = Link.of(f"0 = {line.latex}", self.notation.scope()).right.expr
        is_spent = any(part.has(value) for each in self.model.dynamics.values() for part in each.value.parts)
        return None if is_spent else (frozenset(used), value)

    def notice(self, line: Line) -> Differentials | None:
        """Take in the processes of a formula, if it is an SDE whose noises are Brownian motions."""
        notation, model = self.notation, self.model
        found = differentials(line.latex, notation.processes)
        if found is None or line.is_case:
            return None
        unknowns = {y.name for y in model.problem.unknowns}
        declared = notation.functions.get(found.state)
        is_function = declared is not None and (
            declared.args != (t,) or found.state in {*notation.definitions, *unknowns}
        )
        if is_function or re.match(r"[^=]*\([^()]*,", line.latex):
            return None
        known = notation.processes | {
            name + mark for name in notation.processes for mark in ("bar", "hat", "^*")
        }
        if line.cues.rough or not all(is_brownian(name) or name in known for name in found.drivers):
            if model.dynamics.pop(symbol(found.unmarked), None):
                model.objective = None
                model.pose(line.display)
            raise OutOfReach("its noise may be no Brownian motion")
        notation.vectors |= has_vectors(line.latex)
        return replace(found, state=notation.notice_sde(line.latex, found))

    def take(
        self, line: Line, sde: Differentials, links: Sequence[Link], judge: Callable[..., object]
    ) -> bool:
        """Take in an SDE, and return whether it states dynamics. If it does not, it is a claim."""
        model, x = self.model, symbol(sde.state)
        if steps_in([links[0].left.expr]) != [x] or links[-1].right.expr.has(Elided):
            return False
        if solved_for(links[0].left.expr, S.Zero, Differential(x)) is None:
            return False
        if (x in model.dynamics or x.name in self.notation.derived) and not self._is_new(line, x, links[0]):
            return False
        if x.name in self.notation.derived:
            self.notation.claim(x.name, self.notation.states)
        first, last = links[0], links[-1]
        outcome = judge(line, links[1:]) if len(links) > 1 else None
        edit = (
            outcome.slip.edit
            if isinstance(outcome, Outcome) and outcome.slip and outcome.slip.is_mended
            else None
        )
        moves = self._increment(x, first.left.expr, (edit.link if edit else last).right.expr)
        if moves is None:
            if model.dynamics.pop(x, None):
                model.pose(line.display)
            return False
        is_traded = any(each.name in self.notation.states for each in steps_in([last.right.expr]))
        self._traded = self._traded | {x} if is_traded else self._traded - {x}
        printed = Printed(moves, line.label, has_vectors=last.has_vectors)
        self.notation.remember(*moves.parts)
        outcome = (
            None
            if is_traded or len(links) > 1 or line.stated == "given"
            else self._wealth(line, first, x, printed)
        )
        is_known, model.dynamics[x] = x in model.dynamics, printed
        model.refresh()
        if is_known or not model.problem.labels:
            model.pose(line.display)
        else:
            model.problem.dynamics[x] = printed
            model.problem.derived.clear()
        given = model.given(line, first.text, "dynamics", f"dynamics of {x}", (x, printed))
        if outcome is not None:
            outcome.problem, model.outcomes[-1] = model.problem, outcome
        if len(links) == 1:
            (outcome or given).given = Given(x, printed, first, self.notation.frozen())
        if self._letter:
            self.correlation(self._letter)
        return True

    def _is_new(self, line: Line, x: Symbol, link: Link) -> bool:
        """Whether the SDE of a known process gives it other dynamics, and is no consequence of those it has."""
        if line.stated:
            return line.role in ("dynamics", "wealth equation")
        controls = {u.name for u in link.right.expr.free_symbols} & self.notation.controls
        is_steered = x.name in self.notation.steered
        if link.marks or (is_steered and not controls and self.model.problem.labels):
            return False
        with suppress(InputError, OutOfReach):
            trial = Trial.of(Claim(line, link, self.model.problem))
            if trial and trial.agrees:
                return x.name not in self.notation.derived and x not in self._traded
            if trial and (x.name in self.notation.derived or x in self._traded):
                return bool(trial.foreign()) or link.has_vectors and x in self._traded
        return True

    def _increment(self, x: Symbol, left: Expr, right: Expr) -> Increment | None:
        resolve, world = self.notation.resolve, World(self.model.problem)
        body = solved_for(resolve(left), resolve(right), Differential(x))
        if body is None or body.has(Differential(x)):
            return None
        others = {Differential(y): world.increment(y).differential(t) for y in steps_in([body])}
        moves = Increment.of(body.xreplace(others), t)
        return None if moves is None or sympy.Tuple(*moves.parts).has(sympy.Derivative) else moves

    def _wealth(self, line: Line, link: Link, x: Symbol, printed: Printed) -> Outcome | None:
        """Hold a controlled SDE against the assets. If one edit makes it theirs, the model has it so mended."""
        problem = self.model.problem
        with suppress(InputError, OutOfReach, Overdue), deadline(SECONDS_A_PORTFOLIO):
            found = [] if printed.has_vectors else [*portfolios(problem, x, printed.value)]
            for portfolio in found:
                check, attempt = self._held(printed.value, portfolio)
                if attempt.outcome == "agrees" and (finding := check.judged(attempt)).verdict == "proved":
                    labels = tuple(each.label for each in portfolio.sources)
                    flow = f" Its inflow, {write(portfolio.flow)}, is taken as printed." * (
                        portfolio.flow != 0
                    )
                    reason = f"It is the {_described(portfolio)}, and follows from {listed(labels)}.{flow}"
                    finding = replace(finding, reason=reason, using=labels, read_as=None)
                    return Outcome(line, link.text, _WEALTH.role, finding, problem, _described(portfolio))
            edits = [(edit, each) for each in found[:24] if (edit := self._mended(link, x, each))]
            if edits:
                edit, portfolio = min(edits, key=lambda pair: pair[0].candidate.cost)
                slip = Slip(_WEALTH.role, link.size, edit)
                check, attempt = self._held(printed.value, portfolio)
                finding = replace(
                    check.judged(attempt), using=tuple(each.label for each in portfolio.sources)
                )
                if slip.confirmations_needed(line, problem) is not None and finding.verdict == "refuted":
                    outcome = Outcome(
                        line, link.text, _WEALTH.role, finding, problem, _described(portfolio), slip
                    )
                    printed.as_printed = Printed(printed.value, line.label, "wrong", (outcome,))
                    printed.value = portfolio.increment
                    return outcome
        return None

    def _held(self, moves: Increment, portfolio: Portfolio) -> tuple[Check, Attempt]:
        check = Check(self.model.problem, _WEALTH, portfolio.increment.differential(t), moves.differential(t))
        return check, check.at("sound", Level.GIVEN)

    def _mended(self, link: Link, x: Symbol, portfolio: Portfolio) -> Edit | None:
        true = portfolio.increment.differential(t)

        def put(expr: Expr) -> Expr:
            return self.notation.resolve(expr).xreplace({Differential(x): true})

        def holds(new: Link) -> bool:
            moves = self._increment(x, new.left.expr, new.right.expr)
            check, attempt = self._held(moves or Increment(S.Zero), portfolio)
            return attempt.outcome == "agrees" and check.judged(attempt).verdict == "proved"

        measure = measuring(put, points_for(Posed.of(self.model.problem, (true, put(link.right.expr)))))
        return aimed(link, measure, [(link.right, measure(link.left.expr))], holds)


def _described(portfolio: Portfolio) -> str:
    held = (f"{str(amount).replace('*', ' ')} in {asset}" for asset, amount in portfolio.amounts.items())
    return f"wealth equation with {' and '.join(held)}"

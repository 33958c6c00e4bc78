"""Take in a paper's SDEs: as the dynamics of a process, or as claims about what is known already."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr, S, Symbol

from lemmata.derivation.claims import Claim
from lemmata.derivation.edits import Link
from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import t
from lemmata.derivation.outcomes import Given, Outcome
from lemmata.derivation.problem import Printed
from lemmata.derivation.steps import solved_for
from lemmata.derivation.trials import Trial
from lemmata.derivation.wealth import Wealth
from lemmata.derivation.world import World, steps_in
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.latex.parser.model_letters import Differentials, differentials, has_vectors, is_brownian
from lemmata_symbolic.models.printed.dynamics import correlation_in
from lemmata_symbolic.notation import Differential, Elided, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment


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
        is_rough = line.cues.rough or (line.has_jumps and len(set(found.drivers) - notation.states) > 1)
        if is_rough or not all(is_brownian(name) or name in known for name in found.drivers):
            if model.dynamics.pop(symbol(found.unmarked), None):
                model.objective = None
                model.pose(line.display)
            raise OutOfReach("its noise may be no Brownian motion")
        notation.vectors |= has_vectors(line.latex) or line.has_arrays
        return replace(found, state=notation.notice_sde(line.latex, found))

    def take(
        self, line: Line, sde: Differentials, links: Sequence[Link], judge: Callable[..., Outcome | None]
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
        judged = judge(line, links[1:]) if len(links) > 1 else None
        edit = judged.slip.edit if judged and judged.slip and judged.slip.is_mended else None
        moves = self._increment(x, first.left.expr, (edit.link if edit else last).right.expr)
        if moves is None:
            if model.dynamics.pop(x, None):
                model.pose(line.display)
            return False
        is_traded = any(each.name in self.notation.states for each in steps_in([last.right.expr]))
        self._traded = self._traded | {x} if is_traded else self._traded - {x}
        printed = Printed(moves, line.label, has_vectors=last.has_vectors or line.has_arrays)
        self.notation.remember(*moves.parts)
        is_claimed = not (is_traded or edit or line.stated == "given")
        wealth = (
            Wealth(model.problem, line, replace(last, left=first.left), x, self._increment)
            if is_claimed
            else None
        )
        outcome = wealth.outcome(printed) if wealth else None
        is_known, model.dynamics[x] = x in model.dynamics, printed
        model.refresh()
        if is_known or not model.problem.labels:
            model.pose(line.display)
        else:
            model.problem.dynamics[x] = printed
            model.problem.derived.clear()
        given = model.given(line, first.text, "dynamics", f"dynamics of {x}", (x, printed))
        if outcome is not None and (outcome.slip or len(links) == 1):
            outcome.problem = model.problem
            model.outcomes[-1:] = [given, outcome][len(links) == 1 :]
        if len(links) == 1 or (outcome and outcome.slip):
            (outcome or given).given = Given(x, printed, last, self.notation.frozen())
        if self._letter:
            self.correlation(self._letter)
        return True

    def _is_new(self, line: Line, x: Symbol, link: Link) -> bool:
        """Whether the SDE of a known process gives it other dynamics, and is no consequence of those it has."""
        if line.stated:
            return line.role in ("dynamics", "wealth equation") or (
                line.stated == "given" and line.role is None
            )
        controls = {u.name for u in link.right.expr.free_symbols} & self.notation.controls
        is_steered = x.name in self.notation.steered
        if link.marks or (is_steered and not controls and self.model.problem.labels):
            return False
        with suppress(InputError, OutOfReach):
            trial = Trial.of(Claim(line, link, self.model.problem))
            if trial and trial.agrees:
                return x.name not in self.notation.derived and x not in self._traded
            if trial and (x.name in self.notation.derived or x in self._traded):
                return bool(trial.foreign()) or (link.has_vectors and x in self._traded)
        return True

    def _increment(self, x: Symbol, left: Expr, right: Expr) -> Increment | None:
        resolve, world = self.notation.resolve, World(self.model.problem)
        body = solved_for(resolve(left), resolve(right), Differential(x))
        if body is None or body.has(Differential(x)) or not body.has(Differential):
            return None
        others = {Differential(y): world.increment(y).differential(t) for y in steps_in([body])}
        body = body.xreplace(others)
        if not body.has(Differential(t)):  # its drift may be printed with no dt
            terms = spread(body, [*body.atoms(Differential)])
            body = sympy.Add(
                *(weight * (Differential(t) if step == 1 else step) for step, weight in terms.items())
            )
        moves = Increment.of(body, t)
        return None if moves is None or sympy.Tuple(*moves.parts).has(sympy.Derivative) else moves

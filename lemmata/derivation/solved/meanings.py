"""What each letter of a document stands for, once its problem is solved."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from operator import contains
from typing import Any

from sympy import Abs, Derivative, Expr, I, Piecewise, S, Subs, Symbol, Tuple, exp, expand_mul
from sympy.core.function import AppliedUndef

from lemmata.derivation.solved.statement import Stated
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.latex.parser.scope import NORMAL_CDF, Scope
from lemmata_symbolic.models.ansatz import match_terminal
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.boundaries.free import Boundary
from lemmata_symbolic.models.coefficients import solve_linear_system
from lemmata_symbolic.models.numbers.point import letters_of
from lemmata_symbolic.models.unknowns import marks_for, reverse
from lemmata_symbolic.notation import function, symbol

DEEPEST = 12  # definitions within definitions
THRESHOLD_MARKS = ("^*", "bar", "hat")  # on the letter of a state


class Foreign(OutOfReach):
    """A formula has letters that nothing gives a meaning."""


@dataclass(frozen=True)
class Reading:
    """A formula may be of one regime, of the time 0, in money of that time, or of the far side of a threshold."""

    label: Any = None
    at_start: bool = False
    in_first_money: bool = False
    beyond: bool = False


@dataclass(frozen=True)
class Meanings:
    """`defined` holds the document's own letters by name, each with its head and its printed body.

    `matched` holds those that are a part of the solution, such as the unknowns of an ansatz or a threshold.
    """

    stated: Stated
    answer: Answer
    aliases: Mapping[str, Symbol]
    defined: Mapping[str, tuple[Expr, Expr]] = field(default_factory=dict)
    matched: Mapping[str, tuple[Expr, Expr]] = field(default_factory=dict)

    def also(self, *definitions: tuple[Expr, Expr]) -> "Meanings":
        return replace(
            self, defined={**self.defined, **{head.name: (head, body) for head, body in definitions}}
        )

    @cached_property
    def heads(self) -> dict[str, Expr]:
        """The value function, and the other unknowns of the problem, as they may be printed."""
        problem, moves = self.answer.problem, self.answer.problem.sde.moves
        own = {head.name: head for head in (problem.head, *self.answer._worths)}
        own |= {f"{problem.name}_{moves.regimes.index}": problem.head} if moves.regimes else {}
        steps = (str(problem.sde.time), f"{{{problem.sde.time}+1}}", str(problem.horizon))
        timed = {f"{problem.name}_{step}": problem.sde.states for step in steps if moves.is_discrete}
        arguments = {
            name: [symbol("t") if x == problem.sde.time else x for x in head.args]
            for name, head in own.items()
        }
        return {name: function(name)(*args) for name, args in {**arguments, **timed}.items()}

    @cached_property
    def letters(self) -> set[str]:
        problem, regimes = self.answer.problem, self.answer.problem.sde.moves.regimes
        whole = Tuple(*problem.parts, *problem.controls, *getattr(self.answer, "starts", {}).values())
        names = {each.name for each in whole.atoms(Symbol, AppliedUndef)} | letters_of(problem)
        return names | ({regimes.index.name} if regimes else set())

    @cached_property
    def scope(self) -> Scope:
        problem, scope = self.answer.problem, self.stated.printed.scope
        assert scope.model is not None
        controls = {u.name for u in problem.controls}
        calls = {each.name for part in problem.parts for each in part.atoms(AppliedUndef)}
        constants = (
            self.letters - scope.model.processes - controls - calls - {problem.sde.time.name, *self.heads}
        )
        grown = {name: getattr(scope.model, name) | controls for name in ("processes", "steered", "controls")}
        normal = {name: NORMAL_CDF for name in ("Phi", "N") if name not in self.letters}
        stems = [*self.aliases, *(x.name for x in problem.sde.states)] if self.edges else []
        constants |= {f"{stem}{mark}" for stem in stems for mark in THRESHOLD_MARKS}
        scope = scope.also(
            {name: symbol(name) for name in constants} | dict(self.aliases), {**normal, **self.heads}
        )
        return replace(scope, model=replace(scope.model, **grown))  # type: ignore[type-var]

    @cached_property
    def domain(self) -> Domain:
        """The assumptions, and the conditions under which the solution is the optimum. A volatility is positive."""
        problem = self.answer.problem
        plain = [each for each in self.answer.conditions if not each.has(I, *self.answer.unsolved)]
        sizes = {each.args[0] for each in Tuple(*self.values.values()).atoms(Abs)}
        noise = Tuple(*(entry for row in problem.sde.diffusion.values() for entry in row)).free_symbols
        signs = sorted((sizes & noise) - {*problem.sde.states}, key=str)
        return problem.context.without(problem.controls).domain.also(*plain, *(each > 0 for each in signs))

    def readings(self, expr: Expr, is_timed: bool) -> Iterator[Reading]:
        problem, regimes = self.answer.problem, self.answer.problem.sde.moves.regimes
        labels = sorted(regimes.labels, key=lambda each: each != 0) if regimes else [None]
        is_timeless = not (is_timed or problem.is_endless) and not self.written_out(expr).has(
            problem.sde.time
        )
        is_discounted = problem.criterion.discount != 0 and not problem.criterion.discount.has(
            *problem.sde.states
        )
        for label in labels:
            yield Reading(label)
            yield from [Reading(label, at_start=True)] * is_timeless
            yield from [Reading(label, in_first_money=True)] * (is_discounted and not is_timeless)
        yield from [Reading(beyond=True)] * (len(self.edges) == 1)

    def written_out(self, expr: Expr) -> Expr:
        """Put in the document's definitions."""
        t, expr = self.answer.problem.sde.time, self._timed(expr)
        for _ in range(DEEPEST):
            table: dict[Expr, Expr] = {}
            for use in expr.atoms(AppliedUndef) | expr.free_symbols:
                if use.name in self.defined and use.name not in self.matched:
                    head, body = (self._timed(each) for each in self.defined[use.name])
                    table[use] = _used(use, head, body, t)
            if not table:
                return _taken(self._ordered(expr))
            expr = _put(expr, table)
        raise Foreign("its definitions go round in a circle")

    def _ordered(self, expr: Expr) -> Expr:
        """Write V(x, t) as V(t, x). Each argument goes to the place of the variable that it holds."""
        problem, table = self.answer.problem, {}
        times = (problem.sde.time, symbol("t"), problem.horizon)
        for call in expr.atoms(AppliedUndef):
            head = self.heads.get(call.name)
            if head is None or len(call.args) != len(head.args) or len(head.args) < 2:
                continue
            slots = [times if x in times else (x,) for x in head.args]
            owners = [
                [k for k, slot in enumerate(slots) if arg.has(*slot)] or [*range(len(slots))]
                for arg in call.args
            ]
            fits = [order for order in permutations(range(len(slots))) if all(map(contains, owners, order))]
            if not fits:
                raise Foreign("its value function has other arguments")
            table[call] = call.func(*(call.args[fits[0].index(k)] for k in range(len(slots))))
        return expr.xreplace(table)

    def _timed(self, expr: Expr) -> Expr:
        """In discrete time, write A_{n+1} and V_{n+1}(x) as A(n + 1) and V(n + 1, x)."""
        problem, expr = self.answer.problem, self.stated.printed.own(expr)
        t, table = problem.sde.time, {}
        steps = {str(t): t, f"{{{t}+1}}": t + 1, str(problem.horizon): problem.horizon}
        for each in expr.atoms(Symbol, AppliedUndef) if problem.sde.moves.is_discrete else ():
            stem, _, step = each.name.partition("_")
            if step in steps:
                table[each] = function(stem)(
                    *[steps[step]] * (not (problem.is_endless and each.args)), *each.args
                )
        return expr.xreplace(table) if table else expr

    @property
    def first_label(self) -> Any:
        regimes = self.answer.problem.sde.moves.regimes
        return regimes and regimes.labels[0]

    def indexed(self, expr: Expr) -> Expr:
        """Write μ_i and π_i^* with the index of the regimes, whatever its letter."""
        regimes = self.answer.problem.sde.moves.regimes
        if regimes is None:
            return expr
        index, table = regimes.index, {}
        for each in expr.free_symbols:
            found = re.fullmatch(rf"(?:(.+)_)?(?:{re.escape(index.name)}|i)(?:\^\*)?", each.name)
            if found and each.name not in self.letters:
                table[each] = symbol(f"{found[1]}_{index.name}") if found[1] else index
        return expr.xreplace(table)

    def in_regime(self, expr: Expr, label: Any) -> Expr:
        problem, regimes = self.answer.problem, self.answer.problem.sde.moves.regimes
        if regimes is None:
            return expr
        own = {name: head for head, (name, each) in problem.labels.items() if each == label}
        expr = regimes.at(self.indexed(expr), label)
        controls = {each: own[each.name] for each in expr.free_symbols if each.name in own}
        calls = {
            each: own[each.name].func(*each.args) for each in expr.atoms(AppliedUndef) if each.name in own
        }
        return expr.xreplace(controls | calls)

    def general(self, expr: Expr, reading: Reading) -> Expr:
        """Return it in the model's letters, with the value function and the controls still unknown."""
        return self.written_out(self.in_regime(self.written_out(expr), reading.label))

    def put(self, expr: Expr, reading: Reading, unknown: tuple[Expr, ...] = ()) -> Expr:
        """Return what a printed side is at the solution."""
        answer, problem = self.answer, self.answer.problem
        t, expr = problem.sde.time, self.general(expr, reading)
        own = {*self.letters, *self.heads, *self.matched, *(each.name for each in unknown)}
        if odd := {each.name for each in expr.atoms(AppliedUndef) | expr.free_symbols} - own:
            raise Foreign(f"it has {', '.join(sorted(odd))}, which the model does not")
        money = exp(-problem.criterion.discount * t) if reading.in_first_money else S.One
        values = {head: money * each for head, each in self.values.items()}
        if reading.beyond:
            values = {problem.head: self.beyond}
        if any(call.name in self._processes for call in expr.atoms(AppliedUndef)):
            raise Foreign("it is of another time than the present")
        if any(len(call.args) != len(head.args) for head in values for call in expr.atoms(head.func)):
            raise Foreign("its value function has other arguments")
        uses = (each for each in expr.atoms(AppliedUndef) | expr.free_symbols if each.name in self.matched)
        values |= {use: _used(use, *self.matched[use.name], t) for use in uses}
        expr = _taken(_put(expr, values)).xreplace({u: answer.policy[u] for u in problem.controls})
        expr = self.settled(expr)
        return expr.subs(t, 0) if reading.at_start else expr

    @cached_property
    def values(self) -> dict[Expr, Expr]:
        """With a free boundary, a formula is of the region in which nothing is done."""
        full = {head: self.answer._full(each) for head, each in self.answer._worths.items()}
        return {
            head: each.args[-1][0] if isinstance(each, Piecewise) and self.edges else each
            for head, each in full.items()
        }

    @property
    def beyond(self) -> Expr:
        """The value on the far side of the one threshold."""
        (edge,), value = self.edges, self.answer.value
        if not (isinstance(self.answer, Boundary) and value.is_Piecewise and len(value.args) == 2):
            raise Foreign("the solution has other cases")
        return self.answer._payoff if edge.push is None else value.args[0][0]

    @property
    def _processes(self) -> set[str]:
        return {each.name for each in (*self.answer.problem.sde.states, *self.answer.problem.controls)}

    @property
    def edges(self) -> list[Any]:
        return [each for each in getattr(self.answer, "edges", ()) if each.is_free]

    def settled(self, expr: Expr) -> Expr:
        """Use all that is known of what has no closed form, so that the rest of it is free."""
        answer, problem = self.answer, self.answer.problem
        t, own = problem.sde.time, answer._equations
        slopes = {y: answer._full(own.slopes[y]) for y in answer.unsolved if y in own.slopes and y.args}
        if problem.sde.moves.is_discrete:
            expr = expr.xreplace(slopes)
        else:
            expr = expr.xreplace({y.diff(t): slope for y, slope in slopes.items()})
        expr = expr.xreplace({y.subs(t, problem.horizon): own.ends[y] for y in slopes})
        expr = expr.xreplace(self._spent) if self._spent else expr
        return self._real(expr) if problem.criterion.unit else expr

    @cached_property
    def _spent(self) -> dict[Symbol, Expr]:
        """Solve each implicit equation for a parameter, which leaves its root free."""
        answer, problem, own = self.answer, self.answer.problem, self.answer._equations
        steady = [
            own.slopes[y] - y * int(problem.sde.moves.is_discrete)
            for y in answer.unsolved
            if y in own.slopes and not y.args
        ]
        gaps = [answer._full(each) for each in (*own.implicit.values(), *steady)]
        bound = problem.context.names
        names = sorted(
            Tuple(*gaps).free_symbols - {*answer.unsolved}, key=lambda each: (each.name in bound, each.name)
        )
        found: dict[Symbol, Expr] = {}
        for gap in gaps:
            for name in names:
                step, left = solve_linear_system([gap.xreplace(found)], [name], problem.context)
                if step and not left and name not in found:
                    found = {old: each.xreplace(step) for old, each in found.items()} | step
                    break
            else:
                raise Foreign("the solution has no closed form to hold it against")
        return found

    def _real(self, expr: Expr) -> Expr:
        """Continue a characteristic function to a generating function, by u = −iz."""
        problem = self.answer.problem
        unit, states = problem.criterion.unit, problem.sde.states
        slopes = (each.exp.diff(unit) for each in problem.payoff.atoms(exp))
        frequencies = {u for each in slopes for u in each.free_symbols} - {*states}
        turned = expr.xreplace({unit: I}).xreplace({u: -I * u for u in frequencies})
        turned = (
            turned.replace(lambda part: part.is_Mul and part.has(I), expand_mul) if turned.has(I) else turned
        )
        if turned.has(I):
            raise Foreign("it is complex")
        return turned

    def matching(self, ansatz: Expr, unknowns: list[Expr], head: Expr) -> "Meanings | None":
        """Return it with the meanings under which a printed ansatz is the value function `head`, if there are any."""
        answer, own = self.answer, self.answer._equations
        marks, states = marks_for(own.slopes), answer.problem.sde.states
        context = answer.problem.context.also_positive(marks[y] for y in own.scales)
        target = answer._worths[head]
        target = target.args[-1][0] if self.edges else target
        with suppress(InputError, OutOfReach):
            found = match_terminal(ansatz, target.xreplace(marks), {}, unknowns, states, context)
            more = {y.name: (y, answer._full(each.xreplace(reverse(marks)))) for y, each in found.items()}
            return replace(self, matched={**self.matched, **more})
        return None


def _used(use: Expr, head: Expr, body: Expr, t: Symbol) -> Expr:
    """A name that is defined with no argument may be used at a time, and one with an argument may be used bare."""
    parameters = head.args or ((t,) if body.has(t) else ())
    if not use.args:
        return (
            body
            if len(parameters) != 1 or str(parameters[0]) == "tau"
            else body.xreplace({parameters[0]: t if str(parameters[0]) in "su" else parameters[0]})
        )
    if not parameters and len(use.args) == 1:
        return body * use.args[0]
    if len(parameters) != len(use.args):
        raise Foreign(f"{use.name} is used with other arguments than it is defined with")
    return body.subs(dict(zip(parameters, use.args, strict=True)), simultaneous=True)


def _put(expr: Expr, table: Mapping[Expr, Expr]) -> Expr:
    """Substitute all at once, from the innermost call out."""
    heads = {
        head.func: head
        for head in table
        if isinstance(head, AppliedUndef) and all(x.is_Symbol for x in head.args)
    }
    if expr in table and not any(arg.has(*table) for arg in expr.args):
        return table[expr]
    if not expr.args:
        return expr
    if isinstance(expr, Derivative) and any(
        x in table for x in expr.variables
    ):  # V′(L), at a level that is known
        inner = {key: each for key, each in table.items() if key not in expr.variables}
        return (
            _put(expr.expr, inner)
            .diff(*expr.variables)
            .xreplace({x: table.get(x, x) for x in expr.variables})
        )
    args = [_put(each, table) for each in expr.args]
    if isinstance(expr, AppliedUndef) and (expr in table or expr.func in heads):
        head = expr if expr in table else heads[expr.func]
        moved = {old: new for old, new in zip(head.args, args, strict=True) if old != new}
        return table[head].xreplace(moved)
    return expr if args == [*expr.args] else expr.func(*args)


def _taken(expr: Expr) -> Expr:
    """Work out each derivative, and each value of one at a point."""
    return expr.replace(
        lambda part: (
            isinstance(part, Subs)
            or (isinstance(part, Derivative) and not isinstance(part.expr, AppliedUndef))
        ),
        lambda part: part.doit(deep=False),
    )


def aliases_of(stated: Stated, printed: set[str]) -> dict[str, Symbol]:
    """A state X is x as an argument, unless x is something else."""
    taken = {each.name for part in stated.problem.parts for each in part.atoms(Symbol, AppliedUndef)}
    pairs = ((re.sub("^.", lambda first: first[0].lower(), x.name), x) for x in stated.problem.sde.states)
    return {name: x for name, x in pairs if name not in taken and name in printed}

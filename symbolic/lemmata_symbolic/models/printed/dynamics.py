"""Read a process from LaTeX: its equations of motion, and what is said of its noises."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, Matrix, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.model_letters import (
    Differentials,
    differentials,
    has_vectors,
    is_brownian,
    process_name,
    uses,
)
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read, read_expression
from lemmata_symbolic.latex.parser.scope import Habits, ModelNames, Scope
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.groups import in_order, resolved
from lemmata_symbolic.models.moves import Jump, Regimes
from lemmata_symbolic.models.printed.facts import Facts, shock_names
from lemmata_symbolic.models.printed.spelling import (
    LETTER,
    MOST_LABELS,
    D,
    as_differential,
    finite_sets,
    plainly,
    statements,
)
from lemmata_symbolic.models.process import Moves
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import Differential, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment

_t = symbol("t")
_PRODUCT = re.compile(r"\\langle|\[|[Cc]o(?:rr?|v)|(?:(?<![a-z\\])d|\\mathrm\s*\{d\}).*d")
_STARTS_WITH_D = re.compile(rf"[\s&]*(?:\\frac\s*\{{\s*)?{D}(?!\s*(?:\\langle|\[))")
_NEXT = r"(?:\s*_\s*\{\s*([a-z])\s*\+\s*1\s*\}|\s*\(\s*([a-z])\s*\+\s*1\s*\))"
_RECURSION = re.compile(rf"[\s&]*({LETTER}){_NEXT}[\s&]*=(.*)", re.DOTALL)
_SHOCK_LETTERS = ("epsilon", "varepsilon", "xi", "Z", "W")


def motion_in(text: str) -> Differentials | None:
    """Return the differentials of an equation of motion. It may have no drift."""
    left = text.partition("=")[0]
    return (
        differentials(f"{text} + 0 dt")
        if _STARTS_WITH_D.match(text) and len(re.findall(D, left)) == 1
        else None
    )


def recursion_in(text: str) -> tuple[str, str, str] | None:
    """Return the state, the clock and the right side of x_{n+1} = …"""
    found = _RECURSION.fullmatch(text)
    return found and (plain_name(found[1]), found[2] or found[3], found[4].rstrip(" ,."))


class Printed:
    """A process as it is printed. Each name is the one of `symbols` that has it, and a state X is also an x there.

    `controls` are read as processes, and `ends` as the letters of final times. A start value is passed over.
    """

    def __init__(
        self,
        formulas: Sequence[str],
        time: Symbol | None = None,
        symbols: Sequence[Symbol] = (),
        controls: Collection[str] = (),
        ends: Collection[str] = "T",
    ) -> None:
        self._sets: dict[str, tuple[str, tuple[int, ...]]] = {}
        rest = []
        for formula in formulas:
            text, found = finite_sets(plainly(formula))
            self._sets |= found
            rest.append(text)
        texts = [self.untimed(as_differential(text)) for text in statements(rest)]
        steps = {text: each for text in texts if (each := recursion_in(text))}
        self.is_discrete, self.clock = bool(steps), next((each[1] for each in steps.values()), "t")
        motions = {} if steps else self._motions(texts)
        states = [each[0] for each in steps.values()] or [each.state for each in motions.values()]
        if not states or len(set(states)) < len(states):
            raise ControlError(
                f"an SDE needs one equation for each state, such as dX_t = a dt + b dW_t, not {' '.join(formulas)}"
            )
        others = [text for text in texts if text not in steps and text not in motions]
        drivers = [
            *dict.fromkeys(name for each in motions.values() for name in each.drivers if name not in states)
        ]
        counters = {name.replace("tilde", "") for name in drivers}
        shocks = {name for text in others for name in shock_names(text)} - counters - {*states}
        shocks = {name for name in shocks if not name.startswith("tau")} | self._unnamed(
            steps.values(), {*states, *controls}
        )
        names = frozenset({*states, *drivers, *counters, *shocks, *controls})
        model = ModelNames(
            names, frozenset({*states, *controls}), frozenset(controls), frozenset({"t", self.clock})
        )
        model = replace(model, ends=frozenset(ends), steps=self.is_discrete)
        self.scope = Scope({self.clock: _t, "Delta": symbol("Delta")}, habits=Habits(), model=model)
        self.facts, self.correlations = Facts(self.scope), dict[frozenset[Expr], Expr]()
        for text in others:
            if pair := correlation_in(text, drivers, self.scope):
                self.correlations[pair[0]] = pair[1]
            else:
                self.facts.take(self._this_step(text, shocks), counters)
        self._increments: dict[Symbol, Increment] = {}
        for text, motion in motions.items():
            self._increments[symbol(motion.state)] = self._increment(text, motion, drivers)
        for state, _, right in steps.values():
            self._increments[symbol(state)] = Increment(self.facts.expression(self._this_step(right, shocks)))
        self._definitions = resolved(in_order(self.facts.definitions))
        self.time = time or next((each for each in symbols if each.name == self.clock), symbol(self.clock))
        self._given = {each.name: each for each in symbols}
        self._shocks, self._drivers, self._table = sorted(shocks), drivers, dict[Expr, Expr]()
        self._table = self._renaming(states)

    def untimed(self, text: str) -> str:
        """Write a regime α_t or α(t) as α, so that r_α is one name."""
        for latex, _ in self._sets.values():
            text = re.sub(
                rf"(?<![A-Za-z\\]){re.escape(latex)}(?:\s*_\s*\{{?[tsn]\}}?|\s*\(\s*[tsn]\s*\))(?=\s*[)}},])",
                latex.replace("\\", "\\\\"),
                text,
            )
        return text

    def _motions(self, texts: Sequence[str]) -> dict[str, Differentials]:
        """An equation comes after those of the differentials that it uses."""
        found: dict[str, Differentials] = {}
        for text in filter(motion_in, texts):
            if each := differentials(f"{text} + 0 dt", [known.state for known in found.values()]):
                found[text] = each
        states = {each.state for each in found.values()}
        return dict(sorted(found.items(), key=lambda item: bool(states & {*item[1].drivers})))

    def _unnamed(self, steps: Iterable[tuple[str, str, str]], known: set[str]) -> set[str]:
        """Return the shocks that have no law: what is of the next step, or has the letter of a noise."""
        rights = " ".join(right for _, _, right in steps)
        later = {plain_name(each[1]) for each in re.finditer(rf"({LETTER}){_NEXT}", rights)}
        timed = {plain_name(each) for each in re.findall(rf"({LETTER})\s*_\s*\{{?{self.clock}\b", rights)}
        return (later | (timed & {*_SHOCK_LETTERS})) - known

    def _this_step(self, text: str, shocks: Collection[str]) -> str:
        def bare(found: re.Match[str]) -> str:
            return found[1] + " " if plain_name(found[1]) in shocks else found[0]

        return re.sub(rf"({LETTER})(?:{_NEXT}|\s*_\s*(?:[ijk]|\{{[ijk]\}}))", bare, text)

    def _increment(self, text: str, found: Differentials, drivers: Collection[str]) -> Increment:
        assert self.scope.model is not None
        model = replace(self.scope.model, now=frozenset({"t", found.clock}))
        (chain,) = read(text, replace(self.scope.also({found.clock: _t}), model=model)).chains
        x, left, right = symbol(found.state), chain.sides[0].expr, chain.sides[-1].expr
        if has_vectors(text) or opaque_terms(left, right):
            raise ControlError(
                f"{text} has vectors, or a term that is not worked out: write one scalar equation for each state"
            )
        weights = spread(left, [Differential(x)])
        right = right.xreplace(
            {Differential(y): each.differential(_t) for y, each in self._increments.items()}
        )
        moves = (
            Increment.of(right / weights[Differential(x)], _t) if [*weights] == [Differential(x)] else None
        )
        if moves is None or not all(str(w) in drivers for w in moves.shocks):
            raise ControlError(
                f"in {text}, each term on the right needs one differential: of time, of a noise, or of a state above it"
            )
        return moves

    def _renaming(self, states: Collection[str]) -> dict[Expr, Expr]:
        parts = (part for each in self._increments.values() for part in each.parts)
        whole = Tuple(*parts, *self._increments, *self.correlations.values())
        printed = {each.name for each in (*whole.free_symbols, *whole.atoms(AppliedUndef))}
        given = self._given | {"t": self.time}
        given |= {
            x: given[x.lower()] for x in states if x not in given and x.lower() in given.keys() - printed
        }
        table: dict[Expr, Expr] = {symbol(name): each for name, each in given.items()}
        calls = (call for call in whole.atoms(AppliedUndef) if call.name in given and call.args == (_t,))
        return table | {call: given[call.name] for call in calls}

    def own(self, expr: Any) -> Any:
        """Put the definitions in, and the user's symbols."""
        if getattr(expr, "is_Relational", False):
            return expr.func(*map(self.own, expr.args), evaluate=False)
        return applied(S(expr), self._definitions).xreplace(self._table)

    @property
    def conditions(self) -> list[Basic]:
        return [*map(self.own, self.facts.conditions)]

    @property
    def states(self) -> list[Symbol]:
        return [*map(self.own, self._increments)]

    def parts(self, needed: Collection[Symbol] | None = None) -> dict[str, Any]:
        """Return the arguments of a `Process`. With `needed`, leave out the states that do not bear on those."""
        kept = self._bearing(needed)
        rates = {
            w: self._rate(w) for w in self._drivers if any(symbol(w) in each.shocks for each in kept.values())
        }
        noises = [symbol(w) for w, rate in rates.items() if rate is None and is_brownian(w)]
        mixing = mixing_of(noises, self.correlations)
        drift = {x: each.drift for x, each in kept.items()}
        jumps, pushes = [], {}
        for name, rate in rates.items():
            w = symbol(name)
            sizes = {self.own(x): each.shocks[w] for x, each in kept.items() if w in each.shocks}
            if rate is not None:
                jumps.append(Jump(symbol(name.replace("tilde", "")), rate, sizes).changed(self.own))
                for x in kept if "tilde" in name else ():
                    drift[x] -= rate * self._mean(kept[x].shocks.get(w, S.Zero))
            elif w not in noises:
                pushes[w] = {x: self.own(size) for x, size in sizes.items()}
        regimes = self._regimes(kept, jumps)
        states = [x for x in kept if not regimes or self.own(x) != regimes.index]
        rows: dict[Symbol, Any] = {
            x: Matrix([[kept[x].shocks.get(w, S.Zero) for w in noises]]) * mixing if noises else []
            for x in states
        }
        shocks = self.facts.shocks([symbol(name) for name in self._shocks], self.own)
        return {
            "drift": {self.own(x): self.own(drift[x]) for x in states},
            "diffusion": {self.own(x): [*map(self.own, row)] for x, row in rows.items()},
            "time": self.time,
            "noise": [
                self._given.get(w.name, w)
                if mixing[at, at] == 1
                else symbol(re.sub("^.", r"\g<0>tilde", w.name))
                for at, w in enumerate(noises)
            ],
            "moves": Moves(tuple(jumps), shocks, regimes, pushes, self.is_discrete),
        }

    def _mean(self, size: Expr) -> Expr:
        shocks = self.facts.shocks([symbol(name) for name in self._shocks], self.own)
        return shocks.mean(self.own(size), Context(), lambda _: None) if size.has(*shocks.names) else size

    def _bearing(self, needed: Collection[Symbol] | None) -> dict[Symbol, Increment]:
        rates = Tuple(*map(self.own, self.facts.rates.values()))
        parts = {x: Tuple(*map(self.own, each.parts), *rates) for x, each in self._increments.items()}
        kept = [x for x in parts if needed is None or self.own(x) in needed or x.name in self._sets] or [
            *parts
        ]
        for x in kept:
            kept += [
                y
                for y in parts
                if y not in kept and any(Context().cancel(part).has(self.own(y)) for part in parts[x])
            ]
        plain = {x: each for x, each in self._increments.items() if x in kept}
        dropped = [y for y in parts if y not in kept]
        return {
            x: Increment(
                Context().cancel(each.drift) if each.drift.has(*dropped) else each.drift,
                {w: Context().cancel(b) if b.has(*dropped) else b for w, b in each.shocks.items()},
            )
            for x, each in plain.items()
        }

    def _rate(self, driver: str) -> Expr | None:
        """The rate of N_i, in the names that end in i, is that of N_a in those that end in a."""
        rates, name = self.facts.rates, driver.replace("tilde", "")
        if name in rates:
            return rates[name]
        stem, _, own = name.partition("_")
        for known, rate in rates.items():
            other, _, index = known.partition("_")
            if other == stem and own and index in ("i", "j", "pm") and known not in self._drivers:
                return Regimes(symbol(index), ()).at(rate, symbol(own))
        if stem == "N":
            raise ControlError(
                f"d{driver} has no equation, and no rate: give one, as in E[d{name}] = \\lambda dt"
            )
        return None

    def _regimes(self, kept: Mapping[Symbol, Increment], jumps: Sequence[Jump]) -> Regimes | None:
        whole = Tuple(*(self.own(part) for each in kept.values() for part in each.parts))
        sets = {name: labels for name, (_, labels) in self._sets.items()}
        counted = {
            x.name: x
            for x, each in kept.items()
            if each.drift == 0 and all(size.is_Integer for size in each.shocks.values()) and jumps
        }
        for name, x in counted.items():
            bounds = (
                Context()
                .assuming([c for c in self.facts.conditions if c.free_symbols == {x}], [x])
                .domain.bounds(x)
            )
            if name not in sets and bounds.lower.is_Integer and bounds.upper.is_Integer:
                sets[name] = tuple(
                    range(bounds.lower + bounds.lower_open, bounds.upper + 1 - bounds.upper_open)
                )
        sizes = {len(each.args) for each in self.facts.matrices.values()}
        if not sets and (self.facts.switches or len(sizes) == 1):
            sets["i"] = tuple(range(1, max(sizes, default=2) + 1))
        used = {
            name: labels
            for name, labels in sets.items()
            if name in counted
            or len(Regimes(symbol(name), ()).table(whole, S.One)) > 1
            or whole.has(symbol(name))
        }
        if not used:
            return None
        ((name, labels), *others) = used.items()
        if others or len(labels) > MOST_LABELS:
            raise ControlError(
                f"a model may have one state with up to {MOST_LABELS} values, and this has {', '.join(used)}"
            )
        regimes = self.facts.regimes(symbol(name), tuple(map(S, labels)), self.is_discrete)
        if not (regimes.rates or name in counted):
            raise ControlError(
                f"the regimes {name} need their rates, as in P(1 \\to 2) = q dt, or their generator"
            )
        return Regimes(
            self.own(regimes.index),
            regimes.labels,
            {pair: self.own(rate) for pair, rate in regimes.rates.items()},
        )


def mixing_of(noises: Sequence[Symbol], correlations: Mapping[frozenset[Expr], Expr]) -> Matrix:
    """Return the Cholesky factor, which writes correlated noises in independent ones."""
    size = len(noises)
    matrix = Matrix(
        size, size, lambda i, j: 1 if i == j else correlations.get(frozenset((noises[i], noises[j])), 0)
    )
    return matrix.cholesky(hermitian=False) if correlations else matrix


def correlation_in(latex: str, noises: Collection[str], scope: Scope) -> tuple[frozenset[Expr], Expr] | None:
    r"""Return two noises and their correlation, from dW_1 dW_2 = ρ dt, d⟨W_1, W_2⟩_t = ρ dt or the like."""
    left, _, right = latex.partition("=")
    raised = {item.start for use in uses(left) for item in use.name.above}
    found = [process_name(use.name).plain(above=True) for use in uses(left) if use.name.start not in raised]
    pair = frozenset(symbol(name) for name in found if name in noises)
    others = {name for name in found if name not in noises and scope.model and name in scope.model.processes}
    if len(pair) != 2 or others or not _PRODUCT.search(left) or re.search(r"[-+]", left):
        return None
    try:
        value, t = read_expression(right, scope).expr, _t
    except ParseError:
        return None
    is_rate = value.has(Differential(t))
    value = value.xreplace({Differential(t): S.One}) if is_rate else value.diff(t) if value.has(t) else value
    return None if value.has(Differential) else (pair, value)

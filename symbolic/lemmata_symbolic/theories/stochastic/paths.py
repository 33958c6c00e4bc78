"""The paths of processes: Itô's lemma, and the solutions of linear equations and recurrences."""

from collections.abc import Callable, Iterator
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Mul, S, Symbol, exp
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core.binders import fresh, rebuilt, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.premises import Premise, term_symbol
from lemmata_symbolic.notation import Conditional, Differential, QuadraticVariation, Ranging, function
from lemmata_symbolic.theories.calculus.evaluate import evaluate
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability.space import Space
from lemmata_symbolic.theories.probability.terms import pulled_apart
from lemmata_symbolic.theories.sequences.ranges import opened
from lemmata_symbolic.theories.sequences.recurrences import recurrences_of
from lemmata_symbolic.theories.stochastic.increments import Increment, covariance, ito
from lemmata_symbolic.theories.stochastic.integrals import Ito, ito_integral

TIME = Dummy("t", real=True, dummy_index=7)


class Paths:
    """`increments` hold each driven process's, at `TIME`. A noise is keyed by its value then."""

    def __init__(self, space: Space, mentions: sympy.Basic, domain: Domain) -> None:
        self.space, self.domain = space, domain
        self.increments: dict[str, Increment] = {}
        self.recurrences = {
            key.__name__: rule for key, rule in recurrences_of(space.equations, mentions).items()
        }
        self.solution = cache(self._solution)
        self.divisors: list[Expr] = []
        self._open: set[str] = set()
        stated = [each for each in space.equations if each.kind == "dynamics"]
        for equation in sorted(stated, key=lambda each: -len(each.subjects)):
            self._take(equation)

    def _take(self, equation: Premise) -> None:
        left, right = equation.terms
        clock = clock_of(left - right)
        left, right = (side.xreplace({clock: TIME}) for side in (left, right))
        if len(equation.subjects) == 2:
            rate = right / Differential(TIME)
            is_product = left.is_Mul or left.has(QuadraticVariation)
            if not is_product or rate.has(TIME) or not all(map(self.space.is_brownian, equation.subjects)):
                raise OutOfReach(
                    "of two differentials, only the constant correlation of Brownian motions is covered"
                )
            self.space.correlations[equation.subjects] = rate
            self.space.joint.append(equation.subjects)
            return
        if len(left.atoms(Differential)) != 1:
            raise OutOfReach("an SDE gives the differential of one new process")
        (step,) = left.atoms(Differential)
        scale = left.xreplace({step: S.One})
        if (
            not isinstance(step.args[0], AppliedUndef)
            or step.args[0].name in self.space.starts
            or left != scale * step
        ):
            raise OutOfReach("an SDE gives the differential of one new process")
        self.increments[step.args[0].name] = self.increment(right / scale, TIME)

    def noises(self, time: Symbol) -> dict[frozenset[Expr], Expr]:
        pairs = self.space.pairs_of_noises().items()
        return {frozenset(function(name)(time) for name in pair): rate for pair, rate in pairs}

    def _product(self, first: Increment, second: Increment, time: Symbol) -> Increment:
        """dW dW = dt, and dN dN = dN."""
        known, rates = self.noises(time), self.space.rates
        a, b = (
            Increment(S.Zero, {w: c for w, c in each.shocks.items() if w.name not in rates})
            for each in (first, second)
        )
        if any(v != w and frozenset((v, w)) not in known for v in a.shocks for w in b.shocks):
            raise OutOfReach("the correlation of two Brownian motions is not given")
        jumps = [[w for w in each.shocks if w.name in rates] for each in (first, second)]
        if len({*jumps[0], *jumps[1]}) > 1:
            raise OutOfReach("two Poisson processes in one product are not covered")
        return Increment(
            covariance(a, b, known), {w: first.shocks[w] * second.shocks[w] for w in jumps[0] if jumps[1]}
        )

    def increment(self, expr: Expr, time: Symbol) -> Increment:
        """Return the coefficients of an expression in differentials. Products follow Itô's table."""
        steps = _outermost_differentials(expr)
        parts = []
        for shape, weight in spread(expr, steps).items():
            factors = [
                (base, int(power))
                for base, power in shape.as_powers_dict().items()
                if base in steps and power.is_Integer
            ]
            if (
                Mul(*(base**power for base, power in factors)) != shape
                or not factors
                or min(p for _, p in factors) < 1
            ):
                raise OutOfReach("a term has no differential, or is no product of them")
            each = [self.differential(base.args[0], time) for base, power in factors for _ in range(power)]
            while each[1:]:
                each[:2] = [self._product(each[0], each[1], time)]
            parts.append((weight, each[0]))
        return _combined(parts)

    def differential(self, expr: Expr, time: Symbol) -> Increment:
        """Itô's lemma. Unknown functions are smooth."""
        expr = self.plain(expr)
        expr = expr.xreplace({each: self._apart(each) for each in expr.atoms(sympy.Integral, Ito)})
        states = dict.fromkeys(self._states(expr, time))
        marks = {state: Dummy(real=True) for state in states}
        moving = {marks[state]: self._of_state(state, time) for state in states}
        f, back = expr.xreplace(marks), {mark: state for state, mark in marks.items()}
        if f.has(sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise, sympy.sign, sympy.floor):
            raise OutOfReach("Itô's lemma needs a function with two derivatives")
        smooth = {
            x: Increment(each.drift, {w: c for w, c in each.shocks.items() if w.name not in self.space.rates})
            for x, each in moving.items()
        }
        for first in smooth.values():
            self._product(first, _combined([(S.One, each) for each in smooth.values()]), time)
        found = ito(f, time, smooth, self.noises(time))
        jumps = {
            w: substitute(f, {x: x + each.shocks.get(w, S.Zero) for x, each in moving.items()}) - f
            for w in {w for each in moving.values() for w in each.shocks if w.name in self.space.rates}
        }
        parts = {w: substitute(c, back) for w, c in {**found.shocks, **jumps}.items()}
        return Increment(substitute(found.drift, back), parts)

    def _apart(self, expr: Expr) -> Expr:
        return pulled_apart(expr, lambda part: bool(self.space.sources(part)), self.domain)

    def _states(self, expr: Expr, time: Symbol) -> Iterator[Expr]:
        if time not in expr.free_symbols or not self.space.sources(expr):
            return
        if isinstance(expr, Ito | sympy.Integral) or getattr(expr, "name", None) in self.space.names:
            yield expr
        elif isinstance(expr, sympy.Sum | sympy.Product | Ranging | Conditional):
            raise OutOfReach(f"the differential of {type(expr).__name__} is not covered")
        else:
            yield from (state for arg in expr.args for state in self._states(arg, time))

    def _of_state(self, state: Expr, time: Symbol) -> Increment:
        if isinstance(state, AppliedUndef) and state.args == (time,):
            if state.name in self.space.starts:
                return Increment(S.Zero, {state: S.One})
            if state.name in self.increments:
                return _at(self.increments[state.name], time)
        if isinstance(state, Ito | sympy.Integral):
            body, x, low, high = (
                (state.args[0], state.args[1], *state.args[3:]) if isinstance(state, Ito) else opened(state)
            )
            if high == time and time not in (body.free_symbols | low.free_symbols) - {x}:
                value = substitute(body, {x: time})
                return (
                    Increment(S.Zero, {state.args[2].func(time): value})
                    if isinstance(state, Ito)
                    else Increment(value)
                )
        raise OutOfReach(f"it is not known how {state} moves")

    def plain(self, expr: Expr) -> Expr:
        """Write integrals against processes, and quadratic variations, as Itô's integrals and ordinary ones."""
        if not expr.has(Differential, QuadraticVariation):
            return expr
        if isinstance(expr, QuadraticVariation):
            first, u, second, end = expr.args
            expr = sympy.Integral(Differential(first) * Differential(second) / Differential(u), (u, 0, end))
        if isinstance(expr, sympy.Integral) and len(expr.limits[-1]) == 3:
            body, u, low, high = opened(expr)
            if body.has(Differential(u)):
                step = self.increment(self.plain(body * Differential(u)), u)
                noises = (ito_integral(c, u, w.name, low, high) for w, c in step.shocks.items())
                return Add(_integral(step.drift, u, low, high), *noises)
        return rebuilt(expr, [self.plain(arg) for arg in expr.args])

    def solved(self, expr: Expr) -> Expr:
        """Put in each process that has a closed form, and each first value as a name."""

        def value(call: Expr) -> Expr:
            if call.name in self.space.starts:
                return S.Zero if call.args[0] == self.space.starts[call.name] else call
            first = self.recurrences[call.name].first if call.name in self.recurrences else 0
            if call.args[0] == first:
                return term_symbol(call)
            formula = self.solution(call.name)
            return call if formula is None else self.solved(substitute(formula, {TIME: call.args[0]}))

        names = {*self.increments, *self.recurrences, *self.space.starts}
        noises = {each.args[2] for each in expr.atoms(Ito)}
        return _replaced(
            expr, lambda e: isinstance(e, AppliedUndef) and e.name in names and e not in noises, value
        )

    def _solution(self, name: str) -> Expr | None:
        if name in self._open:
            return None
        self._open.add(name)
        try:
            return self._of_recurrence(name) if name in self.recurrences else self._of_equation(name)
        finally:
            self._open.discard(name)

    def _of_recurrence(self, name: str) -> Expr:
        """x(n) = a x(n - 1) + u(n) is a^n x(0) + Σ a^(n - k) u(k)."""
        rule, x, k = self.recurrences[name], Dummy(real=True), Dummy("k", real=True)
        line = linear(rule.body.xreplace({function(name)(rule.index - 1): x}), x)
        if rule.order != 1 or not line or line[0].has(rule.index) or self.space.sources(line[0]):
            raise OutOfReach(
                "a random recurrence is covered if it is linear, of first order, with a constant slope"
            )
        if not is_nonzero(line[0], self.domain):
            self.divisors.append(line[0])
        forcing = line[0] ** (TIME - k) * line[1].xreplace({rule.index: k})
        start = term_symbol(function(name)(rule.first))
        return line[0] ** (TIME - rule.first) * start + sympy.Sum(forcing, (k, rule.first + 1, TIME))

    def _of_equation(self, name: str) -> Expr | None:
        """Vary the constant if the noise is additive. If all is in proportion to the state, take its logarithm."""
        own, x, u = function(name)(TIME), Dummy(real=True), Dummy("u", real=True)
        step, start = self.increments[name], term_symbol(own.func(0))
        lines = [linear(part.xreplace({own: x}), x) for part in step.parts]
        if None in lines or any(self.space.sources(Add(*line)) & {name} for line in filter(None, lines)):
            return None
        (rate, push), *shocks = (
            tuple(self.solved(part).xreplace({TIME: u}) for part in line) for line in filter(None, lines)
        )
        noises = [w.name for w in step.shocks]
        is_fixed = not any(self.space.sources(part) for pair in shocks for part in pair)
        if not is_fixed or self.space.sources(Add(rate, push)) & (self.increments.keys() | {name}):
            return None
        if push == 0 and all(constant == 0 for _, constant in shocks):
            parts = dict(zip(noises, (slope for slope, _ in shocks), strict=True))
            smooth = Increment(
                S.Zero, {function(w)(u): c for w, c in parts.items() if w not in self.space.rates}
            )
            growth = _integral(rate - self._product(smooth, smooth, u).drift / 2, u, S.Zero, TIME)
            if any(sign(1 + c, self.domain) != "+" for w, c in parts.items() if w in self.space.rates):
                return None
            sizes = {w: sympy.log(1 + c) if w in self.space.rates else c for w, c in parts.items()}
            return start * exp(
                Add(self._fixed(growth), *(ito_integral(c, u, w, S.Zero, TIME) for w, c in sizes.items()))
            )
        if self.space.sources(rate) or any(slope != 0 for slope, _ in shocks):
            return None
        whole = self._fixed(_integral(rate, u, S.Zero, TIME))
        back = exp(-substitute(whole, {TIME: u}))
        noise = (ito_integral(back * c, u, w, S.Zero, TIME) for w, (_, c) in zip(noises, shocks, strict=True))
        return exp(whole) * Add(start, _integral(back * push, u, S.Zero, TIME), *noise)

    def _fixed(self, expr: Expr) -> Expr:
        """Work out an integral that is not random, if nothing has to be excluded for that."""
        if self.space.sources(expr):
            return expr
        value = evaluate(expr, self.domain.also(TIME > 0))
        return expr if value.unshown or value.excluded else value.expr

    def by_parts(self, expr: Expr) -> Expr:
        """Write ∫ g(u, W_u) dW_u by the antiderivative of g, as Itô's lemma gives it."""

        def value(node: Expr) -> Expr:
            body, u, noise, low, high = node.args
            w, y = Dummy("w", real=True), Dummy("y", real=True)
            g = body.xreplace({noise: w})
            if not self.space.is_brownian(noise.name) or self.space.sources(g) or not _is_entire(g):
                return node
            primitive = evaluate(sympy.Integral(g.xreplace({w: y}), (y, 0, w)), self.domain)
            if primitive.excluded or primitive.expr.has(sympy.Integral):
                return node
            G = primitive.expr
            rest = (G.diff(u) + g.diff(w) / 2).xreplace({w: noise})
            ends = (G.xreplace({w: noise}).xreplace({u: end}) for end in (high, low))
            return self.solved(next(ends) - next(ends)) - _integral(rest, u, low, high)

        return expr.replace(lambda e: isinstance(e, Ito), value)


def _is_entire(expr: Expr) -> bool:
    plain = expr.is_Atom or expr.is_Add or expr.is_Mul or isinstance(expr, exp | sympy.sin | sympy.cos)
    is_power = expr.is_Pow and ((expr.exp.is_Integer and expr.exp > 0) or not expr.has(Dummy))
    return bool(plain or is_power) and all(map(_is_entire, expr.args))


def _replaced(expr: Expr, is_wanted: Callable[[Expr], bool], value: Callable[[Expr], Expr]) -> Expr:
    """Replace from the inside out, without letting SymPy settle a comparison."""
    args = [_replaced(arg, is_wanted, value) for arg in expr.args]
    expr = expr if args == list(expr.args) else rebuilt(expr, args)
    return value(expr) if is_wanted(expr) else expr


def _integral(body: Expr, u: Symbol, low: Expr, high: Expr) -> Expr:
    x = fresh(u)
    return sympy.Integral(substitute(body, {u: x}), (x, low, high)) if body.has(u) else body * (high - low)


def _at(step: Increment, time: Symbol) -> Increment:
    now = {TIME: time}
    return Increment(
        substitute(step.drift, now), {w.xreplace(now): substitute(c, now) for w, c in step.shocks.items()}
    )


def _combined(parts: list[tuple[Expr, Increment]]) -> Increment:
    noises = dict.fromkeys(w for _, each in parts for w in each.shocks)
    shocks = {w: Add(*(weight * each.shocks.get(w, S.Zero) for weight, each in parts)) for w in noises}
    return Increment(Add(*(weight * each.drift for weight, each in parts)), shocks)


def _outermost_differentials(expr: Expr) -> set[Expr]:
    if isinstance(expr, Differential):
        return {expr}
    return (
        set() if isinstance(expr, sympy.Integral) else set().union(*map(_outermost_differentials, expr.args))
    )


def has_differentials(expr: Expr) -> bool:
    return bool(_outermost_differentials(expr))


def clock_of(expr: Expr) -> Symbol:
    """Return the time at which the differentials of an expression are taken."""
    inner = [step.args[0] for step in _outermost_differentials(expr)]
    clocks = {each for each in inner if each.is_Symbol}
    calls = (call for each in inner for call in each.atoms(AppliedUndef) if call.name.endswith("_"))
    clocks = clocks or {
        name for call in calls for name in call.free_symbols if any(name in e.free_symbols for e in inner)
    }
    clocks = clocks or {each.args[3] for each in inner if isinstance(each, QuadraticVariation)}
    if len(clocks) != 1:
        raise OutOfReach("it is not clear in which time the differentials are taken")
    return clocks.pop()

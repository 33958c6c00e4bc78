"""Read what a paper optimises, or takes the mean of."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy
from sympy import Add, Dummy, Expr, Integral, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.notation import Notation, T, t
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.model_names import CONDITIONAL, GENERATOR, PRICING
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.notation import Expectation, Infimum, Supremum, Variance, function, symbol

TARGET = symbol("gamma_MV")  # of the quadratic problem that a mean-variance one is embedded in
_ALGEBRA = Context()


@dataclass(frozen=True)
class Objective:
    """The mean of ∫ running ds + payoff, both discounted at the rate `discount`, from now to `horizon`.

    `sense` is 1 for a minimum, -1 for a maximum, and 0 where none is stated. With `aversion` α, it embeds the
    problem of α Var − E. `payoff` and `running` are in the processes as printed, so U may be defined later.
    """

    payoff: Expr
    running: Expr = S.Zero
    discount: Expr = S.Zero
    horizon: Expr = T
    sense: int = 0
    controls: tuple[Symbol, ...] = ()
    aversion: Expr | None = None
    is_from_now: bool = False
    is_priced: bool = False  # its mean is under another measure

    @property
    def parts(self) -> tuple[Expr, Expr, Expr]:
        return self.payoff, self.running, self.discount

    def resolved(self, notation: Notation) -> "Objective":
        keep = [symbol(name) for name in notation.derived]
        payoff, running, discount = (notation.resolve(part, keep) for part in self.parts)
        return replace(self, payoff=payoff, running=running, discount=discount)

    def forms(self) -> Iterator["Objective"]:
        """Yield it, and its current-value form: an objective from time 0 leaves open which one V is."""
        yield self
        rate = -_ALGEBRA.cancel(
            self.running.diff(t) / self.running if self.running != 0 else _growth(self.payoff, T)
        )
        if not self.is_from_now and rate != 0 and not rate.has(t, T) and rate.is_polynomial():
            payoff, running = self.payoff * sympy.exp(rate * T), self.running * sympy.exp(rate * t)
            yield replace(self, payoff=sympy.powsimp(payoff), running=sympy.powsimp(running), discount=rate)


def objective_of(expr: Expr, notation: Notation, sense: int = 0) -> Objective | None:
    """Return the objective that an expression states, if it is one."""
    controls: tuple[Symbol, ...] = ()
    if isinstance(expr, Infimum | Supremum):
        sense, controls, expr = 1 if isinstance(expr, Infimum) else -1, expr.args[1:], expr.args[0]
    means = [each for each in expr.atoms(sympy.Function) if _is_mean(each)]
    variances = [each for each in expr.atoms(sympy.Function) if isinstance(each, Variance)]
    if (
        expr.has(Infimum, Supremum, sympy.Derivative, function(GENERATOR))
        or opaque_terms(expr)
        or not (means or sense)
    ):
        return None
    marks = {each: Dummy() for each in (*means, *variances)}
    weights = {each: expr.xreplace(marks).diff(mark) for each, mark in marks.items()}
    if any(weight.has(*marks.values()) for weight in weights.values()):
        return None
    if variances:
        return (
            _mean_variance(weights, notation, Objective(S.Zero, sense=1, controls=controls))
            if sense
            else None
        )
    names = {getattr(each, "name", "") for each in means}
    start = Objective(S.Zero, sense=sense, controls=controls, is_priced=PRICING in names)
    try:
        return _parted(
            expr.xreplace({each: each.args[0] for each in means}), notation, start, CONDITIONAL in names
        )
    except OutOfReach:
        return None


def _is_mean(part: Expr) -> bool:
    return isinstance(part, Expectation) or (
        isinstance(part, AppliedUndef) and part.name in (CONDITIONAL, PRICING)
    )


def _mean_variance(weights: dict[Expr, Expr], notation: Notation, start: Objective) -> Objective | None:
    operands = {each.args[0] for each in weights}
    if len(weights) != 2 or len(operands) != 1 or not any(isinstance(each, Expectation) for each in weights):
        return None
    mean, variance = sorted(weights, key=lambda each: isinstance(each, Variance))
    wealth = _present(operands.pop(), notation, T)
    is_plain = wealth.is_Symbol and wealth.name in notation.processes
    return (
        replace(start, payoff=(wealth - TARGET) ** 2, aversion=-weights[variance] / weights[mean])
        if is_plain
        else None
    )


def _parted(total: Expr, notation: Notation, start: Objective, is_given: bool) -> Objective | None:
    """Part the running reward from the payoff, and take the discount out of both."""
    discounts = {each for power in total.atoms(sympy.exp) for each in power.atoms(Integral)}
    integrals = [each for each in total.atoms(Integral) if each not in discounts]
    if len(integrals) > 2 or any(len(each.limits[0]) != 3 for each in integrals):
        return None
    marks = {each: Dummy() for each in integrals}
    marked = total.xreplace(marks)
    terminal, s = marked.xreplace(dict.fromkeys(marks.values(), S.Zero)), Dummy("s", real=True)
    running = Add(*(marked.diff(m) * each.function.subs(each.limits[0][0], s) for each, m in marks.items()))
    ranges = {tuple(each.limits[0][1:]) for each in integrals} or {(t if is_given else S.Zero, T)}
    low, high = ranges.pop()
    if ranges or low not in (t, 0) or high not in (T, S.Infinity) or running.has(*marks.values()):
        return None
    if low == 0:  # a random discount from time 0 is one from now, for the function of the present state
        running, terminal = (
            part.xreplace({each: _from_now(each) for each in discounts}) for part in (running, terminal)
        )
    rates = {_growth(part, t) for part in (running, terminal) if part != 0}
    if len(rates) != 1 or any(rate.has(s, T) for rate in rates):
        return None
    payoff = _present(_instant(terminal, T), notation, T)
    reward = _present(_instant(running, s), notation, s).xreplace({s: t})
    discount = _present(rates.pop(), notation, t)
    parts = sympy.Tuple(payoff, reward, discount)
    if parts.has(Integral) or any(call.name in notation.processes for call in parts.atoms(AppliedUndef)):
        return None
    moving = notation.processes if integrals else notation.moving
    if not any(each.name in moving for each in parts.free_symbols):
        return None
    return replace(
        start, payoff=payoff, running=reward, discount=discount, horizon=high, is_from_now=low == t
    )


def _from_now(integral: Expr) -> Expr:
    name, _, end = integral.limits[0]
    return Integral(integral.function, (name, t, end))


def _growth(expr: Expr, time: Symbol) -> Expr:
    """Return the rate at which an expression grows with a time that only its exponentials hold."""
    values = {call: Dummy() for call in expr.atoms(AppliedUndef) if call.args == (time,) and time != t}
    frozen = expr.xreplace(values)
    slope = frozen.diff(time).replace(
        lambda part: isinstance(part, Integral) and part.function == 0, lambda _: S.Zero
    )
    return _ALGEBRA.cancel(slope / frozen) if frozen != 0 and slope != 0 else S.Zero


def _instant(expr: Expr, when: Expr) -> Expr:
    """Return a discounted reward as it is seen at its own time."""
    empty = [each for each in expr.atoms(Integral) if each.limits[0][1:] == (t, when)]
    return expr.xreplace(dict.fromkeys(empty, S.Zero)).xreplace({t: when})


def _present(expr: Expr, notation: Notation, when: Expr) -> Expr:
    if when != t and any(each.name in notation.states for each in expr.free_symbols):
        raise OutOfReach("it holds a state at present")
    return notation.present(expr, when)

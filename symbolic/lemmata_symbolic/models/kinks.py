"""The mean of a payoff with a kink or a step, where what decides it is normal: Black and Scholes's kind.

The payoff is a sum of terms g·1{ℓ > 0}, with ℓ linear in the states or in their logarithms. The smooth mean
of g·e^(zℓ) is found first. If it is M·exp(mz + vz²/2), then ℓ is normal under the measure that g weights,
and the term's mean is M·Φ(m/√v). The result is then put into the backward equation.
"""

from collections.abc import Callable, Iterable, Sequence

from sympy import Abs, Add, Dummy, Expr, Heaviside, Max, Min, Mul, Piecewise, S, Symbol, exp, log, sqrt

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.latex.parser.scope import NORMAL_CDF, NORMAL_DENSITY
from lemmata_symbolic.models.ansatz import degree_of
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.context import provided
from lemmata_symbolic.models.groups import Namer
from lemmata_symbolic.models.monomials import monomials, written
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Line
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.solved import defined
from lemmata_symbolic.models.trust import FEYNMAN_KAC, Trust, rely_on
from lemmata_symbolic.models.unknowns import applied, value_at
from lemmata_symbolic.notation import symbol

_KINKS = (Max, Min, Abs, Piecewise, Heaviside)


def has_kink(payoff: Expr, states: Sequence[Symbol]) -> bool:
    return any(each.has(*states) for each in payoff.atoms(*_KINKS))


def pieces(payoff: Expr, states: Sequence[Symbol]) -> tuple[Expr, list[tuple[Expr, Expr]]]:
    """Write a payoff as a smooth part, and the pairs (g, gap) of its terms g·1{gap > 0}."""
    kinks = sorted((each for each in payoff.atoms(*_KINKS) if each.has(*states)), key=str)
    marks = {each: Dummy() for each in kinks}
    marked = payoff.xreplace(marks)
    smooth, steps = marked.xreplace(dict.fromkeys(marks.values(), S.Zero)), []
    for kink, mark in marks.items():
        weight, (gap, above, below) = marked.diff(mark), _sides(kink)
        if weight.has(*marks.values()) or has_kink(Add(gap, above * mark, below * mark**2), states):
            raise ControlError(f"the payoff {payoff} must be a sum of terms with one kink each")
        smooth += weight * below
        steps.append((weight * (above - below), gap))
    return smooth, steps


def _sides(kink: Expr) -> tuple[Expr, Expr, Expr]:
    """Return a gap, and the values where that is positive and where it is not."""
    if isinstance(kink, Abs | Heaviside):
        inner = kink.args[0]
        return (inner, inner, -inner) if isinstance(kink, Abs) else (inner, S.One, S.Zero)
    if len(kink.args) != 2:
        raise ControlError(f"{kink} has more than two cases: write it as a sum of terms with two")
    if isinstance(kink, Piecewise):
        (first, when), (second, otherwise) = kink.args
        if not hasattr(when, "gts") or otherwise is not S.true:
            raise ControlError(f"the cases of {kink} must be parted by one inequality")
        return when.gts - when.lts, first, second
    a, b = sorted(kink.args, key=lambda each: each == 0)
    return (a - b if isinstance(kink, Max) else b - a), a, b


class Option(Answer):
    """`smooth` gives the mean of a payoff that has no kink."""

    family = "normal"

    def __init__(self, problem: Problem, smooth: Callable[[Expr], Answer]) -> None:
        sde, t = problem.sde, problem.sde.time
        if problem.running != 0 or problem.is_endless or sde.moves.is_discrete or sde.moves.regimes:
            raise ControlError(
                "a payoff with a kink is covered in continuous time, at a horizon, with no running reward"
            )
        self.problem, self._smooth, self._namer = problem, smooth, Namer(problem.taken | {"d"})
        self._region = Region(problem.context.also_positive([problem.horizon - t]), sde.states)
        self._names: dict[Expr, Expr] = {}
        self._parts: list[Answer] = []
        rest, steps = pieces(problem.payoff, sde.states)
        terms = [
            self._mean(written(key)) * w for key, w in monomials(rest, sde.states, problem.context).items()
        ]
        short = Add(*terms, *(self._step(weight, gap) for weight, gap in steps))
        self._worths = {problem.value: short}
        whole = applied(short, self._names)
        residual = self._region.plain(whole.diff(t) + applied(problem.hamiltonian, {problem.value: whole}))
        if not self._region.context.is_zero(residual):
            raise ControlError(f"{whole} could not be proved to solve the backward equation")
        self._needs = tuple(each > 0 for each in self._region.needs)
        self.excluded = tuple(dict.fromkeys(each for part in self._parts for each in part.excluded))
        self.trusted = rely_on(FEYNMAN_KAC, *(Trust(f"{each}.") for each in self.conditions))

    def _mean(self, payoff: Expr) -> Expr:
        self._parts.append(self._smooth(payoff))
        return self._parts[-1].value

    def _step(self, weight: Expr, gap: Expr) -> Expr:
        region, states = self._region, self.problem.sde.states
        terms = monomials(gap, states, region.context)
        if degree_of([gap], states, region.context) == 1:
            try:
                return self._of_line(weight, gap)
            except NotClosed:
                pass
        if len(terms) == 2:
            (up, a), (down, b) = sorted(terms.items(), key=lambda item: item[1].could_extract_minus_sign())
            ratio = a * written(up) / (-b * written(down))
            line = region.split(log(ratio, evaluate=False))
            try:
                shapes = monomials(weight, states, region.context)
                return Add(*(w * self._normal(written(key), line)[0] for key, w in shapes.items()))
            except NotClosed:
                pass
        raise NotClosed(
            f"the payoff has a kink at {gap} = 0, and neither that nor a logarithm of it is normal at the horizon:"
            " derive the characteristic function, E[exp(iux)], and invert it"
        )

    def _of_line(self, weight: Expr, gap: Expr) -> Expr:
        """A weight a·ℓ + b has the mean of ℓ⁺ in it, as in Bachelier's formula."""
        states, context = self.problem.sde.states, self._region.context
        x = next(each for each in states if gap.has(each))
        slope = context.cancel(weight.diff(x) / gap.diff(x))
        level = context.cancel(weight - slope * gap)
        if slope.has(*states) or level.has(*states):
            shapes = monomials(weight, states, context)
            return Add(*(w * self._normal(written(key), gap)[0] for key, w in shapes.items()))
        step, ramp = self._normal(S.One, gap)
        return level * step + slope * ramp

    def _normal(self, shape: Expr, line: Expr) -> tuple[Expr, Expr]:
        """Return the means of shape·1{line > 0} and shape·line⁺."""
        problem, region = self.problem, self._region
        context, t, states = region.context, problem.sde.time, problem.sde.states
        z = symbol(self._namer(("z", "zeta", "omega")))
        _, moving = line.as_independent(*states, as_Add=True)
        tilt = Mul(*(written(key) for key in monomials(exp(z * moving), states, context)))
        tilted = self._mean(shape * tilt)
        self._namer.taken.discard(z.name)
        slope = context.tidy(region.plain(tilted.diff(z) / tilted))
        variance = context.compact(slope.diff(z))
        if variance.has(z, *states) or context.sign(variance) in ("-", "0-", "0"):
            raise NotClosed(f"{line} is not normal")
        mass = context.compact(tilted.xreplace({z: S.Zero}))
        shift = context.compact(slope.xreplace({z: S.Zero}) - moving)
        at_end = (value_at(each, t, problem.horizon) for each in (shift, variance, mass - shape))
        if not all(map(problem.context.is_zero, at_end)):
            raise ControlError(
                f"the mean of {shape} beyond {line} = 0 could not be proved to tend to its payoff"
            )
        deviation = self._deviation(variance)
        d = symbol(self._namer(("d",)))
        self._names[d] = (_as_one_logarithm(line) + shift) / deviation
        return mass * NORMAL_CDF(d), mass * deviation * (d * NORMAL_CDF(d) + NORMAL_DENSITY(d))

    def _deviation(self, variance: Expr) -> Expr:
        region = self._region
        root = region.context.root(variance)
        if region.context.sign(root) in ("+", "-"):
            return root if region.context.sign(root) == "+" else -root
        region.require(variance)
        return sqrt(variance)

    def lines(self) -> Iterable[Line]:
        yield from self.problem.lines()
        caption = (
            "What decides the payoff is normal at the horizon, so the solution, checked by substitution, is"
        )
        yield from defined(caption + provided(self.excluded), self._worths)
        yield from defined("where", self._names)
        yield from self._condition_lines(())


def _as_one_logarithm(line: Expr) -> Expr:
    """Write ln S − ln K as ln(S/K). Each of them is known to be positive."""
    terms = [term.as_coeff_Mul() for term in Add.make_args(line)]
    logarithms = [(rest.args[0] ** number) for number, rest in terms if isinstance(rest, log)]
    others = Add(*(number * rest for number, rest in terms if not isinstance(rest, log)))
    return others + log(Mul(*logarithms))

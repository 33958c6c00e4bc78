"""Linear backward PDEs whose solutions are polynomials, powers or exponentials of the states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr, Integral, Mul, S, Symbol, exp, log

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.ansatz import degree_of, match_equation, match_terminal, polynomial_ansatz
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.inputs import unused_symbol
from lemmata_symbolic.models.odes.exponentials import Exponentials, OutsideClass
from lemmata_symbolic.models.odes.systems import Solution, solve_odes
from lemmata_symbolic.models.unknowns import jets, marks_for, substitute


@dataclass(frozen=True)
class _Problem:
    """∂u/∂t = slope, where `slope` is linear in u and its derivatives in the states."""

    u: Expr
    slope: Expr
    time: Symbol
    states: tuple[Symbol, ...]
    context: Context

    def attempt(self, ansatz: Expr, unknowns: Sequence[Expr], payoff: Expr, horizon: Expr) -> Solution:
        """Each link is proved: the ODEs imply the PDE, the terminal values fit, and the ODEs are solved."""
        residual = ansatz.diff(self.time) - substitute(self.slope, {self.u: ansatz})
        matched = match_equation(residual, unknowns, self.time, self.states, self.context)
        terminal = match_terminal(ansatz, payoff, {}, unknowns, self.states, self.context)
        solution = solve_odes(matched.slopes, terminal, self.time, horizon, self.context, backward=True)
        region = Solution({}, tuple(each.xreplace(solution.values) for each in matched.positive))
        return solution.joined(region, {self.u: ansatz.xreplace(solution.values)})

    def homogeneous(self, payoff: Expr, horizon: Expr) -> Solution:
        """Solve for each kind of term in the payoff, and add: the equation is linear."""
        total = Solution({self.u: S.Zero})
        for shape, weight in self._shapes(payoff).items():
            part = self._for_shape(weight, shape, horizon)
            total = total.joined(part, {self.u: total.values[self.u] + part.values[self.u]})
        return total

    def _shapes(self, payoff: Expr) -> dict[Expr, Expr]:
        """Write the payoff as a sum of polynomials, each times a factor that is not one."""
        like: dict[Expr, Expr] = {}
        whole = degree_of([payoff], self.states, self.context) is not None
        for term in (
            [payoff] if whole else Add.make_args(payoff.expand(power_exp=False, power_base=False, log=False))
        ):
            odd = [f for f in Mul.make_args(term) if degree_of([f], self.states, self.context) is None]
            like[Mul(*odd)] = like.get(Mul(*odd), S.Zero) + term / Mul(*odd)
        return {shape: weight for shape, weight in like.items() if weight != 0}

    def _for_shape(self, weight: Expr, shape: Expr, horizon: Expr) -> Solution:
        degree = degree_of([weight], self.states, self.context) or 0
        scale = S.One if degree else weight
        payoff = shape * weight / scale
        for ansatz, unknowns in self._ansatze(degree, shape, payoff):
            try:
                found = self.attempt(ansatz, unknowns, payoff, horizon)
            except NotClosed:
                continue
            return replace(found, values={self.u: scale * found.values[self.u]})
        raise NotClosed(
            f"no closed form for {self.u.diff(self.time)} = {self.slope} with the terminal value "
            f"{weight * shape}: the solution is not that times a polynomial and the exponential of a quadratic"
        )

    def _ansatze(self, degree: int, shape: Expr, payoff: Expr) -> Iterator[tuple[Expr, list[Expr]]]:
        beside = [self.slope, self.u, payoff]
        factor, unknowns = polynomial_ansatz(self.states, degree, self.time, beside)
        yield factor * shape, unknowns
        if shape.has(log):
            rest, more = polynomial_ansatz(self.states, degree, self.time, [*beside, factor])
            yield factor * shape + rest, unknowns + more
        kept = Mul(*(f for f in Mul.make_args(shape) if not isinstance(f, exp)))
        for order in (1, 2):
            form, more = polynomial_ansatz(self.states, order, self.time, [*beside, factor])
            if degree:
                yield factor * kept * exp(form - more[-1]), unknowns + more[:-1]
            else:
                yield kept * exp(form), more


def solve_pde(u: Expr, slope: Expr, payoff: Expr, time: Symbol, horizon: Expr, context: Context) -> Solution:
    """Solve ∂u/∂t = slope with u = payoff at the horizon, for an applied function u of time and some states.

    A source is taken by Duhamel's principle: it is a payoff at each time s, integrated from t to the horizon.
    """
    states = tuple(x for x in u.args if x != time)
    marks = marks_for(jets(slope, [u]))
    if degree_of([slope.xreplace(marks)], list(marks.values()), context) not in (0, 1):
        raise ControlError(
            f"the equation for {u} is not linear: {u.diff(time)} = {slope}; try a more specific ansatz"
        )
    source = -context.cancel(slope.xreplace(dict.fromkeys(marks, S.Zero)))
    degree = degree_of([payoff, source], states, context)
    if degree is not None:
        ansatz, unknowns = polynomial_ansatz(states, degree, time, [slope, u, payoff])
        try:
            return _Problem(u, slope, time, states, context).attempt(ansatz, unknowns, payoff, horizon)
        except NotClosed:
            pass
    problem = _Problem(u, slope + source, time, states, context)
    final = problem.homogeneous(payoff, horizon)
    if source == 0:
        return final
    s = unused_symbol("suvw", [slope, u, payoff, horizon])
    flow = problem.homogeneous(source.subs(time, s), s)
    closed = _accumulate(flow.values[u], s, time, horizon, context)
    total = final.values[u] + closed
    longest = flow.with_conditions(lambda each: each.subs(s, horizon))
    return final.joined(longest, {}).joined(
        Solution({}, excluded=() if closed.has(Integral) else context.excluded([closed])), {u: total}
    )


def _accumulate(flow: Expr, s: Symbol, time: Symbol, horizon: Expr, context: Context) -> Expr:
    sums = Exponentials(s, context)
    try:
        primitive = sums.write(sums.solve(S.Zero, sums.read(flow), S.Zero))
        if context.is_zero(primitive.diff(s) - flow):
            return context.compact(primitive.subs(s, horizon) - primitive.subs(s, time))
    except OutsideClass:
        pass
    weight, varying = flow.as_independent(s, as_Add=False)
    return weight * Integral(varying, (s, time, horizon))

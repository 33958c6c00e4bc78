"""The stock (2.1) and the salary (4.2), and all that the engine derives from them."""

from functools import cache
from typing import Any

from sympy import Dummy, Eq, Expr, Symbol, exp

from lemmata import SDE, Audit, frontier, maximize, minimize

paper = Audit(
    "wang-forsyth-2011",
    title="Comparison of mean variance like strategies for optimal asset allocation problems",
    source="J. Wang and P. A. Forsyth (2011), working paper of 14 March, University of Waterloo",
    assume=[r"\sigma > 0", r"\lambda > 0", r"\pi \geq 0", r"T > 0", r"0 \leq t \leq T", r"\tau \geq 0"],
    notes=[
        "Table 2 prints xi = 0.33, and the figures were computed with 1/3. Each finding says which value reproduces it.",
        "The paper's grid values have a first-order error, which is no slip. A row of a convergence table is compared"
        " with the same scheme at the same number of time steps, and a number in a caption with the limit.",
    ],
)
t, s, T, tau, w, x, S, Y, p, q = paper.symbols(r"t s T \tau w x S Y p q")
r, xi, sigma, pi, lam, gamma, w0, x0 = paper.symbols(r"r \xi \sigma \pi \lambda \gamma \hat{w}_0 \hat{x}_0")
mu_Y, sigma_Y0, sigma_Y1, Z0, Z1 = paper.symbols(r"\mu_Y \sigma_{Y_0} \sigma_{Y_1} Z_0 Z_1")
A, B = paper.functions("A B", of=t)

TABLE_2 = {r: "0.03", xi: "0.33", sigma: "0.15", pi: "0.1", T: 20, w0: 1}
TABLE_5 = {mu_Y: 0, xi: "0.2", sigma: "0.2", sigma_Y1: "0.05", sigma_Y0: "0.05", pi: "0.1", T: 20, x0: "0.5"}
ONE_THIRD = {xi: "1/3"}
paper.typical(TABLE_5 | TABLE_2 | {lam: "0.6", p: 1, tau: 20, t: 5, w: 1, x: 1})

STOCK = r"dS = (r + \xi \sigma)S \ dt + \sigma S \ dZ_1"
SALARY = r"dY = (r + \mu_Y)Y \ dt + \sigma_{Y_0}Y \ dZ_0 + \sigma_{Y_1}Y \ dZ_1"
stock, salary = SDE(STOCK), SDE(SALARY)

# A proportion p of wealth earns the stock's return, and the rest the riskless rate.
earnings = p * w * stock.drift[S] / S + (1 - p) * w * r
exposure = p * w * stock.diffusion[S][0] / S
wealth = SDE(drift={w: earnings + pi}, diffusion={w: [exposure]}, time=t, noise=[Z1], assume=[sigma > 0])
salaried = SDE(
    {w: earnings + pi * Y} | salary.drift, {w: [0, exposure]} | salary.diffusion, t, noise=[Z0, Z1]
)
ratio = salaried.change({x: w / Y}).only(x)


def variance_rate(sde: SDE) -> Expr:
    """Return the rate of the state's quadratic variation, d(z^2) - 2 z dz by Ito's lemma."""
    (z,) = sde.states
    return (sde.ito(z**2).drift - 2 * z * sde.drift[z]).factor()


def idle_rate(sde: SDE) -> Expr:
    """Return the rate at which the state grows with nothing in the stock: r for wealth, r' for the ratio."""
    (z,) = sde.states
    return sde.drift[z].diff(z).subs(p, 0).expand()


def quadratic_variation(sde: SDE) -> Any:
    """Return the problem (2.12), or (4.6)."""
    risk = exp(2 * idle_rate(sde) * (T - t)) * variance_rate(sde)
    return maximize(
        sde.states[0], sde, control=p, horizon=T, running=-lam * risk, value="J", assume=[lam > 0]
    )


def in_tau(equation: Eq, forward: Expr, backward: Expr) -> Eq:
    """Rewrite an equation for `forward`, a function of (t, z), for `backward`, the same function of (z, T - t)."""
    (z,) = set(forward.args) - {t}
    names = {
        forward.diff(t): -backward.diff(tau),
        forward: backward,
        forward.subs(t, T): backward.subs(tau, 0),
    }
    names |= {forward.diff(z, order): backward.diff(z, order) for order in (1, 2)}
    return Eq(*(side.xreplace(names).xreplace({t: T - tau}) for side in equation.args), evaluate=False)


def at_horizon(sde: SDE, payoff: Expr, backward: Expr) -> Eq:
    """Return the terminal condition of an expected payoff."""
    problem = maximize(payoff, sde, control=p, horizon=T, value="J")
    return in_tau(problem.terminal, problem.value, backward)


def at_zero(hamiltonian: Expr, forward: Expr, backward: Expr) -> Eq:
    """Return a backward equation, with its coefficients taken at a state of zero."""
    z = backward.args[0]
    held = {forward.diff(z, order): Dummy() for order in (1, 2)}
    edge = hamiltonian.xreplace(held).subs(z, 0).xreplace({name: slope for slope, name in held.items()})
    return in_tau(Eq(forward.diff(t) + edge, 0), forward, backward)


def final_moments(policy: dict[Symbol, Any]) -> tuple[Expr, Expr]:
    """Return the mean and the variance of W(T)."""
    closed = wealth.under(policy)
    return closed.moment(w, start={w: w0}).subs(t, T), closed.variance(w, start={w: w0}).subs(t, T)


# With bankruptcy allowed, each strategy has a closed form.
@cache
def least_variation() -> Any:
    return quadratic_variation(wealth).solve(ansatz=A * w + B)


@cache
def time_consistent() -> Any:
    """Solve the extended HJB system, for the value and for the conditional mean of the final wealth."""
    return maximize(w, wealth, control=p, horizon=T, variance=-lam, assume=[lam > 0]).solve()


@cache
def embedded() -> Any:
    """Solve (2.7), with gamma for the paper's gamma / 2."""
    return minimize((w - gamma) ** 2, wealth, control=p, horizon=T).solve()


@cache
def pre_commitment() -> Any:
    return frontier(*final_moments(embedded().policy), target=gamma, weight=lam, assume=[lam > 0, T > 0])


@cache
def exponential_utility() -> Any:
    """Maximise the expectation of (7.5)."""
    problem = maximize(-exp(-2 * lam * w) / (2 * lam), wealth, control=p, horizon=T, assume=[lam > 0])
    return problem.solve(ansatz=-exp(-2 * lam * (A * w + B)) / (2 * lam))


paper.derivation("The wealth-to-income ratio", ratio)
paper.derivation("Mean quadratic variation, with bankruptcy allowed", least_variation)
paper.derivation("The time-consistent strategy", time_consistent)
paper.derivation("The pre-commitment strategy", embedded)
paper.derivation("The pre-commitment frontier", pre_commitment)

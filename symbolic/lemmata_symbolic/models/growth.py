"""Whether the stochastic integrals of a process have zero mean.

If drift and diffusion grow at most linearly in the states, every moment is finite on bounded times
(Gronwall's lemma), so the integral of a polynomial of the states times the diffusion is a martingale.
Otherwise it may be a strict local martingale: under dX = X² dW, the mean of X falls.
"""

from collections.abc import Collection, Iterable

from sympy import Abs, Add, Dummy, Expr, Limit, Max, Min, S, Symbol, atan, cos, oo, sign, sin, solve, tanh

from lemmata_symbolic.core.budget import within_budget
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.trust import Trust

LINEAR_GROWTH = "The stochastic integrals have zero mean, since drift and diffusion grow at most linearly"
ZERO_MEAN = (
    "The stochastic integrals are martingales, and so have zero mean. Linear growth does not show it here."
)


def martingale_trust(process: Process, symbols: Iterable[Symbol]) -> tuple[Trust, ...]:
    """Return what must be assumed for the states among `symbols`, and for those that drive them."""
    states = [x for x in process.states if x in set(symbols)]
    for x in states:
        coefficients = Add(process.drift[x], *(Abs(each, evaluate=False) for each in process.diffusion[x]))
        states += [y for y in process.states if y not in states and coefficients.has(y)]
    entries = [entry for x in states for entry in (process.drift[x], *process.diffusion[x])]
    if not any(entry != 0 for x in states for entry in process.diffusion[x]):
        return ()
    if all(_is_linear(entry, states, process) for entry in entries):
        return ()
    for x in states:
        if _outruns(x, process):
            objection = (
                f"the diffusion of {x} grows faster than {x}, so the mean of its integral need not be 0"
            )
            return (Trust(ZERO_MEAN, objection),)
    return (Trust(ZERO_MEAN),)


def _is_linear(entry: Expr, states: Collection[Symbol], process: Process) -> bool:
    return _order(entry, states) <= 1 or _order(process.context.tidy(entry), states) <= 1


def _order(expr: Expr, states: Collection[Symbol]) -> Expr:
    """Return a p for which |expr| ≤ K(1 + |states|)^p everywhere, or infinity if none is evident."""
    if not expr.has(*states) or isinstance(expr, sin | cos | tanh | atan | sign):
        return S.Zero
    if expr.is_Symbol:
        return S.One
    if expr.is_Mul:
        return Add(*(_order(factor, states) for factor in expr.args))
    if isinstance(expr, Add | Abs | Max | Min):
        return max(_order(part, states) for part in expr.args)
    if expr.is_Pow and expr.exp.is_Rational and expr.exp > 0:
        return expr.exp * _order(expr.base, states)
    return oo


def _outruns(x: Symbol, process: Process) -> bool:
    """Whether the variance of `x` over x² has no bound as x grows, and no zero of it confines x."""
    y = Dummy("y", positive=True)
    variance = Add(*(entry**2 for entry in process.diffusion[x]))
    if _order(variance, [x]) <= 2:
        return False
    far = variance.xreplace({x: y})  # SymPy's answers can only add an objection here, and prove nothing
    limit = within_budget(Limit(far / y**2, y, oo).doit)
    return limit is not None and limit.has(oo) and not limit.has(Limit) and not within_budget(solve, far, y)

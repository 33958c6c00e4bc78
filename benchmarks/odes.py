"""The ODE solver against `sympy.dsolve`, on Højgaard and Vigna's systems (17)–(18) and (23)–(24).

Both get the same equations, which the engine derives, and start with empty caches. Lemmata's time
includes proving its solution and finding the side conditions; `dsolve` does neither.
"""

import gc
import sys
import time
from collections.abc import Callable, Mapping

import sympy
from sympy import Eq, Expr, S
from sympy.core.cache import clear_cache

from lemmata import SDE, minimize
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.odes.systems import solve_odes
from lemmata_symbolic.notation import symbol

t, x, z, y, T, r, c, x0 = map(symbol, ["t", "x", "z", "y", "T", "r", "c", "x_0"])
delta, sigma, alpha, gamma = map(symbol, ["delta", "sigma", "alpha", "gamma"])


def forget() -> None:
    clear_cache()
    for name, module in list(sys.modules.items()):
        if name.startswith("lemmata"):
            for member in vars(module).values():
                getattr(member, "cache_clear", lambda: None)()
    gc.collect()


def seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        forget()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def by_dsolve(slopes: Mapping[Expr, Expr], boundary: Mapping[Expr, Expr], at: Expr) -> dict[Expr, Expr]:
    """One equation at a time, each after those that it needs: (17) is not linear as a whole."""
    found: dict[Expr, Expr] = {}
    for unknown, slope in slopes.items():
        ode = Eq(unknown.diff(t), slope.xreplace(found))
        found[unknown] = sympy.dsolve(ode, unknown, ics={unknown.subs(t, at): boundary[unknown]}).rhs
    return found


def row(name: str, odes: Mapping[Expr, Eq], ends: Mapping[Expr, Eq], at: Expr) -> str:
    slopes = {ode.lhs.expr: ode.rhs for ode in odes.values()}
    boundary = {ode.lhs.expr: ends[key].rhs for key, ode in odes.items()}

    def solve(compact: bool) -> object:
        return solve_odes(slopes, boundary, t, at, Context(), backward=at != 0, compact=compact)

    ours, short = seconds(lambda: solve(False), 2), seconds(lambda: solve(True), 2)
    theirs = seconds(lambda: by_dsolve(slopes, boundary, at), 2)
    return f"| {name} | {theirs:.2f} s | {ours:.3f} s | {theirs / ours:.0f}× | {short:.3f} s |"


def main() -> None:
    fund = SDE(drift={x: x * (y * delta * sigma + r) + c}, diffusion={x: [x * y * sigma]}, time=t)
    value = minimize(
        alpha * z**2 / 2, fund.change({z: x - gamma}), control=y, horizon=T, assume=[alpha > 0]
    ).solve()
    moments = fund.under(value.policy).moments(x, x**2, start={x: x0})
    print("| system | dsolve | Lemmata | ratio | Lemmata, shortened for reading |")
    print("|---|---|---|---|---|")
    print(row("(17)–(18)", value.odes, value.terminal, T))
    print(row("(23)–(24)", moments.odes, moments.initial, S.Zero))


if __name__ == "__main__":
    main()

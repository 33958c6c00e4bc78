"""Kernels on formulas from the field, on short ones, on Black-Scholes with its Greeks, on edges and on two threads.

Times are taken as in `kernels.py`: the least of several runs on 10^6 points, with every fallback included.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

import numba
import numpy as np
import sympy
from field import formulas
from kernels import POINTS, cost
from scipy.special import ndtr

import lemmata

WHERE = [
    r"d_1 = \frac{\ln(S/K) + (r + \sigma^2/2) T}{\sigma \sqrt{T}}",
    r"d_2 = d_1 - \sigma \sqrt{T}",
    r"n = e^{-d_1^2/2} / \sqrt{2\pi}",
]
GREEKS = {
    "price": r"S \Phi(d_1) - K e^{-rT} \Phi(d_2)",
    "delta": r"\Phi(d_1)",
    "gamma": r"\frac{n}{S \sigma \sqrt{T}}",
    "vega": r"S n \sqrt{T}",
    "theta": r"-\frac{S n \sigma}{2 \sqrt{T}} - r K e^{-rT} \Phi(d_2)",
    "rho": r"K T e^{-rT} \Phi(d_2)",
}
MARKET = ["S", "K", "r", r"\sigma", "T"], ["S > 0", "K > 0", r"\sigma \geq 0", r"T \geq 0"]
RANGES = (80, 120), (60, 160), (0.01, 0.06), (0.1, 0.5), (0.02, 2)
SHORT = (
    "x*exp(-r*t)", "(1 - exp(-a*t))/a", "1/(1 + exp(-a*x))", "x*exp(-a*t) + r*(1 - exp(-a*t))",
    "a*exp(-a*t)", "(exp(-r*t) - exp(-a*t))/(a - r)", "exp(-r*(exp(a*t) - 1)/a)", "x*t*exp(-t/a)",
    "x/(1 + (x/a - 1)*exp(-r*t))", "t**3/(exp(t/x) - 1)", "r**2*(1 - exp(-2*a*t))/(2*a)", "x*exp(r*t) - a*exp(-r*t)",
)  # fmt: skip
SHORT_RANGES = {"x": (2, 5), "r": (0.01, 0.08), "a": (0.1, 1), "t": (0.1, 10)}
EDGES = {
    "Black-Scholes call": [{"r": 0}, {"T": 0}, {"sigma": 0}], "Vasicek zero yield": [{"a": 0}, {"T": 0}],
    "Hull-White bond on a flat curve": [{"a": 0}], "Nelson-Siegel yield": [{"t": 0}], "loan payment": [{"i": 0}],
    "increasing annuity": [{"i": 0}], "generalised Pareto expected shortfall": [{"xi": 0}],
    "Frank copula": [{"theta": 0}],
    "Box-Cox transform": [{"lam": 0}], "CRRA certainty equivalent": [{"g": 1}], "truncated normal mean": [{"b": "a"}],
    "Kullback-Leibler divergence of normals": [{"m2": "m1", "s2": "s1"}], "down-and-out call": [{"H": "S0", "K": "S0"}],
    "great-circle angle (law of cosines)": [{"p2": "p1", "dl": 0}], "Bachelier call": [{"T": 0}],
}  # fmt: skip


def by_hand(S: Any, K: Any, r: Any, sigma: Any, T: Any) -> tuple[Any, ...]:
    root = np.sqrt(T)
    spread = sigma * root
    d1 = (np.log(S / K) + (r + sigma * sigma / 2) * T) / spread
    delta, cash, n = (
        ndtr(d1),
        K * np.exp(-r * T) * ndtr(d1 - spread),
        np.exp(-d1 * d1 / 2) * (2 * math.pi) ** -0.5,
    )
    return (
        S * delta - cash,
        delta,
        n / (S * spread),
        S * n * root,
        -S * n * sigma / (2 * root) - r * cash,
        T * cash,
    )


@numba.njit(fastmath=True)
def in_numba(S: Any, K: Any, r: Any, sigma: Any, T: Any) -> Any:
    out = np.empty((6, len(S)))
    for k in range(len(S)):
        root = math.sqrt(T[k])
        spread = sigma[k] * root
        d1 = (math.log(S[k] / K[k]) + (r[k] + sigma[k] ** 2 / 2) * T[k]) / spread
        delta, n = math.erfc(-d1 / math.sqrt(2)) / 2, math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
        cash = K[k] * math.exp(-r[k] * T[k]) * math.erfc((spread - d1) / math.sqrt(2)) / 2
        out[0, k], out[1, k], out[2, k] = S[k] * delta - cash, delta, n / (S[k] * spread)
        out[3, k], out[4, k], out[5, k] = (
            S[k] * n * root,
            -S[k] * n * sigma[k] / (2 * root) - r[k] * cash,
            T[k] * cash,
        )
    return out


def field() -> dict[str, str]:
    ratios, edges, missed, gains = {}, {}, 0, []
    for case in formulas():
        kernel, points = lemmata.kernel(case.expr, case.args, case.assume), case.points(POINTS)
        missed += sum(not abs(kernel(*at) - value) <= 1e-12 * abs(value) for at, value in case.hard)
        own, plain = cost(kernel, points), cost(case.plain(), points, 3)
        rough = cost(lemmata.kernel(case.expr, case.args, case.assume, rtol=1e-6), points)
        ratios[case.name], gains = plain / own, [*gains, own / rough]
        for edge in EDGES.get(case.name, ()):
            named = dict(zip(map(str, case.args), points, strict=True))
            moved = named | {
                name: named[x] if isinstance(x, str) else np.full(POINTS, float(x))
                for name, x in edge.items()
            }
            edges[f"{case.name}, {edge}"] = cost(kernel, list(moved.values())) / own
        shown = ", ".join(f"{ratio:.1f}" for name, ratio in edges.items() if name.startswith(case.name))
        print(f"| {case.name} | {own:.1f} | {plain:.1f} | {shown} |", flush=True)
    return {
        f"{len(ratios)} formulas from the field: speed over lambdify with cse": f"{mean(ratios.values()):.1f}×",
        "the same, at worst": f"{min(ratios.values()):.1f}× ({min(ratios, key=ratios.get)})",
        "their hard points that are missed": str(missed),
        "rtol=1e-6: speed over the default": f"{mean(gains):.2f}×",
        f"{len(edges)} arrays of edge points, over ordinary ones": f"{mean(edges.values()):.1f}",
        "the same, at most": f"{max(edges.values()):.1f} ({max(edges, key=edges.get)})",
    }


def short() -> dict[str, str]:
    ratios, chance = [], np.random.default_rng(0)
    for formula in map(sympy.sympify, SHORT):
        args = sorted(formula.free_symbols, key=str)
        points = [chance.uniform(*SHORT_RANGES[x.name], POINTS) for x in args]
        own, plain = (
            cost(lemmata.kernel(formula, args), points),
            cost(sympy.lambdify(args, formula, cse=True), points),
        )
        ratios.append(plain / own)
        print(f"| {formula} | {own:.1f} | {plain:.1f} | |", flush=True)
    return {f"{len(SHORT)} short formulas: speed over lambdify with cse": f"{mean(ratios):.1f}×"}


def greeks() -> dict[str, str]:
    chance = np.random.default_rng(0)
    kernel, points = (
        lemmata.kernel(GREEKS, *MARKET, where=WHERE),
        [chance.uniform(*span, POINTS) for span in RANGES],
    )
    own = cost(kernel, points)
    figures = {
        "Black-Scholes and five Greeks: ns a point": f"{own:.1f}",
        "speed over NumPy and SciPy by hand": f"{cost(by_hand, points, 3) / own:.1f}×",
        "speed over Numba": f"{cost(in_numba, points, 3) / own:.1f}×",
    }
    barrier = next(case for case in formulas() if "down-and-out" in case.name)
    heavy, points = lemmata.kernel(barrier.expr, barrier.args, barrier.assume), barrier.points(POINTS)
    times = []
    for threads in "12" * 6:
        os.environ["LEMMATA_THREADS"] = threads
        times.append(cost(heavy, points, 15, time.perf_counter))
    os.environ["LEMMATA_THREADS"] = "1"
    return figures | {
        "two threads over one, on the barrier option": f"{min(times[::2]) / min(times[1::2]):.2f}×"
    }


def building() -> dict[str, str]:
    code = (
        "import time, lemmata; lemmata.kernel('x', 'x'); started = time.perf_counter(); "
        f"lemmata.kernel({GREEKS!r}, *{MARKET!r}, where={WHERE!r}); print(time.perf_counter() - started)"
    )
    with tempfile.TemporaryDirectory() as folder:
        settings = os.environ | {"LEMMATA_CACHE_DIR": folder, "LEMMATA_KERNEL_CACHE": "1"}
        cold, warm = (
            float(subprocess.check_output([sys.executable, "-c", code], env=settings)) for _ in range(2)
        )
    return {"building that kernel: at first, and from the disk": f"{cold:.2f} s, {warm:.2f} s"}


def mean(values: Any) -> float:
    return statistics.geometric_mean(values)


def main() -> None:
    os.environ |= {"LEMMATA_THREADS": "1", "LEMMATA_KERNEL_CACHE": "0"}
    np.seterr(all="ignore")
    print("| ns a point | kernel | lambdify with cse | edges over ordinary |\n|---|---|---|---|")
    figures = field() | short() | greeks() | building()
    print("\n| figure | measured |\n|---|---|")
    print("\n".join(f"| {name} | {figure} |" for name, figure in figures.items()))


if __name__ == "__main__":
    main()

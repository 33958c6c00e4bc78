"""Kernels against lambdify, numexpr, numba.vectorize and SymEngine. Needs the `bench` dependency group.

Each time is the least of several runs on 10^6 ordinary points, with every fallback and the
allocation of the result included. By default every seventh of the papers' kernels is measured, and with
`--all` each one. Those with erf or an integral are shown apart, since not every rival can run them.
"""

import os
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numba
import numexpr
import numpy as np
import symengine
import sympy
from sympy import exp, log, sqrt

import lemmata
from lemmata.audits.loader import load
from lemmata_derivations import PAPERS

POINTS = 10**6
RANGES = {
    "t": (0, 20), "T": (20, 40), "r r_0 b g": (0.005, 0.08), "c": (0.05, 0.2), "x_0 what_0": (0.5, 2),
    "x w": (1, 10), "delta beta xi xi_s theta^I": (0.1, 0.6), "M": (0.02, 0.3), "mu": (0.09, 0.15),
    "sigma sigma_s sigma_1 sigma_1^S sigma_2^S": (0.1, 0.3), "sigma_r sigma_sr": (0.005, 0.03),
    "xi_r": (-0.4, 0), "a": (0.02, 1), "alpha k lambda": (0.1, 5), "gamma F F_T m eta": (5, 60),
    "pi": (0.05, 0.2), "kappa": (1.05, 2), "n K": (1, 40), "ratio": (1.05, 20), "power": (0.1, 2),
}  # fmt: skip
RANGE_OF = {name: span for names, span in RANGES.items() for name in names.split()}
RISK_AVERSE = (-4, -0.1)  # gamma as the exponent of a power utility


@dataclass
class Case:
    name: str
    kernel: Any
    build: float

    def points(self, count: int = POINTS) -> list[np.ndarray]:
        chance = np.random.default_rng(0)
        spans = [
            RISK_AVERSE if x.name == "gamma" and "power" in self.name else RANGE_OF[x.name]
            for x in self.kernel.args
        ]
        return [chance.uniform(*span, count) for span in spans]

    def plain(self) -> tuple[list[sympy.Symbol], sympy.Expr]:
        names = sympy.symbols(f"v:{len(self.kernel.args)}")
        return names, self.kernel.expr.xreplace(dict(zip(self.kernel.args, names, strict=True)))


def built(name: str, build: Callable[[], Any]) -> Case:
    started = time.perf_counter()
    return Case(name, build(), time.perf_counter() - started)


def from_papers(step: int) -> Iterator[Case]:
    recipes = [(f"{p} {name}", recipe) for p in PAPERS for name, recipe in load(p).record.kernels.items()]
    for name, recipe in recipes[::step]:
        yield built(name, lambda recipe=recipe: recipe.kernel)


def as_printed() -> Iterator[Case]:
    """Formulas of the papers in the form in which they are printed, which is seldom the simplest."""
    x0, c, r, delta, F, t, T, k, a, b, sigma, xi, xi_s, ratio, power, x = sympy.symbols(
        "x_0 c r delta F t T k a b sigma_r xi_r xi_s ratio power x", real=True
    )
    start, target, left, rate = x0 + c / r, F + c / r, exp(-r * (T - t)), delta**2
    mean = start * exp(-(rate - r) * t) + target * left - target * exp(-r * (T - t) - rate * t) - c / r
    square = (
        start**2 * exp(-(rate - 2 * r) * t)
        - target**2 * exp(-2 * r * (T - t) - rate * t)
        - 2 * c / r * target * (left - exp(-r * (T - t) - rate * t))
        - 2 * c / r * start * exp(-(rate - r) * t)
        + target**2 * left**2
        + c**2 / r**2
    )
    loading, m = (1 - exp(-a * (T - t))) / a, power**2 + 2 * power
    drift = (loading - (T - t)) * (b - sigma * xi / a - sigma**2 / (2 * a**2))
    spread = (4 * a**2 * sigma * xi + 2 * a * sigma**2) * T - 4 * a * sigma * xi - 3 * sigma**2
    spread += (4 * a * sigma * xi + 4 * sigma**2) * exp(-a * T) - sigma**2 * exp(-2 * a * T)
    powers = ratio ** (m + 1) - ratio**m - ratio ** (2 * power + 1) + 2 * ratio**power - 1
    formulas = {
        "riskless fund": (x0 * exp(r * T) + c * (exp(r * T) - 1) / r, [T >= 0]),
        "Højgaard–Vigna (26) − (25)²": (square - mean**2, [t >= 0, t <= T]),
        "Vigna (41)": (rate * T / k**2 * (1 - rate * T / (exp(rate * T) - 1)), [T >= 0, k > 0]),
        "Vigna (50)": (x**2 / (ratio - 1) * powers, [power >= 0, ratio >= 1]),
        "Menoncin–Vigna (4)–(6)": (
            exp(drift - sigma**2 * loading**2 / (4 * a) - loading * r),
            [a >= 0, t <= T],
        ),
        "Menoncin–Vigna (36)": ((xi**2 + xi_s**2) * T + spread / (2 * a**3), [a >= 0, T >= 0]),
    }
    for name, (formula, assume) in formulas.items():
        yield of_formula(name, formula, assume)


def of_formula(name: str, formula: sympy.Expr, assume: list[Any]) -> Case:
    return built(name, lambda: lemmata.kernel(formula, sorted(formula.free_symbols, key=str), assume))


def from_elsewhere() -> Iterator[Case]:
    r, g, n, a, b, sigma, T, t, x = sympy.symbols("r g n a b sigma T t x", real=True)
    root = sqrt(a**2 + 2 * sigma**2)
    below = (root + a) * (exp(root * T) - 1) + 2 * root
    formulas = {
        "annuity": (1 - (1 + r) ** -n) / r,
        "growing annuity": (1 - ((1 + g) / (1 + r)) ** n) / (r - g),
        "increasing annuity": ((1 + r) * (1 - (1 + r) ** -n) / r - n * (1 + r) ** -n) / r,
        "square-root model, bond": (2 * root * exp((a + root) * T / 2) / below) ** (2 * a * b / sigma**2)
        * exp(-2 * (exp(root * T) - 1) / below * r),
        "square-root model, variance": r * sigma**2 / a * (exp(-a * t) - exp(-2 * a * t))
        + b * sigma**2 / (2 * a) * (1 - exp(-a * t)) ** 2,
        "Nelson-Siegel yield": b
        + r * (1 - exp(-a * t)) / (a * t)
        + g * ((1 - exp(-a * t)) / (a * t) - exp(-a * t)),
        "softplus": log(1 + exp(a * x)) / a,
    }
    for name, formula in formulas.items():
        yield of_formula(name, formula, [])


def cost(
    function: Callable[..., Any], points: list[Any], runs: int = 7, clock: Any = time.thread_time
) -> float:
    """Return nanoseconds a point."""
    function(*(x[:20_000] for x in points))
    times = []
    for _ in range(runs):
        started = clock()
        function(*points)
        times.append(clock() - started)
    return min(times) * 1e9 / len(points[0])


def call_cost(function: Callable[..., Any], point: list[float]) -> float:
    times = []
    for _ in range(5):
        started = time.thread_time()
        for _ in range(2000):
            function(*point)
        times.append(time.thread_time() - started)
    return min(times) * 1e9 / 2000


def rivals(case: Case, points: list[np.ndarray]) -> dict[str, float]:
    names, expr = case.plain()
    vectorized = numba.vectorize([f"f8({','.join(['f8'] * len(names))})"])(
        sympy.lambdify(names, expr, "math", cse=True)
    )
    rows, llvm = np.stack(points, axis=1), symengine.Lambdify(names, [expr], backend="llvm", cse=True)
    text, keys = str(expr).replace("Abs", "abs"), list(map(str, names))
    return {
        "numexpr": cost(lambda *xs: numexpr.evaluate(text, dict(zip(keys, xs, strict=True))), points, 3),
        "numba": cost(vectorized, points, 3),
        "SymEngine": cost(llvm, [rows], 3),
    }


def measure(case: Case) -> dict[str, float]:
    points, (names, expr) = case.points(), case.plain()
    plain = sympy.lambdify(names, expr, "numpy")
    row = {"kernel": cost(case.kernel, points), "lambdify": cost(plain, points, 3)}
    row["cse"] = cost(sympy.lambdify(names, expr, "numpy", cse=True), points, 3)
    row["rival"] = min(rivals(case, points).values())
    row["floor"] = cost(lemmata.kernel(sum(names), names), points)
    os.environ["LEMMATA_THREADS"] = "2"
    row["two threads"] = cost(case.kernel, points, clock=time.perf_counter)
    os.environ["LEMMATA_THREADS"] = "1"
    point = [float(x[0]) for x in points]
    row["scalar"] = call_cost(case.kernel, point) / call_cost(plain, point)
    if "r" in (labels := [x.name for x in case.kernel.args]):
        points[labels.index("r")][:] = 0
        row["r = 0"] = cost(case.kernel, points) / row["kernel"]
    shown = " | ".join(
        f"{row[key]:.1f}" for key in ("kernel", "two threads", "floor", "lambdify", "cse", "rival")
    )
    print(f"| {case.name} | {shown} | {row.get('r = 0', 1):.1f} |", flush=True)
    return row


def scaling(case: Case) -> tuple[float, float]:
    """Return the cost of a point among 10^7 over that among 10^6, and the megabytes beyond the result."""
    small, large = cost(case.kernel, case.points()), case.points(10 * POINTS)
    ratio = cost(case.kernel, large, 3) / small
    tracemalloc.start()
    result = case.kernel(*large)
    extra = tracemalloc.get_traced_memory()[1] - tracemalloc.get_traced_memory()[0]
    del result
    tracemalloc.stop()
    return ratio, extra / 1e6


def main() -> None:
    os.environ |= {"LEMMATA_THREADS": "1", "LEMMATA_KERNEL_CACHE": "0"}
    numexpr.set_num_threads(1)
    np.seterr(all="ignore")
    cases = list(from_papers(1 if "--all" in sys.argv else 7))
    slower = [case for case in cases if case.kernel.expr.has(sympy.Integral, sympy.erf, sympy.erfc)]
    print(
        "| ns a point | kernel | two threads | memory floor | lambdify | with cse | fastest rival | r = 0 |"
    )
    print("|---|---|---|---|---|---|---|---|")
    papers = [measure(case) for case in cases if case not in slower]
    printed = [measure(case) for case in as_printed()]
    others = [measure(case) for case in from_elsewhere()]

    def mean(rows: list[dict[str, float]], over: str, under: str | None = "kernel") -> float:
        return statistics.geometric_mean(row[over] / (row[under] if under else 1) for row in rows)

    everything = papers + printed + others
    linear, memory = zip(*map(scaling, [case for case in cases if case not in slower][::12]), strict=True)
    figures = []
    for title, rows in (("kernels that the audits publish", papers), ("formulas as printed", printed)):
        times = ", ".join(f"{mean(rows, key, None):.1f}" for key in ("kernel", "two threads", "floor"))
        figures += [
            (f"{len(rows)} {title}: speed over lambdify", f"{mean(rows, 'lambdify'):.1f}×"),
            (
                "over the fastest of numexpr, numba and SymEngine",
                f"{mean(rows, 'rival'):.1f}×",
            ),
            ("ns a point: one thread, two threads, memory floor", times),
        ]
    figures += [
        (f"{len(others)} other formulas: speed over lambdify with cse", f"{mean(others, 'cse'):.1f}×"),
        (
            "a scalar call over lambdify's, at worst",
            f"{max(row['scalar'] for row in everything):.2f}",
        ),
        (
            "r = 0 throughout over an ordinary array, at worst",
            f"{max(row.get('r = 0', 0) for row in everything):.1f}",
        ),
        (
            "median time to build a paper's kernel",
            f"{statistics.median(case.build for case in cases):.2f} s",
        ),
        ("10^7 points: time a point over that at 10^6", f"{statistics.geometric_mean(linear):.2f}"),
        ("10^7 points: memory beyond the result", f"{max(memory):.1f} MB"),
    ]
    figures += [
        (f"{case.name}: ns a point", f"{cost(case.kernel, case.points(20_000), 2):.0f}") for case in slower
    ]
    print("\n| figure | measured |\n|---|---|")
    print("\n".join(f"| {' | '.join(figure)} |" for figure in figures))


if __name__ == "__main__":
    main()

"""Kernels of each vector function against Arb, at 10^6 seeded points, and `compare` on right and wrong code.

`--functions` or `--compare` runs one half, and `--seed N` draws other points and other wrong versions.
"""

import math
import random
import statistics
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy
from field import formulas
from flint import arb, ctx

import lemmata
from lemmata_numeric.functions.table import BY_NAME, FUNCTIONS

SEED = int(sys.argv[sys.argv.index("--seed") + 1]) if "--seed" in sys.argv else 0
POINTS, WRONG = 10**6, 50
x, y = sympy.symbols("x y", real=True)


def functions() -> dict[str, tuple[Any, Any]]:
    """Return each formula, and its value in Arb."""
    own = [f for f in FUNCTIONS if f.code and f.arity == 1 and f.name != "binet"]
    found = {f.name: (f.head(x), lambda a, b, f=f: f.in_balls(a)) for f in own}
    root, erfcinv = arb.sqrt, BY_NAME["erfcinv"].in_balls

    def cdf(a: Any) -> Any:
        return (-a / root(arb(2))).erfc() / 2

    return found | {
        "atan2": (sympy.atan2(x, y), arb.atan2),
        "digamma": (sympy.polygamma(0, x), lambda a, b: a.digamma()),
        "Phi": (r"\Phi(x)", lambda a, b: cdf(a)),
        "log Phi": (r"\ln \Phi(x)", lambda a, b: cdf(a).log() if a < 0 else (-cdf(-a)).log1p()),
        "inverse Phi": (r"\Phi^{-1}(x)", lambda a, b: -root(arb(2)) * erfcinv(2 * a)),
        "cases": (
            r"\begin{cases} \sqrt{x} & x > y^2 \\ e^x - 1 & x \leq y^2 \end{cases}",
            lambda a, b: root(a) if a > b * b else a.expm1(),
        ),
    }


def accuracy() -> dict[str, str]:
    chance, cases, worst, compared = np.random.default_rng(SEED), functions(), (0.0, ""), 0
    for name, (formula, true) in cases.items():
        kernel, left = lemmata.kernel(formula, [x, y]), math.ceil(POINTS / len(cases))
        while left > 0:
            sign, near = chance.choice([-1, 1], (2, 500)), 10 ** chance.uniform(-17, 0, 500)
            kinds = [chance.uniform(-size, size, 500) for size in (1, 4, 40, 800)]
            kinds += [
                sign[0] * near,
                sign[0] * 10 ** chance.uniform(-300, 30, 500),
                sign[0] * chance.choice([1, 2], 500) + sign[1] * near,
            ]
            first = np.concatenate(kinds)
            second = chance.permutation(first)
            with ctx.workprec(320):
                balls = [true(arb(a), arb(b)) for a, b in zip(first, second, strict=True)]
                rows = [
                    k
                    for k, ball in enumerate(balls)
                    if ball.rel_accuracy_bits() > 60 and 1e-307 < abs(ball) < 1e308
                ]
                for k, value in zip(rows, kernel(first[rows], second[rows]), strict=True):
                    error = float(abs(value / balls[k] - 1)) if math.isfinite(value) else math.inf
                    worst = max(worst, (error, f"{name} at {first[k]:.6g}"))
            left, compared = left - len(rows), compared + len(rows)
    return {
        f"worst relative error of {len(cases)} functions at {compared:,} points": f"{worst[0]:.1e} ({worst[1]})"
    }


def slips(expr: sympy.Expr, chance: random.Random) -> Iterator[sympy.Expr]:
    """Yield the formula with one slip, in one place: a sign, a factor, a symbol, a power, a function or a term."""
    swaps = {sympy.sin: sympy.cos, sympy.cos: sympy.sin, sympy.erf: sympy.tanh, sympy.atan: sympy.asinh}

    def changed(part: sympy.Expr) -> sympy.Expr:
        if part.args and chance.random() < 0.75:
            place = chance.randrange(len(part.args))
            return part.func(*(changed(arg) if k == place else arg for k, arg in enumerate(part.args)))
        options = [-part, 2 * part, part * sympy.Rational(1001, 1000), part**2]
        options += [chance.choice(sorted(expr.free_symbols, key=str))] * part.is_Symbol
        options += [swaps[part.func](*part.args)] if part.func in swaps else []
        return chance.choice(options + [part - chance.choice(part.args)] * 2 if part.is_Add else options)

    while True:
        yield changed(expr)


def comparisons() -> dict[str, str]:
    chance, counts, times = random.Random(SEED), Counter[tuple[str, str]](), []
    cases = list(formulas())
    for case in cases:
        kernel, points = lemmata.kernel(case.expr, case.args, case.assume), case.points(50)
        usual = case.plain()(*points)
        wrong = (
            case.plain(each)
            for each in slips(case.expr, chance)
            if not each.has(sympy.zoo, sympy.nan, sympy.I)
        )
        wrong = (f for f in wrong if not np.allclose(f(*points), usual, rtol=1e-9, atol=0))
        tried = [
            ("naive", case.plain()),
            ("kernel", kernel),
            *(("wrong", next(wrong)) for _ in range(WRONG // len(cases))),
        ]
        for kind, function in tried:
            started = time.perf_counter()
            found = lemmata.compare(function, case.expr, case.args, case.assume)
            times.append(time.perf_counter() - started)
            counts[kind, found.verdict] += 1
            print(f"| {case.name} | {kind} | {found!r} | {times[-1]:.1f} s |", flush=True)
    figures = {f"{kind} code: {verdict}": str(count) for (kind, verdict), count in sorted(counts.items())}
    return figures | {
        "time of a comparison: median, most": f"{statistics.median(times):.1f} s, {max(times):.1f} s"
    }


def main() -> None:
    np.seterr(all="ignore")
    warnings.simplefilter("ignore")
    figures = ({} if "--compare" in sys.argv else accuracy()) | (
        {} if "--functions" in sys.argv else comparisons()
    )
    print("\n| figure | measured |\n|---|---|")
    print("\n".join(f"| {name} | {figure} |" for name, figure in figures.items()))


if __name__ == "__main__":
    main()

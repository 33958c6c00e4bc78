"""One value of each type that the interface returns, made by calls that every release accepts."""

import tempfile
from pathlib import Path

import sympy

import lemmata


def returned_values():
    t, x, u, a, b, T, g, w = sympy.symbols("t x u a b T g w", real=True)
    rate = lemmata.SDE({x: a * (b - x)}, {x: [1]}, t)
    fund = lemmata.SDE({x: u * a}, {x: [u]}, t)
    hjb = lemmata.minimize((x - g) ** 2, fund, control=u, horizon=T)
    value = hjb.solve()
    best = fund.under(value.policy)
    mean, variance = (each(x, {x: b}).subs(t, T) for each in (best.moment, best.variance))
    kernel = lemmata.kernel(x * a, [x, a])
    run = lemmata.simulate(rate, start={x: 1}, horizon=1, at={a: 1, b: 1}, paths=100, steps=5, track=[x])
    grid = lemmata.solve_hjb(
        fund, "quadratic variation", control=u, start={x: 1}, horizon=1, at={a: 1}, aversion=1, steps=32
    )
    result = lemmata.audit(Path(__file__).with_name("complete.py"))
    slip = result.select("3").findings[0]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.tex").write_text(r"\begin{equation} a = b \label{one} \end{equation}")
        document = lemmata.Document(Path(folder, "a.tex"))
    return [
        *(rate, rate.ito(x), rate.moments(x, start={x: b}), rate.expectation(x, horizon=T), rate.steps[0]),
        *(hjb, hjb.match(), value, lemmata.frontier(mean, variance, target=g, weight=w)),
        *(
            kernel,
            lemmata.compare(kernel, kernel),
            kernel.edges(),
            kernel.edges().rows[0],
            run,
            run.mean(x),
            run.history(x),
            grid,
            grid.levels[0],
        ),
        *(result, result.kernels, result.tables[0], result.figures["Growth"], document),
        *(result.derivations[0], result.derivations[0].steps[0], result.select("Table 1").findings[0].cell),
        *(slip, slip.witness, slip.repair),
    ]

"""The exact zero test against sympy.simplify, on the residuals of Højgaard and Vigna's formulas."""

import time
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.cache import clear_cache

from lemmata.audits.loader import load
from lemmata_symbolic.algebra import signs
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.evaluate import evaluate

LABELS = ("19", "20", "25", "26", "27", "28", "30", "31", "32", "37", "38", "39", "69")


def residuals() -> list[tuple[sympy.Expr, Domain]]:
    """Return printed minus derived for each link of the closed forms, with every definition put in."""
    found = []
    for claim in load("hojgaard-vigna-2007").record.entries:
        if claim.label in LABELS:
            context = claim.context.defining(*claim.context.corrected)
            first, *sides = claim.statement.chains[0].sides
            reference = first.expr if claim.equals is None else claim.equals
            gaps = (evaluate(context.resolve(side.expr - reference), context.domain).expr for side in sides)
            found += [(gap, context.domain) for gap in gaps if gap != 0]
    return found


def timed(
    test: Callable[[Any, Domain], bool], problems: list[tuple[sympy.Expr, Domain]]
) -> tuple[float, int]:
    total, proved = 0.0, 0
    for residual, domain in problems:
        clear_cache()
        signs._signs.cache_clear()
        started = time.process_time()
        proved += test(residual, domain)
        total += time.process_time() - started
    return total, proved


if __name__ == "__main__":
    problems = residuals()
    methods = is_zero, lambda gap, _: sympy.simplify(gap) == 0
    ours, theirs = (min(timed(method, problems) for _ in range(3)) for method in methods)
    print("| method | proved | CPU seconds |\n|---|---|---|")
    for name, (seconds, proved) in (("zero test", ours), ("sympy.simplify", theirs)):
        print(f"| {name} | {proved} of {len(problems)} | {seconds:.3f} |")
    print(f"\nThe zero test is {theirs[0] / ours[0]:.0f} times faster.")

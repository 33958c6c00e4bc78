"""CPU time to decide inequalities, after imports, and what SymPy makes of the same claims."""

import json
import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import sympy

import lemmata
from lemmata_symbolic.latex.parser.reader import infer_scope, read, read_conditions

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases" / "inequalities.json"
VI = r"\frac{\bar{x}_0^2}{b-1} (b^{a^2+2a+1} - b^{a^2+2a} - b^{2a+1} + 2b^a - 1)"
DERIVATIVES = [
    {
        "claim": rf"\frac{{\partial}}{{\partial {name}}} {VI} > 0",
        "assume": ["a > 0", "b > 1", r"\bar{x}_0 > 0"],
        "true": True,
    }
    for name in "ab"
]
SYMPY_SECONDS = 1  # for each of its four methods


def within_limit(method: Callable[[], Any], seconds: float = SYMPY_SECONDS) -> bool | None:
    def stop(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        return method()
    except Exception:  # SymPy gives up with errors of many kinds
        return None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def sympy_verdict(claim: str, assume: list[str]) -> bool | None:
    """Try sign flags after `factor` and `simplify`, then `ask`, then `reduce_inequalities`."""
    scope = infer_scope(claim, assume, [])
    (link,) = read(claim, scope).chains[0].links
    relation = sympy.Rel(link.left.expr.doit(), link.right.expr.doit(), link.relation, evaluate=False)
    conditions = [condition for text in assume for condition in read_conditions(text, scope)]
    shifted = {c.gts: c.lts + sympy.Dummy(positive=True) for c in conditions}
    gap, strict = (relation.gts - relation.lts).subs(shifted), "=" not in link.relation

    def by_flags(form: Any) -> bool | None:
        return form.is_positive if strict else form.is_nonnegative

    def by_reduction() -> bool | None:
        failing = sympy.reduce_inequalities([relation.negated, *conditions])
        return failing.as_set().is_empty

    methods = [
        lambda: by_flags(sympy.factor(gap)),
        lambda: by_flags(sympy.simplify(gap)),
        lambda: sympy.ask(relation, sympy.And(*conditions)),
        by_reduction,
    ]
    return next((answer for answer in map(within_limit, methods) if answer is not None), None)


if __name__ == "__main__":
    cases = (json.loads(CASES.read_text(encoding="utf-8")) if CASES.exists() else []) + DERIVATIVES
    lemmata.verify(r"\ln y < y", assume=["y > 0"])  # the imports
    seconds, right = [], 0
    for case in cases:
        started = time.process_time()
        verdict = lemmata.verify(case["claim"], assume=case["assume"]).verdict
        seconds.append(time.process_time() - started)
        right += verdict == ("proved" if case["true"] else "refuted")
    answers = [(sympy_verdict(case["claim"], case["assume"]), case["true"]) for case in cases]
    print("| figure | measured |\n|---|---|")
    print(f"| inequalities decided rightly | {right} of {len(cases)} |")
    print(f"| the slowest | {max(seconds):.2f} s |")
    print(f"| the median | {sorted(seconds)[len(seconds) // 2]:.2f} s |")
    print(f"| ∂VI/∂a > 0 and ∂VI/∂b > 0 | {seconds[-2]:.2f} s and {seconds[-1]:.2f} s |")
    agreed, silent = sum(a == b for a, b in answers), sum(a is None for a, _ in answers)
    score = f"{agreed} right, {len(cases) - agreed - silent} wrong, {silent} unanswered"
    print(f"| SymPy {sympy.__version__}, four methods of {SYMPY_SECONDS} s each | {score} |")

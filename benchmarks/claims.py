"""Verdicts and CPU time on the standard formulas of claims.json and their slips, and what SymPy makes of them.

SymPy is given each claim as Lemmata read it, with the signs of its letters. A mean goes to `sympy.stats`, and a
matrix to `MatrixSymbol`. It has no way to take a stochastic differential equation, or conditions between matrices.
"""

import json
import statistics
import time
from collections import Counter
from pathlib import Path
from typing import Any

import sympy
from inequalities import within_limit
from sympy import stats

import lemmata
from lemmata.judge.obligations import obligation_of
from lemmata.paper.lone import paper_of
from lemmata_symbolic import notation
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core import arrays, laws
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.latex.parser.reader import read

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases" / "claims.json"
SYMPY_SECONDS = 5
LAWS = {
    "normal": lambda name, mean, variance: stats.Normal(name, mean, sympy.sqrt(variance)),
    "gamma": lambda name, shape, rate: stats.Gamma(name, shape, 1 / rate),
    "Poisson": stats.Poisson,
    "binomial": stats.Binomial,
    "uniform": stats.Uniform,
}
HEADS = {
    notation.Expectation: stats.E,
    notation.Variance: stats.variance,
    notation.Covariance: stats.covariance,
    notation.Transposed: sympy.Transpose,
    notation.Trace: sympy.Trace,
    notation.Determinant: sympy.Determinant,
    arrays.Inverse: sympy.Inverse,
    sympy.Add: lambda *terms: sum(terms[1:], terms[0]),
    sympy.Mul: lambda *factors: sympy.prod(factors),
    sympy.Pow: pow,
}


def in_sympy(claim: Obligation) -> Any:
    """Return the difference of the sides, in SymPy's own terms."""
    domain, names = claim.domain, {}
    for name in sympy.Tuple(claim.left, claim.right, *domain.conditions).atoms(sympy.Symbol):
        flags = {"positive": sign(name, domain) == "+" or None, "integer": name in domain.integers or None}
        names[name] = sympy.Symbol(name.name, real=True, **flags)
    for premise in claim.premises:
        for x in premise.terms[: 1 if premise.kind == "law" else None]:
            is_named = premise.kind == "law"
            parameters = [each.xreplace(names) for each in premise.terms[1].args[1:]] if is_named else []
            if is_named or not isinstance(names[x], stats.rv.RandomSymbol):
                make = LAWS[laws.name_of(premise.terms[1])] if is_named else None
                names[x] = make(x.name, *parameters) if make else stats.rv.RandomSymbol(x)

    def own(expr: Any) -> Any:
        if isinstance(expr, arrays.Array):
            rows, columns = (sympy.Symbol(n.name, integer=True) if n.is_Symbol else n for n in expr.shape)
            return (
                sympy.Identity(rows)
                if expr.form == "identity"
                else sympy.MatrixSymbol(expr.name, rows, columns)
            )
        return HEADS.get(expr.func, expr.func)(*map(own, expr.args)) if expr.args else names.get(expr, expr)

    return own(claim.left) - own(claim.right)


def by_sympy(case: dict[str, Any]) -> bool | None:
    """A claim is true if it simplifies to zero or to the right sign, and false if `equals` or that sign says so."""
    paper = paper_of(case["claim"], case["assume"], case["where"])
    answers = []
    for link in (link for chain in read(case["claim"], paper.scope).chains for link in chain.links):
        gap = sympy.simplify(in_sympy(obligation_of(link, paper)).doit().expand())
        if link.relation == "=":
            answers.append(True if gap == 0 or getattr(gap, "is_ZeroMatrix", False) else gap.equals(0))
        else:
            answers.append({sympy.true: True, sympy.false: False}.get(sympy.Rel(gap, 0, link.relation)))
    return False if False in answers else None if None in answers else True


def main() -> None:
    cases = json.loads(CASES.read_text(encoding="utf-8"))["claims"]
    lemmata.verify(r"\ln y < y", assume=["y > 0"])  # the imports
    counts: Counter[tuple[Any, ...]] = Counter()
    seconds = []
    for case in cases:
        started = time.process_time()
        verdict = lemmata.verify(case["claim"], case["assume"], case["where"]).verdict
        seconds.append(time.process_time() - started)
        answers = {
            "Lemmata": {"proved": True, "refuted": False}.get(verdict),
            "SymPy": within_limit(lambda case=case: by_sympy(case), SYMPY_SECONDS),
        }
        for who, answer in answers.items():
            counts[who, case["family"], case["true"]] += answer == case["true"]
            counts[who, "wrong"] += answer == (not case["true"])
        counts[case["family"], case["true"]] += 1
    print("| family | true: proved | by SymPy | false: refuted | by SymPy |\n|---|---|---|---|---|")
    for family in dict.fromkeys(case["family"] for case in cases):
        cells = (
            f"{counts['Lemmata', family, true]} of {counts[family, true]} | {counts['SymPy', family, true]}"
            for true in (True, False)
        )
        print(f"| {family} | {' | '.join(cells)} |")
    print(
        f"\nWrong verdicts: {counts['Lemmata', 'wrong']}, and {counts['SymPy', 'wrong']} by SymPy {sympy.__version__}."
    )
    print(f"The median claim takes {statistics.median(seconds):.2f} s, and the slowest {max(seconds):.1f} s.")


if __name__ == "__main__":
    main()

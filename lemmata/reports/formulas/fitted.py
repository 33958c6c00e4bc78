"""`lemmata.latex`: formulas to paste, with their recurring groups named and no line too wide."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Basic
from sympy.core.function import AppliedUndef

from lemmata.reports.formulas.line_breaks import filled, width
from lemmata.reports.formulas.tex import to_tex
from lemmata.reports.formulas.tree import EMPTY, NotTypeset, parse
from lemmata_numeric.errors import InputError
from lemmata_symbolic.latex.printer.latex import with_normal_law, write
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.groups import Namer, recurring
from lemmata_symbolic.models.record import equation

LINE = 52  # letters: the text width of LaTeX's article class, less room for a number


def latex(expr: Any, *, one_line: bool = False) -> str:
    r"""Write an expression or a relation as a person would. `parse` reads an expression back.

    What is too wide for a line has its recurring groups named, and is broken, unless `one_line` is asked for. A
    dictionary, such as a policy, gives a row to each key, and a solved problem its value and policy.

    >>> r, T = sympy.symbols("r T")
    >>> print(latex((sympy.exp(r * T) - 1) / r))
    \frac{e^{rT} - 1}{r}
    """
    names: Mapping[Any, Any] = {}
    if isinstance(expr, Answer):
        formulas = [equation(head, body) for head, body in expr.formulas.items() if head != body]
        names = {head: body for head, body in expr.where.items() if head not in expr.formulas}
    elif isinstance(expr, Mapping | sympy.Dict):
        formulas = [equation(_formula(head), _formula(body)) for head, body in expr.items()]
    else:
        formulas = [_formula(expr)]
    texts = [write(each) for each in formulas]
    if not (one_line or names or all(map(_fits, texts))) and all(map(_is_plain, formulas)):
        whole = sympy.Tuple(*formulas)
        taken = {each.name for each in whole.atoms(sympy.Symbol, AppliedUndef)}
        short, names = recurring(
            [each if "Phi" in taken else with_normal_law(each) for each in formulas], Namer(taken)
        )
        texts = [write(each) for each in short]
    texts += [
        rf"\text{{{'and' if place else 'where'} }} {write(equation(head, body))}"
        for place, (head, body) in enumerate(reversed([*names.items()]))
    ]
    return r", \quad ".join(texts) if one_line else stacked(texts)


def _formula(expr: Any) -> Basic:
    try:
        return sympy.sympify(expr, strict=True)
    except sympy.SympifyError:
        raise InputError(f"latex takes a SymPy expression or a number, not {type(expr).__name__}") from None


def _is_plain(formula: Basic) -> bool:
    """Whether a part of it may be named: nothing in it binds a letter, or fails to commute."""
    binders = (sympy.Sum, sympy.Product, sympy.Limit, sympy.Subs, sympy.MatrixBase)
    return not formula.has(*binders) and all(each.is_commutative for each in formula.atoms(sympy.Symbol))


def _fits(text: str, line: float = LINE) -> bool:
    try:
        return width(parse(text)) <= line
    except NotTypeset:
        return True


def stacked(texts: Sequence[str]) -> str:
    """Return formulas as the rows of one display. A row that goes on is indented."""
    rows = []
    for text in texts:
        if _fits(text):
            rows.append(text)
            continue
        first, *others = filled(parse(text), LINE - 3)
        rows += [to_tex(first, ""), *(r"\quad " + to_tex(row[row[:1] == (EMPTY,) :], "") for row in others)]
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(f"& {row}" for row in rows) + "\n\\end{aligned}"

"""`lemmata.latex`: formulas to paste, with their recurring groups named and no line too wide."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Basic
from sympy.core.function import AppliedUndef

from lemmata.reports.formulas.line_breaks import filled, width
from lemmata.reports.formulas.tex import to_tex
from lemmata.reports.formulas.tree import EMPTY, NotTypeset, Row, parse
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.latex.printer.latex import with_normal_law, write
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.groups import Namer, recurring
from lemmata_symbolic.models.record import equation
from lemmata_symbolic.notation import function, symbol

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
        short, names = _with_names(formulas)
        texts = [write(each) for each in short]
    texts += [
        rf"\text{{{'and' if place else 'where'} }} {write(equation(head, body))}"
        for place, (head, body) in enumerate(reversed([*names.items()]))
    ]
    return r", \quad ".join(texts) if one_line else stacked(texts)


def _with_names(formulas: Sequence[Basic]) -> tuple[list[Basic], dict[Any, Any]]:
    """Name the groups that recur, and the long arguments of the normal distribution function."""
    taken = {each.name for each in sympy.Tuple(*formulas).atoms(sympy.Symbol, AppliedUndef)}
    whole, namer = sympy.Tuple(*formulas), Namer({*taken, "d"})
    whole = whole if "Phi" in taken else with_normal_law(whole)
    places = sorted((each.args[0] for each in whole.atoms(function("Phi")) if size(each) > 10), key=str)
    named = {place: symbol(namer(("d",))) for place in places}
    short, groups = recurring([*(each.xreplace(named) for each in whole.args), *places], namer)
    return short[: len(whole)], groups | dict([*zip(named.values(), short[len(whole) :], strict=True)][::-1])


def _formula(expr: Any) -> Any:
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


def _set(row: Row) -> str:
    """The pieces of a row are joined again, so the empty groups between them go, but for one under a script."""
    bare = zip(row, (*row[1:], EMPTY), strict=True)
    return to_tex(tuple(node for node, later in bare if node != EMPTY or later.kind == "script"), "")


def stacked(texts: Sequence[str]) -> str:
    """Return formulas as the rows of one display. A row that goes on is indented."""
    rows = []
    for text in texts:
        if _fits(text):
            rows.append(text)
            continue
        first, *others = filled(parse(text), LINE - 3)
        rows += [_set(first), *(r"\quad " + _set(row) for row in others)]
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}\n" + " \\\\\n".join(f"& {row}" for row in rows) + "\n\\end{aligned}"

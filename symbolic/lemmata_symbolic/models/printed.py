"""Read SDEs and the correlations of their noises from LaTeX."""

import re
from collections.abc import Collection

from sympy import Expr, S

from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.model_letters import process_name, uses
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import Differential, symbol

_PRODUCT = re.compile(r"\\langle|\[|[Cc]o(?:rr?|v)|(?:(?<![a-z\\])d|\\mathrm\s*\{d\}).*d")


def correlation_in(latex: str, noises: Collection[str], scope: Scope) -> tuple[frozenset[Expr], Expr] | None:
    r"""Return two noises and their correlation, from dW_1 dW_2 = ρ dt, d⟨W_1, W_2⟩_t = ρ dt or the like."""
    left, _, right = latex.partition("=")
    raised = {item.start for use in uses(left) for item in use.name.above}
    found = [process_name(use.name).plain(above=True) for use in uses(left) if use.name.start not in raised]
    pair = frozenset(symbol(name) for name in found if name in noises)
    others = {name for name in found if name not in noises and scope.model and name in scope.model.processes}
    if len(pair) != 2 or others or not _PRODUCT.search(left) or re.search(r"[-+]", left):
        return None
    try:
        value, t = read_expression(right, scope).expr, symbol("t")
    except ParseError:
        return None
    is_rate = value.has(Differential(t))
    value = value.xreplace({Differential(t): S.One}) if is_rate else value.diff(t) if value.has(t) else value
    return None if value.has(Differential) else (pair, value)

"""Read 1 + q + ... + q^n as a sum, where its last term shows the rule and its first terms bear that out."""

import sympy
from sympy import Expr

from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.notation import Elided, symbol

_INDICES = "kjml"
_FIRST_VALUES = (1, 0, 2, -1)


def spelled_out(node: Node, terms: list[Expr]) -> Expr | None:
    """Return the Sum that terms stand for, if dots part two or more of them from a last one.

    Dots at the end stay dots: no number of first terms settles what follows them.
    """
    if len(terms) < 4 or terms[-2] != Elided() or node.children[-2].alone().value is not False:
        return None
    *first, _, last = terms
    taken = {name.name for term in terms for name in term.atoms(sympy.Symbol)}
    index = next((symbol(name) for name in _INDICES if name not in taken), None)
    counters = last.free_symbols - {name for term in first for name in term.free_symbols}
    if index is None or len(counters) != 1 or _is_steep(last):
        return None
    (count,) = counters
    for start in _FIRST_VALUES:
        if all(last.subs(count, start + place) == term for place, term in enumerate(first)):
            return sympy.Sum(last.subs(count, index), (index, start, count))
    return None


def _is_steep(term: Expr) -> bool:
    """Whether putting a small number into a term could set off a long computation."""
    fast = [
        *term.atoms(sympy.factorial, sympy.gamma, sympy.binomial),
        *(p.exp for p in term.atoms(sympy.Pow)),
    ]
    large = any(abs(number) > 100 for number in term.atoms(sympy.Rational))
    return large or any(part.has(sympy.Pow) or len(part.atoms(sympy.Function)) > 1 for part in fast)

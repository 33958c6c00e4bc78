"""Read 1 + q + ... + q^n as a sum, and a(a - 1)⋯(a - m) as a product, where the terms show their rule."""

import re
from collections.abc import Iterator, Sequence

import sympy
from sympy import Expr, Symbol

from lemmata_symbolic.core.arrays import entry
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.notation import Elided, symbol

_INDICES = "kjml"
_FIRST_VALUES = (1, 0, 2, -1)


def spelled_out(nodes: Sequence[Node], terms: list[Expr], operator: type = sympy.Sum) -> Expr | None:
    """Return the Sum or the Product that terms stand for, if dots part the first ones from a last one.

    Dots at the end stay dots, since no number of first terms settles what follows them, unless the general term
    is printed before them.
    """
    signless = [(node.children[0] if node.kind == "term" else node).alone() for node in nodes]
    dots = [place for place, node in enumerate(signless) if node.kind == "elided" and not node.value]
    is_endless = dots[1:] == [len(terms) - 1] and dots[0] == len(terms) - 3
    if not dots or not dots[0] or not (is_endless or dots in ([len(terms) - 2], [len(terms) - 3])):
        return None
    first, last = terms[: dots[0]], terms[dots[0] + 1 : len(terms) - is_endless]
    taken = {name.name for term in terms for name in term.atoms(Symbol)}
    index = next((symbol(name) for name in _INDICES if name not in taken), None)
    if index is None or any(term.has(Elided) or _is_steep(term) for term in (*first, *last)):
        return None
    for term, low, high in _rules(first, last[-1], index):
        shown = [*enumerate(first, low), *((high - j, each) for j, each in enumerate(reversed(last)))]
        if all(_is_same(term.subs(index, place), each) for place, each in shown):
            return operator(term, (index, low, sympy.oo if is_endless else high))
    return None


def _rules(first: list[Expr], last: Expr, index: Symbol) -> Iterator[tuple[Expr, int, Expr]]:
    """Yield a general term, its first index and its last. One first term is enough only where it has an index."""
    last = _with_entries(last)
    earlier = {name for term in first for name in _with_entries(term).free_symbols}
    counters = [name for name in last.free_symbols - earlier if name.is_Symbol and not name.is_Indexed]
    is_indexed = last.has(sympy.Indexed, sympy.core.function.AppliedUndef)
    if len(counters) == 1 and (first[1:] or is_indexed):
        (count,) = counters
        yield from ((last.subs(count, index), start, count) for start in _FIRST_VALUES)
    if first[1:] and (step := first[1] - first[0]).is_Integer and step != 0:
        steps = sympy.expand((last - first[0]) / step)
        is_whole = steps.is_polynomial() and all(number.is_Integer for number in steps.atoms(sympy.Number))
        if is_whole and (steps.free_symbols or steps > 1):
            yield first[0] + step * index, 0, steps


def _with_entries(term: Expr) -> Expr:
    """x_n stands for a term of a sequence here, though no sum says so."""
    named = ((name, re.fullmatch(r"([^\W_]+)_([a-zA-Z]|\d+)", name.name)) for name in term.free_symbols)
    return term.xreplace(
        {
            name: entry(found[1], sympy.S(int(found[2])) if found[2].isdigit() else symbol(found[2]))
            for name, found in named
            if found and name.is_commutative
        }
    )


def _is_same(general: Expr, printed: Expr) -> bool:
    return any(
        general == each or sympy.expand(general - each) == 0 for each in (printed, _with_entries(printed))
    )


def _is_steep(term: Expr) -> bool:
    """Whether putting a small number into a term could set off a long computation."""
    fast = [
        *term.atoms(sympy.factorial, sympy.gamma, sympy.binomial),
        *(p.exp for p in term.atoms(sympy.Pow)),
    ]
    large = any(abs(number) > 100 for number in term.atoms(sympy.Rational))
    return large or any(part.has(sympy.Pow) or len(part.atoms(sympy.Function)) > 1 for part in fast)

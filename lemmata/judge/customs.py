"""Notation with a customary meaning that the engine does not know. A witness that ignores it accuses no one."""

import re
from collections.abc import Iterator
from itertools import permutations

import sympy
from sympy import Basic, Derivative, Expr, Indexed, Symbol

from lemmata.judge.obligations import premises_for
from lemmata.paper.declarations import names_on
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Differential
from lemmata_symbolic.search.instances import is_name

_OPERATOR = re.compile(r"\\operatorname\s*\{(\w+)\}|\\mathrm\s*\{([a-z]{2,})\}(?:\s|\\[,;! ])*\w")


def customary(source: str, link: Link, paper: Paper) -> str | None:
    """Return why a refutation may rest on a name that is not free."""
    whole = sympy.Tuple(paper.resolve(link.left.expr), paper.resolve(link.right.expr))
    compound = [each for each in whole.atoms(Differential) if not is_name(each.args[0])]
    if compound and not premises_for(link, paper):
        return f"It fails if {min(map(write, compound))} is free, and such a differential is not worked out."
    if not paper.scope.strict and (reason := _related_entries(whole, paper)):
        return reason
    known = {
        *paper.sorts,
        *(paper.scope.symbols if paper.scope.strict else ()),
        *map(str, paper.stated.symbols),
    }
    printed = (names_on(link.left) | names_on(link.right)) - {str(each.head) for each in paper.definitions}
    for name, meaning in sorted(_meanings(source, printed, whole)):
        if name not in known:
            return (
                f"It fails if {name} is a free number, but that may be {meaning}. "
                r"To settle it, define it, or assume that it is in \mathbb{R}."
            )
    return None


def other_bases(source: str) -> tuple[int, ...]:
    r"""Return the bases besides e that a \log in the source may have."""
    return (10, 2) if re.search(r"\\log(?!_)", source) else ()


def in_base(base: int, expr: Expr) -> Expr:
    return expr.replace(sympy.log, lambda argument: sympy.log(argument) / sympy.log(base))


def _related_entries(whole: Basic, paper: Paper) -> str | None:
    """Outside a sum, a subscript is part of a name. Say if a witness may so have set an entry too freely."""
    held, assumed = whole.atoms(Symbol), paper.stated.symbols
    places = {each: place for each in held | assumed if (place := _place(each.name, paper))}
    for one, other in permutations(sorted(places, key=str), 2):
        (stem, at), (other_stem, other_at) = places[one], places[other]
        if one not in held or stem != other_stem:
            continue
        if at == other_at:
            return f"It fails if {one} and {other} are different numbers, but their subscripts are equal."
        if one not in assumed and other in assumed and at.free_symbols & other_at.free_symbols:
            return f"It fails if what is assumed of {other} says nothing of {one}. To settle it, assume that too."
    return None


def _place(name: str, paper: Paper) -> tuple[str, Basic] | None:
    """Return the stem of a name such as x_3, a_ij or x_{n+1}, and its indices under the assumed equations."""
    stem, _, below = name.partition("_")
    if not re.fullmatch(r"[a-z]{1,2}|\d+[a-z]?|\{[a-z\d]+(?:[-+][a-z\d]+)+\}", below):
        return None
    try:
        indices = [paper.read(text).expr for text in (below if below.isalpha() else [below])]
    except InputError:
        return None
    return stem, sympy.Tuple(*(paper.resolve(i).xreplace(paper.domain.solved).expand() for i in indices))


def _meanings(source: str, printed: set[str], whole: Basic) -> Iterator[tuple[str, str]]:
    names = {each.name for each in whole.atoms(Symbol)}
    entries = {(each.base.name, len(each.indices)) for each in whole.atoms(Indexed)}
    slopes = {
        f"{name}_{x}"
        for each in whole.atoms(Derivative)
        for name in each.expr.free_symbols
        for x in each.variables
    }
    operators = {name for found in _OPERATOR.findall(source) for name in found}
    yield from ((name, "a function") for name in printed & operators)
    for name in names:
        if any(name.startswith(slope) for slope in slopes):
            yield name, "a derivative"
        elif (mean := re.match(r"(\w+?)bar", name)) and any(base == mean[1] for base, _ in entries):
            yield name, "a mean"
        elif (step := re.match(r"Delta (\w+?_)", name)) and sum(n.startswith(step[1]) for n in names) > 1:
            yield name, "a difference"
        elif re.fullmatch(r"delta_\{?[a-z],?[a-z]\}?", name) or (name == "delta" and (name, 2) in entries):
            yield name, "Kronecker's delta"

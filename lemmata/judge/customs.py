"""Notation with a customary meaning that the engine does not know. A witness that ignores it accuses no one."""

import re
from collections.abc import Iterator

import sympy
from sympy import Basic, Derivative, Expr, Indexed, Symbol

from lemmata.paper.declarations import names_on
from lemmata.paper.paper import Paper
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Differential
from lemmata_symbolic.search.instances import is_name

_OPERATOR = re.compile(r"\\operatorname\s*\{(\w+)\}|\\mathrm\s*\{([a-z]{2,})\}(?:\s|\\[,;! ])*\w")


def customary(source: str, link: Link, paper: Paper) -> str | None:
    """Return why a refutation may rest on a name that is not free."""
    whole = sympy.Tuple(paper.resolve(link.left.expr), paper.resolve(link.right.expr))
    if compound := [each for each in whole.atoms(Differential) if not is_name(each.args[0])]:
        return f"It fails if {min(map(write, compound))} is free, and such a differential is not worked out."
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

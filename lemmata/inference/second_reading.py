"""A link as `check` would be given it: with the document's declarations as assumptions, and its definitions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Basic, Symbol

from lemmata.inference.cases import Case, Fact, is_within
from lemmata.inference.declared import Declaration, declared_by, in_force
from lemmata.inference.shapes import Sizes
from lemmata.paper.declarations import NAME, names_of, sort_of, stem
from lemmata.paper.lone import paper_of
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.latex.parser.reader import read, read_conditions
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.notation import symbol

MOST_DEFINITIONS = 8
_CUSTOMARY = {
    "B": (r"(?<![a-zA-Z])B\}?(?:\\left)?\([^(),]+,", r"B \text{ is the beta function}"),
    "psi": (r"\\psi(?:\\left)?\(", r"\psi \text{ is the digamma function}"),
}
_WHOLE_LINE = re.compile(r"\\int_\s*\{?\\math(?:cal\s*\{X\}|bb\s*\{R\})\}?(?=[^=]*f_(?:\\mathrm)?\{?X)")
_WORDS = r"\\(?:operatorname|mathrm|text\w*)\*?\s*\{[^{}]{2,}\}|\\(?:begin|end)\s*\{\w+\*?\}"
_SCALARS = ("alpha", "gamma", "delta", "kappa", "lambda", "rho", "sigma", "tau")  # as they nearly always are
_DENSITY = re.compile(r"\s*(?:\\mathrm\s*\{[fp]\}|[fp])\s*(?:\\left)?\(\s*([a-z])\s*(?:\\right)?\)(?=\s*=)")
_MASS = re.compile(
    r"\s*(?:\\Pr|P|\\math\w+\s*\{Pr?\})\s*(?:\\left)?\(\s*([A-Z])\s*(=|\\leq?)\s*([a-z])\s*(?:\\right)?\)(?=\s*=)"
)


@dataclass(frozen=True)
class Reading:
    """`declared` and `defined` are what it rests on. `loose` are the names of which something was left out."""

    claim: str
    assume: tuple[Any, ...]
    where: tuple[str, ...]
    declared: tuple[Declaration, ...]
    defined: tuple[Fact, ...]
    loose: frozenset[str]

    def paper(self) -> Paper:
        return paper_of(self.claim, self.assume, self.where)


def printed_names(latex: str) -> set[str]:
    """Return the names in LaTeX, and the letters that carry a subscript or are one."""
    latex = re.sub(_WORDS, " ", latex)
    names = {*names_of(latex), *names_of(re.sub(r"_\{?|\(", " ", latex))}
    return names | {name for each in re.findall(NAME, latex) for name in names_of(each.partition("(")[2])}


def is_series(side: Basic) -> bool:
    """Whether a side has a series in the terms of a sequence."""
    return any(each.has(sympy.oo) and each.has(sympy.Indexed) for each in side.atoms(sympy.Sum))


def second_reading(case: Case) -> Reading | None:
    """Return the reading of a link in which something declared occurs, unless a name's sort is in doubt."""
    known = in_force([each for each in case.declared if is_within(each.within, case.within)], case.display)
    claim = _with_functions_of_laws(case, known)
    remarks = [each for each in known if each.kind == "remark" and not each.is_whole]
    declared, defined = _bearing(claim, [each for each in known if each.kind != "remark"], case)
    is_wanted = any(each.kind != "free" for each in declared) or is_series(case.link.right.expr)
    if not is_wanted or any(each.kind == "other" for each in declared):
        return None
    arrays = {name: each for each in declared if each.kind == "array" for name in each.names}
    where = [*(text for each in declared if each.kind == "average" for text in each.texts)]
    where += [fact.latex for fact in sorted(defined, key=lambda fact: fact.display)]
    assume = [text for each in declared if each.kind != "average" for text in each.texts]
    assume += _customary(claim, declared)
    names = printed_names(" ".join([claim, *where, *assume]))
    heads = {fact.key or "" for fact in defined}
    subjects = {name for each in declared if each.kind != "free" for name in each.names}
    plain = [each for each in (*case.when, *case.assumptions) if {*map(str, each.free_symbols)} <= names]
    ranges = [each for each in plain if not each.has(Array) and not _are_among(each.free_symbols, subjects)]
    ranges = [
        each for each in ranges if all(atom.is_Atom or not atom.is_Function for atom in each.atoms(Basic))
    ]
    if _would_lose_a_sort(case, declared, names - heads, {*arrays}):
        return None
    if arrays:
        claim, *where = (re.sub(r"(?<![a-zA-Z\\])I_(?:\w|\{\w\})", "I", text) for text in (claim, *where))
        assume = [*_shapes(claim, arrays, assume, where, ranges), *assume]
    loose = {name for each in declared if not each.is_whole for name in each.names}
    loose |= {name for each in remarks for name in each.names if name in subjects}
    loose |= {str(name) for each in plain if each not in ranges for name in each.free_symbols}
    return Reading(claim, (*assume, *ranges), (*where,), (*declared,), (*defined,), frozenset(loose))


def _would_lose_a_sort(
    case: Case, declared: Sequence[Declaration], names: set[str], arrays: set[str]
) -> bool:
    """Whether the document has a name for more than a real constant, and no assumption would say so."""
    stated = {name for each in declared if each.texts or each.kind == "array" for name in each.names}
    stated |= {name for each in declared if each.kind == "equation" for name in printed_names(each.texts[0])}
    vague = {name for each in declared if each.kind == "random" for name in each.names}
    kinds = (
        "complex",
        "process",
        *(() if arrays else ("matrix",)),
    )  # beside an array, `_shapes` sees to those
    vague |= {name for name in names if (sort := sort_of(name, case.paper.sorts)) and sort.kind in kinds}
    return any(name not in stated and stem(name) not in stated for name in vague & names)


def _are_among(symbols: Iterable[Basic], subjects: set[str]) -> bool:
    return any(str(name) in subjects or stem(str(name)) in subjects for name in symbols)


def _with_functions_of_laws(case: Case, known: Sequence[Declaration]) -> str:
    """Write P(X = k), P(X ≤ x), and an f(x) that is called the density, so that they are taken on the support."""
    lawful = {name: each for each in known if each.kind == "law" for name in each.names}
    if (found := _DENSITY.match(case.printed)) and case.cues.density and found[1].upper() in lawful:
        return f"f_{found[1].upper()}({found[1]}){case.printed[found.end() :]}"
    if (found := _MASS.match(case.printed)) and found[1] in lawful:
        return f"{'f' if found[2] == '=' else 'F'}_{found[1]}({found[3]}){case.printed[found.end() :]}"
    return (
        _WHOLE_LINE.sub(lambda _: r"\int_{-\infty}^{\infty}", case.printed) if "X" in lawful else case.printed
    )


def _subjects(declaration: Declaration) -> set[str]:
    return {*map(stem, declaration.names)} if declaration.kind == "free" else {*declaration.names}


def _customary(claim: str, declared: Sequence[Declaration]) -> Iterator[str]:
    """Beside Γ, or a gamma or a beta law, B(a, b) and ψ(a) are the functions of those names."""
    laws = " ".join(text for each in declared if each.kind == "law" for text in each.texts)
    said = {name for each in declared for name in each.names}
    if re.search(r"\\Gamma|Gam|Bet", f"{claim} {laws}"):
        for name, (call, text) in _CUSTOMARY.items():
            yield from [text] * bool(name not in said and re.search(call, claim))


def _bearing(claim: str, known: Sequence[Declaration], case: Case) -> tuple[list[Declaration], list[Fact]]:
    """Return the declarations and definitions that a claim's names lead to. Of the two, the later one holds."""
    facts = {
        fact.key: fact
        for fact in (*case.values, *reversed(case.definitions))
        if fact.latex and fact.left.is_Symbol and not declared_by(fact.latex)
    }
    names = printed_names(claim)
    declared: list[Declaration] = []
    defined: list[Fact] = []
    while True:
        near = [each for each in known if each not in declared and names & _subjects(each)]
        latest = {name: each.display for each in known if each.kind != "array" for name in each.names}
        more = [
            fact
            for name, fact in facts.items()
            if name in names and fact not in defined and fact.display > latest.get(name or "", -2)
        ]
        if not (near or more) or len(defined) > MOST_DEFINITIONS:
            heads = {fact.key for fact in defined}
            return [each for each in known if each in declared and not heads & {*each.names}], defined
        declared, defined = [*declared, *near], [*defined, *more]
        names |= printed_names(
            " ".join([*(t for each in near for t in each.texts), *(f.latex for f in more)])
        )


def _shapes(
    claim: str,
    arrays: dict[str, Declaration],
    assume: Sequence[str],
    where: Sequence[str],
    ranges: Sequence[Basic],
) -> Iterator[str]:
    """Yield the shape of each array: what is given of it, and no more than the formulas need."""
    shapes = {
        name: tuple(size or f"{axis}{place}" for axis, size in zip("rc", each.shape, strict=True))
        for place, (name, each) in enumerate(arrays.items())
    }
    given = dict(shapes)
    for place, text in enumerate(where):
        if printed_names(text.partition("=")[2]) & shapes.keys():
            shapes[names_of(text)[0]] = (f"p{place}0", f"q{place}0")
    unknown = {symbol(size) for shape in shapes.values() for size in shape if size[1:] and size[0].isalpha()}
    sizes = Sizes(unknown)
    paper = Paper().assuming(_membership(name, *shape) for name, shape in shapes.items())
    paper = replace(paper, scope=paper.scope.also({"I": sympy.S.One} if "I" not in shapes else {}))
    numbers = {*_SCALARS, *(str(name) for each in ranges for name in each.free_symbols)}
    factors = sorted(numbers & printed_names(" ".join((claim, *where))) - shapes.keys())
    paper = replace(paper, scope=paper.scope.also({name: symbol(name) for name in factors}))
    yield from (rf"{name_latex(name)} \in \mathbb{{R}}" for name in factors)
    numbers |= {size for shape in given.values() for size in shape} | {names_of(text)[0] for text in where}
    for text in (*where, claim):
        for chain in read(text, paper.scope).chains:
            whole = sympy.Tuple(*(side.expr for side in chain.sides))
            sizes.alike(whole)
            if any(type(name) is Symbol and name.name not in numbers for name in whole.free_symbols):
                raise OutOfReach("a letter beside a matrix is not declared")
    for text in assume:
        for condition in read_conditions(text, paper.scope):
            sizes.shape(condition)
    letters = (
        each for each in "nmkpqrlsdjh" if each not in printed_names(" ".join((claim, *where))) | numbers
    )
    shown: dict[Basic, str] = {}
    for name, shape in given.items():
        found = [sizes[sympy.S(size) if size.isdigit() else symbol(size)] for size in shape]
        if all(size == 1 for size in found):
            raise OutOfReach("an array would conform only as a number")
        shown |= {
            size: next(letters, str(size)) for size in dict.fromkeys(found) if size in unknown - shown.keys()
        }
        yield _membership(name, *(shown.get(size, str(size)) for size in found))


def _membership(name: str, rows: str, columns: str) -> str:
    return rf"{name_latex(name)} \in \mathbb{{R}}^{{{rows} \times {columns}}}"

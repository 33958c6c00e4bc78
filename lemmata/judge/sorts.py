"""What the sorts of a link's names mean for its verdict. The engine decides for real numbers and real matrices."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

import sympy
from sympy import Basic, Derivative, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata.paper.declarations import MOMENTS, names_on, sort_of
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.substitution import Resolver
from lemmata_symbolic.core.arrays import Array, describe
from lemmata_symbolic.core.opaque import form_of, is_opaque_name
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Link, Side, Statement
from lemmata_symbolic.latex.parser.reader import read_partly
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.decision import Decision

_RANDOM = ("random variable", "process")
_NOUNS = {
    "integer": "an integer",
    "complex": "complex",
    "matrix": "a matrix, a vector or an operator",
    "process": "a stochastic process",
}
_TERMS = {
    "product": "a product whose order is kept",
    "matrix": "perhaps a matrix or a vector",
    "call": "a value of a function",
    "command": "a command with no definition",
    "list": "a tuple or an interval",
    "words": "a quantity named in words",
    "cases": "a value by cases",
    "ambiguity": "taken as printed",
}


def sorts_in(links: Iterable[Link], paper: Paper) -> dict[str, Sort]:
    """Return the sorts of the names in some links, and in the definitions and conditions that bear on them."""
    sides = [side for link in links for side in (link.left, link.right)]
    resolver, printed = Resolver(paper.definitions), sympy.Tuple(*(side.expr for side in sides))
    resolved = resolver(printed)
    whole = sympy.Tuple(printed, resolved, *(each.body for each in resolver.used))
    whole = sympy.Tuple(whole, *paper.stated.about(whole.free_symbols).conditions)
    names = {each.name for each in whole.atoms(Symbol, AppliedUndef)}.union(*map(names_on, sides))
    found = {
        each.name: Sort("integer") for each in paper.stated.integers & whole.free_symbols if each.is_Symbol
    }
    for name in itertools.filterfalse(is_opaque_name, names):
        sort, known = sort_of(name, paper.sorts), paper.scope.symbols.get(name)
        if isinstance(known, Array) and (sort is None or sort.kind == "matrix"):
            found[name] = Sort("matrix", known.shape, sort.inferred if sort else "")
        elif sort and sort.kind != "real" and not sort.shape:  # with a shape, it has been declared anew since
            found[name] = sort
    if not paper.scope.strict:
        unknown = {call.name for call in resolved.atoms(AppliedUndef) if not form_of(call)} - found.keys()
        found |= dict.fromkeys(unknown, Sort("function", inferred="it is used as one"))
    return dict(sorted(found.items()))


def sentences(sorts: Mapping[str, Sort], paper: Paper) -> tuple[str, ...]:
    """Say what each name was taken to be."""
    said = (
        f"{name.rstrip('_')} is {_noun(name, sort, paper)}"
        + (f" (inferred: {sort.inferred})." if sort.inferred else ".")
        for name, sort in sorts.items()
    )
    return tuple(dict.fromkeys(said))


def described(terms: Iterable[Expr]) -> tuple[str, ...]:
    """Say what each opaque term was taken to be."""
    kinds = ((term, form.kind) for term in terms if (form := form_of(term)))
    nouns = (
        (term, _TERMS.get(kind) or f"a{'n' * (kind[0] in 'aeio')} {kind}")
        for term, kind in kinds
        if kind != "sign"
    )
    return tuple(f"{write(term)} is {noun}, and is not worked out." for term, noun in nouns)


def unhandled(sorts: Mapping[str, Sort], paper: Paper) -> str | None:
    """Return why no verdict for real numbers would be one on the claim, if that is so."""
    for name, sort in sorts.items():
        if sort.kind == "complex" and not _is_parted(name, paper):
            return rf"{name} may be complex. To settle it, assume {name} \in \mathbb{{C}} or {name} \in \mathbb{{R}}."
        is_ordered = paper.scope.habits is not None and not paper.scope.array_letters  # see `Ordering`
        if sort.kind == "matrix" and not sort.shape and not is_ordered:
            return (
                f"{name} may be a matrix, a vector or an operator. "
                rf"To settle it, declare its shape, as in A \in \mathbb{{R}}^{{n \times n}}."
            )
    return None


def if_random(decision: Decision, exprs: Sequence[Expr], sorts: Mapping[str, Sort]) -> Decision:
    """What is proved of all reals holds of random ones, but for calculus. A witness may be no possible value."""
    random = {name for name, sort in sorts.items() if sort.kind in _RANDOM}
    if not random or decision.verdict == "undecided":
        return decision
    whole = sympy.Tuple(*exprs)
    whole = whole.xreplace({each: sympy.Dummy() for each in whole.atoms(*MOMENTS)})
    parts = _calculus(whole) if decision.verdict == "proved" else [whole]
    names = random & {each.name for part in parts for each in part.atoms(Symbol, AppliedUndef)}
    if decision.verdict == "proved":  # an entry of a sample is a constant to an integral over a parameter
        entries = {each.base.name for each in whole.atoms(sympy.Indexed)}
        names -= {name for name in entries if name in random and sorts[name].kind == "random variable"}
    if not names:
        return decision
    return Decision(
        "undecided",
        decision.basis,
        f"{min(names).rstrip('_')} is random, and neither its distribution nor stochastic calculus is used.",
    )


def imaginary_letter(statement: Statement, link: Link, paper: Paper, at: Mapping[Symbol, Expr]) -> str | None:
    """Return i or j if nothing says that it is real, and the link seems to hold at a point once it is √-1."""
    for name in sorted(_undeclared({"i", "j"}, link, paper)):
        unit = {Symbol(name, complex=True): sympy.I, symbol(name): sympy.I}
        for sides in _readings(statement, link, paper.with_imaginary_unit(name)):
            with suppress(ArithmeticError, TypeError, ValueError):
                left, right = (paper.resolve(side).xreplace(unit) for side in sides)
                if (left - right).has(AppliedUndef, sympy.Indexed):  # it has no value to compare
                    break
                values = {
                    s: at.get(s, sympy.Rational(3, 7)) for s in (left.free_symbols | right.free_symbols)
                }
                first, second = (
                    complex(side.subs(values).doit(integrals=False).evalf()) for side in (left, right)
                )
                if _seems_to_hold(first, link.relation, second):
                    return name
    return None


def _undeclared(names: set[str], link: Link, paper: Paper) -> set[str]:
    """Return those of some names that a link holds, and that nothing declares, bounds or defines."""
    sides = sympy.Tuple(link.left.expr, link.right.expr)
    binders = {name.name for each in sides.atoms(sympy.Sum, sympy.Product) for name in each.variables}
    held = (names_on(link.left) | names_on(link.right)) - binders | set(
        map(str, paper.resolve(sides).free_symbols)
    )
    known = {*paper.sorts, *map(str, paper.stated.symbols), *(str(each.head) for each in paper.definitions)}
    return names & held - known


def _readings(statement: Statement, link: Link, paper: Paper) -> Iterator[tuple[Expr, Expr]]:
    """Read the link again, since SymPy has by now taken |x + iy|^2 for (x + iy)^2."""
    with suppress(InputError, KeyError):
        sides = {
            s.span: s
            for chain in read_partly(statement.source, paper.scope)
            for s in chain.sides
            if isinstance(s, Side)
        }
        yield sides[link.left.span].expr, sides[link.right.span].expr
    yield link.left.expr, link.right.expr


def _seems_to_hold(first: complex, relation: str, second: complex) -> bool:
    gap, noise = first - second, 1e-11 * max(abs(first), abs(second), 1)
    if abs(gap) <= noise:
        return relation in ("=", ":=", "<=", ">=")
    return relation == "!=" or (abs(gap.imag) <= noise and ("<" if gap.real < 0 else ">") in relation)


def _calculus(whole: Basic) -> list[Basic]:
    """An unknown function of a random argument has derivatives in the ordinary way."""
    taken = whole.atoms(sympy.Integral, sympy.Limit, Derivative)
    return [
        each.expr.func(*(sympy.Dummy() for _ in each.expr.args))
        if isinstance(each, Derivative) and isinstance(each.expr, AppliedUndef)
        else each
        for each in taken
    ]


def _is_parted(name: str, paper: Paper) -> bool:
    """Whether a complex name is given in real ones, and was not taken to be real as it was read."""
    return any(str(each.head) == name and paper.scope.is_complex(name) for each in paper.definitions)


def _is_unit(name: str, paper: Paper) -> bool:
    return any(
        each.body is sympy.I and str(each.head) == name and not each.head.is_real
        for each in paper.definitions
    )


def _noun(name: str, sort: Sort, paper: Paper) -> str:
    if sort.kind == "matrix" and sort.shape:
        rows, columns = sort.shape
        return (
            f"a vector of length {rows}" if columns == 1 else f"a matrix of shape {describe((rows, columns))}"
        )
    return "the imaginary unit" if _is_unit(name, paper) else _NOUNS.get(sort.kind, f"a {sort.kind}")

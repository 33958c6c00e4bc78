"""Give notation a meaning: by the paper's definition, or by a quantity of the model."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Expr, Symbol, Tuple
from sympy.core.function import AppliedUndef

from lemmata.paper.declarations import imaginary_unit, inherited_sort, names_of, names_on, stem
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.shapes import NonConforming, conform
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.reader import infer_scope, read_definition
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.search.instances import is_name


def define(paper: Paper, latex: str, label: str) -> tuple[Paper, Meaning]:
    """Read `name = body`, declare the name if it is new, and let it stand for the body."""
    if name := imaginary_unit(latex):
        paper = paper.with_imaginary_unit(name)
        return paper, paper.definitions[-1]
    head, body = read_definition(latex, paper.scope)
    if head.is_Symbol and any(map(paper.scope.is_complex, names_on(body))):  # it must not pass for a real
        head = Symbol(head.name, complex=True)
        paper = replace(paper, scope=paper.scope.also({head.name: head}))
    scope = _declaring(paper.scope, head)
    meaning = Meaning(head, body.expr, _variables(head, scope, own=True), body.guards, label)
    terms = (*paper.terms, (meaning, latex)) if head.is_Symbol and "_" in head.name else paper.terms
    return _with(replace(paper, scope=scope, terms=terms), meaning, body), meaning


def with_shape_of_head(paper: Paper, latex: str) -> Paper:
    """Declare a name that is about to be defined as a vector or a matrix, so that K^T is read as its transpose."""
    with suppress(InputError, OutOfReach, NonConforming):
        head, body = read_definition(latex, paper.scope)
        if head.is_Symbol and head.name not in paper.scope and (shape := conform(body.expr).shape):
            return replace(paper, scope=paper.scope.also({head.name: Array(head.name, shape)}))
    return paper


def with_general_terms(paper: Paper, latex: str) -> Paper:
    """Let a definition such as x_i = i^2 serve the other terms in a formula, unless one is a quantity of its own."""
    used = {name for name in names_of(latex) if "_" in name}
    terms = {
        meaning: text
        for meaning, text in paper.terms
        if stem(meaning.head.name) in map(stem, used - {meaning.head.name}) and meaning in paper.definitions
    }
    if not terms:
        return paper
    try:
        scope = infer_scope(latex, (), list(terms.values()), paper.scope)
    except ParseError:
        return paper
    heads = {meaning.head for meaning in terms}
    others = [part for each in paper.definitions if each not in terms for part in (each.head, each.body)]
    absorbed = {each for name, each in paper.scope.symbols.items() if name not in scope.symbols} - heads
    letters = {f"{stem(head.name)}_" for head in heads}
    if not letters & scope.defined or Tuple(*others, *paper.conditions).has(*absorbed):
        return paper
    paper = replace(paper, scope=replace(scope, strict=paper.scope.strict))
    for meaning, text in terms.items():
        paper = define(paper, text, meaning.label or "")[0]
    return paper


def derived(expr: Expr) -> Side:
    """Return an expression of the model's as a side. Only its denominators restrict a claim."""
    return Side(expr, tuple(guard for guard in guards_of(expr) if guard.kind == "nonzero"))


def mean(paper: Paper, notation: str | Expr, value: Any) -> Paper:
    """Let a name, a moment or a differential stand for a value.

    It holds for every value of the arguments that its function was declared with, but for a plain
    renaming: if X(t) is the model's x, that says nothing of X(0).
    """
    head = _head(notation, paper) if isinstance(notation, str) else adopt(notation)[0]
    if not is_name(head):
        raise InputError(f"only a name, a moment or a differential can be given a meaning, and not {head}")
    scope = _declaring(paper.scope, head)
    body = paper.read(value) if isinstance(value, str) else derived(adopt(value)[0])
    variables = _variables(head, scope)
    if body.expr.is_Symbol and body.expr not in variables:
        variables = ()
    return _with(replace(paper, scope=scope), Meaning(head, body.expr, variables, body.guards), body)


def _head(notation: str, paper: Paper) -> Expr:
    """Read notation that is declared already, or else the head of a new definition, as in y(t)."""
    try:
        if is_name(head := paper.read(notation).expr):
            return head
    except ParseError as error:
        try:
            return read_definition(f"{notation} = 0", paper.scope)[0]
        except ParseError:
            raise error from None
    with suppress(ParseError):
        return read_definition(f"{notation} = 0", paper.scope)[0]
    return head


def _with(paper: Paper, meaning: Meaning, body: Side) -> Paper:
    paper = paper.defining(meaning)
    paper.resolve(meaning.head)  # refuses a definition that refers to itself
    if isinstance(meaning.head, Symbol | AppliedUndef) and (sort := inherited_sort(body, paper.sorts)):
        return replace(paper, sorts={meaning.head.name: sort, **paper.sorts})
    return paper


def _declaring(scope: Scope, head: Expr) -> Scope:
    if isinstance(head, AppliedUndef) and head.name not in scope.functions:
        return replace(scope, functions={**scope.functions, head.name: head})
    if isinstance(head, Symbol) and head.name not in scope:
        return scope.also({head.name: head})
    return scope


def _variables(head: Expr, scope: Scope, own: bool = False) -> tuple[Symbol, ...]:
    """Return the arguments that are the function's declared ones: t in A(t), and not T in A(T).

    In a definition's `own` head, so is an argument that is not a declared symbol at all.
    """
    return tuple(
        dict.fromkeys(
            arg
            for call in sorted(head.atoms(AppliedUndef), key=str)
            for arg, declared in zip(call.args, scope.parameters(call.name) or call.args, strict=False)
            if arg.is_Symbol and (arg == declared or (own and arg.name not in scope))
        )
    )

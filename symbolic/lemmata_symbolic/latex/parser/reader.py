"""Read LaTeX as printed. The answer is what all of the text says, or a `ParseError`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import cast

import sympy
from sympy import Basic, Expr

from lemmata_symbolic.core.statement import Chain, Relation, Side, Span, Statement
from lemmata_symbolic.latex.parser.ambiguities import check_differentials, check_letters
from lemmata_symbolic.latex.parser.builder import Builder
from lemmata_symbolic.latex.parser.conditions import Condition, parse_conditions
from lemmata_symbolic.latex.parser.drafts import Draft, drafts
from lemmata_symbolic.latex.parser.errors import LimitError, ParseError
from lemmata_symbolic.latex.parser.events import named_law
from lemmata_symbolic.latex.parser.grammar import Parser
from lemmata_symbolic.latex.parser.guards import cancelled_conditions
from lemmata_symbolic.latex.parser.habitual import tokens_of
from lemmata_symbolic.latex.parser.heads import Head, head_of
from lemmata_symbolic.latex.parser.layout import pieces
from lemmata_symbolic.latex.parser.ordering import Ordering
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.sequences import with_entries, with_sequences
from lemmata_symbolic.latex.parser.tokens import Token
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.parser.usage import Uses, inferred, trees_of
from lemmata_symbolic.notation import function, symbol


@dataclass(frozen=True)
class PartialChain:
    """A chain in which a side that cannot be read is held as its error.

    `doubt` is set where prose, an implication or an unread condition beside it may qualify it.
    """

    sides: tuple[Side | ParseError, ...]
    relations: tuple[Relation, ...]
    spans: tuple[Span, ...]
    when: tuple[Basic, ...] = ()
    doubt: ParseError | None = None


def read(text: str, scope: Scope) -> Statement:
    """Read a formula, a chain or a system."""
    chains = []
    for chain in read_partly(text, scope):
        for part in (*chain.sides, chain.doubt):
            if isinstance(part, ParseError):
                raise part
        chains.append(Chain(cast(tuple[Side, ...], chain.sides), chain.relations, chain.when))
    return Statement(text, tuple(chains))


def read_partly(text: str, scope: Scope) -> tuple[PartialChain, ...]:
    """Read as many sides as can be read. A fault of brackets or layout is still raised."""
    with _located(text):
        found = drafts(text, scope)
        if not (scope.strict or scope.model):
            scope = _settled(scope, _trees(found))
            found = drafts(text, scope)
            check_letters(_trees(found), scope)
        if scope.habits and not scope.model:
            ordered = Ordering(_trees(found), scope, text)
            for draft in found:
                draft.sides = [ordered.side(side) if isinstance(side, Node) else side for side in draft.sides]
        builder = Builder(scope, text)
        return tuple(_built(draft, builder, text) for draft in found)


def read_expression(text: str, scope: Scope) -> Side:
    """Read one expression, with no relation in it."""
    chain, *others = read(text, scope).chains
    if others or chain.relations or chain.when:
        raise ParseError("one expression is wanted here, with no relation", chain.sides[0].span[1], text)
    return chain.sides[0]


def read_law(text: str, scope: Scope) -> Expr:
    """Read a distribution by name, as in N(0, 1)."""
    with _located(text):
        tree = named_law(Parser(scope), tokens_of(text, None), 0)
        scope = scope if scope.strict else _settled(scope, [tree])
        return Builder(scope)(named_law(Parser(scope), tokens_of(text, None), 0))


def read_conditions(text: str, scope: Scope) -> tuple[Basic, ...]:
    """Read conditions into unevaluated relations, and `Contains(n, Integers)`."""
    with _located(text):
        if not scope.strict:
            uses = Uses(trees_of(_conditions(text, scope)))
            scope = inferred(scope, uses, assumed=uses.alone)
        builder = Builder(scope)
        built = builder.conditions(_conditions(text, scope))
        return (*built, *cancelled_conditions(builder.guards, sympy.Tuple(*built)))


def read_definition(text: str, scope: Scope) -> tuple[Expr, Side]:
    """Read `A(t) = ...` or `\\delta := ...`. The head, a symbol or an applied function, may be new."""
    with _located(text):
        head = head_of(text, scope)
        if not head.parameters and f"{head.name.partition('_')[0]}_" in scope.defined and "_" in head.name:
            term, body = (
                Builder(scope).side(Parser(scope).expression(part)) for part in (head.left, head.body)
            )
            return term.expr, body
        scope = _with_head(scope, head)
        parameters = {name: scope.symbols.get(name, symbol(name)) for name in head.parameters}
        scope = replace(scope, symbols={**scope.symbols, **parameters})
        if not scope.strict:
            scope = _settled(scope, [Parser(scope).expression(head.body)])
        body = Builder(scope).side(Parser(scope).expression(head.body))
        declared = scope.functions.get(head.name)
        if scope.is_array(head.name) or declared is None or (not parameters and head.name in scope.symbols):
            return scope.symbols[head.name], body
        if not parameters and not isinstance(declared, Expr):
            raise ParseError(f"{head.name} is a function, and its arguments are not given")
        maker = declared.func if isinstance(declared, Expr) else declared
        return maker(*parameters.values()) if parameters else declared, body


def infer_scope(
    claim: str, assume: Sequence[str] = (), where: Sequence[str] = (), scope: Scope | None = None
) -> Scope:
    """Return the scope that a claim, its assumptions and its definitions imply, on top of `scope`."""
    scope = replace(scope or Scope(), strict=False)
    heads = []
    for text in where:
        with _located(text):
            heads.append(head_of(text, scope))
            scope = _with_head(scope, heads[-1])
    named = {name: symbol(name) for head in heads for name in head.parameters if name not in scope}
    scope = replace(scope.also(named), defined=scope.defined | {head.name for head in heads})
    conditions: list[Condition] = []
    for text in assume:
        with _located(text):
            conditions += _conditions(text, scope)
    scope = scope.also(_constants_assumed(conditions))
    bodies: dict[str, Node] = {}
    for text, head in zip(where, heads, strict=True):
        with _located(text):
            bodies[head.name] = Parser(scope).expression(head.body)
    with _located(claim):
        trees = _trees(drafts(claim, scope))
        uses = Uses([*trees, *bodies.values(), *trees_of(conditions)])
        scope = scope.also(functions=_defined_functions(heads, bodies, uses, scope))
        scope = inferred(scope, uses, assumed=Uses(trees_of(conditions)).alone)
        scope = with_entries(scope, Uses(trees_of(conditions)), Uses(trees)) if not heads else scope
        return with_sequences(scope, {h.name: bodies[h.name] for h in heads if not h.parameters}, uses)


@contextmanager
def _located(text: str) -> Iterator[None]:
    """Give each error the text that its position refers to."""
    if not isinstance(text, str):
        raise ParseError(f"LaTeX must be a string, not {type(text).__name__}")
    try:
        yield
    except ParseError as error:
        error.source = error.source or text
        raise
    except RecursionError:
        raise LimitError("this formula nests too deeply", 0, text) from None


def _trees(found: list[Draft]) -> list[Node]:
    sides = [side for draft in found for side in draft.sides if isinstance(side, Node)]
    return sides + [tree for draft in found for tree in trees_of(draft.when)]


def _settled(scope: Scope, trees: list[Node]) -> Scope:
    return inferred(scope, Uses(trees))


def _built(draft: Draft, builder: Builder, text: str) -> PartialChain:
    sides: list[Side | ParseError] = []
    for side in draft.sides:
        builder.bound = {}
        try:
            if isinstance(side, Node) and not (builder.scope.strict or builder.scope.habits):
                check_differentials(side, builder.scope)
            sides.append(builder.side(side) if isinstance(side, Node) else side)
        except ParseError as error:
            sides.append(error)
    when: tuple[Basic, ...] = ()
    doubt = draft.doubt
    try:
        when = builder.conditions(draft.when)
    except ParseError as error:
        doubt = error
    for part in (*sides, doubt):
        if isinstance(part, ParseError):
            part.source = text
    relations = cast(tuple[Relation, ...], tuple(draft.relations))
    return PartialChain(tuple(sides), relations, tuple(draft.spans), when, doubt)


def _conditions(text: str, scope: Scope) -> list[Condition]:
    comma = Token("sign", ",", 0, 0)
    items = [item for piece in pieces(tokens_of(text, scope.habits), text) for item in (*piece.items, comma)]
    return parse_conditions(Parser(scope), items)


def _with_head(scope: Scope, head: Head) -> Scope:
    if scope.is_array(head.name):
        return scope
    if not head.parameters:
        return scope if head.name in scope else scope.also({head.name: symbol(head.name)})
    declared, known = scope.functions.get(head.name), scope.parameters(head.name)
    if known and len(known) == len(head.parameters) and not isinstance(declared, sympy.Lambda):
        return scope
    maker = declared if declared is not None and known is None else function(head.name)
    parameters = (scope.symbols.get(name, symbol(name)) for name in head.parameters)
    return scope.also(functions={head.name: maker(*parameters)})


def _constants_assumed(conditions: list[Condition]) -> dict[str, Expr]:
    """Return e or π where an assumption bounds it by a number, as it would never bound the constant."""
    pairs = [(c.left.alone(), c.right.alone()) for c in conditions]
    return {
        one.value: symbol(one.value)
        for pair in pairs
        for one, other in (pair, pair[::-1])
        if one.kind == "constant" and one.value != "infinity" and (other.kind == "number" or other is one)
    }


def _defined_functions(
    heads: list[Head], bodies: dict[str, Node], uses: Uses, scope: Scope
) -> dict[str, Basic]:
    """Return the names that are defined as y = ..., and then primed, dotted or applied to a variable."""
    found = {}
    for head in heads:
        if not head.parameters and (head.name in uses.primed or _is_dotted(head.name, uses)):
            names = set(Uses([bodies[head.name]]).alone)
            candidates = (
                {"t"} if _is_dotted(head.name, uses) else names if len(names) == 1 else names & {"x", "t"}
            )
            with suppress(ValueError):
                (variable,) = candidates
                found[head.name] = function(head.name)(scope.symbols.get(variable, symbol(variable)))
    return found


def _is_dotted(name: str, uses: Uses) -> bool:
    return any(node.kind == "call" and node.value[0] == name and "." in node.value[1] for node in uses.nodes)

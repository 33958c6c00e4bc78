"""The value of each node of a printed side at a few points, and how a change in one reaches the whole.

Arithmetic is done on the tree, so that trying an edit costs microseconds and builds nothing in SymPy.
Names, calls, moments, derivatives and integrals are atoms, whose values the caller gives.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from typing import Any

from flint import arb
from sympy import Expr, Symbol

from lemmata_numeric.evaluation.balls import Ball, ball, enclose, integer_power
from lemmata_symbolic.latex.parser.builder import Builder
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.grammar import Parser
from lemmata_symbolic.latex.parser.habitual import tokens_of
from lemmata_symbolic.latex.parser.ordering import Ordering
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.vocabulary import FUNCTIONS

Values = tuple[Ball, ...]
Measure = Callable[[Expr], Sequence[Any] | None]

_FLOAT_ERROR = 1e-11
_MOST_NEEDS = 8
_OPERATORS = ("integral", "series", "limit")
_OPERATOR_COST = 10
_ARITHMETIC = ("sum", "term", "product", "fraction", "power", "root", "bracket", "transpose")


def as_balls(values: Sequence[Any]) -> Values:
    """Return values as balls. A float is taken to be good to eleven digits."""
    return tuple(
        (arb(value, abs(value) * _FLOAT_ERROR) if math.isfinite(value) else arb.nan())
        if isinstance(value, float)
        else ball(value)
        for value in values
    )


@dataclass
class Site:
    """A node that only arithmetic parts from the root.

    `step(k, v)` is the parent's value at point k if this node's is v. `needs` holds the values at the
    first two points that would make the whole side right; there are several below an even power.
    """

    node: Node
    values: Values
    parent: "Site | None" = None
    step: Callable[[int, Ball], Ball] | None = None
    needs: list[Values] = field(default_factory=list)
    is_atom: bool = False

    def ancestors(self) -> Iterator["Site"]:
        site = self.parent
        while site is not None:
            yield site
            site = site.parent

    def whole(self, point: int, value: Ball) -> Ball:
        """Return the value of the whole side if this node had another."""
        site: Site | None = self
        while site is not None:
            value = site.step(point, value) if site.step else value
            site = site.parent
        return value


class Valuation:
    """Values pieces of one source. `spent` counts the atoms measured, and more for one like an integral."""

    def __init__(self, source: str, scope: Scope, measure: Measure, count: int) -> None:
        self.source, self.scope, self.measure, self.count = source, scope, measure, count
        self.spent = 0
        self.root: Node | None = None  # the side, which shows what may be a matrix in a piece of it
        self._atoms: dict[str, Values] = {}
        self._nodes: dict[int, Values] = {}
        self._texts: dict[str, Values] = {}

    def text(self, node: Node) -> str:
        return self.source[node.span[0] : node.span[1]]

    def of_text(self, text: str) -> Values:
        """Return the values of an expression in LaTeX, which are not finite if it cannot be read."""
        if text not in self._texts:
            try:
                tree = Parser(self.scope).expression(tokens_of(f"{{{text}}}", self.scope.habits)[0].items)
                if self.scope.habits and self.root and not self.scope.model:
                    tree = Ordering([self.root, tree], self.scope, f"{{{text}}}").side(tree)
                self._texts[text] = self._values(tree, text, 1, {})
            except (ParseError, IndexError):
                self._texts[text] = (arb.nan(),) * self.count
        return self._texts[text]

    def of(self, node: Node) -> Values:
        """Return the values of a node of the source."""
        return self._values(node, self.source, 0, self._nodes)

    def _values(self, node: Node, source: str, shift: int, known: dict[int, Values]) -> Values:
        if id(node) not in known:
            if node.kind == "number":
                known[id(node)] = (ball(Fraction(node.value)),) * self.count
            elif self.is_atom(node):
                known[id(node)] = self._atom(node, source[node.span[0] - shift : node.span[1] - shift])
            else:
                parts = [self._values(child, source, shift, known) for child in node.children]
                known[id(node)] = tuple(_combined(node, column) for column in zip(*parts, strict=True))
        return known[id(node)]

    def changed(self, node: Node, values: dict[int, Ball], above: set[int]) -> Ball:
        """Return a node's value at the first point, with new `values` for some nodes, by their ids.

        `above` holds the ids of the ancestors of those.
        """
        if id(node) in values:
            return values[id(node)]
        if id(node) not in above:
            return self.of(node)[0]
        return _combined(node, [self.changed(child, values, above) for child in node.children])

    def is_atom(self, node: Node) -> bool:
        if node.kind == "function":
            return node.value not in FUNCTIONS or len(node.children) > 1
        if node.kind == "power":
            base, exponent = node.children
            is_inside = base.span[1] > exponent.span[0]  # as in X^2(t)
            return is_inside or (exponent.alone().value == "T" and self._holds_array(base))
        return node.kind not in _ARITHMETIC and node.kind != "extreme" and node.kind != "number"

    def _holds_array(self, node: Node) -> bool:
        return any(part.kind == "name" and self.scope.is_array(part.value) for part in node.walk())

    def _atom(self, node: Node, text: str) -> Values:
        key = f"{node.kind} {text}"
        if key not in self._atoms:
            self.spent += _OPERATOR_COST if any(part.kind in _OPERATORS for part in node.walk()) else 1
            try:
                values = self.measure(Builder(self.scope)(node))
            except ParseError:
                values = None
            self._atoms[key] = as_balls(values) if values else (arb.nan(),) * self.count
        return self._atoms[key]

    def sites(self, root: Node, target: Values) -> list[Site]:
        """Return every node that only arithmetic parts from the root, parents first."""
        found = [Site(root, self.of(root), needs=[target[:2]], is_atom=self.is_atom(root))]
        for site in found:
            children = site.node.children[:1] if site.node.kind == "extreme" else site.node.children
            for place, child in enumerate(() if site.is_atom else children):
                step, needs = _link(site, place, [self.of(part) for part in children])
                found.append(
                    Site(child, self.of(child), site, step, needs[:_MOST_NEEDS], self.is_atom(child))
                )
        return found


def power(base: Ball, exponent: Ball) -> Ball:
    if exponent.is_integer() and abs(exponent) < 1000:
        return integer_power(base, int(exponent.unique_fmpz()))
    return base**exponent if base > 0 else arb.nan()


def _combined(node: Node, parts: Sequence[Ball]) -> Ball:
    if node.kind == "sum":
        return sum(parts[1:], parts[0])
    if node.kind == "product":
        return math.prod(parts[1:], start=parts[0])
    if node.kind == "fraction":
        return parts[0] / parts[1]
    if node.kind == "power":
        return power(*parts)
    if node.kind == "root":
        return power(parts[0], 1 / parts[1]) if parts[1:] else parts[0].sqrt()
    if node.kind == "function":
        x = Symbol("x")
        return parts[0].exp() if node.value == "exp" else enclose(FUNCTIONS[node.value](x), {x: parts[0]})
    return -parts[0] if node.kind == "term" and node.value == "-" else parts[0]


def _link(
    site: Site, place: int, parts: list[Values]
) -> tuple[Callable[[int, Ball], Ball] | None, list[Values]]:
    """Return how a child's value gives its parent's, and the values that it needs."""
    node, others = site.node, parts[:place] + parts[place + 1 :]
    if node.kind in ("sum", "product") and others:
        rest = [_combined(node, column) for column in zip(*others, strict=True)]
        if node.kind == "sum":
            return (lambda k, v: v + rest[k]), [(a - rest[0], b - rest[1]) for a, b in site.needs]
        return (lambda k, v: v * rest[k]), [(a / rest[0], b / rest[1]) for a, b in site.needs]
    if node.kind == "term" and node.value == "-":
        return (lambda k, v: -v), [(-a, -b) for a, b in site.needs]
    if node.kind not in ("fraction", "power", "root", "function"):
        return None, site.needs

    def step(point: int, value: Ball) -> Ball:
        return _combined(node, [value if index == place else part[point] for index, part in enumerate(parts)])

    choices = (
        [_undone(node, place, [part[k] for part in parts], need[k]) for k in (0, 1)] for need in site.needs
    )
    return step, [pair for both in choices for pair in product(*both)]


def _undone(node: Node, place: int, parts: list[Ball], need: Ball) -> list[Ball]:
    """Return the values of one child that give its parent the value `need`."""
    if node.kind == "fraction":
        return [parts[0] / need if place else need * parts[1]]
    if node.kind == "function":
        return [need.log()] if node.value == "exp" else [need.exp()] if node.value in ("ln", "log") else []
    if node.kind == "root":
        return [] if place else [power(need, parts[1] if parts[1:] else arb(2))]
    if place:
        return [abs(need).log() / abs(parts[0]).log()]
    size = power(abs(need), 1 / parts[1])
    return [size, -size] if (parts[1] / 2).is_integer() else [size if need > 0 else -size]

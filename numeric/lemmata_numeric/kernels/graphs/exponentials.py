"""Compute an exponential from others where its exponent is a sum or difference of theirs."""

from fractions import Fraction
from itertools import combinations_with_replacement, product

from lemmata_numeric.kernels.graphs.node import Node, in_order, node, rebuilt

MOST_TERMS = 12
MOST_EXPONENTIALS = 16

# A polynomial in nodes: each monomial is the sorted positions of its factors in the program.
Polynomial = dict[tuple[int, ...], Fraction]


def with_shared_exponentials(program: Node) -> Node:
    """An expm1 counts as known too, since the exponential of the same argument is one more operation."""
    program = rebuilt(program, as_exponential)
    nodes = in_order(program)
    wanted = [part for part in nodes if part.op in ("exp", "expm1")]
    if not 1 < len(wanted) <= MOST_EXPONENTIALS:
        return program
    expanded = _polynomials(nodes)
    wanted.sort(key=lambda part: (part.op == "exp", len(in_order(part)), len(expanded[part.inputs[0]])))
    known: list[tuple[Polynomial, Node]] = []
    replaced: dict[Node, Node] = {}
    for part in wanted:
        exponent = expanded[part.inputs[0]]
        if part.op == "exp" and (found := _from_known(exponent, known)) is not None:
            replaced[part] = found
        known.append((exponent, replaced.get(part, node("exp", *part.inputs))))
    return rebuilt(program, lambda part: replaced.get(part, part))


def as_exponential(part: Node) -> Node:
    return node("exp", part.inputs[1] * node("log", part.inputs[0])) if part.op == "pow" else part


def _from_known(exponent: Polynomial, known: list[tuple[Polynomial, Node]]) -> Node | None:
    for (own, value), sign in product(known, (1, -1)):
        if _sum({}, own, sign) == exponent:
            return value if sign > 0 else 1 / value
    for (first, a), (second, b) in combinations_with_replacement(known, 2):
        for signs, value in (((1, 1), a * b), ((1, -1), a / b), ((-1, 1), b / a), ((-1, -1), 1 / (a * b))):
            if _sum(_sum({}, first, signs[0]), second, signs[1]) == exponent:
                return value
    return None


def _polynomials(nodes: list[Node]) -> dict[Node, Polynomial]:
    found: dict[Node, Polynomial] = {}
    for place, part in enumerate(nodes):
        inputs = [found[used] for used in part.inputs]
        own: Polynomial | None = None
        if part.op == "number" and part.detail.is_Rational:
            own = {(): Fraction(part.detail.p, part.detail.q)}
        elif part.op == "neg":
            own = _sum({}, inputs[0], -1)
        elif part.op in ("add", "sub"):
            own = _sum(inputs[0], inputs[1], 1 if part.op == "add" else -1)
        elif part.op == "mul":
            own = {}
            for monomial, value in inputs[0].items():
                own = _sum(own, {tuple(sorted(monomial + m)): v for m, v in inputs[1].items()}, value)
        small = own is not None and len(own) <= MOST_TERMS and all(len(m) <= MOST_TERMS for m in own)
        found[part] = own if own is not None and small else {(place,): Fraction(1)}
    return found


def _sum(first: Polynomial, second: Polynomial, scale: Fraction | int) -> Polynomial:
    total = {m: first.get(m, 0) + scale * second.get(m, Fraction(0)) for m in first | second}
    return {monomial: value for monomial, value in total.items() if value}

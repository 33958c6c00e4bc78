"""The nodes of a straight-line program.

Equal nodes are one object, so a common subexpression is computed once. The operators build
nodes; `==` stays identity, and `equal` is the comparison of values.
"""

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

_NODES: "WeakValueDictionary[Hashable, Node]" = WeakValueDictionary()

TRUTHS = frozenset({"lt", "le", "equal", "and", "or", "not", "true", "odd"})
# What is found for a whole array before its stages run: an integral, and a sum or a product.
BINDERS = frozenset({"integral", "series"})


class Node:
    """One operation. `detail` is an argument's position, a constant's value, or a function's order or bits."""

    __slots__ = ("__weakref__", "detail", "inputs", "op")

    def __init__(self, op: str, inputs: tuple["Node", ...], detail: Any) -> None:
        self.op, self.inputs, self.detail = op, inputs, detail

    def __add__(self, other: "Operand") -> "Node":
        return node("add", self, other)

    def __radd__(self, other: float) -> "Node":
        return node("add", other, self)

    def __sub__(self, other: "Operand") -> "Node":
        return node("sub", self, other)

    def __rsub__(self, other: float) -> "Node":
        return node("sub", other, self)

    def __mul__(self, other: "Operand") -> "Node":
        return self if other == 1 else node("mul", self, other)

    def __rmul__(self, other: float) -> "Node":
        return self if other == 1 else node("mul", other, self)

    def __truediv__(self, other: "Operand") -> "Node":
        return node("div", self, other)

    def __rtruediv__(self, other: float) -> "Node":
        return node("div", other, self)

    def __neg__(self) -> "Node":
        if self.op == "const":
            return constant(-self.detail)
        return self.inputs[0] if self.op == "neg" else node("neg", self)

    def __abs__(self) -> "Node":
        if self.op == "const":
            return constant(abs(self.detail))
        return abs(self.inputs[0]) if self.op in ("neg", "abs") else node("abs", self)

    def __lt__(self, other: "Operand") -> "Node":
        return node("lt", self, other)

    def __le__(self, other: "Operand") -> "Node":
        return node("le", self, other)

    def __gt__(self, other: "Operand") -> "Node":
        return node("lt", other, self)

    def __ge__(self, other: "Operand") -> "Node":
        return node("le", other, self)

    def __and__(self, other: "Node") -> "Node":
        return other if self.op == "true" else self if other.op == "true" else node("and", self, other)

    def __or__(self, other: "Node") -> "Node":
        return node("or", self, other)

    def __invert__(self) -> "Node":
        return node("not", self)


Operand = Node | float


def node(op: str, *inputs: Operand, detail: Any = None) -> Node:
    """Return the one node of this operation on these inputs."""
    nodes = tuple(part if isinstance(part, Node) else constant(part) for part in inputs)
    key = (op, nodes, detail.hex() if isinstance(detail, float) else detail)
    found = _NODES.get(key)
    if found is None:
        found = _NODES[key] = Node(op, nodes, detail)
    return found


def constant(value: float) -> Node:
    return node("const", detail=float(value))


def argument(position: int) -> Node:
    return node("arg", detail=position)


def equal(left: Operand, right: Operand) -> Node:
    return node("equal", left, right)


def select(condition: Node, then: Operand, otherwise: Operand) -> Node:
    return node("select", condition, then, otherwise)


def larger(left: Node, right: Operand) -> Node:
    """Return the maximum, which is `left` if either is NaN."""
    return select(left < right, right, left)


def smaller(left: Node, right: Operand) -> Node:
    return select(left > right, right, left)


def fma(left: Operand, right: Operand, addend: Operand) -> Node:
    """Return left * right + addend, which is rounded once only where the processor can do so."""
    return node("fma", left, right, addend)


def every(conditions: Iterable[Node]) -> Node:
    return reduce(Node.__and__, dict.fromkeys(conditions), node("true"))


def outputs_of(program: Node) -> tuple[Node, ...]:
    """A program with several results ends in the operation `all`."""
    return program.inputs if program.op == "all" else (program,)


def in_order(*outputs: Node, stop: Collection[Node] = ()) -> list[Node]:
    """List the nodes that the outputs need, each after its inputs. Those in `stop` need none."""
    done: dict[Node, None] = {}
    pending = list(reversed(outputs))
    while pending:
        waiting = [] if pending[-1] in stop else [part for part in pending[-1].inputs if part not in done]
        if waiting:
            pending += reversed(waiting)
        else:
            done[pending.pop()] = None
    return list(done)


def binders_in(*programs: Node) -> list[Node]:
    return [part for part in in_order(*programs) if part.op in BINDERS]


def rebuilt(output: Node, rule: Callable[[Node], Node]) -> Node:
    """Apply `rule` to every node, from the arguments up."""
    new: dict[Node, Node] = {}
    for old in in_order(output):
        inputs = tuple([new[part] for part in old.inputs])
        new[old] = rule(old if inputs == old.inputs else node(old.op, *inputs, detail=old.detail))
    return new[output]


def replaced(output: Node, old: Node, new: Node) -> Node:
    return rebuilt(output, lambda part: new if part is old else part)

"""The reader's own tree: what was printed, where, before SymPy has evaluated anything."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lemmata_symbolic.core.statement import Span


class Node(NamedTuple):
    """A piece of a formula. `span` indexes the source.

    kind         children                       value
    number                                      its digits
    constant                                    "e", "pi" or "infinity"
    name                                        the plain name
    indexed      indices, then any arguments    (the letter's plain name, how many indices)
    call         arguments, if printed          (the plain name, its derivatives: "'", "." or a variable)
    unsure       arguments                      the plain name of one that may be a function or a factor
    process      its time, unless the present   (the plain name, the mark of an optimum)
    applied      arguments, unless the present  (the plain name of a model's function, its order in time)
    function     arguments                      a known function, such as "sin", "abs" or "E"
    sum          terms
    term         one product                    "+", "-" or ""; the span includes the sign
    product      factors                        after d/dx, where its reach may end
    fraction     numerator, denominator
    power        base, exponent
    root         radicand, and perhaps index
    bracket      its contents                   the opening bracket
    transpose    operand
    differential operand                        "d" or "partial"
    derivative   operand, then variables        the order in each
    prime        operand
    integral     integrand, variable, limits
    series       term, index, limits            "sum" or "prod"
    limit        operand, variable, point       "+", "-" or "+-"
    evaluated    operand, variable, limits      whether a bar closes it that nothing opens
    extreme      operand, variables             "min" or "max"
    optimum      operand, variable              its command, and the conditions that bound the variable
    passage      path, time, level              the relation between the path and the level
    variation    its end                        the names of two processes
    cases        values                         the conditions of each, as lists of Condition
    matrix       entries                        the length of a row
    elided                                      whether the dots are all that a bracket holds
    opaque       what fills its holes           its Form, and the letters of its template
    """

    kind: str
    span: Span
    children: tuple["Node", ...] = ()
    value: Any = None

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it, parents first."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))

    def alone(self) -> "Node":
        """Return the one thing that this node holds, through brackets and one-part sums and products."""
        wraps = self.kind in ("sum", "product", "bracket") or (self.kind == "term" and self.value != "-")
        return self.children[0].alone() if wraps and len(self.children) == 1 else self


def one(at: int) -> Node:
    """Return a 1 that is not printed."""
    return Node("number", (at, at), value="1")

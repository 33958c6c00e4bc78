"""The table's functions in programs: how accurate they are, and how they pass on an error in their argument.

Errors are in units of 2^-53. They are measured against Arb by the tests, with room to spare, and
are not proved.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Dummy

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.node import Node, rebuilt
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower

OWN_ERROR = {"exp": 2.5, "expm1": 4, "log": 3, "log1p": 4}
PHI_ERROR = {1: 5, 2: 10, 3: 40, 4: 40, 5: 40, 6: 40}
LIBRARY = 32


def code_of(op: str) -> Code:
    """Return what the table says of an operation. It says nothing of arithmetic."""
    return (op in BY_NAME and BY_NAME[op].code) or Code()


def applied(
    formula: Callable[..., Any], *inputs: Node, rule: Callable[[Node], Node] = lambda part: part
) -> list[Node]:
    """Return the programs of the expressions that a record's formula gives, with `rule` applied to their nodes."""
    return [
        rebuilt(program, lambda part: inputs[part.detail] if part.op == "arg" else rule(part))
        for program in _programs(formula, len(inputs))
    ]


def computed(part: Node) -> Node:
    """Write out the iteration of a function that no library has, and leave any other node as it is."""
    if (iteration := code_of(part.op).iteration) is None:
        return part
    (value,) = applied(iteration.start, *part.inputs)
    for step in iteration.steps:
        (value,) = applied(step, *part.inputs, value)
    return value


@cache
def _programs(formula: Callable[..., Any], arity: int) -> list[Node]:
    args = [Dummy(real=True) for _ in range(arity)]
    found = formula(*args)
    return [in_doubles(lower(expr, args)) for expr in (found if isinstance(found, tuple) else [found])]

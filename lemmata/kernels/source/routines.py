"""Put a program in the operations that exported code has.

A function that NumPy lacks becomes a routine of the exported file, written from the table's vector code.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.arithmetics import LongDoubles
from lemmata_numeric.kernels.graphs.library import code_of, through_others
from lemmata_numeric.kernels.graphs.node import Node, argument, constant, every, node, rebuilt, select

# A remainder of Taylor's is taken at the middle of its range, if that is so short.
_SHORT = 1e-3


class Routine(NamedTuple):
    """A function of one argument."""

    name: str
    program: Node


def plainly(program: Node) -> Node:
    """Write out what only a kernel's stages know, but keep its choices among forms and its cases."""

    def rule(part: Node) -> Node:
        match part.op, part.inputs:
            case "given", (value, *others):
                return node("cases", every(each > 0 for each in others), value, constant(math.nan))
            case "within", (middle, reach):
                return node("rough", node("cases", abs(reach) < _SHORT, middle, constant(math.nan)))
            case (("beside" | "free"), (value, *_)):
                return value
            case "seam", _:
                return constant(math.nan)
        return part

    return rebuilt(rebuilt(program, through_others), rule)


def with_routines(program: Node) -> Node:
    """Replace each function that the libraries lack by a `call`, whose detail is its routine."""

    def rule(part: Node) -> Node:
        if part.op not in BY_NAME or hasattr(np, part.op):
            return part
        try:
            return node("call", part.inputs[-1], detail=_routine(part.op, part.inputs[:-1]))
        except OutOfReach:
            raise InputError(f"{part.op} cannot be exported: neither NumPy nor C has it") from None

    return rebuilt(program, rule)


@cache
def _routine(name: str, orders: tuple[Node, ...]) -> Routine:
    if (vector := code_of(name).vector) is None:
        raise OutOfReach(name)
    value = vector(arithmetic := LongDoubles(), *orders, argument(0))
    value = select(every(arithmetic.guards), value, math.nan) if arithmetic.guards else value
    return Routine(name + "".join(str(order.detail) for order in orders), value)

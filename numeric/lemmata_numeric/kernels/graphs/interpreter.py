"""Run a program one operation at a time, in any arithmetic."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from flint import arb

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.arithmetics import Doubles
from lemmata_numeric.kernels.graphs.double_double import with_split_products
from lemmata_numeric.kernels.graphs.elementary import with_own_phi
from lemmata_numeric.kernels.graphs.library import code_of, through_others
from lemmata_numeric.kernels.graphs.node import Node, every, in_order, node, rebuilt, select
from lemmata_numeric.kernels.graphs.numbers import in_doubles

Operation = Callable[..., Any]


class Interpreter:
    """`operation` gives each node's function. A value's slot is reused once nothing needs it."""

    def __init__(self, outputs: Sequence[Node], operation: Callable[[Node], Operation]) -> None:
        nodes = in_order(*outputs)
        last = {part: user for user in nodes for part in user.inputs if part not in outputs}
        slots = {part: slot for slot, part in enumerate(part for part in nodes if part.op == "arg")}
        self.arguments = [part.detail for part in slots]
        self.steps: list[tuple[Operation, tuple[int, ...], int]] = []
        free: list[int] = []
        for part in nodes:
            if part.op != "arg":
                free += [slots[used] for used in dict.fromkeys(part.inputs) if last.get(used) is part]
                slots[part] = free.pop() if free else len(slots)
                self.steps.append((operation(part), tuple(slots[used] for used in part.inputs), slots[part]))
        self.spare = [None] * len(slots)
        self.results = [slots[part] for part in outputs]

    def __call__(self, arguments: Sequence[Any]) -> list[Any]:
        values = [arguments[place] for place in self.arguments] + self.spare
        for function, used, slot in self.steps:
            if len(used) == 2:
                values[slot] = function(values[used[0]], values[used[1]])
            else:
                values[slot] = function(*[values[place] for place in used])
        return [values[slot] for slot in self.results]


def in_numpy(*outputs: Node) -> Callable[[Sequence[Any]], list[Any]]:
    """Return the program as a function of arrays of doubles, which never warns.

    A function of the table is NaN outside the range of its vector code.
    """
    whole = rebuilt(with_own_phi(rebuilt(node("all", *outputs), _as_arithmetic)), with_split_products)
    return np.errstate(all="ignore")(Interpreter(whole.inputs, _numpy).__call__)


def _as_arithmetic(part: Node) -> Node:
    code = code_of(part.op)
    if code.through:
        return rebuilt(in_doubles(through_others(part)), _as_arithmetic)
    if code.vector and not hasattr(np, part.op):
        with suppress(OutOfReach):
            value = code.vector(arithmetic := Doubles(), *part.inputs)
            return select(every(arithmetic.guards), value, math.nan)
    return part


def _numpy(part: Node) -> Operation:
    if part.op == "const":
        return partial(np.float64, part.detail)
    return (
        _NUMPY.get(part.op)
        or getattr(np, part.op, None)
        or _each(BY_NAME[part.op].in_balls, len(part.inputs))
    )


def _each(function: Operation, arity: int) -> Operation:
    """Arb may take very long far out, where this rough value is of no use."""

    def one(*values: float) -> float:
        with precision(96):
            return float(function(*map(arb, values))) if max(map(abs, values)) < 1e6 else math.nan

    each = np.frompyfunc(one, arity, 1)
    return lambda *xs: np.asarray(each(*(np.asarray(x, dtype=np.float64) for x in xs)), dtype=np.float64)


_NUMPY: dict[str, Operation] = {
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "inverse": lambda x: 1 / x,
    "neg": np.negative,
    "min": np.minimum,
    "max": np.maximum,
    "fma": lambda a, b, c: a * b + c,
    "lt": np.less,
    "le": np.less_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "true": lambda: np.True_,
    "select": np.where,
    "cases": np.where,
    "best": lambda first, second: np.where(np.isnan(first), second, first),
    "odd": lambda shifted: (np.asarray(shifted).view(np.int64) & 1) == 1,
    **dict.fromkeys(("given", "within", "beside", "free"), lambda value, *others: value),
    "seam": lambda: np.float64(math.nan),
    "power_of_two": lambda shifted: (np.asarray(shifted).view(np.int64) << 52).view(np.float64),
}

"""What integrals and series share: many points are taken at once, and each value comes with its error."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from sympy import Dummy, Expr, Symbol

from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.arrays import Column, Doubles, Places, taken
from lemmata_numeric.kernels.backends import Backend, Runner
from lemmata_numeric.kernels.graphs.node import Node, argument, node, replaced
from lemmata_numeric.kernels.graphs.translation import lower

_BLOCK = 512


class Binder(ABC):
    """One integral or series as a function of a kernel's arguments. Its error is not finite where the method fails."""

    def __init__(self, expr: Expr, args: Sequence[Symbol], backend: Backend) -> None:
        self.expr, self.args, self.backend = expr, tuple(args), backend
        ((self.variable, self.low, self.high),) = expr.limits

    def __call__(self, columns: Sequence[Column]) -> tuple[Column, Column]:
        """Return the values and their absolute errors."""
        unused, needed = np.zeros(()), self.expr.free_symbols
        columns = [
            column if name in needed else unused for name, column in zip(self.args, columns, strict=True)
        ]
        count = max((column.size for column in columns), default=1)
        values, errors = np.zeros(count), np.full(count, np.inf)
        with precision():
            is_ready = self.is_ready
        with np.errstate(all="ignore"):
            for start in range(0, count if is_ready else 0, _BLOCK):
                block = slice(start, start + _BLOCK)
                values[block], errors[block] = self.total(taken(columns, block), len(values[block]))
        shape = (count,) if any(column.ndim for column in columns) else ()
        return values.reshape(shape), errors.reshape(shape)

    @cached_property
    def is_ready(self) -> bool:
        return self.prepare()

    @abstractmethod
    def prepare(self) -> bool:
        """Compile what is needed, and say whether that could be done."""

    @abstractmethod
    def total(self, columns: list[Column], count: int) -> tuple[Doubles, Doubles]: ...

    def body_at(self, position: Node) -> Node:
        """Return the program of the integrand or the term, with `position` for its variable."""
        inner, own = Dummy(real=True), argument(len(self.args))
        program = lower(self.expr.function.xreplace({self.variable: inner}), [*self.args, inner])
        return replaced(program, own, position)


def unchecked(values: Sequence[Node]) -> tuple[Sequence[Node], list[Node]]:
    return values, [node("true")] * len(values)


def run(runner: Runner, columns: Sequence[Column], outputs: int, count: int) -> Doubles:
    outs = np.empty((outputs, count))
    if count:
        runner(columns, list(outs))
    return outs


def sums(owners: Places, values: Doubles, count: int) -> Doubles:
    return np.bincount(owners, values, minlength=count).astype(np.float64)

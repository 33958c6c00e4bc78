"""The evaluator: a SymPy expression as a list of steps in some arithmetic, each part computed once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import Any

import sympy
from sympy import Basic

from lemmata_numeric.errors import OutOfReach

Compiled = Callable[[Mapping[Any, Any]], Any]
Operation = Callable[..., Any]

SIGNS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Arithmetic(ABC):
    """A kind of number. `undefined` stands for no real value."""

    undefined: Any

    @abstractmethod
    def is_defined(self, value: Any) -> bool: ...

    @abstractmethod
    def operation(self, expr: Basic) -> Operation | None:
        """Return the function that gives `expr` from the values of its arguments, if there is one."""

    @abstractmethod
    def leaf(self, expr: Basic) -> Compiled:
        """Return what gives anything else at a point, such as a number, a symbol or an integral."""

    def sign(self, value: Any) -> int | None:
        return 1 if value > 0 else -1 if value < 0 else 0 if value == 0 else None


@lru_cache(maxsize=4096)
def compiled(expr: Basic, arithmetic: Arithmetic, given: frozenset[Basic] = frozenset()) -> Compiled:
    """Return `expr` as a function of a point, which holds the values of the parts in `given` too.

    It is undefined if any part is, but for the cases of a `Piecewise` that are not reached.
    """
    places: dict[Basic, int] = {}
    steps: list[tuple[Operation, tuple[int, ...] | None]] = []

    def place(part: Basic) -> int:
        if part not in places:
            if part in given:
                steps.append((itemgetter(part), None))
            elif isinstance(part, sympy.Piecewise):
                steps.append((_cases(part, arithmetic, given), None))
            elif operation := arithmetic.operation(part):
                steps.append((operation, tuple(map(place, part.args))))
            else:
                steps.append((arithmetic.leaf(part), None))
            places[part] = len(steps) - 1
        return places[part]

    def run(point: Mapping[Any, Any]) -> Any:
        values: list[Any] = []
        for function, used in steps:
            value = function(point) if used is None else function(*map(values.__getitem__, used))
            if not is_defined(value):
                return arithmetic.undefined
            values.append(value)
        return value

    is_defined = arithmetic.is_defined
    place(expr)
    places.clear()
    return run


def truth(condition: Any, of_part: Callable[[Any], bool | None]) -> bool | None:
    """Return the truth of a condition from that of the parts that And and Or join. None is unknown."""
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if isinstance(condition, sympy.And | sympy.Or):
        parts = [truth(part, of_part) for part in condition.args]
        decisive = isinstance(condition, sympy.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    return of_part(condition)


def holds(
    condition: Any, point: Mapping[Any, Any], arithmetic: Arithmetic, given: frozenset[Basic] = frozenset()
) -> bool | None:
    """Return whether a condition holds at a point, or None if the arithmetic cannot tell."""

    def compare(relation: Any) -> bool | None:
        if not relation.is_Relational:
            raise OutOfReach(f"the condition {relation} cannot be evaluated")
        sign = arithmetic.sign(compiled(gap_of(relation), arithmetic, given)(point))
        return None if sign is None else sign in SIGNS[relation.rel_op]

    return truth(condition, compare)


@lru_cache(maxsize=4096)
def gap_of(relation: Any) -> sympy.Expr:
    return relation.lhs - relation.rhs


def _cases(expr: Basic, arithmetic: Arithmetic, given: frozenset[Basic]) -> Compiled:
    def value(point: Mapping[Any, Any]) -> Any:
        for piece, condition in expr.args:
            if (reached := holds(condition, point, arithmetic, given)) is None:
                break
            if reached:
                return compiled(piece, arithmetic, given)(point)
        return arithmetic.undefined

    return value

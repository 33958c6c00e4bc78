"""The numbers that a user gives to a numerical method."""

from collections.abc import Iterable
from math import isinf
from numbers import Integral
from typing import Any

from sympy import Basic, Expr, Symbol

from lemmata_numeric.errors import InputError
from lemmata_symbolic.models import SDE
from lemmata_symbolic.models.inputs import by_name, exact, name_of


class Parameters:
    """Puts the values of `at` into expressions. Symbols are matched by name, whatever their flags."""

    def __init__(self, sde: Any, at: Any, controls: Iterable[Any] = ()) -> None:
        if not isinstance(sde, SDE):
            raise InputError(f"the model must be a lemmata.SDE, not {sde!r}")
        own = {name_of(each): each for each in (sde.time, *sde.states)}
        variables = {name_of(each): Symbol(name_of(each), real=True) for each in (*own.values(), *controls)}
        if clash := own.keys() & set(map(name_of, controls)):
            raise InputError(f"{min(clash)} is the time or a state, and cannot be a control")
        given = by_name({} if at is None else at, "at")
        if clash := variables.keys() & given.keys():
            raise InputError(f"at gives a value to {min(clash)}, which is the time, a state or a control")
        self.time, *self.states = (variables[name] for name in own)
        self._values: dict[str, Basic] = variables | {
            name: exact(v, f"the value of {name}") for name, v in given.items()
        }
        for _ in given:
            self._values.update({name: self._put(self._values[name]) for name in given})
            if circular := [name for name in given if name in map(str, self._values[name].free_symbols)]:
                raise InputError(f"the value of {circular[0]} depends on itself")

    def _put(self, expr: Basic) -> Any:
        return expr.xreplace({each: self._values.get(str(each), each) for each in expr.free_symbols})

    def expression(self, value: Any, place: str, variables: Iterable[Symbol]) -> Expr:
        """Return `value` with numbers for its parameters. Only `variables` may be left in it."""
        expr = self._put(exact(value, place))
        if missing := expr.free_symbols - set(variables):
            raise InputError(f"{place} needs a value for {', '.join(sorted(map(str, missing)))}")
        return expr

    def number(self, value: Any, place: str, *, positive: bool = False, infinite: bool = False) -> float:
        expr = self.expression(value, place, ())
        try:
            number = float(expr)
        except TypeError:
            raise InputError(f"{place} must be a real number, not {expr}") from None
        if number != number or (isinf(number) and not infinite) or (positive and number <= 0):
            raise InputError(f"{place} must be {'positive and ' if positive else ''}finite, not {expr}")
        return number

    def start(self, start: Any) -> list[float]:
        given, names = by_name(start, "start"), [str(state) for state in self.states]
        if given.keys() != set(names):
            raise InputError(f"start must give a value to {', '.join(names)}, and to nothing else")
        return [self.number(given[name], f"the start of {name}") for name in names]


def whole(value: Any, place: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{place} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(value)

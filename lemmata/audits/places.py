"""The parameter values at which a printed number is computed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy
from sympy import Expr, Rational, Symbol

from lemmata.judge.digits import read_number
from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.notation import symbol

if TYPE_CHECKING:
    from lemmata.paper.paper import Paper

Values = Mapping[Symbol, Expr]


@dataclass(frozen=True)
class Place:
    """What a callable reference is told of the number that it is to compute."""

    at: Values
    fine: bool = False
    row: str = ""
    column: str = ""
    index: int = 0
    cells: Mapping[tuple[str, int], Expr] = field(default_factory=dict, repr=False)

    def __getitem__(self, name: Symbol | str) -> float:
        if parameter(name) not in self.at:
            raise InputError(f"no value is given for {name}")
        return float(self.at[parameter(name)])

    def printed(self, column: str, index: int) -> Expr | None:
        """Return the exact number printed in another cell, or None where there is none."""
        return self.cells.get((column, index))


def parameter(name: Any) -> Symbol:
    """Return the engine's symbol for a SymPy symbol or a name in LaTeX."""
    if not isinstance(name, str | Symbol):
        raise InputError(f"a parameter is a symbol or its name, not {name!r}")
    return symbol(plain_name(name) if isinstance(name, str) else name.name)


def read_values(values: Any, context: "Paper") -> dict[Symbol, Expr]:
    """Read a mapping from parameters to their values."""
    if not isinstance(values, Mapping):
        raise InputError(f'values are given as a mapping such as {{r: "0.03"}}, not {values!r}')
    return {parameter(name): read_value(value, context) for name, value in values.items()}


def read_value(value: Any, context: "Paper", decimal: str = ".") -> Expr:
    """Return a value exactly. A float is read by its digits, so 0.1 is one tenth."""
    if isinstance(value, sympy.Basic):
        return adopt(value)[0]
    if isinstance(value, int | Fraction):
        return Rational(value)
    if isinstance(value, float):
        return Rational(read_number(repr(float(value))).value)
    if not isinstance(value, str):
        raise InputError(f"{value!r} is not a number or a formula")
    if re.search(r"[/a-df-zA-Z]|^\W*e", value.replace(r"\times", "")):
        return context.read(value).expr
    return Rational(read_number(value, decimal).value)


def settled(values: Values) -> dict[Symbol, Expr]:
    """Substitute the values into each other, until each is a number."""
    result = dict(values)
    for _ in values:
        result = {name: value.xreplace(result) for name, value in result.items()}
        if not any(value.free_symbols for value in result.values()):
            return result
    if unknown := {str(name) for value in result.values() for name in value.free_symbols}:
        raise InputError(f"no value is given for {', '.join(sorted(unknown))}")
    return result


def alternatives(
    base: Values, row: Values, texts: Mapping[Symbol, str], instead: Sequence[Values], decimal: str
) -> list[dict[Symbol, Expr]]:
    """Return the changes that `instead` makes to one row.

    A value that the row sets is changed only where it is the base value or a rounding of the new one.
    """

    def stands_for(name: Symbol, value: Expr) -> bool:
        if name not in row or row[name] == base.get(name):
            return True
        try:
            return read_number(texts[name], decimal).agreement(value, {}) != "differs"
        except InputError:
            return False

    stated = {**base, **row}
    changes = [{n: v for n, v in each.items() if v != stated.get(n) and stands_for(n, v)} for each in instead]
    return [change for change in changes if change]


def write_value(value: Expr) -> str:
    """Write a terminating decimal as one, and any other value as it is."""
    for places in range(1, 13) if value.is_Rational and not value.is_Integer else ():
        if (scaled := abs(value) * 10**places).is_Integer:
            digits = str(scaled).rjust(places + 1, "0")
            return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"
    return str(value)

"""Checking what a user hands to a derivation."""

from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Basic, Expr, Float, Rational, S, Symbol, sympify
from sympy.core.sympify import SympifyError

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.notation import symbol


def expression(value: Any, place: str) -> Expr:
    """Return `value` as a finite scalar expression, with decimals exact. Text is never evaluated."""
    try:
        result = sympify(value, strict=True)
    except SympifyError:
        result = None
    if not isinstance(result, Expr) or result.is_Matrix or not result.is_commutative:
        hint = "; lemmata.parse reads LaTeX" if isinstance(value, str) else ""
        raise ControlError(f"{place} must be a scalar SymPy expression or a number, not {value!r}{hint}")
    if result.has(S.NaN, S.ComplexInfinity) or result.is_infinite:
        raise ControlError(f"{place} is not finite: {result}")
    return result.xreplace({number: Rational(str(number)) for number in result.atoms(Float)})


def variable(value: Any, place: str) -> Symbol:
    if not isinstance(value, Symbol):
        raise ControlError(f"{place} must be a SymPy symbol, not {value!r}")
    return value


def mapping(value: Any, place: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise ControlError(f"{place} must be a dictionary, not {value!r}")
    return value


def several(value: Any) -> tuple[Any, ...]:
    """Return the items of a list, tuple or matrix, or else the one value."""
    listed = isinstance(value, list | tuple) or getattr(value, "is_Matrix", False)
    return tuple(value) if listed else (value,)


def distinct_names(*parts: Basic) -> None:
    """Refuse two symbols of one name: SymPy would hold one constant while it differentiates by the other."""
    seen: dict[str, Symbol] = {}
    for each in set().union(*(part.free_symbols for part in parts)):
        if seen.setdefault(str(each), each) != each:
            raise ControlError(
                f"two different symbols are named {each}: create it once, with one set of flags"
            )


def unused_symbol(preferred: str, parts: Iterable[Basic]) -> Symbol:
    """Return a symbol named by the first of the `preferred` letters that `parts` do not use."""
    taken = {each.name for part in parts for each in part.atoms(Symbol) if not each.is_Dummy}
    names = [*preferred, *(f"{preferred[0]}_{index}" for index in range(1, len(taken) + 2))]
    return symbol(next(name for name in names if name not in taken))

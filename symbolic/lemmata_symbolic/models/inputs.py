"""Checking what a user hands to a derivation."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from math import inf
from numbers import Real
from typing import Any

from sympy import Basic, Expr, Float, Rational, S, Symbol, sympify
from sympy.core.sympify import SympifyError

from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.vectorised import inert
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.notation import symbol


def expression(value: Any, place: str) -> Expr:
    """Return `value` as a finite scalar expression, with decimals exact. Text is never evaluated."""
    try:
        result = sympify(value[0] if getattr(value, "shape", None) == (1, 1) else value, strict=True)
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


def exact(value: Any, place: str) -> Basic:
    """Return a number or a formula as a SymPy object. Text is read as a number, and never evaluated."""
    if isinstance(value, Basic):
        return inert(value)
    if isinstance(value, Real) and value in (inf, -inf):
        return S.Infinity if float(value) > 0 else -S.Infinity
    if isinstance(value, Real | Decimal | str) and len(str(value).lower().partition("e")[2]) <= 4:
        try:
            return Rational(Fraction(str(value)))
        except (ValueError, ZeroDivisionError):
            pass
    raise InputError(f'{place} must be a number, such as 0.03 or "1/3", or a SymPy expression, not {value!r}')


def by_name(values: Any, place: str) -> dict[str, Any]:
    if not isinstance(values, Mapping):
        raise InputError(f"{place} must be a dictionary keyed by symbols, not {values!r}")
    return {name_of(key): value for key, value in values.items()}


def name_of(key: Any) -> str:
    if not isinstance(key, Symbol | str):
        raise InputError(f"{key!r} is not a symbol or the name of one")
    return str(key)

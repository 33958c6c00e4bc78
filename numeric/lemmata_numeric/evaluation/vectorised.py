"""SymPy expressions as NumPy functions, for the simulator and the grid solver."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np
from sympy import (
    Basic,
    Derivative,
    Function,
    Integral,
    Limit,
    Max,
    Min,
    Product,
    Sum,
    Symbol,
    Tuple,
    lambdify,
)
from sympy import I as imaginary_unit
from sympy import nan as undefined
from sympy import zoo as complex_infinity
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError

_UNEVALUATED = (AppliedUndef, Derivative, Integral, Limit, Product, Sum)


class Least(Function):
    """Min, less the attempt to order its arguments that SymPy makes at each substitution, which is slow."""

    @classmethod
    def eval(cls, *args: Basic) -> Basic | None:
        return Min(*args) if all(arg.is_number for arg in args) else None


class Most(Function):
    """Max, likewise."""

    @classmethod
    def eval(cls, *args: Basic) -> Basic | None:
        return Max(*args) if all(arg.is_number for arg in args) else None


_NAMES = {"Least": lambda *args: reduce(np.minimum, args), "Most": lambda *args: reduce(np.maximum, args)}


def inert(expr: Basic) -> Basic:
    """Return `expr` in a form that is quick to substitute into, and that `vectorise` takes."""
    if not expr.has(Min, Max):
        return expr
    head: Any = {Min: Least, Max: Most}.get(expr.func, expr.func)
    return head(*map(inert, expr.args))


def vectorise(expressions: Sequence[Basic], arguments: Sequence[Symbol]) -> Callable[..., list[Any]]:
    """Return a function of floats or arrays that lists the values of `expressions`.

    The arguments are renamed first, so no name that a user chose reaches the generated source.
    """
    whole = Tuple(*map(inert, expressions))
    if missing := whole.free_symbols - set(arguments):
        raise InputError(f"no value is given for {', '.join(sorted(map(str, missing)))}")
    if unevaluated := whole.atoms(*_UNEVALUATED):
        raise InputError(f"{min(map(str, unevaluated))} has no numerical value: give its closed form")
    if whole.has(imaginary_unit, undefined, complex_infinity):
        raise InputError(f"{', '.join(map(str, expressions))} has no real value at these parameters")
    names = {argument: Symbol(f"a{i}", real=True) for i, argument in enumerate(arguments)}
    try:
        function = lambdify(
            list(names.values()),
            list(whole.xreplace(names)),
            [_NAMES, "scipy", "numpy"],
            cse=True,
        )
        with np.errstate(all="ignore"):
            if any(np.iscomplexobj(value * 1.0) for value in function(*[np.ones(2)] * len(names))):
                raise TypeError("its value is complex")
    except (NameError, NotImplementedError, OverflowError, TypeError) as error:
        raise InputError(f"NumPy cannot evaluate {', '.join(map(str, expressions))}: {error}") from error
    return function

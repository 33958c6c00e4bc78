"""Expressions as JSON: "3/2" is a number, "x" a symbol, and ["exp", "x"] a function with its arguments."""

import re
from typing import Any

import sympy
from sympy import Expr, Rational

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.certificate.canonical import FUNCTIONS, MOST_BITS
from lemmata_symbolic.proof.certificate.goals import Rejected

_CONSTANTS = {"e": sympy.E, "pi": sympy.pi}
_NAMES = {function: function.__name__.lower() for function in FUNCTIONS}
_NAMES |= {sympy.Add: "+", sympy.Mul: "*", sympy.Pow: "^"}
_FUNCTIONS = {name: function for function, name in _NAMES.items()}
_NUMBER = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")


def encode(expr: Expr) -> Any:
    if expr.is_Rational and max(abs(expr.p), expr.q).bit_length() <= MOST_BITS:
        return str(expr)
    if expr.is_Symbol and not _NUMBER.fullmatch(expr.name) and expr == symbol(expr.name):
        return expr.name
    if expr in _CONSTANTS.values():
        return [str(expr).lower()]
    if expr.func not in _NAMES:
        raise OutOfReach(f"{expr.func.__name__} is outside the prover's class")
    return [_NAMES[expr.func], *map(encode, expr.args)]


def decode(data: Any) -> Expr:
    """Build an expression from a fixed list of functions. No text is evaluated."""
    if isinstance(data, str):
        return Rational(*map(int, data.split("/"))) if _NUMBER.fullmatch(data) else symbol(data)
    if isinstance(data, list) and data and isinstance(data[0], str):
        if data[0] in _CONSTANTS and len(data) == 1:
            return _CONSTANTS[data[0]]
        if data[0] in _FUNCTIONS:
            args = [decode(arg) for arg in data[1:]]
            if data[0] == "^" and args[-1].is_Rational and abs(args[-1]) > 10_000 and not args[0].is_Symbol:
                raise Rejected("a power is too large")
            return _FUNCTIONS[data[0]](*args)
    raise Rejected(f"{str(data)[:40]} is not an expression")

"""The functions in which stable forms are written. SymPy leaves them as they are."""

from typing import Any, cast

import sympy
from sympy import Add, Expr, Function

from lemmata_numeric.functions.table import rewritten

HIGHEST_PHI = 6


class Stable(Function):
    """A function that floating point evaluates better than it does the function's definition."""

    is_real = True
    is_number = False  # SymPy cannot evaluate it, so must not try to compare it

    def definition(self) -> Expr:
        raise NotImplementedError


class Expm1(Stable):
    nargs = 1

    def definition(self) -> Expr:
        return sympy.exp(self.args[0]) - 1


class Log1p(Stable):
    nargs = 1

    def definition(self) -> Expr:
        return sympy.log(1 + self.args[0])


class Erfc(Stable):
    """Unlike SymPy's own, it does not turn erfc(-x) into 2 - erfc(x), which cancels."""

    nargs = 1

    def definition(self) -> Expr:
        return cast(Expr, rewritten(sympy.erfc(*self.args, evaluate=False)))


class Phi(Stable):
    """Phi(k, z) is e^z less its first k Taylor terms, over z^k. It is entire, and 1/k! at 0."""

    nargs = 2

    def definition(self) -> Expr:
        order, z = self.args
        return (sympy.exp(z) - Add(*(z**j / sympy.factorial(j) for j in range(order)))) / z**order


class Best(Stable):
    """Equal expressions, of which the one with the least rounding error is to be used."""

    def definition(self) -> Expr:
        return self.args[0]


def defined(expr: Expr) -> Expr:
    """Write `expr` without the functions of this module."""
    known: dict[Any, Any] = {}

    def walk(part: Any) -> Any:
        if part not in known:
            if isinstance(part, Best):
                known[part] = walk(part.args[0])
            elif part.has(Stable):
                rebuilt = part.func(*map(walk, part.args))
                known[part] = rebuilt.definition() if isinstance(part, Stable) else rebuilt
            else:
                known[part] = part
        return known[part]

    return walk(expr)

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


class Given(Stable):
    """Its first argument, which stands for something else only where all the others are positive."""

    def definition(self) -> Expr:
        return self.args[0]


class Within(Stable):
    """Within(m, r) is some number no further than |r| from m, as in Lagrange's form of a remainder."""

    nargs = 2

    def definition(self) -> Expr:
        return self.args[0]


class Seam(Stable):
    """No value, on a boundary between cases: the limit from the sides is meant, if its argument is continuous."""

    nargs = 1

    def definition(self) -> Expr:
        return sympy.nan


class Beside(Stable):
    """One part of a complex number. Its accuracy is judged against the size of both."""

    nargs = 2

    def definition(self) -> Expr:
        return self.args[0]


class Best(Stable):
    """Equal expressions, of which the one with the least rounding error is to be used."""

    def definition(self) -> Expr:
        return self.args[0]


class _Part(Function):
    """SymPy's own re and im multiply a formula out, which makes it vast."""

    nargs = 1
    is_real = True
    is_number = False

    def _eval_derivative(self, x: sympy.Symbol) -> Expr:
        slope = self.args[0].diff(x)
        return slope if slope == 0 else self.func(slope)


class RealPart(_Part):
    pass


class ImaginaryPart(_Part):
    pass


def defined(expr: Expr) -> Expr:
    """Write `expr` without the `Stable` functions."""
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

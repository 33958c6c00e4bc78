"""Symbols, and the operators of probability and control that SymPy does not have.

All of them are inert: SymPy never evaluates or rearranges them.
"""

from typing import Any

from sympy import Expr, Function, Symbol


def symbol(name: str) -> Symbol:
    """Return the engine's one symbol of this plain name.

    It is real and nothing more. Signs live in a `Domain`, because SymPy would act on a
    `positive` flag while it builds an expression, before anything is checked.
    """
    return Symbol(name, real=True)


def function(name: str) -> Any:
    """Return the engine's one unknown function of this plain name."""
    return Function(name, real=True)


class _Operator(Function):
    """SymPy's printers go by class name, and would take some of these for classes of their own."""

    def _sympystr(self, printer: Any) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return printer._print_Function(self, exp)

    def _pretty(self, printer: Any) -> Any:
        return printer._print_Function(self)


class Expectation(_Operator):
    """E(x). A conditioning subscript, as in E_t, is not kept here but names a function of its own."""

    nargs = 1
    is_real = True


class Variance(_Operator):
    """Var(x)."""

    nargs = 1
    is_real = True


class Covariance(_Operator):
    """Cov(x, y)."""

    nargs = 2
    is_real = True


class Differential(_Operator):
    """The dx of an SDE, where x is a symbol or a process such as X(t)."""

    nargs = 1
    is_real = True


class Infimum(Function):
    """The inf or min of the first argument over the others, which may be absent."""

    is_real = True


class Supremum(Function):
    """The sup or max of the first argument over the others, which may be absent."""

    is_real = True


class Elided(Function):
    """Dots that stand for something printed earlier."""

    nargs = 0


class Transposed(Function):
    """The transpose of a product or sum of non-commutative symbols."""

    nargs = 1
    is_commutative = False

    def _eval_is_commutative(self) -> bool:
        return False


class Trace(Expr):
    """The trace of a product or sum of non-commutative symbols: a scalar."""

    is_commutative = True
    is_real = True

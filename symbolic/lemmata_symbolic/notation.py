"""Symbols, and the operators of probability and control that SymPy does not have.

All of them are inert: SymPy never evaluates or rearranges them.
"""

from typing import Any

from sympy import Basic, Expr, Function, Piecewise, Symbol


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

    def has(self, *patterns: Any) -> bool:
        """Hide cases from `piecewise_fold`, by which a sum or an integral would lift them out of a mean."""
        return patterns != (Piecewise,) and super().has(*patterns)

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


class Conditional(_Operator):
    """A moment given something, which follows its own arguments: variables, `On` an event, or the `Past`."""

    is_real = True
    own = 1


class ConditionalExpectation(Conditional):
    """E(x | ...)."""


class ConditionalVariance(Conditional):
    """Var(x | ...)."""


class ConditionalCovariance(Conditional):
    """Cov(x, y | ...)."""

    own = 2


class Occurs(_Operator):
    """1 if a named event occurs, and else 0. A probability is the mean of such an indicator."""

    nargs = 1
    is_real = True


class On(_Operator):
    """The event on which an indicator is 1, as something that is given."""

    nargs = 1


class Past(_Operator):
    """All that the processes have shown up to a time."""

    nargs = 1


class Density(_Operator):
    """The density or the mass of a variable's law, at a point of its support."""

    nargs = 2


class Cumulative(_Operator):
    """The distribution function of a variable, at a point of its support."""

    nargs = 2


class Generating(_Operator):
    """The moment generating function of a variable, where that exists."""

    nargs = 2


class Law(Expr):
    """A named distribution: its name as a `Str`, and then its parameters."""

    is_commutative = True


class Ranging(_Operator):
    """Its second argument is bound in its first."""

    @property
    def free_symbols(self) -> set[Any]:
        return super().free_symbols - {self.args[1]}


class MaxOver(Ranging):
    """The greatest value of a formula, as its variable runs between two ends."""

    nargs = 4
    is_real = True


class Open(_Operator):
    """An end that does not belong to its range."""

    nargs = 1
    is_real = True


def closed(end: Expr) -> Expr:
    return end.args[0] if isinstance(end, Open) else end


class QuadraticVariation(Ranging):
    """⟨x, y⟩ up to a time, with the arguments x, the time at which x and y are written, y, and that end."""

    nargs = 4
    is_real = True


class FirstPassage(Ranging):
    """The first time from 0 on at which a formula is zero, or with 1 as third argument, not negative."""

    nargs = 3
    is_extended_real = True


class Maximiser(Ranging):
    """Where a formula is greatest, as its variable runs between two ends."""

    nargs = 4
    is_real = True


class BigOrder(_Operator):
    """O(g)."""

    nargs = 1
    is_real = True


class SmallOrder(_Operator):
    """o(g)."""

    nargs = 1
    is_real = True


class OfMatrix(Expr):
    """A number that a matrix gives."""

    is_commutative = True
    is_real = True


class Determinant(OfMatrix):
    """det A."""


class Norm(OfMatrix):
    """The length of a vector. With a second argument, it is Frobenius's norm of a matrix."""


class LeastEigenvalue(OfMatrix):
    """Of a symmetric matrix. A ≻ 0 says that it is positive."""


class Gradient(Expr):
    """The derivative of the first argument in the second, a vector or a matrix, in the shape of that."""

    is_commutative = False


class Kronecker(Expr):
    """A ⊗ B."""

    is_commutative = False


class Chance(Expr):
    """P(event), in the statement of a model."""

    is_commutative = True


class Switch(Basic):
    """The event that a regime moves from one label to another."""


class Distributed(Basic):
    """The statement that a variable has a `Law`."""


class FirstTime(Expr):
    """The first time at which a relation holds, in the statement of a policy."""

    is_commutative = True

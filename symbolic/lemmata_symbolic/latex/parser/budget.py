"""Refuse arithmetic that SymPy would start at once and never finish."""

import math

import sympy
from sympy import Expr

from lemmata_symbolic.latex.parser import limits
from lemmata_symbolic.latex.parser.errors import LimitError

_FINEST_ROOT = 1_000_000


def digits(number: Expr) -> float:
    """Return about how many digits the longer half of a rational has."""
    return math.log10(max(abs(number.p), number.q, 1))


class Budget:
    """Counts the digits that the powers and factorials of one formula work out."""

    def __init__(self) -> None:
        self.spent = 0.0

    def spend(self, count: float, at: int) -> None:
        self.spent += count
        if count > limits.NUMBER_DIGITS or self.spent > limits.TOTAL_DIGITS:
            raise LimitError(f"this would work out numbers of more than {limits.NUMBER_DIGITS:,} digits", at)

    def power(self, base: Expr, exponent: Expr, at: int) -> None:
        """Check base^exponent before it is built."""
        constant = (
            exponent.as_independent(*exponent.free_symbols, as_Add=True)[0]
            if exponent.free_symbols
            else exponent
        )
        size = _size(constant)
        if size > limits.EXPONENT and base not in (0, 1, -1):
            raise LimitError(f"a constant exponent may be at most {limits.EXPONENT:,} in size", at)
        for factor in sympy.Mul.make_args(base):
            inner, already = factor.as_base_exp()
            if _size(already) * size > limits.EXPONENT and base not in (0, 1, -1):
                raise LimitError(f"a constant exponent may be at most {limits.EXPONENT:,} in size", at)
            if inner.is_Rational and digits(inner):
                self.spend(digits(inner) * size * max(_size(already), 1), at)
                if constant.is_Rational and digits(inner) * constant.q > _FINEST_ROOT:
                    raise LimitError("this root of a number is too fine to be worked with exactly", at)
        if base is sympy.E:
            for term in sympy.Add.make_args(exponent):
                coefficient, rest = term.as_coeff_Mul()
                if isinstance(rest, sympy.log):
                    self.power(rest.args[0], coefficient, at)

    def factorial(self, argument: Expr, at: int) -> None:
        """Check the argument of a factorial, of Γ or of a binomial coefficient."""
        size = _size(argument)
        if size > limits.FACTORIAL:
            raise LimitError(f"the argument of a factorial may be at most {limits.FACTORIAL:,}", at)
        self.spend(
            size * math.log10(size + 1)
            + (size * digits(argument) if argument.is_Rational and argument.q > 1 else 0),
            at,
        )

    def result(self, expr: Expr, at: int) -> Expr:
        """Check the numbers that a sum or a product has gathered."""
        for term in sympy.Add.make_args(expr):
            coefficient = term.as_coeff_Mul()[0]
            if coefficient.is_Rational and digits(coefficient) > limits.NUMBER_DIGITS:
                self.spend(digits(coefficient), at)
        return expr


def _size(expr: Expr) -> float:
    """Return the size of a finite constant, and 0 for anything else."""
    if expr.is_Rational:
        return abs(expr.p) / expr.q if abs(expr.p) < expr.q * 10**100 else math.inf
    if not expr.is_number or expr.has(
        sympy.oo, -sympy.oo, sympy.Integral, sympy.Sum, sympy.Product, sympy.Limit
    ):
        return 0
    value = abs(expr.evalf(5))
    return float(min(value, 1e100)) if value.is_Float else 0

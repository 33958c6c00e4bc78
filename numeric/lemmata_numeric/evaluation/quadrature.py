"""Rigorous enclosures of definite integrals, from Arb's adaptive Gauss-Legendre quadrature.

Arb bounds the error from the size of the integrand on an ellipse about each part of the range, so no
peak escapes it, and it must be told when the integrand may not be analytic there. It then bisects, and
encloses the last small parts directly. At a pole, or where the integrand is not real, the ball is not finite.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import pairwise
from typing import Any

from flint import acb, arb, ctx
from sympy import Basic, Expr, Piecewise, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.evaluator import Arithmetic, Compiled, Operation, compiled
from lemmata_numeric.functions import complex_balls
from lemmata_numeric.functions.table import record_of

MOST_BITS = 192
MOST_EVALUATIONS = 20_000
MOST_PASSES = 6

Integrand = Callable[[Any, bool], Any]


def constant_parts(expr: Expr, x: Symbol) -> Iterator[Expr]:
    """Yield the largest parts of `expr` that do not depend on `x`."""
    if x in expr.free_symbols:
        yield from (part for arg in expr.args for part in constant_parts(arg, x))
    elif isinstance(expr, Expr):
        yield expr


def integrand_of(expr: Expr, x: Symbol, value_of: Callable[[Expr], Any]) -> Integrand:
    """Return `expr` as Arb's quadrature calls it. `value_of` gives the ball of each constant part."""
    if any(x in cases.free_symbols for cases in expr.atoms(Piecewise)):
        raise OutOfReach("an integrand with cases has no enclosure")
    constants = {part: acb(value_of(part)) for part in set(constant_parts(expr, x))}
    forms = [compiled(expr, arithmetic, frozenset([x, *constants])) for arithmetic in _COMPLEX]
    return lambda z, analytic: forms[analytic]({**constants, x: z})


def enclose_integral(integrand: Integrand, cuts: Sequence[Any]) -> Any:
    """Return a ball that contains the integral along `cuts`, to about 3/4 of the working precision.

    Arb needs an absolute tolerance too, or it would labour over tails that do not matter. So each pass
    takes one from the size that the last pass found, until the digits are relative ones.
    """
    goal = 3 * ctx.prec // 4
    relative, scale, total = arb(2) ** -goal, arb(1), arb.nan()
    for attempt in range(MOST_PASSES):
        pieces = [_piece(integrand, *ends, relative, relative * scale) for ends in pairwise(cuts)]
        found = sum(pieces, acb(0))
        if not found.is_finite() or (attempt and found.real.rad() >= total.rad() / 1024):
            break
        total = found.real
        limited = total.rad() <= relative * scale * 2**20  # by the tolerance, and not by the budget
        if total.rel_accuracy_bits() >= goal - 12 or not limited:
            break
        scale = total.abs_upper() * (relative ** (2**attempt - 1) if total.contains(0) else 1)
    return total


def _piece(integrand: Integrand, low: Any, high: Any, relative: Any, absolute: Any) -> Any:
    """Arb's loop cannot pass an exception on, so hold one, such as an interrupt, until the loop ends."""
    raised: list[BaseException] = []

    def guarded(z: Any, analytic: bool) -> Any:
        try:
            return acb(0) if raised else integrand(z, analytic)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    try:
        value = acb.integral(
            guarded, low, high, rel_tol=relative, abs_tol=absolute, eval_limit=MOST_EVALUATIONS
        )
    except SystemError as error:  # a signal arrived just outside the guard
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__ is not None:
            cause = cause.__cause__
        raise cause from None
    if raised:
        raise raised[0]
    return value


class _ComplexBalls(Arithmetic):
    """With `analytic`, a value is undefined unless the expression is analytic on the whole ball."""

    undefined = complex_balls.undefined()

    def __init__(self, analytic: bool) -> None:
        self.analytic = analytic

    def is_defined(self, value: Any) -> bool:
        return value.is_finite()

    def operation(self, expr: Basic) -> Operation | None:
        if expr.is_Pow:
            return lambda base, exponent: _power(self.analytic, base, exponent)
        if expr.is_Add or expr.is_Mul:
            function = acb.__add__ if expr.is_Add else acb.__mul__
        elif (record := record_of(expr)) and record.complex_ball:
            function = partial(record.complex_ball, self.analytic)
            if record.arity:
                return function
        else:
            return None
        return function if len(expr.args) <= 2 else lambda *args: reduce(function, args)

    def leaf(self, expr: Basic) -> Compiled:
        raise OutOfReach(f"an integrand with {type(expr).__name__} has no enclosure")


_COMPLEX = _ComplexBalls(False), _ComplexBalls(True)


def _power(analytic: bool, base: Any, exponent: Any) -> Any:
    if exponent.imag.is_zero() and exponent.real.is_integer():
        return base ** exponent.real.unique_fmpz()
    if base.real > 0:
        return base**exponent
    if not analytic and base.real.contains(0) and exponent.real > 0:
        # Beside a zero of the base, the power lies between zero and its value at the base's bound.
        return acb(arb(0).union(base.real.abs_upper() ** exponent.real)) if not base.is_zero() else base
    return complex_balls.undefined()

"""What a calculation may rely on, and the points that it had to set aside."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy
from sympy import Basic, Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.binders import is_smooth
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.search.samples import points

_STRICT = {"+": 1, "-": -1}


class Diverges(Exception):
    """A proof that a limit, an integral or a sum does not exist. The message gives the reason."""


class Facts:
    """A domain, with the expressions that were taken not to vanish on it."""

    def __init__(self, domain: Domain, excluded: list[Expr] | None = None) -> None:
        self.domain = domain
        self.excluded = [] if excluded is None else excluded
        self._signs: dict[Expr, str | None] = {}
        self._tidied: dict[Expr, Expr] = {}

    def also(self, *conditions: Basic) -> "Facts":
        """Narrow the domain. What is excluded there is excluded here too."""
        domain = self.domain.also(*conditions)
        if domain.is_empty:
            raise OutOfReach("the range is empty")
        return Facts(domain, self.excluded)

    def apart(self) -> "Facts":
        """Return the same domain with nothing excluded, for an attempt that may be abandoned."""
        return Facts(self.domain)

    @contextmanager
    def attempt(self) -> Iterator["Facts"]:
        """Keep what a calculation excludes only if it ends without an exception."""
        yield (own := self.apart())
        self.excluded += own.excluded

    def tidy(self, expr: Expr) -> Expr:
        if expr.is_Atom:
            return expr
        if expr not in self._tidied:
            self._tidied[expr] = tidy(expr, self.domain)
        return self._tidied[expr]

    def zero(self, expr: Expr) -> bool:
        return expr == 0 if expr.is_Rational else is_zero(expr, self.domain)

    def sign(self, expr: Expr) -> str | None:
        """Return "+", "-", "0+", "0-" or "0" where that is proved on the whole domain."""
        if expr.is_Rational:
            return "+" if expr > 0 else "-" if expr < 0 else "0"
        if expr not in self._signs:
            self._signs[expr] = sign(expr, self.domain) or self._sign_of_logarithms(expr)
        return self._signs[expr]

    def strict_sign(self, expr: Expr) -> int | None:
        return _STRICT.get(self.sign(expr) or "")

    def below_one(self, expr: Expr) -> bool:
        """Whether |expr| < 1 is proved."""
        if self.strict_sign(1 - expr) == self.strict_sign(1 + expr) == 1:
            return True
        return 1 in (self.strict_sign(1 - abs(expr)), self.strict_sign(1 - expr**2))

    def _sign_of_logarithms(self, expr: Expr) -> str | None:
        """A sum of logarithms has the sign of its exponential less one."""
        terms = [term.as_coeff_Mul() for term in sympy.Add.make_args(expr.as_content_primitive()[1])]
        if all(isinstance(rest, sympy.log) and abs(scale) == 1 for scale, rest in terms):
            product = sympy.Mul(*(rest.args[0] ** scale for scale, rest in terms))
            return sign(self.tidy(product - 1), self.domain)
        return None

    def require_nonzero(self, expr: Expr) -> None:
        """Show that `expr` does not vanish, or exclude its zeros if they are thin.

        They are thin when it is analytic and is not zero at one point of the domain.
        """
        if self.strict_sign(expr) or is_nonzero(expr, self.domain):
            return
        for factor in sympy.Mul.make_args(self.tidy(expr)):
            if factor.is_Pow and (factor.exp.is_Rational or isinstance(factor.base, sympy.Abs)):
                factor = factor.base
            if isinstance(factor, sympy.Abs):
                factor = factor.args[0]
            if is_nonzero(factor, self.domain) or factor in self.excluded or -factor in self.excluded:
                continue
            if not (self._analytic(factor) and self._nonzero_somewhere(factor)):
                raise OutOfReach(f"{factor} may vanish")
            self.excluded.append(factor)

    def _analytic(self, expr: Expr) -> bool:
        if expr.is_Atom:
            return True
        if expr.is_Pow and not expr.exp.is_Integer and self.strict_sign(expr.base) != 1:
            return False
        if (record := record_of(expr)) and record.period and expr.free_symbols & set(self.domain.integers):
            return False
        known = expr.is_Add or expr.is_Mul or expr.is_Pow or is_smooth(expr)
        return known and all(map(self._analytic, expr.args))

    def _nonzero_somewhere(self, expr: Expr) -> bool:
        symbols = sorted(expr.free_symbols, key=sympy.default_sort_key)
        return bool(symbols) and any(certain_sign(expr, point) for point in points(self.domain, symbols, 6))


def whole(expr: Expr) -> Basic:
    """Return the condition that `expr` is a whole number."""
    return sympy.Contains(expr, sympy.S.Integers, evaluate=False)


def linear(expr: Expr, x: Expr) -> tuple[Expr, Expr] | None:
    """Return (slope, intercept) if `expr` is a polynomial of degree at most one in `x`."""
    if not expr.is_polynomial(x):
        return None
    slope = expr.diff(x)
    if slope.has(x):
        slope = sympy.expand(slope)
    return None if slope.has(x) else (slope, expr.subs(x, 0))

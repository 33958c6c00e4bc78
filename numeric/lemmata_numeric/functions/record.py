"""The record of one mathematical function. Its formulas are functions from SymPy to SymPy."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from flint import arb
from sympy import Dummy, Expr, oo

Formula = Callable[..., Expr]

_STAND_INS = tuple(Dummy(real=True) for _ in range(4))


class Condition(NamedTuple):
    """What the arguments must meet for the function to have a real value."""

    kind: Literal["nonzero", "nonnegative", "positive"]
    expr: Expr


class Break(NamedTuple):
    """Where `expr` is zero, the function may fail to be analytic.

    At a kink it is still continuous, and at a jump it still has a value. An edge is a branch point, or
    another end of the domain: the function is taken only on the side where `expr` is positive.
    """

    kind: Literal["kink", "jump", "pole", "edge"]
    expr: Expr


class Tail(NamedTuple):
    """Far out, an odd function is its bound on that side, plus scale(u) Σ coefficient(k) / u^(2k)."""

    scale: Formula
    coefficient: Callable[[int], Expr]


@dataclass(frozen=True, kw_only=True)
class Code:
    """How a kernel computes a function on arrays. Without it, a kernel uses Arb, one point at a time.

    vector: from an `Arithmetic` and the arguments, the value. `error` bounds its relative error, in units of
        the last place. The tests measure it against Arb; it is not proved.
    slope: from the arguments and the value, two things for each argument: a bound on the size of the
        derivative, and the distance over which that bound changes little.
    gentle: it magnifies no relative error in its argument.
    disc: from the centre and the radius of a complex disc, a number that is positive only if the function
        is analytic there, and a bound on how far it moves. With it, integrals of the function are vectorised.
    via: an equal formula, which takes its place from the start.
    through: a formula that arrays use in its place, and that is equal wherever it has a value.
    also: formulas that round otherwise, and are equal wherever they have a value.
    difference: f(a) - f(b) from a, b and a - b, without cancellation, where a and b are in the domain.
    scaled: an m and an s such that the value is m e^s, where m neither overflows nor underflows.
    """

    vector: Callable[..., Any] | None = None
    error: float = 0
    slope: Callable[..., tuple[Expr, ...]] | None = None
    gentle: bool = False
    disc: Callable[[Expr, Expr], tuple[Expr, Expr]] | None = None
    via: Formula | None = None
    through: Formula | None = None
    also: Callable[[Expr], tuple[Expr, ...]] | None = None
    difference: Formula | None = None
    scaled: Callable[[Expr], tuple[Expr, Expr]] | None = None


@dataclass(frozen=True, eq=False)
class Function:
    r"""One function of real arguments. Every fact holds on its domain, and a default claims nothing else.

    head: its class in SymPy. `arity` is None for any number of arguments, taken two at a time.
    spellings: the words read as \word or \operatorname{word}. The first is printed.
    inverse_spelling: the word that \word^{-1} stands for.
    domain: the conditions for a real value; by default there are none.
    singular: its breaks, if they are not just those that the domain shows.
    derivative: valid away from its breaks.
    rewrite: the same function in more basic ones. The zero test, series and certificates work on that.
    simpler: the same value with a parameter one step nearer to its normal form, or None if it is there. It may
        divide by what vanishes only on a thin set, where the identity then holds by continuity.
    inverse: a formula g with g(f(u)) = u, if SymPy does not apply it by itself.
    sign_of: a simpler formula with the same sign. `positive_where` is one that is positive only if it is.
    direction: 1 if it rises strictly over its domain, which is then an interval, and -1 if it falls.
    parity: -1 if it is odd, and 1 if it is even.
    bounds: no value is outside them. `lipschitz` says that its derivative is bounded.
    library: its name in Arb, mpmath, `math`, NumPy and C, if that is not its own.
    ball, double, mpmath: its forms in Arb, floats and mpmath, where `library` does not give them.
    complex_ball: from Arb's flag `analytic` and complex balls, a ball that is not finite if the flag is
        set and the function may not be analytic there. Without it, no integral of it is enclosed.
    code: its form for arrays.
    """

    head: Any
    spellings: tuple[str, ...] = ()
    inverse_spelling: str = ""
    arity: int | None = 1
    domain: Callable[..., Sequence[Condition]] = lambda *args: ()
    singular: Callable[..., Sequence[Break]] | None = None
    derivative: Formula | None = None
    rewrite: Formula | None = None
    simpler: Callable[..., Expr | None] | None = None
    inverse: Formula | None = None
    sign_of: Formula | None = None
    positive_where: Formula | None = None
    direction: Literal[-1, 0, 1] = 0
    parity: Literal[-1, 0, 1] = 0
    period: Expr | None = None
    bounds: tuple[Any, Any] = (-oo, oo)
    lipschitz: bool = False
    tail: Tail | None = None
    library: str = ""
    ball: Callable[..., Any] | None = None
    complex_ball: Callable[..., Any] | None = None
    double: Callable[..., float] | None = None
    mpmath: str = ""
    code: Code | None = None

    @property
    def name(self) -> str:
        """The plain name, which the parser's tree and a kernel's program use."""
        return str(self.head.__name__).lower()

    @property
    def mpmath_name(self) -> str:
        """The name of a function of mpmath's, or of a built-in one."""
        return self.mpmath or self.library or self.name

    @property
    def in_balls(self) -> Callable[..., Any]:
        return self.ball or getattr(arb, self.library or self.name)

    @property
    def in_doubles(self) -> Callable[..., float]:
        """Where neither the record nor `math` has the function, Arb's value is rounded."""
        own = self.double or getattr(math, self.library or self.name, None)
        return own or (lambda *args: float(self.in_balls(*map(arb, args))))

    def breaks(self, *args: Expr) -> Sequence[Break]:
        """Return where it may fail to be analytic. Everywhere else on its domain, it is."""
        if self.singular is not None:
            return self.singular(*args)
        return [Break("pole" if kind == "nonzero" else "edge", expr) for kind, expr in self.domain(*args)]

    @property
    def is_bounded(self) -> bool:
        return not {oo, -oo} & set(self.bounds)

    @property
    def has_corners(self) -> bool:
        """Whether it has kinks or jumps."""
        return any(kind in ("kink", "jump") for kind, _ in self.breaks(*_STAND_INS[: self.arity or 2]))

    @property
    def is_analytic(self) -> bool:
        """Whether it is real and analytic on the whole real line."""
        return self.singular is None and not self.domain(*_STAND_INS[: self.arity])

"""What the names in a formula stand for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy
from sympy import Basic, Expr

from lemmata_symbolic.core.arrays import Entry, Explicit, Inverse, Unit
from lemmata_symbolic.notation import Gradient, Kronecker, OfMatrix, Trace, Transposed, symbol

_x = symbol("x")
NORMAL_CDF = sympy.Lambda(_x, (1 + sympy.erf(_x / sympy.sqrt(2))) / 2)
NORMAL_DENSITY = sympy.Lambda(_x, sympy.exp(-(_x**2) / 2) / sympy.sqrt(2 * sympy.pi))


def is_scalar(expr: Basic) -> bool:
    """Whether an expression is no vector or matrix. SymPy's own flag will not do: no limit commutes."""
    if expr.is_commutative or isinstance(expr, Trace | Entry | OfMatrix):
        return True
    if expr.is_Symbol or isinstance(
        expr, Explicit | Gradient | Inverse | Kronecker | Transposed | Unit | sympy.MatrixBase
    ):
        return False
    return expr.has(sympy.Limit) and all(is_scalar(part) for part in expr.args if isinstance(part, Expr))


@dataclass(frozen=True)
class Habits:
    """How a document writes, as far as one formula does not show it.

    `quantities` are the letters and unknown commands that somewhere stand for a value, and not only as a
    superscript or before something. `exponents` are those that are surely one somewhere. `words` are
    letters that make one name, as PV or δt may. `numbered` are the letters whose superscripts count, as in S^1
    and S^2. `matrices` have no shape that could be used, and `numbers` are known to be none. With
    `transposes`, a raised T may be one.
    """

    decimal_comma: bool = False
    thousands_point: bool = False
    transposes: bool = False
    quantities: frozenset[str] | None = None
    exponents: frozenset[str] = frozenset()
    words: frozenset[str] = frozenset()
    numbered: frozenset[str] = frozenset()
    matrices: frozenset[str] = frozenset()
    numbers: frozenset[str] = frozenset()


@dataclass(frozen=True)
class ModelNames:
    """The plain names of a stochastic model: all its processes, and those that an optimum may mark.

    `now` are the letters for the present time. With `vectors`, a prime or a raised T transposes, and every
    matrix is read as if it were 1×1.
    """

    processes: frozenset[str] = frozenset()
    steered: frozenset[str] = frozenset()
    controls: frozenset[str] = frozenset()
    now: frozenset[str] = frozenset("t")
    vectors: bool = False
    ends: frozenset[str] = frozenset("T")  # the letters for a final time
    steps: bool = False  # time is discrete, so the index of a sum is a time


@dataclass(frozen=True)
class Scope:
    """Symbols and functions by plain name.

    A function is given applied to its default arguments, as V(t, z), so that V and V_t can be read.
    It may also be an unapplied function whose arguments are not known, or a Lambda such as NORMAL_CDF.
    A name in both maps is a function only before a bracket that holds no sum.

    A key that ends in an underscore declares all subscripts of a letter: among the symbols, `x_` makes
    x_1 and x_k entries of one sequence (with `x__` too, x_{12} has two indices), and among the functions,
    `B_` makes B_t and B_0 values of one process.

    In a strict scope, an undeclared name is an error, and nothing is inferred. `defined` holds the
    functions that are known to have a definition. With `habits`, the formula is a document's: notation
    that the engine does not work out is then read as an opaque term, and not refused. With a `model`
    too, names are read by the rules of `model_names`, and nothing is inferred from the formula. `events`
    are the names that P takes. The mean of what holds one of `random_arrays` may be no number.
    """

    symbols: Mapping[str, Expr] = field(default_factory=dict)
    functions: Mapping[str, Any] = field(default_factory=dict)
    strict: bool = False
    defined: frozenset[str] = frozenset()
    habits: Habits | None = None
    model: ModelNames | None = None
    events: frozenset[str] = frozenset()
    random_arrays: frozenset[str] = frozenset()

    def __contains__(self, name: object) -> bool:
        return name in self.symbols or name in self.functions

    def also(
        self, symbols: Mapping[str, Expr] | None = None, functions: Mapping[str, Any] | None = None
    ) -> "Scope":
        """Return this scope with more names. A new meaning replaces the old one, of either kind."""
        new = {*(symbols or ()), *(functions or ())}
        return Scope(
            {**{name: value for name, value in self.symbols.items() if name not in new}, **(symbols or {})},
            {
                **{name: value for name, value in self.functions.items() if name not in new},
                **(functions or {}),
            },
            self.strict,
            self.defined,
            self.habits,
            self.model,
            self.events,
            self.random_arrays,
        )

    @cached_property
    def stems(self) -> frozenset[str]:
        """The declared names without their scripts."""
        names = (*self.symbols, *self.functions, *(self.habits.words if self.habits else ()))
        return frozenset(re.split(r"[_^]", name)[0] for name in names)

    @cached_property
    def array_letters(self) -> frozenset[str]:
        """The letters of the vectors and matrices, without decorations or scripts."""
        names = (name for name in self.symbols if self.is_array(name))
        return frozenset(re.split(r"[_^]|bold|bar|hat|tilde|vec|cal", name)[0] for name in names)

    @cached_property
    def has_complex(self) -> bool:
        return any(map(self.is_complex, self.symbols))

    def is_complex(self, name: str) -> bool:
        declared = self.symbols.get(name)
        return (
            isinstance(declared, Expr)
            and bool(declared.is_Symbol and declared.is_complex)
            and not declared.is_real
        )

    def keys_of(self, letter: str) -> list[str]:
        """Return the declared symbols that are this letter with a subscript."""
        return [name for name in self.symbols if name.startswith(f"{letter}_")]

    def parameters(self, name: str) -> tuple[Expr, ...] | None:
        """Return a function's default arguments, if it has any."""
        declared = self.functions.get(name)
        if isinstance(declared, sympy.Lambda):
            return tuple(declared.variables)
        return tuple(declared.args) if isinstance(declared, Expr) else None

    def is_array(self, name: str) -> bool:
        """Whether a name stands for a vector or a matrix."""
        declared = self.symbols.get(name, self.functions.get(name))
        return isinstance(declared, Expr) and declared.is_commutative is False

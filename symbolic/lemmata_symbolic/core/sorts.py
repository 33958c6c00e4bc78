"""What a name is."""

from dataclasses import dataclass
from typing import Literal

from sympy import Expr

Kind = Literal["real", "integer", "complex", "matrix", "sequence", "function", "random variable", "process"]


@dataclass(frozen=True)
class Sort:
    """`shape` is a matrix's rows and columns. `inferred` says why the sort is taken, if nobody stated it."""

    kind: Kind
    shape: tuple[Expr, ...] = ()
    inferred: str = ""


def is_counter(name: str) -> bool:
    """Return whether authors keep this letter for whole numbers.

    It is the only guess from spelling. It may withhold a refutation, or choose how to read a name that
    nothing declares, and is never a premise of a proof unless the finding shows it.
    """
    return name in tuple("ijklmnMNT")

"""The named rules by which a theory may conclude. Each lists what its caller must have shown."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rule:
    """`conditions` are the side conditions. The tests hold a claim for each that only it stops."""

    verdict: Literal["proved", "refuted"]
    statement: str
    conditions: tuple[str, ...]
    source: str


EQUAL_SQUARES = Rule(
    "proved",
    "Two sides of one sign are equal if their squares are.",
    ("the squares are equal", "both sides have one sign"),
    "the square is injective on each half line",
)
EQUAL_EXPONENTIALS = Rule(
    "proved",
    "Two real sides are equal if their exponentials are.",
    ("the exponentials are equal", "each logarithm is real"),
    "the exponential is injective",
)
ZERO_ANGLE = Rule(
    "proved",
    "A continuous angle whose sine is zero on a convex domain is zero if it is small at one point.",
    ("the sine is zero", "the angle is continuous", "the domain is convex", "the angle is small at a point"),
    "the intermediate value theorem",
)
INFINITE = Rule(
    "proved",
    "An infinite side is above or below every finite one, and equals an infinity of its own sign.",
    ("the signs are as claimed", "the other side has a value", "no infinite term was cancelled"),
    "the order of the extended real line",
)
NORMAL_FORM = Rule(
    "proved",
    "Matrix expressions with one normal form are equal at every size.",
    ("each word has one coefficient on both sides", "the inverses exist somewhere under all the premises"),
    "the ring axioms, with the transpose and the trace",
)
NOT_INFINITE = Rule(
    "refuted",
    "An infinite side is no finite number, and no infinity of the other sign.",
    ("the other side has a value at a point of the domain",),
    "the order of the extended real line",
)
NO_VALUE = Rule(
    "refuted",
    "A derivative, an integral, a sum or a limit that does not exist stands in no relation to a number.",
    ("the other side is finite", "the relation is not ≠", "a limit in a whole number is taken as a sequence"),
    "the definition of a limit",
)
SHAPES = Rule(
    "refuted",
    "Matrices whose shapes do not conform cannot be added, multiplied or compared.",
    ("they differ at sizes that the premises allow",),
    "the definitions of the matrix operations",
)
RULES = {name: rule for name, rule in dict(globals()).items() if isinstance(rule, Rule)}

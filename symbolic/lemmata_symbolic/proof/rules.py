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
REINDEXING = Rule(
    "proved",
    "The sums cancel once their indices are shifted, and the terms outside their common range are written out.",
    ("the common range is in order",),
    "the definition of a sum",
)
INDUCTION = Rule(
    "proved",
    "It holds for the first values, and each case follows from those before it.",
    (
        "the first values hold",
        "the step holds from there on",
        "an inequality is multiplied only by what is positive",
    ),
    "mathematical induction",
)
TELESCOPING = Rule(
    "proved",
    "Both sides meet one recurrence, whose certificate was checked, and they have the same first values.",
    ("both sides meet the recurrence", "the first values agree"),
    "Petkovšek, Wilf and Zeilberger, A = B, chapter 6",
)
CONTIGUOUS = Rule(
    "proved",
    "The hypergeometric functions cancel once they are written by one of them and its derivative.",
    ("their parameters differ by whole numbers, and their arguments are the same",),
    "DLMF 13.3 and 15.5",
)
SAME_EQUATION = Rule(
    "proved",
    "The other side solves the hypergeometric equation, and starts from 1 as the function does.",
    ("it solves the equation", "it tends to 1, and holds no part of the second solution"),
    "DLMF 13.2 and 15.10",
)
ITO = Rule(
    "proved",
    "By Itô's lemma, the sides have the same terms in time and in each noise, and the same first value if any.",
    ("the coefficients are equal", "the function has two derivatives", "the first values are equal"),
    "Karatzas and Shreve, Brownian Motion and Stochastic Calculus, theorem 3.3.6",
)
MEAN_SQUARE = Rule(
    "proved",
    "The difference of the sides has mean square zero, so they are almost surely equal.",
    ("the mean square is zero, and not only the mean",),
    "Chebyshev's inequality",
)
SAME_TRANSFORM = Rule(
    "proved",
    "The two laws have the same Laplace or Mellin transform on an interval.",
    ("the transforms are equal, and not only some moments",),
    "Billingsley, Probability and Measure, theorem 22.2 and section 30",
)
CELLS = Rule(
    "proved",
    "It holds whatever probabilities the intersections of the events have.",
    ("it holds for all such probabilities",),
    "the additivity of a probability",
)
POINTWISE = Rule(
    "proved",
    "The difference of the sides is the average of a function that is nowhere negative.",
    ("the function is nowhere negative", "the difference is linear in all averages but one"),
    "the tangent line, as in the proof of Jensen's inequality",
)
INNER_PRODUCTS = Rule(
    "proved",
    "Its terms are inner products of a few vectors, and it holds in their coordinates.",
    ("it holds for all coordinates", "each form is positive semidefinite"),
    "Cholesky's factorisation of a Gram matrix",
)
PRODUCT_OF_NORMS = Rule(
    "proved",
    "It holds for each length of a product up to the product of the Frobenius norms.",
    ("it holds for each such length",),
    "Horn and Johnson, Matrix Analysis, section 5.6",
)
STIRLING = Rule(
    "proved",
    "It holds with Stirling's bound, on the worse side, in place of each Γ and ψ.",
    ("it holds with the bound on the worse side",),
    "DLMF 5.11(ii)",
)
LOG_CONVEX = Rule(
    "proved",
    "It holds with a chord of ln Γ, which is convex, in place of one value.",
    ("the value lies between the ends of the chord",),
    "Bohr and Mollerup, DLMF 5.5(iv)",
)
INVERSE = Rule(
    "proved",
    "The value that is claimed for an inverse function is taken to its argument, and lies on its branch.",
    ("the value lies on the principal branch",),
    "the definition of an inverse",
)
FRACTIONS = Rule(
    "proved",
    "It holds at each point of one period where a floor or a ceiling jumps, and between those.",
    ("it holds at the jumps too",),
    "the definition of the floor",
)
SPECTRAL = Rule(
    "proved",
    "It holds for the eigenvalues of its one symmetric matrix.",
    ("the matrix is symmetric",),
    "the spectral theorem",
)
LEAST_AT_ENDS = Rule(
    "proved",
    "The difference of the sides has no minimum inside its interval, and the right sign at the ends.",
    ("it has no inner minimum", "it has the right sign at the ends"),
    "the mean value theorem",
)
ORDER = Rule(
    "proved",
    "The remainder, over the order that is claimed for it, is bounded, or for o(·) tends to zero.",
    ("every term of the asymptotic series is that small",),
    "the definitions of O and o",
)
NOT_OF_ORDER = Rule(
    "refuted",
    "The remainder is of a greater order than is claimed for it.",
    ("it is so wherever the letter may tend",),
    "the definitions of O and o",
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

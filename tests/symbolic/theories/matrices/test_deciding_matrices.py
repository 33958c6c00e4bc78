import pickle

import pytest
from sympy import Eq, Gt, Rational, Sum, exp, sqrt

from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.arrays import Inverse, array, differential, entry, explicit
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.decide import decide as decide_scalars
from lemmata_symbolic.notation import Differential, Elided, Trace, symbol
from lemmata_symbolic.notation import Transposed as T
from lemmata_symbolic.theories.matrices.differentials import terms_by_differential
from lemmata_symbolic.theories.matrices.verdict import decide_matrices

n, m, i, j, k, a, b, t = map(symbol, "nmijkabt")
A, B, C = (array(name, "n", "n") for name in "ABC")
u, v, w = (array(name, "n", 1) for name in "uvw")
S = array("S", "n", "n", kind="symmetric")
I = array("I", "n", "n", kind="identity")
ones = array("1", "n", 1, kind="ones")
X = array("X", "n", "m")


def x(*indices):
    return entry("x", *indices)


def y(*indices):
    return entry("y", *indices)


def total(term, *indices):
    return Sum(term, *((index, 1, n) for index in indices))


def decided(left, right, *conditions, relation="="):
    return decide_matrices(Obligation(left, relation, right, Domain.of(conditions)), decide_scalars)


HAT = X * Inverse(T(X) * X) * T(X)
EVERY_SIZE = {
    "transpose of a product": (T(A * B), T(B) * T(A)),
    "inverse of a product": (Inverse(A * B), Inverse(B) * Inverse(A)),
    "a volatility cancels": (T(A) * Inverse(A * T(A)) * A, I),
    "a 1x1 product is its own transpose": (T(u) * A * v, T(v) * T(A) * u),
    "a 1x1 product commutes": (A * (T(u) * v) * w, (T(v) * u) * A * w),
    "equal neighbours": ((T(u) * v) * v, v * (T(v) * u)),
    "cyclic trace": (Trace(A * B * C), Trace(C * A * B)),
    "trace of an outer product": (Trace(u * T(v)), T(v) * u),
    "trace of the identity": (Trace(A * Inverse(A)), n),
    "symmetric": (T(S * A), T(A) * S),
    "projection": (HAT * HAT, HAT),
    "rank of a projection": (Trace(HAT), m),
    "inverse of a sum": (A * Inverse(A + B) + B * Inverse(A + B), I),
    "resolvent": (Inverse(I - A) - I, A * Inverse(I - A)),
    "function of a 1x1 product": (exp(T(u) * v) * exp(-T(v) * u), Rational(1)),
    "inner product": (total(u.entry(i) * v.entry(i), i), T(u) * v),
    "quadratic form": (total(u.entry(i) * A.entry(i, j) * v.entry(j), i, j), T(u) * A * v),
    "sum of squares": (total((T(A.column(j)) * u) ** 2, j), T(u) * A * T(A) * u),
    "diagonal": (total(A.entry(i, i), i), Trace(A)),
    "sum of entries": (total(u.entry(i), i), T(ones) * u),
    "ones": (T(ones) * ones, n),
    "square of a sum": (total(x(i), i) ** 2, total(x(i) * x(j), i, j)),
    "spread about a mean": (
        total((x(i) - total(x(j), j) / n) ** 2, i),
        total(x(k) ** 2, k) - total(x(k), k) ** 2 / n,
    ),
    "linearity": (total(a * exp(x(i)) + y(i) ** 3, i), a * total(exp(x(j)), j) + total(y(k) ** 3, k)),
}


@pytest.mark.parametrize(("left", "right"), EVERY_SIZE.values(), ids=EVERY_SIZE)
def test_identities_are_proved_at_every_size(left, right):
    decision = decided(left, right)
    assert decision.verdict == "proved"
    assert "every size" in decision.reason


FALSE = {
    "commuting": (A * B, B * A),
    "transpose keeps the order": (T(A * B), T(A) * T(B)),
    "true only if symmetric": (A * T(A), T(A) * A),
    "inverse keeps the order": (Inverse(A * B), Inverse(A) * Inverse(B)),
    "inverse of a sum": (Inverse(A + B), Inverse(A) + Inverse(B)),
    "trace is not symmetric": (Trace(A * B * C), Trace(B * A * C)),
    "a projection is not the identity": (HAT * Trace(HAT), I * m),
    "square of a sum": (total(x(i), i) ** 2, total(x(i) ** 2, i)),
    "true up to n = 2": (total(x(i), i) * (n - 1) * (n - 2), Rational(0)),
    "swapped indices": (total(A.entry(i, j) * u.entry(j), j), total(A.entry(j, i) * u.entry(j), j)),
    "a shorter sum": (Sum(x(i), (i, 1, n - 1)), total(x(i), i)),
    "a triangle is not the square": (Sum(x(i) * y(j), (i, 1, j), (j, 1, n)), total(x(i) * y(j), i, j)),
    "three factors": (total(x(i) ** 2 * y(i), i), total(x(i) ** 2, i) * total(y(i), i)),
    "an outer index in an inner sum": (
        total(total(exp(x(i) * y(j)), j), i),
        n * total(exp(x(j) * y(j)), j),
    ),
}


@pytest.mark.parametrize(("left", "right"), FALSE.values(), ids=FALSE)
def test_false_claims_are_refuted_with_a_size(left, right):
    decision = decided(left, right)
    assert decision.verdict == "refuted"
    assert decision.counterexample.at[n] >= 3


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (u * A, A * u),
        (u, T(u)),
        (A * (T(u) * v) + T(u) * v, A),
        (u + 1, u),
        (Trace(X), n),
        (Inverse(X), T(X)),
    ],
)
def test_shapes_that_do_not_conform_refute(left, right):
    decision = decided(left, right)
    assert (decision.verdict, decision.counterexample) == ("refuted", None)
    assert "do not conform" in decision.reason


def test_shapes_refute_nothing_where_the_sizes_are_assumed_equal():
    assert decided(X * u, X * u * 2, Eq(n, m)).verdict == "undecided"


def test_a_truth_without_a_normal_form_is_supported_and_names_its_sizes():
    decision = decided(Sum(x(abs(i)), (i, 1, n)), Sum(x(abs(n + 1 - i)), (i, 1, n)))
    assert decision.verdict == "supported"
    assert "n = 1; n = 2; n = 3; n = 4" in decision.reason


def test_an_inverse_that_exists_only_at_size_one_proves_nothing():
    assert decided(u * T(u) * Inverse(u * T(u)), I).verdict != "proved"


def test_a_sum_of_squares_is_not_negative_but_may_be_zero():
    assert decided(T(u) * A * T(A) * u, Rational(0), relation=">=").verdict == "proved"
    assert decided(T(u) * A * u, Rational(0), relation=">=").verdict == "refuted"
    assert decided(T(u) * u, Rational(0), relation=">").verdict != "proved"
    assert decided(A, B, relation=">=").verdict == "undecided"


def test_a_witness_meets_the_assumptions_on_entries():
    squares, square = total(x(i) ** 2, i), total(x(i), i) ** 2
    assert decided(squares, square, relation="<=").verdict == "refuted"
    assert decided(squares, square, Gt(x(k), 0, evaluate=False), relation="<=").verdict == "supported"
    budget = Eq(total(x(i), i), 1, evaluate=False)
    assert decided(total(a * x(i), i), a, budget).verdict == "proved"


def test_a_symmetric_matrix_is_tried_only_as_one():
    assert decided(S.entry(i, j), S.entry(j, i)).verdict == "proved"
    assert decided(A.entry(i, j), A.entry(j, i)).verdict == "refuted"


def test_fixed_sizes_are_decided_entry_by_entry():
    lower, premium = explicit([[a, 0], [b, t]]), explicit([[a], [b]])
    decision = decided(T(premium) * Inverse(lower * T(lower)) * premium, Rational(1))
    assert decision.verdict == "proved"
    assert decision.excluded
    wrong = decided(Inverse(T(lower)) * premium, explicit([[1], [0]]))
    assert wrong.verdict == "refuted"
    assert wrong.reason.startswith("Entry (1, 1)")
    assert decided(sqrt(T(premium) * premium), sqrt(a**2 + b**2)).verdict == "proved"


def test_dots_leave_out_their_own_differential_only():
    dt, noise = Differential(t), T(u) * differential(w)
    elided = Elided() * differential(w)
    assert decided(a * dt + elided, a * dt + noise).verdict == "proved"
    assert terms_by_differential(b * dt + elided, a * dt + noise) == [("dt", b, a)]
    assert terms_by_differential(b * dt + noise, noise) == [("dt", b, 0), ("dw", noise, noise)]
    assert terms_by_differential(dt * noise + noise, noise) == []
    assert terms_by_differential(a + noise, noise) == []
    assert decided(T(u) * v + Elided(), T(u) * v).verdict == "undecided"


def test_an_array_keeps_its_shape_and_refuses_a_bad_one():
    assert pickle.loads(pickle.dumps(S)) == S != array("S", "n", "n")
    with pytest.raises(InputError, match="size of A"):
        array("A", 0, 2)
    with pytest.raises(InputError, match="cannot be of the kind"):
        array("A", 2, 3, kind="symmetric")

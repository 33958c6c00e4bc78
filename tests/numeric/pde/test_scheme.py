"""The parts of the scheme, each against a plain statement of what it should do."""

from dataclasses import replace
from math import inf

import numba
import numpy as np
import pytest
from sympy import Rational, S, oo, symbols

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.pde.extrapolation import extrapolate
from lemmata_numeric.pde.grid import interpolate, make_nodes
from lemmata_numeric.pde.problem import Problem
from lemmata_numeric.pde.root import Search
from lemmata_numeric.pde.sweep import Mesh, Reward, Scheme
from lemmata_numeric.pde.time_steps import _compiled

t, z, p = symbols("t z p", real=True)
DRIFT, VARIANCE = Rational(1, 2) + z * (p - 1) / 5, (z * p / 4) ** 2
PROBLEM = Problem(t, z, p, DRIFT, VARIANCE, (S.Zero, S(2)), (0.0, inf), 1.0, 2.0)


def textbook_weights(nodes, i, controls):
    """Central weights where both are non-negative, and upwind ones elsewhere."""
    left, right = nodes[i] - nodes[i - 1], nodes[i + 1] - nodes[i]
    drift, variance = 0.5 + nodes[i] * (controls - 1) / 5, (nodes[i] * controls / 4) ** 2
    diffusion = np.array([variance / left, variance / right]) / (left + right)
    central = diffusion + np.array([-drift, drift]) / (left + right)
    upwind = diffusion + np.maximum(0, [-drift / left, drift / right])
    return np.where((central >= 0).all(axis=0), central, upwind), variance


def test_a_step_solves_the_discrete_equation_with_its_supremum_found_by_brute_force():
    scheme = Scheme(PROBLEM, Mesh(40, 1))
    nodes, dt, aversion = scheme.nodes, 2.0, 0.05
    terminal = np.sin(np.minimum(nodes, 12))  # convex in places and concave in others
    policy = scheme.march(Reward(terminal, aversion), keep_policies=True).policies[0]

    controls = np.linspace(0, 2, 40_001)
    matrix, cost, value = np.eye(len(nodes)), np.zeros(len(nodes)), terminal
    matrix[0, :2] += dt * 0.5 / nodes[1] * np.array([1, -1])
    inward = dt * (nodes[-1] / 5 - 0.5) / (nodes[-1] - nodes[-2])
    matrix[-1, -2:] += inward * np.array([-1, 1])
    best = np.zeros(len(nodes))
    for _ in range(8):
        for i in range(1, len(nodes) - 1):
            (alpha, beta), variance = textbook_weights(nodes, i, controls)
            gain = alpha * (value[i - 1] - value[i]) + beta * (value[i + 1] - value[i]) - aversion * variance
            k = gain.argmax()
            matrix[i, i - 1 : i + 2] = -dt * alpha[k], 1 + dt * (alpha[k] + beta[k]), -dt * beta[k]
            best[i], cost[i] = controls[k], aversion * variance[k]
        value = np.linalg.solve(matrix, terminal - dt * cost)

    assert len(set(best.round(2))) > 5
    np.testing.assert_allclose(policy[1:-1], best[1:-1], atol=2e-4)
    expected = interpolate(nodes, np.array([value, np.linalg.solve(matrix, nodes)]), 1.0)
    marched = scheme.march(Reward(terminal, aversion))
    np.testing.assert_allclose([marched.value, marched.mean], expected, atol=2e-4)


@pytest.mark.parametrize("problem", [PROBLEM, replace(PROBLEM, bounds=(-oo, oo), domain=(-inf, inf))])
def test_every_weight_is_non_negative_at_every_control(problem):
    stencils = Scheme(problem, Mesh(200, 1)).stencils
    low, high, *weights = stencils.pieces
    for share in np.linspace(0, 1, 11):
        at = low + share * (high - low)
        for c0, c1, c2 in (weights[:3], weights[3:]):
            assert (c0 + c1 * at + c2 * at**2 >= -1e-9 * (abs(c0) + abs(c1 * at) + abs(c2 * at**2))).all()


def test_a_finer_grid_and_a_wider_one_keep_every_node():
    nodes = make_nodes(PROBLEM, 64)
    wider = make_nodes(PROBLEM, 64, wider=True)
    np.testing.assert_allclose(make_nodes(PROBLEM, 128)[::2], nodes, rtol=1e-12)
    np.testing.assert_allclose(wider[:65], nodes, rtol=1e-12)
    assert nodes[0] == 0 and wider[-1] > 5 * nodes[-1]


def test_policy_iteration_that_does_not_settle_is_a_named_failure():
    scheme = Scheme(PROBLEM, Mesh(40, 4))
    with pytest.raises(OutOfReach, match="policy iteration has not settled"):
        scheme.march(Reward(scheme.nodes, 1.0, growth=float("nan")))


@pytest.mark.parametrize("terms", [{1: 1, 2: 3}, {1: 1, 1.5: -2}, {0.5: 1}, {2: 1}, {1: 1, 2: -24}])
def test_the_error_estimate_covers_the_error_whatever_the_order(terms):
    values = [7 + sum(c * h**order for order, c in terms.items()) for h in (1 / 8, 1 / 16, 1 / 32, 1 / 64)]
    limit, error = extrapolate(values, 7)
    assert abs(limit - 7) <= 1.001 * error


def test_a_first_order_sequence_is_extrapolated_sharply():
    limit, error = extrapolate([7 + h + h**2 for h in (1 / 80, 1 / 160, 1 / 320, 1 / 640)], 7)
    assert limit == pytest.approx(7, abs=1e-12) and error < 2e-5


def test_a_search_finds_a_distant_root_and_says_when_there_is_none():
    assert Search("").find(lambda x: (np.arctan(x - 20), x)) == pytest.approx(20, abs=1e-5)
    with pytest.raises(OutOfReach, match="no strategy with luck"):
        Search("luck").find(lambda x: (np.tanh(x) - 2, x))


def test_the_steps_compile_where_nothing_can_be_cached():
    def double(x):
        return 2 * x

    double.__code__ = double.__code__.replace(co_filename="<nowhere>")
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(double)
    assert _compiled(double)(1.5) == 3

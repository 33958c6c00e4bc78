import math

import pytest
import sympy
from sympy import Integral, Rational, cos, erf, exp, log, nan, oo, sin, sqrt

from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.limits.at_point import limit_at

x, y, z, s = sympy.symbols("x y z s", real=True)
SPREAD = (log(x) + y / 2) / sqrt(y)
CALL = x * (1 + erf(SPREAD / sqrt(2))) / 2 - (1 + erf((SPREAD - sqrt(y)) / sqrt(2))) / 2


def limit(expr, point, assume=()):
    args = (x, y, z)[: len(point)]
    found = limit_at(expr, args, Domain.of(assume), tuple(map(float, point))).expr
    return found.subs(
        {name: Rational(at) for name, at in zip(args, point, strict=True) if math.isfinite(at)}
    ).doit()


@pytest.mark.parametrize(
    ("expr", "point", "assume", "value"),
    [
        ((sympy.tan(x) - sin(x)) / x**3, [0], [], Rational(1, 2)),
        ((1 + x) ** (1 / x), [0], [], sympy.E),
        (x * log(x) + y * log(y), [0, 0], [], 0),
        (abs(x) / x, [0], [x >= 0], 1),
        (exp(-1 / x**2), [0], [], 0),
        (x * sin(1 / y), [0, 0], [], 0),
        ((1 - cos(x * y)) / (x * y) ** 2, [0, 0], [], Rational(1, 2)),
        (((exp(x) - 1) / x - (exp(y) - 1) / y) / (x - y), [0, 0], [], Rational(1, 2)),
        ((x - y) / (log(x) - log(y)), [3, 3], [], 3),
        (((x**z + y**z) / 2) ** (1 / z), [2, 8, 0], [], 4),
        (x**2 * y / (x**2 + y**2), [0, 0], [], 0),
        (sin(x**2 + y**2) / (x**2 + y**2), [0, 0], [], 1),
        (x**2 / y, [0, 0], [x >= 0, y >= x], 0),
        (CALL, [2, 0], [y >= 0], 1),
        (CALL, [1, 0], [y >= 0], 0),
        (Integral(sin(x * s) / x, (s, 0, y)), [0, 2], [], 2),
        (exp(x) / (1 + exp(x)), [math.inf], [], 1),
        (1 / x**2, [0], [], oo),
        (log(x), [0], [], -oo),
    ],
)
def test_a_limit_is_found(expr, point, assume, value):
    assert sympy.simplify(limit(expr, point, assume)) == value


@pytest.mark.parametrize(
    ("expr", "point", "assume"),
    [
        (x * y / (x**2 + y**2), [0, 0], []),
        (x**2 * y / (x**4 + y**2), [0, 0], []),  # 0 along every line, and 1/2 along y = x²
        ((x**3 + y**3) / (x - y), [0, 0], []),
        ((exp(x) - 1) / x * (x / y + 1), [0, 0], []),  # 1 if x goes first
        (x**2 / y, [0, 0], [y >= 0]),
        (x / y, [0, 0], [x >= 0, y >= x]),
        (abs(x) / x, [0], []),
        (sin(1 / x), [0], []),
        (x * sin(1 / y), [1, 0], []),
        (exp(1 / x), [0], []),
        (1 / x, [0], []),
    ],
)
def test_no_limit_is_claimed_where_there_is_none(expr, point, assume):
    assert limit(expr, point, assume) is nan


def test_a_limit_says_where_else_it_holds():
    found = limit_at(sin(x * y) / x, (x, y), Domain(), (0.0, 3.0))
    assert found.expr == y and dict(found.given) == {x: 0}
    one_sided = limit_at(erf(y / x), (x, y), Domain.of([x >= 0]), (0.0, 3.0))
    assert one_sided.expr == 1 and dict(one_sided.given)[y] == 1

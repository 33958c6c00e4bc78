"""Every fact of every record, against mpmath. A new record is tested by being in the table."""

import math
from functools import cache
from itertools import pairwise, product

import mpmath
import pytest
import sympy
from flint import acb, arb
from sympy import Rational, Symbol

from lemmata_numeric.functions.table import FUNCTIONS, derivative, record_of, relations

GRID = [Rational(k, 37) for k in (-250, -90, -41, -30, -11, -2, 3, 20, 35, 43, 70, 101, 230)]
u = Symbol("u", real=True)

every_record = pytest.mark.parametrize("record", FUNCTIONS, ids=lambda record: record.name)


def number(expr):
    return complex(sympy.N(sympy.S(expr).replace(sympy.erfcinv, lambda x: sympy.erfinv(1 - x)), 30))


def arguments(record):
    if record.head is sympy.polygamma:
        return product(map(sympy.Integer, range(3)), GRID)
    return product(GRID if (record.arity or 2) < 3 else GRID[4:10:2] + GRID[10:11], repeat=record.arity or 2)


@cache
def inside(record):
    """Return the points of the grid that meet the record's domain and avoid its breaks, with its values."""
    points = [
        args
        for args in arguments(record)
        if all(number(expr).real > 0 or kind == "nonzero" for kind, expr in record.domain(*args))
        and all(number(expr).real > 0 if kind == "edge" else expr != 0 for kind, expr in record.breaks(*args))
    ]
    assert len(points) >= 4
    return {args: number(record.head(*args, evaluate=False)) for args in points}


@every_record
def test_it_is_real_and_within_its_bounds_on_its_domain(record):
    for value in inside(record).values():
        assert value.imag == 0
        assert record.bounds[0] <= value.real <= record.bounds[1]


@every_record
def test_its_numerical_forms_agree(record):
    for args, value in inside(record).items():
        floats = [float(arg) for arg in args]
        found = [float(record.in_balls(*map(arb, floats))), record.in_doubles(*floats)]
        if record.complex_ball:
            found.append(complex(record.complex_ball(True, *map(acb, floats))))
        if hasattr(mpmath, record.mpmath_name):
            found.append(complex(getattr(mpmath, record.mpmath_name)(*floats)))
        assert found == pytest.approx([value] * len(found), rel=1e-11)


@every_record
def test_its_formulas_agree(record):
    for args, value in inside(record).items():
        for formula in filter(None, (record.rewrite, record.code and record.code.via)):
            assert number(formula(*args)) == pytest.approx(value, rel=1e-9, abs=1e-15)
        for shifted in (args, (args[0] + 2, *args[1:])) if record.simpler else ():
            if (simpler := record.simpler(*shifted)) is not None:
                assert number(simpler) == pytest.approx(
                    number(record.head(*shifted, evaluate=False)), rel=1e-9
                )
        if record.inverse:
            assert number(record.inverse(sympy.Float(value.real))) == pytest.approx(float(args[0]))
        if record.sign_of:
            assert sympy.sign(record.sign_of(*args).doit()) == sympy.sign(value.real)
        if record.positive_where:
            assert value.real > 0 or record.positive_where(*args) <= 0
        if record.parity:
            assert record.in_doubles(-float(args[0])) == pytest.approx(record.parity * value.real)
        if record.period:
            assert record.in_doubles(float(args[0] + record.period)) == pytest.approx(value.real)


@every_record
def test_its_derivative_and_direction_are_right(record):
    values = inside(record)
    if record.direction:
        assert all(record.direction * (b - a).real >= 0 for a, b in pairwise(values.values()))
    for x, *_ in values if record.derivative else ():
        step = 1e-6
        slope = (record.in_doubles(float(x) + step) - record.in_doubles(float(x) - step)) / (2 * step)
        assert number(record.derivative(x)).real == pytest.approx(slope, rel=1e-6, abs=1e-8)
        assert not record.lipschitz or abs(slope) < 2
        if record.code and record.code.slope:
            bound, _ = record.code.slope(x, sympy.Float(values[x,].real))
            assert abs(slope) <= number(bound).real * (1 + 1e-6) + 1e-8


@every_record
def test_it_has_no_break_that_it_does_not_list(record):
    """Arb knows where each function is analytic: so it is, all along the line, but for the listed breaks."""
    if record.arity != 1 or not record.complex_ball:
        pytest.skip("Arb is not asked about it")
    gauges = [sympy.lambdify(u, expr, "math") for _, expr in record.breaks(u)]
    for k in range(-400, 400):
        ends = (k - 0.5) / 100, (k + 1.5) / 100
        if not record.complex_ball(True, acb(arb(k / 100).union(arb((k + 1) / 100)))).is_finite():
            edges = [
                gauge for gauge, (kind, _) in zip(gauges, record.breaks(u), strict=True) if kind == "edge"
            ]
            crosses = any(gauge(ends[0]) * gauge(ends[1]) <= 0 for gauge in gauges)
            assert crosses or any(gauge(ends[0]) < 0 for gauge in edges), ends


@every_record
def test_its_tail_and_its_disc_hold(record):
    if record.tail:
        x = Rational(4)
        rest = record.tail.scale(x) * sum(record.tail.coefficient(k) / x ** (2 * k) for k in range(8))
        assert sympy.N((record.head(x) - record.bounds[1]) / rest, 30) == pytest.approx(1, rel=1e-5)
    for centre, radius in product(GRID, (Rational(1, 9), 2)) if record.code and record.code.disc else ():
        room, reach = (number(part).real for part in record.code.disc(centre, sympy.S(radius)))
        function = getattr(mpmath, record.mpmath_name)
        rim = (float(centre) + float(radius) * mpmath.expj(k * math.pi / 8) for k in range(16))
        assert room <= 0 or all(abs(function(z) - function(float(centre))) <= reach + 1e-15 for z in rim)


def test_another_branch_is_not_the_tables_function():
    assert record_of(sympy.LambertW(u)).name == "lambertw"
    assert record_of(sympy.LambertW(u, -1)) is None
    assert relations(sympy.LambertW(u, -1) + sympy.sin(u)) == []


def test_the_chain_rule_agrees_with_sympy():
    expr = u**u * sympy.atan(2**u) + sympy.sqrt(1 + u**2) / sympy.gamma(u)
    assert (derivative(expr, u) - expr.diff(u)).evalf(subs={u: 1.3}) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("record", [each for each in FUNCTIONS if each.code], ids=lambda record: record.name)
def test_the_identities_of_its_kernel_code_hold(record):
    code, values = record.code, inside(record)
    for args, value in values.items():
        forms = [*(code.also(*args) if code.also else ()), *([code.through(*args)] if code.through else ())]
        forms += [code.scaled(*args)[0] * sympy.exp(code.scaled(*args)[1])] if code.scaled else []
        for found in map(number, forms):
            assert found == pytest.approx(value, rel=1e-9)
        if code.gentle:
            slope = (record.in_doubles(float(args[0]) * (1 + 1e-7)) - value.real) / 1e-7
            assert abs(slope) <= abs(value) * (1 + 1e-5)
    for (a,), (b,) in pairwise(values) if code.difference else ():
        assert number(code.difference(a, b, a - b)) == pytest.approx(values[a,] - values[b,], rel=1e-9)

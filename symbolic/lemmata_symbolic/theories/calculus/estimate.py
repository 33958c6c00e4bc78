"""A numerical value, without proof, for what has no closed form."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import mpmath
import sympy
from sympy import Dummy, Expr, Symbol, oo

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import settle
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.convergence import series_converges
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.calculus.facts import Facts

DIGITS = 30
TOLERANCE = 1e-15
MOST_TERMS = 20_000
MOST_LANDMARKS = 12


def _exp(x: Any) -> Any:
    """Far out, mpmath would spend for ever on a tower of exponentials."""
    return mpmath.exp(x if abs(x) < 1e15 else x * mpmath.inf)


_MODULES = [{"exp": _exp}, "mpmath"]


def estimate(expr: Expr, point: Mapping[Symbol, Expr]) -> Any:
    """Return an mpmath value with about 15 good digits, or None if the methods do not settle."""
    try:
        expr = evaluate(substitute(expr, point), Domain.of(())).expr
        with mpmath.workdps(DIGITS):
            value = settle(_numerical(expr), {}, DIGITS)
            return mpmath.mpf(value.mid().str(DIGITS, radius=False)) if value.is_finite() else None
    except (
        OutOfReach,
        Diverges,
        ArithmeticError,
        NameError,
        TypeError,
        ValueError,
        mpmath.libmp.NoConvergence,
    ):
        return None


def _numerical(expr: Expr) -> Expr:
    if isinstance(expr, sympy.Integral):
        return _agreed(*_quadratures(expr))
    if isinstance(expr, sympy.Sum) and expr.limits[-1][2] is oo:
        return _agreed(*_extrapolations(expr))
    if isinstance(expr, sympy.Limit | sympy.Sum) or not expr.has(sympy.Integral, sympy.Sum):
        return expr
    return expr.func(*map(_numerical, expr.args))


def _agreed(first: Any, second: Any) -> Expr:
    if not (isinstance(first, mpmath.mpf) and first and abs(first - second) <= TOLERANCE * abs(first)):
        raise OutOfReach("two numerical methods disagree")
    return sympy.Float(first, DIGITS)


def _opened(node: Expr) -> tuple[Callable[[Any], Any], Any, Any]:
    if len(node.limits) != 1 or len(node.limits[0]) != 3 or node.free_symbols:
        raise OutOfReach("only a single definite integral or sum is estimated")
    for part in sympy.preorder_traversal(
        node.function
    ):  # so that no name of a user's reaches lambdify's source
        plain = part.is_number if part.is_Atom else part.is_Add or part.is_Mul or part.is_Pow
        if not (
            plain or part == node.limits[0][0] or str(type(part).__module__).startswith("sympy.functions.")
        ):
            raise OutOfReach("the body has no numerical value")
    (name, low, high), x = node.limits[0], Dummy()
    ends = [
        mpmath.inf * int(sympy.sign(end)) if end.is_infinite else mpmath.mpf(end.evalf(DIGITS))
        for end in (low, high)
    ]
    return sympy.lambdify(x, node.function.xreplace({name: x}), _MODULES), *ends


def _quadratures(node: Expr) -> tuple[Any, Any]:
    """Integrate twice, with different nodes. Both runs are cut at the landmarks, lest both miss a peak."""
    body, low, high = _opened(node)
    way, (low, high) = 1 if low <= high else -1, sorted((low, high))
    marks = _landmarks(node, low, high)
    step = min(1, (high - low) / mpmath.e)
    inner = [
        *marks,
        low + step if mpmath.isfinite(low) else high - step if mpmath.isfinite(high) else step / 3,
    ]
    scale = (
        max(abs(body(x * (1 + mpmath.mpf(10) ** -9))) for x in inner) or 1
    )  # mpmath's tolerance is absolute
    beside = [
        x + side * step
        for x in marks
        for side in (1, -1)
        for step in (1, abs(x) / 16)
        if low < x + side * step < high
    ]
    value, error = mpmath.quad(lambda x: body(x) / scale, [low, *marks, high], error=True)
    again = mpmath.quad(lambda x: body(x) / scale, sorted({low, *inner, *beside, high}))
    return way * scale * value, way * scale * (again + error)


def _extrapolations(node: Expr) -> tuple[Any, Any]:
    """Add the terms up to beyond the last landmark, and extrapolate from two starting points there."""
    body, low, high = _opened(node)
    if node.function.has(sympy.floor, sympy.ceiling) or not series_converges(
        node.function, node.limits[0][0], Facts(Domain())
    ):
        raise OutOfReach("the series is not known to converge smoothly")
    marks = _landmarks(node, low, high)
    count = 2 * int(marks[-1] - low) if marks else 0
    if count > MOST_TERMS:
        raise OutOfReach("the terms change their course too far out")
    head, more = (
        mpmath.fsum(body(low + j) for j in span) for span in (range(count), range(count, count + 7))
    )
    scale = abs(head + more) or abs(body(low + count + 7)) or 1
    tails = [scale * mpmath.nsum(lambda k: body(k) / scale, [low + count + j, high]) for j in (0, 7)]
    return head + tails[0], head + more + tails[1]


def _landmarks(node: Expr, low: Any, high: Any) -> list[Any]:
    """Return where the body peaks, and where a sum inside it has a zero or is least in size."""
    name, x = node.limits[0][0], Dummy()
    steps = [mpmath.mpf(2) ** (j / 2) for j in range(-40, 200)]
    starts = [end for end in (low, high) if mpmath.isfinite(end)]
    even = mpmath.linspace(low, high, 64) if len(starts) == 2 else []
    grid = sorted(
        {
            p
            for p in (*even, *(a + s * d for a in {0, *starts} for s in (1, -1) for d in steps))
            if low < p < high
        }
    )
    waves = (sympy.sin, sympy.cos, sympy.tan)
    parts = [(part, 1) for part in node.function.atoms(sympy.Add) if part.has(name) and not part.has(*waves)]
    calm = node.function.replace(lambda e: isinstance(e, waves) and e.has(name), lambda _: sympy.S.Half)
    marks: set[Any] = set()
    for part, sign in (*parts, (calm, -1)):
        marks.update(_dips(sympy.lambdify(x, sign * abs(part.xreplace({name: x})), _MODULES), grid))
    if len(marks) > MOST_LANDMARKS:
        raise OutOfReach("the body has too many peaks")
    return sorted(marks)


def _dips(height: Callable[[Any], Any], grid: list[Any]) -> Iterator[Any]:
    """Yield the local minima that the grid shows, narrowed by thirds."""
    values = [height(point) for point in grid]
    for j in range(1, len(values) - 1):
        if min(values[j - 1], values[j + 1]) - values[j] > abs(values[j]) * 1e-9:
            a, b = grid[j - 1], grid[j + 1]
            for _ in range(120):
                third = (b - a) / 3
                a, b = (a, b - third) if height(a + third) < height(b - third) else (a + third, b)
            yield mpmath.mpf(mpmath.nstr((a + b) / 2, 16)) if abs(a) > 1e-15 else mpmath.mpf(0)

"""Definite integrals, by the fundamental theorem on each piece where it applies."""

from contextlib import suppress

import sympy
from sympy import Expr, S, Symbol, cos, oo, pi, sin

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import diff
from lemmata_symbolic.theories.calculus.antiderivatives import elementary, proposals
from lemmata_symbolic.theories.calculus.classical import classical_integral
from lemmata_symbolic.theories.calculus.facts import Diverges, Facts, linear
from lemmata_symbolic.theories.calculus.limits import settled
from lemmata_symbolic.theories.calculus.pieces import Piece, between, criticals, pieces, smooth
from lemmata_symbolic.theories.calculus.transforms import special_integral


def integrate(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Return the integral, which may be infinite. The domain must not mention `x`."""
    if low == high and not low.is_infinite:
        return S.Zero
    if low is oo or high is -oo:
        return -_ascending(expr, x, high, low, facts)
    if low.is_infinite or high.is_infinite:
        return _ascending(expr, x, low, high, facts)
    order = facts.sign(high - low)
    if order != "+" and order != "-" and smooth(expr, x, facts):
        with suppress(OutOfReach):
            return _everywhere(expr, x, low, high, facts)
    values = []
    if order not in ("-", "0-"):
        values.append(_ascending(expr, x, low, high, facts.also(low < high)))
    if order not in ("+", "0+"):
        values.append(-_ascending(expr, x, high, low, facts.also(high < low)))
    if values[0] != values[-1] and not facts.zero(values[0] - values[-1]):
        raise OutOfReach("the integral depends on the order of its limits")
    if order not in ("+", "-") and not _vanishes_when_equal(values[0], low, high, facts):
        facts.require_nonzero(high - low)
    return values[0]


def _vanishes_when_equal(value: Expr, low: Expr, high: Expr, facts: Facts) -> bool:
    name, other = (high, low) if high.is_Symbol else (low, high)
    there = value.subs(name, other) if name.is_Symbol else S.NaN
    return not there.has(S.NaN, S.ComplexInfinity, oo, -oo) and facts.zero(there)


def _everywhere(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    """Use an antiderivative that holds on the whole line, whichever limit is the greater."""
    for proposal in proposals(expr, x, facts):
        with suppress(OutOfReach), facts.attempt() as attempt:
            if smooth(proposal, x, facts):
                _check(proposal, expr, x, attempt, attempt)
                return proposal.subs(x, high) - proposal.subs(x, low)
    raise OutOfReach("no antiderivative was found")


def _ascending(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr:
    if low == high:
        raise OutOfReach("both limits are the same infinity")
    with suppress(OutOfReach), facts.attempt() as attempt:
        return classical_integral(expr, x, low, high, attempt)
    with suppress(OutOfReach), facts.attempt() as attempt:
        return special_integral(expr, x, low, high, attempt)
    if (value := _over_quantiles(expr, x, low, high, facts)) is not None:
        return value
    expr = expr.replace(lambda e: e.is_Pow and e.exp.is_Rational and e.exp.q == 2, _root_of_a_square)
    ends = [end for piece in pieces(expr, x, low, high, facts) for end in _ends(piece, x, facts)]
    infinite = {end for end in ends if end.is_infinite}
    if len(infinite) == 2:
        raise Diverges("the integral diverges: one part of the range gives +∞ and another −∞")
    return infinite.pop() if infinite else sympy.Add(*ends)


def _over_quantiles(expr: Expr, x: Symbol, low: Expr, high: Expr, facts: Facts) -> Expr | None:
    """Take the value of an inverse error function as the variable."""
    calls, z = [call for call in expr.atoms(sympy.erfinv) if call.has(x)], sympy.Dummy("z", real=True)
    line = linear(calls[0].args[0], x) if len(calls) == 1 else None
    if not line or facts.strict_sign(line[0]) != 1 or expr.xreplace({calls[0]: z}).has(x):
        return None
    first, last = (facts.tidy(line[0] * end + line[1]) for end in (low, high))
    if any(end not in (-1, 1) and not facts.below_one(end) for end in (first, last)):
        return None
    body = expr.xreplace({calls[0]: z}) * sympy.erf(z).diff(z) / line[0]
    return integrate(body, z, sympy.erfinv(first), sympy.erfinv(last), facts)


def _root_of_a_square(root: Expr) -> Expr:
    """Write √(1 - cos u) as √2 |sin(u/2)|, and its like, so that the kinks can be found."""
    for wave in root.base.atoms(sin, cos):
        u = wave.args[0] - (pi / 2 if isinstance(wave, sin) else 0)
        squares = {1 - wave: (2, sin(u / 2)), 1 + wave: (2, cos(u / 2)), 1 - wave**2: (1, sin(u))}
        for square, (weight, base) in squares.items():
            if (scale := sympy.cancel(root.base / square)).is_positive and scale.is_number:
                return (weight * scale) ** root.exp * abs(base) ** root.exp.p
    return root


def _ends(piece: Piece, x: Symbol, facts: Facts) -> list[Expr]:
    """Return the signed limits of an antiderivative at the ends of the parts where it is analytic.

    So a jump of the antiderivative, as that of tan(x/2) at π, is never integrated across.
    """
    problem = OutOfReach("no antiderivative was found")
    for proposal in proposals(piece.expr, x, between(x, piece.low, piece.high, facts)):
        attempt, ends = facts.apart(), []
        try:
            for part in pieces(proposal, x, piece.low, piece.high, attempt, logs=True):
                _check(part.expr, piece.expr, x, attempt, between(x, part.low, part.high, attempt))
                ends += [
                    _at(part.expr, x, part.high, "-", attempt),
                    -_at(part.expr, x, part.low, "+", attempt),
                ]
        except OutOfReach as error:
            problem = error
            if isinstance(error, _NoLimit):
                break
            continue
        facts.excluded += attempt.excluded
        return ends
    raise problem


class _NoLimit(OutOfReach):
    """The antiderivative is right, so another would have the same trouble at the end."""


def _at(antiderivative: Expr, x: Symbol, end: Expr, side: str, facts: Facts) -> Expr:
    if not end.is_infinite and smooth(antiderivative, x, facts):
        return antiderivative.subs(x, end)
    try:
        return settled(antiderivative, x, end, side, facts)
    except OutOfReach as error:
        raise _NoLimit(str(error)) from error
    except Diverges as error:
        raise Diverges(f"the integral diverges, since {error}") from error


def _check(antiderivative: Expr, integrand: Expr, x: Symbol, facts: Facts, inside: Facts) -> None:
    """Require the right derivative, and constants that are defined wherever the integrand's are."""
    residual = diff(antiderivative, x) - integrand
    if antiderivative.has(S.NaN, S.ComplexInfinity, S.ImaginaryUnit, oo, -oo):
        raise OutOfReach("the proposed antiderivative is not real")
    if not (inside.zero(residual) or inside.zero(elementary(residual))):
        raise OutOfReach("the proposed antiderivative has the wrong derivative")
    require_defined(antiderivative, integrand, x, facts)


def require_defined(result: Expr, source: Expr, x: Symbol, facts: Facts) -> None:
    """Show that the constants in `result` are defined where those in `source` are, or exclude points."""
    given = {critical.node for critical in criticals(source) if not critical.expr.has(x)}
    bases = {node.base for node in given if node.is_Pow and not node.exp.is_Integer and not node.exp.has(x)}
    for critical in criticals(result):
        if critical.node in given or critical.expr.has(x) or critical.expr is S.NaN:
            continue
        if critical.positive and critical.expr not in bases and facts.sign(critical.expr) not in ("+", "0+"):
            raise OutOfReach(f"the sign of {critical.expr} is not known")
        if critical.node.is_Pow or critical.positive:
            facts.require_nonzero(critical.expr)

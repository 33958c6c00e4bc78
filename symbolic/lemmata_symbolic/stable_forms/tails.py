"""A form for the tails of the normal distribution, where its terms underflow, or cancel as e^(-u²) does not.

With erfc u = e^(-u²) erfcx u, one Gaussian factor comes out of the whole formula. Black-Scholes then
has a difference of two Mills ratios, and a Mills ratio has no exponential at all.
"""

from itertools import product

import sympy
from sympy import Dummy, Expr, Mul, default_sort_key

from lemmata_numeric.functions.vector.gaussian import erfcx
from lemmata_symbolic.stable_forms.pairs import leaves

MOST_CALLS, LONGEST = 4, 150


def without_gaussian(expr: Expr) -> list[tuple[Expr, Expr]]:
    """Return each exponent s and factor m that were found with expr = m e^s, and with erfcx in m for each erf."""
    parts = sorted(set(leaves(expr)), key=default_sort_key)
    calls = [part for part in parts if isinstance(part, sympy.erf | sympy.erfc)]
    if not 0 < len(calls) <= MOST_CALLS or sympy.count_ops(expr) > LONGEST or expr in calls:
        return []
    bell, exponent = Dummy(positive=True), -(calls[0].args[0] ** 2)
    squares = [_expanded(-(call.args[0] ** 2)) for call in calls]

    def relative(other: Expr) -> Expr:
        """Return e^other, as a multiple of the bell."""
        gap = sympy.Add.make_args(_expanded(other - exponent))
        logarithms = [term for term in gap if isinstance(term.as_coeff_Mul()[1], sympy.log)]
        rest = sympy.factor(sympy.Add(*(term for term in gap if term not in logarithms)))
        return Mul(bell, sympy.exp(rest), *map(sympy.exp, logarithms))

    bells = {p: relative(p.exp) for p in parts if isinstance(p, sympy.exp) and _expanded(p.exp) in squares}
    scales, found = [relative(square) for square in squares], []
    for sides in product((1, -1), repeat=len(calls)):
        ratios = [Dummy(positive=True) for _ in calls]
        erfs = (side * (1 - scale * ratio) for side, scale, ratio in zip(sides, scales, ratios, strict=True))
        values = {
            c: value if isinstance(c, sympy.erf) else 1 - value for c, value in zip(calls, erfs, strict=True)
        }
        rest, factor = _factored(expr.xreplace(bells | values), bell).as_independent(bell, as_Add=False)
        if factor == 1 or factor.as_base_exp()[0] == bell:
            real = {r: erfcx(side * c.args[0]) for r, side, c in zip(ratios, sides, calls, strict=True)}
            found.append((exponent * factor.as_coeff_exponent(bell)[1], rest.xreplace(real)))
    return found


def _expanded(expr: Expr) -> Expr:
    return sympy.expand(expr, log=False, power_exp=False, power_base=False)


def _factored(expr: Expr, bell: Expr) -> Expr:
    """Multiply out each sum that holds the bell, and take out what its terms share."""
    if not expr.has(bell) or expr == bell:
        return expr
    if expr.is_Add:
        return sympy.factor_terms(sympy.Add(*(_terms(_factored(term, bell), bell) for term in expr.args)))
    return expr.func(*(_factored(part, bell) for part in expr.args))


def _terms(term: Expr, bell: Expr) -> Expr:
    for factor in Mul.make_args(term):
        if factor.is_Add and factor.has(bell):
            return sympy.Add(*(_terms(each * (term / factor), bell) for each in factor.args))
    return term

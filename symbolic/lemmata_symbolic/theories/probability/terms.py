"""Write a random expression as a sum of constants times random products."""

from collections.abc import Callable

import sympy
from sympy import Add, Expr, Mul, S, Symbol, exp, log

from lemmata_symbolic.algebra.polynomials import spread_by
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import fresh, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.antiderivatives import elementary, terms_of
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.probability.indicators import Above, AtLeast, idempotent, indicator, of_cases
from lemmata_symbolic.theories.sequences.ranges import opened
from lemmata_symbolic.theories.stochastic.integrals import Ito, ito_integral

Moves = Callable[[Expr], bool]
TOTALS = (sympy.Sum, sympy.Integral)


def split(expr: Expr, moves: Moves, domain: Domain) -> dict[Expr, Expr]:
    """Return each product of factors that move, with its coefficient."""
    terms: dict[Expr, Expr] = {}
    for shape, weight in spread_by(pulled_apart(expr, moves, domain), moves).items():
        steady = Mul(*(factor for factor in Mul.make_args(shape) if not moves(factor)))
        shape = idempotent(Mul(*(factor for factor in Mul.make_args(shape) if moves(factor))))
        terms[shape] = terms.get(shape, S.Zero) + steady * weight
    return {shape: weight for shape, weight in terms.items() if weight != 0}


def inside(node: Expr, domain: Domain) -> tuple[Expr, Symbol, Expr, Expr, Domain]:
    """Open a sum, a product or an integral: its term in a new variable, that, its ends, and the domain within."""
    body, old, low, high = opened(node)
    x = fresh(old)
    if isinstance(node, sympy.Integral):
        is_ascending = high is S.Infinity or sign(high - low, domain) in ("+", "0+")
        ends = [x > low, x < high] if is_ascending else []
    else:
        ends = [whole(x), x >= low, x <= high]
    return substitute(body, {old: x}), x, low, high, domain.also(*ends)


def pulled_apart(expr: Expr, moves: Moves, domain: Domain) -> Expr:
    """Rewrite each factor as a polynomial in simpler ones, where it is one."""

    def again(part: Expr) -> Expr:
        return pulled_apart(part, moves, domain)

    if not moves(expr) or expr.is_Atom:
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(again, expr.args))
    if isinstance(expr, exp):
        return Mul(*(exp(weight * shape) for shape, weight in split(expr.exp, moves, domain).items()))
    if isinstance(expr, sympy.sinh | sympy.cosh):
        return again(elementary(expr))
    if expr.is_Pow or isinstance(expr, log):
        return _power(expr, moves, domain)
    if isinstance(expr, sympy.Piecewise):
        return again(of_cases(expr, domain))
    if isinstance(expr, sympy.Max | sympy.Min):
        first, second = expr.args[0], expr.func(*expr.args[1:])
        lead = indicator(Above, (first - second) * (1 if isinstance(expr, sympy.Max) else -1), domain)
        ties = indicator(AtLeast, (second - first) * (1 if isinstance(expr, sympy.Max) else -1), domain)
        return again(first * lead + second * ties)
    if isinstance(expr, sympy.Abs | sympy.sign):
        side = indicator(Above, expr.args[0], domain) - indicator(Above, -expr.args[0], domain)
        return again(side * (expr.args[0] if isinstance(expr, sympy.Abs) else 1))
    if isinstance(expr, Ito):
        body, time, noise, low, high = expr.args
        terms = terms_of(again(body), time).items()
        return Add(*(scale * ito_integral(term, time, noise.name, low, high) for term, scale in terms))
    if isinstance(expr, TOTALS) and len(expr.limits[-1]) == 3:
        return _total(expr, moves, domain)
    return expr


def _total(node: Expr, moves: Moves, domain: Domain) -> Expr:
    body, x, low, high, within = inside(node, domain)
    old, length = node.limits[-1][0], high - low + int(isinstance(node, sympy.Sum))
    if length.is_infinite:
        return node
    terms = terms_of(pulled_apart(body, moves, within), x).items()
    return Add(
        *(
            scale
            * (
                length
                if term == 1
                else node.func(
                    substitute(term, {x: old}) if not term.has(old) else term,
                    (old if not term.has(old) else x, low, high),
                )
            )
            for term, scale in terms
        )
    )


def _power(expr: Expr, moves: Moves, domain: Domain) -> Expr:
    """A power or a logarithm splits over positive factors, and a whole power over any."""
    base = expr.args[0]
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return pulled_apart(base, moves, domain) ** expr.exp
    if expr.is_Pow and not moves(base):
        is_positive = sign(base, domain) == "+"
        return pulled_apart(exp(expr.exp * log(base), evaluate=False), moves, domain) if is_positive else expr
    positive, others = sympy.sift(Mul.make_args(base), lambda f: sign(f, domain) == "+", binary=True)
    parts = [*positive, *([Mul(*others)] if others else [])]
    if len(parts) == 1 and not isinstance(base, exp) and not (base.is_Pow and sign(base.base, domain) == "+"):
        return expr
    total = []
    for part in parts:
        inner, index = part.as_base_exp() if sign(part.as_base_exp()[0], domain) == "+" else (part, S.One)
        total.append(inner ** (index * expr.exp) if expr.is_Pow else index * log(inner))
    return pulled_apart((Mul if expr.is_Pow else Add)(*total), moves, domain)

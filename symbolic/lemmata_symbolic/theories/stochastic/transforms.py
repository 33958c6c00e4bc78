"""Laplace transforms of a square-root diffusion and of its integral, by Feynman and Kac."""

from typing import Any

import sympy
from sympy import Dummy, Expr, Mul, S, exp
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.theories.calculus.facts import linear
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.terms import split
from lemmata_symbolic.theories.sequences.ranges import opened
from lemmata_symbolic.theories.stochastic.increments import covariance
from lemmata_symbolic.theories.stochastic.paths import TIME

_NOT_NEGATIVE = ("+", "0+", "0")


def of_exponential(product: Expr, now: Expr, means: Averager, domain: Domain) -> Expr | None:
    """Return the mean of exp(-u Y(T) - q ∫ Y), given all up to now, where Y has drift a + bY and variance dY.

    It is exp(-A - B Y), with B' = q + bB - dB²/2 and A' = aB. With B = 2z'/(dz) that is z'' = bz' + dqz/2.
    Only for u, q ≥ 0 is it bounded, and so known to be the mean (Duffie, Filipović and Schachermayer, 2003).
    """
    found = _weights(product, now, means, domain)
    if found is None:
        return None
    state, end, u, q = found
    step, y = means.paths.differential(state, TIME), Dummy(real=True)
    if any(noise.name in means.space.rates for noise in step.shocks) or len(step.shocks) != 1:
        return None
    drift, spread = (linear(part.subs(state, y), y) for part in (step.drift, covariance(step, step)))
    if not (drift and spread) or spread[1] != 0:
        return None
    (b, a), d, time = drift, spread[0], end - now
    if sympy.Tuple(a, b, d).has(TIME) or sign(d, domain) != "+":
        return None
    first = means.paths.solved(state.xreplace({TIME: now}))
    if any(sign(each, domain) not in _NOT_NEGATIVE for each in (a, u, q, time)):
        return None
    if now == 0 and sign(first, domain) not in _NOT_NEGATIVE:
        return None
    h = tidy(sympy.sqrt(b**2 + 2 * d * q), domain)
    if h == 0:
        rate, rest = S.Zero, 1 + d * u * TIME / 2
    else:  # z is exp(rate·t) times a rest whose sign is plain
        rate, rest = (b - h) / 2, 1 + (h - b + d * u) * (exp(h * TIME) - 1) / (2 * means.nonzero(h, domain))
    slope = (rate + rest.diff(TIME) / rest).xreplace({TIME: time})
    return rest.xreplace({TIME: time}) ** (-2 * a / d) * exp(-2 * (a * rate * time + slope * first) / d)


def _weights(
    product: Expr, now: Expr, means: Averager, domain: Domain
) -> tuple[Expr, Expr, Expr, Expr] | None:
    """Return Y at `TIME`, T, u and q. Y is a process with no closed form, or the square of a Brownian motion."""
    space, factors = means.space, Mul.make_args(product)
    names = space.sources(product)
    if len(names) != 1 or not all(isinstance(each, exp) for each in factors):
        return None
    is_implicit = names <= means.paths.increments.keys()
    if not (is_implicit or (space.is_brownian(min(names)) and product.has(sympy.Integral))):
        return None
    terms = split(sympy.Add(*(each.exp for each in factors)), lambda part: bool(space.sources(part)), domain)
    places: set[tuple[Expr, Any]] = set()
    weights = [S.Zero, S.Zero]
    for shape, weight in terms.items():
        is_total = isinstance(shape, sympy.Integral) and len(shape.limits[-1]) == 3
        body, time, start, end = opened(shape) if is_total else (shape, None, now, None)
        call, power = body.as_base_exp()
        if not isinstance(call, AppliedUndef) or power != (1 if is_implicit else 2) or start != now:
            return None
        if is_total and call.args != (time,):
            return None
        places.add((call.func(TIME) ** power, end if is_total else call.args[0]))
        weights[is_total] -= weight
    if len(places) != 1 or any(end.is_infinite or space.sources(end) for _, end in places):
        return None
    state, end = places.pop()
    return state, end, weights[0], weights[1]

"""The named distributions. Only a density is given: every moment is derived from it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, S, binomial, exp, factorial, gamma, log, oo, pi, sqrt
from sympy.core.symbol import Str

from lemmata_symbolic.notation import Law


class Distribution(NamedTuple):
    """A density between two ends, or with `is_discrete`, the masses at the whole numbers between them."""

    density: Callable[[Expr], Expr]
    low: Expr
    high: Expr
    is_discrete: bool = False

    def support(self, x: Expr) -> list[Basic]:
        order = sympy.Le if self.is_discrete else sympy.Lt
        pairs = ((self.low, x), (x, self.high))
        whole = [sympy.Contains(x, S.Integers, evaluate=False)] * self.is_discrete
        return [
            *(order(a, b) for a, b in pairs if a.is_finite is not False and b.is_finite is not False),
            *whole,
        ]


@dataclass(frozen=True)
class Family:
    """`positive` gives what must be positive, and `counts` is how many leading parameters are whole numbers.

    `other` gives the law that some authors mean by the same print, and `reading` says which is ours.
    """

    spellings: str
    arity: int
    positive: Callable[..., Sequence[Expr]]
    distribution: Callable[..., Distribution]
    counts: int = 0
    reading: str = ""
    other: Callable[..., Expr | None] = lambda *parameters: None


def law(name: str, *parameters: Any) -> Expr:
    return Law(Str(name), *map(S, parameters))


def _all(*parameters: Expr) -> Sequence[Expr]:
    return parameters


def _chance(*parameters: Expr) -> Sequence[Expr]:
    return (*parameters, 1 - parameters[-1])


def _spread(centre: Expr, scale: Expr) -> Sequence[Expr]:
    """To print σ² as a variance is to call σ the standard deviation."""
    return [scale.base if scale.is_Pow and scale.exp == 2 and scale.base.is_Symbol else scale]


def _bell(x: Expr, mean: Expr, variance: Expr) -> Expr:
    return exp(-((x - mean) ** 2) / (2 * variance)) / sqrt(2 * pi * variance)


def _gamma(shape: Expr, rate: Expr) -> Distribution:
    return Distribution(lambda x: rate**shape * x ** (shape - 1) * exp(-rate * x) / gamma(shape), S.Zero, oo)


def _as_deviation(name: str) -> Callable[[Expr, Expr], Expr | None]:
    def other(mean: Expr, scale: Expr) -> Expr | None:
        is_plain = scale.is_Number or (scale.is_Symbol and scale.name.startswith(("sigma", "s")))
        return law(name, mean, scale**2) if is_plain and scale != 1 else None

    return other


def _as_mean(rate: Expr) -> Expr | None:
    is_rate = rate == 1 or any(name.name.startswith("lambda") for name in rate.free_symbols)
    return None if is_rate else law("exponential", 1 / rate)


def _student(n: Expr) -> Distribution:
    scale = gamma((n + 1) / 2) / (sqrt(n * pi) * gamma(n / 2))
    return Distribution(lambda x: scale * (1 + x**2 / n) ** (-(n + 1) / 2), -oo, oo)


FAMILIES = {
    "normal": Family(
        "N Normal Gaussian", 2, _spread, lambda m, v: Distribution(lambda x: _bell(x, m, v), -oo, oo),
        reading="the second parameter is the variance", other=_as_deviation("normal"),
    ),
    "log-normal": Family(
        "LN LogN Lognormal lnN", 2, _spread,
        lambda m, v: Distribution(lambda x: _bell(log(x), m, v) / x, S.Zero, oo),
        reading="the second parameter is the variance of the logarithm", other=_as_deviation("log-normal"),
    ),
    "uniform": Family(
        "U Unif Uniform", 2, lambda a, b: [b - a], lambda a, b: Distribution(lambda x: 1 / (b - a), a, b)
    ),
    "exponential": Family(
        "Exp Expo Exponential", 1, _all, lambda rate: _gamma(S.One, rate),
        reading="the parameter is the rate", other=_as_mean,
    ),
    "gamma": Family(
        "Gamma Gam Ga", 2, _all, _gamma, reading="the second parameter is the rate",
        other=lambda shape, rate: None if rate == 1 else law("gamma", shape, 1 / rate),
    ),
    "chi-square": Family("chi2 chisq", 1, _all, lambda k: _gamma(k / 2, S.Half)),
    "beta": Family(
        "Beta Bet Be", 2, _all,
        lambda a, b: Distribution(
            lambda x: x ** (a - 1) * (1 - x) ** (b - 1) * gamma(a + b) / (gamma(a) * gamma(b)), S.Zero, S.One
        ),
    ),
    "t": Family("t Student", 1, _all, _student),
    "Cauchy": Family(
        "Cauchy", 2, lambda m, s: [s], lambda m, s: Distribution(lambda x: s / (pi * (s**2 + (x - m) ** 2)), -oo, oo)
    ),
    "Laplace": Family(
        "Laplace Lap", 2, lambda m, b: [b], lambda m, b: Distribution(lambda x: exp(-abs(x - m) / b) / (2 * b), -oo, oo)
    ),
    "Poisson": Family(
        "Poisson Pois Poiss Poi Po", 1, _all,
        lambda rate: Distribution(lambda k: exp(-rate) * rate**k / factorial(k), S.Zero, oo, True),
    ),
    "binomial": Family(
        "Bin Binom Binomial", 2, _chance,
        lambda n, p: Distribution(lambda k: binomial(n, k) * p**k * (1 - p) ** (n - k), S.Zero, n, True), counts=1,
    ),
    "Bernoulli": Family(
        "Bernoulli Bern Ber", 1, _chance,
        lambda p: Distribution(lambda k: p * k + (1 - p) * (1 - k), S.Zero, S.One, True)
    ),
    "geometric": Family(
        "Geom Geo Geometric", 1, _chance, lambda p: Distribution(lambda k: p * (1 - p) ** (k - 1), S.One, oo, True),
        reading="it counts the trials, from 1", other=lambda p: law("failures", p),
    ),
    "failures": Family("", 1, _chance, lambda p: Distribution(lambda k: p * (1 - p) ** k, S.Zero, oo, True)),
}  # fmt: skip
BY_SPELLING = {
    word if len(word) == 1 else word.lower(): name
    for name, each in FAMILIES.items()
    for word in each.spellings.split()
}
UNKNOWN = law("unknown")


def name_of(named: Expr) -> str:
    return str(named.args[0])


def is_heavy(named: Expr) -> bool:
    """Whether a polynomial may have no mean under a law."""
    return name_of(named) in ("Cauchy", "t")


def distribution_of(named: Expr) -> Distribution:
    return FAMILIES[name_of(named)].distribution(*named.args[1:])


def requirements(named: Expr) -> list[Basic]:
    """Return what naming a law says of its parameters."""
    family, parameters = FAMILIES[name_of(named)], named.args[1:]
    counts = (
        sympy.Contains(n, S.Integers, evaluate=False) for n in parameters[: family.counts] if n.is_Symbol
    )
    signs = (
        sympy.Gt(each, 0, evaluate=False) for each in family.positive(*parameters) if each.is_commutative
    )
    return [*counts, *(each for each in signs if each.free_symbols or not each.lhs.is_positive)]

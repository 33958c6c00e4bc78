"""The random sizes of jumps, and the shocks of a model in discrete time: independent, and new each time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Add, Basic, Dummy, Expr, Integral, Mul, Piecewise, S, Sum, Symbol, Tuple, exp

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import Monomial, monomials, written
from lemmata_symbolic.notation import Expectation, symbol


class Average(Expectation):
    """A mean over shocks that has no closed form. It is differentiated inside."""

    def _eval_derivative(self, x: Symbol) -> Expr:
        slope = self.args[0].diff(x)
        return S.Zero if slope == 0 else Average(slope)


@dataclass(frozen=True)
class Shocks:
    """A shock has a named law, or a `table` of values and their chances, or only some `moments`, or nothing."""

    names: tuple[Symbol, ...] = ()
    laws: Mapping[Symbol, Expr] = field(default_factory=dict)
    tables: Mapping[Symbol, tuple[tuple[Expr, Expr], ...]] = field(default_factory=dict)
    moments: Mapping[Expr, Expr] = field(default_factory=dict)  # E[key] = value

    @property
    def parts(self) -> tuple[Expr, ...]:
        parameters = (each for law in self.laws.values() for each in law.args[1:])
        cells = (cell for rows in self.tables.values() for row in rows for cell in row)
        return (*self.names, *parameters, *cells, *self.moments.values())

    @property
    def conditions(self) -> list[Basic]:
        """What naming the laws says of their parameters, and of the shocks themselves."""
        found = [each for law in self.laws.values() for each in laws.requirements(law)]
        found += [c for y, law in self.laws.items() for c in laws.distribution_of(law).support(y)]
        return found + [p > 0 for rows in self.tables.values() for _, p in rows if p.free_symbols]

    def changed(self, change: Callable[[Expr], Expr]) -> "Shocks":
        return Shocks(
            self.names,
            {y: law.func(law.args[0], *map(change, law.args[1:])) for y, law in self.laws.items()},
            {y: tuple((change(a), change(p)) for a, p in rows) for y, rows in self.tables.items()},
            {key: change(value) for key, value in self.moments.items()},
        )

    def mean(self, expr: Expr, context: Context, require: Callable[[Expr], object]) -> Expr:
        """Return the mean over all shocks. `require` is told what must be positive for it to be finite."""
        for y, rows in self.tables.items():
            if expr.has(y):
                expr = Add(*(chance * expr.xreplace({y: value}) for value, chance in rows))
        terms = monomials(expr, self.names, context)
        return Add(*(weight * self._of_product(key, context, require) for key, weight in terms.items()))

    def _of_product(self, key: Monomial, context: Context, require: Callable[[Expr], object]) -> Expr:
        product = written(key)
        held = [y for y in self.names if product.has(y)]
        if not held or product in self.moments:
            return self.moments.get(product, product)
        own = [tuple(pair for pair in key if pair[0].has(y)) for y in held]
        is_joint = any(sum(known.has(y) for y in held) > 1 for known in self.moments)
        if len(held) > 1 and sum(map(len, own)) == len(key) and not is_joint:
            return Mul(*(self._of_product(each, context, require) for each in own))
        if len(held) == 1 and held[0] in self.laws:
            found = _under_law(dict(key), held[0], self.laws[held[0]], require)
            if found is not None:
                return found
        return Average(product)


def _under_law(
    powers: dict[Expr, Expr], y: Symbol, law: Expr, require: Callable[[Expr], object]
) -> Expr | None:
    """Return the mean of yⁿ·e^(ay), as a derivative of the generating function, or of a real power of y."""
    rate, order = powers.pop(exp(y), S.Zero), powers.pop(y, S.Zero)
    name, is_whole = laws.name_of(law), order.is_Integer and order >= 0
    if powers or laws.is_heavy(law) or not (is_whole or (rate == 0 and name == "log-normal")):
        return None
    x, z = symbol("_x"), symbol("_z")
    own = {each: symbol(f"_a{n}") for n, each in enumerate(sorted(law.free_symbols, key=str))}
    general = law.xreplace(own)
    edges = {"exponential": [general.args[-1] - z], "gamma": [general.args[-1] - z]}.get(name, [])
    edges += [1 / general.args[-1] - z, 1 / general.args[-1] + z] * (name == "Laplace")
    shape = x**z if not is_whole else x**order if rate == 0 else exp(z * x)
    domain = Domain().also(*laws.requirements(general), *(edge > 0 for edge in edges if rate != 0))
    found = _closed_mean(shape, x, general, domain)
    if found is None:
        return None
    back = {plain: each for each, plain in own.items()} | {z: rate if is_whole else order}
    for edge in edges if rate != 0 else ():
        require(edge.xreplace(back))
    return (found.diff(z, order) if rate != 0 else found).xreplace(back)


def _closed_mean(shape: Expr, x: Symbol, law: Expr, domain: Domain) -> Expr | None:
    from lemmata_symbolic.theories.calculus.facts import Diverges
    from lemmata_symbolic.theories.probability.means import Means
    from lemmata_symbolic.theories.probability.space import Space
    from lemmata_symbolic.theories.stochastic.paths import Paths

    space = Space([Premise("law", (x, law))])
    try:
        means = Means(space, Paths(space, Tuple(), domain))
        found = means.resolve(Expectation(shape), domain)
    except (OutOfReach, Diverges):
        return None
    return None if means.guards or found.has(Integral, Sum, Piecewise, Expectation, Dummy) else found

"""Means of processes that are not normal: of Poisson processes, polynomial diffusions, and Itô's integrals."""

from collections.abc import Set
from itertools import pairwise

import sympy
from sympy import Add, Dummy, Expr, Mul, S, exp

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.polynomials import is_monomial, spread
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import law
from lemmata_symbolic.notation import function
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.indicators import as_cases, in_order
from lemmata_symbolic.theories.probability.terms import TOTALS
from lemmata_symbolic.theories.stochastic.integrals import Ito
from lemmata_symbolic.theories.stochastic.paths import TIME

MOST_MOMENTS = 8


def of_counts(product: Expr, name: str, means: Averager, domain: Domain) -> Expr:
    """The increments of a Poisson process are independent, and each has Poisson's law."""
    space = means.space
    if any(name in space.sources(each) for each in product.atoms(Ito, sympy.Integral)):
        raise OutOfReach("a function of the whole path of a Poisson process is not covered")
    total = S.Zero
    for weight, times, part in in_order([leaf.args[0] for leaf in space.leaves(product, {name})], domain):
        count, values, steps = S.Zero, {}, []
        for before, time in pairwise([space.starts[name], *times]):
            steps.append(space.part(name, law("Poisson", space.rates[name] * (time - before))))
            values[function(name)(time)] = count = count + steps[-1]
        within = part.also(*space.supports(steps))
        total += weight * means.mean(product.xreplace(values), {step.name for step in steps}, within)
    return total


def of_diffusions(product: Expr, since: Expr, means: Averager, domain: Domain) -> Expr:
    """Return the mean of a product of states, given all up to a time, from the last time back.

    Each moment solves m' = λm + lower ones (Dynkin's formula; Cuchiero, Keller-Ressel and Teichmann, 2012).
    """
    space = means.space
    leaves = space.leaves(product, space.sources(product) & {*means.paths.increments, *space.starts})
    if not is_monomial(product, leaves):
        raise OutOfReach("a process with no closed form is covered only in its polynomial moments")
    later = [
        each
        for each in dict.fromkeys(leaf.args[0] for leaf in leaves)
        if sign(since - each, domain) not in ("+", "0+", "0")
    ]
    if any(sign(each - since, domain) not in ("+", "0+") for each in later):
        raise OutOfReach("the order of the times is not known")
    total = S.Zero
    for weight, times, part in in_order(later, domain):
        value = product
        for start, end in reversed(list(pairwise([since, *times]))):
            states = {
                leaf: leaf.func(TIME)
                for leaf in space.leaves(value, space.sources(value))
                if leaf.args == (end,)
            }
            terms = spread(value.xreplace(states), set(states.values())).items()
            value = Add(*(c * _moment(shape, start, end, means, part, ()) for shape, c in terms))
        total += weight * value
    return means.paths.solved(total)


def _moment(
    shape: Expr, start: Expr, end: Expr, means: Averager, domain: Domain, above: tuple[Expr, ...]
) -> Expr:
    if shape == 1:
        return shape
    if shape in above or len(above) > MOST_MOMENTS:
        raise OutOfReach("the equations of the moments do not close")
    space, step = means.space, means.paths.differential(shape, TIME)
    drift = step.drift + Add(
        *(c * space.rates[w.name] for w, c in step.shocks.items() if w.name in space.rates)
    )
    states = space.leaves(drift, space.sources(drift) & {*means.paths.increments, *space.starts})
    terms = spread(sympy.expand(drift), states)
    rate, u = terms.pop(shape, S.Zero), Dummy("u", real=True)
    if (
        rate.has(TIME)
        or not all(is_monomial(each, states) for each in terms)
        or any(s.args != (TIME,) for s in states)
    ):
        raise OutOfReach("the process is not polynomial")
    within = domain.also(u > start, u < end)
    lower = Add(
        *(
            substitute(c, {TIME: u}) * _moment(each, start, u, means, within, (*above, shape))
            for each, c in terms.items()
        )
    )
    forced = (
        means.closed(sympy.Integral(exp(rate * (end - u)) * as_cases(lower), (u, start, end)), domain)
        if terms
        else 0
    )
    return exp(rate * (end - start)) * shape.xreplace({TIME: start}) + forced


def of_integrals(product: Expr, active: Set[str], means: Averager, domain: Domain) -> Expr | None:
    """One Itô integral has mean zero, and two have the mean of their quadratic variation."""
    space = means.space
    factors = [
        base for base, power in product.as_powers_dict().items() if power in (1, 2) for _ in range(power)
    ]
    if Mul(*factors) != product or len(factors) > 2:
        return None
    u, kernels, spans, noises = Dummy("u", real=True), [], set(), set()
    for each in factors:
        if isinstance(each, Ito):
            kernels.append(each.args[0].xreplace({each.args[1]: u}))
            spans.add(each.args[3:])
            noises.add(each.args[2].name)
        elif getattr(each, "name", None) in space.starts:
            spans.add((space.starts[each.name], each.args[0]))
            noises.add(each.name)
        else:
            return None
    within = domain.also(u > min(spans, key=str)[0], u < min(spans, key=str)[1])
    times = [leaf.args[0] for kernel in kernels for leaf in space.leaves(kernel, active) if leaf.args]
    is_adapted = all(sign(u - time, within) in ("+", "0+", "0") for time in times)
    if (
        len(spans) > 1
        or len(noises) > 1
        or not is_adapted
        or any(kernel.has(*TOTALS, Ito) for kernel in kernels)
    ):
        return None
    ((low, high),), (noise,) = spans, noises
    if noise not in active or sign(high - low, domain) not in ("+", "0+"):
        return None

    def integral(body: Expr) -> Expr:
        return means.closed(
            sympy.Integral(as_cases(means.mean(body, active, within)), (u, low, high)), domain
        )

    if noise in space.rates:
        if any(space.sources(kernel) & active for kernel in kernels):
            return None
        firsts = [space.rates[noise] * integral(kernel) for kernel in (*kernels, S.One)[: len(factors)]]
        return Mul(*firsts) + (space.rates[noise] * integral(Mul(*kernels)) if factors[1:] else 0)
    if (square := integral(Mul(*kernels) ** (2 // len(factors)))).is_infinite or square.has(sympy.Integral):
        return None  # the integral may be no martingale
    return square if factors[1:] else S.Zero

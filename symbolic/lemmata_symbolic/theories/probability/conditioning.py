"""Conditional means: given an event, some variables, or the past."""

from collections.abc import Sequence

import sympy
from sympy import Add, Dummy, Expr, Mul, S
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core.binders import rebuilt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import distribution_of
from lemmata_symbolic.notation import ConditionalExpectation, FirstPassage, MaxOver, Occurs, On, Past
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.gaussian import Gaussian
from lemmata_symbolic.theories.probability.indicators import Same
from lemmata_symbolic.theories.probability.symmetry import by_symmetry
from lemmata_symbolic.theories.probability.terms import TOTALS, inside, pulled_apart, split
from lemmata_symbolic.theories.stochastic.integrals import Ito, ito_integral
from lemmata_symbolic.theories.stochastic.moments import of_diffusions
from lemmata_symbolic.theories.stochastic.transforms import of_exponential


def conditional(expr: Expr, given: Sequence[Expr], means: Averager, domain: Domain) -> Expr:
    """Return E[expr | given], which is random unless only events are given."""
    space = means.space
    events = Mul(*(each.args[0] for each in given if isinstance(each, On)))
    events = pulled_apart(events, lambda part: bool(space.sources(part)), domain)
    variables, values, rest = [each for each in given if not isinstance(each, On)], {}, S.One
    for factor in Mul.make_args(events):
        if isinstance(factor, Same) and (found := _as_value(factor.args[0], means, domain)):
            variables.append(found[0])
            values[found[0]] = found[1]
        else:
            rest *= factor
    if rest == 1:
        return _given_variables(expr, variables, values, means, domain)
    above, below = (_given_variables(each, variables, values, means, domain) for each in (expr * rest, rest))
    return above / means.nonzero(below, domain)


def _as_value(gap: Expr, means: Averager, domain: Domain) -> tuple[Expr, Expr] | None:
    """X = x has no probability if X has a density. It then stands for the mean given X, taken at x."""
    space = means.space
    terms = split(gap, lambda part: bool(space.sources(part)), domain)
    value = -terms.pop(S.One, S.Zero)
    variable = Add(*(weight * shape for shape, weight in terms.items()))
    leaves = space.leaves(variable, space.sources(variable))
    named = [space.law_of(leaf) for leaf in leaves]
    if all(
        leaf.name in space.rates or (each and distribution_of(each).is_discrete)
        for leaf, each in zip(leaves, named, strict=True)
    ):
        return None
    return (-variable, -value) if variable.could_extract_minus_sign() else (variable, value)


def _given_variables(
    expr: Expr, given: list[Expr], values: dict[Expr, Expr], means: Averager, domain: Domain
) -> Expr:
    space = means.space
    pasts = [each for each in given if isinstance(each, Past)]
    if pasts and len(given) > 1:
        raise OutOfReach("the past is covered only when nothing else is given")
    if pasts:
        return _given_past(expr, pasts[0].args[0], means, domain)
    if any(isinstance(each, sympy.Symbol) and not space.sources(each) for each in given):
        raise OutOfReach("what is given is not declared to be random")
    given = sorted({each for each in given if space.sources(each)}, key=sympy.default_sort_key)
    if not given:
        return means.mean(expr, space.sources(expr), domain)
    marks = {each: Dummy(real=True) for each in given}
    back = {mark: values.get(each, each) for each, mark in marks.items()}
    total = S.Zero
    for shape, weight in split(expr.xreplace(marks), lambda part: bool(space.sources(part)), domain).items():
        total += weight * _of_product(shape, marks, bool(values), means, domain)
    return total.xreplace(back).xreplace(values)


def _of_product(
    product: Expr, marks: dict[Expr, Dummy], is_pinned: bool, means: Averager, domain: Domain
) -> Expr:
    """In the product, a mark stands for each thing that is given."""
    space, given = means.space, list(marks)
    seen, own = space.sources(sympy.Tuple(*given)), space.sources(product)
    if not own:
        return product
    plain = {each.name for each in given if each.is_Symbol}
    is_below = (
        all(space.parents(name) and space.parents(name) <= plain | own for name in own) and not own & seen
    )
    is_fed = is_below and len(own) == 1 and seen <= space.parents(min(own))
    if space.are_independent(own, seen) or is_fed:
        return means.mean(
            product.xreplace({mark: each for each, mark in marks.items()}), own, domain
        ).xreplace(marks)
    if space.is_gaussian(own | seen):
        straight = [_straightened(each, mark, means, domain) for each, mark in marks.items()]
        gaussian = Gaussian(own | seen, means, domain)
        if (moved := gaussian.regressed(product, *map(list, zip(*straight, strict=True)))) is not None:
            return means.mean(moved, own | seen, domain)
    if (
        own <= seen
        and len(own) == 1
        and min(own) in space.starts
        and len(given) == 1
        and given[0].args
        and isinstance(given[0], AppliedUndef)
    ):
        times = [leaf.args[0] for leaf in space.leaves(product, own)]
        if all(sign(time - given[0].args[0], domain) in ("+", "0+") for time in times):  # Markov's property
            return _given_past(product, given[0].args[0], means, domain).xreplace(marks)
    if is_pinned and not all(each.is_Symbol for each in given):
        raise OutOfReach("the mean at one value of a formula is not covered")
    known = Mul(*(factor for factor in Mul.make_args(product) if _is_known(factor, given, means)))
    whole = (product / known).xreplace({mark: each for each, mark in marks.items()})
    found = known * unknown_given(whole, given, means, domain)
    if is_pinned and found.has(ConditionalExpectation):
        raise OutOfReach("the mean at one value of a variable needs their joint law")
    return found


def _straightened(given: Expr, mark: Expr, means: Averager, domain: Domain) -> tuple[Expr, Expr]:
    """To know c e^L is to know L."""
    terms = split(given, lambda part: bool(means.space.sources(part)), domain)
    ((shape, weight), *others) = terms.items()
    if (
        not others
        and all(isinstance(each, sympy.exp) for each in Mul.make_args(shape))
        and is_nonzero(weight, domain)
    ):
        return Add(*(each.exp for each in Mul.make_args(shape))), sympy.log(mark / weight)
    return given, mark


def _is_known(factor: Expr, given: Sequence[Expr], means: Averager) -> bool:
    """Whether a factor is a function of what is given, as a mean given less is."""
    if factor in given or not means.space.sources(factor):
        return True
    if isinstance(factor, ConditionalExpectation):
        return all(_is_known(each, given, means) for each in factor.args[1:])
    is_leaf = getattr(factor, "name", None) in means.space.names or isinstance(factor, (Occurs, Ito, *TOTALS))
    return not is_leaf and all(_is_known(arg, given, means) for arg in factor.args)


def towered(product: Expr, given: Sequence[Expr], means: Averager) -> Expr:
    """By the tower rule, E[h E[f | G]] is E[h f] where h is known given G. So it is given less than G."""
    for factor in Mul.make_args(product):
        if isinstance(factor, ConditionalExpectation):
            finer, others = factor.args[1:], product / factor
            if all(_is_known(each, finer, means) for each in (others, *given)) and not others.has(
                ConditionalExpectation
            ):
                return others * factor.args[0]
    return product


def unknown_given(product: Expr, given: Sequence[Expr], means: Averager, domain: Domain) -> Expr:
    if (plainer := towered(product, given, means)) != product:
        return conditional(plainer, given, means, domain)
    if product == 1:
        return S.One
    value = by_symmetry(product, given, means.space, domain)
    return means.assumed(ConditionalExpectation(product, *given) if value is None else value)


def _given_past(expr: Expr, now: Expr, means: Averager, domain: Domain) -> Expr:
    """Part each path into what is known by now and a future that is independent of it, and average over that."""
    space, paths = means.space, means.paths
    names = space.sources(expr)
    if names & paths.increments.keys():
        total = S.Zero
        for shape, weight in split(expr, lambda part: bool(space.sources(part)), domain).items():
            value = of_exponential(shape, now, means, domain)
            total += weight * (of_diffusions(shape, now, means, domain) if value is None else value)
        return total
    moving = {name for name in names if name in space.starts or name in space.independent_terms}
    is_joint = space.is_gaussian(moving) or all(
        space.are_independent({name}, moving - {name}) for name in moving
    )
    if names - moving or not is_joint:
        raise OutOfReach("it is not known what the past says of a variable that is no process")
    futures = {name: space.part(name, is_process=True) for name in sorted(moving)}
    for name, future in futures.items():
        space.inherit(future.__name__, name, now)
    parted = _parted(
        pulled_apart(expr, lambda part: bool(space.sources(part)), domain), now, futures, means, domain
    )
    return means.mean(parted, {future.__name__ for future in futures.values()}, domain)


def _parted(
    expr: Expr, now: Expr, futures: dict[str, sympy.FunctionClass], means: Averager, domain: Domain
) -> Expr:
    def again(part: Expr, within: Domain = domain) -> Expr:
        return _parted(part, now, futures, means, within)

    def is_past(time: Expr) -> bool:
        if (order := sign(time - now, domain)) is None:
            raise OutOfReach(f"it is not known whether {time} comes before {now}")
        return order in ("-", "0-", "0")

    space = means.space
    if not space.sources(expr):
        return expr
    if isinstance(expr, MaxOver | FirstPassage):
        raise OutOfReach("a maximum or a first passage given the past is not covered")
    if isinstance(expr, AppliedUndef) and expr.name in futures:
        if is_past(expr.args[0]):
            return expr
        if expr.name in space.starts:
            return expr.func(now) + futures[expr.name](expr.args[0])
        if sign(expr.args[0] - now, domain) != "+":
            raise OutOfReach(f"it is not known whether {expr.args[0]} comes after {now}")
        return futures[expr.name](expr.args[0])
    if isinstance(expr, Ito):
        body, u, noise, low, high = expr.args
        if is_past(high):
            return expr
        start = now if is_past(low) else low
        later = again(body, domain.also(u > start, u < high))
        future = futures[noise.name]
        value = ito_integral(later, u, future.__name__, start, high).xreplace({future(now): S.Zero})
        return ito_integral(body, u, noise.name, low, start) + value
    if isinstance(expr, (*TOTALS, sympy.Product)):
        body, x, low, high, within = inside(expr, domain)
        step = int(not isinstance(expr, sympy.Integral))
        if is_past(high):
            return expr
        start = now + step if is_past(low - step) else low
        later = expr.func(again(body, within.also(x >= start)), (x, start, high))
        old = expr.limits[-1][0]
        earlier = expr.func(body.xreplace({x: old}), (old, low, start - step))
        return earlier * later if isinstance(expr, sympy.Product) else earlier + later
    return rebuilt(expr, [again(arg) for arg in expr.args])

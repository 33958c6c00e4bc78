"""The forms of a value function that an objective suggests."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Literal, Protocol

from sympy import Add, Expr, S, Symbol, exp, log

from lemmata_symbolic.models.ansatz import degree_of, monomials_up_to
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import merged, monomials, written
from lemmata_symbolic.notation import function


class Maker(Protocol):
    """Gives a new unknown function of time. A `scale` is positive, and a `shared` one is the same in all regimes."""

    def __call__(self, *, scale: bool = False, shared: bool = False) -> Expr: ...


@dataclass(frozen=True)
class Form:
    """`build(make, basis)` is an ansatz with an unknown weight for each function of the states in `basis`.

    That sum is added to it, or is the exponent of a factor, as `grows` says. It leaves out `wealth`.
    """

    name: str
    build: Callable[[Maker, Sequence[Expr]], Expr]
    grows: Literal["plus", "times", None] = None
    wealth: Symbol | None = None


def utility_of(
    running: Expr, controls: Sequence[Symbol], x: Symbol, value: Expr | None, context: Context
) -> Expr:
    """Return the function of wealth that a utility of consumption suggests.

    If f(λc, λᵖV) = λᵖ f(c, V), as with Epstein and Zin's aggregator, the value is a power p of wealth.
    """
    reward = running.xreplace(dict.fromkeys(controls, x))
    if value is None or not running.has(value):
        return reward
    v = Symbol("_v", real=True)
    reward = running.xreplace({value: v}).xreplace(dict.fromkeys(controls, x))
    power = context.cancel(context.tidy(x * reward.diff(x) / (reward - v * reward.diff(v))))
    return reward.xreplace({v: S.Zero}) if power == 0 or power.has(x, v) else x**power / power


def polynomial(states: Sequence[Symbol], degree: int) -> Form:
    return Form("polynomial", lambda make, _: _weighted(make, monomials_up_to(states, degree)))


def additive(payoff: Expr) -> Form:
    return Form("additive", lambda make, basis: payoff + _weighted(make, [*basis, S.One]), "plus")


def forms_of(
    utility: Expr, states: Sequence[Symbol], context: Context, has_regimes: bool = False
) -> Iterator[Form]:
    """Yield the forms in which a utility keeps its shape, scaled and shifted, the simplest first."""
    base, power = utility.as_independent(*states, as_Add=False)[1].as_base_exp()
    is_power = base.is_Add and power != 1 and degree_of([base], states, context) == 1
    terms: dict[Any, Expr] = (
        {((base, power),): utility / base**power} if is_power else monomials(utility, states, context)
    )
    has_constant = len(terms) > 1 and terms.pop((), S.Zero) != 0
    if len(terms) != 1:
        return
    ((key, weight),) = terms.items()
    shape = written(key)
    weight = (
        weight if (own := utility.xreplace({shape: S.One})).has(*states) or has_constant or not key else own
    )
    x = next((each for each in states if shape.has(each)), None)

    def factor(make: Maker, basis: Sequence[Expr], is_scale: bool = True) -> Expr:
        exponent = _weighted(make, basis, shared=True)
        return (
            make(scale=True) * exp(exponent)
            if has_regimes or (is_scale and not basis)
            else exp(exponent + make())
        )

    def scaled(
        name: str, inner: Callable[[Maker], Expr], wealth: Symbol | None, is_scale: bool = True
    ) -> Form:
        def build(make: Maker, basis: Sequence[Expr]) -> Expr:
            return weight * merged(inner(make) * factor(make, basis, is_scale)) + (
                make() if has_constant else 0
            )

        return Form(name, build, "times", wealth)

    if isinstance(shape, log):
        yield from _logarithms(shape, weight, x, states)
    elif isinstance(shape, exp) or x is None:
        if has_regimes or x is None:
            yield scaled("exponential-affine", lambda _: shape, None)
        if x is not None:
            slopes = [y * shape.exp.diff(y) for y in states if shape.has(y)]
            yield scaled(
                "exponential-affine", lambda make: exp(_weighted(make, slopes, shared=True)), None, False
            )
    else:
        yield scaled("power", lambda _: shape, x)
        for shifts in _shifts(x, states) if len(key) == 1 and not key[0][0].diff(x).has(x) else ():
            yield scaled("shifted power", _shifted(key[0][0], key[0][1], shifts), x)


def _shifts(x: Symbol | None, states: Sequence[Symbol]) -> list[list[Expr]]:
    """Wealth may be shifted by a sum of money, and by multiples of the other states, such as a salary."""
    others = [y for y in states if y != x]
    return [[S.One], *[[*others, S.One]] * bool(others)]


def _shifted(base: Expr, power: Expr, shifts: Sequence[Expr]) -> Callable[[Maker], Expr]:
    return lambda make: (base + _weighted(make, shifts, shared=True)) ** power


def _logarithms(shape: Expr, weight: Expr, x: Symbol | None, states: Sequence[Symbol]) -> Iterator[Form]:
    def form(name: str, shifts: Sequence[Expr]) -> Form:
        def build(make: Maker, basis: Sequence[Expr]) -> Expr:
            term = weight * make(scale=True) * log(_shifted(shape.args[0], S.One, shifts)(make))
            return term + _weighted(make, [*basis, S.One])

        return Form(name, build, "plus", x)

    yield form("logarithmic", ())
    yield from (form("shifted logarithmic", shifts) for shifts in _shifts(x, states))


def _weighted(make: Maker, basis: Sequence[Expr], shared: bool = False) -> Expr:
    return Add(*(make(shared=shared) * each for each in basis))


def families(
    payoff: Expr,
    running: Expr,
    controls: Sequence[Symbol],
    states: Sequence[Symbol],
    time: Symbol,
    context: Context,
    stem: str,
) -> Iterator[tuple[Expr, list[Expr]]]:
    """Yield an ansatz and its unknown functions for each form, with the other states in it linearly.

    `stem` begins the names of the unknowns.
    """
    degree = degree_of([payoff, running], [*states, *controls], context)
    x = next((each for each in states if payoff.has(each)), None)
    utility = payoff if x else utility_of(running, controls, states[0], None, context)
    utility = utility if utility.has(*states) else payoff if payoff != 0 else S.One
    forms = [polynomial(states, max(degree, 1))] if degree is not None else []
    if degree is None or states[1:] or not utility.has(*states):
        forms += forms_of(utility, states, context)
    for form in forms:
        yield _built(form, [y for y in states if not utility.has(y)], time, stem)


def _built(form: Form, basis: Sequence[Expr], time: Symbol, stem: str) -> tuple[Expr, list[Expr]]:
    unknowns: list[Expr] = []
    numbers = count(1)

    def make(*, scale: bool = False, shared: bool = False) -> Expr:
        unknowns.append(function(f"{stem}_{next(numbers)}")(time))
        return unknowns[-1]

    return form.build(make, basis), unknowns

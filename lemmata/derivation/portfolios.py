"""The self-financing portfolios of some assets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, permutations, product

import sympy
from sympy import Add, Expr, S, Symbol

from lemmata.derivation.notation import names_in
from lemmata.derivation.problem import Printed, Problem
from lemmata_symbolic.theories.stochastic.increments import Increment

MOST_PORTFOLIOS = 200


@dataclass(frozen=True)
class Portfolio:
    """The increment of a self-financing wealth. `flow` is the part of its drift that only the print gives."""

    increment: Increment
    amounts: Mapping[Symbol, Expr]
    flow: Expr
    sources: tuple[Printed, ...]


def portfolios(problem: Problem, x: Symbol, printed: Increment) -> Iterator[Portfolio]:
    """Yield the wealth equations that a printed one may be meant for.

    A control is an amount, a share of wealth or a number of units. The rest earns the riskless rate, and
    other processes with no price, such as claims, may be added or paid out.
    """
    return islice(_portfolios(problem, x, printed), MOST_PORTFOLIOS)


def _portfolios(problem: Problem, x: Symbol, printed: Increment) -> Iterator[Portfolio]:
    dynamics = {y: each for y, each in problem.dynamics.items() if y != x}
    returns = {y: gain for y, each in dynamics.items() if (gain := _return_of(problem, y, each.value))}
    risky = [y for y, gain in returns.items() if gain.shocks and gain.shocks.keys() <= printed.shocks.keys()]
    risky = risky[-3:]
    bonds = [y for y, gain in returns.items() if not gain.shocks][-1:]
    parts = sympy.Tuple(*printed.parts)
    others = [
        y
        for y in dynamics
        if y not in returns and not parts.has(y) and dynamics[y].value.shocks.keys() <= printed.shocks.keys()
    ][-2:]
    quoted = [y for y in dynamics if y not in returns and y.name not in problem.notation.steered]
    controls = sorted((u for u in parts.free_symbols if u.name in problem.notation.controls), key=str)
    letters = [
        each for each in sorted(printed.drift.free_symbols, key=str) if each not in (x, *controls, *risky)
    ]
    rates = [returns[y].drift for y in bonds] or [*letters, S.Zero]
    for count in range(min(len(risky), len(controls)), 0, -1):
        for assets, held in product(permutations(risky, count), permutations(controls, count)):
            if list(assets) != sorted(assets, key=risky.index):
                continue
            for signs, rate, unit in product(product((0, 1, -1), repeat=len(others)), rates, ("x", "1", "S")):
                amounts = {
                    y: u * {"x": x, "1": S.One, "S": y}[unit] for y, u in zip(assets, held, strict=True)
                }
                weighted = [(a, returns[y]) for y, a in amounts.items()]
                weighted += [
                    (S(sign), dynamics[y].value) for sign, y in zip(signs, others, strict=True) if sign
                ]
                own = _sum([*weighted, (x - Add(*amounts.values()), Increment(rate))])
                used = [*bonds, *assets, *(y for sign, y in zip(signs, others, strict=True) if sign)]
                if (flow := _flow(printed, own, x, held, controls)) is not None:
                    whole = Increment(own.drift + flow, own.shocks)
                    yield Portfolio(whole, amounts, flow, tuple(dynamics[y] for y in used))
    for y, u, rate in product(quoted[-2:], controls, (S.Zero, *rates)):  # futures, which cost nothing to hold
        own = _sum([(u, dynamics[y].value), (x, Increment(rate))])
        if _flow(printed, own, x, (u,), controls) == 0:
            yield Portfolio(own, {y: u}, S.Zero, (dynamics[y],))


def _return_of(problem: Problem, y: Symbol, moves: Increment) -> Increment | None:
    """Return dS/S, for a price: a process that no control moves, and whose increment is proportional to it."""
    cancel = problem.context(*moves.parts).cancel
    rate = Increment(cancel(moves.drift / y), {w: cancel(b / y) for w, b in moves.shocks.items()})
    is_price = not rate.drift.has(y) and all(b.has(y) for b in moves.shocks.values())
    return rate if is_price and y.name not in problem.notation.steered else None


def _sum(weighted: list[tuple[Expr, Increment]]) -> Increment:
    noises = dict.fromkeys(w for _, each in weighted for w in each.shocks)
    shocks = {w: Add(*(a * each.shocks.get(w, S.Zero) for a, each in weighted)) for w in noises}
    return Increment(Add(*(a * each.drift for a, each in weighted)), shocks)


def _flow(
    printed: Increment, own: Increment, x: Symbol, held: Sequence[Symbol], controls: Sequence[Symbol]
) -> Expr | None:
    """Return the terms of a printed drift that have letters of their own, unless a holding or a noise has some."""
    known = names_in(sympy.Tuple(x, *own.parts))
    flow = Add(*(term for term in Add.make_args(printed.drift.expand()) if names_in(term) - known))
    is_own = not flow.has(*held) and names_in(sympy.Tuple(*printed.shocks.values())) <= known
    is_own &= own.drift.has(x) or all(term.has(*controls) for term in Add.make_args(flow) if term.has(x))
    return flow if is_own and own.shocks.keys() == printed.shocks.keys() else None

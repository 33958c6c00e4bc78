"""The search for a ladder, on a sum of polynomials times exponentials.

A rung F -> F' - kF, with k the rate of one exponential, lowers the degree of its coefficient or
removes it. Rungs with constant rates commute, so states are remembered by how often each rate was
used: n exponentials give 2^n states and not n! orders.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sympy import Expr, S, Symbol

from lemmata_numeric.evaluation.balls import enclose, midpoint
from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.proof.certificate.algebra import Polynomial, Ring, is_exponential, quotient
from lemmata_symbolic.proof.certificate.goals import Goal
from lemmata_symbolic.proof.certificate.polynomials import polynomial_signs
from lemmata_symbolic.proof.certificate.regions import NONNEGATIVE, POSITIVE, ZERO, Interval, Signs
from lemmata_symbolic.proof.certificate.signs import span
from lemmata_symbolic.search.certificates.moves import Move
from lemmata_symbolic.search.certificates.probe import samples
from lemmata_symbolic.search.certificates.zeros import atoms_of

MOST_WORK = 120_000  # terms, over all the states of one search
MOST_RUNGS = 60
MOST_GUESSES = 2
SHORT = 30


def fits(goal: Goal, variable: Symbol) -> bool:
    """Say whether `variable` is in an exponent, and occurs only in polynomials and in their exponentials."""
    holders = [atom for atom in atoms_of(goal.expr) if variable in atom.free_symbols and atom != variable]
    polynomial = (is_exponential(atom) and atom.args[0].is_polynomial(variable) for atom in holders)
    return bool(holders) and all(polynomial) and quotient(goal.expr).bottom.is_one()


def ladders(goal: Goal, variable: Symbol, guess: bool) -> Iterator[Move]:
    """Yield ladders from a rational end, whose signs are all evident or, with `guess`, only seen."""
    side = goal.region[variable]
    for end, start, direction in (("low", side.low, 1), ("high", side.high, -1)):
        if not start.is_Rational:
            continue
        moved = goal.expr.xreplace({variable: start + direction * variable})
        climb = _Climb(
            Goal(moved, goal.wanted, goal.region.along(variable, Interval(S.Zero, side.high - side.low))),
            variable,
        )
        for rates, signs in climb.search(guess) if climb.possible else ():
            rates = [direction * rate.xreplace({variable: direction * (variable - start)}) for rate in rates]
            strict = [index for index, sign in enumerate(signs) if sign == POSITIVE]
            strict = strict[:1] or [index for index, sign in enumerate(signs) if sign != ZERO][::-1][:2]
            for index in strict if goal.strict else [None]:
                arguments = {"variable": variable, "end": end, "rates": rates, "strict": index}
                yield Move("ladder", arguments, 0 if len(rates) <= SHORT else 1)


@dataclass
class _Budget:
    work: int
    results: int


class _Climb:
    """The goal as one polynomial in its atoms, with the derivative along one variable."""

    def __init__(self, goal: Goal, variable: Symbol) -> None:
        moving = [a for a in atoms_of(goal.expr) if is_exponential(a) and variable in a.free_symbols]
        self.ring = ring = Ring(
            [goal.expr, variable, *(derivative(atom.args[0], variable) for atom in moving)]
        )
        self.start, bottom = ring.quotient(goal.expr)
        self.index = ring.atoms.index(variable)
        self.moving = [
            i for i, a in enumerate(ring.atoms) if is_exponential(a) and variable in a.free_symbols
        ]
        rates = [ring.quotient(derivative(ring.atoms[i].args[0], variable)) for i in self.moving]
        self.rates = [top for top, _ in rates]
        plain = len(bottom) == 1 and all(map(is_exponential, ring.used(bottom)))
        self.possible = plain and all(below.is_one() for _, below in rates)
        self.shift = self.rate(min(self.exponentials(bottom)))  # falling exponentials were multiplied away
        region = goal.region.along(variable, goal.region[variable])
        self.box = [span(atom, region) for atom in ring.atoms]
        self.loose = [Interval(S.Zero) if i in self.moving else side for i, side in enumerate(self.box)]
        values = [[enclose(a, p) for a in ring.atoms] for p in samples(region, frozenset(goal.variables))]
        tame = [row for row in values if all(v.is_zero() or 1e-40 < abs(v) < 1e40 for v in row)]
        self.points = [[midpoint(value) for value in row] for row in tame[:8]]

    def slope(self, polynomial: Polynomial) -> Polynomial:
        result = polynomial.derivative(self.index)
        for index, rate in zip(self.moving, self.rates, strict=True):
            result += rate * self.ring.context.gen(index) * polynomial.derivative(index)
        return result

    def rate(self, powers: tuple[int, ...]) -> Polynomial:
        return sum((power * rate for power, rate in zip(powers, self.rates, strict=True)), 0 * self.start)

    def exponentials(self, polynomial: Polynomial) -> set[tuple[int, ...]]:
        return {tuple(int(powers[index]) for index in self.moving) for powers in polynomial.monoms()}

    def plausible(self, polynomial: Polynomial) -> bool:
        size = self.ring.context.from_dict({powers: abs(share) for powers, share in polynomial.terms()})
        return all(polynomial(*point) * 10**25 >= -size(*map(abs, point)) for point in self.points)

    def search(self, guess: bool) -> Iterator[tuple[list[Expr], list[Signs]]]:
        budget = _Budget(MOST_WORK // 25, MOST_GUESSES) if guess else _Budget(MOST_WORK, 1)
        seen: set[tuple[tuple[int, ...], ...]] = set()
        order: dict[tuple[int, ...], Any] = {}

        def climb(current: Polynomial, used: list[tuple[int, ...]], signs: list[Signs]) -> Iterator[Any]:
            key = tuple(sorted(used))
            if key in seen or budget.work <= 0 or budget.results <= 0 or len(current) > 1500:
                return
            seen.add(key)
            budget.work -= 20 + len(current)
            left, last = self.exponentials(current), polynomial_signs(current, self.loose)
            if guess and not last <= NONNEGATIVE and not self.plausible(current):
                return
            if used and (last <= NONNEGATIVE or (guess and len(left) == 1)):
                budget.results -= 1
                yield (
                    [self.ring.expression(self.rate(powers) - self.shift) for powers in used],
                    [*signs, last],
                )
                return
            value = current.subs({self.index: 0} | dict.fromkeys(self.moving, 1))
            first = polynomial_signs(value, self.box)
            if len(used) == MOST_RUNGS or not (first <= NONNEGATIVE or (guess and self.plausible(value))):
                return
            slope = self.slope(current)
            for powers in left - order.keys():
                order[powers] = (self.rate(powers)(*self.points[0]) if self.points else 0, powers)
            for powers in sorted(left, key=order.__getitem__):
                if self.steady or len(used) < 12:
                    yield from climb(slope - self.rate(powers) * current, [*used, powers], [*signs, first])

        return climb(self.start, [], [])

    @property
    def steady(self) -> bool:
        """Whether every rate is free of the variable, so that the ladder must come to an end."""
        return all(rate.degrees()[self.index] <= 0 for rate in self.rates)

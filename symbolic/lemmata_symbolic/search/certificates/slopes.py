"""Moves that use the first two derivatives in one variable."""

from collections.abc import Iterator

from sympy import Expr, S

from lemmata_numeric.functions.table import derivative, record_of
from lemmata_symbolic.proof.certificate.algebra import collected, quotient
from lemmata_symbolic.proof.certificate.goals import Goal
from lemmata_symbolic.proof.certificate.regions import (
    NONNEGATIVE,
    NONPOSITIVE,
    ZERO,
)
from lemmata_symbolic.proof.certificate.rules import coefficients
from lemmata_symbolic.search.certificates.moves import Move
from lemmata_symbolic.search.certificates.probe import observed
from lemmata_symbolic.search.certificates.zeros import SIMPLE, atoms_of, roots_of, vanishes


def extremes(goal: Goal) -> Iterator[Move]:
    """Use a critical point that can be solved for, or concavity between two ends."""
    for variable in goal.variables:
        span = goal.region[variable]
        region = goal.region.along(variable, span)
        slope = collected(derivative(goal.expr, variable))
        bend = observed(derivative(slope, variable), region)
        if span.bounded and bend <= NONPOSITIVE:
            for strict in (2, 0, 1) if goal.strict else (None,):
                yield Move("concavity", {"variable": variable, "strict": strict}, 0 if bend <= ZERO else 1)
        guesses = [point for point in SIMPLE if span.surrounds(point)]
        guesses += [other for other in goal.variables if other != variable and region[other] == span]
        touching = (
            p
            for p in guesses
            if vanishes(goal.expr, variable, p, region) and vanishes(slope, variable, p, region)
        )
        for root in dict.fromkeys([*roots_of(slope, variable, region), *(() if goal.strict else touching)]):
            convex = bend <= NONNEGATIVE
            sure = convex or vanishes(goal.expr, variable, root, region)
            yield Move("minimum", {"variable": variable, "at": root, "convex": convex}, 0 if sure else 1)


def _is_lost_in_the_derivative(atom: Expr) -> bool:
    record = record_of(atom)
    return bool(
        record and record.direction and record.derivative and not record.derivative(*atom.args).has(atom)
    )


def monotone(goal: Goal) -> Iterator[Move]:
    """Differentiate once, after a division that leaves a logarithm or an arctangent standing alone."""
    for variable in goal.variables:
        span, divisors = goal.region[variable], [S.One]
        for atom in atoms_of(goal.expr) if quotient(goal.expr).bottom.is_one() else ():
            if variable in atom.free_symbols and _is_lost_in_the_derivative(atom):
                leading = coefficients(goal.expr, atom)[-1]
                if variable in leading.free_symbols:
                    divisors.insert(0, leading if 1 in observed(leading, goal.region) else -leading)
        for over in dict.fromkeys(divisors):
            for end in (name for name in ("low", "high") if getattr(span, name).is_finite):
                for strict in (1, 0) if goal.strict else (None,):
                    arguments = {"variable": variable, "end": end, "rates": [S.Zero], "strict": strict}
                    yield Move("ladder", arguments | ({"over": over} if over != 1 else {}), 1)

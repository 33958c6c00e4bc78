"""Changes of variable that bring a goal nearer to a sum of polynomials times exponentials of polynomials."""

from collections.abc import Iterator
from itertools import chain, count, permutations
from typing import NamedTuple

import sympy
from sympy import Expr, S, Symbol, log

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import derivative
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.certificate.algebra import collected, factored, is_exponential, is_root, quotient
from lemmata_symbolic.proof.certificate.goals import Goal, Rejected
from lemmata_symbolic.proof.certificate.regions import NEGATIVE, NONPOSITIVE, NONZERO, POSITIVE, ZERO
from lemmata_symbolic.proof.certificate.rules import by_change, open_factors
from lemmata_symbolic.proof.certificate.signs import evident
from lemmata_symbolic.search.certificates.moves import Move
from lemmata_symbolic.search.certificates.probe import observed
from lemmata_symbolic.search.certificates.zeros import atoms_of, in_order, solved

Candidate = tuple[Symbol, Expr]
MOST_CANDIDATES = 12


def change(goal: Goal, variable: Symbol, equals: Expr, taken: frozenset[Symbol], cost: int = 0) -> Move:
    """Return the move that puts a new name for `equals` in the place of `variable`."""
    letters = "suwvz" if equals.has(log) else "uwvsz"
    names = map(symbol, chain(letters, (f"{letters[0]}_{index}" for index in count(1))))
    new = next(name for name in names if name not in taken and name not in goal.expr.free_symbols)
    return Move("change", {"variable": variable, "new": new, "equals": equals}, cost)


class Difficulty(NamedTuple):
    """What stands between a goal and a ladder, the worst first. `foreign` counts atoms outside its class."""

    facts: int
    variables: int
    foreign: int
    exponentials: int


def difficulty(goal: Goal) -> Difficulty:
    atoms = {atom for factor in open_factors(goal)[1] for atom in atoms_of(factor.expr)}
    names = set().union(*(atom.free_symbols for atom in atoms))
    facts = {frozenset(fact.free_symbols) for fact, _ in goal.region.facts if fact.free_symbols & names}
    return Difficulty(len(facts), len(names), _foreign(atoms), sum(map(is_exponential, atoms)))


def _foreign(atoms: set[Expr]) -> int:
    parts = {part for atom in atoms for part in sympy.preorder_traversal(atom) if part.free_symbols}
    nested = sum(is_exponential(part) for part in parts - atoms)
    return nested + sum(
        not (part.exp.is_Integer and part.exp > 0)
        if part.is_Pow
        else part.is_Function and not is_exponential(part)
        for part in parts
    )


def ranked(goal: Goal, candidates: Iterator[Candidate], taken: frozenset[Symbol]) -> Iterator[Move]:
    """Yield the best few changes. The one that leaves the goal easiest is free; the rest are guesses."""
    pairs = [pair for pair in dict.fromkeys(candidates) if pair[0] != pair[1]][:MOST_CANDIDATES]
    if not pairs:
        return
    before = difficulty(goal)
    scored: list[tuple[Difficulty, int, Symbol, Expr]] = []
    for variable, equals in pairs:
        try:
            *asides, after = by_change(goal, **change(goal, variable, equals, taken).arguments)
            if not after.aside and all(evident(aside.expr, aside.region) <= aside.wanted for aside in asides):
                scored.append((difficulty(after), len(scored), variable, equals))
        except (Rejected, OutOfReach, ValueError):
            continue
    for place, (score, _, variable, equals) in enumerate(sorted(scored)[:3]):
        if score[:3] < before[:3]:
            yield change(goal, variable, equals, taken, 0 if place == 0 else 1)
        elif score[:3] == before[:3] and (before.facts or before.foreign):
            yield change(goal, variable, equals, taken, 1)


def for_facts(goal: Goal) -> Iterator[Candidate]:
    """Turn a fact into a bound: measure a variable from the value at which the fact is an equality."""
    region = goal.region
    for fact, signs in [item for item in region.facts if item[1] not in (ZERO, NONZERO)][:2]:
        for variable in in_order(fact.free_symbols):
            root, span = solved(fact, variable, region), region[variable]
            if root is None:
                continue
            for end in (span.low, span.high):
                if end.is_finite and evident(root - end, region) in (POSITIVE, NEGATIVE):
                    yield variable, (variable - end) / collected(root - end)
            falling = evident(derivative(fact, variable), region) <= NONPOSITIVE
            yield variable, root - variable if falling != (signs <= NONPOSITIVE) else variable - root


def _signed(goal: Goal, expr: Expr) -> Expr:
    return -expr if observed(expr, goal.region) - ZERO == NEGATIVE else expr


def for_atoms(goal: Goal) -> Iterator[Candidate]:
    """Name a logarithm, a ratio of two, a root, a reciprocal in an exponent, or a part of an exponent."""
    expr = goal.expr
    logarithms = in_order(part for part in expr.atoms(log) if part.free_symbols)
    for variable in goal.variables:
        own = [part.args[0] for part in logarithms if variable in part.free_symbols]
        for above, below in permutations(own, 2):
            slopes = [derivative(part, variable) for part in (above, below)]
            seen = observed(above - below, goal.region)
            forwards = seen == POSITIVE if len(seen - ZERO) == 1 else own.index(above) < own.index(below)
            if forwards and not any(slope.has(variable) for slope in slopes):
                ratio = slopes[0] / slopes[1]
                yield variable, log(ratio + collected(above - ratio * below) / below)
        yield from ((variable, _signed(goal, log(part))) for part in own if part.count(variable) == 1)
        for part in own:
            for power in in_order(part.atoms(sympy.exp)) if part.count(variable) == 1 else ():
                yield variable, _signed(goal, log(sympy.expand_mul(part / power)))
    powers = in_order(part for part in expr.atoms(sympy.Pow) if part.free_symbols)
    exponents = [atom.args[0] for atom in atoms_of(expr) if is_exponential(atom)]
    for part in powers:
        if is_root(part):
            degree = sympy.ilcm(1, *(p.exp.q for p in powers if p.base == part.base and is_root(p)))
            yield from _for_each(part.base ** (S.One / degree))
    for exponent in exponents:
        for factor in factored(exponent)[1]:
            if factor.power < 0:
                yield from _for_each(_signed(goal, 1 / factor.expr))
    for exponent in exponents:
        core = exponent.as_coeff_Mul()[1]
        if core.is_Mul or core.is_Pow:
            yield from _for_each(_signed(goal, core))
    for part in in_order(expr.atoms(sympy.exp)):
        if len(part.free_symbols) > 1 and part.args[0].is_Add:
            yield from _for_each(collected(part.args[0]).as_content_primitive()[1])


def for_squares(goal: Goal) -> Iterator[Candidate]:
    """Name an exponent that holds the square of a sum, before an expansion hides its sign."""
    for power in in_order(goal.expr.atoms(sympy.exp)):
        for part in sympy.Add.make_args(power.args[0]):
            core = part.as_coeff_Mul()[1]
            if any(f.is_Pow and f.base.is_Add and f.exp.is_positive for f in sympy.Mul.make_args(core)):
                yield from _for_each(core)


def _for_each(equals: Expr) -> Iterator[Candidate]:
    return ((variable, equals) for variable in in_order(equals.free_symbols) if equals.count(variable) == 1)


def for_pairs(goal: Goal) -> Iterator[Candidate]:
    """Name a ratio or a difference of two variables, where the goal may depend on nothing else of them."""
    if len(goal.variables) > 3 or quotient(goal.expr).top.total_degree() > 30:
        return
    exponents = [atom.args[0] for atom in atoms_of(goal.expr) if is_exponential(atom)]
    bare = [
        exponent.xreplace(dict.fromkeys(exponent.atoms(log), S.One)).free_symbols for exponent in exponents
    ]
    for first, second in permutations(goal.variables, 2):
        inside = {first, second} & set().union(*bare)
        apart = not any({first, second} <= names for names in bare)
        if len(inside) == 2 and apart and not goal.region[first].bounded:
            yield first, first - second
        if not inside and evident(first, goal.region) == evident(second, goal.region) == POSITIVE:
            yield first, first / second

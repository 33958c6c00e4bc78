"""The algebraic rules of proof. Each takes a goal and returns goals that together imply it."""

from collections.abc import Sequence
from itertools import accumulate, permutations

import sympy
from sympy import Expr, Mul, S, Symbol

from lemmata_symbolic.proof.certificate.algebra import Factor, collected, factored, is_root, quotient
from lemmata_symbolic.proof.certificate.canonical import rewritten
from lemmata_symbolic.proof.certificate.goals import (
    Goal,
    Rejected,
    defined,
    goal_of,
    narrowed,
    substituted,
)
from lemmata_symbolic.proof.certificate.regions import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    RELATIONS,
    Fact,
    Interval,
    Region,
    Signs,
    raised,
    times,
)
from lemmata_symbolic.proof.certificate.signs import evident, factor_signs


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Rejected(complaint)


def one_sided(goal: Goal) -> None:
    require(goal.wanted in (POSITIVE, NONNEGATIVE), "the rule proves only > and >=")


def by_signs(goal: Goal) -> list[Goal]:
    """The signs of the terms, or of the coefficients of each factor, settle the goal."""
    require(evident(goal.expr, goal.region) <= goal.wanted, "the sign is not evident")
    return []


def open_factors(goal: Goal) -> tuple[Signs, list[Factor]]:
    """Return the joint sign of the factors that evidently do no harm, and the other factors."""
    constant, factors = factored(goal.expr)
    known, unknown = evident(constant, goal.region), []
    for factor in factors:
        signs = raised(factor_signs(factor, goal.region), factor.power)
        if not signs >= NONZERO and (0 not in signs or not goal.strict):
            known = times(known, signs)
        else:
            unknown.append(factor)
    return known, unknown


def by_factors(goal: Goal, signs: Sequence[str | None], rest: str | None = None) -> list[Goal]:
    """Give each open factor a sign. Those marked None stay together, and their product has sign `rest`."""
    known, unknown = open_factors(goal)
    require(len(signs) == len(unknown), "the number of factors differs")
    goals, together = [], []
    for factor, relation in zip(unknown, signs, strict=True):
        if relation is None:
            together.append(factor.expr ** (2 - factor.power % 2))
        else:
            known = times(known, raised(RELATIONS[relation], factor.power))
            side = -1 if relation in ("<", "<=") else 1
            upright = factor.ring.expression(side * factor.polynomial)
            goals.append(goal_of(upright, times(RELATIONS[relation], frozenset({side})), goal.region))
    if together:
        known = times(known, RELATIONS[str(rest)])
        goals.append(goal_of(Mul(*together), RELATIONS[str(rest)], goal.region))
    require(known <= goal.wanted, "the signs of the factors do not give the claim")
    return goals


def _on(goal: Goal, region: Region | None, values: dict[Symbol, Expr] | None = None) -> list[Goal]:
    return [] if region is None else [goal_of(goal.expr.xreplace(values or {}), goal.wanted, region)]


def by_split(goal: Goal, variable: Symbol, at: Expr) -> list[Goal]:
    """Treat apart the values of `variable` above, below and at a point, which may depend on the others."""
    require(variable not in at.free_symbols, "the point depends on the variable")
    return [
        *defined(at, goal.region),
        *_on(goal, narrowed(goal.region, [(variable - at, POSITIVE)])),
        *_on(goal, narrowed(goal.region, [(variable - at, NEGATIVE)])),
        *_on(goal, substituted(goal.region, variable, at), {variable: at}),
    ]


def by_cases(goal: Goal, on: Expr) -> list[Goal]:
    """Treat apart the points where an expression is at least 0, and those where it is negative."""
    cases = [narrowed(goal.region, [(on, signs)]) for signs in (NONNEGATIVE, NEGATIVE)]
    return [*defined(on, goal.region), *(case for region in cases for case in _on(goal, region))]


def by_first_integer(goal: Goal, variable: Symbol) -> list[Goal]:
    """A whole number is the first in its interval, or at least one more."""
    span = goal.region[variable]
    require(variable in goal.region.integers and span.low.is_Rational, "there is no first whole value")
    first = sympy.ceiling(span.low) if span.low_closed else sympy.floor(span.low) + 1
    return [
        *_on(goal, narrowed(goal.region, [(variable - first - 1, NONNEGATIVE)])),
        *_on(goal, substituted(goal.region, variable, first), {variable: first}),
    ]


def by_order(goal: Goal, variables: Sequence[Symbol]) -> list[Goal]:
    """Take the variables in each order. The first name is then the least value, the others the steps up."""
    require(all(variable.is_Symbol for variable in variables), "a variable is not one")
    spans = {goal.region[variable] for variable in variables}
    require(
        len(spans) == 1 and 2 <= len(set(variables)) == len(variables) <= 4, "they cannot be put in order"
    )
    region = goal.region.along(variables[0], spans.pop())
    for variable in variables[1:]:
        region = region.along(variable, Interval(S.Zero, low_closed=True))
    sums = list(accumulate(variables))
    cases = (
        collected(goal.expr.xreplace(dict(zip(order, sums, strict=True))))
        for order in permutations(variables)
    )
    return [goal_of(case, goal.wanted, region) for case in dict.fromkeys(cases)]


def inverse(
    equals: Expr, variable: Symbol, new: Symbol
) -> tuple[Expr, list[Fact], list[tuple[Expr, Symbol]]]:
    """Solve new = equals for `variable`, which occurs once, by undoing one operation at a time.

    Also return the signs that this needs, and each layer of `equals` with its value in terms of `new`.
    """
    value, layers = new, []
    needs: list[Fact] = []
    while True:
        layers.append((equals, value))
        if equals == variable:
            return value, needs, layers
        inner = [arg for arg in equals.args if variable in arg.free_symbols]
        require(len(inner) == 1, "the variable must occur exactly once")
        others = [arg for arg in equals.args if arg is not inner[0]]
        if equals.is_Add:
            value -= sympy.Add(*others)
        elif equals.is_Mul:
            needs.append((Mul(*others), NONZERO))
            value /= Mul(*others)
        elif equals.is_Pow and equals.exp.is_Rational:
            if equals.exp != -1 and not is_root(equals):
                needs.append((equals.base, NONNEGATIVE))
            value **= 1 / equals.exp
        else:
            require(equals.func in (sympy.exp, sympy.log), "the change of variable has no known inverse")
            value = sympy.log(value) if equals.func is sympy.exp else sympy.exp(value)
        equals = inner[0]


def by_change(goal: Goal, variable: Symbol, new: Symbol, equals: Expr) -> list[Goal]:
    """Put new = equals. Each old point gives a new one, with the same value and within the new region."""
    region = goal.region
    taken = goal.expr.free_symbols.union(
        equals.free_symbols, *(fact.free_symbols for fact, _ in region.facts)
    )
    require(
        new not in taken and region[new] == Interval() and new not in region.integers, "the name is taken"
    )
    value, needs, layers = inverse(equals, variable, new)
    facts = [(later, evident(rewritten(layer, region), region)) for layer, later in layers]
    return [
        *defined(equals, region),
        *(goal_of(expr, signs, region, aside=True) for expr, signs in needs),
        *_on(goal, substituted(region, variable, value, facts), {variable: value}),
    ]


def by_sum(goal: Goal, part: Expr) -> list[Goal]:
    """A part has the wanted sign, and what is left is at least 0."""
    one_sided(goal)
    return [
        *defined(part, goal.region),
        goal_of(part, goal.wanted, goal.region),
        goal_of(collected(goal.expr - part), NONNEGATIVE, goal.region),
    ]


def coefficients(expr: Expr, atom: Expr) -> list[Expr]:
    """Return the coefficients of the powers of an atom, lowest first."""
    form = quotient(expr)
    require(atom in form.ring.atoms and form.bottom.is_one(), "it is not a polynomial in that atom")
    index = form.ring.atoms.index(atom)
    groups: list[dict[tuple[int, ...], object]] = [{} for _ in range(form.top.degrees()[index] + 1)]
    for powers, share in form.top.terms():
        groups[powers[index]][(*powers[:index], 0, *powers[index + 1 :])] = share
    return [form.ring.expression(form.ring.context.from_dict(group)) for group in groups]


def by_discriminant(goal: Goal, on: Expr) -> list[Goal]:
    """a x^2 + b x + c >= 0 if a, c and 4ac - b^2 are, and strictly if the last is."""
    one_sided(goal)
    shares = coefficients(goal.expr, on)
    require(len(shares) == 3, "it is not a quadratic")
    c, b, a = shares
    return [
        goal_of(collected(4 * a * c - b**2), goal.wanted, goal.region),
        *(goal_of(end, NONNEGATIVE, goal.region, aside=True) for end in (a, c)),
    ]


def by_comparison(goal: Goal, part: Expr, through: str, power: int = 1) -> list[Goal]:
    """Write the goal as P > Q with P = `part`, and compare exponentials, logarithms or powers instead."""
    one_sided(goal)
    region, other = goal.region, collected(part - goal.expr)
    needs: list[Fact] = []
    if through == "exp":
        gap = sympy.exp(sympy.expand_mul(part)) - sympy.exp(sympy.expand_mul(other))
    elif through == "log":
        gap, needs = sympy.log(part) - sympy.log(other), [(part, POSITIVE), (other, POSITIVE)]
    else:
        require(through == "power" and type(power) is int and 1 <= power <= 12, "there is no such comparison")
        gap, needs = collected(part ** S(power) - other ** S(power)), [(part, NONNEGATIVE)]
    sides = [goal_of(expr, signs, region, aside=True) for expr, signs in needs]
    return [*defined(part, region), *sides, goal_of(gap, goal.wanted, region)]

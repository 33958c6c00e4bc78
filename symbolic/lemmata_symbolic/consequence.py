"""Whether an equation follows from others: by substituting, as their solution, or by rearranging."""

from collections.abc import Iterator, Sequence
from itertools import islice

import sympy
from sympy import Basic, Derivative, Expr, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.notation import Differential, Elided
from lemmata_symbolic.search.instances import frozen, is_unknown, unknowns
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate

MOST_ELIMINATIONS = 60

Equation = tuple[Expr, Expr]


def follows(link: Link, premises: Sequence[Link], domain: Domain) -> bool | None:
    """Return whether the equation `link` follows from `premises`, or None if the step cannot be repeated."""
    equations = [(p.left.expr, p.right.expr) for p in premises if p.relation in ("=", ":=")]
    if link.relation not in ("=", ":="):
        return None
    return equation_follows((link.left.expr, link.right.expr), equations, domain)


def equation_follows(claim: Equation, premises: Sequence[Equation], domain: Domain) -> bool | None:
    """False means that the step could be repeated on the premises, and gave something else."""
    if (by_ito := _by_ito(claim, premises, domain)) is not None:
        return by_ito
    claim, premises = _as_rate(claim), [_as_rate(premise) for premise in premises]
    outcomes = []
    for method in (_by_substituting, _as_solution, _by_rearranging):
        try:
            outcomes.append(method(claim, premises, domain))
        except (InputError, OutOfReach, Diverges):
            continue
        if outcomes[-1]:
            return True
        if method is _as_solution and outcomes[-1] is False and sympy.Tuple(*premises).has(Derivative):
            return False  # no rearranging makes a formula solve a differential equation that it fails
    return False if False in outcomes else None


def _by_ito(claim: Equation, premises: Sequence[Equation], domain: Domain) -> bool | None:
    """Apply Itô's lemma to the one printed SDE of a state, driven by independent Brownian motions."""
    left, right = claim
    moving = [
        (dx.args[0], change)
        for dx, change in premises
        if isinstance(dx, Differential) and left.has(dx.args[0])
    ]
    if not isinstance(left, Differential) or len(moving) != 1 or moving[0][0] == left.args[0]:
        return None
    (state, change), mark = moving[0], sympy.Dummy(real=True)
    steps = change.atoms(Differential)
    clocks = [step for step in steps if str(step.args[0]) == "t"]
    if len(clocks) != 1 or (change - right).has(Elided) or not change.is_commutative:
        return None
    loadings = [
        change.xreplace({other: int(other == step) for other in steps}) for step in steps - set(clocks)
    ]
    f = left.args[0].xreplace({state: mark})
    rate = f.diff(clocks[0].args[0]) + f.diff(mark, 2) * sum(loading**2 for loading in loadings) / 2
    return is_zero((f.diff(mark) * change + rate * clocks[0]).xreplace({mark: state}) - right, domain)


def _by_substituting(claim: Equation, premises: Sequence[Equation], domain: Domain) -> bool | None:
    resolver = Resolver(meanings_of(premises))
    gap = _value(resolver(claim[0] - claim[1]), domain)
    if is_zero(gap, domain):
        return True
    return False if resolver.used and not unknowns(gap) and resolver(claim[0]) != claim[0] else None


def _as_solution(claim: Equation, premises: Sequence[Equation], domain: Domain) -> bool | None:
    """A formula for f solves the equations about f, once the other printed formulas are put in."""
    if not _names(claim):
        return None
    own = Meaning.general(*claim)
    about = [premise for premise in premises if _mentions(premise, own)]
    others = [
        m for m in meanings_of([p for p in premises if p not in about]) if not isinstance(m.head, Derivative)
    ]
    if not about:
        return None
    gaps = [_value(Resolver([*others, own])(left - right), domain) for left, right in about]
    failed = [gap for gap in gaps if not is_zero(gap, domain)]
    return True if not failed else None if all(unknowns(gap) for gap in failed) else False


def _by_rearranging(claim: Equation, premises: Sequence[Equation], domain: Domain) -> bool | None:
    gaps = [_value(left - right, domain) for left, right in (claim, *premises)]
    goal, *known = frozen(*gaps).exprs
    for reduced in islice(_eliminations(goal, known, domain), MOST_ELIMINATIONS):
        if is_zero(reduced, domain):
            return True
    return None


def _eliminations(goal: Expr, known: Sequence[Expr], domain: Domain) -> Iterator[Expr]:
    """Solve a premise for a symbol in which it is linear, put that into the rest, and go on."""
    steps = []
    for place, gap in enumerate(known):
        for name in sorted(
            gap.free_symbols & goal.free_symbols, key=lambda s: (gap.count(s), default_sort_key(s))
        ):
            slope = gap.diff(name)
            if slope.has(name) or is_zero(slope, domain) or goal.has(sympy.Integral, sympy.Sum, sympy.Limit):
                continue
            value = {name: -gap.xreplace({name: 0}) / slope}
            if is_zero(gap.xreplace(value), domain):
                rest = [other.xreplace(value) for other in (*known[:place], *known[place + 1 :])]
                steps.append((goal.xreplace(value), rest))
                yield steps[-1][0]
    for reduced, rest in steps:
        yield from _eliminations(reduced, rest, domain)


def meanings_of(premises: Sequence[Equation]) -> list[Meaning]:
    """A formula for f(T) serves f(t) only if none of the premises speaks of f at another argument."""
    found = []
    for left, right in filter(_names, premises):
        meaning = Meaning.general(left, right)
        general = all(right.has(variable) for variable in meaning.variables) and not isinstance(
            left, Derivative
        )
        found.append(meaning if general else Meaning(left, right))
    return found


def _names(equation: Equation) -> bool:
    left, right = equation
    return (isinstance(left, Symbol) or is_unknown(left)) and not right.has(left)


def _mentions(premise: Equation, meaning: Meaning) -> bool:
    resolver = Resolver([meaning])
    resolver(sympy.Tuple(*premise))
    return bool(resolver.used) and (
        not is_unknown(premise[0]) or resolver(premise[0]) != premise[0] or not meaning.variables
    )


def _as_rate(equation: Equation) -> Equation:
    """Write dy = f dt as y' = f."""
    left, right = equation
    steps = right.atoms(Differential)
    if isinstance(left, Differential) and len(steps) == 1 and left.has(AppliedUndef):
        (step,) = steps
        if step.args[0].is_Symbol:
            return Derivative(left.args[0], step.args[0]), right.xreplace({step: sympy.S.One})
    return equation


def _value(expr: Basic, domain: Domain) -> Expr:
    return evaluate(expr, domain).expr

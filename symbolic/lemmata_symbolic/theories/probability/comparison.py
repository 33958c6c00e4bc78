"""Compare two sides that may be random: for all values, on an instance, by their moments, or along paths."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Expr, S, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import on_sides, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Relation
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import (
    Conditional,
    ConditionalExpectation,
    Covariance,
    Expectation,
    Occurs,
    Variance,
    symbol,
)
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision, together, undecided
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.averages import by_averaging
from lemmata_symbolic.theories.calculus.facts import Diverges
from lemmata_symbolic.theories.existence import Undefined, exclusions
from lemmata_symbolic.theories.probability.indicators import as_cases
from lemmata_symbolic.theories.probability.instances import refuted_by_instance
from lemmata_symbolic.theories.probability.setting import Setting, complexity
from lemmata_symbolic.theories.probability.terms import pulled_apart
from lemmata_symbolic.theories.stochastic.integrals import Ito


def compared(setting: Setting, first: Expr, relation: Relation, second: Expr) -> Decision:
    left, right = (
        pulled_apart(setting.resolved(side), setting.is_random, setting.domain) for side in (first, second)
    )
    claim = setting.claim(left, relation, right)
    sides = sympy.Tuple(left, right)
    is_tied = (
        relation != "=" and bool(setting.means.facts) and sides.has(Expectation)
    )  # all else is then slower
    if is_tied and (proof := _by_averaging(setting, first, relation, second, claim)):
        return proof
    projections = _of_projections(setting, sides) if relation != "=" else []
    decision = setting.as_numbers(replace(claim, domain=claim.domain.also(*projections)))
    has_unknowns = sides.has(Expectation, Conditional) or any(
        each.has(Expectation) for each in setting.domain.about(sides.free_symbols).conditions
    )
    is_plain = not has_unknowns and not setting.is_random(sides)
    if is_plain and decision.verdict == "refuted" and not _is_realised(setting):
        return _by_instance(setting, claim) or undecided(
            "It fails for some values of the moments, which no variable may have."
        )
    if decision.verdict == "proved" or is_plain:
        return decision
    if relation == "=" and sides.has(Ito) and (proof := _along_paths(setting, left, right)):
        return proof
    found = (
        None
        if claim.proof_only
        else _by_instance(setting, claim)
        if has_unknowns or _has_unknown_laws(setting, sides)
        else _by_moments(setting, claim, decision)
    )
    if found := found or (
        None if relation == "=" or is_tied else _by_averaging(setting, first, relation, second, claim)
    ):
        return found
    terms = sorted(sides.atoms(Expectation, Conditional), key=complexity)
    cause = (
        f"It rests on {write(as_cases(terms[-1]))}" if terms else "It is a relation between random quantities"
    )
    return undecided(f"{cause}, and neither a proof nor an instance against it was found.")


def _of_projections(setting: Setting, sides: Basic) -> list[Basic]:
    """A conditional mean has a mean square between that of the variable and the square of its mean."""
    found: list[Basic] = []
    for each in sorted(sides.atoms(ConditionalExpectation), key=default_sort_key):
        whole, own, first = (
            setting.resolved(Expectation(e)) for e in (each.args[0] ** 2, each**2, each.args[0])
        )
        found += [sympy.Ge(whole - own, 0, evaluate=False), sympy.Ge(own - first**2, 0, evaluate=False)]
    return found


def _has_unknown_laws(setting: Setting, expr: Basic) -> bool:
    return bool(
        setting.space.sources(expr)
        - setting.space.laws.keys()
        - setting.space.starts.keys()
        - setting.space.driven
    )


def _is_realised(setting: Setting) -> bool:
    """Whether all values that the domain allows belong to some variables that meet the premises."""
    return not setting.means.has_unknowns and not setting.space.unusable


def _by_instance(setting: Setting, claim: Obligation) -> Decision | None:
    with suppress(OutOfReach, Diverges):
        return refuted_by_instance(
            replace(claim, domain=claim.domain.also(*setting.equations)), setting.means
        )
    return None


def _by_averaging(
    setting: Setting, first: Expr, relation: Relation, second: Expr, claim: Obligation
) -> Decision | None:
    def central(expr: Expr) -> Expr:
        centred = [arg - Expectation(arg) for arg in expr.args]
        return Expectation(centred[0] * centred[-1])

    def mean(body: Expr) -> Expr:
        return setting.means.mean(body, setting.space.sources(body), setting.domain)

    means = sympy.Tuple(first, second).replace(lambda e: isinstance(e, Variance | Covariance), central)
    if setting.is_random(means) or means.has(Conditional, Occurs):
        return _by_cells(setting, claim) if means.has(Occurs) else None
    variables = {symbol(name) for name in setting.space.names}
    attempts = [means, sympy.Tuple(claim.left, claim.right)]
    attempts[1:1] = (
        [sympy.Tuple(*(_with_printed_moments(setting, side) for side in attempts[0]))]
        if setting.means.facts
        else []
    )
    for left, right in dict.fromkeys(attempts):
        if proof := by_averaging(left, relation, right, setting.domain, mean, variables):
            with suppress(Undefined):
                own = [guard for guard in claim.guards if not guard.expr.has(Expectation)]
                return replace(proof, excluded=exclusions(own, setting.domain))
    return None


def _with_printed_moments(setting: Setting, side: Expr) -> Expr:
    """Write a letter that is assumed to be a mean or a variance as that."""
    for condition in setting.obligation.domain.conditions:
        if (
            isinstance(condition, sympy.Eq)
            and isinstance(condition.lhs, Expectation | Variance)
            and not condition.rhs.is_number
        ):
            x = condition.lhs.args[0]
            side = side.subs(
                condition.rhs,
                condition.lhs
                if isinstance(condition.lhs, Expectation)
                else Expectation((x - Expectation(x)) ** 2),
            )
    return side


def _by_cells(setting: Setting, claim: Obligation) -> Decision | None:
    """Named events part the space into cells, whose probabilities are any that add up to 1."""
    whole = sympy.Tuple(claim.left, claim.right, *claim.domain.conditions)
    events = sorted(whole.atoms(Occurs), key=default_sort_key)
    if len(events) > 4 or setting.space.names != {each.args[0].name for each in events}:
        return None
    cells = [
        dict(zip(events, map(S, map(int, f"{k:0{len(events)}b}")), strict=True))
        for k in range(2 ** len(events))
    ]
    chances = [symbol(f"p_{k}") for k in range(len(cells))]

    def value(expr: Basic) -> Any:
        means = {
            e: sympy.Add(*(p * e.args[0].xreplace(cell) for p, cell in zip(chances, cells, strict=True)))
            for e in expr.atoms(Expectation)
        }
        return on_sides(expr, lambda side: side.xreplace(means))

    domain = Domain().also(
        *map(value, (*claim.domain.conditions, *setting.equations)),
        *(p >= 0 for p in chances),
        sympy.Eq(sum(chances), 1),
    )
    guards = tuple(replace(guard, expr=value(guard.expr)) for guard in claim.guards)
    decision = setting.decide(
        Obligation(value(claim.left), claim.relation, value(claim.right), domain, guards, proof_only=True)
    )
    return by_rule(rules.CELLS) if decision.verdict == "proved" else None


def _by_moments(setting: Setting, claim: Obligation, pointwise: Decision) -> Decision | None:
    """Means keep the order of the sides, and equal sides have a gap of mean square 0."""
    if setting.space.unusable or setting.means.has_unknowns:
        return None
    gap = claim.left - claim.right
    tests = [
        ("means", claim.left, claim.right),
        *[("mean square", gap**2, S.Zero)] * (claim.relation == "="),
    ]
    for what, *sides in tests if claim.relation != "!=" else ():
        with suppress(OutOfReach, Diverges):
            left, right = (
                setting.means.mean(side, setting.space.sources(side), setting.domain) for side in sides
            )
            if (left - right).has(Expectation):
                continue
            averaged = setting.claim(left, claim.relation, right)
            fixed = tuple(guard for guard in averaged.guards if not setting.is_random(guard.expr))
            decision = setting.decide(replace(averaged, guards=fixed))
            if decision.verdict == "refuted":
                lead = (
                    "The means of the sides"
                    if what == "means"
                    else "The mean square of their difference, and 0,"
                )
                return replace(
                    decision, reason=f"{lead} are compared. {decision.reason}", certificate=None, proof=()
                )
            if what == "mean square" and decision.verdict == "proved" and fixed == averaged.guards:
                return replace(by_rule(rules.MEAN_SQUARE), excluded=decision.excluded)
    leaves = setting.space.leaves(gap, setting.space.sources(gap))
    is_full = all(
        leaf.is_Symbol
        and not setting.space.parents(leaf.name)
        and setting.space.are_independent({leaf.name}, {e.name for e in leaves} - {leaf.name})
        for leaf in leaves
    )
    is_open = pointwise.basis == "enclosure" and not gap.has(
        sympy.Piecewise, sympy.sign, sympy.floor, sympy.ceiling
    )
    return pointwise if pointwise.verdict == "refuted" and is_full and is_open else None


def _along_paths(setting: Setting, left: Expr, right: Expr) -> Decision | None:
    """Integrate by parts, or else compare the differentials of the sides and their first values."""
    with suppress(OutOfReach):
        sides = (
            pulled_apart(setting.paths.by_parts(side), setting.is_random, setting.domain)
            for side in (left, right)
        )
        if (decision := setting.as_numbers(setting.claim(next(sides), "=", next(sides)))).verdict == "proved":
            return replace(by_rule(rules.ITO), excluded=decision.excluded)
    gap = left - right
    ends = {each.args[4] for each in gap.atoms(Ito)}
    with suppress(OutOfReach):
        if len(ends) == 1 and (time := ends.pop()).is_Symbol:
            others = Domain(tuple(each for each in setting.domain.conditions if not each.has(time))).also(
                time >= 0
            )
            start = setting.paths.solved(
                substitute(gap, {time: S.Zero}).replace(
                    lambda e: isinstance(e, Ito) and e.args[3] == e.args[4], lambda e: S.Zero
                )
            )
            parts = (start, *map(setting.paths.solved, setting.paths.differential(gap, time).parts))
            claims = (
                replace(
                    setting.claim(pulled_apart(part, setting.is_random, others), "=", S.Zero), domain=others
                )
                for part in parts
            )
            if (decision := together(map(setting.as_numbers, claims))).verdict == "proved":
                return replace(by_rule(rules.ITO), excluded=decision.excluded)
    return None

"""Compare two stochastic differentials, by the coefficients of dt and of each noise."""

from dataclasses import replace

import sympy
from sympy import Expr, S, Symbol, default_sort_key

from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.notation import (
    Expectation,
)
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision, together, undecided
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.probability.comparison import compared
from lemmata_symbolic.theories.probability.indicators import Indicator
from lemmata_symbolic.theories.probability.setting import Setting
from lemmata_symbolic.theories.stochastic.paths import TIME, clock_of


def by_coefficients(setting: Setting, left: Expr, right: Expr) -> Decision:
    """Two differentials are equal just when the coefficients of dt and of each independent noise are."""
    time = clock_of(left - right)
    first, second = (
        setting.paths.increment(side, time) if side != 0 else setting.paths.differential(S.Zero, time)
        for side in (left, right)
    )
    noises = sorted({*first.shocks, *second.shocks}, key=default_sort_key)
    pairs = [(f"d{time}", first.drift, second.drift)]
    pairs += [
        (f"d{w.name.rstrip('_')}", first.shocks.get(w, S.Zero), second.shocks.get(w, S.Zero)) for w in noises
    ]
    known = setting.paths.noises(time)
    decisions = []
    for name, a, b in pairs:
        decision = (
            compared(setting, a, "=", b)
            if not setting.implicit
            else setting.as_numbers(setting.claim(setting.resolved(a), "=", setting.resolved(b)))
        )
        if decision.verdict != "proved":
            decision = _at_the_start(setting, a, b, time) or (
                decision if not setting.implicit else undecided("No proof was found.")
            )
            is_tied = name != pairs[0][0] and any(
                known.get(frozenset((v, w)), S.One) in (1, -1) for v in noises for w in noises if v != w
            )
            decision = undecided("Two of the noises may be one.") if is_tied else decision
            decision = replace(decision, reason=f"In the terms in {name}: {decision.reason}")
        decisions.append(decision)
    decision = together(decisions)
    return (
        replace(by_rule(rules.ITO), excluded=decision.excluded) if decision.verdict == "proved" else decision
    )


def _at_the_start(setting: Setting, left: Expr, right: Expr, time: Symbol) -> Decision | None:
    """Paths are continuous at time 0, so coefficients that differ there differ for a while."""
    if (
        setting.obligation.proof_only
        or setting.domain.bounds(time).lower > 0
        or any(
            each.has(time)
            and len(each.free_symbols) > 1
            and sign(time, Domain((each,))) is None
            and each.has(sympy.Eq)
            for each in setting.domain.conditions
        )
    ):
        return None
    sides = [setting.resolved(substitute(side, {time: S.Zero})) for side in (left, right)]
    whole = sympy.Tuple(*sides)
    if setting.is_random(whole) or whole.has(
        S.NaN, S.ComplexInfinity, Indicator, sympy.Piecewise, Expectation
    ):
        return None
    domain = Domain(tuple(each for each in setting.domain.conditions if not each.has(time)))
    steps = sympy.Tuple(*(part for each in setting.paths.increments.values() for part in each.parts))
    guards = guards_of(sympy.Tuple(whole, setting.paths.solved(substitute(steps, {TIME: S.Zero}))))
    decision = setting.decide(
        Obligation(sides[0], "=", sides[1], domain, tuple(g for g in guards if not setting.is_random(g.expr)))
    )
    return (
        replace(decision, reason=f"Just after time 0 they differ. {decision.reason}")
        if decision.verdict == "refuted"
        else None
    )

"""Decide that a random quantity has a named law."""

from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core import laws
from lemmata_symbolic.notation import (
    Expectation,
    symbol,
)
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision, undecided
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.calculus.facts import Diverges
from lemmata_symbolic.theories.probability.comparison import compared
from lemmata_symbolic.theories.probability.setting import Setting, is_evident


def distributed(setting: Setting, value: Expr, named: Expr) -> Decision:
    """Two laws are the same if their transforms agree on an interval, and are not if a moment differs."""
    other = laws.FAMILIES[laws.name_of(named)].other(*named.args[1:])
    decision = _has_law(setting, value, named)
    if (
        decision.verdict == "refuted"
        and other is not None
        and _has_law(setting, value, other).verdict != "refuted"
    ):
        return undecided(
            f"It fails if {laws.FAMILIES[laws.name_of(named)].reading}, and perhaps not otherwise."
        )
    return decision


def _has_law(setting: Setting, value: Expr, named: Expr) -> Decision:
    value, named = setting.resolved(value), setting.resolved(named)
    needs = [each for each in laws.requirements(named) if not is_evident(each, setting.domain)]
    model = setting.space.part("Y", named)
    setting.assumed += needs
    setting.domain = setting.domain.also(*needs, *setting.space.supports([model]))
    for power in (1, 2, 3, 4):
        with suppress(OutOfReach, Diverges):
            decision = compared(setting, Expectation(model**power), "=", Expectation(value**power))
            if decision.verdict == "refuted":
                return replace(
                    decision, reason=f"The moments of order {power} are compared. {decision.reason}"
                )
            if decision.verdict != "proved":
                break
    s = symbol("s#")
    is_positive = laws.distribution_of(named).low == 0 and sign(value, setting.domain) == "+"
    setting.domain = setting.domain.also(s > 0)
    for transform in (lambda x: sympy.exp(-s * x), *[lambda x: x**s] * is_positive):
        with suppress(OutOfReach, Diverges):
            first, second = (setting.resolved(Expectation(transform(each))) for each in (model, value))
            claim = replace(setting.claim(first, "=", second), proof_only=True)
            if (decision := setting.as_numbers(claim)).verdict == "proved":
                return replace(
                    by_rule(rules.SAME_TRANSFORM),
                    excluded=tuple(e for e in decision.excluded if not e.has(s)),
                )
    return undecided(
        "No moment was found to differ, and the transforms of the two laws were not shown to agree."
    )

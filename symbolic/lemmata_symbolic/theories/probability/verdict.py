"""Decide a claim about random variables and processes. One that is random itself is claimed almost surely."""

from dataclasses import replace

import sympy
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.binders import variables
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.notation import (
    Occurs,
)
from lemmata_symbolic.proof.decision import Decide, Decision, out_of_reach, undecided
from lemmata_symbolic.theories.calculus.facts import Diverges
from lemmata_symbolic.theories.probability.coefficients import by_coefficients
from lemmata_symbolic.theories.probability.comparison import compared
from lemmata_symbolic.theories.probability.same_law import distributed
from lemmata_symbolic.theories.probability.setting import Setting
from lemmata_symbolic.theories.stochastic.paths import has_differentials

MOMENTS_EXIST = "The moments of the variables whose laws are not given exist."
FUBINI = "Each mean over several variables exists, and so may be taken over one at a time."
SOLVABLE = "Each stochastic differential equation has one solution."
HOLDS = ("proved", "supported")


def is_random(obligation: Obligation) -> bool:
    sides = sympy.Tuple(obligation.left, obligation.right)
    return sides.has(Occurs) or any(each.kind != "recurrence" for each in obligation.premises)


def decide_random(obligation: Obligation, decide: Decide) -> Decision:
    """Where authors read a law's parameters in two ways, only what fails on both is refuted."""
    decision = _decide(obligation, decide)
    unclear = [each for each in obligation.premises if each.kind == "law" and each.terms[2:]]
    readings = dict.fromkeys(
        f"In {each.text.strip()}, {laws.FAMILIES[laws.name_of(each.terms[1])].reading}." for each in unclear
    )
    if decision.verdict in HOLDS:
        return replace(decision, trusted=(*readings, *decision.trusted))
    if decision.verdict == "refuted" and unclear:
        others = (
            replace(each, terms=each.terms[::2]) if each in unclear else each for each in obligation.premises
        )
        if _decide(replace(obligation, premises=tuple(others)), decide).verdict != "refuted":
            reason = f"It fails on one reading, and perhaps not on the other. {' '.join(readings)}"
            return undecided(f'{reason} To settle it, say what the parameters are, as in "with rate b".')
    return decision


def _decide(obligation: Obligation, decide: Decide) -> Decision:
    try:
        setting = Setting(obligation, decide)
        decision = _by_its_kind(setting)
    except (OutOfReach, Diverges, InputError) as error:
        return out_of_reach(error)
    trusted = [MOMENTS_EXIST] * setting.means.has_unknowns + [SOLVABLE] * bool(setting.implicit)
    trusted += [FUBINI] * setting.means.is_iterated
    assumed = tuple(dict.fromkeys((*setting.assumed, *decision.assumed)))
    return replace(decision, assumed=assumed, trusted=tuple(trusted) if decision.verdict in HOLDS else ())


def _by_its_kind(setting: Setting) -> Decision:
    left, right = setting.obligation.left, setting.obligation.right
    for node in sympy.Tuple(left, right).atoms(sympy.Derivative, sympy.Limit):
        leaves = [leaf for leaf in node.args[0].atoms(AppliedUndef) if leaf.name in setting.space.names]
        if any(leaf.has(*variables(node)) for leaf in leaves) and setting.space.sources(node):
            raise OutOfReach("a path has no ordinary derivative, and its limits are not covered")
    if setting.obligation.relation == "sim":
        return distributed(setting, left, right)
    if setting.obligation.relation == "=" and has_differentials(left - right):
        return by_coefficients(setting, left, right)
    return compared(setting, left, setting.obligation.relation, right)

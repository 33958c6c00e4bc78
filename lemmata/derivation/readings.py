"""The readings on which a link that differs from the model is no slip."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import S

from lemmata.derivation.checks import Attempt, Check
from lemmata.derivation.claims import Claim
from lemmata.derivation.levels import Level
from lemmata.derivation.notation import names_in
from lemmata.derivation.steps import Step
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.notation import Differential, symbol


def other_reading(claim: Claim, check: Check, failed: Sequence[Attempt]) -> str | None:
    """Return the reason why it is no slip, if it holds in a case that the paper names, or as a habit has it."""
    problem, cues = claim.problem, claim.line.cues
    cases = [([meaning], f"It holds where {text}") for meaning, text in problem.cases[-6:]]
    cases += [
        ([meaning for meaning, _ in problem.cases[-6:]], "It holds in a case that is named before it")
    ] * (len(cases) > 1)
    if cues.special or cues.posed:
        absent = problem.letters - names_in(sympy.Tuple(check.left, check.right)) - problem.notation.processes
        cases += [
            ([Meaning(symbol(name), S.Zero)], f"It holds where {name} = 0")
            for name in sorted(absent - {"t", "T"})[:12]
        ]
    for meanings, reason in cases:
        for attempt in failed:
            with suppress(InputError, OutOfReach):
                if check.agrees_under(attempt, Resolver(meanings)):
                    return f"{reason}, and not in general."
    squares = {
        each: Differential(each.args[0].base) ** 2
        for each in check.left.atoms(Differential)
        if each.args[0].is_Pow
    }
    other = replace(
        check,
        left=check.left.xreplace(squares),
        step=Step("Ito differential", (Level.GIVEN, Level.POLICY)),
    )
    if squares and other.attempt("wrong").outcome == "agrees":
        return "It holds if the square is of the differential."
    return _priced(check)


def _priced(check: Check) -> str | None:
    """A price solves the backward equation under another measure, whose drift the paper need not print."""
    problem = check.problem
    if check.step.role != "pricing equation" or problem.stated is None:
        return None
    if problem.stated.is_priced:
        return "Its mean is under a measure whose dynamics may not be those that were found."
    neutral = {
        x: replace(each, value=replace(each.value, drift=problem.stated.discount * x))
        for x, each in problem.dynamics.items()
    }
    other = replace(check, problem=problem.like(dynamics=neutral))
    return (
        "It holds if the drift is the riskless rate." if other.attempt("sound").outcome == "agrees" else None
    )

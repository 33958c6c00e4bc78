"""Say what model was inferred, so that a wrong inference is easy to see."""

from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Expr

from lemmata.derivation.model import Model
from lemmata.derivation.notation import Notation, T, t
from lemmata.derivation.objectives import TARGET, Objective
from lemmata.derivation.outcomes import cite
from lemmata.findings.finding import Line as Shown
from lemmata.findings.result import Derivation
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Differential, Expectation, Variance, function, symbol

TITLE = "The model"
MOST_RANGES = 12
_SENSES = {1: "minimise", -1: "maximise", 0: "the mean"}


def summary(model: Model) -> tuple[Derivation, ...]:
    """Return the dynamics, the objectives and the ranges in the paper's order, if anything was held to them."""
    if not any(each.finding.using for each in model.outcomes):
        return ()
    notation, shown = model.notation, []
    used = {label for each in model.outcomes for label in each.finding.using}
    for role, value, line in model.stated:
        if role != "range" and (role != "objective" or line.label in used or value.aversion is not None):
            source = "in the text" if line.is_inline else cite(line.label)
            shown += [Shown(f"{text}, {source}", latex) for text, latex in _described(role, value, notation)]
    noises = sorted(
        {w for role, value, _ in model.stated if role == "dynamics" for w in value[1].value.shocks}, key=str
    )
    if noises:
        others = (
            ", independent but for the correlations above" if model.market.correlations else ", independent"
        )
        shown.append(
            Shown(
                "Brownian motions" + others if noises[1:] else "Brownian motion",
                ", ".join(map(write, noises)),
            )
        )
    if notation.controls:
        shown.append(Shown("controls", ", ".join(write(symbol(name)) for name in sorted(notation.controls))))
    if notation.aliases:
        pairs = (f"{write(symbol(letter))} = {write(x)}" for letter, x in notation.aliases.items())
        shown.append(Shown("states as arguments", ", ".join(pairs)))
    if ranges := [write(value) for role, value, _ in model.stated if role == "range"]:
        shown.append(Shown("ranges", ", ".join([*dict.fromkeys(ranges)][:MOST_RANGES])))
    return (Derivation(TITLE, tuple(dict.fromkeys(shown))),)


def _described(role: str, value: Any, notation: Notation) -> Iterator[tuple[str, str]]:
    if role == "dynamics":
        x, printed = value
        moves = (printed.as_printed or printed).value
        yield (
            "dynamics" + " (read as 1×1)" * printed.has_vectors,
            f"{write(Differential(x))} = {write(moves.differential(t))}",
        )
    elif role == "start value" and value[0].name in notation.states:
        yield "start", f"{write(function(value[0].name)(0))} = {write(value[1])}"
    elif role == "correlation":
        first, second = (write(Differential(w)) for w in sorted(value[0], key=str))
        yield "correlation", rf"{first} \, {second} = {write(value[1] * Differential(t))}"
    elif role == "objective":
        yield _SENSES[value.sense], _objective(value, notation)


def _objective(objective: Objective, notation: Notation) -> str:
    """The processes stand for their values at the horizon in the payoff, and at each time in the reward."""
    if objective.aversion is not None:
        wealth = notation.at(objective.payoff.xreplace({TARGET: 0}).base, T)
        return write(objective.aversion * Variance(wealth) - Expectation(wealth))
    s, total = symbol("s" if "s" not in notation.constants else "u"), notation.at(objective.payoff, T)
    if objective.running != 0:
        total += sympy.Integral(notation.at(objective.running, s), (s, t, objective.horizon))
    rate: Expr = objective.discount
    return write(Expectation(total)) + rf" \text{{, discounted at the rate }} {write(rate)}" * (rate != 0)

"""A whole problem from its LaTeX: the model, the objective, and what is assumed."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, Matrix, S, Symbol, Tuple, exp
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.latex.parser.model_letters import uses
from lemmata_symbolic.latex.parser.model_names import untimed
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.hjb import HJB
from lemmata_symbolic.models.printed.dynamics import Printed
from lemmata_symbolic.models.printed.heading import Heading, heading_of
from lemmata_symbolic.models.printed.objective import Objective, prepared
from lemmata_symbolic.models.printed.spelling import without_transposes
from lemmata_symbolic.models.regulator import MatrixProblem, Weights
from lemmata_symbolic.models.sde import SDE
from lemmata_symbolic.notation import Expectation, function, symbol

CUSTOMARY_CONTROLS = ("u", "y", "pi", "c")


def read_stated(
    model: Sequence[str],
    objective: str,
    assume: Sequence[Any] = (),
    controls: Sequence[str] = (),
    *,
    sense: int = 0,
    commits: bool | None = None,
    reserved: Collection[str] = (),
) -> tuple[HJB, Printed]:
    """Return the problem, and its model as printed.

    `controls` and `sense` stand in for a supremum that the objective lacks. A variance is that of time 0, so
    that the choice `commits`, unless it is conditional on the present.
    """
    if (scalar := without_transposes(objective)) is not None:
        return _in_matrices(model, scalar, assume, controls, sense, reserved)
    heading = heading_of(objective)
    body, ends = prepared(heading.body)
    texts = [*model, *heading.bounds, *(each for each in assume if isinstance(each, str))]
    named = [name for name in heading.controls if not name.startswith("tau")]
    needs_controls = bool(heading.levels or sense) or _has_a_choice(heading)
    is_stopped = len(named) < len(heading.controls)
    guessed = [*controls] or (
        [] if named or is_stopped or not needs_controls else _guessed(texts, ends, body)
    )
    printed = Printed(texts, controls=[*named, *guessed], ends=ends)
    pushes = [*printed.parts()["moves"].pushes]
    levels = heading.levels or [(sense or _sense_of(body) if guessed else 0, [])]
    outer = levels[0][0]

    def chosen(wanted: int) -> tuple[Symbol, ...]:
        names = (name for each, names in levels if each == wanted for name in names)
        return tuple(u for name in names if name in named and (u := symbol(name)) not in pushes)

    if [each for each, _ in levels] != sorted((each for each, _ in levels), key=lambda each: each != outer):
        raise ControlError("one supremum may stand before one infimum, or one infimum before one supremum")
    own = (*chosen(outer), *(symbol(name) for name in guessed if name not in named))
    start = Criterion(outer, S.Zero, S.Zero, own, against=chosen(-outer) if outer else (), stops=is_stopped)
    reader = Objective(printed, heading.name or "V", pushes)
    criterion = reader.read(body, start)
    criterion = replace(
        criterion, ends={printed.own(x): printed.own(v) for x, v in printed.facts.ends.items()}
    )
    if criterion.variance != 0:
        criterion = replace(criterion, commits=not reader.is_conditional if commits is None else commits)
    needed = Tuple(*criterion.parts, *criterion.ends).free_symbols
    sde = SDE.of(printed.parts(None if criterion.has_boundary else needed))
    i, whole = symbol("i"), Tuple(*sde.parts)
    if not outer and not whole.has(i) and any(each.has(i) for each in criterion.payoff.atoms(exp)):
        criterion = replace(criterion, unit=i)
    stated = _about(
        sde, criterion, [*printed.conditions, *(each for each in assume if not isinstance(each, str))]
    )
    name = heading.name or "V"
    is_taken = any(
        each.name == name for each in Tuple(*sde.parts, criterion.payoff).atoms(Symbol, AppliedUndef)
    )
    problem = HJB(sde, criterion, "J" if is_taken else name, stated, reserved)
    problem.spare = [each for each in printed.conditions if each not in stated]
    return problem, printed


def _in_matrices(
    model: Sequence[str],
    objective: str,
    assume: Sequence[Any],
    controls: Sequence[str],
    sense: int,
    reserved: Collection[str],
) -> tuple[HJB, Printed]:
    """Read a linear-quadratic problem as if it were 1×1, and give it its shapes back."""
    scalar = [each for each in assume if not (isinstance(each, str) and re.search(r"\\succ|\\times", each))]
    texts = [each for each in model if not re.search(r"\\succ|\\times", each)]
    problem, printed = read_stated(texts, objective, scalar, controls, sense=sense, reserved=reserved)
    weights = Weights.of(problem)
    matrices = {name: Matrix([[*row] for row in each.args]) for name, each in printed.facts.matrices.items()}
    if all(letter is None or letter.name in matrices for _, letter in weights.parts.values()):
        return weights.entry_by_entry(matrices), printed
    stated = problem.context.without(
        [letter for _, letter in weights.parts.values() if letter]
    ).domain.conditions
    return MatrixProblem(problem.sde, problem.criterion, problem.name, stated, reserved), printed


def _has_a_choice(heading: Heading) -> bool:
    """A variance, or a value that stands in its own integral, is there to be optimised."""
    is_recursive = heading.name is not None and any(
        use.name.stem == heading.name for use in uses(heading.body)
    )
    return is_recursive or bool(re.search(r"Var|\\mathbb\s*\{V\}", heading.body))


def _sense_of(body: str) -> int:
    """A variance that is added is made least. Anything else with no aim stated is a utility."""
    before = re.split(r"Var|\\mathbb\s*\{V\}", body)
    return 1 if len(before) > 1 and "-" not in before[0] else -1


def _guessed(texts: Sequence[str], ends: Collection[str], body: str) -> list[str]:
    """Return the letters of the dynamics that have a time and no equation, or else the customary ones."""
    printed = Printed(texts, ends=ends)
    parts = printed.parts()
    whole = Tuple(
        *parts["drift"].values(),
        *(e for row in parts["diffusion"].values() for e in row),
        *parts["moves"].parts,
    )
    timed = {each.name for each in whole.atoms(AppliedUndef) if each.args == (printed.time,)}
    plain = {each.name for each in whole.free_symbols - {*printed.states}}
    customary = [name for name in CUSTOMARY_CONTROLS if name in timed]
    rewarded = {untimed(use.name, "ts")[0].plain() for use in uses(body)}
    customary = (
        customary
        or sorted(timed)
        or [name for name in CUSTOMARY_CONTROLS if name in plain and (name != "c" or name in rewarded)]
    )
    if not customary:
        raise ControlError("the objective does not say what is chosen: name the controls, as in \\sup_{y}")
    return customary


def _about(sde: SDE, criterion: Criterion, conditions: Sequence[Basic]) -> list[Basic]:
    """Keep the conditions that are about the model. One on a name that is yet to be derived says nothing of it."""
    regimes, whole = sde.moves.regimes, Tuple(*sde.parts, *criterion.parts)
    known = {each.name for each in whole.atoms(Symbol, AppliedUndef)}
    for m in regimes.labels if regimes else ():
        assert regimes is not None
        known |= {each.name for each in regimes.at(whole, m).free_symbols}
    ends = {x.name for x in sde.states}
    for each in conditions:
        if any(call.name in ends and call.args != (0,) for call in each.atoms(AppliedUndef)) or each.has(
            Expectation
        ):
            raise ControlError(f"{each} constrains the path, and only the controls may be constrained")
    kept = [each for each in conditions if {name.name for name in each.atoms(Symbol, AppliedUndef)} <= known]
    Context().assuming(kept, [whole])
    return [each for each in kept if not (regimes and each.has(regimes.index))]


def read_ansatz(latex: str, problem: HJB) -> Expr:
    """Read a form of the value function, with or without V(t, x) = before it."""
    own = {each.name: each for part in problem.parts for each in part.free_symbols}
    time, body = problem.sde.time, heading_of(latex).body
    calls = {
        use.name.plain(): function(use.name.plain())
        for use in uses(body)
        if [time.name] == [item.text for part in use.arguments for item in part]
    }
    return read_expression(
        body, Scope(own, {name: each(time) for name, each in calls.items() if name not in own})
    ).expr

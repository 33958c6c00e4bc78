"""`lemmata.pose` and `lemmata.derive`: from the statement of a model to its worked solution."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from sympy import Expr

from lemmata.api.time_limit import time_limit
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.hjb import HJB
from lemmata_symbolic.models.inputs import several
from lemmata_symbolic.models.printed.problem import read_ansatz, read_stated

SECONDS = 30

Model = str | Sequence[str] | PathLike[str]


def names_in(controls: str) -> list[str]:
    if not isinstance(controls, str):
        raise InputError(f'controls takes names with spaces between them, such as "y c", not {controls!r}')
    return [plain_name(name) for name in controls.replace(",", " ").split()]


def pose(model: Model, objective: str | None = None, *, assume: Any = (), controls: str = "") -> HJB:
    r"""Read a problem from LaTeX: its dynamics, with what is said of their noises, and its objective.

    With no objective, `model` is the path of a document that states both. `controls` names those that no
    supremum or infimum does, with spaces between them.

    >>> pose(r"dx = u dt + dW", r"\inf_u E[x_T^2 + \int_t^T u^2 ds]").control
    {u: -Derivative(V(t, x), x)/2}
    """
    names = names_in(controls)
    if objective is None:
        from lemmata.derivation.solved.statement import stated_in

        if not isinstance(model, str | PathLike) or "=" in str(model):
            raise InputError(
                "give the objective after the model, or else the path of a document that states both"
            )
        return stated_in(model, several(assume), names)[0].problem
    formulas = several(model)
    if not all(isinstance(each, str) for each in (*formulas, objective)):
        raise InputError(
            "the model and the objective are LaTeX. For an SDE in SymPy, use minimize or maximize"
        )
    return read_stated(formulas, objective, several(assume), names)[0]


def derive(
    model: Model | HJB,
    objective: str | None = None,
    *,
    assume: Any = (),
    controls: str = "",
    ansatz: str | Expr | None = None,
    timeout: float | None = SECONDS,
) -> Answer:
    r"""Solve the problem that `pose` reads, or one that is posed already, and prove the solution by substitution.

    With no `ansatz`, the usual forms are tried. A step that cannot be taken raises `ControlError`, and one that
    takes over `timeout` seconds raises `OutOfReach`: both name the step.

    >>> merton = derive(r"dw = w (r + y m) dt + w y \sigma dW", r"\sup_y E[\ln w_T]", assume="w > 0")
    >>> merton.policy
    {y: m/sigma**2}
    """
    seconds, problem = time_limit(timeout), model if isinstance(model, HJB) else None
    if problem is not None and (objective is not None or controls or several(assume)):
        raise InputError("a posed problem has its objective, controls and assumptions in it: give none again")
    try:
        with deadline(seconds):
            problem = problem or pose(model, objective, assume=assume, controls=controls)  # type: ignore[arg-type]
            answer = problem.solve(read_ansatz(ansatz, problem) if isinstance(ansatz, str) else ansatz)
    except Overdue:
        step = problem.step if problem else "reading the model"
        raise OutOfReach(
            f"the derivation was stopped at the time limit of {seconds:g} s, while {step}"
        ) from None
    if answer.loose:
        raise ControlError(
            f"the constraint {answer.loose[0]} binds in some states and not in others, so no ansatz closes: pose"
            " the problem, and solve it on a grid with solve_hjb"
        )
    return answer

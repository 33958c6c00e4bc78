"""Problems in one state that end, or are acted on, at a boundary: exits, optimal stopping and barriers."""

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.boundaries.free import Boundary
from lemmata_symbolic.models.boundaries.steered import steered_exit
from lemmata_symbolic.models.problem import Problem


def solve(problem: Problem) -> Answer:
    sde, own = problem.sde, problem.criterion
    if len(sde.states) > 1 or sde.moves.regimes or sde.moves.is_discrete or sde.moves.jumps:
        raise ControlError(
            "a boundary is derived for one state that diffuses, with no jumps, regimes or discrete time"
        )
    if not problem.controls:
        return Boundary(problem)
    if own.stops or own.pushes:
        raise ControlError(
            f"a free boundary is derived with no other control, and here there is {problem.controls[0]}"
        )
    return steered_exit(problem)

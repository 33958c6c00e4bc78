"""Choose among a formula's equal forms, by their cost and by how often their error bound fails."""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
import sympy
from sympy import Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.arrays import Doubles
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.functions import Best
from lemmata_numeric.kernels.graphs.bounds import Bounds, Mode
from lemmata_numeric.kernels.graphs.elementary import with_own_functions
from lemmata_numeric.kernels.graphs.lowering import lower
from lemmata_numeric.kernels.graphs.node import Node, constant, every, in_order, node, rebuilt
from lemmata_numeric.kernels.graphs.running import in_numpy
from lemmata_numeric.kernels.graphs.sharing import with_shared_exponentials
from lemmata_numeric.kernels.sampling import sample

SAMPLE = 512
MOST_TRIALS = 40
# What it costs to redo a rejected point, in evaluations of the form.
REDOING = 15
_COSTS = {"const": 0, "arg": 1, "neg": 0.3, "div": 5, "sqrt": 8, "abs": 0.5, "and": 0.5, "select": 1.5}
_CHEAP = {"add", "sub", "mul", "fma", "lt", "le", "equal", "or", "not", "true", "power_of_two"}

Choice = Mapping[Expr, int]


class Forms:
    """Each form is a program for the same formula."""

    def __init__(self, stable: Expr, conditions: Conditions) -> None:
        self.stable, self.conditions = stable, conditions

    @cached_property
    def fast(self) -> Node:
        """The quickest form at ordinary points, fallbacks included."""
        points = sample(self.conditions, SAMPLE)
        return self._search(lambda best: 0, points, REDOING, share=True)

    @cached_property
    def regular(self) -> Node:
        """The form that fails least at and near zeros of the arguments and ends of the domain."""
        points = sample(self.conditions, SAMPLE, ends=True)
        return self._search(lambda best: len(best.args) - 1, points, 10 * REDOING, share=False)

    @cached_property
    def complete(self) -> Node:
        """The program that computes every form of each part, and keeps the one with the least error."""
        return lower(self.stable, self.conditions.args)

    def _search(
        self, start: Callable[[Expr], int], points: list[Doubles], redoing: float, share: bool
    ) -> Node:
        """Change one choice at a time, from the outside in, and keep each change that helps."""
        scores: dict[Node, float] = {}

        def trial(choice: Choice) -> tuple[float, Node, list[Expr]]:
            met: list[Expr] = []
            program = lower(chosen(self.stable, lambda best: choice.get(best, start(best)), met), args)
            program = with_shared_exponentials(program) if share else program
            if met and program not in scores:
                scores[program] = self._score(program, points, redoing)
            return scores.get(program, 0), program, met

        args, choice = self.conditions.args, dict[Expr, int]()
        score, program, met = trial(choice)
        while len(scores) < MOST_TRIALS and (open_ := [best for best in met if best not in choice]):
            best = open_[0]
            choice[best] = start(best)
            for index in set(range(len(best.args))) - {start(best)}:
                if (other := trial({**choice, best: index}))[0] < score:
                    (score, program, met), choice[best] = other, index
        return program

    def _score(self, program: Node, points: list[Doubles], redoing: float) -> float:
        bounds = Bounds(Mode.FLAGGED, self.conditions.nonnegative)
        try:
            result = bounds(rebuilt(program, _without_integral))
            accepted = bounds.accurate(result) & every(bounds.guards)
        except OutOfReach:
            return np.inf
        failing = 1 - float(np.mean(in_numpy(accepted)(points)[0])) if points and len(points[0]) else 0
        parts = in_order(with_own_functions(accepted))
        return sum(_COSTS.get(part.op, 1 if part.op in _CHEAP else 3) for part in parts) * (
            1 + redoing * failing
        )


def chosen(expr: Expr, pick: Callable[[Expr], int], met: list[Expr]) -> Expr:
    """Replace each `Best` outside integrals by the form that `pick` gives, and note it in `met`."""
    known: dict[Expr, Expr] = {}

    def walk(part: Expr) -> Expr:
        if part not in known:
            if isinstance(part, Best):
                met.append(part)
                known[part] = walk(part.args[pick(part)])
            elif part.is_Atom or isinstance(part, sympy.Integral):
                known[part] = part
            else:
                inner = tuple(map(walk, part.args))
                known[part] = part if inner == part.args else part.func(*inner)
        return known[part]

    return walk(expr)


def _without_integral(part: Node) -> Node:
    """Stand a number in for an integral, whose value hardly bears on the choice of the form around it."""
    return node("measured", constant(1.7), constant(1e-15)) if part.op == "integral" else part

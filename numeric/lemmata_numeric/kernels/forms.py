"""Choose among a formula's equal forms, by their cost and by how often their error bound fails."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial, reduce
from typing import Any

import numpy as np
from sympy import Expr

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.kernels.arrays import Doubles
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.functions import Best, Expm1, Given, Log1p, Phi, Within
from lemmata_numeric.kernels.graphs.bounds import Bounds
from lemmata_numeric.kernels.graphs.elementary import with_own_functions
from lemmata_numeric.kernels.graphs.exponentials import with_shared_exponentials
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.node import (
    BINDERS,
    Node,
    constant,
    every,
    in_order,
    node,
    outputs_of,
    rebuilt,
)
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.rounding import Mode
from lemmata_numeric.kernels.graphs.scaled import scaled
from lemmata_numeric.kernels.graphs.translation import BOUND, lower
from lemmata_numeric.kernels.samples import sample
from lemmata_numeric.kernels.stages import bits_for

SAMPLE = 512
MOST_TRIALS = 40
USUAL_SIZES, USUAL_EXPONENTS = (0.01, 30.0), (0.2, 20.0)
# What it costs to redo a rejected point, in evaluations of the form.
REDOING = 15
_COSTS = {"const": 0, "arg": 1, "neg": 0.3, "div": 5, "sqrt": 8, "abs": 0.5, "and": 0.5, "select": 1.5}
_CHEAP = {
    "add",
    "sub",
    "mul",
    "fma",
    "lt",
    "le",
    "equal",
    "or",
    "not",
    "true",
    "power_of_two",
    "product_error",
    "odd",
}

Choice = Mapping[Expr, int]


class Forms:
    """Each form is a program for the same formula, or for the same tuple of them."""

    def __init__(self, stable: Callable[[], Any], conditions: Conditions, rtol: float) -> None:
        self._stable, self.conditions, self.rtol = stable, conditions, rtol

    @cached_property
    def stable(self) -> Any:
        return self._stable()

    @cached_property
    def fast(self) -> Node:
        """The quickest form at ordinary points, fallbacks included."""
        return self._search(_first, self._ordinary(), REDOING, share=True)[1]

    @cached_property
    def second(self) -> Node:
        """The form that does best where the fast one fails, above all at zeros and at ends of the domain."""
        samples = [sample(self.conditions, 2 * SAMPLE, ends=True), self._ordinary()]
        points = [np.concatenate(column) for column in zip(*samples, strict=True)]
        if not self.stable.has(Best) or not (failing := ~self._accepted(self.fast, points)[1]).any():
            return self.fast
        points = [column[failing] for column in points]
        found = [self._search(start, points, 10 * REDOING, share=False) for start in (_last, _first)]
        program = min(found, key=lambda pair: pair[0])[1]
        return self.fast if with_shared_exponentials(program) is self.fast else program

    @cached_property
    def complete(self) -> Node:
        """The program that computes every form of each part, and keeps the one with the least error."""
        return lower(self.stable, self.conditions.args)

    @cached_property
    def first(self) -> Node:
        """The form that is nearest to what was written."""
        return lower(chosen(self.stable, _first, []), self.conditions.args)

    @cached_property
    def far(self) -> Node | None:
        """The forms that keep the scale of each exponential apart, if there is any."""
        last = lower(chosen(self.stable, _plainest, []), self.conditions.args)
        found = [
            program for program, exponents in map(scaled, dict.fromkeys([self.first, last])) if exponents
        ]
        return reduce(partial(node, "best"), found) if found else None

    def _ordinary(self) -> list[Doubles]:
        """Nothing is known of the arguments' scales, but a model's exponents are seldom far from 1."""
        points = sample(self.conditions, 4 * SAMPLE, USUAL_SIZES)
        program = with_shared_exponentials(self.first)
        exponents = [part.inputs[0] for part in in_order(program) if part.op in ("exp", "expm1", "phi")]
        exponents += [part.inputs[0] * part.inputs[0] for part in in_order(program) if part.op == "erfc"]
        if points and exponents:
            values = in_numpy(*(in_doubles(rebuilt(x, _as_number)) for x in exponents))(points)
            largest = np.max([np.broadcast_to(abs(value), len(points[0])) for value in values], axis=0)
            usual = (largest > USUAL_EXPONENTS[0]) & (largest < USUAL_EXPONENTS[1])
            points = [column[usual] for column in points] if usual.sum() >= SAMPLE // 4 else points
        return [column[:SAMPLE] for column in points]

    def _search(
        self, start: Callable[[Expr], int], points: list[Doubles], redoing: float, share: bool
    ) -> tuple[float, Node]:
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
        most = MOST_TRIALS * min(len(outputs_of(program)), 3)
        while len(scores) < most and (open_ := [best for best in met if best not in choice]):
            best = open_[0]
            choice[best] = start(best)
            for index in set(range(len(best.args))) - {start(best)}:
                if (other := trial({**choice, best: index}))[0] < score:
                    (score, program, met), choice[best] = other, index
        return score, program

    def _score(self, program: Node, points: list[Doubles], redoing: float) -> float:
        condition, accepted = self._accepted(program, points)
        parts = in_order(with_own_functions(condition))
        cost = sum(_COSTS.get(part.op, 1 if part.op in _CHEAP else 3) for part in parts)
        return cost * (1 + redoing * (1 - float(accepted.mean()) if accepted.size else 0))

    def _accepted(self, program: Node, points: list[Doubles]) -> tuple[Node, np.ndarray]:
        """Return the program's test of its own accuracy, and where the points pass it."""
        bounds = Bounds(Mode.FLAGGED, self.conditions.ranges(self.rtol), bits_for(self.rtol))
        try:
            condition = every(
                bounds.vouched(each, self.rtol) for each in outputs_of(rebuilt(program, _as_measured))
            )
        except OutOfReach:
            condition = ~node("true")
        return condition, np.broadcast_to(in_numpy(condition)(points)[0], len(points[0]) if points else 0)


def _first(best: Expr) -> int:
    return 0


def _last(best: Expr) -> int:
    """The rewrites put last the form that is regular at a removable singularity."""
    return len(best.args) - 1


@lru_cache(maxsize=4096)
def _plainest(best: Expr) -> int:
    """Return the last form that has its exponentials as they are, which suits large exponents."""
    plain = (
        k
        for k, form in enumerate(best.args)
        if not chosen(form, _plainest, []).has(Phi, Given, Within, Expm1, Log1p)
    )
    return max(plain, default=0)


def chosen(expr: Expr, pick: Callable[[Expr], int], met: list[Expr]) -> Expr:
    """Replace each `Best` outside integrals by the form that `pick` gives, and note it in `met`."""
    known: dict[Expr, Expr] = {}

    def walk(part: Expr) -> Expr:
        if part not in known:
            if isinstance(part, Best):
                met.append(part)
                known[part] = walk(part.args[pick(part)])
            elif part.is_Atom or isinstance(part, BOUND):
                known[part] = part
            else:
                inner = tuple(map(walk, part.args))
                known[part] = part if inner == part.args else part.func(*inner)
        return known[part]

    return walk(expr)


def _as_number(part: Node) -> Node:
    return constant(1.7) if part.op in BINDERS else part


def _as_measured(part: Node) -> Node:
    """Stand a number in for an integral, whose value hardly bears on the choice of the form around it."""
    return node("measured", constant(1.7), constant(1e-15)) if part.op in BINDERS else part

"""Take in the objectives that a paper states. Each starts a problem."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Derivative, Expr
from sympy.core.function import AppliedUndef

from lemmata.derivation.lines import Line
from lemmata.derivation.model import Model
from lemmata.derivation.notation import T
from lemmata.derivation.objectives import Objective, objective_of
from lemmata.inference.cues import sense_of
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.reader import PartialChain
from lemmata_symbolic.notation import Infimum, Supremum, Variance, symbol

MEAN = re.compile(r"(?<![A-Za-z])E(?![a-z]).*(?:\\int|\(T\)|_\{?T)")


class Criteria:
    def __init__(self, model: Model) -> None:
        self.model, self.notation = model, model.notation
        self._criteria: dict[str, Objective] = {}  # the means that have a name, such as J(t, x; u)

    def take(self, line: Line, chain: PartialChain) -> bool:
        """Take in a chain, if it states an objective."""
        model, sides = self.model, [side.expr for side in chain.sides if isinstance(side, Side)]
        if not sides or not model.dynamics or line.stated == "claim" or set(chain.relations) - {"=", ":="}:
            return False
        words = " ".join(re.findall(r"\\(?:text|mbox|mathrm|operatorname)\w*\s*\{([^{}]*)\}", line.latex)[:1])
        head = (
            sides[0]
            if len(sides) > 1 and isinstance(sides[0], AppliedUndef) and not form_of(sides[0])
            else None
        )
        is_alone = len(sides) == 1 or (
            len(sides) == 2 and head is not None and head.name not in self.notation.processes
        )
        sense = sense_of(words) or line.sense * is_alone
        if (line.is_inline and not (MEAN.search(line.latex) or "Var" in line.latex)) or _is_of_an_optimum(
            chain
        ):
            return False
        for side in sides:
            objective = self._named(side) or objective_of(side, self.notation, sense)
            is_price = head is not None and len(head.args) > 1 - (
                objective is not None and objective.horizon != T
            )
            if objective is None or not (objective.sense or is_price):
                continue
            value = None
            if head is not None:
                self._criteria[head.name] = objective
                is_mean = isinstance(side, Infimum | Supremum) or not any(
                    x.name in self.notation.steered for x in model.dynamics
                )
                with suppress(InputError, OutOfReach):
                    value = (
                        self.notation.resolve(head, map(symbol, self.notation.derived)) if is_mean else None
                    )
            moving = self.notation.moving
            names = {str(x) for x in value.args} if isinstance(value, AppliedUndef) else set()
            value = value if names & moving and names <= {*moving, "t"} else None
            if objective.aversion is not None:
                model.aversion, value = self.notation.resolve(objective.aversion), None
            if (
                objective.sense
                and value is None
                and head is None
                and model.objective
                and not model.problem.labels
            ):
                value = model.objective[2] if model.objective[0].parts == objective.parts else None
            model.objective = objective, line, value
            self.notation.remember(*objective.parts)
            model.pose(line.display)
            model.steer_by({u.name for u in objective.controls}, line.display)
            model.given(line, line.latex, "objective", "objective", objective)
            return True
        is_posed = sense or any(isinstance(side, Infimum | Supremum) for side in sides)
        is_recursion = any(call.name in model.problem.names for call in sides[-1].atoms(AppliedUndef))
        is_pair = any(side.has(Variance) and form_of(side) for side in sides)  # of the mean and the variance
        if (
            is_posed
            and not (line.is_inline or is_pair or is_recursion)
            and MEAN.search(line.latex)
            and not sympy.Tuple(*sides).has(Derivative)
        ):
            model.objective = None  # it is another problem, of which nothing is known
            model.pose(line.display)
            return True
        return False

    def _named(self, side: Expr) -> Objective | None:
        """Return the objective of inf J(t, x; u), where J is a mean that was defined before."""
        if (
            not isinstance(side, Infimum | Supremum)
            or getattr(side.args[0], "name", "") not in self._criteria
        ):
            return None
        sense = 1 if isinstance(side, Infimum) else -1
        return replace(self._criteria[side.args[0].name], sense=sense, controls=side.args[1:])


def _is_of_an_optimum(chain: PartialChain) -> bool:
    nodes = (node for side in chain.sides if isinstance(side, Side) for node in side.tree.walk())
    return any(node.kind == "process" and node.value[1] for node in nodes)

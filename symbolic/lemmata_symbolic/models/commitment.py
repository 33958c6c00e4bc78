"""Mean-variance with commitment, through the quadratic problem that it is embedded in (Zhou and Li, Li and Ng)."""

from collections.abc import Iterable
from dataclasses import replace

from sympy import Gt, S, Symbol

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.criterion import Criterion
from lemmata_symbolic.models.groups import Namer, in_order
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.record import Line
from lemmata_symbolic.models.solved import defined
from lemmata_symbolic.models.trust import EMBEDDING, rely_on
from lemmata_symbolic.models.unknowns import applied, value_at
from lemmata_symbolic.notation import symbol


def _sign(criterion: Criterion) -> int:
    """The target is one for X, also where −X is made least."""
    return -1 if criterion.payoff.could_extract_minus_sign() else 1


def embedded(criterion: Criterion, target: Symbol) -> Criterion:
    return replace(
        criterion,
        sense=1,
        payoff=(_sign(criterion) * criterion.payoff - target) ** 2,
        variance=S.Zero,
        commits=False,
    )


class Committed(Answer):
    """The greatest E − a·Var from time 0 has the least E(X − G)², at the target G = E(X) + 1/(2a).

    By the envelope theorem that least value has the slope 2(G − E(X)) in G, which must then be 1/a.
    """

    def __init__(self, problem: Problem, quadratic: Answer, target: Symbol) -> None:
        self.problem, self._quadratic, self.family = problem, quadratic, quadratic.family
        sde, context, own = problem.sde, problem.context, problem.criterion
        if quadratic.unsolved or sde.moves.regimes:
            raise ControlError(
                "the target of a mean-variance problem is found only from a closed form, with no regimes"
            )
        namer = Namer({*quadratic.problem.taken, *(each.name for each in quadratic.where)})
        self.starts = {
            x: symbol(f"{x.name}_0" if "_" not in x.name else namer((x.name,))) for x in sde.states
        }
        aversion = -own.variance
        least = value_at(quadratic.value, sde.time, S.Zero).xreplace(self.starts)
        gap = _sign(own) * least.diff(target) - 1 / aversion
        slope = context.cancel(gap.diff(target))
        if slope.has(target) or context.is_zero(slope):
            raise ControlError(
                f"the least value of the quadratic problem does not determine its target {target}"
            )
        level = context.compact(-gap.xreplace({target: S.Zero}) / slope)
        best = context.compact(
            (_sign(own) * target - 1 / (4 * aversion) - aversion * least).xreplace({target: level})
        )
        self._own = {target: level}
        self._names = in_order(dict([*self._own.items(), *quadratic._names.items()]))
        self._worths = dict.fromkeys(problem.worths, best)
        self._rules, self._limits, self.excluded = quadratic._rules, quadratic._limits, quadratic.excluded
        self.loose = quadratic.loose
        signs = context.unproved([-own.sense * aversion])
        self._needs = (*quadratic._needs, *(Gt(each, 0, evaluate=False) for each in signs))
        self.policy = {u: applied(rule, self._own) for u, rule in quadratic.policy.items()}
        self.trusted = (*quadratic.trusted, *rely_on(EMBEDDING))

    def lines(self) -> Iterable[Line]:
        yield "The optimum also has the least mean square distance from a target, which is found last", None
        yield from self._quadratic.lines()
        yield from defined("The target that gives the mean-variance optimum from the start", self._own)

"""The signs that make a solution of the HJB equation the optimum: proved, proved false, or left as conditions."""

from collections.abc import Iterable, Mapping

from sympy import Basic, Expr, Ge, Gt, Le, Lt, Ne, S, Tuple

from lemmata_symbolic.algebra.signs import Sign
from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.ansatz import cancelled_where_defined
from lemmata_symbolic.models.closed_forms import ClosedForms
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.fit import Fit, powered_controls
from lemmata_symbolic.models.monomials import monomials, written
from lemmata_symbolic.models.optimum import unsigned_part
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.unknowns import applied, jets, marks_for, substitute

LONGEST_SEARCHED = 70


class Signs:
    """`needs` make it the optimum, and `limits` make the closed forms hold. Neither was proved.

    `loose` are the constraints that the policy may break in some states. `table` writes out every name.
    """

    def __init__(self, problem: Problem, fit: Fit, closed: ClosedForms, table: Mapping[Expr, Expr]) -> None:
        self.problem, self.fit, self.closed, self.table = problem, fit, closed, table
        solution, unit = closed.solution, problem.criterion.unit
        own = [*solution.positive, *solution.lasting, *closed.stable]
        self.kept = [] if fit.is_classical and not problem.constraints else self._kept_positive()
        self.region = closed.context.also_positive([*own, *self.kept])
        complex_ = [name for name, meaning in table.items() if unit and meaning.has(unit)]
        limits = [each for each in solution.positive if not (unit and each.has(unit, *complex_))]
        self.limits = tuple(self._unproved(limits, closed.context))
        needed = self._unproved(closed.stable, closed.context)
        for each in () if unit else _for_each_value([*fit.trial.scales, *fit.positive], problem):
            needed += self._unproved([each], self.region.also_positive(needed))
        open_ = self._curvatures()
        self.is_convex = not open_
        self.loose: list[Basic] = []
        signs = (Gt(each, 0, evaluate=False) for each in dict.fromkeys([*needed, *open_]))
        self.needs = (*signs, *self._constraints())
        divisors = (closed.context.cancel(each) for each in solution.excluded)
        self.excluded = tuple(each for each in divisors if self._sign(each, self.region) not in ("+", "-"))

    def _full(self, expr: Expr) -> Expr:
        return applied(expr, self.table)

    def _sign(self, expr: Expr, context: Context) -> Sign:
        """Try it as it stands, with the unknowns put in, and with all names written out."""
        problem, full = self.problem, self._full(expr)
        if self.fit.is_classical:
            return context.sign(applied(expr, self.closed.values)) or context.sign(full)
        region = Region(context, (), (), problem.sde.moves.shocks)
        for form in dict.fromkeys([expr, applied(expr, self.closed.values), full]):
            if (found := region.sign(form)) in ("+", "-", "0"):
                return found
        is_constant = not full.has(problem.sde.time, *problem.sde.states, *self.fit.optimum.implicit)
        return context.sign(full, thorough=True) if is_constant and size(full) <= LONGEST_SEARCHED else None

    def _unproved(self, exprs: Iterable[Expr], context: Context) -> list[Expr]:
        signs = {each: self._sign(each, context) for each in dict.fromkeys(exprs)}
        if false := [
            each for each, sign in signs.items() if sign in ("-", "0") and not self.fit.is_classical
        ]:
            raise ControlError(
                f"the solution needs {self._full(false[0])} > 0, which the assumptions rule out"
            )
        return [each for each, sign in signs.items() if sign != "+"]

    def _kept_positive(self) -> list[Expr]:
        """Return the unknowns that cannot reach zero, as the horizon recedes, because nothing pulls them through it.

        Each term of such a slope either has the unknown as a factor, or pushes it up. One that starts at zero
        must be pushed.
        """
        problem, closed, is_discrete = self.problem, self.closed, self.problem.sde.moves.is_discrete
        marks = marks_for(y for y in closed.slopes if len(y.args) == 1)
        starts = {y: closed.context.sign(self.fit.ends[y]) for y in marks}
        kept = [y for y in marks if starts[y] in ("+", "0+", "0")]

        def holds(y: Expr) -> bool:
            region = Region(
                closed.context.also_positive([*(marks[each] for each in kept), *self.fit.positive]), ()
            )
            step = applied(closed.slopes[y], marks) * (1 if is_discrete else -1)
            terms = monomials(step, [*marks.values()], region.context)
            own = {key: dict(key).get(marks[y], S.Zero) for key in terms}
            signs = [
                region.sign(weight * written(key))
                for key, weight in terms.items()
                if is_discrete or not (own[key].is_number and own[key] >= 1)
            ]
            is_pushed = "+" in signs or (starts[y] == "+" and not is_discrete)
            return is_pushed and all(sign in ("+", "0+") for sign in signs)

        while lost := [y for y in kept if not holds(y)]:
            kept = [y for y in kept if y not in lost]
        t = problem.sde.time
        return [*kept, *(y.xreplace({t: t + 1}) for y in kept if is_discrete)]

    def _curvatures(self) -> list[Expr]:
        fit, problem, values = self.fit, self.problem, self.closed.values
        positive = [*fit.positive, *fit.trial.scales, *self.kept, *powered_controls(problem)]
        curvatures = fit.optimum.curvatures
        if fit.is_classical:
            closed = {part: substitute(part, values) for m in curvatures for part in jets(m, values)}
            signs = [unsigned_part(each, closed, positive, self.region) for each in curvatures]
        else:
            region = Region(
                self.region.also_positive(positive[: len(positive) - len(powered_controls(problem))]),
                (),
                (),
                problem.sde.moves.shocks,
            )
            signs = [self._rest_of(each, region) for each in curvatures]
        for curvature, sign in zip(curvatures, signs, strict=True):
            if sign.is_number and sign <= 0:
                kind = (
                    "saddle point"
                    if problem.criterion.against
                    else "minimum"
                    if problem.sense == 1
                    else "maximum"
                )
                raise ControlError(
                    f"the stationary point is no {kind}: the second-order condition {curvature} > 0 fails"
                )
        return [sign for sign in signs if not sign.is_number]

    def _rest_of(self, curvature: Expr, region: Region) -> Expr:
        if sign := region.sign(curvature):
            return {"+": S.One, "0+": S.One, "0": S.Zero}.get(sign, S.NegativeOne)
        product = region.context.cancel(curvature)
        table = {
            part: self._full(part)
            for part in Tuple(product).atoms(
                *{y.func for y in self.table if y.args}, type(self.problem.sde.time)
            )
        }
        return unsigned_part(product, table, (), region.context)

    def _constraints(self) -> list[Basic]:
        """The stationary point is the optimum only if it meets what is assumed of the controls."""
        problem, fit = self.problem, self.fit
        unsettled: list[Basic] = []
        guards = [each for each in fit.positive if not each.has(*problem.controls)]
        region = self.region.without(problem.controls).also_positive(
            [*guards, *fit.optimum.known, *fit.trial.scales]
        )
        for constraint in problem.constraints:
            if constraint in fit.optimum.bounded:
                continue
            if not isinstance(constraint, Gt | Ge | Lt | Le | Ne):
                raise ControlError(f"the first-order conditions cannot respect the constraint {constraint}")
            gap = (
                constraint.lhs - constraint.rhs
                if isinstance(constraint, Ne)
                else constraint.gts - constraint.lts
            )
            gap = gap.xreplace(fit.optimum.rules)
            met = {Ne: ("+", "-"), Ge: ("+", "0+", "0"), Le: ("+", "0+", "0")}.get(type(constraint), ("+",))
            if region.sign(gap) in met:
                continue
            gap = region.cancel(cancelled_where_defined(gap, fit.trial.unknowns, problem.sde.states, region))
            sign = region.sign(gap) or region.sign(region.cancel(self._full(gap)), thorough=True)
            if sign in met:
                continue
            if sign == "0" or (sign == "-" and not isinstance(constraint, Ne)):
                raise ControlError(
                    f"the stationary point {dict(fit.optimum.rules)} breaks the constraint {constraint}, so the "
                    "optimum lies on a bound: write the constraint with ≤ or ≥, or use solve_hjb with `bounds`"
                )
            relation = Ne if isinstance(constraint, Ne) else Ge if "0" in met else Gt
            unsettled.append(relation(gap, 0, evaluate=False))
            self.loose += [constraint] * (gap.has(*problem.sde.states) and relation is not Ne)
        return unsettled


def _for_each_value(exprs: list[Expr], problem: Problem) -> list[Expr]:
    """Write out what must hold whichever value a shock takes."""
    for y, rows in problem.sde.moves.shocks.tables.items():
        exprs = [each.xreplace({y: value}) for each in exprs for value, _ in rows]
    return [*dict.fromkeys(exprs)]

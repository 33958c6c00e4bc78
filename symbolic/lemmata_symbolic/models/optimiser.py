"""The best controls once an ansatz is in the Hamiltonian: in closed form, by cases on bounds, or implicitly.

Controls are eliminated one at a time, the innermost first. Each is the only stationary point of its
profile, or that profile is concave, so the second derivative makes it the optimum and not a local one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sympy import Basic, Expr, Ge, Le, Matrix, Max, Min, Mul, Piecewise, Pow, S, Symbol

from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import monomials, times, total
from lemmata_symbolic.models.optimum import leading_minors
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.roots import Root, roots_of
from lemmata_symbolic.notation import Expectation

Bounds = tuple[list[Expr], list[Expr]]


@dataclass
class Optimum:
    """`rules` may hold new symbols that are free of the states: `defined` ones, and roots of `implicit` equations.

    Each of `curvatures` must be positive. `bounded` are the constraints that the rules meet by construction.
    """

    rules: dict[Symbol, Expr] = field(default_factory=dict)
    curvatures: list[Expr] = field(default_factory=list)
    defined: dict[Expr, Expr] = field(default_factory=dict)
    implicit: dict[Expr, Expr] = field(default_factory=dict)
    bounded: list[Basic] = field(default_factory=list)
    known: list[Expr] = field(default_factory=list)  # what is proved positive of the new symbols
    conditions: dict[Symbol, Expr] = field(default_factory=dict)  # the first-order ones, after the ansatz


class Optimiser:
    """`fresh(u, is_scaled)` names the optimum of u, or that over its scale. Without `by_cases`, no bound binds."""

    def __init__(
        self,
        region: Region,
        states: Sequence[Symbol],
        constraints: Sequence[Basic],
        fresh: Callable[[Symbol, bool], Symbol],
        parts: Sequence[Expr],
        *,
        by_cases: bool = True,
    ) -> None:
        self.region, self.states, self.fresh, self.parts = region, states, fresh, parts
        self.constraints = constraints if by_cases else ()
        self.found = Optimum()

    def choose(self, objective: Expr, senses: Mapping[Symbol, int]) -> None:
        left, profile = dict(senses), self.region.plain(objective)
        for power in sorted(profile.atoms(Pow), key=str):  # a utility such as −1/c is of something positive
            if power.exp.is_Integer and power.exp < 0 and power.base.has(*senses):
                for factor in Mul.make_args(factor_plainly(power.base)):
                    if (
                        factor.has(*senses)
                        and not factor.has(Expectation)
                        and not self.region.context.sign(factor)
                    ):
                        self.region.require(self.region.turned(factor.as_base_exp()[0]))
        while left:
            sense = next(iter(left.values()))
            group = [u for u in left if left[u] == sense]
            rules = next(self._steps(profile, group, [*left], sense), None)
            if rules is None:
                names = " and ".join(map(str, group))
                raise NotClosed(
                    f"the first-order condition for {names} has no closed-form solution, and depends on the state"
                )
            self._take(rules)
            left = {u: each for u, each in left.items() if u not in rules}
            profile = self.region.plain(profile.xreplace(rules)) if left else profile

    def _take(self, rules: Mapping[Symbol, Expr]) -> None:
        found, region = self.found, self.region

        def put(expr: Expr) -> Expr:
            return region.plain(expr.xreplace(rules)) if expr.has(*rules) else expr

        moved = (
            region.context.cancel(each.xreplace(rules)) if each.has(*rules) else each for each in region.needs
        )
        region.needs = [
            each for each in moved if not any(region.context.is_zero(each - k) for k in found.known)
        ]
        found.rules = {u: put(rule) for u, rule in found.rules.items()} | dict(rules)
        found.curvatures = [each.xreplace(rules) for each in found.curvatures]

    def _steps(
        self, profile: Expr, group: list[Symbol], left: list[Symbol], sense: int
    ) -> Iterator[dict[Symbol, Expr]]:
        """Yield a control that the others do not move, else a free one in terms of them, else all as one root."""
        context = self.region.context
        slopes = {u: self.region.plain(profile.diff(u)) for u in group}
        others = {u: [v for v in left if v != u] for u in group}
        for u in group:
            if len(monomials(slopes[u], others[u], context)) < 2 and (
                rule := self._alone(profile, u, left, sense)
            ):
                yield rule
        for u in group:
            if not any(self._bounds(u)) and (root := self._root(profile, u, sense)) is not None:
                yield {u: root}
        if group == left and len(group) > 1:
            if any(any(self._bounds(u)) for u in group):
                raise ControlError(
                    f"the bounds on {' and '.join(map(str, group))} are not taken by cases: where one binds"
                    " depends on the other"
                )
            if rules := self._implicit(profile, group, left, sense):
                yield rules

    def _alone(self, profile: Expr, u: Symbol, left: list[Symbol], sense: int) -> dict[Symbol, Expr] | None:
        slope = total(monomials(profile.diff(u), [u], self.region.context))
        if not slope.has(u):
            return {u: self._at_an_end(slope * sense, u)}
        count = len(self.found.curvatures)
        root = self._root(profile, u, sense)
        if root is not None and not root.has(*left):
            return {u: self._clipped(root, u)}
        del self.found.curvatures[count:]
        return self._implicit(profile, [u], left, sense)

    def _root(self, profile: Expr, u: Symbol, sense: int) -> Expr | None:
        region, slope = self.region, self.region.plain(profile.diff(u))
        roots = roots_of(slope, u, region)
        if not roots:
            return None
        curvature = sense * profile.diff(u, 2)
        if len(roots) == 1:
            value = region.plain(roots[0].value)
            self._check(slope, u, value)
            self.found.curvatures.append(region.plain(curvature.xreplace({u: value})))
            self.found.conditions.setdefault(u, self._core(slope, u))
            return value
        turning = [each for each in roots if self._turns(each, sense)]
        if len(turning) != 1 or region.sign(curvature) not in ("+", "0+"):
            return None
        self._check(slope, u, turning[0].value)
        self.found.conditions.setdefault(u, self._core(slope, u))
        scale, rest = self._scaled(turning[0].value)
        if rest.has(*region.controls, *self.states):
            return turning[0].value
        z = self._define(u, rest, scale)
        (other,) = [each.value / scale for each in roots if each not in turning][:1]
        for need in [each for each in region.needs if each.has(z) and not each.diff(z).has(z)]:
            here, there = (need.xreplace({z: each}) for each in (rest, other))
            signs = [region.sign(region.context.tidy(each)) for each in (here * there, here - there)]
            if signs == ["-", "+"] or (signs[0] == "-" and region.sign(here - there) in ("+", "0+")):
                region.needs.remove(need)
                self.found.known.append(need)
        return scale * z

    def _turns(self, root: Root, sense: int) -> bool:
        return self.region.sign(sense * root.slope) not in ("-", "0-", "0")

    def _check(self, slope: Expr, u: Symbol, value: Expr) -> None:
        residual = self.region.plain(slope.xreplace({u: value}))
        if not self.region.is_zero(residual):
            raise NotClosed(f"{u} = {value} could not be proved to meet its first-order condition")

    def _core(self, slope: Expr, u: Symbol) -> Expr:
        """Return a slope without the positive powers and exponentials that all its terms share."""
        context = self.region.context
        terms = monomials(slope, self.region.moving, context)
        first = next(iter(terms), ())
        shared = tuple(
            pair
            for pair in first
            if not pair[0].has(u) and all(pair in key or pair[0] in dict(key) for key in terms)
        )
        return total({times(key, shared, context, -1): context.compact(each) for key, each in terms.items()})

    def _scaled(self, rule: Expr) -> tuple[Expr, Expr]:
        rest, scale = self.region.context.cancel(rule).as_independent(*self.states, as_Add=False)
        return (scale, rest) if scale != 1 else (S.One, rule)

    def _define(self, u: Symbol, value: Expr, scale: Expr) -> Symbol:
        z = self._stand_in(u, scale)
        self.found.defined[z] = value
        return z

    def _stand_in(self, u: Symbol, scale: Expr) -> Symbol:
        """Return a new symbol for u / scale. What is known of u is known of it, and needed of it in the end."""
        region, z = self.region, self.fresh(u, scale != 1)
        known = region.context.positive_parts([u], [*self.parts, *region.moving])
        region.moving.append(z)
        region.controls.append(z)
        for each in known:
            moved = region.context.cancel(each.xreplace({u: scale * z}))
            region.require(Mul(*(f for f in Mul.make_args(moved) if region.context.sign(f) != "+")))
        return z

    def _bounds(self, u: Symbol) -> Bounds:
        lows, highs = list[Expr](), list[Expr]()
        context = self._free()
        for each in self.constraints:
            if isinstance(each, Ge | Le) and [v for v in self.region.controls if each.has(v)] == [u]:
                gap = each.gts - each.lts
                side = context.sign(slope := context.cancel(gap.diff(u)))
                if not slope.has(u) and side in ("+", "-"):
                    (lows if side == "+" else highs).append(context.cancel(u - gap / slope))
                    self.found.bounded += [each] * (each not in self.found.bounded)
        return lows, highs

    def _free(self) -> Context:
        return self.region.context.without(self.region.controls)

    def _clipped(self, root: Expr, u: Symbol) -> Expr:
        """On an interval, the optimum of a unimodal profile is the nearest point to its free optimum."""
        context, open_ = self._free(), (list[Expr](), list[Expr]())
        for side, ends, kept in zip((1, -1), self._bounds(u), open_, strict=True):
            for end in ends:
                sign = context.sign(context.cancel(side * (root - end)), thorough=True)
                if sign in ("-", "0-") and len(ends) == 1:
                    return end
                kept += [end] * (sign not in ("+", "0+", "0"))
        if not any(open_):
            return root
        scale, rest = self._scaled(root)
        lows, highs = ([context.cancel(end / scale) for end in ends] for ends in open_)
        if context.sign(scale) != "+" or any(each.has(*self.states) for each in (rest, *lows, *highs)):
            raise NotClosed(f"where the bounds on {u} bind depends on the state")
        inner = self.found.defined.pop(rest, context.compact(rest))
        low = Max(inner, *lows, evaluate=False) if lows else inner
        clipped = Min(low, *highs, evaluate=False) if highs else low
        if rest.is_Symbol and inner != rest:
            self.found.defined[rest] = clipped
            return root
        return scale * self._define(u, clipped, scale)

    def _at_an_end(self, slope: Expr, u: Symbol) -> Expr:
        """Return the bound at which a profile that is linear in u is least."""
        (lows, highs), context = self._bounds(u), self._free()
        sign = self.region.sign(slope)
        ends = lows if sign in ("+", "0+") else highs if sign in ("-", "0-") else []
        if len(ends) == 1:
            return ends[0]
        if len(lows) != 1 or len(highs) != 1:
            raise ControlError(
                f"the Hamiltonian is linear in {u}, so no first-order condition fixes it: "
                "the optimum, if there is one, lies on a bound"
            )
        scale, rest = self._scaled(slope)
        if context.sign(scale) != "+" or any(each.has(*self.states) for each in (rest, *lows, *highs)):
            raise NotClosed(f"which bound of {u} is best depends on the state")
        return self._define(u, Piecewise((lows[0], context.compact(rest) > 0), (highs[0], True)), S.One)

    def _implicit(
        self, profile: Expr, group: list[Symbol], left: list[Symbol], sense: int
    ) -> dict[Symbol, Expr] | None:
        """Leave the controls as the root of equations that, over some scale, are free of the states."""
        region = self.region
        outer = [*self.states, *(v for v in left if v not in group)]
        for scale in (S.One, *self.states):
            trial = region.branch()
            slopes = [trial.plain(profile.diff(u).xreplace({v: scale * v for v in group})) for u in group]
            terms = [monomials(each, outer, trial.context) for each in slopes]
            if all(
                len(each) == 1 and not Mul(*(Mul(*pair) for pair in next(iter(each)))).has(*group)
                for each in terms
            ):
                break
        else:
            return None
        own = {u: self._stand_in(u, scale) for u in group}
        rules = {u: scale * z for u, z in own.items()}
        for z, each in zip(own.values(), terms, strict=True):
            self.found.implicit[z] = self._core(region.plain(next(iter(each.values())).xreplace(own)), z)
        hessian = Matrix([[sense * profile.diff(u).diff(v) for v in group] for u in group])
        if len(group) > 1 or region.sign(hessian[0, 0]) not in ("+", "0+"):
            minors = leading_minors(hessian.applyfunc(region.plain), region.context)
            self.found.curvatures += [region.plain(each.xreplace(rules)) for each in minors]
        return {u: self._clipped(rule, u) for u, rule in rules.items()}

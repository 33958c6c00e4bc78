"""A solved problem at given parameters: its closed forms where they hold, and else its equations in numbers."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sympy import Basic, Dummy, Expr, Integral, Tuple, exp, log

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.models.groups import resolved
from lemmata_symbolic.models.numbers.formulas import Array, compiled
from lemmata_symbolic.models.solved import Solved
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import Expectation

TOLERANCE = 1e-12
HUGE = 1e28
LONGEST = 1e7  # the horizon at which the unknowns must have come to rest
MOST_STEPS = 200_000


class Computed:
    """`values` gives the parameters by name. The unknowns are known from the time `since` to the horizon."""

    def __init__(
        self, answer: Solved, values: Mapping[str, Expr], since: float, tolerance: float = TOLERANCE
    ) -> None:
        self.answer, self.values, self.since, self.tolerance = answer, values, since, tolerance
        problem, own = answer.problem, answer._equations
        self.time, self.states = problem.sde.time, problem.sde.states
        self.is_discrete = problem.sde.moves.is_discrete
        self.shocks = problem.sde.moves.shocks.changed(self.numbered)
        self.end = float(self.numbered(problem.horizon))
        self._table = answer._table
        ordinary = all(len(y.args) < 2 for y in own.slopes)
        unsolved = [y for y in own.slopes if y not in answer._names]
        has_integrals = any(body.has(Integral) for body in answer._names.values())
        self.roots, self.unknowns = [*own.implicit], unsolved
        if (
            own.slopes
            and ordinary
            and not problem.is_endless
            and (unsolved or has_integrals or self._failure())
        ):
            self.unknowns = [*own.slopes]
            self._table = resolved(
                {head: body for head, body in answer._names.items() if head not in own.slopes}
            )
        elif failure := self._failure():
            raise OutOfReach(failure)
        self._near: Array | None = None

    @property
    def is_closed(self) -> bool:
        return not (self.roots or self.unknowns)

    def is_random(self, expr: Basic) -> bool:
        return bool(
            expr.xreplace({each: Dummy() for each in expr.atoms(Expectation)}).has(*self.shocks.names)
        )

    def numbered(self, expr: Any) -> Any:
        return expr.xreplace(
            {each: self.values[each.name] for each in expr.free_symbols if each.name in self.values}
        )

    def put(self, expr: Expr) -> Expr:
        """Return a formula in the time, the states and the unknowns that are computed."""
        return self.numbered(applied(expr, self._table))

    def _failure(self) -> str | None:
        """Say why the closed forms do not hold from `since` on, if they do not."""
        answer, t = self.answer, self.time
        if answer.problem.criterion.unit:
            return None
        for each in answer.excluded:
            if self.put(each) == 0:
                return f"the closed form needs {each} ≠ 0: put that value into the model, and derive it again"
        times = np.linspace(self.end, self.since, 2001)[1:] if np.isfinite(self.end) else np.zeros(1)
        for each in answer._limits:
            plain = self.put(each)
            if plain.free_symbols <= {t} and not plain.has(Integral, *answer.unsolved):
                try:
                    bad = ~(np.broadcast_to(compiled([plain], [t], self.shocks)(times)[0], times.shape) > 0)
                except InputError:
                    bad = np.ones(1, dtype=bool)
                if bad.any():
                    return (
                        f"the closed form needs {answer._full(each)} > 0, which fails"
                        + f" at {t} = {times[bad.argmax()]:.4g}" * plain.has(t)
                    )
        return None

    @cached_property
    def _variables(self) -> list[Expr]:
        later = [y.xreplace({self.time: self.time + 1}) for y in self.unknowns] if self._has_steps else []
        return [self.time, *self.unknowns, *later, *self.roots]

    @property
    def _has_steps(self) -> bool:
        return self.is_discrete and np.isfinite(self.end)

    def function(self, exprs: Sequence[Expr], more: Sequence[Expr] = ()) -> Callable[..., list[Any]]:
        """Return formulas as a function of one time, of the states, and of `more` symbols."""
        plain = [self.put(each) for each in exprs]
        if not Tuple(*plain).has(*self._variables[1:]):
            return compiled(plain, [self.time, *self.states, *more], self.shocks)
        function = compiled(plain, [*self._variables, *self.states, *more], self.shocks)
        return lambda time, *point: function(*self._at(float(time)), *point)

    def _at(self, time: float) -> list[float]:
        if not self.unknowns:
            return self._with_roots(time, np.zeros(0))
        if np.isinf(self.end):
            return self._with_roots(time, self._rest)
        if self._has_steps:
            now, later = (self._steps[max(round(self.end - time) - k, 0)] for k in (0, 1))
            return self._with_roots(time, np.concatenate([now, later]))
        return self._with_roots(time, self._path(time))

    @cached_property
    def _gaps(self) -> Callable[..., list[Any]]:
        own = self.answer._equations
        # The geometric mean of a guard has a value only if it is positive for every shock.
        guards = [exp(Expectation(log(each))) if self.is_random(each) else each for each in own.guards]
        guards = [each for each in guards if not each.has(*self.states)]
        return compiled([*map(self.put, (*own.implicit.values(), *guards))], self._variables, self.shocks)

    def _with_roots(self, time: float, unknowns: Array) -> list[float]:
        if not self.roots:
            return [time, *unknowns]
        from lemmata_symbolic.models.numbers.roots import find_root

        is_constant = not any(z.args for z in self.roots) and not (np.isinf(self.end) and self.unknowns)
        if self._near is None or not is_constant:
            self._near = find_root(
                lambda *z: self._gaps(time, *unknowns, *z), self.roots, self._near, self.tolerance
            )
        return [time, *unknowns, *self._near]

    @cached_property
    def _slopes(self) -> Callable[[float, Array], Array]:
        slopes = self.answer._equations.slopes
        function = compiled([self.put(slopes[y]) for y in self.unknowns], self._variables, self.shocks)
        return lambda time, y: np.array(
            function(*self._with_roots(time, np.tile(y, 1 + self._has_steps))), dtype=float
        )

    @property
    def _ends(self) -> Array:
        return np.array([float(self.put(self.answer._equations.ends[y])) for y in self.unknowns])

    def _blow_up(self, time: float, last: Array) -> OutOfReach:
        worst = self.unknowns[int(np.nan_to_num(np.abs(last), nan=np.inf).argmax())]
        what = f"{worst} blows up" if np.nanmax(np.abs(last)) > 1e4 else "the solution ceases to exist"
        return OutOfReach(
            f"{what} at {self.time} = {time:.6g}, which is {self.end - time:.6g} before the horizon, so there is no"
            f" finite value at {self.time} = {self.since:g}"
        )

    @cached_property
    def _path(self) -> Callable[[float], Array]:
        from scipy.integrate import solve_ivp

        if self.since == self.end:
            return lambda _: self._ends
        options = {"rtol": self.tolerance, "atol": self.tolerance * 1e-6, "dense_output": True}
        with np.errstate(all="ignore"):
            found = solve_ivp(self._slopes, (self.end, self.since), self._ends, "DOP853", **options)
        if not found.success or not np.isfinite(found.y).all():
            raise self._blow_up(found.t[-1], found.y[:, -1])
        return found.sol

    @cached_property
    def _steps(self) -> list[Array]:
        count = self.end - self.since
        if count != round(count) or count > MOST_STEPS:
            raise InputError(
                f"the steps to the horizon must be a whole number up to {MOST_STEPS:,}, not {count:g}"
            )
        steps = [self._ends]
        for k in range(1, round(count) + 1):
            steps.append(self._slopes(self.end - k, steps[-1]))
            if not np.isfinite(steps[-1]).all():
                raise self._blow_up(self.end - k, steps[-1])
        return steps

    @cached_property
    def _rest(self) -> Array:
        """Let the horizon recede until the unknowns settle, which picks the stable root, and then polish it."""
        from scipy.integrate import solve_ivp
        from scipy.optimize import root

        def gaps(y: Array) -> Array:
            return self._slopes(0.0, y) - y if self.is_discrete else -self._slopes(0.0, y)

        own = self.answer._equations
        y = np.array([float(each in own.scales) for each in self.unknowns])
        with np.errstate(all="ignore"):
            y = y if np.isfinite(gaps(y)).all() else np.ones_like(y)
            for span in np.geomspace(1, LONGEST, 15):
                if self.is_discrete:
                    for _ in range(min(int(span), MOST_STEPS // 10)):
                        y = y + gaps(y)
                else:
                    y = solve_ivp(lambda _, y: gaps(y), (0, span), y, "Radau", rtol=1e-6, atol=1e-9).y[:, -1]
                if not np.abs(y).max() < HUGE:
                    break
                found = root(gaps, y, tol=self.tolerance)
                is_near = (np.abs(found.x - y) <= 1e-3 * np.abs(y) + 1e-9 * np.abs(y).max()).all()
                is_root = found.success or np.abs(found.fun).max() <= 1e-12 * np.abs(y).max()
                is_signed = all(
                    value > 1e-12
                    for each, value in zip(self.unknowns, found.x, strict=True)
                    if each in own.scales
                )
                if is_near and is_root and is_signed:
                    return np.asarray(found.x)
        raise OutOfReach(
            f"as the horizon recedes, {', '.join(map(str, self.unknowns))} do not settle: the value may be infinite"
        )

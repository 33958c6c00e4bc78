"""One problem of a paper: its model, and the formulas that have been printed for it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import sympy
from sympy import Basic, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.notation import Notation, T, names_in, t
from lemmata.derivation.objectives import Objective
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.models.change_of_state import invert
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.notation import function, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment

Key = tuple[str, Expr | None]  # a kind of result, and what it is of: ("slope", A(t))
Standing = Literal["sound", "open", "wrong"]  # "open" is taken as printed, since the model does not give it
STANDINGS: tuple[Standing, ...] = ("sound", "open", "wrong")


@dataclass(eq=False)
class Printed:
    """A result as the paper printed it. `slips` are the roots that make it wrong."""

    value: Any
    label: str
    standing: Standing = "sound"
    slips: tuple[Any, ...] = ()
    has_vectors: bool = False
    upheld: int = 0  # how many formulas follow from it
    as_printed: "Printed | None" = None  # of dynamics that the model has mended


@dataclass
class Market:
    """What holds in all the problems of a paper."""

    notation: Notation
    correlations: dict[frozenset[Expr], Expr] = field(default_factory=dict)
    starts: dict[Symbol, Printed] = field(default_factory=dict)
    ranges: list[Basic] = field(default_factory=list)
    is_tied: bool = False  # a state must end at a given value, which no payoff expresses

    def domain(self, symbols: Iterable[Symbol]) -> Domain:
        """Return what the paper says of these symbols. Of two ranges that clash, the later holds."""
        wanted, domain = {*symbols, t, T}, Domain()
        times = [
            sympy.Gt(T, 0, evaluate=False),
            sympy.Ge(t, 0, evaluate=False),
            sympy.Le(t, T, evaluate=False),
        ]
        stated = [each for each in reversed(self.ranges) if each.free_symbols <= wanted]
        if not (whole := domain.also(*times, *stated)).is_empty:
            return whole
        for condition in (*times, *stated):
            domain = domain if domain.also(condition).is_empty else domain.also(condition)
        return domain


class Problem:
    """`value` is the value function, of time and `states`. `names` are the letters that the paper has for it.

    `confirmed` holds the displays that agree with this model, and `marks` those of its optimum.
    """

    def __init__(
        self,
        market: Market,
        dynamics: Mapping[Symbol, Printed],
        objective: Printed | None = None,
        value: Expr | None = None,
        display: int = 0,
    ) -> None:
        self.market, self.notation, self.display = market, market.notation, display
        self.dynamics, self.objective = dict(dynamics), objective
        self.names = {value.name} if value is not None else set()
        self.value = value if value is not None else function("V")(t, *self._needed())
        self.states = tuple(x for x in self.value.args if x != t)
        defined = self.notation.definitions
        self.changes = {z: defined[z.name].body for z in self.states if z.name in self.notation.derived}
        self.printed: dict[Key, list[Printed]] = {}
        self.labels: dict[Key, str] = {}  # where each result was last printed
        self.derived: dict[Key, list[tuple[Any, dict[Key, Printed | None]]]] = {}
        self.meanings: list[Meaning] = []  # of the model's own constants, in this problem alone
        self.trial_meanings: dict[Expr, Meaning] = {}  # of the functions in a value that is given whole
        self.operator: tuple[bool, ...] = ()  # what the paper's generator includes
        self.cases: list[tuple[Meaning, str]] = []  # values that the paper has given its constants
        self.free: dict[Expr, None] = {}  # functions of time that are in no ansatz, and have an ODE
        self.marks: set[str] = set()
        self.confirmed: set[tuple[str, str]] = set()
        self.is_contradicted = False  # a result differs from what it gives, and is no slip: it may be misread
        self.variants: list[Problem] = []  # other readings, until a formula confirms one
        self.aversion: Expr | None = None  # of the mean-variance problem that it may embed

    @property
    def stated(self) -> Objective | None:
        return self.objective.value if self.objective else None

    def _needed(self) -> list[Symbol]:
        """Return the states that the objective is of, and those that drive them."""
        moving = self.notation.moving
        parts = self.stated.parts if self.stated else ()
        found = {x for part in parts for x in part.free_symbols if x.name in moving}
        for x in self.dynamics:
            is_steered = x.name in self.notation.steered and not found
            found |= {x} if is_steered else set()
        for _ in self.dynamics:
            rates = [part for x in found & self.dynamics.keys() for part in self.dynamics[x].value.parts]
            found |= {x for part in rates for x in part.free_symbols if x in self.dynamics}
        return sorted(found, key=str)

    def like(self, **changes: Any) -> "Problem":
        """Return a new problem, with nothing printed for it yet, that differs in some part of its model."""
        parts = {
            "dynamics": self.dynamics,
            "objective": self.objective,
            "value": self.value if self.names else None,
            "display": self.display,
        }
        problem = Problem(self.market, **(parts | changes))  # type: ignore[arg-type]
        problem.aversion = self.aversion
        return problem

    def record(self, key: Key, printed: Printed) -> None:
        self.printed.setdefault(key, []).append(printed)

    def start_ansatz(self, printed: Printed, display: int) -> None:
        """What was printed of an earlier ansatz, or of functions with the same letters, says nothing of this one."""
        own = {y.func for y in printed.value[1]}
        for table in (self.printed, self.labels):
            for key in [
                (kind, head) for kind, head in table if kind == "jet" or getattr(head, "func", None) in own
            ]:
                del table[key]
        self.record(("ansatz", None), printed)
        self.labels["ansatz", None], self.display = printed.label, display
        self.trial_meanings.clear()

    def latest(self, key: Key, worst: Standing) -> Printed | None:
        """Return the last formula printed for a result, of those that stand no worse than this."""
        kind, head = key
        if kind in ("dynamics", "start", "objective"):
            own = {
                "dynamics": self.dynamics,
                "start": self.market.starts,
                "objective": {None: self.objective},
            }
            found: Printed | None = own[kind].get(head)  # type: ignore[attr-defined]
            return found.as_printed if found and found.as_printed and worst == "wrong" else found
        allowed = STANDINGS[: STANDINGS.index(worst) + 1]
        return next((each for each in reversed(self.printed.get(key, ())) if each.standing in allowed), None)

    @property
    def standings(self) -> list[Standing]:
        """The worlds in which a formula may hold: the model's own, and those of what else was printed."""
        found = {"sound", *(each.standing for group in self.printed.values() for each in group)}
        found |= {"wrong" for each in self.dynamics.values() if each.as_printed}
        return [standing for standing in STANDINGS if standing in found]

    @property
    def controls(self) -> list[Symbol]:
        parts = [
            *(p for each in self.dynamics.values() for p in each.value.parts),
            *(self.stated.parts if self.stated else ()),
        ]
        found = {u for part in parts for u in part.free_symbols if u.name in self.notation.controls}
        for printed in self.printed.get(("hjb", None), ()):
            found |= {u for u in printed.value.free_symbols if u.name in self.notation.controls}
        return sorted(found, key=str)

    @property
    def unknowns(self) -> list[Expr]:
        """The functions that the paper's ansatz leaves open, or that it has an ODE for."""
        ansatz = self.latest(("ansatz", None), "wrong")
        return [*dict.fromkeys([*(ansatz.value[1] if ansatz else ()), *self.free])]

    @property
    def own_letters(self) -> set[str]:
        """The names that the dynamics and the objective hold."""
        values = [self.stated, *(each.value for each in self.dynamics.values())]
        return names_in(sympy.Tuple(*_expressions(values)))

    @property
    def letters(self) -> set[str]:
        """The names that the model and the printed results hold."""
        values = [each.value for each in (*self.dynamics.values(), *self.market.starts.values())]
        values += [each.value for group in self.printed.values() for each in group]
        values += [self.stated, self.aversion, *self.changes.values(), *self.market.correlations.values()]
        values += [*(each.body for each in self.meanings), *self.free]
        parts = sympy.Tuple(*(part for value in values for part in _expressions(value)))
        starts = (str(start_of(x)) for x in self.dynamics)
        noises = (str(w) for each in self.dynamics.values() for w in each.value.shocks)
        return {
            *names_in(parts),
            *starts,
            *noises,
            *self.notation.moving,
            self.value.name,
            "t",
            "T",
        }

    @cached_property
    def inverse(self) -> dict[Symbol, Expr]:
        """The states that the value function's own have replaced, in terms of those."""
        if not self.changes:
            return {}
        base = sorted(
            (x for x in self.dynamics if x not in self.states),
            key=lambda x: x.name not in self.notation.steered,
        )
        return invert(self.changes, base, Context())[1]

    @cached_property
    def target(self) -> Expr | None:
        """The wealth that a quadratic objective aims at."""
        if not self.stated or self.stated.running != 0 or self.aversion is None:
            return None
        payoff = self.stated.payoff.xreplace(self.changes)
        held = [x for x in self.dynamics if payoff.has(x)]
        if len(held) != 1 or (curvature := payoff.diff(held[0], 2).expand()) == 0 or curvature.has(*held):
            return None
        return Context().cancel(-payoff.diff(*held).xreplace({held[0]: S.Zero}) / curvature)

    @cached_property
    def multiplier(self) -> Symbol | None:
        """The constant of the target that the mean-variance problem fixes."""
        fixed = [self.aversion, *(part for each in self.dynamics.values() for part in each.value.parts)]
        free = (
            self.target.free_symbols - sympy.Tuple(*fixed).free_symbols - {T}
            if self.target is not None
            else set()
        )
        return free.pop() if len(free) == 1 else None

    def context(self, *exprs: Expr) -> Context:
        return Context(self.market.domain(sympy.Tuple(*exprs).free_symbols))

    def read(self, expr: Expr, keep: Sequence[Basic] = ()) -> Expr:
        """Return a printed side in this problem's terms."""
        aimed: dict[Symbol, Symbol] = {}
        for name in expr.free_symbols if self.multiplier is not None else ():
            stem, mark, rest = name.name.partition("_")
            plain = symbol(stem.removesuffix("bar").removesuffix("hat").removesuffix("^*") + mark + rest)
            if plain != name and name != self.multiplier and name.name not in self.notation.definitions:
                aimed |= {name: plain} if self.notation.resolve(plain).has(self.multiplier) else {}
        expr = self.notation.resolve(
            expr.xreplace(aimed), [*self.changes, *keep], [*self.trial_meanings.values()]
        )
        own = (
            call
            for call in expr.atoms(AppliedUndef)
            if call.name in self.names and call.func != self.value.func
        )
        return expr.xreplace({call: self.value.func(*call.args) for call in own})


def start_of(x: Symbol) -> Symbol:
    """Return the name that a start value has by custom: x_0 for X."""
    return symbol(f"{x.name.lower() if len(x.name) == 1 else x.name}_0")


def _expressions(value: Any) -> list[Expr]:
    if isinstance(value, Increment | Objective):
        return [*value.parts]
    if isinstance(value, tuple | list):
        return [part for each in value for part in _expressions(each)]
    return [value] if isinstance(value, Expr) else []

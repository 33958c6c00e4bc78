"""What a problem asks for, apart from the process that it is asked of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr, S, Symbol


@dataclass(frozen=True)
class Exit:
    """The problem ends, and pays `payoff`, when the state reaches `level` from above (side -1) or from below (1)."""

    side: int
    level: Expr
    payoff: Expr


@dataclass(frozen=True)
class Criterion:
    """Eₜ[∫ D·running ds + D·payoff] + variance·Varₜ(payoff), where D discounts at the rate `discount`.

    `sense` is 1 for the least value, -1 for the greatest, and 0 for the mean alone. The controls `against`
    answer `controls`, with the opposite aim. A variance is weighed again at each time, unless the choice
    `commits`. `ends` fixes final states. With `stops`, the payoff comes at a time that is chosen, and
    `pushes` gives the reward for a unit of each singular control. `unit` is a symbol that stands for √−1.
    """

    sense: int
    payoff: Expr
    horizon: Expr
    controls: tuple[Symbol, ...] = ()
    running: Expr = S.Zero
    discount: Expr = S.Zero
    against: tuple[Symbol, ...] = ()
    variance: Expr = S.Zero
    commits: bool = False
    ends: Mapping[Symbol, Expr] = field(default_factory=dict)
    exits: tuple[Exit, ...] = ()
    stops: bool = False
    pushes: Mapping[Symbol, Expr] = field(default_factory=dict)
    unit: Symbol | None = None

    @property
    def has_boundary(self) -> bool:
        return bool(self.exits or self.stops or self.pushes)

    @property
    def parts(self) -> tuple[Expr, ...]:
        edges = (part for each in self.exits for part in (each.level, each.payoff))
        sums = (self.payoff, self.running, self.discount, self.horizon, self.variance)
        return (*sums, *self.controls, *self.against, *self.ends.values(), *edges, *self.pushes.values())

    def changed(self, change: Callable[[Expr], Expr]) -> "Criterion":
        return replace(
            self,
            payoff=change(self.payoff),
            horizon=change(self.horizon),
            running=change(self.running),
            discount=change(self.discount),
            variance=change(self.variance),
            ends={x: change(each) for x, each in self.ends.items()},
            exits=tuple(Exit(each.side, change(each.level), change(each.payoff)) for each in self.exits),
            pushes={push: change(each) for push, each in self.pushes.items()},
        )

"""How a process moves, beside drift and diffusion: by jumps, and from one regime to another."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.notation import function, symbol


@dataclass(frozen=True)
class Jump:
    """At the times of `counter`, which come at `rate`, each state moves by its size. A size may hold shocks."""

    counter: Symbol
    rate: Expr
    sizes: Mapping[Symbol, Expr]

    @property
    def parts(self) -> tuple[Expr, ...]:
        return self.rate, *self.sizes.values()

    def changed(self, change: Callable[[Expr], Expr]) -> "Jump":
        return Jump(self.counter, change(self.rate), {x: change(size) for x, size in self.sizes.items()})


@dataclass(frozen=True)
class Regimes:
    """A state with a few values, such as a regime or a bounded inventory.

    It moves at `rates`, which in discrete time are chances, and by jumps that give it a whole size. A jump
    that would take it out of `labels` does not happen. With the index i, a parameter r_i is r_1 in regime 1.
    """

    index: Symbol
    labels: tuple[Expr, ...]
    rates: Mapping[tuple[Expr, Expr], Expr] = field(default_factory=dict)

    def name(self, name: str, label: Any) -> str:
        """Return the name that a value function, a control or an unknown has in one regime."""
        stem, _, below = name.partition("_")
        own = ",".join(filter(None, (below.removeprefix("{").removesuffix("}"), str(label))))
        return f"{stem}_{own if own.isalnum() else f'{{{own}}}'}"

    def table(self, expr: Any, label: Expr) -> dict[Expr, Expr]:
        """Return what the index, and each name that holds it, stand for in one regime."""
        ending, found = f"_{self.index.name}", dict[Expr, Expr]({self.index: label})
        for each in expr.atoms(Symbol, AppliedUndef):
            stem = each.name.removesuffix(ending)
            if each.is_Symbol and stem != each.name:
                found[each] = Symbol(self.name(stem, label), **each.assumptions0)
            elif not each.is_Symbol and (stem != each.name or self.index in each.args):
                rest, name = [arg for arg in each.args if arg != self.index], self.name(stem, label)
                found[each] = function(name)(*rest) if rest else symbol(name)
        return found

    def at(self, expr: Any, label: Any) -> Any:
        return expr.xreplace(self.table(expr, label))

    def after(self, label: Expr, jump: Jump) -> Expr | None:
        """Return the regime that a jump leads to, if it can happen."""
        reached = label + jump.sizes.get(self.index, S.Zero)
        return reached if reached in self.labels else None

"""A printed link in the terms of one problem."""

from dataclasses import dataclass

import sympy
from sympy import Derivative, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.derivation.checks import Check
from lemmata.derivation.edits import Link
from lemmata.derivation.levels import OPERATOR, Level
from lemmata.derivation.lines import Line
from lemmata.derivation.notation import t
from lemmata.derivation.problem import Problem
from lemmata.derivation.steps import Step, step_of
from lemmata_symbolic.latex.parser.model_names import GENERATOR


@dataclass(frozen=True)
class Claim:
    """A link that is held to a problem. A Hamiltonian has its `left` side named for it."""

    line: Line
    link: Link
    problem: Problem
    left: Expr | None = None
    is_step: bool = False  # it goes on from an earlier link of its chain

    def read(self, expr: Expr) -> Expr:
        """Return a side in the problem's terms, with what each generator in it includes."""
        expr = self.problem.read(expr)
        calls = [call for call in expr.atoms(AppliedUndef) if call.name == GENERATOR]
        return expr.xreplace(
            {call: OPERATOR(*call.args, *map(int, self._includes(call.args[0]))) for call in calls}
        )

    def _includes(self, f: Expr) -> tuple[bool, ...]:
        """Whether an operator has the derivative in time, the discount and the reward: as it is defined, or needed."""
        left, right = (self.problem.read(side.expr) for side in (self.link.left, self.link.right))
        if getattr(self.left, "name", "") == GENERATOR or (
            getattr(left, "name", "") == GENERATOR and right.has(Derivative)
        ):
            rest = right.xreplace(dict.fromkeys(right.atoms(Derivative), S.Zero))
            return right.has(f.diff(t)) and f.has(t), rest.has(f), rest.xreplace({f: S.Zero}).expand() != 0
        return self.problem.operator or (not sympy.Tuple(left, right).has(f.diff(t)), False, False)

    def check(self, link: Link | None = None) -> Check | None:
        link = link or self.link
        left, right = (
            self.read(link.left.expr if self.left is None else self.left),
            self.read(link.right.expr),
        )
        step = step_of(self.problem, left, right)
        if step is None and (self.is_step or self.line.stated == "claim"):
            step = Step("consequence", (Level.GIVEN, Level.EMBEDDED))
        return Check(self.problem, step, left, right) if step else None

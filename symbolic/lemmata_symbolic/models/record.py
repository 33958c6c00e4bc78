"""What every result of a derivation has: its steps, and what it takes on trust."""

from collections.abc import Iterable
from functools import cached_property

from sympy import Basic, Eq, Expr

from lemmata_symbolic.core.steps import Step

Line = tuple[str, Basic | None]


def equation(left: Expr, right: Expr | int = 0) -> Eq:
    return Eq(left, right, evaluate=False)


class Derived:
    """A result that can show its working. Nothing is turned into LaTeX until it is asked for."""

    trusted: tuple[str, ...] = ()

    def lines(self) -> Iterable[Line]:
        raise NotImplementedError

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        from lemmata_symbolic.latex.printer.latex import write

        return tuple(Step(text, "" if formula is None else write(formula)) for text, formula in self.lines())

    def _repr_markdown_(self) -> str:
        blocks, previous = [], ""
        for step in self.steps:
            if step.text != previous:
                blocks.append(_as_text(step.text))
            if step.latex:
                blocks.append(f"$${step.latex}$$")
            previous = step.text
        blocks += [f"*Taken on trust:* {_as_text(text)}" for text in self.trusted]
        return "\n\n".join(blocks)

    def __repr__(self) -> str:
        shown = [
            f"  {text}" + ("" if formula is None else f": {_plain(formula)}")
            for text, formula in self.lines()
        ]
        return "\n".join([type(self).__name__, *shown])


def _plain(formula: Basic) -> str:
    return f"{formula.lhs} = {formula.rhs}" if isinstance(formula, Eq) else str(formula)


def _as_text(text: str) -> str:
    return "".join(f"&#{ord(letter)};" if letter in "\\`*_[]<>&$#|" else letter for letter in text)

"""The table's formulas about its functions, as programs."""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Dummy, S

from lemmata_numeric.functions.record import Code
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.graphs.node import Node, constant, larger, node, rebuilt, smaller
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import lower

_NO_CODE = Code()


def code_of(op: str) -> Code:
    """Return what the table says of an operation. It says nothing of arithmetic."""
    return (op in BY_NAME and BY_NAME[op].code) or _NO_CODE


def written_out(formula: Callable[..., Any], *inputs: Node) -> list[Node]:
    """Return the programs of the expressions that a record's formula gives, with their exact constants."""
    return [_at(program, inputs) for program in _programs(formula, len(inputs))]


def applied(
    formula: Callable[..., Any], *inputs: Node, rule: Callable[[Node], Node] = lambda part: part
) -> list[Node]:
    """Return them in plain doubles, for a bound that needs no bound of its own. `rule` may change their nodes."""
    return [_at(program, inputs, rule) for program in _plain_programs(formula, len(inputs))]


def through_others(part: Node) -> Node:
    """Write out a function that arrays compute from others, and leave any other node as it is."""
    through = code_of(part.op).through
    return written_out(through, *part.inputs)[0] if through else part


def _at(program: Node, inputs: tuple[Node, ...], rule: Callable[[Node], Node] = lambda part: part) -> Node:
    return rebuilt(program, lambda part: inputs[part.detail] if part.op == "arg" else rule(part))


@cache
def _programs(formula: Callable[..., Any], arity: int) -> list[Node]:
    args = [Dummy(real=True) for _ in range(arity)]
    found = formula(*args)
    return [
        constant(float(expr)) if expr is S.Infinity else lower(expr, args)
        for expr in (found if isinstance(found, tuple) else [found])
    ]


@cache
def _plain_programs(formula: Callable[..., Any], arity: int) -> list[Node]:
    return [rebuilt(in_doubles(program), _quicker) for program in _programs(formula, arity)]


def _quicker(part: Node) -> Node:
    if part.op in ("min", "max"):
        varying, other = sorted(part.inputs, key=lambda used: used.op == "const")
        return (smaller if part.op == "min" else larger)(varying, other)
    if part.op == "div":
        return part.inputs[0] * node("inverse", part.inputs[1])
    return node("select", *part.inputs) if part.op == "cases" else part

"""A form for exported code where an exponential overflows or underflows even a long double.

Each value is held as m e^s, so that log(e^x + e^y) and e^x / (e^x + e^y) never compute e^x itself.
"""

from sympy import Expr, exp

from lemmata_numeric.functions.table import rewritten
from lemmata_numeric.kernels.graphs.node import Node, constant, in_order, node

Scaled = tuple[Node, Node | None]  # m and s; None for a value that holds no exponential

ONE = constant(1)


def with_exponentials(expr: Expr) -> Expr:
    """Write the hyperbolic functions with exponentials."""

    def hides_one(part: Expr) -> bool:
        basic = rewritten(part)
        return basic is not None and bool(basic.atoms(exp) - part.atoms(exp))

    return expr.replace(hides_one, rewritten)


def scaled(program: Node) -> tuple[Node, list[Node]]:
    """Return the same value, computed without overflow in an exponential, and the exponents."""
    pairs: dict[Node, Scaled] = {}
    exponents = []
    for part in in_order(program):
        inputs = [pairs[used] for used in part.inputs]
        if part.op == "exp":
            exponents.append(_value(*inputs[0]))
            pairs[part] = ONE, exponents[-1]
        else:
            plain = node(part.op, *(_value(*pair) for pair in inputs), detail=part.detail), None
            pairs[part] = (any(s for _, s in inputs) and _rule(part.op, *inputs)) or plain
    return _value(*pairs[program]), exponents


def _rule(op: str, first: Scaled, *others: Scaled) -> Scaled | None:
    (a, s), (b, t) = first, others[0] if others else first
    match op:
        case "neg" | "abs":
            return node(op, a), s
        case "mul":
            return (b if a is ONE else a if b is ONE else a * b), s + t if s and t else s or t
        case "div":
            return (a if b is ONE else a / b), s - t if s and t else s or (t and -t)
        case "add" | "sub" | "min" | "max":
            top = node("max", s or 0, t or 0)
            return node(op, _value(a, s - top if s else -top), _value(b, t - top if t else -top)), top
        case "sqrt" if s:
            return node(op, a), s * 0.5
        case "pow" if s:
            return node(op, a, _value(b, t)), s * _value(b, t)
        case "log" if s:
            return node(op, a) + s, None
    return None


def _value(mantissa: Node, scale: Node | None) -> Node:
    return (
        mantissa
        if scale is None
        else node("exp", scale)
        if mantissa is ONE
        else mantissa * node("exp", scale)
    )

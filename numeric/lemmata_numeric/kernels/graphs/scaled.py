"""A form for where an exponential overflows or underflows.

Each value is held as m e^s, so that log(e^x + e^y) and e^x / (e^x + e^y) never compute e^x itself.
"""

from lemmata_numeric.kernels.graphs.exponentials import as_exponential
from lemmata_numeric.kernels.graphs.library import code_of, through_others, written_out
from lemmata_numeric.kernels.graphs.node import Node, constant, in_order, node, rebuilt

Scaled = tuple[Node, Node | None]  # m and s; None for a value that holds no exponential

ONE, ZERO = constant(1), constant(0)


def scaled(program: Node) -> tuple[Node, list[Node]]:
    """Return the same value, computed without overflow in an exponential, and the exponents."""
    pair, exponents = apart(program)
    return _value(*pair), exponents


def apart(program: Node) -> tuple[Scaled, list[Node]]:
    """Return the value's m and s, and the exponents."""
    program = rebuilt(program, _with_exponentials)
    pairs: dict[Node, Scaled] = {}
    exponents = []
    for part in in_order(program):
        inputs = [pairs[used] for used in part.inputs]
        values = [_value(*pair) for pair in inputs]
        if (own := _own_scale(part, values)) is not None:
            pairs[part] = own
            exponents.append(own[1])
        else:
            plain = node(part.op, *values, detail=part.detail), None
            pairs[part] = (any(s for _, s in inputs) and _rule(part.op, *inputs)) or plain
    return pairs[program], exponents


def _with_exponentials(part: Node) -> Node:
    if part.op == "pow":
        return as_exponential(part)
    return part.inputs[0] if part.op == "beside" else through_others(part)


def _own_scale(part: Node, values: list[Node]) -> tuple[Node, Node] | None:
    if part.op == "exp":
        return ONE, values[0]
    if part.op == "expm1":
        (z,) = values
        return node("cases", z > 40, ONE - node("exp", -z), node("expm1", z)), node("cases", z > 40, z, ZERO)
    if formula := code_of(part.op).scaled:
        mantissa, scale = written_out(formula, *values)
        return mantissa, scale
    return None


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
            top = node("free", node("max", s or ZERO, t or ZERO))
            return node(op, _times(a, s - top if s else -top), _times(b, t - top if t else -top)), top
        case "sqrt" if s:
            return node(op, a), s * 0.5
        case "log" if s:
            return s if a is ONE else node(op, a) + s, None
        case "log1p" if s:
            return node("cases", s > 40, node("log", a + node("exp", -s)) + s, node(op, _value(a, s))), None
    return None


def _times(mantissa: Node, scale: Node) -> Node:
    return node("exp", scale) if mantissa is ONE else mantissa * node("exp", scale)


def _value(mantissa: Node, scale: Node | None) -> Node:
    """Two halves of the scale are applied in turn, so that only the result can overflow or underflow."""
    return mantissa if scale is None else _times(_times(mantissa, scale * 0.5), scale * 0.5)

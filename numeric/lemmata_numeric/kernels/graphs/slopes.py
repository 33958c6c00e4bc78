"""How accurate the elementary functions are, and how they pass on an error in their argument.

Errors are in units of 2^-53. They are measured against Arb by the tests, with room to spare, and
are not proved.
"""

from collections.abc import Callable

from lemmata_numeric.kernels.graphs.node import Node, constant, larger, node

OWN_ERROR = {"exp": 2.5, "expm1": 4, "log": 3, "log1p": 4}
PHI_ERROR = {1: 5, 2: 10, 3: 40, 4: 40, 5: 40, 6: 40}
LIBRARY = 32

Slope = Callable[[Node, Node], tuple[Node, Node]]

_ONE = constant(1)


def _flattening(x: Node, _: Node) -> tuple[Node, Node]:
    scale = larger(abs(x), 1)
    return 1.2 / scale, scale


def _arc(x: Node, _: Node) -> tuple[Node, Node]:
    room = abs((1 - x) * (1 + x))
    return 1 / node("sqrt", room), abs(1 - abs(x))


def _tail(x: Node, value: Node) -> tuple[Node, Node]:
    rate = larger(x, 0) * 2 + 1.5
    return rate * value, 1 / rate


# For each function of the C library: from the argument and the value, a bound on the size of the
# derivative, and the distance over which that bound changes little.
SLOPES: dict[str, Slope] = {
    "sin": lambda x, value: (_ONE, _ONE),
    "cos": lambda x, value: (_ONE, _ONE),
    "tan": lambda x, value: (value * value + 1, 1 / (abs(value) + 1)),
    "asin": _arc,
    "acos": _arc,
    "atan": _flattening,
    "sinh": lambda x, value: (abs(value) + 1, _ONE),
    "cosh": lambda x, value: (value, _ONE),
    "tanh": _flattening,
    "asinh": _flattening,
    "acosh": lambda x, value: (1 / (node("sqrt", x - 1) * node("sqrt", x + 1)), x - 1),
    "atanh": lambda x, value: (1 / ((1 - x) * (1 + x)), 1 - abs(x)),
    "erf": _flattening,
    "erfc": _tail,
}

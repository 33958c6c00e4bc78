"""How exported code chooses among equal forms: by the size of the terms that each one adds up.

A form's rounding error is about its `size`, the value that it would have if nothing in it cancelled,
times the precision. That is an estimate and not a bound, so exported code states a measured error.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from sympy import Expr

from lemmata.kernels.comparison.points import DECADES, Points
from lemmata.kernels.source.routines import plainly
from lemmata_numeric.functions.table import BY_NAME
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.functions import Best
from lemmata_numeric.kernels.graphs.interpreter import in_numpy
from lemmata_numeric.kernels.graphs.library import code_of, written_out
from lemmata_numeric.kernels.graphs.node import (
    BINDERS,
    Node,
    constant,
    equal,
    in_order,
    node,
    rebuilt,
    select,
)
from lemmata_numeric.kernels.graphs.numbers import in_doubles
from lemmata_numeric.kernels.graphs.translation import BOUND, lower
from lemmata_numeric.kernels.samples import ORDINARY, WIDE, sample

# A form is dropped if doing without it costs no point more than this factor in accuracy.
SLACK = 200
_POINTS = 400


def with_choices(program: Node) -> tuple[Node, Node]:
    """Return the value and its size. Each `best` becomes a `pick` of value, size, value, size."""
    values: dict[Node, Node] = {}
    sizes: dict[Node, Node | None] = {}  # None where nothing cancels, so that the size is |value|

    def size(part: Node) -> Node:
        return sizes[part] or _magnitude(values[part])

    def term(part: Node) -> Node:
        """A remainder of Taylor's counts as all error."""
        return size(part) * 2.0**60 if part in rough else size(part)

    rough: set[Node] = set()
    for part in in_order(program := plainly(program)):
        a, b = (*part.inputs, None, None)[:2]
        value = node(part.op, *(values[used] for used in part.inputs), detail=part.detail)
        own = None
        if part.op == "rough" or any(used in rough for used in part.inputs):
            is_settled = part.op == "best" or (part.op in ("add", "sub") and not _is_remainder(part, rough))
            rough |= set() if is_settled else {part}
        if part.op == "rough":
            value = value.inputs[0]
        elif part.op == "cases":
            condition, then, otherwise = part.inputs
            own = (
                select(values[condition], size(then), size(otherwise))
                if sizes[then] or sizes[otherwise]
                else None
            )
        elif a is not None and b is not None:
            cancels = sizes[a] or sizes[b]
            if part.op == "best":
                value, own = (
                    node("pick", values[a], term(a), values[b], term(b)),
                    node("least", term(a), term(b)),
                )
            elif part.op in ("add", "sub") and not {a.op, b.op} <= {"arg", "number"}:
                own = size(a) + size(b) if part in rough else term(a) + term(b)
            elif part.op == "mul" and cancels:
                own = size(a) * size(b)
            elif part.op == "div" and cancels:
                own = size(a) / _magnitude(values[b])
                own = own * (size(b) / _magnitude(values[b])) if sizes[b] else own
        elif a is not None and part.op in ("neg", "abs"):
            own = sizes[a]
        elif a is not None and part.op == "log" and a.op not in ("arg", "number"):
            own = abs(value) + size(a) / values[a]
        elif a is not None and (code := code_of(part.op)).also and code.slope:
            own = abs(value) + size(a) * written_out(code.slope, values[a], value)[0]
        elif a is not None and part.op == "log1p":
            own = abs(value) + size(a) / (values[a] + 1)
        values[part], sizes[part] = value, own
    return values[program], size(program)


def _is_remainder(total: Node, rough: set[Node]) -> bool:
    """Whether a sum is still within a derivative at the uncertain point, and not yet the series around it."""
    return all(used in rough or used.op == "number" for used in total.inputs) and not any(
        used.op == "mul" and any(x not in rough and x.op != "number" for x in used.inputs)
        for used in total.inputs
    )


def _magnitude(value: Node) -> Node:
    positive = value.op in ("phi", "sqrt", "number") or (
        value.op in BY_NAME and BY_NAME[value.op].bounds[0] >= 0
    )
    return value if positive or (value.op == "mul" and value.inputs[0] is value.inputs[1]) else abs(value)


def pruned(stable: Expr, conditions: Conditions) -> Expr:
    """Drop the forms that no point of a wide sample needs, the longest first, to keep the source short."""
    samples = [
        sample(conditions, _POINTS, sizes, ends) for sizes in (ORDINARY, WIDE) for ends in (False, True)
    ]
    if conditions.args and len(
        samples[0][0]
    ):  # These are not the points at which the export is then checked.
        samples.append(list(Points(conditions, [], 0.5, DECADES, seed=1).others().T))
    points = [np.concatenate(column) for column in zip(*samples, strict=True)]

    def losses(expr: Expr) -> np.ndarray:
        value, size = values_at(with_choices(rebuilt(lower(expr, conditions.args), _runnable)), points)
        with np.errstate(all="ignore"):
            loss = np.where(size == 0, 1, size / abs(value))
        return np.where(np.isnan(loss), np.inf, loss)

    first = losses(stable)
    allowed = np.where(first < 1e12, SLACK * first, np.inf)
    return _without_forms(stable, lambda expr: bool(np.all(losses(expr) <= allowed)))


def values_at(programs: Sequence[Node], columns: Sequence[Any]) -> list[np.ndarray]:
    """Run programs from `with_choices` in long doubles, with a number in place of each integral."""
    run = in_numpy(*(in_doubles(rebuilt(program, _runnable)) for program in programs))
    return [np.asarray(value) for value in run([np.longdouble(column) for column in columns])]


def _without_forms(expr: Expr, suffices: Callable[[Expr], bool]) -> Expr:
    kept: set[Expr] = set()
    while choices := [best for best in _outside_integrals(expr) if best not in kept]:
        best = choices[0]
        for form in sorted(best.args, key=sympy.count_ops, reverse=True):
            others = [other for other in best.args if other != form]
            shorter = expr.xreplace({best: Best(*others) if len(others) > 1 else others[0]})
            if suffices(shorter):
                expr = shorter
                break
        else:
            kept.add(best)
    return expr


def _outside_integrals(expr: Expr) -> list[Expr]:
    inner = (
        [] if isinstance(expr, BOUND) else [best for part in expr.args for best in _outside_integrals(part)]
    )
    return [expr, *inner] if isinstance(expr, Best) else inner


def _runnable(part: Node) -> Node:
    if part.op in BINDERS:
        return constant(1.7)
    if part.op in ("pick", "least"):
        first, a, second, b = (
            part.inputs if part.op == "pick" else (part.inputs[0],) * 2 + (part.inputs[1],) * 2
        )
        return select((b < a) | ~equal(a, a), second, first)
    return part

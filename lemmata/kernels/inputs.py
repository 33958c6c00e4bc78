"""Read what a user passes to `kernel`, and put it in the engine's terms."""

import numbers
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Expr, Symbol, default_sort_key

from lemmata.kernels.guards import lost_parts
from lemmata.kernels.layout import Layout, Part
from lemmata.kernels.plain import plain
from lemmata.kernels.reader import Reader, definitions_in, expression, listed
from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Shape
from lemmata_numeric.kernels.formula import PROMISE
from lemmata_numeric.kernels.functions import Beside, ImaginaryPart, RealPart
from lemmata_numeric.kernels.graphs.complex_parts import is_complex
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.notation import symbol

FINEST, COARSEST = 1e-15, 1e-3


class Output(NamedTuple):
    """A real formula, which has no value where one of `lost_parts` is not real."""

    formula: Expr
    lost_parts: tuple[Expr, ...]


@dataclass(frozen=True)
class Request:
    """`shown` and `args` are the caller's own, and `shown` has one item for each part of the layout.

    The rest is in the engine's symbols. If `domain` holds an audit's assumptions too, `stated` has the others.
    """

    shown: tuple[Any, ...]
    args: tuple[Symbol, ...]
    outputs: tuple[Output, ...]
    layout: Layout
    domain: Domain
    rtol: float = PROMISE
    stated: Domain | None = None

    @property
    def names(self) -> tuple[Symbol, ...]:
        return tuple(symbol(name.name) for name in self.args)


def request(expr: Any, args: Any, assume: Any = (), where: Any = (), rtol: float = PROMISE) -> Request:
    """`expr` may also be a `Side`: an expression that was read already, with its guards."""
    if isinstance(rtol, bool) or not isinstance(rtol, numbers.Real) or not FINEST <= rtol <= COARSEST:
        raise InputError(f"rtol must be a number from {FINEST:g} to {COARSEST:g}, not {rtol!r}")
    assume = [assume] if isinstance(assume, str | Basic | bool) else listed("assume", assume or ())
    kind, items = _items(expr)
    definitions = definitions_in(where)
    known = [
        *(item.expr if isinstance(item, Side) else item for item in items.values()),
        *assume,
        *definitions,
    ]
    ready = [part for item in known for part in (item if isinstance(item, tuple) else [item])]
    given = _arguments(args, {x for item in ready if isinstance(item, Basic) for x in item.atoms(Symbol)})
    reader = Reader(given, definitions)
    shown, read = zip(*map(reader.formula, items.values()), strict=True)
    flags = [flag for flag in reader.flags if not flag.free_symbols & reader.meanings.keys()]
    domain = Domain.of(map(plain, [*flags, *reader.conditions(assume)]))
    parts = {
        key: (shape, [_output(each, domain) for each in sides])
        for key, (shape, sides) in zip(items, read, strict=True)
    }
    asked = Request(shown, given, *laid_out(kind, parts), domain, float(rtol))
    _check_names(asked)
    return asked


def laid_out(
    kind: Any, parts: Mapping[Hashable, tuple[Shape, Sequence[Output]]]
) -> tuple[tuple[Output, ...], Layout]:
    """Return the distinct real formulas, and how they make up these parts."""
    places: dict[Output, int] = {}

    def entry(output: Output, has_two: bool) -> tuple[int, ...]:
        z = output.formula
        a, b = (RealPart(z), ImaginaryPart(z)) if is_complex(z) else (z, sympy.S.Zero)
        formulas = [Beside(a, b), Beside(b, a)] if is_complex(z) else [a, b][: 1 + has_two]
        return tuple(places.setdefault(output._replace(formula=each), len(places)) for each in formulas)

    found = []
    for key, (shape, own) in parts.items():
        has_two = any(is_complex(each.formula) for each in own)
        found.append(Part(key, shape, tuple(entry(each, has_two) for each in own)))
    return tuple(places), Layout(kind, tuple(found))


def _output(side: Side, domain: Domain) -> Output:
    guards = [
        g
        for g in (*side.guards, *guards_of(side.expr))
        if not sympy.Tuple(g.expr, g.exponent or 0).has(sympy.I)
    ]
    formula = plain(side.expr)
    written, kept = (expr.atoms(sympy.Sum, sympy.Product) for expr in (side.expr, formula))
    indices = {index for series in written - kept for index in series.variables}
    return Output(formula, tuple(map(plain, lost_parts(guards, formula, indices, domain))))


def _check_names(asked: Request) -> None:
    formulas = sympy.Tuple(*(part for each in asked.outputs for part in (each.formula, *each.lost_parts)))
    for place, used in (("the formula", formulas.free_symbols), ("the assumptions", asked.domain.symbols)):
        if missing := sorted(map(str, used - set(asked.names))):
            known = ", ".join(name.name for name in asked.names) or "none"
            hint = r"; for the imaginary unit, define 'i = \sqrt{-1}' in where" * ("i" in missing)
            raise InputError(
                f"{', '.join(missing)}, in {place}, must be among the kernel's args ({known}){hint}"
            )


def _items(expr: Any) -> tuple[str, dict[Hashable, Any]]:
    if isinstance(expr, Mapping | sympy.Dict):
        kind, items = "dict", dict(expr.items())
    else:
        kind, items = (
            ("tuple", dict(enumerate(expr)))
            if isinstance(expr, list | tuple | sympy.Tuple)
            else ("one", {0: expr})
        )
    if not items:
        raise InputError("a kernel needs at least one formula")
    for key, item in items.items():
        if isinstance(item, sympy.MatrixBase | sympy.NDimArray):
            items[key] = item.as_immutable()
        elif not isinstance(item, str | Side):
            items[key] = expression(item)
    return kind, items


def _arguments(args: Any, present: set[Symbol]) -> tuple[Symbol, ...]:
    """A name stands for the formula's own symbol of that name, if it has one."""
    items = (
        args.split()
        if isinstance(args, str)
        else [args]
        if isinstance(args, Basic) and args.is_Atom
        else listed("args", args)
    )
    by_name = {name.name: name for name in sorted(present, key=default_sort_key)}
    found: dict[str, Symbol] = {}
    for item in items:
        if isinstance(item, str):
            name = item if item in by_name or item.isidentifier() else plain_name(item)
            item = by_name.get(name, symbol(name))
        if not isinstance(item, Symbol):
            raise InputError(f"each of a kernel's args is a symbol or a name, not {item!r}")
        if item.name in found:
            raise InputError(f"{item.name} is in args twice")
        found[item.name] = item
    return tuple(found.values())

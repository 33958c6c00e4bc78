"""Read what a user passes to `kernel`, and put it in the engine's terms."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy
from sympy import Basic, Dummy, Expr, Float, Rational, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata.kernels.guards import lost_parts
from lemmata.kernels.layout import Layout, Part
from lemmata.kernels.plain import held, plain
from lemmata.paper.definitions import define
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Shape
from lemmata_numeric.kernels.formula import PROMISE
from lemmata_numeric.kernels.functions import Beside, ImaginaryPart, RealPart
from lemmata_numeric.kernels.graphs.complex_parts import is_complex
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Guard, Side
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read_conditions
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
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
    assume = [assume] if isinstance(assume, str | Basic | bool) else _listed("assume", assume or ())
    kind, items = _items(expr)
    definitions = _definitions(where)
    known = [
        *(item.expr if isinstance(item, Side) else item for item in items.values()),
        *assume,
        *definitions,
    ]
    ready = [part for item in known for part in (item if isinstance(item, tuple) else [item])]
    given = _arguments(args, {x for item in ready if isinstance(item, Basic) for x in item.atoms(Symbol)})
    reader = _Reader(given, definitions)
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

    found = [
        Part(key, shape, tuple(entry(each, any(is_complex(other.formula) for other in own)) for each in own))
        for key, (shape, own) in parts.items()
    ]
    return tuple(places), Layout(kind, tuple(found))


class _Reader:
    """Reads formulas and conditions in the arguments, with the definitions put in.

    `flags` gathers what the flags of their symbols say.
    """

    def __init__(self, args: Sequence[Symbol], definitions: Sequence[Any]) -> None:
        self.own = {name: Symbol(name.name, **name.assumptions0) for name in args if isinstance(name, Dummy)}
        self.flags = [flag for name in args for flag in self.converted(name)[1]]
        self.paper = Paper(Scope({_spelled(name.name): name for name in args}, {}))
        self.meanings: dict[Expr, Meaning] = {}
        taken = {name.name for name in args}
        for definition in definitions:
            meaning = self._meaning(definition)
            if meaning.head.name in taken:
                raise InputError(
                    f"{meaning.head.name} is defined in where, and is an argument or is defined already"
                )
            taken.add(meaning.head.name)
            self.meanings[meaning.head] = meaning

    def _meaning(self, definition: Any) -> Meaning:
        if isinstance(definition, str):
            self.paper, found = define(self.paper, definition, "where")
            head, variables, side = found.head, found.variables, Side(found.body, found.guards)
        else:
            head, side = definition[0], Side(definition[1])
            variables = Meaning.general(head, side.expr).variables
            scope = self.paper.scope
            named = {_spelled(head.name): head}
            self.paper = replace(
                self.paper, scope=scope.also(named) if head.is_Symbol else scope.also(functions=named)
            )
        body, guards = self._in_engine_terms(side)
        return Meaning(self.converted(head)[0], body, tuple(self.converted(x)[0] for x in variables), guards)

    def formula(self, item: Any) -> tuple[Any, tuple[Shape, list[Side]]]:
        """Return a formula as it is shown, its shape, and its entries."""
        side = (
            self.paper.read(item) if isinstance(item, str) else item if isinstance(item, Side) else Side(item)
        )
        shown = sympy.ImmutableMatrix(side.expr.args) if isinstance(side.expr, Explicit) else side.expr
        if isinstance(shown, sympy.MatrixBase | sympy.NDimArray):
            shape, entries = tuple(map(int, shown.shape)), sympy.flatten(shown.tolist())
        else:
            shape, entries = (), [shown]
        if not entries:
            raise InputError("a kernel's matrix must have an entry")
        # A guard of a matrix in LaTeX belongs to the entries that still show it, and to all if none does.
        showing = [guards_of(entry) for entry in entries] if shape else [()]
        sides = [
            Side(
                _expression(entry),
                tuple(g for g in side.guards if g in own or not any(g in x for x in showing)),
            )
            for entry, own in zip(entries, showing, strict=True)
        ]
        return shown, (shape, list(map(self._resolved, sides)))

    def conditions(self, assume: Sequence[Any]) -> list[Basic]:
        found: list[Basic] = []
        plainly = replace(
            self.paper.scope, symbols={k: self.converted(x)[0] for k, x in self.paper.scope.symbols.items()}
        )
        for item in assume:
            if isinstance(item, str):
                found += read_conditions(item, plainly)
            else:
                condition, flags = self.converted(item)
                found += [condition, *flags]
        return list(map(Resolver(self.meanings.values()), found)) if self.meanings else found

    def converted(self, item: Any) -> tuple[Any, list[Basic]]:
        """A float stands for its exact binary value, as the arguments do, so x - 0.1 is 0 at x = 0.1."""
        if isinstance(item, Basic):
            item = item.xreplace(self.own | {number: Rational(number) for number in item.atoms(Float)})
        converted, flags = adopt(item)
        return converted, list(flags)

    def _in_engine_terms(self, side: Side) -> tuple[Expr, tuple[Guard, ...]]:
        """SymPy's re and im are set aside first, since they would take each new symbol for a real one."""
        formula, flags = self.converted(held(side.expr))
        self.flags += flags
        return formula, tuple(map(self._guard, side.guards))

    def _guard(self, guard: Guard) -> Guard:
        (expr, exponent, bound), _ = self.converted(
            held(sympy.Tuple(guard.expr, guard.exponent or 0, guard.bound))
        )
        return replace(guard, expr=expr, exponent=guard.exponent and exponent, bound=tuple(map(tuple, bound)))

    def _resolved(self, side: Side) -> Side:
        formula, guards = self._in_engine_terms(side)
        if not self.meanings:
            return Side(formula, guards)
        resolver = Resolver(self.meanings.values())
        formula, guards = resolver(formula), tuple(map(resolver.guard, guards))
        return Side(formula, (*guards, *resolver.guards))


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
            listed = ", ".join(name.name for name in asked.names) or "none"
            hint = r"; for the imaginary unit, define 'i = \sqrt{-1}' in where" * ("i" in missing)
            raise InputError(
                f"{', '.join(missing)}, in {place}, must be among the kernel's args ({listed}){hint}"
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
            items[key] = _expression(item)
    return kind, items


def _definitions(where: Any) -> list[Any]:
    """Return each as LaTeX, or as a head and a body in SymPy."""
    if isinstance(where, Mapping):
        return [
            f"{head if isinstance(head, str) else write(head)} = {body}"
            if isinstance(body, str)
            else (_head(symbol(plain_name(head)) if isinstance(head, str) else head), _expression(body))
            for head, body in where.items()
        ]
    found = [where] if isinstance(where, str | Basic) else _listed("where", where or ())
    if wrong := [each for each in found if not isinstance(each, str | sympy.Equality)]:
        raise InputError(f"a definition in where is an equation, in LaTeX or SymPy, not {wrong[0]!r}")
    return [each if isinstance(each, str) else (_head(each.lhs), each.rhs) for each in found]


def _spelled(name: str) -> str:
    """Return the name under which LaTeX knows a symbol, if it can spell it at all."""
    try:
        return plain_name(name)
    except InputError:
        return name


def _head(head: Any) -> Expr:
    if not isinstance(head, Symbol | AppliedUndef):
        raise InputError(f"a definition has a name on its left, not {head}")
    return head


def _listed(what: str, items: Any) -> list[Any]:
    if not isinstance(items, Iterable) or (isinstance(items, set | frozenset) and what == "args"):
        raise InputError(f"{what} must be a list, not {type(items).__name__}")
    return list(items)


def _expression(expr: Any) -> Expr:
    try:
        found = sympy.sympify(expr, strict=True)
    except sympy.SympifyError:
        found = None
    if not isinstance(found, Expr) or found.is_Matrix or not found.is_commutative:
        raise InputError(
            "a kernel's formula is one scalar expression in SymPy or LaTeX, or a list, a dict or a matrix of them, "
            f"not {type(expr).__name__}"
        )
    return found


def _arguments(args: Any, present: set[Symbol]) -> tuple[Symbol, ...]:
    """A name stands for the formula's own symbol of that name, if it has one."""
    items = (
        args.split()
        if isinstance(args, str)
        else [args]
        if isinstance(args, Basic) and args.is_Atom
        else _listed("args", args)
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

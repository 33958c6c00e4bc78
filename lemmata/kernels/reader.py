"""Read a kernel's formulas, conditions and definitions, in LaTeX or SymPy."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Dummy, Expr, Float, Rational, Symbol
from sympy.core.function import AppliedUndef

from lemmata.kernels.plain import held, plain
from lemmata.paper.definitions import define
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.arrays import Shape
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.statement import Guard, Side
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read_conditions
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import symbol


class Reader:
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
                expression(entry),
                tuple(g for g in side.guards if g in own or not any(g in x for x in showing)),
            )
            for entry, own in zip(entries, showing, strict=True)
        ]
        sides = list(map(self._resolved, sides))
        if self.meanings:  # Then it is shown whole, without the names that were defined.
            whole = [plain(each.expr) for each in sides]
            shown = sympy.ImmutableDenseNDimArray(whole, shape) if shape else whole[0]
        return shown, (shape, sides)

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


def definitions_in(where: Any) -> list[Any]:
    """Return each as LaTeX, or as a head and a body in SymPy."""
    if isinstance(where, Mapping):
        return [
            f"{head if isinstance(head, str) else write(head)} = {body}"
            if isinstance(body, str)
            else (_head(symbol(plain_name(head)) if isinstance(head, str) else head), expression(body))
            for head, body in where.items()
        ]
    found = [where] if isinstance(where, str | Basic) else listed("where", where or ())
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


def listed(what: str, items: Any) -> list[Any]:
    if not isinstance(items, Iterable) or (isinstance(items, set | frozenset) and what == "args"):
        raise InputError(f"{what} must be a list, not {type(items).__name__}")
    return list(items)


def expression(expr: Any) -> Expr:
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

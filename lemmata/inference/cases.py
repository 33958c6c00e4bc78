"""One link with all that bears on it, so that any worker can judge it alone."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import sympy
from sympy import Basic, Derivative, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata.documents.displays import Part
from lemmata.inference.cues import Cues
from lemmata.inference.declared import Declaration
from lemmata.paper.claim import Claim
from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.opaque import PLUS_MINUS, form_of, opaque_terms
from lemmata_symbolic.core.statement import Guard, Link, Side, Statement
from lemmata_symbolic.notation import Covariance, Differential, Expectation, Variance

RECENT_DISPLAYS = 4
_MOMENTS = (Expectation, Variance, Covariance, Differential)
_ENCLOSING = ("chapter", "section", "subsection", "example")


@dataclass(frozen=True)
class Fact:
    """An equation that the document printed, true or not. `display` counts the displays before it."""

    left: Expr
    right: Expr
    source: str
    display: int
    guards: tuple[Guard, ...] = ()
    until: float = math.inf  # the last display for which it holds
    explicit: bool = False  # it prints arguments, so a bare name in it is a constant
    within: tuple[Part, ...] = ()
    is_notation: bool = False  # it brings a name in, and is no result
    matrices: frozenset[str] = frozenset()  # the names whose products were kept in order as it was read
    relation: str = "="  # only a comparison has another
    latex: str = field(default="", compare=False)  # of its two sides, as an equation
    how: str = ""  # what was done to the printed equation, as in "the first-order condition of"

    @cached_property
    def gap(self) -> Expr:
        return self.left - self.right

    @cached_property
    def names(self) -> frozenset[str]:
        return names_in(self.left) | names_in(self.right)

    @cached_property
    def key(self) -> str | None:
        """What it would define: a symbol or a function by its name, and a moment by its text."""
        head = self.left
        if isinstance(head, _MOMENTS) or form_of(head):
            return None if self.right.has(head) or form_of(head) == PLUS_MINUS else _moment_name(head)
        if isinstance(head, sympy.Indexed):
            return None
        general = isinstance(head, AppliedUndef) and all(map(is_variable, head.args))
        if not (general or head.is_Symbol) or head.name in names_in(self.right):
            return None
        return str(head.name)

    @cached_property
    def subject(self) -> str | None:
        """Its key, or the function that it gives in terms of a value at one point, as y(t) = y(0) e^t does."""
        head = self.left
        if isinstance(head, AppliedUndef) and not form_of(head) and all(map(is_variable, head.args)):
            calls = (call for call in self.right.atoms(AppliedUndef) if call.func == head.func)
            return None if any(call.has(*head.args) for call in calls) else str(head.name)
        return self.key

    @cached_property
    def rates(self) -> frozenset[str]:
        """The unknown functions whose derivatives it holds."""
        operands = (each.expr for side in (self.left, self.right) for each in side.atoms(Derivative))
        return frozenset(operand.name for operand in operands if isinstance(operand, AppliedUndef))

    @property
    def meaning(self) -> Meaning:
        """An opaque term, such as p(y|x), stands for nothing but itself.

        Nor does the L(m) of L(m) = n/2, whose letters depend on m in a way that is left unsaid.
        """
        calls = () if opaque_terms(self.left) else self.left.atoms(AppliedUndef)
        variables = {arg for call in calls for arg in call.args if is_variable(arg)}
        if self.right.free_symbols and not self.right.has(*variables):
            variables = set()
        variables |= set(self.left.indices) if isinstance(self.left, sympy.Indexed) else set()
        return Meaning(self.left, self.right, tuple(sorted(variables, key=str)), self.guards, self.source)

    @property
    def claim(self) -> Claim:
        return Claim.of(Link(Side(self.left), "=", Side(self.right, self.guards)), label=self.source)

    def lifted(self, functions: Mapping[Symbol, Expr]) -> "Fact":
        link = lift_link(self.claim.links[0], functions, self.explicit)
        return replace(self, left=link.left.expr, right=link.right.expr, guards=link.right.guards)


@dataclass(frozen=True)
class Case:
    """A link, its place in its chain, and its context. Each tuple of facts has the latest first.

    `paper` holds the names with their sorts, and `statement` the text that the link's spans refer to.
    """

    link: Link
    printed: str
    paper: Paper
    statement: Statement
    display: int = 0
    within: tuple[Part, ...] = ()
    position: int = 0
    length: int = 1  # the number of links in its chain
    named: bool = False  # its left side is printed as a lone name
    explicit: bool = False
    is_sequel: bool = False  # it is not the first equation of its display
    caveat: str = ""  # what stands beside it that could not be read, and may qualify it
    cues: Cues = field(default_factory=Cues)
    when: tuple[Basic, ...] = ()
    neighbours: tuple[tuple[Side, Side], ...] = ()  # other pairs of sides that its chain calls equal
    cited: tuple[Fact, ...] = ()
    comparisons: tuple[Fact, ...] = ()  # the latest inequalities and approximations
    replaced: tuple[Fact, ...] = ()  # earlier formulas for the name on its left
    assumptions: tuple[Basic, ...] = ()
    definitions: tuple[Fact, ...] = ()
    values: tuple[Fact, ...] = ()
    premises: tuple[Fact, ...] = ()
    declared: tuple[Declaration, ...] = ()  # in the document's order
    problems: tuple[tuple[Fact, ...], ...] = ()  # each a differential equation, then its conditions

    @property
    def is_expected(self) -> bool:
        """Whether its place or its words say that it comes from what went before."""
        return bool(self.length > 1 or self.is_sequel or self.cues.derived or self.cues.cited)


def is_within(said: tuple[Part, ...], here: tuple[Part, ...]) -> bool:
    """Whether a place is in the section and the example in which something was said."""
    return all(part in here for part in said if part.kind in _ENCLOSING)


def is_variable(expr: Basic) -> bool:
    """Whether an argument stands for any value, as t does, and not for one, as t_0, x^* and T do."""
    return isinstance(expr, Symbol) and expr.name.isalpha() and expr.name != "T"


def names_in(expr: Basic) -> frozenset[str]:
    """Return the names of the symbols and functions in an expression, and the text of its moments."""
    terms = opaque_terms(expr)
    moments = expr.atoms(*_MOMENTS)
    general = (_moment_name(each, general=True) for each in moments)
    named = (each.name for each in expr.atoms(Symbol, AppliedUndef) - terms)
    return frozenset([*named, *map(_moment_name, moments | terms), *general])


def _moment_name(moment: Expr, general: bool = False) -> str:
    """E(X(t)) and E(X(s)) have one name, and E(X(T)) its own, unless the `general` one is asked for."""
    calls = () if opaque_terms(moment) else moment.atoms(AppliedUndef)
    blank = Symbol("_")
    anywhere = {c: c.func(*(blank if general or is_variable(a) else a for a in c.args)) for c in calls}
    return str(moment.xreplace(anywhere))


def functions_of(exprs: Iterable[Expr]) -> dict[Symbol, Expr]:
    """Return what each bare name stands for if it is a function: x for x(t), and X_t for the process."""
    found: dict[Symbol, Expr] = {}
    for expr in exprs:
        for call in sorted(expr.atoms(AppliedUndef) - opaque_terms(expr), key=lambda call: call.sort_key()):
            if call.name.endswith("_") and len(call.args) == 1:
                found.setdefault(Symbol(f"{call.name}{call.args[0]}", real=True), call)
            elif all(arg.is_Symbol and not arg.is_Dummy for arg in call.args):  # x'(0) binds a dummy
                bare = Symbol(call.name, real=True)
                if bare not in found or (
                    all(map(is_variable, call.args)) > all(map(is_variable, found[bare].args))
                ):
                    found[bare] = call
    return found


def variables_of(expr: Basic) -> set[Basic]:
    """Return the letters that serve as arguments, as bound variables or as the names of sequences."""
    binders = expr.atoms(Derivative, sympy.Integral, sympy.Sum, sympy.Subs)
    return {
        *(arg for call in expr.atoms(AppliedUndef) - opaque_terms(expr) for arg in call.args),
        *(name for binder in binders for name in binder.variables),
        *(limit.args[1] for limit in expr.atoms(sympy.Limit)),
        *(entry.base.label for entry in expr.atoms(sympy.Indexed)),
    }


def lift(
    sides: tuple[Expr, Expr], functions: Mapping[Symbol, Expr], explicit: bool = False
) -> tuple[Expr, Expr]:
    """Write bare names as the functions that they stand for, but for those that serve as variables here."""
    values = _lifting(sides, functions, explicit)
    return sides[0].xreplace(values), sides[1].xreplace(values)


def lift_link(link: Link, functions: Mapping[Symbol, Expr], explicit: bool = False) -> Link:
    """Lift both sides, and their guards with them."""
    if not (values := _lifting((link.left.expr, link.right.expr), functions, explicit)):
        return link
    put = Resolver(Meaning(name, call) for name, call in values.items())
    left, right = (
        replace(side, expr=side.expr.xreplace(values), guards=tuple(map(put.guard, side.guards)))
        for side in (link.left, link.right)
    )
    return Link(left, link.relation, right)


def _lifting(
    sides: tuple[Expr, Expr], functions: Mapping[Symbol, Expr], explicit: bool
) -> dict[Symbol, Expr]:
    pair = sympy.Tuple(*sides)
    wanted = pair.free_symbols & functions.keys()
    if explicit:
        wanted = {name for name in wanted if name == sides[0] or functions[name].name.endswith("_")}
    if wanted:
        wanted -= variables_of(pair)
        wanted -= {arg for name in wanted for arg in functions[name].args}
    return {name: functions[name] for name in wanted}

"""Build the calls of declared functions, their derivatives, and indexed names."""

import re

import sympy
from sympy import Expr

from lemmata_numeric.functions.special import hyp2f1
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic import notation
from lemmata_symbolic.core import arrays
from lemmata_symbolic.core.binders import derivative_of, moved, substitute
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser import limits
from lemmata_symbolic.latex.parser.builder_protocol import Builder
from lemmata_symbolic.latex.parser.conventions import OVERLOADS
from lemmata_symbolic.latex.parser.errors import AmbiguityError, LimitError
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.plain_names import name_latex

_BY_ARGUMENTS = (
    sympy.besseli,
    sympy.besselj,
    hyp2f1,
)  # where these are real depends on what their arguments are


def refuse_array(plain: str, scope: Scope, node: Node) -> None:
    """Refuse an undeclared name in bold or under an arrow: taken for a scalar, it would commute."""
    if not scope.habits and re.match(r"[^_^]+(bold|vec)", plain):
        reason = f"{name_latex(plain)} is printed as a vector or a matrix: declare its shape in an audit file"
        raise AmbiguityError(reason, node.span[0])


def refuse_derivative(plain: str, scope: Scope, node: Node) -> None:
    """Refuse an undeclared V_z where V is a function whose arguments are not known."""
    letter, _, below = plain.partition("_")
    if below.isalpha() and letter in scope.functions and scope.parameters(letter) is None:
        advice = f"declare {name_latex(letter)} with its arguments, or {name_latex(plain)} as a symbol"
        raise AmbiguityError(f"this may be a derivative or a name of its own: {advice}", node.span[0])


def call(builder: Builder, node: Node) -> Expr:
    """Build A, A(T), A'(t), V_{zz} or V_t(T, z)."""
    (plain, marks), at = node.value, node.span[0]
    name, declared = name_latex(plain), builder.scope.functions.get(plain)
    if declared is None:
        refuse_array(plain, builder.scope, node)
        advice = f"declare {name} as a function, or the marked letter as a symbol"
        raise AmbiguityError(f"this may be a derivative of {name} or a name of its own: {advice}", at)
    if len(marks) > limits.ORDER:
        raise LimitError(f"the order of a derivative must be from 1 to {limits.ORDER}", at)
    parameters = builder.scope.parameters(plain)
    arguments = tuple(map(builder, node.children))
    if isinstance(declared, sympy.Lambda) and (declared, len(arguments)) in OVERLOADS:
        declared = OVERLOADS[declared, len(arguments)]
        parameters = declared.variables
    if not arguments and (parameters is None or isinstance(declared, sympy.Lambda)):
        raise AmbiguityError(f"{name} is a function, and its arguments are not given", at)
    if parameters and arguments and len(parameters) != len(arguments):
        raise AmbiguityError(f"{name} takes {len(parameters)} argument(s), not {len(arguments)}", at)
    arguments = arguments or parameters or ()
    head = (
        declared.func if isinstance(declared, Expr) and not isinstance(declared, sympy.Lambda) else declared
    )
    if isinstance(declared, sympy.Lambda):
        if declared.has(sympy.gamma, sympy.uppergamma, sympy.lowergamma, sympy.polygamma, sympy.zeta):
            builder.budget.factorial(arguments[0], at)
        values = dict(zip(declared.variables, arguments, strict=True))
        is_one_call = declared.expr.args == tuple(declared.variables) and declared.expr.func in _BY_ARGUMENTS
        if is_one_call:
            needs = record_of(declared.expr).domain(*arguments)  # type: ignore[union-attr]
            builder.require([Guard(each.kind, each.expr) for each in needs], node)
        else:
            builder.require([moved(guard, values) for guard in guards_of(declared.expr)], node)
        if not marks:
            return substitute(declared.expr, values)
    if not marks:
        return head(*arguments)
    if builder.scope.model:  # a state may have two letters, as X and x
        marks = [str(builder.scope.symbols.get(mark, mark)) for mark in marks]
    places = [_place(mark, parameters or arguments, name, at) for mark in marks]
    return derivative_at(head, arguments, places)


def _place(mark: str, parameters: tuple[Expr, ...], name: str, at: int) -> int:
    """Return which argument a prime, a dot or a subscript differentiates."""
    names = [str(parameter) for parameter in parameters]
    if mark in ("'", ".") and len(names) == 1:
        return 0
    if (variable := "t" if mark == "." else mark) in names:
        return names.index(variable)
    raise AmbiguityError(f"it is not clear in which of its arguments {name} is differentiated", at)


def derivative_at(head: type, arguments: tuple[Expr, ...], places: list[int]) -> Expr:
    """Differentiate in some arguments first, and only then give those their values."""
    general = list(arguments)
    for place in set(places):
        others = arguments[:place] + arguments[place + 1 :]
        value = arguments[place]
        shared = isinstance(head, sympy.Lambda) and value in head.free_symbols
        if not value.is_Symbol or shared or any(other.has(value) for other in others):
            general[place] = sympy.Dummy("xi", real=True)
    variables = [general[place] for place in places]
    at = {name: value for name, value in zip(general, arguments, strict=True) if name != value}
    if isinstance(head, sympy.Lambda):
        return substitute(
            derivative_of(substitute(head.expr, dict(zip(head.variables, general, strict=True))), *variables),
            at,
        )
    derivative = sympy.diff(head(*general), *variables)
    return sympy.Subs(derivative, tuple(at), tuple(at.values())) if at else derivative


def process(builder: Builder, node: Node) -> Expr:
    """Build a model's process: a symbol at present, and a function's value at any other time."""
    plain = node.value[0]
    return notation.function(plain)(builder(node.children[0])) if node.children else notation.symbol(plain)


def of_time(builder: Builder, node: Node) -> Expr:
    """Build a function in a model. With no argument printed it is taken at present."""
    plain, order = node.value
    arguments = (
        tuple(map(builder, node.children)) or builder.scope.parameters(plain) or (notation.symbol("t"),)
    )
    head = notation.function(plain)
    return derivative_at(head, arguments, [0] * order) if order else head(*arguments)


def indexed(builder: Builder, node: Node) -> Expr:
    """Build an entry of a declared array, a term of a sequence, or the value of a process such as B_t."""
    (plain, count), scope = node.value, builder.scope
    children = tuple(map(builder, node.children))
    for value in scope.symbols.values():
        if isinstance(value, arrays.Array) and value.entries == plain and (count == 2 or 1 in value.shape):
            return value.entry(*children[:count])
    refuse_array(plain, scope, node)
    if isinstance(scope.functions.get(f"{plain}_"), sympy.Lambda):
        return call(builder, node._replace(value=(f"{plain}_", ())))
    if len(children) > count or f"{plain}_" in scope.functions or not _is_sequence(builder, node):
        return notation.function(plain + "_" * count)(*children)
    return arrays.entry(plain, *children)


def _is_sequence(builder: Builder, node: Node) -> bool:
    names = {part.value for part in node.walk() if part.kind == "name"}
    return f"{node.value[0]}_" in builder.scope.symbols or bool(names & builder.indices)

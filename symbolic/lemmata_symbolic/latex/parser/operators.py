"""Build derivatives, integrals, sums and limits, all unevaluated."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic import notation
from lemmata_symbolic.core import arrays
from lemmata_symbolic.core.binders import Bound, moved, substitute
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.builder_protocol import Builder
from lemmata_symbolic.latex.parser.calls import derivative_at
from lemmata_symbolic.latex.parser.errors import AmbiguityError, ParseError
from lemmata_symbolic.latex.parser.guards import in_series
from lemmata_symbolic.latex.parser.scope import is_scalar
from lemmata_symbolic.latex.parser.tree import Node

_VARIABLES = tuple("stuxyz")  # the letters that a document integrates over


def check_reach(builder: Builder, node: Node, terms: list[Expr]) -> None:
    """Refuse a sum of terms where it is not clear how many of them an operator acts on."""
    for place, term in enumerate(node.children):
        last = term.children[0].children[-1]
        if last.kind in ("series", "limit") and (name := last.children[1].value) not in builder.bound:
            later = {symbol.name for expr in terms[place + 1 :] for symbol in expr.free_symbols}
            if name in later:
                reason = (
                    f"{name} is used after the term that this operator acts on: put its operand in brackets"
                )
                raise AmbiguityError(reason, last.span[0])
        for factor in term.children[0].children if place else ():
            if factor.kind == "evaluated" and factor.value and not _is_closed(builder, factor, terms[:place]):
                raise AmbiguityError(
                    "it is not clear how many terms this bar evaluates: add brackets", factor.span[1] - 1
                )


def _is_closed(builder: Builder, bar: Node, earlier: list[Expr]) -> bool:
    """Whether the terms before an evaluation bar could not be under it too."""
    if len(bar.children) == 4:
        return earlier[-1].has(sympy.Subs, sympy.Limit, sympy.Integral) or _is_bracketed(bar.children[0])
    return not any(str(name) == bar.children[1].value for term in earlier for name in term.free_symbols)


def _is_bracketed(product: Node) -> bool:
    return product.children[-1].kind == "bracket" and product.children[-1].value == "["


def _variable(builder: Builder, node: Node) -> Symbol:
    declared = builder.scope.symbols.get(node.value)
    return declared if isinstance(declared, Symbol) else notation.symbol(node.value)


def _within(builder: Builder, name: Node, body: Node) -> tuple[Symbol, Expr, list[Guard]]:
    """Build the operand of an operator that binds `name`."""
    variable = _variable(builder, name)
    outer, builder.bound = builder.bound, {**builder.bound, name.value: variable}
    expr, guards = builder.guarded(body)
    builder.bound = outer
    return variable, expr, guards


def _record(builder: Builder, guards: list[Guard], variable: Symbol, low: Expr, high: Expr) -> None:
    builder.guards += [replace(guard, bound=((variable, low, high), *guard.bound)) for guard in guards]


def _differential(builder: Builder, node: Node) -> Expr:
    if node.value == "partial":
        raise AmbiguityError("∂ is read only in a derivative", node.span[0])
    operand = builder(node.children[0])
    if isinstance(operand, arrays.Array):
        return arrays.differential(operand)
    if isinstance(operand, arrays.Entry) and isinstance(operand.args[0], arrays.Array):
        return arrays.differential(operand.args[0]).entry(*operand.args[1:])
    return notation.Differential(operand)


def _derivative(builder: Builder, node: Node) -> Expr:
    operand, *names = node.children
    variables = [_variable(builder, name) if name.kind == "name" else builder(name) for name in names]
    if builder.scope.habits and not all(
        each.is_Symbol or (isinstance(each, AppliedUndef) and not form_of(each)) for each in variables
    ):
        raise AmbiguityError("it is not clear what this is differentiated in", node.span[0])
    if any(isinstance(each, arrays.Array) for each in variables) and not builder.scope.habits:
        orders = zip(variables, node.value, strict=True)
        return reduce(notation.Gradient, (x for x, order in orders for _ in range(order)), builder(operand))
    for part in operand.walk():  # A(t) is read as A, so it is noted that A moves
        if (
            part.kind == "name"
            and builder.scope.is_array(part.value)
            and builder.source[part.span[1] - 1 : part.span[1]] == ")"
        ):
            builder.guards += [
                Guard("finite", sympy.Derivative(builder(part), x, evaluate=False)) for x in variables
            ]
    outer = builder.bound
    builder.bound = outer | {n.value: v for n, v in zip(names, variables, strict=True) if n.kind == "name"}
    expr = builder(operand)
    doubtful = [part for part in operand.children if operand.value and part.span[0] >= operand.value]
    if any(builder.guarded(part)[0].has(*variables) for part in doubtful):
        advice = "put all that is differentiated in one bracket, or the other factor first"
        raise AmbiguityError(f"it is not clear how far this derivative reaches: {advice}", node.span[0])
    builder.bound = outer
    alone = operand.alone()
    for name, variable in zip(names, variables, strict=True):
        if alone.kind == "call" and not alone.children and not expr.has(variable):
            raise AmbiguityError(f"{expr} is not declared to depend on {variable}", name.span[0])
    counts = list(zip(variables, node.value, strict=True))
    if builder.scope.habits and isinstance(expr, AppliedUndef) and not all(map(expr.has, variables)):
        return _at_a_point(builder, expr, counts, node)
    is_plain = isinstance(expr, AppliedUndef) and all(argument.is_Symbol for argument in expr.args)
    if is_plain and all(expr.args.count(variable) == 1 for variable in variables):
        own = builder.scope.parameters(expr.name) or expr.args
        if (
            own == expr.args
            or len(own) != len(expr.args)
            or not (builder.scope.strict or expr.name in builder.scope.defined)
        ):
            return sympy.diff(expr, *counts)
        expr = sympy.Subs(expr.func(*own), own, expr.args)  # unlike f'(a), this sees an a in f's definition
    return sympy.Derivative(expr, *counts, evaluate=False)


def _at_a_point(builder: Builder, call: Expr, counts: list[tuple[Expr, int]], node: Node) -> Expr:
    """Build ∂_y p(s, y_0), where y names an argument of p: by its declaration, or as y_0 is a value of y."""
    parameters = builder.scope.parameters(call.name) or ()
    stems = [re.split(r"[_^]|bar|hat", str(argument))[0] for argument in call.args]
    places = []
    for variable, count in counts:
        names = list(map(str, parameters)) if variable in parameters else stems
        is_component = "_" in str(variable) and str(variable).partition("_")[0] in map(str, call.args)
        if is_component or names.count(str(variable)) != 1 or len(names) != len(stems) or form_of(call):
            raise AmbiguityError("it is not clear in which argument this is differentiated", node.span[0])
        places += [names.index(str(variable))] * count
    return derivative_at(call.func, call.args, places)


def _prime(builder: Builder, node: Node) -> Expr:
    operand = builder(node.children[0])
    if not is_scalar(operand):
        return notation.Transposed(operand)
    variables = operand.free_symbols
    if builder.scope.habits and len(variables) > 1:
        arguments = {argument for call in operand.atoms(AppliedUndef) for argument in call.args}
        variables = arguments or {name for name in variables if str(name) in ("t", "x")}
    if len(variables) != 1 or not all(name.is_Symbol for name in variables):
        raise AmbiguityError(
            r"it is not clear which variable this prime differentiates in: write \frac{d}{dx}",
            node.span[1] - 1,
        )
    return sympy.Derivative(operand, *variables, evaluate=False)


def _integral(builder: Builder, node: Node) -> Expr:
    body, measure, *ends = node.children
    limits = [builder(end) for end in ends]
    if measure.kind == "name":
        variable, integrand, guards = _within(builder, measure, body)
    else:
        variable, integrand, guards = _against_process(builder, node)
    builder.variables.add(variable)
    if limits:
        _record(builder, guards, variable, *limits)
    else:
        builder.guards += guards
    return sympy.Integral(integrand, (variable, *limits))


def _against_process(builder: Builder, node: Node) -> tuple[Symbol, Expr, list[Guard]]:
    """Hold ∫ f dW(s) as the integral of f dW(s)/ds over s."""
    body, measure = node.children[:2]
    names = {part.value: part for part in measure.walk() if part.kind == "name"}
    is_array = [builder.scope.is_array(name) for name in names]
    if any(is_array):
        raise AmbiguityError("an integral against a vector of processes is not read", measure.span[0])
    if not names:
        names = {
            str(name): Node("name", measure.span, (), str(name)) for name in builder(measure).free_symbols
        }
    if len(names) != 1 or measure.kind in ("unsure", "opaque"):
        raise AmbiguityError("it is not clear which variable this integral runs over", measure.span[0])
    step = Node("differential", measure.span, (measure,), "d")
    (name,) = names.values()
    variable, product, guards = _within(builder, name, Node("product", node.span, (body, step)))
    return variable, product / notation.Differential(variable), guards


def _series(builder: Builder, node: Node) -> Expr:
    body, name, *ends = node.children
    low, high = map(builder, ends)
    builder.indices.add(name.value)
    index, term, guards = _within(builder, name, body)
    if low.has(index) or high.has(index):
        raise ParseError("the range of this sum depends on its own index", node.span[0])
    if node.value in ("odd", "even"):
        if not low.is_Integer:
            raise ParseError("a sum of odd or even terms starts at a number", node.span[0])
        first, step = low + (low + (node.value == "odd") * 1) % 2, int(node.value == "odd")
        values = {index: 2 * index + step}
        term, guards, low = (
            substitute(term, values),
            [moved(guard, values) for guard in guards],
            (first - step) / 2,
        )
    _record(builder, in_series(guards, index, low, high), index, low, high)
    return (sympy.Product if node.value == "prod" else sympy.Sum)(term, (index, low, high))


def _limit(builder: Builder, node: Node) -> Expr:
    body, name, target = node.children
    point = builder(target)
    variable, operand, guards = _within(builder, name, body)
    if point is sympy.oo and is_counter(name.value):  # a sequence, in which (-1)^n has a value
        guards = in_series(guards, variable, sympy.S.Zero, sympy.S.Zero)
    _record(builder, guards, variable, point, point)
    return sympy.Limit(operand, variable, point, node.value)


def _evaluated(builder: Builder, node: Node) -> Expr:
    body, name, *ends = node.children
    points = [builder(end) for end in ends]
    if name.kind != "name":
        free = builder.guarded(body)[0].free_symbols
        candidates = (
            free & builder.variables or free - {s for point in points for s in point.free_symbols} or free
        )
        if builder.scope.habits and len(candidates) > 1:
            candidates = {each for each in candidates if str(each) in _VARIABLES}
        if len(candidates) != 1:
            raise AmbiguityError(
                "it is not clear which variable takes these values: write x = a", name.span[0]
            )
        name = Node("name", name.span, (), str(*candidates))
    variable, operand, guards = _within(builder, name, body)
    values = []
    for point in points:
        if point.is_infinite:
            _record(builder, guards, variable, point, point)
            values.append(sympy.Limit(operand, variable, point))
        else:
            builder.require([moved(guard, {variable: point}) for guard in guards], node)
            values.append(sympy.Subs(operand, variable, point))
    return values[0] if len(values) == 1 else values[1] - values[0]


def _own(builder: Builder, name: Node, *bodies: Node) -> tuple[Symbol, list[Expr], list[Guard]]:
    """Build what a binder of the engine's own acts on. Its variable is no name, and is the same each time."""
    variable = Bound(name.value, real=True, dummy_index=0)
    outer, builder.bound = builder.bound, {**builder.bound, name.value: variable}
    built = [builder.guarded(body) for body in bodies]
    builder.bound = outer
    return variable, [expr for expr, _ in built], [guard for _, guards in built for guard in guards]


def _optimum(builder: Builder, node: Node) -> Expr:
    """An end that is left out is left out of the range too, which a maximum then cannot be taken at."""
    (body, name), (command, conditions) = node.children, node.value
    x, (operand,), guards = _own(builder, name, body)
    ends, letter = [-sympy.oo, sympy.oo], _variable(builder, name)
    for condition in builder.conditions(conditions):
        is_order = isinstance(condition, sympy.Lt | sympy.Le | sympy.Gt | sympy.Ge)
        if not is_order or [condition.lts, condition.gts].count(letter) != 1 or condition.count(letter) > 1:
            raise ParseError("the range of an extreme is read only as an interval", node.span[0])
        is_upper = condition.lts == letter
        end = condition.gts if is_upper else condition.lts
        ends[is_upper] = end if "=" in condition.rel_op or command in ("sup", "inf") else notation.Open(end)
    _record(builder, [g for g in guards if g.kind != "finite"], x, *(notation.closed(end) for end in ends))
    side = sympy.Integer(-1 if command in ("min", "inf", "argmin") else 1)
    if command.startswith("arg"):
        return notation.Maximiser(side * operand, x, *ends)
    return side * notation.MaxOver(side * operand, x, *ends)


def _passage(builder: Builder, node: Node) -> Expr:
    """A level that is to be exceeded counts only where the path starts below it, which its theory must show."""
    left, name, *levels = node.children
    time, (path, *ends), _ = _own(builder, name, left, *levels)
    gap = sympy.Mul(*(end - path if "<" in node.value else path - end for end in ends))
    if node.value == "outside":
        builder.require([Guard("positive", ends[1] - ends[0])], node)
    return notation.FirstPassage(gap, time, sympy.S(int(node.value != "=")))


def _variation(builder: Builder, node: Node) -> Expr:
    time = Bound("s", real=True, dummy_index=0)
    first, second = (notation.function(f"{name}_")(time) for name in node.value)
    return notation.QuadraticVariation(first, time, second, builder(node.children[0]))


BUILDERS: dict[str, Callable[[Builder, Node], Expr]] = {
    "differential": _differential,
    "derivative": _derivative,
    "prime": _prime,
    "integral": _integral,
    "series": _series,
    "limit": _limit,
    "evaluated": _evaluated,
    "optimum": _optimum,
    "passage": _passage,
    "variation": _variation,
}

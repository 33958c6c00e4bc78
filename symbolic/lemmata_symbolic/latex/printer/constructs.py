"""Write what is neither a sum, a product nor a power: functions, operators, matrices and relations."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, Protocol

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from lemmata_numeric.functions.special import hyp1f1, hyp2f1, lowerbeta
from lemmata_numeric.functions.table import FUNCTIONS
from lemmata_symbolic import notation
from lemmata_symbolic.core import arrays
from lemmata_symbolic.core.opaque import BASE, FACTOR, HOLES, WHOLE, Form, form_of
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.plain_names import name_latex

_BUILT_INTO_LATEX = {"ln", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth"}
_BUILT_INTO_LATEX |= {"arcsin", "arccos", "arctan"}
NAMED = {
    function.head: rf"\{word}" if word in _BUILT_INTO_LATEX else rf"\operatorname{{{word}}}"
    for function in FUNCTIONS
    for word in function.spellings[:1]
    if word != "exp"
}
CLOSED = (AppliedUndef, sympy.Abs, sympy.Indexed, arrays.Entry, arrays.Explicit, notation.Expectation)
TALL = re.compile(r"\\(frac|int|sum|prod|binom|begin)")

_RELATIONS = {"==": "=", "<": "<", "<=": r"\leq", ">": ">", ">=": r"\geq", "!=": r"\neq"}
_OPEN = ("operation", "sum", "ambiguity", "optimum", "integral")
_CALLED = {
    sympy.Min: r"\min",
    sympy.Max: r"\max",
    sympy.gamma: r"\Gamma",
    notation.Variance: r"\operatorname{Var}",
    notation.Covariance: r"\operatorname{Cov}",
    notation.Trace: r"\operatorname{tr}",
    notation.Determinant: r"\det",
    notation.BigOrder: "O",
    notation.SmallOrder: "o",
    sympy.uppergamma: r"\Gamma",
    sympy.lowergamma: r"\gamma",
    sympy.beta: r"\mathrm{B}",
    sympy.zeta: r"\zeta",
    sympy.re: r"\operatorname{Re}",
    sympy.im: r"\operatorname{Im}",
    sympy.arg: r"\arg",
    hyp1f1: "{}_1F_1",
    hyp2f1: "{}_2F_1",
}


class Writer(Protocol):
    """What writes the parts of a construct. `taken` holds the names that the whole expression uses."""

    scope: Scope
    taken: set[str]

    def __call__(self, expr: Basic) -> str: ...
    def script(self, expr: Basic) -> str: ...
    def listed(self, parts: Iterable[Basic]) -> str: ...
    def operand(self, expr: Expr) -> str: ...


def write(writer: Writer, expr: Basic) -> str:
    if type(expr) in NAMED or type(expr) in _CALLED:
        return (NAMED | _CALLED)[type(expr)] + bracket(writer.listed(expr.args))
    for kind, method in _WRITERS.items():
        if isinstance(expr, kind):
            return method(writer, expr)
    if expr.is_Atom:
        return sympy.latex(expr)
    return name_latex(type(expr).__name__) + bracket(writer.listed(expr.args))


def bracket(text: str, pair: str = "()") -> str:
    """Put brackets round text, grown if it is tall."""
    return rf"\left{pair[0]}{text}\right{pair[1]}" if TALL.search(text) else f"{pair[0]}{text}{pair[1]}"


def unbracketed(text: str) -> str:
    """Undo `bracket`."""
    return text[len(r"\left(") : -len(r"\right)")] if text.startswith(r"\left(") else text[1:-1]


def is_operator(expr: Expr) -> bool:
    """Whether a derivative is written as an operator, which acts on all that follows it."""
    return expr.is_Derivative and (
        bool(form_of(expr.expr)) or not isinstance(expr.expr, AppliedUndef | sympy.Symbol)
    )


def is_step(expr: Basic) -> bool:
    """Whether this is dW for a vector W."""
    return isinstance(expr, arrays.Array) and expr.form == "differential"


def is_differential(expr: Expr) -> bool:
    return isinstance(expr, notation.Differential) or is_step(expr)


def d(writer: Writer) -> str:
    """Return the d of a differential, upright if a symbol is called d too."""
    return r"\mathrm{d}" if "d" in writer.taken else "d"


def _subscripted(writer: Writer, name: str, indices: Iterable[Basic]) -> str:
    head, mark, label = name_latex(name).partition("^")
    parts = [writer.script(index) for index in indices]
    if len(parts) > 1:
        short = all(len(part) == 1 for part in parts) and parts[0] != "2" and not "".join(parts).isdigit()
        parts = [f"{{{('' if short else ',').join(p[1:-1] if p[1:] else p for p in parts)}}}"]
    return f"{f'{{{head}}}' if '_' in head else head}_{parts[0]}{mark}{label}"


def _is_default(writer: Writer, call: Expr) -> bool:
    name = call.func.__name__
    return (
        len(call.args) > 1 and writer.scope.functions.get(name) == call and name not in writer.scope.symbols
    )


def _opaque(writer: Writer, form: Form, arguments: Sequence[Expr]) -> str:
    fill: dict[str, Callable[[Expr], str]] = {
        WHOLE: writer,
        FACTOR: partial(_term, writer),
        BASE: writer.operand,
    }
    holes = iter(arguments)
    return "".join(
        fill[piece](next(holes)) if piece in fill else piece for piece in HOLES.split(form.template)
    )


def is_open(expr: Expr) -> bool:
    """Whether an opaque term could take in a factor that is written beside it."""
    form = form_of(expr)
    return bool(form and (form.kind in _OPEN or (form.template[-1] == FACTOR and form.kind != "product")))


def _call(writer: Writer, expr: Expr) -> str:
    if form := form_of(expr):
        return _opaque(writer, form, expr.args)
    name = expr.func.__name__
    count = len(name) - len(name.rstrip("_"))
    if count and len(expr.args) >= count:
        head, arguments = _subscripted(writer, name.rstrip("_"), expr.args[:count]), expr.args[count:]
        return head + (bracket(writer.listed(arguments)) if arguments else "")
    return name_latex(name) + bracket(writer.listed(expr.args))


def _primed(call: Expr, order: int) -> str | None:
    name = name_latex(call.func.__name__)
    if len(call.args) != 1 or form_of(call) or order > 3 or call.func.__name__.endswith("_") or "'" in name:
        return None
    return name + "'" * order


def _derivative(writer: Writer, expr: Any) -> str:
    operand, counts = expr.expr, expr.variable_count
    if not all(count.is_Integer for _, count in counts):
        return sympy.latex(expr, symbol_names={s: name_latex(s.name) for s in expr.atoms(sympy.Symbol)})
    order = sum(count for _, count in counts)
    if isinstance(operand, AppliedUndef) and {variable for variable, _ in counts} <= set(operand.args):
        if primed := _primed(operand, order):
            return primed + bracket(writer(operand.args[0]))
        if _is_default(writer, operand) and "_" not in operand.func.__name__:
            below = " ".join(writer(variable) for variable, count in counts for _ in range(count))
            below = re.sub(r"(?<![A-Za-z\\])([A-Za-z]) ", r"\1", below)
            return name_latex(operand.func.__name__) + (f"_{{{below}}}" if below[1:] else f"_{below}")
    sign = r"\partial " if len(operand.free_symbols) > 1 or len(counts) > 1 else d(writer)
    top = sign if order == 1 else f"{sign.strip()}^{writer.script(sympy.S(order))} "
    bottom = " ".join(sign + writer(v) + (f"^{writer.script(n)}" if n > 1 else "") for v, n in counts)
    if is_operator(expr):
        return rf"\frac{{{top.strip()}}}{{{bottom}}}{bracket(writer(operand), '[]')}"
    return rf"\frac{{{top}{writer(operand)}}}{{{bottom}}}"


def _evaluated(writer: Writer, expr: Any) -> str:
    operand = expr.expr
    if (
        operand.is_Derivative
        and isinstance(operand.expr, AppliedUndef)
        and operand.expr.args == expr.variables
    ) and (primed := _primed(operand.expr, operand.derivative_count)):
        return primed + bracket(writer(expr.point[0]))
    text = writer(operand)
    for variable, point in zip(expr.variables, expr.point, strict=True):
        text = rf"\left. {text} \right|_{{{writer(variable)} = {writer(point)}}}"
    return text


def _differential(writer: Writer, expr: Expr) -> str:
    operand = expr.args[0]
    text = writer(operand)
    is_simple = operand.is_Symbol or isinstance(operand, AppliedUndef | sympy.Indexed | notation.Expectation)
    return d(writer) + (text if is_simple else bracket(text))


def _term(writer: Writer, expr: Expr) -> str:
    """Write what an operator acts on."""
    text = writer(expr)
    if form := form_of(expr):
        return bracket(text) if form.kind == "operation" and form.template[0] in (WHOLE, FACTOR) else text
    return bracket(text) if expr.is_Add or text.startswith("-") or _is_open(text) else text


def _is_open(text: str) -> bool:
    """Whether text has a plus or a minus outside all brackets and braces."""
    depth = 0
    for char in text.replace(r"\left|", "(").replace(r"\right|", ")"):
        depth += (char in "([{") - (char in ")]}")
        if char in "+-" and not depth:
            return True
    return False


def _integral(writer: Writer, expr: Any) -> str:
    *inner, (variable, *ends) = expr.limits
    integrand = sympy.Integral(expr.function, *inner) if inner else expr.function
    sign = rf"\int_{writer.script(ends[0])}^{writer.script(ends[1])}" if len(ends) == 2 else r"\int"
    step = notation.Differential(variable)
    if integrand.has(step) and not (integrand * step).has(step):
        return f"{sign} {writer(integrand * step)}"
    body = bracket(writer(integrand)) if integrand.has(notation.Differential) else _term(writer, integrand)
    return rf"{sign} {body} \, {_differential(writer, step)}"


def _series(writer: Writer, expr: Any) -> str:
    command = r"\sum" if isinstance(expr, sympy.Sum) else r"\prod"
    signs = [
        f"{command}_{{{writer(index)}={writer(low)}}}^{writer.script(high)}"
        for index, low, high in expr.limits
    ]
    return " ".join([*reversed(signs), _term(writer, expr.function)])


def _limit(writer: Writer, expr: Any) -> str:
    operand, variable, point, side = expr.args
    target = writer(point)
    if not point.is_infinite and str(side) != "+-":
        target = f"{writer.operand(point)}^{side}"
    return rf"\lim_{{{writer(variable)} \to {target}}} {_term(writer, operand)}"


def _extreme(writer: Writer, expr: Expr) -> str:
    command = r"\inf" if isinstance(expr, notation.Infimum) else r"\sup"
    over = f"_{{{writer.listed(expr.args[1:])}}}" if expr.args[1:] else ""
    return rf"{command}{over} \left\{{ {writer(expr.args[0])} \right\}}"


def _cases(writer: Writer, expr: Any) -> str:
    rows = (
        f"{writer(value)} & "
        + (r"\text{otherwise}" if when is sympy.true else rf"\text{{if }} {writer(when)}")
        for value, when in expr.args
    )
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _rows(writer: Writer, rows: Iterable[Iterable[Basic]]) -> str:
    return (
        r"\begin{pmatrix} " + r" \\ ".join(" & ".join(map(writer, row)) for row in rows) + r" \end{pmatrix}"
    )


def _entry(writer: Writer, expr: Expr) -> str:
    array, *indices = expr.args
    if isinstance(array, arrays.Array):
        name = array.entries
        return d(writer) * is_step(array) + _subscripted(writer, name[is_step(array) :], indices)
    return f"{bracket(writer(array))}_{{{writer.listed(indices)}}}"


def _fenced(left: str, right: str) -> Callable[[Writer, Any], str]:
    def method(writer: Writer, expr: Expr) -> str:
        return rf"\left{left}{writer(expr.args[0])}\right{right}"

    return method


def _member(writer: Writer, expr: Any) -> str:
    element, within = expr.args
    return rf"{writer(element)} \in {sympy.latex(within)}"


def _by_order(letter: str) -> Callable[[Writer, Any], str]:
    return lambda writer, expr: f"{letter}_{writer.script(expr.args[0])}{bracket(writer(expr.args[1]))}"


def _polygamma(writer: Writer, expr: Any) -> str:
    order = expr.args[0]
    marks = "'" * order if order in range(4) else f"^{{({writer(order)})}}"
    return rf"\psi{marks}{bracket(writer(expr.args[1]))}"


def _conditional(writer: Writer, expr: Any) -> str:
    name = {1: "E", 2: r"\operatorname{Cov}"}[expr.own]
    name = r"\operatorname{Var}" if isinstance(expr, notation.ConditionalVariance) else name
    return name + bracket(
        rf"{writer.listed(expr.args[: expr.own])} \mid {writer.listed(expr.args[expr.own :])}"
    )


def _over(writer: Writer, expr: Any) -> str:
    body, x, *ends = expr.args
    low, high = ("<" if isinstance(end, notation.Open) or end.is_infinite else r"\leq" for end in ends)
    first, last = (writer(notation.closed(end)) for end in ends)
    command = r"\arg\max" if isinstance(expr, notation.Maximiser) else r"\max"
    return rf"{command}_{{{first} {low} {writer(x)} {high} {last}}} {bracket(writer(body))}"


def _relation(writer: Writer, expr: Any) -> str:
    if isinstance(expr.lhs, notation.LeastEigenvalue) and expr.rhs == 0 and ">" in expr.rel_op:
        return writer(expr.lhs.args[0]) + (r" \succ 0" if expr.rel_op == ">" else r" \succeq 0")
    return f"{writer(expr.lhs)} {_RELATIONS[expr.rel_op]} {writer(expr.rhs)}"


_WRITERS: dict[Any, Callable[[Writer, Any], str]] = {
    **{getattr(sympy, f"bessel{letter.lower()}"): _by_order(letter) for letter in "IJKY"},
    sympy.expint: _by_order("E"),
    sympy.polygamma: _polygamma,
    lowerbeta: lambda writer, expr: r"\mathrm{B}" + bracket(writer.listed((expr.args[2], *expr.args[:2]))),
    sympy.conjugate: lambda writer, expr: rf"\overline{{{writer(expr.args[0])}}}",
    notation.Conditional: _conditional,
    notation.Occurs: lambda writer, expr: rf"\mathbb{{1}}_{{{writer(expr.args[0])}}}",
    notation.On: lambda writer, expr: f"{writer(expr.args[0])} = 1",
    (notation.Density, notation.Cumulative, notation.Generating): lambda writer, expr: (
        {notation.Density: "f", notation.Cumulative: "F", notation.Generating: "M"}[expr.func]
        + f"_{writer.script(expr.args[0])}{bracket(writer(expr.args[1]))}"
    ),
    notation.Chance: lambda writer, expr: r"\mathbb{P}" + bracket(writer(expr.args[0])),
    notation.FirstTime: lambda writer, expr: rf"\inf\{{{writer(expr.args[0])} : {writer(expr.args[1])}\}}",
    notation.Switch: lambda writer, expr: r" \to ".join(map(writer, expr.args)),
    notation.Distributed: lambda writer, expr: r" \sim ".join(map(writer, expr.args)),
    notation.Past: lambda writer, expr: rf"\mathcal{{F}}_{writer.script(expr.args[0])}",
    notation.Law: lambda writer, expr: rf"\text{{{expr.args[0]}}}{bracket(writer.listed(expr.args[1:]))}",
    (notation.MaxOver, notation.Maximiser): _over,
    notation.FirstPassage: lambda writer, expr: (
        rf"\inf\{{{writer(expr.args[1])} \geq 0 : {writer(expr.args[0])} "
        rf"{_RELATIONS['>=' if expr.args[2] else '==']} 0\}}"
    ),
    notation.Norm: lambda writer, expr: rf"\left\|{writer(expr.args[0])}\right\|" + "_F" * len(expr.args[1:]),
    notation.LeastEigenvalue: lambda writer, expr: r"\lambda_{\min}" + bracket(writer(expr.args[0])),
    notation.Gradient: lambda writer, expr: (
        rf"\nabla_{writer.script(expr.args[1])} {bracket(writer(expr.args[0]))}"
    ),
    notation.Kronecker: lambda writer, expr: bracket(r" \otimes ".join(map(writer.operand, expr.args))),
    AppliedUndef: _call,
    sympy.Derivative: _derivative,
    sympy.Subs: _evaluated,
    sympy.Integral: _integral,
    (sympy.Sum, sympy.Product): _series,
    sympy.Limit: _limit,
    sympy.Piecewise: _cases,
    sympy.Abs: _fenced("|", "|"),
    sympy.floor: _fenced(r"\lfloor ", r"\rfloor"),
    sympy.ceiling: _fenced(r"\lceil ", r"\rceil"),
    sympy.factorial: lambda writer, expr: writer.operand(expr.args[0]) + "!",
    sympy.binomial: lambda writer, expr: rf"\binom{{{writer(expr.args[0])}}}{{{writer(expr.args[1])}}}",
    sympy.Indexed: lambda writer, expr: (
        _subscripted(writer, expr.base.label.name, expr.indices)
        if expr.base.label.is_Symbol
        else f"{bracket(writer(expr.base.label))}_{{{', '.join(map(writer, expr.indices))}}}"
    ),
    notation.Expectation: lambda writer, expr: (
        (r"\mathbb{E}" if "E" in writer.taken else "E") + bracket(writer(expr.args[0]))
    ),
    notation.Differential: _differential,
    (notation.Infimum, notation.Supremum): _extreme,
    notation.Elided: lambda writer, expr: r"\{\dots\}",
    notation.Transposed: lambda writer, expr: writer.operand(expr.args[0]) + r"^\top",
    arrays.Inverse: lambda writer, expr: writer.operand(expr.args[0]) + "^{-1}",
    arrays.Explicit: lambda writer, expr: _rows(writer, expr.args),
    arrays.Entry: _entry,
    arrays.Unit: lambda writer, expr: _subscripted(writer, "ebold", expr.args[:1]),
    sympy.MatrixBase: lambda writer, expr: _rows(writer, expr.tolist()),
    sympy.Rel: _relation,
    sympy.And: lambda writer, expr: r" \text{ and } ".join(map(writer, expr.args)),
    sympy.Or: lambda writer, expr: r" \text{ or } ".join(map(writer, expr.args)),
    sympy.Contains: _member,
    sympy.Tuple: lambda writer, expr: bracket(writer.listed(expr.args)),
}

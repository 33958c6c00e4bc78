"""Write an expression as a person would, in LaTeX that the reader takes back.

Nothing is multiplied out. Exponentials in one product share an exponent, and a sum or a product begins
with a minus only if no reordering avoids it.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Context, Decimal

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.latex.printer import constructs
from lemmata_symbolic.latex.printer.constructs import TALL, bracket, unbracketed
from lemmata_symbolic.latex.printer.order import OPERATORS, Product, product_of, terms_of
from lemmata_symbolic.notation import function

_CONSTANTS = {
    sympy.oo: r"\infty",
    -sympy.oo: r"-\infty",
    sympy.nan: r"\text{undefined}",
    sympy.zoo: r"\text{undefined}",
    sympy.I: r"\sqrt{-1}",
}
_LONGEST_NUMERATOR = 60


def write(expr: Basic, scope: Scope | None = None) -> str:
    """Return the LaTeX of an expression, a relation or a condition.

    Under a scope, a function of several arguments is written as a paper does: V and V_{zz}.
    """
    whole = sympy.sympify(expr, strict=True)
    writer = Writer(whole, scope or Scope())
    return writer(whole if "Phi" in writer.taken or not whole.has(sympy.erf) else with_normal_law(whole))


def with_normal_law(expr: Basic) -> Basic:
    """Write k + k·erf(d/√2) as 2k·Φ(d), in each sum that has both terms."""
    if not expr.has(sympy.erf):
        return expr
    args = [with_normal_law(each) for each in expr.args]
    for term in [*args] if expr.is_Add else ():
        for factor in (each for each in sympy.Mul.make_args(term) if isinstance(each, sympy.erf)):
            weight, place = term / factor, sympy.sqrt(2) * factor.args[0]
            side = next((side for side in (1, -1) if side * weight in args), None)
            if side and term in args and factor.args[0].has(sympy.sqrt(2)) and not place.has(sympy.sqrt(2)):
                args = [each for each in args if each not in (term, side * weight)]
                args.append(2 * side * weight * function("Phi")(side * place))
    if args == [*expr.args]:
        return expr
    return expr.func(*args, evaluate=False) if expr.is_Relational else expr.func(*args)


class Writer:
    """Writes the parts of one expression. `small` is set inside a script."""

    def __init__(self, whole: Basic, scope: Scope) -> None:
        self.scope = scope
        self.taken: set[str] = {name.name for name in whole.atoms(sympy.Symbol)} | set(scope.symbols)
        self.taken |= {call.name for call in whole.atoms(AppliedUndef)} | set(scope.functions)
        self.small = False
        self.known: dict[tuple[Expr, bool], str] = {}

    def __call__(self, expr: Basic) -> str:
        expr = sympy.sympify(expr, strict=True)
        if isinstance(expr, sympy.MatrixBase) or not isinstance(expr, Expr):
            return constructs.write(self, expr)
        return self.sum(expr) if expr.is_Add else self.product(self.leading(product_of(expr)))

    def leading(self, product: Product) -> Product:
        return product if self.small else product.without_minus()

    def script(self, expr: Basic) -> str:
        """Write what goes after ^ or _, with braces unless it is one digit."""
        outer, self.small = self.small, True
        text = self(expr)
        self.small = outer
        return text if len(text) == 1 else f"{{{text}}}"

    def listed(self, parts: Iterable[Basic]) -> str:
        return ("," if self.small else ", ").join(map(self, parts))

    def sum(self, expr: Expr) -> str:
        first, *others = terms_of(expr)
        text = self.product(self.leading(first), expr)
        for term in others:
            written = self.product(term, expr)
            sign, written = ("-", written[1:]) if term.is_negative else ("+", written)
            tight = self.small and not (text.endswith("e") and written[0].isdigit())
            text += sign + written if tight else f" {sign} {written}"
        return text

    def product(self, product: Product, among: Expr = sympy.S.One) -> str:
        """Write one term. `among` is the sum that it stands in."""
        size = abs(product.coefficient)
        top, bottom = (size.p, size.q) if size.is_Rational and not _is_decimal(size) else (size, 1)
        above = [sympy.S(top)] * bool(top != 1) + list(product.above)
        below = [sympy.S(bottom)] * (bottom != 1) + list(product.below)
        sign, trailing = "-" * product.is_negative, list(product.trailing)
        if not below:
            return sign + self.juxtaposed(above + trailing, among, lone=not sign)
        numerator, denominator = self.juxtaposed(above), self.juxtaposed(below)
        if (
            self.small
            and not trailing
            and len(below) == 1
            and below[0].is_Atom
            and not TALL.search(numerator)
        ):
            return f"{sign}{self.juxtaposed(above, lone=False)}/{denominator}"
        if len(above) > 1 or (len(below) == 1 and below[0].is_Number):
            place = self.fitting(above)
            numerator, trailing = self.juxtaposed(above[:place]), above[place:] + trailing
        fraction = rf"{sign}\frac{{{numerator}}}{{{denominator}}}"
        return f"{fraction} {self.juxtaposed(trailing, among, lone=False)}" if trailing else fraction

    def fitting(self, factors: list[Expr]) -> int:
        """Count the factors that sit well above the line: those before a fraction, or before it grows long."""
        length = 0
        for place, factor in enumerate(factors):
            text = self.factor(factor)
            length += len(text)
            if "\\frac" in text or (length > _LONGEST_NUMERATOR and len(factors) > 1 and not factor.is_Atom):
                return place
        return len(factors)

    def juxtaposed(self, factors: Sequence[Expr], among: Expr = sympy.S.One, lone: bool = True) -> str:
        """Write factors side by side. A sum that is `lone` needs no brackets."""
        if len(factors) == 1 and lone and factors[0].is_Add:
            return unbracketed(self.factor(factors[0]))
        text = ""
        for place, factor in enumerate(factors):
            written = self.factor(factor)
            reaches = (
                isinstance(factor, OPERATORS) or constructs.is_operator(factor) or constructs.is_open(factor)
            )
            if reaches and (place + 1 < len(factors) or _binds(factor, among)):
                written = bracket(written)
            text += (
                _space(text, written, factors[place - 1], factor, self.taken) + written if text else written
            )
        return text or "1"

    def factor(self, expr: Expr) -> str:
        if (expr, self.small) not in self.known:
            self.known[expr, self.small] = self._factor(expr)
        return self.known[expr, self.small]

    def _factor(self, expr: Expr) -> str:
        if expr.is_Add:
            return bracket(self.sum(expr))
        if expr in _CONSTANTS:
            return _CONSTANTS[expr]
        if expr.is_Number:
            return _number(expr)
        if expr.is_Symbol:
            is_step = constructs.is_step(expr)
            return constructs.d(self) * is_step + name_latex(expr.name[is_step:])
        if expr is sympy.pi:
            return r"\uppi" if "pi" in self.taken else r"\pi"
        if expr is sympy.E or isinstance(expr, sympy.exp):
            return self.exponential(expr)
        return self.power(*expr.args) if expr.is_Pow else constructs.write(self, expr)

    def exponential(self, expr: Expr) -> str:
        e = r"\mathrm{e}" if "e" in self.taken else "e"
        if expr is sympy.E:
            return e
        exponent = self.script(expr.args[0])
        if exponent.count("\\frac") > 1 or ("\\frac" in exponent and len(exponent) > _LONGEST_NUMERATOR):
            return r"\exp" + bracket(self(expr.args[0]))
        return f"{e}^{exponent}"

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent == sympy.S.Half:
            return rf"\sqrt{{{self(base)}}}"
        if exponent.is_Integer and exponent > 0 and type(base) in constructs.NAMED:
            return f"{constructs.NAMED[type(base)]}^{self.script(exponent)}{bracket(self.listed(base.args))}"
        return f"{self.operand(base)}^{self.script(exponent)}"

    def operand(self, expr: Expr) -> str:
        """Write something that a superscript or a factorial sign follows."""
        text = self(expr)
        is_name = expr.is_Symbol and "^" not in text and not text.endswith("'")
        is_name = is_name and not expr.name.startswith(("Re ", "Im "))
        is_name = is_name or (expr.is_Derivative and "(" not in text and not TALL.search(text))
        is_whole = expr.is_Integer and text.isdigit()
        closed = isinstance(expr, constructs.CLOSED) and "^" not in text.partition("(")[0]
        if form := form_of(expr):
            closed = form.kind not in ("product", "transpose", "inverse") and not constructs.is_open(expr)
            closed = closed and not re.search(r"\^(?:\{.*\}|\\\w+|.)$|'$", form.template)
        return text if is_name or is_whole or closed or expr is sympy.pi else bracket(text)


def _binds(factor: Expr, among: Expr) -> bool:
    """Whether a limit's variable is free in another term, where it would seem to be bound too."""
    return isinstance(factor, sympy.Limit | sympy.Sum | sympy.Product) and bool(
        factor.args[1].free_symbols & among.free_symbols
        if isinstance(factor, sympy.Limit)
        else set(factor.variables) & among.free_symbols
    )


def _space(before: str, after: str, left: Expr, right: Expr, taken: set[str]) -> str:
    if after[0].isdigit() or (
        after.startswith(("(", r"\left(")) and not _is_safe_before_bracket(left, right)
    ):
        return r" \cdot "
    if constructs.is_differential(right):
        return r" \, "
    if after.startswith(("(", r"\left(")):
        return "" if not re.search(r"[\^_].$", before) else " "
    if before.replace(".", "").isdigit():
        return " " if after[0] == "e" else ""
    two_letters = re.search(r"(?<![A-Za-z\\^_])[A-Za-z]$", before) and re.fullmatch(r"[A-Za-z]", after)
    spells = before[-1] + after in {*taken, "ln", "pi", "mu", "nu", "xi", "tr", "Tr", "Pi", "Xi"}
    return "" if two_letters and not spells else " "


def _is_safe_before_bracket(left: Expr, right: Expr) -> bool:
    """Whether a bracket after this factor could not be taken for its arguments."""
    base = left.as_base_exp()[0]
    holds_sum = right.as_base_exp()[0].is_Add
    return not base.is_Derivative and (holds_sum or not (base.is_Symbol or base.is_Indexed))


def _is_decimal(number: Expr) -> bool:
    """Whether a fraction is more at home as a decimal, as 3/100 is."""
    return number.q > 20 and number.q % 5 == 0 and 10**60 % number.q == 0


def _number(number: Expr) -> str:
    if number.is_Integer:
        return str(Decimal(number.p))  # `str` refuses an integer of over 4,300 digits
    if number.is_Float:
        value = Decimal(repr(float(number)) if number._prec <= 53 else str(number))
    else:
        value = Context(prec=len(str(number.p)) + 70).divide(Decimal(number.p), Decimal(number.q))
    _, digits, exponent = value.normalize(Context(prec=len(value.as_tuple().digits))).as_tuple()
    shift = len(digits) + int(exponent) - 1
    if -7 < shift < 16:
        return f"{value:f}"
    text = "".join(map(str, digits))
    mantissa = text[0] + ("." + text[1:] if text[1:] else "")
    return rf"{mantissa} \cdot 10^{{{shift}}}".removeprefix(r"1 \cdot ")

"""From the tree to SymPy. Each guard is recorded before the operation that needs it is built."""

from fractions import Fraction

import sympy
from sympy import Basic, Expr

from lemmata_numeric.errors import InputError
from lemmata_numeric.functions.table import BY_NAME
from lemmata_symbolic import notation
from lemmata_symbolic.core import arrays
from lemmata_symbolic.core.binders import Bound, applied, fragile
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.core.shapes import is_one_by_one, is_square
from lemmata_symbolic.core.statement import Guard, Side
from lemmata_symbolic.latex import vocabulary as known
from lemmata_symbolic.latex.parser import calls, limits, operators
from lemmata_symbolic.latex.parser.budget import Budget
from lemmata_symbolic.latex.parser.composites import COMPOSITES
from lemmata_symbolic.latex.parser.conditions import Condition
from lemmata_symbolic.latex.parser.dots import spelled_out
from lemmata_symbolic.latex.parser.errors import AmbiguityError, LimitError, ParseError
from lemmata_symbolic.latex.parser.guards import (
    function_guards,
    guards_of,
    only_if,
    power_guards,
    settled,
    unshown,
)
from lemmata_symbolic.latex.parser.name_roles import undeclared
from lemmata_symbolic.latex.parser.opaque_terms import as_printed
from lemmata_symbolic.latex.parser.scope import Scope, is_scalar
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.plain_names import name_latex

RELATIONS = {"=": sympy.Eq, "<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne}

_CONSTANTS = {"e": sympy.E, "pi": sympy.pi, "infinity": sympy.oo}
_FUNCTIONS = known.FUNCTIONS | {name: record.head for name, record in BY_NAME.items()} | {
    "E": notation.Expectation, "Var": notation.Variance, "Cov": notation.Covariance, "Tr": notation.Trace,
}  # fmt: skip
_MAY_NOT_EXIST = {"name", "call", "indexed", "cases", *operators.BUILDERS} - {
    "differential",
    "passage",
    "variation",
}
_FAILURES = {
    "nonzero": "this divides by zero, or is 0^0",
    "nonnegative": "this is not a real number: its argument is out of range",
    "positive": "this is not a real number: its argument is not positive",
}


class Builder:
    """Builds expressions under one scope. `bound` holds the variables of the operators around."""

    def __init__(self, scope: Scope, source: str = "") -> None:
        self.scope, self.source = scope, source
        self.guards: list[Guard] = []
        self.bound: dict[str, Expr] = {}
        self.indices: set[str] = set()  # of the sums built so far
        self.spelled: set[tuple[int, int]] = set()  # the places of the dots that were read as a range
        self.budget = Budget()
        self.variables: set[Expr] = set()  # of the integrals built so far

    def side(self, tree: Node) -> Side:
        self.guards = []
        expr = self(tree)
        dots = [n for n in tree.walk() if n.kind == "elided" and not n.value and n.span not in self.spelled]
        if dots[1:] and not self.scope.habits:
            raise ParseError(r"dots are read once in an expression: write \sum", dots[1].span[0])
        if expr.has(sympy.nan, sympy.zoo, sympy.I, sympy.AccumBounds):
            raise ParseError("this is not a real number", tree.span[0])
        return Side(expr, tuple(dict.fromkeys(unshown(self.guards, expr))), tree.span, tree)

    def __call__(self, node: Node) -> Expr:
        bound, guards = self.bound, self.guards
        try:
            if node.kind in operators.BUILDERS:
                expr = operators.BUILDERS[node.kind](self, node)
            else:
                expr = getattr(self, f"_{node.kind}")(node)
        except AmbiguityError:
            if not (self.scope.habits and self.source):
                raise
            self.bound, self.guards = bound, guards
            expr = self(as_printed(node, self.source, self.scope.habits))
        except ParseError:
            raise
        except (InputError, ArithmeticError, TypeError, ValueError, NotImplementedError) as error:
            reason = str(error).strip().split("\n")[0][:120]
            raise ParseError(f"this has no meaning as a formula ({reason})", node.span[0]) from error
        if node.kind in _MAY_NOT_EXIST and is_scalar(expr) and expr not in self.bound.values():
            self.guards += [Guard("finite", part) for part in ([expr] if expr.is_Symbol else fragile(expr))]
        return expr

    def require(self, guards: list[Guard], node: Node) -> None:
        for guard in guards:
            holds = settled(guard)
            if holds is False:
                raise ParseError(_FAILURES[guard.kind], node.span[0])
            if not holds:
                self.guards.append(guard)

    def guarded(self, node: Node) -> tuple[Expr, list[Guard]]:
        """Build a node, and hand back its guards in place of recording them."""
        outer, self.guards = self.guards, []
        expr = self(node)
        inner, self.guards = self.guards, outer
        return expr, unshown(inner, expr)

    def conditions(self, conditions: list[Condition]) -> tuple[Basic, ...]:
        built = []
        for condition in conditions:
            left, right = self(condition.left), self(condition.right)
            if condition.relation == "integer":
                built.append(sympy.Contains(left, sympy.Integers, evaluate=False))
            elif condition.relation != "real" and not _is_no_bound(left, condition.relation, right):
                built.append(RELATIONS[condition.relation](left, right, evaluate=False))
        return tuple(built)

    def _number(self, node: Node) -> Expr:
        value = Fraction(node.value)
        return sympy.Rational(value.numerator, value.denominator)

    def _constant(self, node: Node) -> Expr:
        return _CONSTANTS[node.value]

    def _name(self, node: Node) -> Expr:
        plain = node.value
        if plain in self.bound:
            return self.bound[plain]
        if plain in self.scope.symbols:
            return self.scope.symbols[plain]
        if self.scope.strict:
            raise undeclared(plain, node.span[0])
        calls.refuse_array(plain, self.scope, node)
        if not self.scope.model:
            calls.refuse_derivative(plain, self.scope, node)
        return notation.symbol(plain)

    def _unsure(self, node: Node) -> Expr:
        name = name_latex(node.value)
        advice = rf"define it if it is a function; if not, name it in an assumption or write {name} \cdot"
        raise AmbiguityError(f"{name} before a bracket may be a function or a factor: {advice}", node.span[0])

    def _opaque(self, node: Node) -> Expr:
        """What a hole needs is not asked of the term, which may bind its letters. A command may hide any."""
        form, letters = node.value
        holes = [self.guarded(child)[0] for child in node.children]
        letters = dict.fromkeys((*letters, *(self.bound if form.kind in ("command", "words") else ())))
        return form(*holes, *(self.bound.get(letter, notation.symbol(letter)) for letter in letters))

    def _call(self, node: Node) -> Expr:
        return calls.call(self, node)

    def _indexed(self, node: Node) -> Expr:
        return calls.indexed(self, node)

    def _process(self, node: Node) -> Expr:
        return calls.process(self, node)

    def _applied(self, node: Node) -> Expr:
        return calls.of_time(self, node)

    def _sum(self, node: Node) -> Expr:
        earlier = len(self.guards)
        terms = [self(term) for term in node.children]
        if len(terms) == 1:
            return terms[0]
        operators.check_reach(self, node, terms)
        if series := self.dotted(node, terms, earlier, sympy.Sum):
            return series
        if self.scope.habits and _has_dots(node.children):
            raise AmbiguityError("dots stand for terms that are not printed", node.span[0])
        return self.budget.result(sympy.Add(*terms), node.span[0])

    def dotted(self, node: Node, terms: list[Expr], earlier: int, operator: type) -> Expr | None:
        """Return the sum or the product that dots stand for. Its guards replace those of its printed terms."""
        if not _has_dots(node.children) or (series := spelled_out(node.children, terms, operator)) is None:
            return None
        counters = terms[-1].free_symbols | terms[-2].free_symbols
        counters -= series.function.free_symbols
        kept = (
            guard
            for guard in self.guards[earlier:]
            if guard.exponent is None and not guard.expr.has(*counters) and guard.kind != "finite"
        )
        self.guards[earlier:] = [*kept, *guards_of(series)]
        self.spelled |= {each.span for each in node.walk() if each.kind == "elided"}
        return series

    def _term(self, node: Node) -> Expr:
        if node.value != "-":
            return self(node.children[0])
        return self.budget.result(sympy.Mul(-1, *self.factors(node.children[0])), node.span[0])

    def _product(self, node: Node) -> Expr:
        return self.budget.result(sympy.Mul(*self.factors(node)), node.span[0])

    def factors(self, node: Node) -> list[Expr]:
        """Build the factors one by one, so that SymPy does not multiply a number into a bracket."""
        if node.kind == "product":
            if len(node.children) > 1 and _has_dots(node.children):
                earlier = len(self.guards)
                if (product := self.dotted_product(node, earlier)) is not None:
                    return product
                del self.guards[earlier:]
                if self.scope.habits and self.source:
                    return [self(as_printed(node, self.source, self.scope.habits))]
            return [factor for child in node.children for factor in self.factors(child)]
        if node.kind in ("sum", "term") and node.alone().kind == "product":
            return self.factors(node.alone()) if len(node.children) == 1 else [self(node)]
        if node.kind != "fraction":
            return [self(node)]
        above, below = self.factors(node.children[0]), self.factors(node.children[1])
        if not all(is_scalar(factor) for factor in below):
            if not is_one_by_one(sympy.Mul(*below)):
                raise ParseError("a vector or a matrix cannot be a denominator", node.children[1].span[0])
            self.require([Guard("nonzero", sympy.Mul(*below))], node)
            return [*above, arrays.Inverse(sympy.Mul(*below))]
        self.require([Guard("nonzero", factor) for factor in below], node)
        return above + [1 / factor for factor in below]

    _fraction = _product

    def dotted_product(self, node: Node, earlier: int) -> list[Expr] | None:
        """Two factors before the dots must show the rule. Any before those may stand apart."""
        children = [part for child in node.children for part in _as_factors(child)]
        factors = [self(child) for child in children]
        for start in range(max(1, len(children) - 3)) if all(map(is_scalar, factors)) else ():
            rest = node._replace(children=tuple(children[start:]))
            if (product := self.dotted(rest, factors[start:], earlier, sympy.Product)) is not None:
                return [*factors[:start], product]
        return None

    def _bracket(self, node: Node) -> Expr:
        return self(node.children[0])

    def _power(self, node: Node) -> Expr:
        base, above = self(node.children[0]), node.children[1].alone()
        if node.children[0].kind in ("unsure", "call") and form_of(base):
            raise AmbiguityError("the exponent may be the bracket's alone", node.span[0])
        if not is_scalar(base) and above.kind == "name" and above.value == "T":
            return notation.Transposed(base)
        return self.power(base, self(node.children[1]), node)

    def power(self, base: Expr, exponent: Expr, node: Node) -> Expr:
        self.budget.power(base, exponent, node.span[0])
        if not is_scalar(base) and exponent.is_Integer and exponent < 0:
            self.require([*power_guards(base, exponent), Guard("finite", arrays.Inverse(base))], node)
            return arrays.Inverse(base) ** -exponent
        if base.is_number and base.is_negative and exponent.is_Rational and exponent.q % 2 and exponent.q > 1:
            raise ParseError(r"this may be the real root or a complex one: write \sqrt[n]{...}", node.span[0])
        self.require(power_guards(base, exponent), node)
        return sympy.Pow(base, exponent)

    def _root(self, node: Node) -> Expr:
        radicand, *index = map(self, node.children)
        degree = index[0] if index else sympy.Integer(2)
        self.require([Guard("nonzero", degree)], node)
        if degree.is_odd and radicand.is_number and radicand.is_negative:
            return -self.power(-radicand, 1 / degree, node)
        return self.power(radicand, 1 / degree, node)

    def _transpose(self, node: Node) -> Expr:
        operand = self(node.children[0])
        if is_scalar(operand) and not (self.scope.strict or self.scope.model):
            raise AmbiguityError("this is transposed, but holds no declared vector or matrix", node.span[0])
        return operand if is_scalar(operand) else notation.Transposed(operand)

    def _function(self, node: Node) -> Expr:
        name, arguments = node.value, [self(child) for child in node.children]
        if name in ("E", "Var", "Cov") and self.scope.random_arrays and not all(map(is_scalar, arguments)):
            return (arrays.ArrayMean if name == "E" else arrays.ArrayCovariance)(*arguments)
        if name == "abs" and not (self.scope.habits or self.scope.model) and is_square(arguments[0]):
            name = "determinant"
        if name in COMPOSITES:
            value = COMPOSITES[name](*arguments)
            self.require([g for g in guards_of(value) if g not in guards_of(sympy.Tuple(*arguments))], node)
            return value
        if name in ("max", "min") and (terms := self.dotted(node, arguments, len(self.guards), sympy.Sum)):
            ((index, low, high),), side = terms.limits, sympy.Integer(1 if name == "max" else -1)
            own = Bound(index.name, real=True, dummy_index=0)
            return side * notation.MaxOver(side * terms.function.xreplace({index: own}), own, low, high)
        function = _FUNCTIONS.get(name) or notation.function(name)
        if name == "exp":
            return self.power(sympy.E, arguments[0], node)
        if name == "Tr" and (len(arguments) > 1 or (is_scalar(arguments[0]) and not self.scope.strict)):
            raise AmbiguityError("a trace needs one declared matrix", node.span[0])
        if name in ("factorial", "binomial"):
            for argument in arguments:
                self.budget.factorial(argument, node.span[0])
        if len(arguments) > limits.ARGUMENTS:
            raise LimitError(f"a function may have at most {limits.ARGUMENTS} arguments", node.span[0])
        self.require(function_guards(function, arguments), node)
        if name == "log" and len(arguments) == 2:
            self.require([Guard("positive", arguments[1]), Guard("nonzero", arguments[1] - 1)], node)
            return sympy.log(arguments[0]) / sympy.log(arguments[1])
        return applied(function, arguments)

    def _extreme(self, node: Node) -> Expr:
        return (notation.Infimum if node.value == "min" else notation.Supremum)(*map(self, node.children))

    def _elided(self, node: Node) -> Expr:
        return notation.Elided()

    def _matrix(self, node: Node) -> Expr:
        entries = [self(child) for child in node.children]
        return arrays.explicit([entries[i : i + node.value] for i in range(0, len(entries), node.value)])

    def _cases(self, node: Node) -> Expr:
        pairs, earlier = [], sympy.false
        for child, conditions in zip(node.children, node.value, strict=True):
            condition = sympy.And(*self.conditions(conditions))
            value, guards = self.guarded(child)
            self.guards += [only_if(guard, condition & ~earlier) for guard in guards]
            pairs.append((value, condition))
            earlier |= condition
        self.require([Guard("finite", sympy.Piecewise((0, earlier), (sympy.nan, True)))], node)
        return sympy.Piecewise(*pairs)


def _as_factors(node: Node) -> list[Node]:
    """Among dotted factors, the a of a(a - 1) is no function."""
    if node.kind == "unsure" and len(node.children) == 1 and node.children[0].alone().kind == "sum":
        return [Node("name", node.span, (), node.value), node.children[0]]
    return [node]


def _has_dots(parts: tuple[Node, ...]) -> bool:
    signless = (part.children[0] if part.kind == "term" else part for part in parts)
    return any(part.alone().kind == "elided" and not part.alone().value for part in signless)


def _is_no_bound(left: Expr, relation: str, right: Expr) -> bool:
    """Whether a condition only says that a symbol is finite."""
    low, high = (left, right) if "<" in relation else (right, left)
    return relation[0] in "<>" and (
        (high is sympy.oo and low.is_Symbol) or (low is -sympy.oo and high.is_Symbol)
    )

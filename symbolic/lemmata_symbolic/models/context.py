"""The assumptions of a derivation, and the exact algebra that is done under them.

A derivation keeps the user's own symbols throughout. They become the engine's only inside these methods.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sympy import (
    Abs,
    Add,
    Basic,
    Derivative,
    Dummy,
    Expr,
    Function,
    Ge,
    Gt,
    Integral,
    Lt,
    Mul,
    Pow,
    S,
    Symbol,
    Tuple,
    cos,
    default_sort_key,
    exp,
    log,
    sift,
    sin,
    sqrt,
)
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.factors import MOST_PARTS, factor_plainly
from lemmata_symbolic.algebra.polynomials import degree, is_monomial, spread
from lemmata_symbolic.algebra.signs import Sign, is_nonzero, sign
from lemmata_symbolic.algebra.tidy import cancelled, size, tidy
from lemmata_symbolic.algebra.zero import EVERYWHERE, is_zero
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.inputs import several
from lemmata_symbolic.models.short_forms import merged_terms, shorten, with_a_square
from lemmata_symbolic.models.unknowns import jets, marks_for, reverse, substitute
from lemmata_symbolic.notation import symbol


@dataclass(frozen=True)
class Context:
    """`domain` holds the stated assumptions. The flags of an expression's symbols are added as it comes."""

    domain: Domain = EVERYWHERE

    def assuming(self, assume: Any, model: Sequence[Expr]) -> "Context":
        """Add relations or LaTeX conditions about the symbols of `model`; refuse a contradiction."""
        stated = [
            c for each in several(assume) for c in (_read(each, model) if isinstance(each, str) else [each])
        ]
        for each in stated:
            if not isinstance(each, Basic | bool):
                raise ControlError(f"an assumption must be a relation such as x > 0, not {each!r}")
        adopted = [_inward(S(each)) for each in stated]
        flags = [c for each in set().union(*(part.free_symbols for part in model)) for c in _own(each)[1]]
        conditions = [*(each for each, _ in adopted), *(c for _, more in adopted for c in more)]
        return Context(
            Domain.of([*self.domain.conditions, *conditions, *sorted(flags, key=default_sort_key)])
        )

    @property
    def names(self) -> set[str]:
        return {each.name for each in self.domain.symbols}

    def also_positive(self, exprs: Iterable[Expr]) -> "Context":
        return Context(
            self.domain.also(*(Gt(_inward(e)[0], 0, evaluate=False) for e in exprs if e.free_symbols))
        )

    def also_nonnegative(self, expr: Expr) -> "Context":
        return Context(self.domain.also(Ge(_inward(expr)[0], 0, evaluate=False)))

    def conditions_on(self, symbols: Sequence[Symbol], model: Sequence[Expr]) -> list[Basic]:
        """Return the assumptions that restrict any of `symbols`, in the symbols of `model`."""
        own = [_own(each)[0] for each in symbols]
        return [
            each.func(*(_outward(side, Tuple(*model)) for side in each.args), evaluate=False)
            for each in self.domain.conditions
            if each.has(*own)
        ]

    def positive_parts(self, symbols: Sequence[Symbol], model: Sequence[Expr]) -> list[Expr]:
        """Return what the assumptions on any of `symbols` say is positive, in the symbols of `model`."""
        return [
            each.gts - each.lts for each in self.conditions_on(symbols, model) if isinstance(each, Gt | Lt)
        ]

    def without(self, symbols: Sequence[Symbol]) -> "Context":
        own = [_own(each)[0] for each in symbols]
        return Context(Domain().also(*(each for each in self.domain.conditions if not each.has(*own))))

    def substituted(self, values: Mapping[Any, Expr]) -> "Context":
        """Restate the assumptions after a substitution, dropping those that it breaks or makes idle."""
        table = {_inward(old)[0]: _inward(new)[0] for old, new in values.items()}
        restated = (condition.xreplace(table) for condition in self.domain.conditions)
        domain = Domain().also(*(condition for condition in restated if condition.free_symbols))
        return Context(Domain() if domain.is_empty else domain)

    def _enter(self, expr: Expr) -> tuple[Expr, Domain]:
        inner, flags = _inward(expr)
        return inner, self.domain.also(*flags).about(inner.free_symbols)

    def is_zero(self, expr: Expr) -> bool:
        return expr == 0 or is_zero(*self._enter(expr)) or self._is_zero_in_roots(expr)

    def _is_zero_in_roots(self, expr: Expr) -> bool:
        """Name a square root whose sum has no evident sign, and use only that its square is that sum."""
        roots = [each for each in expr.atoms(Pow) if (2 * each.exp).is_odd and each.base.has(Add)]
        if len({each.base for each in roots}) != 1:
            return False
        mark, square = Dummy("h", real=True), roots[0].base
        named = expr.xreplace({each: mark ** (2 * each.exp) for each in roots})
        opaque = marks_for(each for each in named.atoms(Function, Integral) if each.has(mark))
        top, bottom = factor_plainly(named.xreplace(opaque)).as_numer_denom()
        halves = [spread(half, [mark]) for half in (top, bottom)]
        if not all(is_monomial(shape, [mark]) for half in halves for shape in half):
            return False
        reduced = [
            Add(*(w * square ** (degree(m) // 2) * mark ** (degree(m) % 2) for m, w in half.items()))
            for half in halves
        ]
        return is_zero(*self._enter(reduced[0])) and not is_zero(*self._enter(reduced[1]))

    def sign(self, expr: Expr, *, thorough: bool = False) -> Sign:
        inner, domain = self._enter(expr)
        found = sign(inner, domain)
        if found is None and thorough:
            from lemmata_symbolic.theories.inequalities.verdict import prove_sign

            return (
                "+" if prove_sign(inner, True, domain) else "-" if prove_sign(-inner, True, domain) else None
            )
        return found

    def tidy(self, expr: Expr) -> Expr:
        return _outward(tidy(*self._enter(expr)), expr)

    def cancel(self, expr: Expr) -> Expr:
        """Return a product of irreducible factors: the same one for equal rational functions."""
        if expr.is_Atom:
            return expr
        factored = factor_plainly(expr)
        if _needs_relations(factored):
            tidied = self.tidy(factored)
            return factored if tidied.has(Abs) and not factored.has(Abs) else factor_plainly(tidied)
        return factored

    def compact(self, expr: Expr, by: Sequence[Expr] = ()) -> Expr:
        """Return a short form: tidied whole, or collected by the powers of `by`."""
        if not expr.has(Add, exp, log) and all(each.exp.is_Integer for each in expr.atoms(Pow)):
            return expr
        expr = expr.replace(_has_long_exponentials, self._merged)
        marks = marks_for(part for part in expr.atoms(Integral, exp, log, Pow) if _is_best_left_whole(part))
        frozen = expr.xreplace(marks)
        whole = shorten(frozen, self.tidy)
        if whole.has(Abs) and not expr.has(Abs):
            whole = frozen
        whole = whole.xreplace(reverse(marks))
        if not by or not whole.has_free(*by):
            return whole
        return min(self.grouped(whole, by), whole, key=size)

    def neat(self, expr: Expr) -> Expr:
        """Return the shortest of a few forms of a constant that is to be printed by itself."""
        short = self.compact(expr)
        product = factor_plainly(short)
        outer, inner = sift(Mul.make_args(product), lambda f: not f.is_Add or size(f) < 8, binary=True)
        forms = [short, merged_terms(short, factor_plainly)]
        if len(inner) == 1 and size(inner[0]) < 120:
            below = Mul(*(f for f in outer if f.is_Number or (f.is_Pow and f.exp.is_negative)))
            forms += [
                self._by_powers(inner[0] * below, x) * (product / inner[0] / below) for x in _bases(inner[0])
            ]
        return min(forms, key=size)

    def _by_powers(self, expr: Expr, x: Expr) -> Expr:
        terms = (shape * factor_plainly(weight) for shape, weight in spread(expr, [x]).items())
        return merged_terms(Add(*terms), factor_plainly)

    def _merged(self, product: Expr) -> Expr:
        exponent = Add(*(factor.exp for factor in product.args if isinstance(factor, exp)))
        return Mul(
            exp(self.compact(exponent)), *(factor for factor in product.args if not isinstance(factor, exp))
        )

    def put(self, expr: Expr, values: Mapping[Any, Expr]) -> Expr:
        """Substitute. A function that becomes an exponential first cancels against its own derivatives."""
        relative = {
            each: each.expr * self.compact(substitute(each, values).xreplace({values[each.expr]: S.One}))
            for each in expr.atoms(Derivative)
            if isinstance(values.get(each.expr), exp) and each not in values
        }
        if relative:
            expr = self.tidy(expr.xreplace(relative))
            expr = self.grouped(expr, jets(expr, values))
        return substitute(expr, values)

    def grouped(self, expr: Expr, by: Sequence[Expr]) -> Expr:
        """Return a sum with one term for each product of powers of `by`, and short coefficients."""
        marks = marks_for(part for part in by if not part.is_Symbol)
        parts = [marks.get(part, part) for part in by]
        frozen = expr.xreplace(marks)
        terms = spread(frozen, parts)
        if any(factor.as_base_exp()[0].is_Add for shape in terms for factor in Mul.make_args(shape)):
            factored = self.cancel(frozen)
            candidates = [factored, self._sum(terms), self._sum(spread(factored, parts))]
            return min(candidates, key=size).xreplace(reverse(marks))
        return self._sum(terms).xreplace(reverse(marks))

    def _sum(self, terms: Mapping[Any, Expr]) -> Expr:
        return Add(*(shape * self.compact(weight) for shape, weight in terms.items()))

    def polynomial(self, expr: Expr, variables: Sequence[Symbol]) -> dict[Expr, Expr] | None:
        """Return {monomial: coefficient}, without zeros, or None if `expr` is no polynomial."""
        for simplified in (lambda: expr, lambda: self.cancel(expr), lambda: self.tidy(expr)):
            terms = spread(simplified(), variables)
            if all(is_monomial(shape, variables) for shape in terms):
                return {
                    shape: short for shape, weight in terms.items() if (short := self.compact(weight)) != 0
                }
        return None

    def root(self, square: Expr) -> Expr:
        """Return a square root, of either sign, with the even powers taken out of it."""
        factors = [factor.as_base_exp() for factor in Mul.make_args(self.cancel(square))]
        outside = Mul(
            *(base ** (power // 2) for base, power in factors if power.is_Integer and not base.is_number)
        )
        number, rest = self.cancel(square / outside**2).as_content_primitive()
        whole = sqrt(number).as_coeff_Mul()[0]
        return (
            outside
            * whole
            * sqrt(
                Mul(*(with_a_square(f, factor_plainly) for f in Mul.make_args(rest * (number / whole**2))))
            )
        )

    def excluded(self, exprs: Iterable[Expr]) -> tuple[Expr, ...]:
        """Return the factors of denominators that are left after cancelling, and that may vanish."""
        found: set[Expr] = set()
        for expr in exprs:
            if not any(each.exp.could_extract_minus_sign() for each in expr.atoms(Pow)):
                continue
            exponents = [each.exp for each in expr.atoms(exp, Pow) if not each.exp.is_Atom]
            for part in (expr, *(e for e in exponents if any(p.exp.is_negative for p in e.atoms(Pow)))):
                found |= {_outward(f, part) for f in cancelled(*self._enter(part)) if not isinstance(f, exp)}
        return tuple(sorted((f for f in found if not is_nonzero(*self._enter(f))), key=default_sort_key))

    def unproved(self, positive: Iterable[Expr]) -> list[Expr]:
        return [each for each in dict.fromkeys(positive) if self.sign(each) != "+"]


def provided(excluded: Sequence[Expr]) -> str:
    return " (where " + ", ".join(f"{each} ≠ 0" for each in excluded) + ")" if excluded else ""


def _is_best_left_whole(part: Expr) -> bool:
    """Whether tidying would take `part` to pieces that nobody wants to read."""
    if part.is_Pow:
        return not part.exp.is_Integer and (part.base.is_Add or part.base.is_Mul)
    return isinstance(part, Integral) or part.args[0].has(exp, log, Integral, sin, cos)


def _bases(expr: Expr) -> list[Expr]:
    return sorted(expr.free_symbols, key=str)


def _has_long_exponentials(part: Basic) -> bool:
    return part.is_Mul and sum(isinstance(f, exp) and _is_best_left_whole(f) for f in part.args) > 1


def _needs_relations(expr: Expr) -> bool:
    """Whether factoring with opaque parts may have missed a cancellation."""
    many = len(expr.free_symbols) > MOST_PARTS - 8
    return many or any(not power.exp.is_Integer for power in expr.atoms(Pow))


@lru_cache(maxsize=4096)
def _own(each: Symbol) -> tuple[Symbol, tuple[Basic, ...]]:
    """Return the engine's symbol for one of the user's, and the conditions that its flags state."""
    name = f"_{each.name}{each.dummy_index}" if each.is_Dummy else each.name
    plain = symbol(name)
    return plain, () if each == plain else adopt(Symbol(name, **each.assumptions0))[1]


@lru_cache(maxsize=4096)
def _inward(expr: Basic) -> tuple[Any, tuple[Basic, ...]]:
    own = {each: _own(each) for each in sorted(expr.atoms(Symbol), key=str)}
    inner = expr.xreplace({each: plain for each, (plain, _) in own.items() if plain != each})
    functions = sorted(expr.atoms(AppliedUndef), key=default_sort_key)
    flags = [Gt(adopt(f)[0], 0, evaluate=False) for f in functions if f.is_positive]
    inner = adopt(inner)[0] if functions else inner
    return inner, (*(c for _, conditions in own.values() for c in conditions), *flags)


def _outward(inner: Expr, original: Expr) -> Expr:
    back = {plain: each for each in original.atoms(Symbol) if (plain := _own(each)[0]) != each}
    functions = {_inward(f)[0]: f for f in original.atoms(AppliedUndef)}
    return inner.xreplace(back | {plain: f for plain, f in functions.items() if plain != f})


def _read(text: str, model: Sequence[Expr]) -> tuple[Basic, ...]:
    from lemmata_symbolic.latex.parser.reader import read_conditions
    from lemmata_symbolic.latex.parser.scope import Scope

    symbols = {each.name: symbol(each.name) for part in model for each in part.free_symbols}
    functions = {each.name: _inward(each)[0] for part in model for each in part.atoms(AppliedUndef)}
    return read_conditions(text, Scope(symbols, functions, strict=False))

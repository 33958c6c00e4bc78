"""Offer forms of a formula that round better.

None is offered unless it is proved equal to the formula,
or is an instance of one of the function table's identities or of Taylor's theorem.
"""

from typing import Any

import sympy
from sympy import Expr, Mul, S

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import FUNCTIONS, record_of, rewritten
from lemmata_numeric.kernels.functions import Best, Expm1, Log1p, Phi, Seam, Within, defined
from lemmata_numeric.kernels.graphs.complex_parts import PARTED
from lemmata_numeric.kernels.graphs.translation import BOUND
from lemmata_symbolic.algebra.ratios import RingFull
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.bases import basis_of
from lemmata_symbolic.stable_forms.conjugates import conjugate_parts
from lemmata_symbolic.stable_forms.differences import with_differences
from lemmata_symbolic.stable_forms.layers import Layer
from lemmata_symbolic.stable_forms.pairs import is_arithmetic, leaves, paired
from lemmata_symbolic.stable_forms.remainders import remainders
from lemmata_symbolic.stable_forms.series import by_series
from lemmata_symbolic.stable_forms.tails import without_gaussian

LONGEST_GROWTH = 6
_U = sympy.Dummy(real=True)
_UNARY = [function for function in FUNCTIONS if function.arity == 1 and function.code]
_AS_EXPONENTIALS = tuple(
    f.head for f in _UNARY if f.rewrite and f.rewrite(_U).has(sympy.exp) and not f.rewrite(_U).has(sympy.erfc)
)
_PARTIAL = tuple(f.head for f in _UNARY if any(kind == "edge" for kind, _ in f.breaks(_U)))


def stabilised(expr: Expr, domain: Domain) -> Expr:
    """Return `expr` with a `Best` of equal forms in place of each part that has more than one."""
    return Stabiliser(domain)(expr)


class Stabiliser:
    """Works on one layer of arithmetic at a time, and then on the arguments of the layer's functions."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.known: dict[Expr, Expr] = {}
        self.entered: dict[Expr, Expr] = {}

    def __call__(self, expr: Expr) -> Expr:
        if expr not in self.known:
            scale, rest = expr.primitive() if expr.is_Add else expr.as_coeff_Mul()
            if rest.could_extract_minus_sign():
                scale, rest = -scale, -rest
            self.known[expr] = self.layer(expr) if scale == 1 else scale * self(rest)
        return self.known[expr]

    def layer(self, expr: Expr) -> Expr:
        split = {part: _of_gammas(part.args[0]) for part in leaves(expr) if isinstance(part, sympy.log)}
        if logarithms := {part: s + sympy.log(m) for part, (s, m) in split.items() if s != 0}:
            return _best([self(expr.xreplace(logarithms)), self.inside(expr)])
        if not any(part.is_Add for part in _arithmetic(expr)) and not _may_cancel_a_zero(expr):
            return _best([self.inside(expr), *self.in_tails(expr), *self.by_logarithms(expr)])
        written = paired(expr)
        forms = [written if self.proved(written, expr) else expr]
        try:
            forms += self.factored(expr)
        except (OutOfReach, RingFull):
            if is_arithmetic(forms[0]) and not expr.has(Best):
                return forms[0].func(*map(self, forms[0].args))
        first, *rest = map(self.inside, forms)
        others = [*self.near_zero(expr), *self.in_tails(expr), *self.by_logarithms(expr)]
        return _best([first, *others, *rest, *self.rationalised(expr)])

    def tails(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        found = [(s, m) for s, m in without_gaussian(expr) if self.proved(m * sympy.exp(s), expr)]
        return [(self.inside(s), self.inside(m)) for s, m in found if _restrictions(expr) <= _restrictions(m)]

    def in_tails(self, expr: Expr) -> list[Expr]:
        return [m * sympy.exp(s) for s, m in self.tails(expr)]

    def by_logarithms(self, expr: Expr) -> list[Expr]:
        """A ratio of gamma functions is the exponential of a difference, which does not overflow as they do."""
        exponent, rest = _of_gammas(expr)
        return [self.inside(rest) * sympy.exp(self(exponent))] if exponent.is_Add else []

    def near_zero(self, expr: Expr) -> list[Expr]:
        found = by_series(expr)
        return [form.xreplace({u: self(argument)}) for form, u, argument in found]

    def rationalised(self, expr: Expr) -> list[Expr]:
        factors = []
        for factor in Mul.make_args(expr):
            base, power = factor.args if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
            parts = conjugate_parts(base)
            if parts and parts[0] != 0 and self.proved(parts[0], base * parts[1]):
                factors.append((factor, (self(parts[0]) / self.inside(paired(parts[1]))) ** power))
        others = [self.inside(paired(f)) for f in Mul.make_args(expr) if f not in dict(factors)]
        return [Mul(*others, *dict(factors).values())] if factors else []

    def factored(self, expr: Expr) -> list[Expr]:
        """Factor over a basis of exponentials, and give each factor its own forms."""
        hyperbolic = {
            part: rewritten(part) for part in _arithmetic(expr) if isinstance(part, _AS_EXPONENTIALS)
        }
        layer = Layer(paired(expr, exponentials=False).xreplace(hyperbolic))
        constant, factors = layer.ring.factors(layer.ratio)
        denominators = [factor for factor, power in factors if power < 0]
        parts, shift = [constant], [S.Zero] * len(layer.units)
        for factor, power in factors:
            basis = basis_of(factor, layer, denominators)
            shift = [total + power * own for total, own in zip(shift, basis.shift, strict=True)]
            found = remainders(basis, layer)
            first, *others = map(paired, found.forms)
            forms = [first, *(form for form in others if self.proved(form, first))]
            parts += [found.zeros**power, _best(forms) ** power]
        product = Mul(*parts, sympy.exp(layer.exponent(tuple(shift))))
        plain = defined(product)
        if product == expr or sympy.count_ops(plain) > LONGEST_GROWTH * (sympy.count_ops(expr) + 4):
            return []
        return [product] if _restrictions(expr) <= _restrictions(plain) and self.proved(product, expr) else []

    def proved(self, form: Expr, original: Expr) -> bool:
        """A `Best` stands for its first form here. Those made by `paired` differ only by a definition."""
        return form == original or is_zero(defined(form) - defined(original), self.domain)

    def inside(self, expr: Any) -> Expr:
        """Stabilise the arguments of the functions in a layer."""
        if expr not in self.entered:
            self.entered[expr] = self.enter(expr)
        return self.entered[expr]

    def enter(self, expr: Any) -> Expr:
        if expr.is_Atom or expr.is_number or isinstance(expr, (*PARTED, Seam, Within)):
            return expr
        if expr.is_Add and (merged := with_differences(expr, self.inside, self)) is not None:
            return merged
        if is_arithmetic(expr) or isinstance(expr, Best):
            return _rebuilt(expr, *map(self.inside, expr.args))
        if isinstance(expr, BOUND):
            return expr.func(self(expr.function), *expr.limits)
        if isinstance(expr, sympy.Piecewise):
            return sympy.Piecewise(
                *((self(value), condition) for value, condition in expr.args), evaluate=False
            )
        if isinstance(expr, Phi):
            return Phi(expr.args[0], self(expr.args[1]))
        if isinstance(expr, sympy.log):
            return self.logarithm(expr.args[0])
        if expr.is_Pow and not expr.exp.is_Rational and not (expr.base.is_Atom or expr.base.is_number):
            return sympy.exp(self(expr.exp) * self.logarithm(expr.base))
        record = record_of(expr)
        others = record.code.also(*expr.args) if record and record.code and record.code.also else ()
        return _best([_rebuilt(expr, *map(self, expr.args)), *map(self.with_arguments, others)])

    def with_arguments(self, form: Expr) -> Expr:
        """Stabilise the arguments in another form of a function, which gets no further forms of its own."""
        if is_arithmetic(form):
            return _rebuilt(form, *map(self.with_arguments, form.args))
        return form.func(*map(self, form.args), evaluate=False) if form.args else form

    def logarithm(self, argument: Expr) -> Expr:
        forms = [sympy.log(self(argument))]
        if not argument.is_Atom and argument not in self.domain.integers:
            near_one = Log1p(self(argument - 1))
            plain = S.One in argument.args and argument.is_Add
            if not (plain and len(argument.args) == 2):
                forms = [*forms, near_one]
            else:  # As the rest nears -1, the sum may have a form of its own that does not cancel.
                may_cancel = forms[0].has(Best, Expm1) and sign(argument - 1, self.domain) not in ("+", "0+")
                forms = [near_one, *forms[:may_cancel]]
        return _best([*forms, *(s + sympy.log(m) for s, m in self.tails(argument))])


def _of_gammas(product: Expr) -> tuple[Expr, Expr]:
    """Return s and m such that a product is m e^s wherever s, a sum of logarithms of gamma functions, is real."""
    exponent, rest = S.Zero, []
    for factor in Mul.make_args(product):
        base, power = factor.as_base_exp()
        record = record_of(base) if base.free_symbols and power.is_Rational else None
        through = record.code.through(*base.args) if record and record.code and record.code.through else None
        if isinstance(through, sympy.exp):
            exponent += power * through.exp
        else:
            rest.append(factor)
    return exponent, Mul(*rest)


def _rebuilt(expr: Expr, *inner: Expr) -> Expr:
    return expr if inner == expr.args else expr.func(*inner)


def _best(forms: list[Expr]) -> Expr:
    flat = (inner for form in forms for inner in (form.args if isinstance(form, Best) else [form]))
    first, *others = dict.fromkeys(flat)
    distinct = [first, *(form for form in others if not form.has(S.ComplexInfinity))]  # as for Γ of a floor
    return distinct[0] if len(distinct) == 1 else Best(*distinct)


def _arithmetic(expr: Expr) -> list[Expr]:
    """List a layer's operations and its leaves."""
    return (
        [expr, *(inner for part in expr.args for inner in _arithmetic(part))]
        if is_arithmetic(expr)
        else [expr]
    )


def _may_cancel_a_zero(expr: Expr) -> bool:
    """As in sinh(r)/r or log(1 + r)/r, where no sum shows it."""
    parts = _arithmetic(expr) if expr.is_Mul else []
    divides = any(part.is_Pow and part.exp.is_negative for part in parts)
    return divides and any(isinstance(part, (*_AS_EXPONENTIALS, sympy.log)) for part in parts)


def _restrictions(expr: Expr) -> set[frozenset[Expr]]:
    """The sets of symbols under each root and logarithm. A form that has lost one is real in more places."""
    parts = [part.args[0] for part in expr.atoms(*_PARTIAL)]
    parts += [power.base for power in expr.atoms(sympy.Pow) if not power.exp.is_Integer]
    return {frozenset(part.free_symbols) for part in parts if part.free_symbols}

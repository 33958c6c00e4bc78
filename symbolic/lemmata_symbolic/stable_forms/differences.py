"""Forms of f(a) - f(b) that keep their digits where a is near b.

They rest on the function table's identities and on Taylor's theorem, and not on the zero test.
"""

from collections.abc import Callable, Iterator
from itertools import combinations

import sympy
from sympy import Add, Dummy, Expr, Mul, S, default_sort_key

from lemmata_numeric.functions.record import Function
from lemmata_numeric.functions.table import record_of
from lemmata_numeric.kernels.functions import Best, Erfc, Expm1, Given, Log1p, Within
from lemmata_symbolic.stable_forms.series import derivatives

MOST_TERMS = 16
_U = Dummy(real=True)

# A function, as an expression in _U, and its argument.
Call = tuple[Expr, Expr]
Stabilise = Callable[[Expr], Expr]


def with_differences(total: Expr, inside: Stabilise, stable: Stabilise) -> Expr | None:
    """Return a sum with a choice of forms for each c f(a) - c f(b) in it, or None if it has no such pair.

    `inside` stabilises the arguments of the functions in an expression, and `stable` all of it.
    """
    terms, merged = sorted(total.args, key=default_sort_key), []
    for first, second in combinations(terms if len(terms) <= MOST_TERMS else (), 2):
        if first in terms and second in terms and (found := _pair(first, second) or _pair(second, first)):
            scale, shape, a, b = found
            if forms := list(_forms(shape, a, b, inside, stable)):
                terms = [term for term in terms if term not in (first, second)]
                merged.append(inside(scale) * Best(inside(first / scale) + inside(second / scale), *forms))
    return Add(*merged, *map(inside, terms)) if merged else None


def _pair(first: Expr, second: Expr) -> tuple[Expr, Expr, Expr, Expr] | None:
    """Return c, f, a and b, if the terms are c f(a) and -c f(b)."""
    for factor, (shape, a) in _calls(first):
        scale = Mul(*(each for each in Mul.make_args(first) if each != factor))
        record = record_of(shape)
        if second == -scale and record and record.parity == 1 and shape.subs(_U, 0) == 1:
            return scale, shape, a, S.Zero
        for other, (own, b) in _calls(second):
            if own == shape and second == -scale * other:
                return scale, shape, a, b
            if own == shape and second == scale * other and record and record.parity == -1:
                return scale, shape, a, -b  # SymPy took the sign out of f(-b)
    return None


def _calls(term: Expr) -> Iterator[tuple[Expr, Call]]:
    for factor in Mul.make_args(term):
        if factor.is_Pow and not factor.exp.is_Integer and factor.base.free_symbols:
            yield factor, (_U**factor.exp, factor.base)
        elif isinstance(factor, Erfc):
            yield factor, (sympy.erfc(_U), factor.args[0])
        elif isinstance(factor, sympy.exp):
            continue
        elif (record := record_of(factor)) and record.code and record.arity == 1 and not record.has_corners:
            yield factor, (record.head(_U), factor.args[0])


def _forms(shape: Expr, a: Expr, b: Expr, inside: Stabilise, stable: Stabilise) -> Iterator[Expr]:
    gap, record = stable(_tidied(a - b)), record_of(shape)
    gauges = [_U] if record is None else [e for kind, e in record.domain(_U) if kind != "nonzero"]
    given = [stable(gauge.xreplace({_U: end})) for gauge in gauges for end in (a, b)]
    if record is None:
        yield Given(stable(b**shape.exp) * Expm1(stable(shape.exp) * Log1p(gap / stable(b))), *given)
    elif record.code and record.code.difference:
        ends = Dummy(real=True), Dummy(real=True), Dummy(real=True)
        form = record.code.difference(*ends)
        form = form.replace(sympy.log, lambda u: Log1p(u - 1) if u.is_Add else sympy.log(u))
        exact = {ends[0] / 2 + ends[1] / 2: stable((a + b) / 2)}
        yield Given(form.xreplace(exact | dict(zip(ends, (stable(a), stable(b), gap), strict=True))), *given)
    else:
        if record.head in (sympy.erf, sympy.erfc):
            side, (a_, b_) = 1 if record.head is sympy.erf else -1, (stable(a), stable(b))
            yield side * (Erfc(-a_) - Erfc(-b_))
            yield Erfc(b_) - Erfc(a_) if side > 0 else sympy.erf(b_) - sympy.erf(a_)
        if record.derivative:
            yield Given(_by_the_middle(record, stable((a + b) / 2), gap), *given)


def _by_the_middle(record: Function, middle: Expr, gap: Expr) -> Expr:
    """f(m + h/2) - f(m - h/2) = h f'(m) + h³ f'''(ξ)/24, for some ξ between the two."""
    first, _, third = derivatives(record.head(_U), _U, 3)[1:]
    return gap * (first.xreplace({_U: middle}) + gap**2 * third.xreplace({_U: Within(middle, gap / 2)}) / 24)


def _tidied(gap: Expr) -> Expr:
    if sympy.count_ops(gap) > 80:
        return gap
    return min(gap, sympy.factor_terms(sympy.expand_mul(sympy.expand_mul(gap))), key=sympy.count_ops)

"""Write a formula in the functions that kernels compute."""

from typing import Any

import sympy
from sympy import Basic, Expr, I, Rational

from lemmata_numeric.functions.table import ALIASES, record_of
from lemmata_numeric.kernels.functions import ImaginaryPart, RealPart
from lemmata_numeric.kernels.graphs.complex_parts import is_complex
from lemmata_numeric.kernels.graphs.translation import BOUND

# A longer sum is run as a loop, unless it holds an integral or another sum, which a loop cannot.
MOST_TERMS, MOST_NESTED_TERMS = 128, 2000


class _Held(sympy.Function):
    """Held(k, z) is the k-th of `_PARTED` at z, which SymPy leaves as it is."""

    nargs = 2


_PARTED = (sympy.re, sympy.im, sympy.Abs, sympy.arg, sympy.conjugate)


def held(expr: Any) -> Any:
    """Keep SymPy from working out the parts of what is complex, or holds a name that will be."""

    def may_be_complex(part: Basic) -> bool:
        return isinstance(part, _PARTED) and (
            not isinstance(part, sympy.Abs)
            or part.has(I)
            or any(x.is_complex and not x.is_real for x in part.atoms(sympy.Symbol))
        )

    return expr.replace(may_be_complex, lambda part: _Held(_PARTED.index(part.func), *part.args))


def plain(expr: Any) -> Any:
    """Carry out derivatives and short sums, and write the rarer functions in terms of the usual ones."""
    known: dict[Basic, Any] = {}

    def walk(part: Any) -> Any:
        if not isinstance(part, Basic) or not part.args or isinstance(part, sympy.Set):
            return part
        if part not in known:
            inner = tuple(map(walk, part.args))
            if isinstance(part, (_Held, *_PARTED)):
                known[part] = _by_parts(
                    _PARTED[inner[0]] if isinstance(part, _Held) else part.func, inner[-1]
                )
            else:
                known[part] = _own(part if inner == part.args else part.func(*inner))
        return known[part]

    return walk(expr)


def _own(expr: Any) -> Any:
    if isinstance(expr, sympy.Derivative | sympy.Subs) and (done := expr.doit(deep=False)) != expr:
        return plain(done)
    if isinstance(expr, sympy.Sum | sympy.Product):
        *inner, (index, low, high) = expr.limits
        term = expr.func(expr.function, *inner) if inner else expr.function
        most = MOST_NESTED_TERMS if term.has(*BOUND, I) else MOST_TERMS
        if low.is_Integer and high.is_Integer and -1 <= high - low < most:
            terms = (plain(term.subs(index, k)) for k in range(low, high + 1))
            return (sympy.Add if isinstance(expr, sympy.Sum) else sympy.Mul)(*terms)
    if isinstance(expr, sympy.Piecewise):
        return expr.xreplace({each: _at_a_double(each) for each in expr.atoms(sympy.Rel)})
    record = record_of(expr)
    other_terms = record.code.via if record and record.code else ALIASES.get(expr.func)
    return other_terms(*expr.args) if other_terms else expr


def _at_a_double(relation: Any) -> Any:
    """As in an assumption, a number that an argument is compared with is rounded, so that 0.1 meets x <= 1/10."""
    if not any(side.is_Symbol for side in relation.args):
        return relation
    return relation.func(
        *(Rational(float(side)) if side.is_number and side.is_finite else side for side in relation.args)
    )


def _by_parts(head: Any, z: Expr) -> Expr:
    if not is_complex(z):
        return {sympy.im: sympy.S.Zero, sympy.arg: sympy.atan2(0, z), sympy.Abs: abs(z)}.get(head, z)
    a, b = RealPart(z), ImaginaryPart(z)
    if head is sympy.Abs or head is sympy.arg:
        return sympy.sqrt(a**2 + b**2) if head is sympy.Abs else sympy.atan2(b, a, evaluate=False)
    return a if head is sympy.re else b if head is sympy.im else a - I * b

"""Inequalities between averages, be they means or sums: from inner products, or from one that holds pointwise."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from itertools import combinations_with_replacement, product
from typing import Any

import sympy
from sympy import Add, Basic, Dummy, Expr, Mul, S, Symbol, default_sort_key

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Expectation, symbol
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.search.comparison import search
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.existence import proves_sign
from lemmata_symbolic.theories.probability.indicators import Indicator, of_cases

MOST_VECTORS = 4
MOST_CASES = 3
SCREENED = 12  # points at which a pointwise inequality is tried, before a proof of it is


def coordinates(
    vectors: Sequence[object], inner: Callable[..., Expr], unknowns: Set[Expr], unit: bool = False
) -> dict[Expr, Expr]:
    """Give unknown inner products the values that vectors with free coordinates have (Cholesky).

    With `unit`, the first vector has length 1. What no equation settles is left as it is.
    """
    count = len(vectors)
    rows = [[symbol(f"c_{i}{j}") if j <= i else S.Zero for j in range(count)] for i in range(count)]
    if unit:
        rows[0][0] = S.One
    values: dict[Expr, Expr] = {}
    for i, j in combinations_with_replacement(range(count), 2):
        gap = inner(vectors[i], vectors[j]).xreplace(values) - Add(
            *(a * b for a, b in zip(rows[i], rows[j], strict=True))
        )
        for unknown in sorted(
            (each for each in unknowns - values.keys() if gap.has(each)), key=default_sort_key
        ):
            mark = Dummy(real=True)
            marked = gap.xreplace({unknown: mark})
            if (slope := marked.diff(mark)).is_Rational and slope != 0:
                value = {unknown: -marked.xreplace({mark: 0}) / slope}
                values = {name: each.xreplace(value) for name, each in values.items()} | value
                break
    return values


def holds_in_coordinates(gap: Expr, strict: bool, domain: Domain, values: Mapping[Expr, Expr]) -> bool:
    """The diagonal of Cholesky's factor is not negative."""
    conditions = (each.xreplace(values) for each in domain.conditions)
    diagonal = [symbol(f"c_{i}{i}") >= 0 for i in range(MOST_VECTORS + 1)]
    within = Domain().also(*conditions, *diagonal)
    moved = gap.xreplace(values)
    forms = dict.fromkeys((_without_roots(moved, strict, within), moved, sympy.expand(moved)))
    return any(proves_sign(form, strict, within) for form in forms)


def _without_roots(gap: Expr, strict: bool, domain: Domain) -> Expr:
    """Return a polynomial that is not negative only if the gap is not, by comparing squares."""
    for _ in range(2):
        terms = Add.make_args(gap)
        roots = [
            t for t in terms if t.has(sympy.Abs) or any(not p.exp.is_Integer for p in t.atoms(sympy.Pow))
        ]
        lesser = -Add(*(term for term in roots if sign(term, domain) in ("-", "0-")))
        if lesser == 0 and len(roots) == 1 and sign(roots[0], domain) in ("+", "0+") and not strict:
            gap = sympy.expand(roots[0] ** 2 - (gap - roots[0]) ** 2)
        elif lesser != 0 and not lesser.is_Add and sign(gap + lesser, domain) in ("+", "0+"):
            gap = sympy.expand((gap + lesser) ** 2 - lesser**2)
    return gap


def _is_gram_determinant(
    gap: Expr, domain: Domain, mean: Callable[[Expr], Expr], variables: set[Symbol]
) -> bool:
    """Whether the gap is a positive multiple of the determinant of the moments of 1 and the variables."""
    vectors = [S.One, *sorted(variables, key=default_sort_key)]
    if len(vectors) != 3:
        return False
    gram = sympy.Matrix(3, 3, lambda i, j: mean(vectors[i] * vectors[j])).det(method="berkowitz")
    both = sympy.Tuple(gap.replace(Expectation, mean), gram)
    gap, gram = both.xreplace({each: Dummy(real=True) for each in both.atoms(Expectation)})
    roots = {
        each: Dummy(real=True) for each in gap.atoms(sympy.Pow) if each.exp == S.Half
    }  # they are not negative
    within = domain.also(*(mark >= 0 for mark in roots.values()))
    outer = [term for term in Add.make_args(gap) if term.has(*roots)]
    if len(outer) == 1 and sign(outer[0].xreplace(roots), within) in ("+", "0+"):
        gap = outer[0] ** 2 - (gap - outer[0]) ** 2
    for mark in sorted(gram.atoms(Dummy), key=default_sort_key):
        slopes = gap.diff(mark), gram.diff(mark)
        if not sympy.Tuple(*slopes).has(Dummy) and all(sign(each, domain) == "+" for each in slopes):
            return is_zero(gap * slopes[1] - gram * slopes[0], domain)
    return False


def by_averaging(
    left: Expr,
    relation: str,
    right: Expr,
    domain: Domain,
    mean: Callable[[Expr], Expr],
    variables: set[Symbol],
) -> Decision | None:
    """Prove an inequality between formulas in `Expectation`s. `mean` gives each its normal form.

    The domain may hold conditions on means, and on the `variables`, which then hold at every point.
    """
    if relation not in ("<", "<=", ">", ">="):
        return None
    greater, lesser = (right, left) if "<" in relation else (left, right)
    strict = "=" not in relation
    with suppress(OutOfReach):
        if not strict and _is_gram_determinant(greater - lesser, domain, mean, variables):
            return by_rule(rules.INNER_PRODUCTS)
    for gap in _forms(greater, lesser, domain):
        with suppress(OutOfReach):
            if _pointwise(gap, strict, domain, variables):
                return by_rule(rules.POINTWISE)
        with suppress(OutOfReach):
            if _by_inner_products(gap, strict, domain, mean):
                return by_rule(rules.INNER_PRODUCTS)
    return None


def _forms(greater: Expr, lesser: Expr, domain: Domain) -> Iterator[Expr]:
    """Yield the difference of the sides, and then of their squares or logarithms where those keep the order."""
    yield greater - lesser
    equations = [each for each in domain.conditions if isinstance(each, sympy.Eq) and each.has(Expectation)]
    stated = [(each.lhs - each.rhs).as_numer_denom()[0] for each in equations]
    for weights in (
        product((1, -1), repeat=len(stated)) if 0 < len(stated) <= 2 else ()
    ):  # Lagrange's multipliers
        yield greater - lesser + Add(*(weight * zero for weight, zero in zip(weights, stated, strict=True)))
    marks = {each: Dummy(real=True) for each in (greater - lesser).atoms(Expectation)}
    signed = domain.also(*(c for each, mark in marks.items() for c in _inherited(each.args[0], mark, domain)))
    signs = [sign(side.xreplace(marks), signed) for side in (greater, lesser)]
    if signs == ["+", "+"] and any(
        p.exp.has(Expectation) or not p.exp.is_Integer for p in (greater * lesser).atoms(sympy.exp, sympy.Pow)
    ):
        logs = (
            sympy.expand_log(
                sympy.log(side),
                force=all(sign(f.xreplace(marks), signed) == "+" for f in Mul.make_args(side)),
            )
            for side in (greater, lesser)
        )
        yield next(logs) - next(logs)
    if signs[0] in ("+", "0+") and (greater * lesser).has(sympy.Abs, sympy.Pow):
        yield greater**2 - lesser**2


def _inherited(body: Expr, mark: Expr, domain: Domain) -> list[Basic]:
    """A mean lies within the bounds of what it averages."""
    found = []
    for gap in (
        body,
        *(gap for gap, _ in domain.facts if body.is_Symbol and gap.has(body) and gap.diff(body).is_number),
    ):
        relation = {"+": ">", "0+": ">=", "-": "<", "0-": "<="}.get(_sign(gap, domain) or "")
        found += [sympy.Rel(gap.xreplace({body: mark}), 0, relation)] if relation else []
    return found


def _sign(expr: Expr, domain: Domain) -> str | None:
    steps = {each: Dummy(real=True) for each in expr.atoms(Indicator, sympy.Piecewise) if _is_indicator(each)}
    return sign(expr.xreplace(steps), domain.also(*(mark >= 0 for mark in steps.values())))


def _is_indicator(expr: Expr) -> bool:
    return isinstance(expr, Indicator) or all(value in (0, 1) for value, _ in expr.args)


def _pointwise(gap: Expr, strict: bool, domain: Domain, variables: set[Symbol]) -> bool:
    """The gap is linear in its means, but for at most one, m = E[g]. Then it is the mean of a function h.

    So it is of h + λ(g - m) for any λ. The one that flattens h at g = m gives Jensen's and Chebyshev's inequalities.
    """
    means = sorted(gap.atoms(Expectation), key=lambda each: (sympy.count_ops(each), default_sort_key(each)))
    given: dict[Any, Expr] = {
        each.lhs: each.rhs
        for each in domain.conditions
        if isinstance(each, sympy.Eq) and isinstance(each.lhs, Expectation) and not each.rhs.has(Expectation)
    }
    for anchor in dict.fromkeys((None, *means[:2], *given)):
        m = given.get(anchor, symbol("m#"))
        fixed = gap if anchor is None else gap.xreplace({anchor: m})
        marks = {each: Dummy(real=True) for each in fixed.atoms(Expectation)}
        marked = fixed.xreplace(marks)
        if any(marked.diff(mark).has(*marks.values()) for mark in marks.values()) or any(
            each.args[0].has(Expectation) for each in marks
        ):
            continue
        h = marked.xreplace({mark: each.args[0] for each, mark in marks.items()})
        within = Domain(tuple(each for each in domain.conditions if not each.has(Expectation)))
        if anchor is not None:
            body = anchor.args[0]
            stated = (
                each.xreplace({anchor: m})
                for each in domain.conditions
                if each.has(anchor) and anchor not in given
            )
            within = within.also(
                *_inherited(body, m, domain), *(each for each in stated if not each.has(Expectation))
            )
            if not (body.is_Symbol and body in variables):
                x = symbol("x#")
                h, within = h.subs(body, x), within.also(*_inherited(body, x, domain))
                body = x
                if h.free_symbols & variables:
                    continue
            smooth = h.xreplace(dict.fromkeys(h.atoms(sympy.Piecewise, Indicator), S.Zero))
            slope = smooth.diff(body).subs(body, m)
            if slope.free_symbols & variables or slope.has(S.NaN, S.ComplexInfinity, sympy.Derivative):
                continue
            h -= slope * (body - m)
        if _is_positive(h, strict, within):
            return True
    return False


def _is_positive(h: Expr, strict: bool, domain: Domain) -> bool:
    h = h.replace(lambda e: isinstance(e, sympy.Piecewise), lambda e: of_cases(e, domain))
    steps = sorted(h.atoms(Indicator), key=default_sort_key)
    if len(steps) > MOST_CASES:
        return False
    for values in product((S.One, S.Zero), repeat=len(steps)):
        chosen = dict(zip(steps, values, strict=True))
        case = domain.also(*(each.condition if value else ~each.condition for each, value in chosen.items()))
        there = h.xreplace(chosen)
        if search(there, ">=", S.Zero, points(case, there.free_symbols, SCREENED), ()).refutation:
            return False
        if not (case.is_empty or (not strict and is_zero(there, case)) or proves_sign(there, strict, case)):
            return False
    return True


def _by_inner_products(gap: Expr, strict: bool, domain: Domain, mean: Callable[[Expr], Expr]) -> bool:
    """E[fg] is an inner product, in which 1 has length 1."""
    bodies = [each.args[0] for each in sorted(gap.atoms(Expectation), key=default_sort_key)]

    def worked(expr: Expr) -> Expr:
        return expr.replace(Expectation, mean)

    gap = worked(gap)
    unknowns = gap.atoms(Expectation)
    roots = dict.fromkeys(
        filter(None, (_root(each.args[0]) for each in sorted(unknowns, key=default_sort_key)))
    )
    sizes = [
        each
        for each in bodies
        if isinstance(each, sympy.Abs) and mean(each**2).atoms(Expectation) <= unknowns
    ]
    vectors = [
        S.One,
        *sizes,
        *(
            each
            for each in roots
            if not any(size.args[0] == each and not gap.has(Expectation(each)) for size in sizes)
        ),
    ]
    if not 1 < len(vectors) <= MOST_VECTORS:
        return False
    values = coordinates(vectors, lambda a, b: mean(a * b), unknowns, unit=True)
    moved = sympy.Tuple(gap, *domain.conditions).xreplace(values)
    free = {
        each: symbol(f"e_{k}")
        for k, each in enumerate(sorted(moved.atoms(Expectation), key=default_sort_key))
    }
    signed = domain.also(*(c for each in free for c in _inherited(each.args[0], each, domain)))
    return holds_in_coordinates(
        gap, strict, signed, {**free, **{k: v.xreplace(free) for k, v in values.items()}}
    )


def _root(square: Expr) -> Expr | None:
    halves = [(base, power / 2) for base, power in square.as_powers_dict().items()]
    is_square = all(half.is_integer or base is S.Exp1 for base, half in halves)
    return Mul(*(base**half for base, half in halves)) if is_square else None

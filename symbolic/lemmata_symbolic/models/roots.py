"""All real roots of the equations that a derivation meets: linear, quadratic, or two powers that balance."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Add, Dummy, Expr, Mul, Pow, S, Symbol, exp, log

from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.polynomials import degree
from lemmata_symbolic.core.errors import NotClosed
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import Monomial, monomials, times, total, written
from lemmata_symbolic.models.region import Region

MOST_BRANCHES = 32


@dataclass(frozen=True)
class Root:
    """`slope` has the sign of the equation's derivative at the root, and may hold the unknown."""

    value: Expr
    slope: Expr
    sign: int = 0  # of the value, where the coefficients show it


def roots_of(expr: Expr, u: Symbol, region: Region) -> list[Root] | None:
    """Return every root at which the powers in `expr` have positive bases, or None if no method applies.

    The caller substitutes them to be sure: a root of a quadratic may not be real, or may be a pole.
    """
    context = region.context
    terms = monomials(expr, [u], context)
    if not terms:
        return None
    common = tuple((b, e) for b, e in next(iter(terms)) if isinstance(b, exp) or not e.is_Integer)
    shared = [
        (b, [dict(key).get(b, S.Zero) for key in terms]) for b, e in next(iter(terms)) if (b, e) not in common
    ]
    common += tuple(
        (b, min(e)) for b, e in shared if all(n.is_Integer and n > 0 for n in e) and context.sign(b) == "+"
    )
    terms = {times(key, common, context, -1): weight for key, weight in terms.items()}
    powers = [pair for key in terms for pair in key]
    is_fraction = all(power.is_Integer and base.is_polynomial(u) for base, power in powers)
    if is_fraction and not _is_balance(terms, context):
        return _of_fraction(total(terms), u, context)
    if len(terms) == 2 and all(isinstance(base, exp) or base.is_polynomial(u) for base, _ in powers):
        inner = _balanced(terms, region)
    else:
        inner = _through_one_function(terms, u, region)
    if inner is None:
        return None
    found = [roots_of(each, u, region) for each in inner]
    if any(each is None for each in found):
        return None
    return [Root(root.value, expr.diff(u)) for each in found for root in each or ()]


def _is_balance(terms: dict[Monomial, Expr], context: Context) -> bool:
    """Whether it says that a whole power of something positive has a value, as with c⁻⁴ = V′."""
    ratio = times(next(iter(terms)), [*terms][1], context, -1) if len(terms) == 2 else ()
    sizes = {abs(power) for _, power in ratio}
    return len(sizes) == 1 and sizes != {1} and all(context.sign(base) == "+" for base, _ in ratio)


def _of_fraction(expr: Expr, u: Symbol, context: Context) -> list[Root] | None:
    product, found = factor_plainly(expr), []
    for factor in Mul.make_args(product):
        base, power = factor.as_base_exp()
        if not base.has(u) or power.is_negative:
            continue
        terms = context.polynomial(base, [u])
        if terms is None:
            return None
        roots = _of_polynomial({degree(key): weight for key, weight in terms.items()}, u, context)
        if roots is None:
            return None
        found += [Root(root.value, root.slope * product / base, root.sign) for root in roots]
    return found


def _of_polynomial(weights: dict[int, Expr], u: Symbol, context: Context) -> list[Root] | None:
    top = max(weights, default=0)
    c, b, a = (weights.get(n, S.Zero) for n in range(3))
    if top < 2:
        return [Root(context.cancel(-c / b), b)] * top
    if top == 2:
        square = context.cancel(b**2 - 4 * a * c)
        if context.sign(square) == "-":
            return []
        root = context.root(square)
        signs = [{"+": 1, "0+": 1, "-": -1, "0-": -1}.get(context.sign(each) or "", 0) for each in (a, root)]
        apart = signs[0] * signs[1] * (context.sign(context.cancel(a * c)) == "-")
        return [Root((side * root - b) / (2 * a), side * root, side * apart) for side in (1, -1)]
    slope = Add(*(n * weight * u ** (n - 1) for n, weight in weights.items()))
    if len(weights) == 2 and context.sign(ratio := context.cancel(-c / weights[top])) == "+":
        return [Root(side * ratio ** (S.One / top), slope) for side in ((1,) if top % 2 else (1, -1))]
    if all(n % 2 == 0 for n in weights):
        squares = _of_polynomial({n // 2: weight for n, weight in weights.items()}, u, context)
        if squares is not None:
            real = [each.value for each in squares if context.sign(each.value) != "-"]
            return [Root(side * context.root(each), slope) for each in real for side in (1, -1)]
    return None


def _balanced(terms: dict[Monomial, Expr], region: Region) -> list[Expr] | None:
    """Turn a·m + b·n = 0 into an equation with whole exponents, by a root or a logarithm of m/n."""
    context = region.context
    (first, a), (second, b) = sorted(terms.items(), key=lambda item: -len(item[0]))
    ratio, level = times(first, second, context, -1), context.cancel(-b / a)
    if region.sign(level) in ("-", "0-", "0"):
        return []
    if all(isinstance(base, exp) for base, _ in ratio):
        return [Add(*(base.exp * power for base, power in ratio)) - region.split(log(level, evaluate=False))]
    unit = next((power for _, power in ratio if not power.is_Integer), ratio[0][1])
    whole = tuple((base, context.cancel(power / unit)) for base, power in ratio)
    if any(isinstance(base, exp) or not power.is_Integer for base, power in whole):
        return None
    return [written(whole) - region.split(Pow(level, 1 / unit, evaluate=False))]


def _through_one_function(terms: dict[Monomial, Expr], u: Symbol, region: Region) -> list[Expr] | None:
    """Solve for one logarithm, exponential or real power of u, in which the equation is a polynomial."""
    context, powers = region.context, [pair for key in terms for pair in key]
    if len({base for base, _ in powers}) != 1:
        return None
    base, g = powers[0][0], Dummy("g", real=True)
    if not (isinstance(base, exp | log) or base.is_polynomial(u)):
        return None
    for _, unit in powers:
        steps = {key: context.cancel(key[0][1] / unit) if key else S.Zero for key in terms}
        if all(each.is_Integer for each in steps.values()) and (unit == 1 or not isinstance(base, log)):
            found = _of_fraction(Add(*(terms[key] * g**n for key, n in steps.items())), g, context)
            if found is None:
                return None
            if isinstance(base, log):
                return [base.args[0] - exp(each.value) for each in found]
            positive = [each.value for each in found if context.sign(each.value) not in ("-", "0-", "0")]
            if isinstance(base, exp):
                return [unit * base.exp - log(each) for each in positive]
            return [base - each ** (1 / unit) for each in positive]
    return None


Branch = tuple[dict[Symbol, Expr], Region]


def solutions(equations: Sequence[Expr], unknowns: Sequence[Symbol], region: Region) -> list[Branch] | None:
    """Return the isolated solutions of a system, each with what it needs, or None if no method applies.

    It solves one equation for one unknown at a time. An unknown that is known to be positive stays so.
    """
    pending: list[Branch] = [({}, region)]
    done: list[Branch] = []
    for _ in range(MOST_BRANCHES * (len(unknowns) + 1)):
        if not pending:
            return done
        found, here = pending.pop()
        left = [u for u in unknowns if u not in found]
        try:
            put = (here.plain(each.xreplace(found)) for each in equations)
            open_ = [each for each in put if not here.is_zero(each)]
        except NotClosed:
            continue
        if spent := [each for each in open_ if not total(monomials(each, left, here.context)).has(*left)]:
            if not any(is_apart(each, here) for each in spent):
                return None
            continue
        if not left:
            done += [(found, here)] * (not any(each.has(S.NaN, S.ComplexInfinity) for each in found.values()))
            continue
        step = _step(open_, left, here)
        if step is None:
            return None
        u, roots, here = step
        for root in roots:
            if here.context.sign(u) != "+" or (
                root.sign >= 0 and here.sign(root.value) not in ("-", "0-", "0")
            ):
                more = {v: each.xreplace({u: root.value}) for v, each in found.items()} | {u: root.value}
                branch = here.branch()
                branch.context = branch.context.also_positive([root.sign * root.value])
                pending.append((more, branch))
    return None


def is_apart(expr: Expr, region: Region) -> bool:
    """Whether something is not identically zero: it has a sign, or is a rational function that does not cancel."""
    if expr.has(S.NaN, S.ComplexInfinity):
        return True
    return region.sign(expr) in ("+", "-") or bool(expr.is_rational_function())


def _step(
    equations: list[Expr], left: list[Symbol], region: Region
) -> tuple[Symbol, list[Root], Region] | None:
    """Prefer an equation in one unknown. Any other must be linear, with a weight that cannot vanish unseen."""
    context = region.context
    short = sorted(
        (total(monomials(each, left, context)) for each in equations),
        key=lambda each: (len(each.free_symbols & set(left)), each.count_ops()),
    )
    for is_strict in (True, False):
        for each in short:
            held = [u for u in left if each.has(u)]
            for u in held:
                slope = context.cancel(each.diff(u)) if held[1:] else S.One
                is_safe = not slope.has(*left) or (not slope.has(u) and context.sign(slope) in ("+", "-"))
                rest = context.cancel(each.xreplace({u: S.Zero})) if held[1:] else S.One
                if not (
                    is_safe or (not is_strict and not slope.has(u) and not rest.has(*left) and rest != 0)
                ):
                    continue
                here = region.branch()
                try:
                    found = roots_of(each, u, here)
                except NotClosed:
                    found = []
                if found is not None:
                    return u, [*{root.value: root for root in found}.values()], here
    return None

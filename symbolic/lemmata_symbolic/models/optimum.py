"""First- and second-order conditions."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Matrix, Mul, S, Symbol, solve

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.coefficients import bases_in, make_positive, solve_linear_system
from lemmata_symbolic.models.context import Context


def stationary_point(gradient: Mapping[Symbol, Expr], context: Context) -> dict[Symbol, Expr]:
    """Return the one point at which `gradient` vanishes, checked by substitution."""
    controls = list(gradient)
    for u, slope in gradient.items():
        if not context.cancel(slope).has(*controls):
            raise ControlError(
                f"the Hamiltonian is linear in {u}, so no first-order condition fixes it: "
                "the optimum, if there is one, lies on a bound"
            )
    found, left = solve_linear_system(list(gradient.values()), controls, context)
    for each in left:
        held = [u for u in controls if each.has(u)]
        value = _solve_for(each, held[0], context) if len(held) == 1 else None
        if value is not None:
            found = {u: known.xreplace({held[0]: value}) for u, known in found.items()} | {held[0]: value}
    if len(found) < len(controls):
        missing = ", ".join(str(u) for u in controls if u not in found)
        raise ControlError(f"the first-order conditions have no single closed-form solution for {missing}")
    region = context.also_positive(base for value in found.values() for base in bases_in(value, context))
    for u, slope in gradient.items():
        residual = slope.xreplace(found)
        positives = make_positive(residual, (), residual.free_symbols, context)
        if not (region.is_zero(residual) or region.is_zero(positives.apply(residual, context))):
            raise ControlError(f"{u} = {found[u]} could not be proved to meet its first-order condition")
    return {u: found[u] for u in controls}


def _solve_for(equation: Expr, u: Symbol, context: Context) -> Expr | None:
    """Solve a·u^p + b·u^q = 0 for a positive u directly, and ask SymPy about the rest."""
    numerator = Mul(*(f for f in Mul.make_args(equation) if f.is_Add and f.has(u)))
    like: dict[Expr, Expr] = {}
    for shape, weight in spread(numerator, [u]).items():
        power = context.cancel(u * shape.diff(u) / shape)
        like[power] = like.get(power, S.Zero) + weight
    if len(like) == 2 and not any(power.has(u) for power in like):
        (p, a), (q, b) = sorted(like.items(), key=lambda item: len(item[1].free_symbols))
        if not (p - q).is_Integer or abs(p - q) == 1 or context.sign(u) == "+":
            return context.cancel(-b / a) ** context.cancel(1 / (p - q))
    try:
        roots = solve(numerator, u)
    except NotImplementedError:
        return None
    return roots[0] if len(roots) == 1 else None


def leading_minors(hessian: Matrix, context: Context) -> list[Expr]:
    """By Sylvester's criterion, a symmetric matrix is positive definite exactly when these are positive."""
    return [context.cancel(hessian[:n, :n].det(method="berkowitz")) for n in range(1, hessian.rows + 1)]


def unsigned_part(
    expr: Expr, values: Mapping[Expr, Expr], positive: Sequence[Expr], context: Context
) -> Expr:
    """Return what is left of a product without the factors of known sign: it has the product's sign.

    The signs are those once the unknown functions have their `values`. A factor that is only known
    not to change sign, such as a square, is taken to be non-zero.
    """
    sides = {side * each: side for each in positive for side in (S.One, S.NegativeOne)}
    named = {"+": S.One, "0+": S.One, "-": S.NegativeOne, "0-": S.NegativeOne, "0": S.Zero}
    rest = []
    for factor in Mul.make_args(expr):
        base, power = factor.as_base_exp()
        if not power.is_Integer:
            continue
        side = next((side for each, side in sides.items() if context.cancel(each - base) == 0), None)
        if side is None:
            sign = context.sign(context.cancel(base.xreplace(values)), thorough=bool(power.is_odd))
            side = named.get(sign or "", base if power.is_odd else S.One)
        rest.append(side ** (power % 2 or 2))
    return Mul(*rest)

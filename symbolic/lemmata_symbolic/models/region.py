"""Where the powers, logarithms and means of a derivation are real, and their plainest form there."""

from collections.abc import Iterable

from sympy import Abs, Add, Basic, Dummy, Expr, Integral, Max, Min, Mul, Piecewise, Pow, S, Symbol, exp, log

from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.algebra.signs import Sign
from lemmata_symbolic.core.errors import NotClosed
from lemmata_symbolic.models.coefficients import needs_positive_base
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import monomials, times, total, written
from lemmata_symbolic.models.shocks import Average, Shocks
from lemmata_symbolic.models.short_forms import with_a_square
from lemmata_symbolic.notation import Expectation

_NO_SHOCKS = Shocks()


class Region:
    """`needs` gathers what has been taken to be positive. Whoever uses a result must prove these, or list them.

    `moving` are the symbols whose powers are taken apart. A sum of unknown sign is turned so that it is
    positive where the `controls` are zero, as w − c and 1 − ky are.
    """

    def __init__(
        self,
        context: Context,
        moving: Iterable[Symbol],
        controls: Iterable[Symbol] = (),
        shocks: Shocks = _NO_SHOCKS,
    ) -> None:
        self.context, self.shocks, self.controls = context, shocks, [*controls]
        self.moving = [*moving, *self.controls, *shocks.names]
        self.needs: list[Expr] = []

    def branch(self) -> "Region":
        new = Region(self.context, self.moving, (), self.shocks)
        new.controls, new.needs = [*self.controls], [*self.needs]
        return new

    def require(self, expr: Expr) -> None:
        sign = self.context.sign(expr)
        if sign in ("-", "0"):
            raise NotClosed(f"{expr} would have to be positive")
        if sign != "+":
            self.needs.append(expr)
            self.context = self.context.also_positive([expr, *self._unsigned(expr)])

    def _unsigned(self, positive: Expr) -> list[Expr]:
        """Return the one factor of something positive that had no sign, turned so that it is positive too."""
        signs = {each: self.context.sign(each) for each in Mul.make_args(factor_plainly(positive))}
        open_ = [each.as_base_exp() for each, sign in signs.items() if sign not in ("+", "-")]
        is_one = len(open_) == 1 and open_[0][1] in (1, -1)
        return [(-1) ** [*signs.values()].count("-") * open_[0][0]] if is_one else []

    def plain(self, expr: Expr) -> Expr:
        """Take each real power and logarithm factor by factor, and work out the means over the shocks."""
        known: dict[Basic, Expr] = {}

        def walk(part: Expr) -> Expr:
            if part.is_Atom or isinstance(part, Integral | Max | Min | Piecewise):
                return part
            if part not in known:
                args = [walk(each) for each in part.args]
                new = part if args == [*part.args] else part.func(*args)
                if isinstance(new, Expectation):
                    new = self.shocks.mean(new.args[0], self.context, self.require)
                    new = walk(new) if self.shocks.tables and not new.has(Average) else new
                elif isinstance(new, Abs) and (sign := self.context.sign(new.args[0])) in ("+", "-"):
                    new = new.args[0] if sign == "+" else -new.args[0]
                elif isinstance(new, exp) and new.exp.has(log):
                    new = Mul(*map(_as_power, Add.make_args(_by_logarithm(new.exp))))
                elif needs_positive_base(new) and (new.args[0].has(*self.moving) or _has_powers(new.args[0])):
                    new = self.split(new)
                known[part] = new
            return known[part]

        return walk(expr)

    def split(self, part: Expr) -> Expr:
        powers = self._positive_factors(part.args[0])
        if isinstance(part, log):
            return Add(
                *(power * (base.exp if isinstance(base, exp) else log(base)) for base, power in powers)
            )
        return written(tuple((base, self.context.cancel(power * part.exp)) for base, power in powers))

    def _positive_factors(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        terms = monomials(expr, self.moving, self.context) if expr.is_Add or expr.is_Mul else {}
        product = total(terms) if len(terms) == 1 else factor_plainly(expr)
        powers, unsigned, constant = [], [], S.One
        for factor in Mul.make_args(product):
            base, power = (factor, S.One) if isinstance(factor, exp) else factor.as_base_exp()
            sign = self.context.sign(base) if power.is_Integer else "+"
            if base.is_number and power.is_Integer:
                constant *= factor
            elif sign in ("+", "-"):
                powers.append((base if sign == "+" else -base, power))
                constant *= S.NegativeOne**power if sign == "-" else 1
            elif not base.has(*self.moving):
                constant *= factor
            elif power.is_even and not base.is_Symbol:
                powers.append((base**2, power / 2))
            else:
                unsigned.append((self.turned(base), power))
                constant *= S.NegativeOne**power if unsigned[-1][0] != base else 1
        odd = next((place for place, (_, power) in enumerate(unsigned) if power.is_odd), None)
        if odd is not None and self.context.sign(constant) == "-":
            unsigned[odd], constant = (-unsigned[odd][0], unsigned[odd][1]), -constant
        for each in (constant, *(base for base, _ in unsigned)):
            self.require(each)
        return [*powers, *unsigned, *[(constant, S.One)] * (constant != 1)]

    def turned(self, base: Expr) -> Expr:
        idle = base.xreplace(dict.fromkeys(self.controls, S.Zero))
        sign = self.context.sign(idle) if base.is_Add else "+"
        is_turned = sign in ("-", "0-") or (sign is None and idle.could_extract_minus_sign())
        return -base if is_turned else base

    def is_zero(self, expr: Expr) -> bool:
        """Long bases get names while their powers cancel. Powers that differ by a whole number share one."""
        if self.context.is_zero(expr):
            return True
        powers = [each for each in expr.atoms(Pow) if not (each.exp.is_Rational or each.base.is_Symbol)]
        marks = {each.base: Dummy("p", positive=True) for each in powers}
        if not marks or any(base.has(*powers) for base in marks):
            return False
        back = {mark: base for base, mark in marks.items()}
        named = self.plain(expr).xreplace({each: marks[each.base] ** each.exp for each in powers})
        inner = Region(self.context, back)
        terms = monomials(inner.plain(named), back, self.context)
        gaps = [times(key, next(iter(terms)), self.context, -1) for key in terms]
        is_whole = all(power.is_Integer for key in gaps for _, power in key)
        rest = Add(*(weight * written(key) for key, weight in zip(gaps, terms.values(), strict=True)))
        return is_whole and self.context.is_zero(rest.xreplace(back))

    def sign(self, expr: Expr) -> Sign:
        """Return a sign that the whole shows, or all its terms do. A mean has the sign of what it is of."""
        means = sorted(expr.atoms(Average), key=str)
        if means and all(shape in (S.One, *means) for shape in spread(expr, means)):
            inner = self.sign(expr.xreplace({each: each.args[0] for each in means}))
            if inner is not None:
                return inner
        expr = expr.xreplace({m: Dummy(positive=True) for m in means if self.context.sign(m.args[0]) == "+"})
        found = self.context.sign(expr) or self.context.sign(factor_plainly(expr))
        roots = [each for each in expr.atoms(Pow) if each.base.is_Add and abs(each.exp) == S.Half]
        if found in ("0+", "0-") and roots:
            found = (
                self.context.sign(
                    expr.xreplace({r: with_a_square(r.base, factor_plainly) ** r.exp for r in roots})
                )
                or found
            )
        if found is None and expr.is_Add:
            found = _of_sum([self.context.sign(factor_plainly(term)) for term in expr.args])
            found = found or self.context.sign(with_a_square(expr, factor_plainly))
        if found is None:
            terms = monomials(expr, self.moving, self.context)
            found = _of_sum([self.context.sign(weight * written(key)) for key, weight in terms.items()])
        return found


def _of_sum(signs: list[Sign]) -> Sign:
    seen = {*signs} - {"0"}
    if seen <= {"+", "0+"}:
        return "+" if "+" in seen else "0+" if seen else "0"
    return ("-" if "-" in seen else "0-") if seen <= {"-", "0-"} else None


def _by_logarithm(exponent: Expr) -> Expr:
    terms = spread(exponent, exponent.atoms(log))
    return Add(
        *(shape * (weight if shape == 1 else factor_plainly(weight)) for shape, weight in terms.items())
    )


def _as_power(term: Expr) -> Expr:
    """Return e^term, as a power if the term is a multiple of a logarithm."""
    logs = [each for each in Mul.make_args(term) if isinstance(each, log)]
    return logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else exp(term)


def _has_powers(product: Expr) -> bool:
    return any(each.is_Pow and not each.exp.is_Rational for each in Mul.make_args(product))

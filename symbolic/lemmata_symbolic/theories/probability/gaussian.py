"""Means of jointly normal variables: polynomials by Isserlis, exponentials by a shift, the rest by regression."""

from collections.abc import Callable, Set
from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Mul, S, exp
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.laws import distribution_of, law
from lemmata_symbolic.theories.probability.averager import Averager
from lemmata_symbolic.theories.probability.densities import against
from lemmata_symbolic.theories.probability.indicators import Above, AtLeast, Same, indicator
from lemmata_symbolic.theories.probability.terms import TOTALS, split
from lemmata_symbolic.theories.sequences.ranges import opened
from lemmata_symbolic.theories.stochastic.integrals import Ito

MOST_DEGREE = 24
STANDARD = distribution_of(law("normal", 0, 1))


class Gaussian:
    """An atom is a normal variable, a Brownian motion at a time, or a sum or an integral that is linear in those."""

    def __init__(self, names: Set[str], means: Averager, domain: Domain) -> None:
        self.names, self.means, self.space, self.domain = names, means, means.space, domain
        self.centre, self.between = cache(self._centre), cache(self._between)

    def moves(self, expr: Expr) -> bool:
        return bool(self.space.sources(expr) & self.names)

    def is_atom(self, expr: Expr) -> bool:
        if isinstance(expr, Ito):
            return expr.args[2].name in self.names and not any(
                map(self.moves, (expr.args[0], *expr.args[3:]))
            )
        if isinstance(expr, TOTALS) and len(expr.limits[-1]) == 3:
            body, _, *ends = opened(expr)
            moving = [factor for factor in Mul.make_args(body) if self.moves(factor)]
            return len(moving) == 1 and self.is_atom(moving[0]) and not any(map(self.moves, ends))
        is_leaf = isinstance(expr, sympy.Symbol | AppliedUndef) and expr.name in self.names
        return is_leaf and not any(map(self.moves, expr.args))

    def form(self, expr: Expr) -> dict[Expr, Expr] | None:
        """Return the weight of each atom, and of 1, if an expression is linear in atoms."""
        terms = split(expr, self.moves, self.domain)
        return terms if all(shape == 1 or self.is_atom(shape) for shape in terms) else None

    def centre_of(self, form: dict[Expr, Expr]) -> Expr:
        return Add(*(weight * self.centre(atom) for atom, weight in form.items()))

    def covariance(self, first: dict[Expr, Expr], second: dict[Expr, Expr]) -> Expr:
        pairs = ((a, b, u * v) for a, u in first.items() for b, v in second.items() if 1 not in (a, b))
        return Add(
            *(weight * self.between(*sorted((a, b), key=sympy.default_sort_key)) for a, b, weight in pairs)
        )

    def _centre(self, atom: Expr) -> Expr:
        if atom == 1 or isinstance(atom, TOTALS):
            return self.means.mean(atom, self.names, self.domain)
        if isinstance(atom, Ito) or self.space.is_brownian(atom.name):
            return S.Zero
        named = self.space.law_of(atom)
        return self.means.unknown(atom, self.domain) if named is None else named.args[1]

    def _between(self, a: Expr, b: Expr) -> Expr:
        space = self.space
        if isinstance(a, TOTALS) or isinstance(b, TOTALS):
            return self.means.mean(a * b, self.names, self.domain) - self.centre(a) * self.centre(b)
        first, second = (each.args[2].name if isinstance(each, Ito) else each.name for each in (a, b))
        pair = frozenset(space.origins.get(name, name) for name in (first, second))
        if first != second and space.are_independent({first}, {second}):
            return S.Zero
        if space.is_brownian(first) and space.is_brownian(second):
            return (1 if first == second else space.correlations[pair]) * self._overlap(a, b)
        if first == second and (named := space.law_of(a)) is not None:
            return named.args[2] * (indicator(Same, a.args[0] - b.args[0], self.domain) if a.args else 1)
        if first != second and pair in space.covariances:
            return space.covariances[pair]
        if first != second and pair in space.correlations:
            deviations = (tidy(sympy.sqrt(self.between(each, each)), self.domain) for each in (a, b))
            return space.correlations[pair] * Mul(*deviations)
        return self.means.unknown(a * b, self.domain) - self.centre(a) * self.centre(b)

    def _overlap(self, *atoms: Expr) -> Expr:
        """Itô's isometry: the integral of the product of two kernels, over the times that they share."""
        u = Dummy("u", real=True)
        kernel, spans = S.One, []
        for atom in atoms:
            if isinstance(atom, Ito):
                kernel *= atom.args[0].xreplace({atom.args[1]: u})
            spans.append(
                atom.args[3:] if isinstance(atom, Ito) else (self.space.starts[atom.name], atom.args[0])
            )
        (a, b), (c, d) = spans
        if any(sign(high - low, self.domain) not in ("+", "0+", "0") for low, high in spans):
            raise OutOfReach("the ends of a stochastic integral are not known to be in order")
        start = self._least(a, c)

        def up_to(end: Expr) -> Expr:
            return (
                self.means.closed(sympy.Integral(kernel, (u, start, end)), self.domain)
                if end != start
                else S.Zero
            )

        return up_to(self._least(b, d)) - up_to(self._least(b, c)) - up_to(self._least(a, d))

    def _least(self, a: Expr, b: Expr) -> Expr:
        order = sign(b - a, self.domain)
        return sympy.Min(a, b) if order is None else b if "-" in order else a

    def mean(self, product: Expr) -> Expr:
        powers, exponent, rest = [], S.Zero, S.One
        for factor in Mul.make_args(product):
            base, count = factor.as_base_exp()
            if self.is_atom(base) and count.is_Integer and 0 < count <= MOST_DEGREE:
                powers += [base] * int(count)
            elif isinstance(factor, exp) and self.form(factor.exp) is not None:
                exponent += factor.exp
            else:
                rest *= factor
        tilt = self.form(exponent) or {}
        scale = exp(self.centre_of(tilt) + self.covariance(tilt, tilt) / 2)

        def centre(form: dict[Expr, Expr]) -> Expr:
            return self.centre_of(form) + self.covariance(form, tilt)

        centres = {atom: centre({atom: S.One}) for atom in powers}
        if rest == 1:
            return scale * _isserlis(
                tuple(powers), centres, lambda a, b: self.covariance({a: S.One}, {b: S.One})
            )
        if not powers and (share := self._orthant(rest, centre)) is not None:
            return scale * share
        divisors = (e.base for e in rest.atoms(sympy.Pow) if self.moves(e.base) and not e.exp.is_positive)
        if powers and (
            rest.has(sympy.tan, sympy.cot) or not all(is_nonzero(e, self.domain) for e in divisors)
        ):
            raise OutOfReach("a ratio of normal variables may have no mean")  # though its conditional one has
        z, line = self.space.part(min(self.names)), Dummy("line", real=True)
        direction: list[dict[Expr, Expr]] = []
        rest = self._along(rest, line, direction)
        deviation = tidy(
            sympy.sqrt(tidy(self.covariance(direction[0], direction[0]), self.domain)), self.domain
        )
        self.means.nonzero(deviation, self.domain)
        slopes = {
            atom: tidy(self.covariance({atom: S.One}, direction[0]) / deviation, self.domain)
            for atom in powers
        }
        polynomial = _isserlis(
            tuple(powers),
            {atom: centres[atom] + slopes[atom] * z for atom in powers},
            lambda a, b: self.covariance({a: S.One}, {b: S.One}) - slopes[a] * slopes[b],
        )
        whole = polynomial * rest.xreplace({line: centre(direction[0]) + deviation * z})
        terms = split(whole, lambda part: part.has(z), self.domain).items()
        return scale * Add(
            *(weight * against(shape, z, STANDARD, self.means, self.domain) for shape, weight in terms)
        )

    def _orthant(self, product: Expr, centre: Callable[[dict[Expr, Expr]], Expr]) -> Expr | None:
        """Two centred forms are both positive on a wedge, whose share is its angle over a turn (Sheppard)."""
        steps = Mul.make_args(product)
        if len(steps) != 2 or not all(isinstance(each, Above | AtLeast) for each in steps):
            return None
        first, second = (self.form(each.args[0]) for each in steps)
        if not (first and second) or centre(first) != 0 or centre(second) != 0:
            return None
        spread = self.means.nonzero(
            self.covariance(first, first) * self.covariance(second, second), self.domain
        )
        cosine = tidy(self.covariance(first, second) / sympy.sqrt(spread), self.domain)
        return S.Half / 2 + sympy.asin(cosine) / (2 * sympy.pi)

    def _along(self, expr: Expr, line: Expr, direction: list[dict[Expr, Expr]]) -> Expr:
        """Write an expression in one linear form, which the first that is met becomes."""
        if not self.moves(expr):
            return expr
        form = self.form(expr) if expr.is_Add or expr.is_Mul or self.is_atom(expr) else None
        if form is None:
            if isinstance(expr, (*TOTALS, Ito, sympy.Product)) or getattr(expr, "name", None) in self.names:
                raise OutOfReach("a function of the whole path of a process is not covered")
            return expr.func(*(self._along(arg, line, direction) for arg in expr.args))
        constant = form.pop(S.One, S.Zero)
        if not form:
            return constant
        if not direction:
            first = next(iter(form))
            is_plain = len(form) == 1
            direction.append({first: S.One} if is_plain else form)
        ratios = {tidy(form.get(atom, S.Zero) / weight, self.domain) for atom, weight in direction[0].items()}
        if len(ratios) > 1 or form.keys() - direction[0].keys():
            raise OutOfReach("a function of two normal variables is covered only if it splits")
        return constant + ratios.pop() * line

    def regressed(self, expr: Expr, given: list[Expr], marks: list[Expr]) -> Expr | None:
        """Write each atom as its part along the given forms, in their `marks`, and a part independent of them."""
        forms = [self.form(each) for each in given]
        atoms = _atoms(expr, self)
        if atoms is None or any(form is None for form in forms):
            return None
        basis: list[tuple[Expr, Expr, Expr]] = []  # each orthogonal form, the same in marks, and its variance
        for own, mark in zip(given, marks, strict=True):
            for form, marked, variance in basis:
                share = self.covariance(self.form(own) or {}, self.form(form) or {}) / variance
                own, mark = own - share * form, mark - share * marked
            variance = tidy(self.covariance(*[self.form(own) or {}] * 2), self.domain)
            basis.append((own, mark, self.means.nonzero(variance, self.domain)))
        moved = {
            atom: atom
            + Add(
                *(
                    tidy(self.covariance({atom: S.One}, self.form(f) or {}) / v, self.domain) * (m - f)
                    for f, m, v in basis
                )
            )
            for atom in atoms
        }
        return expr.xreplace(moved)


def _atoms(expr: Expr, gaussian: Gaussian) -> set[Expr] | None:
    """Return the outermost atoms, or None if something else under a sum or an integral moves."""
    if not gaussian.moves(expr) or gaussian.is_atom(expr):
        return {expr} if gaussian.moves(expr) else set()
    parts = [_atoms(arg, gaussian) for arg in expr.args]
    if isinstance(expr, (*TOTALS, Ito, sympy.Product)) or None in parts:
        return None
    return set().union(*filter(None, parts))


def _isserlis(
    atoms: tuple[Expr, ...], centres: dict[Expr, Expr], between: Callable[[Expr, Expr], Expr]
) -> Expr:
    """E[A f] = E[A] E[f] + Σ Cov(A, B) E[∂f/∂B]."""
    covariance = cache(between)

    @cache
    def moment(rest: tuple[Expr, ...]) -> Expr:
        if not rest:
            return S.One
        first, others = rest[0], rest[1:]
        pairs = (
            others.count(b)
            * covariance(first, b)
            * moment(others[: others.index(b)] + others[others.index(b) + 1 :])
            for b in dict.fromkeys(others)
        )
        return Add(centres[first] * moment(others) if centres[first] != 0 else S.Zero, *pairs)

    return moment(atoms)

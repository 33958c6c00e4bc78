"""Turning an identity in the states into equations that are free of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sympy import Add, Dummy, Expr, Mul, Pow, S, Symbol, default_sort_key, exp, log

from lemmata_symbolic.models.context import Context


@dataclass(frozen=True)
class Positives:
    """A change of symbols after which every base of a real power, or of a logarithm, is a positive symbol.

    `bases` lists what that assumes to be positive: the region on which the expression is read.
    """

    forward: Mapping[Symbol, Expr]
    back: Mapping[Symbol, Expr]
    states: tuple[Symbol, ...]

    @property
    def bases(self) -> tuple[Expr, ...]:
        return tuple(self.back.values())

    def apply(self, expr: Expr, context: Context) -> Expr:
        def split(part: Expr) -> Expr:
            if isinstance(part, log):
                return log(context.cancel(part.args[0])).expand(log=True, mul=False, multinomial=False)
            factors = (each.as_base_exp() for each in Mul.make_args(context.cancel(part.base)))
            pairs = list(factors)
            if not all(base.is_positive and power.is_extended_real is not False for base, power in pairs):
                return part
            return Mul(*(base ** context.cancel(power * part.exp) for base, power in pairs))

        result = expr.xreplace(self.forward).replace(needs_positive_base, split)
        return context.tidy(result) if self.forward else result


def needs_positive_base(part: Expr) -> bool:
    return isinstance(part, log) or (part.is_Pow and not part.exp.is_Integer)


def bases_in(expr: Expr, context: Context) -> list[Expr]:
    """Return expressions which, if positive, make each real power and logarithm in `expr` real.

    A product gives one for each factor of unknown sign. That may ask for more than is needed.
    """
    found = set()
    for part in filter(needs_positive_base, expr.atoms(Pow, log)):
        side, open_ = 1, []
        for factor in Mul.make_args(part.args[0]):
            base, power = factor.as_base_exp()
            known = context.sign(factor)
            if known == "-":
                side = -side
            elif known != "+" and not power.is_even and not needs_positive_base(factor):
                open_.append(base)
        found |= {*(side * base for base in open_[:1]), *open_[1:]}
        if not open_ and part.args[0].is_Add:
            found.add(part.args[0])
    return sorted((each for each in found if each.free_symbols), key=default_sort_key)


def make_positive(
    expr: Expr, states: Sequence[Symbol], unknowns: Iterable[Symbol], context: Context
) -> Positives:
    """Rename each base that is an unknown, or is linear in a state, so that (x + a)^γ becomes p^γ."""
    forward: dict[Symbol, Expr] = {}
    back: dict[Symbol, Expr] = {}
    renamed, bases = list(states), bases_in(expr, context)
    for u in unknowns:
        for side in (1, -1):
            if side * u in bases and u not in forward:
                p = Dummy("p", positive=True)
                forward[u], back[p] = side * p, side * u
    for base in bases:
        held = [x for x in states if base.has(x)]
        held = sorted(held, key={x: not base.diff(x).is_number for x in held}.__getitem__)
        if held and not any(x in forward or base.diff(x).has(*held) for x in held):
            x, p = held[0], Dummy("p", positive=True)
            forward[x], back[p] = ((p - base.xreplace({x: S.Zero})) / base.diff(x)).xreplace(forward), base
            renamed[renamed.index(x)] = p
    return Positives(forward, back, tuple(renamed))


def coefficients(expr: Expr, states: Sequence[Symbol], context: Context) -> dict[Expr, Expr]:
    """Return the coefficients of the different functions of `states` in the numerator of `expr`.

    If they all vanish, so does `expr`. Powers of one base share a generator if their exponents
    differ by an integer.
    """
    generators: dict[tuple[Expr, Expr], Symbol] = {}
    meaning: dict[Symbol, Expr] = {}

    def generator(base: Expr, power: Expr) -> Expr:
        for (known, exponent), mark in generators.items():
            if known == base:
                if base != S.Exp1 and (gap := context.cancel(power - exponent)).is_Integer:
                    return mark * base**gap
                if (ratio := context.cancel(power / exponent)).is_Integer:
                    return mark**ratio
        mark = generators[base, power] = Dummy("g", positive=True)
        meaning[mark] = base**power
        return mark

    def walk(part: Expr) -> Expr:
        if part in states or not part.has_free(*states):
            return part
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            return part.func(*map(walk, part.args))
        if isinstance(part, exp):
            terms = context.polynomial(part.exp, states) or {part.exp: S.One}
            constant = terms.pop(S.One, S.Zero)
            return exp(constant) * Mul(*(generator(S.Exp1, weight * each) for each, weight in terms.items()))
        return generator(*part.as_base_exp())

    rational = walk(expr)
    variables = [*states, *meaning]
    factors = [
        each
        for each in Mul.make_args(context.cancel(rational))
        if not (isinstance(each, exp) or each.as_base_exp()[1].is_negative)
    ]
    terms = context.polynomial(Mul(*factors), variables)
    if terms is None:
        return {S.One: expr}
    return {monomial.xreplace(meaning): weight for monomial, weight in terms.items()}


def solve_linear_system(
    equations: Sequence[Expr], unknowns: Sequence[Symbol], context: Context
) -> tuple[dict[Symbol, Expr], list[Expr]]:
    """Eliminate, shortest equation first. Return the unknowns found, and the equations left over."""
    found: dict[Symbol, Expr] = {}
    left = [each for each in map(context.cancel, equations) if each != 0]
    while True:
        pivots = (
            (each, u, slope)
            for each in sorted(
                left, key=lambda each: (len(each.free_symbols & set(unknowns)), each.count_ops())
            )
            for u in unknowns
            if each.has(u) and not (slope := context.cancel(each.diff(u))).has(*unknowns) and slope != 0
        )
        pivot = next(pivots, None)
        if pivot is None:
            return found, left
        chosen, u, slope = pivot
        value = {u: context.cancel(Add(u, -chosen / slope))}
        found = {v: context.cancel(each.xreplace(value)) for v, each in found.items()} | value
        left = [
            new for each in left if each is not chosen and (new := context.cancel(each.xreplace(value))) != 0
        ]

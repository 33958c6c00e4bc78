"""A claim about complex numbers, as claims about their real and imaginary parts. Every branch is the principal one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce

import sympy
from sympy import Add, Basic, Expr, I, Mul, S, atan2, cos, cosh, exp, log, pi, sin, sinh, sqrt
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.table import rewritten
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.binders import on_sides, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import is_whole
from lemmata_symbolic.notation import ConditionalExpectation, Expectation, symbol
from lemmata_symbolic.proof.decision import Decide, Decision, together
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.evaluate import evaluate

MOST_FACTORS = 64
FIRST_LENGTHS = 4
PRINCIPAL = "Logarithms, roots, powers and arguments take their principal values: -π < arg z ≤ π."
Parts = tuple[Expr, Expr]
_PARTED = (sympy.re, sympy.im, sympy.arg, sympy.conjugate)
_LINEAR = (
    sympy.Sum,
    sympy.Integral,
    sympy.Limit,
    sympy.Derivative,
    sympy.Subs,
    Expectation,
    ConditionalExpectation,
)


def is_complex(obligation: Obligation) -> bool:
    guards = (guard.expr for guard in obligation.guards)
    return sympy.Tuple(obligation.left, obligation.right, *obligation.domain.conditions, *guards).has(
        I, *_PARTED
    )


def decide_complex(obligation: Obligation, decide: Decide) -> Decision:
    """An equation holds if it does in both parts. An inequality must be between real numbers."""
    obligation = _on_circles(obligation)
    plain = Domain(
        tuple(_squared(each) for each in obligation.domain.conditions if not each.has(I, *_PARTED)),
        obligation.domain.typical,
    )
    obligation = _across_the_cut(obligation, plain)
    split = _Split(plain)
    split.domain = plain.also(
        *(new for each in obligation.domain.conditions for new in split.conditions(each))
    )
    if any(each.has(I) for each in (obligation.left - obligation.right).atoms(sympy.Product)):
        return _at_first_lengths(obligation, plain, decide)
    (a, b), (c, d) = split(obligation.left), split(obligation.right)
    guards = tuple(new for guard in obligation.guards for new in split.guards(guard))
    real = replace(obligation, left=a, right=c, domain=split.domain, guards=guards)
    if obligation.relation != "=":
        if not (is_zero(b, split.domain) and is_zero(d, split.domain)):
            raise OutOfReach("complex numbers are compared only in equations")
        return decide(real)
    parts = {"real": real, "imaginary": replace(real, left=b, right=d)} if (b, d) != (0, 0) else {"": real}
    decision = together(_named(name, decide(part)) for name, part in parts.items())
    is_noted = split.has_branches and decision.verdict != "undecided"
    return replace(decision, trusted=(*decision.trusted, PRINCIPAL)) if is_noted else decision


def parts_of(expr: Expr) -> Parts:
    """Return the real and the imaginary part."""
    return _Split(Domain())(expr)


def _across_the_cut(obligation: Obligation, domain: Domain) -> Obligation:
    """Among complex numbers, a negative one has a logarithm and powers: its argument is π."""
    below = {
        guard.expr
        for guard in obligation.guards
        if guard.kind in ("positive", "nonnegative") and not (guard.bound or guard.expr.has(I, *_PARTED))
        if sign(guard.expr, domain) == "-"
    }
    sides = sympy.Tuple(obligation.left, obligation.right)
    cut = [
        e for e in sides.atoms(log, sympy.Pow) if e.args[0] in below and not (e.is_Pow and e.exp.is_Integer)
    ]
    others = {e.args[0] for e in sides.atoms(sympy.Function) if not isinstance(e, log) and e.args}
    if not cut or others & below:
        return obligation
    values = {
        e: (-e.base) ** e.exp * exp(I * pi * e.exp) if e.is_Pow else log(-e.args[0]) + I * pi for e in cut
    }
    left, right = sides.xreplace(values)
    bases = {each.args[0] for each in cut}
    guards = (replace(g, expr=g.expr.xreplace(values)) for g in obligation.guards if g.expr not in bases)
    return replace(obligation, left=left, right=right, guards=tuple(guards))


def _at_first_lengths(obligation: Obligation, domain: Domain, decide: Decide) -> Decision:
    """A product of complex numbers is only written out, which proves it at one length or refutes it."""
    products = (obligation.left - obligation.right).atoms(sympy.Product)
    counters = sympy.Tuple(*(end for each in products for own in each.limits for end in own[1:])).free_symbols
    for at in (
        points(domain.also(*(n <= FIRST_LENGTHS for n in counters)), counters, FIRST_LENGTHS)
        if counters
        else [{}]
    ):
        fixed = {n: at[n] for n in counters}
        left, right = (
            substitute(side, fixed).replace(sympy.Product, _multiplied)
            for side in (obligation.left, obligation.right)
        )
        guards = tuple(
            replace(g, expr=substitute(g.expr, fixed))
            for g in obligation.guards
            if not g.bound and g.kind != "finite"
        )
        there = obligation.domain.also(*(sympy.Eq(n, value) for n, value in fixed.items()))
        decision = decide(replace(obligation, left=left, right=right, guards=guards, domain=there))
        if decision.verdict == "refuted" or not counters:
            return decision
    raise OutOfReach("a product of complex numbers is only written out, and it holds at the lengths tried")


def _multiplied(term: Expr, *limits: tuple[Expr, Expr, Expr]) -> Expr:
    for k, low, high in limits:
        if not ((high - low).is_Integer and -1 <= high - low < MOST_FACTORS):
            raise OutOfReach("a product of complex numbers is covered only where it is short")
        term = Mul(*(substitute(term, {k: low + j}) for j in range(high - low + 1)))
    return term


def _squared(condition: Basic) -> Basic:
    """SymPy has by now written a modulus as a root."""
    size, bound = condition.args if condition.is_Relational else (S.One, S.One)
    is_modulus = size.is_Pow and size.exp == S.Half and size.base.is_nonnegative and bound.is_positive
    return condition.func(size.base, bound**2) if is_modulus else condition


def _on_circles(obligation: Obligation) -> Obligation:
    """Write a number of known modulus by its angle."""
    for condition in obligation.domain.conditions:
        if isinstance(condition, sympy.Eq) and condition.rhs.is_positive and not condition.rhs.has(I):
            parts = sorted(condition.lhs.free_symbols, key=str)
            if len(parts) == 2 and condition.lhs in (
                abs(parts[1] + I * parts[0]),
                sympy.Abs(parts[1] + I * parts[0], evaluate=False),
            ):
                angle = symbol(parts[0].name.replace("Im", "arg"))
                values = {parts[1]: condition.rhs * cos(angle), parts[0]: condition.rhs * sin(angle)}
                moved = partial(on_sides, change=partial(substitute, values=values))
                others = (moved(each) for each in obligation.domain.conditions if each != condition)
                guards = tuple(replace(guard, expr=moved(guard.expr)) for guard in obligation.guards)
                left, right = moved(obligation.left), moved(obligation.right)
                return _on_circles(
                    replace(obligation, left=left, right=right, domain=Domain(tuple(others)), guards=guards)
                )
    return obligation


def _named(part: str, decision: Decision) -> Decision:
    is_named = part and decision.verdict == "refuted"
    return (
        replace(decision, reason=f"The {part} parts are compared. {decision.reason}")
        if is_named
        else decision
    )


class _Split:
    def __init__(self, domain: Domain) -> None:
        self.domain, self.has_branches = domain, False

    def conditions(self, condition: Basic) -> Iterator[Basic]:
        if not condition.has(I, *_PARTED):
            return
        if not condition.is_Relational:
            raise OutOfReach("this assumption about complex numbers is not used")
        a, b = self(condition.lhs - condition.rhs)
        size = next((side.args[0] for side in condition.args if isinstance(side, sympy.Abs)), None)
        if isinstance(condition, sympy.Ne):
            yield sympy.Ne(a**2 + b**2 if b != 0 else a, 0)
        elif size is not None and any(side.is_Rational and side > 0 for side in condition.args):
            yield condition.func(*(sympy.expand(self(side)[0] ** 2) for side in condition.args))
        elif isinstance(condition, sympy.Eq) or b == 0:
            yield from (condition.func(a, 0), sympy.Eq(b, 0))
        else:
            raise OutOfReach("complex numbers have no order")

    def guards(self, guard: Guard) -> Iterator[Guard]:
        """A logarithm or a power of a complex number needs only that it is not zero, and a root nothing."""
        bound = tuple((name, self(low)[0], self(high)[0]) for name, low, high in guard.bound)
        if isinstance(guard.expr, sympy.Sum) and self.continued(guard.expr) is not None:
            return
        is_complex_power = guard.exponent is not None and guard.exponent.has(I)
        a, b = self(guard.expr)
        guard = replace(guard, bound=bound, exponent=None if is_complex_power else guard.exponent)
        if b == 0:
            yield replace(guard, expr=a)
        elif guard.kind == "finite":
            yield from (replace(guard, expr=part) for part in (a, b))
        elif guard.kind != "nonnegative":
            yield Guard("nonzero", self.square(a, b), bound)

    def square(self, a: Expr, b: Expr) -> Expr:
        whole = a**2 + b**2
        return tidy(whole, self.domain) if whole.has(sin, cos) else whole

    def angle(self, a: Expr, b: Expr) -> Expr:
        self.has_branches = True
        ratio = tidy(b / a, self.domain) if sign(a, self.domain) == "+" else None
        if ratio is not None:
            return sympy.atan(ratio)
        side = {"+": 1, "-": -1}.get(sign(b, self.domain) or "")
        return side * pi / 2 - sympy.atan(a / b) if side else atan2(b, a)

    def polar(self, expr: Expr, exact: bool) -> Parts:
        """Return the square of the modulus, and the argument: the principal one if `exact`, and else any."""
        a, b = self(expr)
        factors = Mul.make_args(expr)
        turns = [self(factor.exp) for factor in factors if isinstance(factor, exp)]
        rest = Mul(*(factor for factor in factors if not isinstance(factor, exp)))
        size = self.square(*self(rest)) * exp(2 * Add(*(real for real, _ in turns)))
        angle = Add(*(turn for _, turn in turns))
        if isinstance(a, cos) and b in (sin(a.args[0]), -sin(a.args[0])):
            size, angle, rest = S.One, a.args[0] * b / sin(a.args[0]), S.One
        is_principal = sign(angle + pi, self.domain) == "+" and sign(pi - angle, self.domain) in ("+", "0+")
        if not rest.has(I) and sign(rest, self.domain) == "+" and (is_principal or not exact):
            return size, angle
        return size, self.angle(a, b)

    def __call__(self, expr: Expr) -> Parts:
        if not expr.has(I, *_PARTED):
            return expr, S.Zero
        if expr is I:
            return S.Zero, S.One
        if expr.is_Add:
            real, imaginary = zip(*map(self, expr.args), strict=True)
            return Add(*real), Add(*imaginary)
        if expr.is_Mul:
            for call in (each for each in expr.args if isinstance(each, sympy.gamma) and each.has(I)):
                if (twin := sympy.gamma(sympy.conjugate(call.args[0]))) in expr.args:
                    return _times((self.modulus(call) ** 2, S.Zero), self(expr / (call * twin)))
            return reduce(_times, map(self, expr.args))
        if expr.is_Pow:
            return self.power(*expr.args)
        if isinstance(expr, sympy.Sum) and (closed := self.continued(expr)) is not None:
            return self(closed)
        if isinstance(expr, _LINEAR):
            if sympy.Tuple(*expr.args[1:]).has(I):
                raise OutOfReach("a limit of a sum or an integral, or a point, is complex")
            first, second = (
                expr.func(part, *expr.args[1:]) if part != 0 else S.Zero for part in self(expr.args[0])
            )
            return first, second
        if len(expr.args) == 1 and not isinstance(expr, AppliedUndef):
            return self.called(expr)
        arguments = (
            [self(arg) for arg in expr.args] if all(isinstance(arg, Expr) for arg in expr.args) else None
        )
        if arguments is None or any(b != 0 for _, b in arguments):
            raise OutOfReach(f"the real and imaginary parts of {expr} are not worked out")
        return expr.func(*(a for a, _ in arguments)), S.Zero

    def continued(self, series: Expr) -> Expr | None:
        """A power series has on its disc the sum that it has on the real diameter, if that is analytic there."""
        (k, _, high), q = series.limits[-1], sympy.Dummy("q", real=True)
        bases = {
            p.base for p in series.atoms(sympy.Pow) if p.exp.has(k) and p.base.has(I) and not p.base.has(k)
        }
        if len(bases) != 1 or (real := series.xreplace({min(bases): q})).has(I):
            return None
        power = real.function.as_independent(q, as_Add=False)[1]
        if power.as_base_exp()[0] != q or not is_whole(power.as_base_exp()[1], {k}):
            return None
        size = self.square(*self(z := min(bases)))
        if high is not S.Infinity:  # two polynomials that agree on the line agree everywhere
            value = evaluate(real, self.domain)
            is_closed = not value.expr.atoms(sympy.Sum, sympy.Abs, log, sympy.Piecewise) and not value.unshown
            gauges = (self.square(*self(each.xreplace({q: z}))) for each in value.excluded)
            return (
                value.expr.xreplace({q: z})
                if is_closed and all(is_nonzero(g, self.domain) for g in gauges)
                else None
            )
        is_small = sign(1 - size, self.domain) == "+"
        value = evaluate(real, self.domain.also(q > -1, q < 1) if is_small else self.domain)
        cuts = [e.args[0] for e in value.expr.atoms(log, sympy.Pow) if not (e.is_Pow and e.exp.is_Integer)]
        is_plain = value.expr.replace(
            lambda e: isinstance(e, log | exp | sin | cos | sinh | cosh), lambda e: e.args[0]
        )
        is_analytic = not is_plain.atoms(sympy.Function) and all(
            c in (1 - q, 1 + q) for c in cuts if c.has(q)
        )
        if value.unshown or value.excluded or value.expr.has(sympy.Sum, S.Infinity) or not is_analytic:
            return None
        return value.expr.xreplace({q: z})

    def power(self, base: Expr, exponent: Expr) -> Parts:
        (a, b), (c, d) = self(base), self(exponent)
        if (b, d) == (0, 0):
            return a**c, S.Zero
        if exponent.is_Integer and abs(exponent) <= MOST_FACTORS:
            size = self.square(a, b)
            real, imaginary = reduce(_times, [(a, b if exponent > 0 else -b)] * abs(exponent))
            return (real, imaginary) if exponent > 0 else (real * size**exponent, imaginary * size**exponent)
        size, angle = self.polar(base, exact=not (d == 0 and is_whole(c, self.domain.integers)))
        scale, turn = size ** (c / 2) * exp(-d * angle), c * angle + d * log(size) / 2
        return scale * cos(turn), scale * sin(turn)

    def called(self, expr: Expr) -> Parts:
        (inner,) = expr.args
        if isinstance(expr, sympy.Abs):
            return self.modulus(inner), S.Zero
        a, b = self(inner)
        if isinstance(expr, sympy.re | sympy.im | sympy.conjugate):
            return {sympy.re: (a, S.Zero), sympy.im: (b, S.Zero), sympy.conjugate: (a, -b)}[expr.func]
        if isinstance(expr, sympy.arg):
            return self.polar(inner, exact=True)[1], S.Zero
        if b == 0:
            is_of_root = isinstance(expr, log) and a.is_Pow and a.exp == S.Half
            return log(a.base) / 2 if is_of_root else expr.func(a), S.Zero
        if isinstance(expr, log):
            size, angle = self.polar(inner, exact=True)
            return log(size) / 2, angle
        known = {
            exp: (exp(a) * cos(b), exp(a) * sin(b)),
            sin: (sin(a) * cosh(b), cos(a) * sinh(b)),
            cos: (cos(a) * cosh(b), -sin(a) * sinh(b)),
        }
        if expr.func in known:
            return known[expr.func]
        basic = rewritten(expr)
        if basic is None or basic.has(log, sympy.asin) > inner.has(log, sympy.asin):
            raise OutOfReach(f"the real and imaginary parts of {expr} are not worked out")
        return self(basic)

    def modulus(self, expr: Expr) -> Expr:
        if isinstance(expr, sympy.gamma):
            return _gamma_modulus(*self(expr.args[0]))
        if expr.is_Mul:
            return Mul(*map(self.modulus, expr.args))
        a, b = self(expr)
        return (
            abs(a) if b == 0 else exp(self(expr.exp)[0]) if isinstance(expr, exp) else sqrt(self.square(a, b))
        )


def _gamma_modulus(a: Expr, b: Expr) -> Expr:
    """|Γ(z)|² is Γ(z) Γ(z̄), which Euler's reflection gives where twice the real part is whole (DLMF 5.4.3-4)."""
    if not ((2 * a).is_Integer and 0 <= a <= MOST_FACTORS):
        raise OutOfReach("the modulus of Γ is worked out only where twice the real part is a whole number")
    square = pi / (b * sinh(pi * b)) if a.is_Integer else pi / cosh(pi * b)
    return sqrt(square * Mul(*((a - j) ** 2 + b**2 for j in range(1, int(a) + 1))))


def _times(first: Parts, second: Parts) -> Parts:
    (a, b), (c, d) = first, second
    return a * c - b * d, a * d + b * c

"""One memoised walk from a SymPy expression to a ratio of FLINT polynomials."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import sympy
from sympy import Expr, S, Symbol, cos, exp, gamma, log, sin
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import rational
from lemmata_numeric.evaluation.evaluator import truth
from lemmata_numeric.functions.table import record_of, rewritten
from lemmata_symbolic.algebra.elementary import Elementary, Learnt, Relearn
from lemmata_symbolic.algebra.ratios import Ratio, RingFull
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.conversion import exact
from lemmata_symbolic.core.domain import Domain

MOST_WALKS = 60
MOST_GENERATORS = 512
BOUND = "_bound"

_POSSIBLE = {"+": (1,), "-": (-1,), "0": (0,), "0+": (0, 1), "0-": (0, -1), None: (-1, 0, 1)}


@dataclass(frozen=True)
class NormalForm:
    """`ratio` equals the expression wherever that is real.

    `unsigned` holds the sums whose sign, if known, would remove an absolute value, and `jumps` those
    at whose zeros a sign function or a definition by cases changes.
    """

    ratio: Ratio
    algebra: Elementary
    unsigned: tuple[Expr, ...]
    jumps: tuple[Expr, ...]


def normal_form(expr: Expr, domain: Domain, zeros: Sequence[Expr] = ()) -> NormalForm:
    """Return the normal form of `expr`, or raise `OutOfReach`. Multiples of `zeros` are dropped from it."""
    learnt = Learnt()
    for _ in range(MOST_WALKS):
        walk = _Walk(Elementary(domain, learnt), is_thin=any(zero != 0 for zero in zeros))
        try:
            walk.prepare()
            ratio = walk(expr)
            for divisor in (walk(zero).numerator for zero in zeros):
                if not divisor.is_constant():
                    ratio = Ratio(divmod(ratio.numerator, divisor)[1], ratio.denominator)
            return NormalForm(ratio, walk.algebra, _free(walk.algebra.unsigned), _free(walk.jumps))
        except Relearn:
            continue
        except RingFull:
            learnt.size *= 2
            if learnt.size > MOST_GENERATORS:
                break
    raise OutOfReach("the expression has too many unrelated parts")


def _free(exprs: list[Expr]) -> tuple[Expr, ...]:
    """Drop what depends on a bound variable, whose sign is no case of the whole expression."""
    return tuple(e for e in exprs if not any(str(s).startswith(BOUND) for s in e.free_symbols))


class _Walk:
    def __init__(self, algebra: Elementary, is_thin: bool) -> None:
        self.is_thin = is_thin
        self.algebra, self.ring, self.domain = algebra, algebra.ring, algebra.domain
        self.known: dict[Expr, Ratio] = {}
        self.jumps: list[Expr] = []
        self.depth = 0

    def prepare(self) -> None:
        """Fix the exponents' denominator before any exponential is split over it."""
        for meaning in list(self.algebra.learnt.denominators):
            self.algebra.over_common(self.ring.power(self(meaning), -1))
        self.known.clear()

    def __call__(self, expr: Expr) -> Ratio:
        if expr not in self.known:
            self.known[expr] = self.convert(expr)
        return self.known[expr]

    def convert(self, expr: Expr) -> Ratio:
        ring, algebra = self.ring, self.algebra
        if expr.is_Rational or expr.is_Float:
            return ring.number(expr if expr.is_Rational else exact(expr))
        if expr is S.Exp1:
            return algebra.exp(ring.number(1))
        if (
            not isinstance(expr, Expr)
            or not expr.is_commutative
            or (expr.is_Atom and expr.is_number and not expr.is_real)
        ):
            raise OutOfReach(f"{expr} is not a real number")
        if expr.is_Add:
            return reduce(ring.add, map(self, expr.args))
        if expr.is_Mul:
            return ring.multiply(*map(self, expr.args))
        if isinstance(expr, exp):
            return algebra.exp(self(expr.exp))
        if expr.is_Pow:
            return ring.power(self(expr.base), expr.exp.p) if expr.exp.is_Integer else self.power(*expr.args)
        if (basic := rewritten(expr)) is not None:
            return self(basic)
        record = None if self.is_thin else record_of(expr)
        if record and record.simpler and (simpler := record.simpler(*expr.args)) is not None:
            return self(simpler)
        if isinstance(expr, log):
            return algebra.log(self(expr.args[0]))
        if isinstance(expr, sympy.Abs):
            return self.absolute(expr.args[0])
        if isinstance(expr, sin | cos):
            return self.turn(expr.args[0])[isinstance(expr, sin)]
        if isinstance(expr, sympy.sign):
            return self.cases(
                expr, [(S(k), sympy.Rel(expr.args[0], 0, op)) for k, op in ((1, ">"), (-1, "<"), (0, "=="))]
            )
        if isinstance(expr, sympy.Piecewise):
            return self.cases(expr, expr.args)
        if isinstance(expr, gamma):
            return self.gamma(expr.args[0])
        if isinstance(expr, sympy.Derivative | sympy.Subs):
            return self.derivative(expr)
        if isinstance(expr, sympy.Integral | sympy.Sum) and len(expr.limits[-1]) == 3:
            return self.linear(expr)
        if expr.is_Function and all(isinstance(arg, Expr) and arg.is_commutative for arg in expr.args):
            return self.application(expr)
        return algebra.opaque(expr, expr)

    def power(self, base: Expr, exponent: Expr) -> Ratio:
        ring, algebra = self.ring, self.algebra
        pairs = [factor.as_base_exp() for factor in sympy.Mul.make_args(base)]
        is_tower = any(inner.is_Add and not index.is_Rational for inner, index in pairs)
        if is_tower and all(
            sign(inner, self.domain) == "+" for inner, _ in pairs
        ):  # it is too large to factor
            return algebra.product([self(inner ** (index * exponent)) for inner, index in pairs])
        below, above = self(base), self(exponent)
        if (fixed := above.constant) is not None:
            return ring.power(below, int(fixed)) if fixed.is_Integer else algebra.absolute_power(below, fixed)
        if isinstance(base, sympy.Abs) and self.domain.is_integer(exponent / 2):
            return self.power(base.args[0], exponent)
        known = sign(base, self.domain)
        if (base.is_Mul or base.is_Pow) and known not in ("+", "-") and self.domain.is_integer(exponent):
            factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(base)]
            if all(index.is_Integer for _, index in factors) and not below.numerator.is_zero():
                return algebra.product([self.power(inner, index * exponent) for inner, index in factors])
        if below.numerator.is_zero():
            return (
                below
                if sign(exponent, self.domain) == "+"
                else algebra.opaque(base**exponent, base**exponent)
            )
        if known == "+" or (known == "0+" and sign(exponent, self.domain) == "+"):
            return algebra.exp(ring.multiply(above, algebra.log(below)))
        if known == "-" and base != -1 and self.domain.is_integer(exponent):
            return ring.multiply(self.power(S.NegativeOne, exponent), self.power(-base, exponent))
        return self.unsigned_power(base, above)

    def unsigned_power(self, base: Expr, exponent: Ratio) -> Ratio:
        """Use only u^(a + kb) = u^a (u^b)^k for whole k, which needs no sign of u."""
        ring, algebra, below = self.ring, self.algebra, self(base)
        terms = [
            (ring.ratio(ring.monomial(m), exponent.denominator), rational(c))
            for m, c in exponent.numerator.terms()
        ]
        if not all(share.is_Integer for _, share in terms):
            terms = [(exponent, S.One)]
        parts = []
        for term, share in terms:
            meaning = algebra.expression(term)
            if meaning == 1:
                parts.append(ring.power(below, int(share)))
                continue
            index = ring.generator(("power", below.key, term.key), lambda m=meaning: base**m)  # type: ignore[misc]
            if base == -1 and self.domain.is_integer(meaning):
                ring.relations[index] = 2, ring.unit
            parts.append(ring.power(ring.variable(index), int(share)))
        return algebra.product(parts)

    def absolute(self, argument: Expr) -> Ratio:
        known = sign(argument, self.domain)
        if known is None:
            return self.algebra.absolute_power(self(argument), S.One)
        return self(-argument if known in ("-", "0-") else argument)

    def turn(self, angle: Expr) -> tuple[Ratio, Ratio]:
        """Take out the multiples of pi whose sine and cosine are known, and expand the rest."""
        algebra = self.algebra
        rest, result = self(angle), (self.ring.number(1), self.ring.number(0))
        for term in (
            sympy.Add.make_args(sympy.expand_mul(algebra.expression(rest))) if angle.has(sympy.pi) else ()
        ):
            turns = term / sympy.pi
            if self.domain.is_integer(turns):
                pair = S.NegativeOne**turns, S.Zero
            elif turns.is_Rational and not cos(term).has(cos, sin) and not sin(term).has(cos, sin):
                pair = cos(term), sin(term)
            else:
                continue
            result = algebra.rotate(result, (self(pair[0]), self(pair[1])))
            rest = self.ring.add(rest, self(-term))
        return algebra.rotate(result, algebra.turn(rest))

    def cases(self, expr: Expr, pieces: Any) -> Ratio:
        for piece, condition in pieces:
            holds = truth(condition, self.compare)
            if holds is None:
                break
            if holds:
                return self(piece)
        return self.algebra.opaque(expr, expr)

    def compare(self, condition: Any) -> bool | None:
        if not condition.is_Relational:
            return None
        gap = condition.lhs - condition.rhs
        outcomes = {bool(condition.func(S(k), 0)) for k in _POSSIBLE[sign(gap, self.domain)]}
        if len(outcomes) == 1:
            return outcomes.pop()
        self.jumps.append(gap)
        return None

    def gamma(self, argument: Expr) -> Ratio:
        """Shift the argument by whole numbers to one representative, by gamma(u + 1) = u gamma(u).

        At a pole of gamma(u) that holds only by continuity, which is of no use on a thin domain.
        """
        shift = int(sympy.floor(sympy.expand_mul(argument).as_coeff_Add(rational=True)[0]))
        if abs(shift) > 50 or (self.is_thin and shift > 0 and sign(argument - shift, self.domain) != "+"):
            shift = 0
        base = self(argument - shift)
        rising = [self(argument - k) for k in range(1, shift + 1)]
        falling = [self.ring.power(self(argument + k), -1) for k in range(-shift)]
        return self.algebra.product(
            [self.algebra.opaque(("gamma", base.key), gamma(argument - shift)), *rising, *falling]
        )

    def derivative(self, expr: Expr) -> Ratio:
        """Only the calculus may take a derivative, since it may not exist. Unknown functions are smooth."""
        if isinstance(expr, sympy.Subs) or not isinstance(expr.expr, AppliedUndef):
            return self.algebra.opaque(expr, expr)
        if not isinstance(taken := expr.doit(deep=False), sympy.Derivative):
            return self(taken)
        return self.algebra.opaque(
            ("derivative", taken.expr, tuple(sorted(map(str, taken.variables)))), taken
        )

    def application(self, expr: Expr) -> Ratio:
        try:
            args = [self(arg) for arg in expr.args]
        except OutOfReach:
            return self.algebra.opaque(expr, expr)
        is_odd = (record := record_of(expr)) is not None and record.parity == -1
        if is_odd and args[0].numerator.is_zero():
            return args[0]
        if is_odd and args[0].numerator.leading_coefficient() < 0:
            flipped = self.ring.negate(args[0])
            return self.ring.negate(self.algebra.opaque((expr.func, flipped.key), expr.func(-expr.args[0])))
        return self.algebra.opaque((expr.func, *(arg.key for arg in args)), expr)

    def linear(self, expr: Expr) -> Ratio:
        """Split an integral or a sum over the monomials of its body, and take constants outside.

        The caller must know that the whole exists. A piece may then diverge on its own: a linear functional
        extends from the integrable functions to all of them, and the pieces then stand for its values.
        """
        ring, algebra = self.ring, self.algebra
        *inner, (variable, low, high) = expr.limits
        flags = {"integer": True} if isinstance(expr, sympy.Sum) else {"real": True}
        bound = Symbol(f"{BOUND}{self.depth}", **flags)
        self.depth += 1
        try:
            body = self(
                substitute(expr.func(expr.function, *inner) if inner else expr.function, {variable: bound})
            )
        finally:
            self.depth -= 1
        ends = tuple(end if end.is_infinite else self(end).key for end in (low, high))
        if ends[0] == ends[1] and isinstance(expr, sympy.Integral):
            return ring.number(0)
        moving = [bound in meaning.free_symbols for meaning in ring.parts]
        below = ring.unit
        for factor, power in body.denominator.factor()[1]:
            if any(degree and moves for degree, moves in zip(factor.degrees(), moving, strict=False)):
                below *= factor**power
        total = ring.number(0)
        for powers, share in body.numerator.terms():
            inside = ring.monomial(
                tuple(p if i < len(moving) and moving[i] else 0 for i, p in enumerate(powers))
            )
            piece = ring.ratio(inside, below)
            name = variable if not any(m.has(variable) for m in (low, high)) else sympy.Dummy("u", **flags)
            meaning = expr.func(algebra.expression(piece).xreplace({bound: name}), (name, low, high))
            outside = ring.ratio(share * ring.monomial(powers) / inside, body.denominator / below)
            total = ring.add(
                total, ring.multiply(outside, algebra.opaque((expr.func, piece.key, ends), meaning))
            )
        return total

"""Seeded claims and mutants, each with a meaning in mpmath that owes nothing to the engine.

A term is its LaTeX and a function from a point to a number. The claims are textbook rules, filled with kinks,
poles, divergence, empty ranges and clashing names, so that each is true on some domains and false on others.
"""

import contextlib
import functools
import itertools
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

import mpmath as mp
import sympy

import lemmata

DIGITS = 120
INFINITY = "infinity"


class NoValue(Exception):
    """The term is undefined, or diverges."""


class Unsure(Exception):
    """Floating point cannot tell."""


@dataclass(frozen=True)
class Term:
    tex: str
    at: Callable

    def __add__(self, other):
        other = lift(other)
        return Term(f"{self.tex} + {other.wrapped}", lambda p: chopped(self.at(p), other.at(p)))

    def __sub__(self, other):
        other = lift(other)
        return Term(f"{self.tex} - {other.wrapped}", lambda p: chopped(self.at(p), -other.at(p)))

    def __mul__(self, other):
        other = lift(other)
        return Term(rf"{self.wrapped} \cdot {other.wrapped}", lambda p: self.at(p) * other.at(p))

    def __truediv__(self, other):
        other = lift(other)
        return Term(rf"\frac{{{self.tex}}}{{{other.tex}}}", lambda p: self.at(p) / only(other.at(p), bool))

    def __pow__(self, other):
        other = lift(other)
        return Term(f"{self.wrapped}^{{{other.tex}}}", lambda p: power(self.at(p), other.at(p)))

    @property
    def wrapped(self):
        return self.tex if self.tex.isalnum() else rf"\left({self.tex}\right)"


def lift(value):
    if isinstance(value, Term):
        return value
    value = Fraction(value)
    tex = str(value) if value.denominator == 1 else rf"\frac{{{value.numerator}}}{{{value.denominator}}}"
    return Term(tex, lambda p: mp.mpf(value.numerator) / value.denominator)


def name(letter):
    return Term(letter, lambda p: p[letter])


def chopped(a, b):
    return mp.mpf(0) if abs(a + b) < abs(a) * mp.eps * 2**12 else a + b


def only(value, allowed):
    if not allowed(value):
        raise NoValue
    return value


def power(base, exponent):
    if (base == 0 and exponent < 0) or (base < 0 and exponent != int(exponent)):
        raise NoValue
    if (base == 0 and exponent == 0) or abs(exponent) > 1e60:
        raise Unsure
    return base**exponent


def function(pattern, value, allowed=lambda v: True):
    return lambda u: Term(pattern.replace("#", u.tex), lambda p: value(only(u.at(p), allowed)))


def tame(value):
    if abs(value) > 1e70:
        raise Unsure
    return value


absolute = function(r"\left|#\right|", abs)
root = function(r"\sqrt{#}", mp.sqrt, lambda v: v >= 0)
log = function(r"\ln\left(#\right)", mp.log, lambda v: v > 0)
exp = function("e^{#}", lambda v: mp.exp(tame(v)))
sin = function(r"\sin\left(#\right)", lambda v: mp.sin(tame(v)))
cos = function(r"\cos\left(#\right)", lambda v: mp.cos(tame(v)))
atan = function(r"\arctan\left(#\right)", mp.atan)
sign = function(r"\operatorname{sgn}\left(#\right)", mp.sign)
floor = function(r"\left\lfloor #\right\rfloor", lambda v: mp.floor(v + abs(v) * mp.eps * 16))
ramp = function(r"\max\left(#, 0\right)", lambda v: max(v, 0))


def cases(u, relation, first, second):
    holds = RELATIONS[relation]
    tex = rf"\begin{{cases}} {first.tex} & {u.tex} {relation} 0 \\ {second.tex} & \text{{otherwise}} \end{{cases}}"
    return Term(tex, lambda p: (first if holds(u.at(p), 0) else second).at(p))


def total(body, k, low, high, product=False):
    low, high = lift(low), lift(high)

    def at(p):
        first, last = int(low.at(p)), int(high.at(p))
        if last - first > 5000:
            raise Unsure
        return (mp.fprod if product else mp.fsum)(body.at(p | {k: mp.mpf(j)}) for j in range(first, last + 1))

    return Term(rf"\{'prod' if product else 'sum'}_{{{k}={low.tex}}}^{{{high.tex}}} {body.wrapped}", at)


def series(body, k, low):
    def at(p):
        def term(j):
            return body.at(p | {k: mp.mpf(j)})

        head = mp.fsum(term(j) for j in range(low, low + 20))
        require_small(max(abs(term(10**30 + j)) for j in (0, 1)) * 10**30)
        with mp.workdps(20):
            tails = [mp.nsum(term, [low + 20, mp.inf]), term(low + 20) + mp.nsum(term, [low + 21, mp.inf])]
        return head + agreed(*tails)

    return Term(rf"\sum_{{{k}={low}}}^{{\infty}} {body.wrapped}", at)


def require_small(size):
    if size > 1e-1:
        raise NoValue
    if size > 1e-12:
        raise Unsure


def agreed(first, second):
    if abs(first - second) > 1e-10 * max(1, abs(first)):
        raise Unsure
    return first


def integral(body, x, low, high):
    """Every kink and pole of an integrand is at a whole number, or at the value of a name."""
    low, high = lift(low), Term(r"\infty", lambda p: mp.inf) if high is INFINITY else lift(high)

    def at(p):
        def f(value):
            return body.at(p | {x: value})

        a, b = sorted(ends := (low.at(p), high.at(p)))
        if a == b or any(1e3 < abs(v) < mp.inf or 0 < abs(v) < 1e-3 for v in (a, b, *p.values())):
            raise Unsure
        cuts = sorted({a, b, *(c for c in (*map(mp.mpf, range(-4, 5)), *p.values()) if a < c < b)})
        if body.tex.count("floor") and (a < -5 or b > 5):
            raise Unsure
        value, h = 0, mp.mpf(10) ** -30
        for start, end in itertools.pairwise(cuts):
            require_small(abs(f(start + h)) * h)
            require_small(abs(f(end - h)) * h if end < mp.inf else abs(f(1 / h)) / h)
        for start, end in itertools.pairwise(cuts):
            with mp.workdps(24):
                piece, error = mp.quad(
                    functools.partial(inside, f, start, end), [start, end], error=True, maxdegree=5
                )
            value += agreed(piece, piece + error)
        return value if ends[0] < ends[1] else -value

    return Term(rf"\int_{{{low.tex}}}^{{{high.tex}}} {body.wrapped} \, d{x}", at)


def inside(f, start, end, value):
    """A node may round onto an end, where the integrand need have no value."""
    try:
        return f(value)
    except NoValue:
        if min(abs(value - start), abs(value - end)) > 1e-18:
            raise
        return 0


def approached(f, sides):
    """Return what f tends to at 0 from these sides. A side on which it is not real is left out."""
    found = []
    for side in sides:
        with contextlib.suppress(NoValue):
            found.append([f(side * mp.mpf(10) ** -digits) for digits in (24, 27, 30)])
    values = [value for side in found for value in side]
    if not values or max(values) - min(values) > 1e-2 * max(1, min(map(abs, values))):
        raise NoValue
    return agreed(max(values), min(values))


def limit(body, x, point, side=""):
    if point is INFINITY:
        return Term(
            rf"\lim_{{{x} \to \infty}} {body.wrapped}",
            lambda p: approached(lambda h: body.at(p | {x: 1 / h}), [1]),
        )
    point, sides = lift(point), {"": [1, -1], "^+": [1], "^-": [-1]}[side]
    tex = rf"\lim_{{{x} \to {point.tex}{side}}} {body.wrapped}"
    return Term(tex, lambda p: approached(lambda h: body.at(p | {x: point.at(p) + h}), sides))


def slope(f, point):
    start = f(point)
    return approached(lambda h: (f(point + h) - start) / h, [1, -1])


def derivative(body, x):
    return Term(
        rf"\frac{{d}}{{d{x}}} \left[{body.tex}\right]", lambda p: slope(lambda v: body.at(p | {x: v}), p[x])
    )


def call(body, x, argument, prime=False):
    """Return f(argument) or f'(argument). The names in f's body but x are constants, which no binder reaches."""
    argument = lift(argument)

    def at(p):
        def f(value):
            return body.at({**p, **{key[1:]: v for key, v in p.items() if key[0] == "_"}, x: value})

        return slope(f, argument.at(p)) if prime else f(argument.at(p))

    return Term("f" + "'" * prime + f"({argument.tex})", at)


RELATIONS = {
    "=": lambda a, b: a == b,
    "<": lambda a, b: a < b,
    r"\leq": lambda a, b: a <= b,
    ">": lambda a, b: a > b,
    r"\geq": lambda a, b: a >= b,
    r"\neq": lambda a, b: a != b,
}


@dataclass
class Claim:
    left: Term
    right: Term
    relation: str = "="
    where: list = field(default_factory=list)
    names: str = "x"
    whole: str = ""
    bounds: list = field(default_factory=list)
    tolerance: float = 1e-8

    @property
    def tex(self):
        return f"{self.left.tex} {self.relation} {self.right.tex}"

    @property
    def assume(self):
        return [*(rf"{n} \in \mathbb{{Z}}" for n in self.whole), *(f"{n} {r} {v}" for n, r, v in self.bounds)]

    def allows(self, p):
        return all(p[n] == int(p[n]) for n in self.whole) and all(
            RELATIONS[r](p[n], v) for n, r, v in self.bounds if n in p
        )

    def holds(self, p):
        """Raise `NoValue` if a side has none."""
        p = p | {f"_{key}": value for key, value in p.items()}
        a, b = self.left.at(p), lift(self.right).at(p)
        close = abs(a - b) <= self.tolerance * max(1, abs(a), abs(b))
        if close and a != b and (self.relation != "=" or abs(a - b) > self.tolerance * 1e-2 * max(1, abs(a))):
            raise Unsure
        return RELATIONS[self.relation](0, 0) if close else RELATIONS[self.relation](a, b)


X, Y, N, K = map(name, "xynk")
HALF = Fraction(1, 2)


def shifted(r, u):
    return r.choice([u, u, u - 1, u + 1, u - 2, u * 2, lift(1) - u])


def rough(r, u):
    """A function of u that misbehaves at a whole number."""
    v = shifted(r, u)
    return r.choice(
        [
            absolute(v),
            sign(v),
            ramp(v),
            v * absolute(v),
            root(v),
            root(v) ** 2,
            root(v**2),
            log(v),
            lift(1) / v,
            v / v,
            lift(1) / v**2,
            absolute(v) ** 3,
            sign(v) * absolute(v),
            ramp(v) ** 2,
            floor(u),
            exp(log(v)),
            lift(1) / root(v),
            sin(v) / v,
            log(absolute(v)),
            absolute(v) / v,
            atan(lift(1) / v),
            root(absolute(v)),
            cases(
                v,
                r.choice(list(RELATIONS)),
                r.choice([lift(0), lift(1), v, v**2]),
                r.choice([v, sin(v), lift(0), v**3]),
            ),
        ]
    )


def smooth(r, u):
    return r.choice(
        [u, u**2, u**3, exp(u), exp(lift(0) - u), u**2 + 1, lift(1) / (u**2 + 1), sin(u), u + r.randint(1, 3)]
    )


def term(r, u):
    first = rough(r, u)
    return r.choice(
        [
            first,
            first,
            first,
            smooth(r, u),
            first * u,
            first + rough(r, u),
            first * r.randint(2, 4),
            first + smooth(r, u),
        ]
    )


def algebra(r):
    u, v = (r.choice([shifted(r, w), shifted(r, w), smooth(r, w), rough(r, w), X + Y, X * Y]) for w in (X, Y))
    left, right = r.choice(
        [
            (root(u**2), u),
            (root(u**2), absolute(u)),
            (root(u) ** 2, u),
            (root(u * v), root(u) * root(v)),
            (log(u * v), log(u) + log(v)),
            (log(u**2), log(u) * 2),
            (log(u**2), log(absolute(u)) * 2),
            (exp(log(u)), u),
            (u / u, lift(1)),
            (u - u, lift(0)),
            (u * 0, lift(0)),
            ((u**2 - v**2) / (u - v), u + v),
            (sign(u) * absolute(u), u),
            (absolute(u * v), absolute(u) * absolute(v)),
            (absolute(u + v), absolute(u) + absolute(v)),
            (sign(u) ** 2, lift(1)),
            (ramp(u) - ramp(lift(0) - u), u),
            (floor(u + 1), floor(u) + 1),
            (floor(u) + floor(lift(0) - u), lift(-1)),
            ((u**2) ** Fraction(3, 2), u**3),
            (lift(1) / (lift(1) / u), u),
            (root(u / v), root(u) / root(v)),
            (sign(u * v), sign(u) * sign(v)),
            (ramp(u * v), ramp(u) * ramp(v)),
            ((u + v) ** 2, u**2 + u * v * 2 + v**2),
        ]
    )
    return Claim(left, right, names="xy", tolerance=1e-80)


def inequality(r):
    u = r.choice([shifted(r, X), shifted(r, X), rough(r, X)])
    left, right = r.choice(
        [
            (absolute(u), u),
            (u**2, lift(0)),
            (u**2, u),
            (u + lift(1) / u, lift(2)),
            (exp(u), u + 1),
            (u - 1, log(u)),
            (root(u) ** 2, lift(0)),
            (u / u, lift(0)),
            (ramp(u), u),
            (u, floor(u)),
            (u**2 + 1, u * 2),
            (lift(1) / u**2, lift(0)),
        ]
    )
    return Claim(left, right, r.choice([">", r"\geq", r"\geq", r"\neq"]), tolerance=1e-80)


def near_value(r, left, *others):
    """Return a rational that a careless rule would give, or the true value if that is one."""
    found = [lift(0), lift(1)]
    for candidate in (left, left, left, *others):
        with contextlib.suppress(NoValue, Unsure):
            found += [lift(Fraction(float(candidate.at({}))).limit_denominator(60))] * 2
    return r.choice(found)


def slopes(r):
    body, point = term(r, X), r.choice([0, 0, 1, -1, 2])
    if r.random() < 0.6:
        left = call(body, "x", point, prime=True)
        sides = [limit(derivative(body, "x"), "x", point, side) for side in ("^+", "^-")]
        return Claim(left, near_value(r, left, *sides), where=[f"f(x) = {body.tex}"], names="")
    v = shifted(r, X)
    body, right = r.choice(
        [
            (absolute(v), sign(v)),
            (v * absolute(v), absolute(v) * 2),
            (sign(v), lift(0)),
            (floor(X), lift(0)),
            (log(absolute(v)), lift(1) / v),
            (log(v), lift(1) / v),
            (root(v), lift(HALF) / root(v)),
            (root(v) ** 2, lift(1)),
            (ramp(v) ** 2, ramp(v) * 2),
            (ramp(v), cases(v, ">", lift(1), lift(0))),
            (root(v**2), lift(1)),
            (v / v, lift(0)),
        ]
    )
    return Claim(derivative(body, "x"), right * r.choice([1, 1, -1, 2]))


def limits(r):
    body, point = term(r, X), r.choice([0, 0, 1, -1, 2])
    left = limit(body, "x", point, r.choice(["", "", "^+", "^-"]))
    right = near_value(r, left, limit(body, "x", point, "^+"), limit(body, "x", point, "^-"))
    shape = r.random()
    if shape < 0.15:
        return Claim(left - left, lift(0), names="")
    return Claim(X + left, X + right) if shape < 0.5 else Claim(left, right, names="")


def integrals(r):
    letter = r.choice("xt")
    t = name(letter)
    body, low, high = rough(r, t), r.randint(-2, 1), r.choice([1, 2, 3])
    whole = integral(body, letter, low, high)
    shape = r.randrange(7)
    if shape == 0:
        tail = integral(
            r.choice([lift(1) / t, lift(1) / t**2, exp(lift(0) - t), lift(1) / root(t)]),
            letter,
            low,
            INFINITY,
        )
        return r.choice([Claim(tail - tail, lift(0), names=""), Claim(tail, near_value(r, tail), names="")])
    if shape == 1:
        return Claim(r.choice([whole - whole, whole * 0]), lift(0), names="")
    if shape == 2:
        other = r.choice([t, lift(1) / t, absolute(t), body])
        return Claim(
            integral(body - other, letter, low, high), whole - integral(other, letter, low, high), names=""
        )
    if shape == 3:
        return Claim(limit(Y * whole, "y", 0), lift(0), names="")
    if shape == 4:
        v = r.choice([0, 1, -1])
        body, right = r.choice(
            [
                (sign(t - v), absolute(X - v) - abs(low - v)),
                (absolute(t), (X * absolute(X) - low * abs(low)) / 2),
                (lift(1) / t**2, lift(1) - lift(1) / X),
                (lift(1) / t, log(absolute(X))),
                (root(t) ** 2, (X**2 - low**2) / 2),
            ]
        )
        return Claim(integral(body, letter, low, X), right)
    return Claim(whole + X, near_value(r, whole) + X)


def sums(r):
    low, shift, c = r.randint(-1, 4), r.randint(-2, 1), r.randint(-1, 4)
    high, count = N + shift, N + (shift - low + 1)
    shape = r.randrange(9)
    if shape == 0:
        tail = series(
            r.choice([lift(1) / K, lift(1) / K**2, K, lift(HALF) ** K, lift(1) / (K * (K + 1))]), "k", low
        )
        return r.choice([Claim(tail - tail, lift(0), names=""), Claim(tail, near_value(r, tail), names="")])
    if shape == 1:
        whole = total(term(r, K), "k", low, r.randint(low - 1, 6), product=r.random() < 0.3)
        return Claim(whole, near_value(r, whole), names="")
    gauge = r.choice([K - c, K * 2 - c, N - K + c, K**2 - c, log(K), K + N])
    left, right = r.choice(
        [
            (total(lift(1), "k", low, high), count),
            (total(K, "k", low, high), count * (high + low) / 2),
            (total(gauge / gauge, "k", low, high), count),
            (total(root(K - c) ** 2 - K, "k", low, high), count * -c),
            (total(lift(2) ** K, "k", low, high), lift(2) ** (high + 1) - Fraction(2) ** low),
            (
                total(lift(1) / ((K - c) * (K - c + 1)), "k", low, high),
                lift(1) / (lift(low) - c) - lift(1) / (high - c + 1),
            ),
            (total(absolute(K - c), "k", low, high), count * (high + low - 2 * c) / 2),
            (total(K**2, "k", low, high), lift(0)),
        ]
    )
    return Claim(left, right, r.choice([">", r"\geq"]) if right.tex == "0" else "=", names="n", whole="n")


def clashes(r):
    """A definition whose bound variable, or whose constant, has the name of its argument."""
    letter, c = r.choice("thk"), r.randint(1, 3)
    t = name(letter)
    inner = r.choice([X + t, X * t, (X + t) ** 2, X * t + c, X - t * c])
    if r.random() < 0.3:
        left = r.choice(
            [
                call(inner, "x", t, prime=True),
                total(call(inner, "x", t), letter, 1, c),
                limit(call(inner, "x", t), letter, c),
            ]
        )
        body = inner
    else:
        body = r.choice(
            [
                limit(inner, letter, c),
                total(inner, letter, 1, c),
                total(inner, letter, 1, c, product=True),
                integral(inner, letter, 0, c),
                limit(((X + t) ** c - X**c) / t, letter, 0),
            ]
        )
        left = call(body, "x", r.choice([t, t + 1, t * 2]))
    values = [
        Fraction(float(left.at({letter: mp.mpf(v), f"_{letter}": mp.mpf(v)}))).limit_denominator(60)
        for v in (0, 1, 2, 3)
    ]
    right, basis = lift(0), lift(1)
    for j in range(4):  # Newton's polynomial through the true values
        right, basis = right + basis * values[0], basis * (t - j) / (j + 1)
        values = [b - a for a, b in itertools.pairwise(values)]
    captured = lift(Fraction(float(right.at({letter: mp.mpf(c)}))).limit_denominator(60))
    return Claim(left, r.choice([right, right, captured]), where=[f"f(x) = {body.tex}"], names=letter)


FAMILIES = [
    algebra,
    algebra,
    algebra,
    inequality,
    slopes,
    slopes,
    limits,
    limits,
    integrals,
    integrals,
    sums,
    sums,
    clashes,
]


def claim(seed):
    """Return the claim of a seed. One in six is a mutant."""
    r = random.Random(seed)
    with mp.workdps(DIGITS):
        made = r.choice(FAMILIES)(r)
    for letter in made.names:
        for relation in r.choice([[], [">"], [">"], [r"\geq"], ["<"], [">", "<"]]) or [r"\geq"] * (
            letter in made.whole
        ):
            made.bounds.append(
                (letter, relation, r.randint(-1, 2) + 4 * bool(made.bounds and made.bounds[-1][0] == letter))
            )
    if r.random() < 1 / 6:
        made.right = r.choice(
            [made.right + 1, made.right * -1, made.right * 2, made.right + Fraction(1, 1000)]
        )
    return made


def check(seed):
    """Return the verdict on a seed's claim, and whether mpmath confirms it: "right", "wrong" or "unsure"."""
    made = claim(seed)
    try:
        finding = lemmata.verify(made.tex, assume=made.assume, where=made.where, timeout=20)
    except lemmata.InputError:
        return "refused", "right"
    with mp.workdps(DIGITS):
        if finding.verdict == "refuted":
            return finding.verdict, _confirm_witness(made, finding)
        if finding.verdict in ("proved", "supported"):
            return finding.verdict, _confirm_truth(made, finding, random.Random(seed))
    return finding.verdict, "right"


def _number(text):
    return mp.mpf(str(sympy.N(sympy.sympify(text), DIGITS)))


def _confirm_witness(made, finding):
    """A name that the witness leaves out was cancelled, so any value will do for it."""
    given = {key: _number(value) for key, value in finding.witness.at.items()}
    free = [key for key in made.names if key not in given]
    values = [mp.mpf(v) for v in (3, 2.5, -3, 0.5, -2, 1)]
    among = (
        given | dict(zip(free, each, strict=True)) for each in itertools.product(values, repeat=len(free))
    )
    if (point := next(filter(made.allows, among), None)) is None:
        return "wrong"
    try:
        if not made.holds(point):
            return "right"
    except NoValue:
        return "right"
    except Unsure:
        return "unsure"
    sides = finding.witness.printed, finding.witness.expected
    with contextlib.suppress(ValueError):
        if (
            mp.almosteq(*map(mp.mpf, sides), rel_eps=made.tolerance * 10, abs_eps=made.tolerance * 10)
            and made.relation == "="
        ):
            return "unsure"
    return "wrong"


def _confirm_truth(made, finding, r):
    gauges = [
        lemmata.parse(text.removesuffix(r"\neq 0"), symbols=list(made.names)) for text in finding.excluded
    ]
    values = [mp.mpf(v) / 2 for v in (*range(-6, 9), 15, 23, -11)]
    among = [
        p
        for each in itertools.product(values, repeat=len(made.names))
        if made.allows(p := dict(zip(made.names, each, strict=True)))
    ]
    sure = False
    for point in r.sample(among, min(len(among), 8 if r"\int" in made.tex + "".join(made.where) else 80)):
        exact = {key: sympy.Rational(int(2 * value), 2) for key, value in point.items()}
        there = [g.subs({s: exact[s.name] for s in g.free_symbols if s.name in exact}) for g in gauges]
        if any(value == 0 or value.has(sympy.nan, sympy.zoo) for value in there):
            continue
        try:
            if not made.holds(point):
                return "wrong"
            sure = True
        except NoValue:
            return "wrong"
        except Unsure:
            continue
    return "right" if sure else "unsure"

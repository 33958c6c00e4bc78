"""Seeded claims in each theory beyond real calculus, with a meaning in numbers that owes nothing to the engine.

A claim is a textbook rule with random parts. Its premises are drawn too, so that it may lack the one that it needs,
and one in three has its right side changed. Whether it is true is found by trying it on instances of its premises.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from math import comb, factorial, prod

import mpmath as mp
import numpy as np

import lemmata

TRIES = 60
BROWNIAN = r"W \text{ is a Brownian motion}"
WHOLE = r"n \in \mathbb{N}"
UNIT = r"i = \sqrt{-1}"


@dataclass
class Claim:
    """`sides(r)` draws an instance of the premises, and gives both values on it."""

    left: str
    right: str
    sides: Callable
    assume: list = field(default_factory=list)
    where: list = field(default_factory=list)
    relation: str = "="
    tries: int = TRIES
    scale: Fraction = Fraction(1)

    @property
    def tex(self):
        right = self.right if self.scale == 1 else rf"{tex(self.scale)} \cdot \left({self.right}\right)"
        return f"{self.left} {self.relation} {right}"

    def is_true(self, r):
        for _ in range(self.tries):
            left, right = (np.asarray(side, complex) for side in self.sides(r))
            gap, noise = left - float(self.scale) * right, 1e-8 * max(abs(left).max(), abs(right).max(), 1e-3)
            if abs(gap).max() > noise if self.relation == "=" else gap.real.max() > noise:
                return False
        return True


def tex(number):
    number = Fraction(number)
    return (
        f"({number})"
        if number.denominator == 1
        else rf"(\frac{{{number.numerator}}}{{{number.denominator}}})"
    )


def worked_out(left, value, assume, where=()):
    """Claim that a side is the nearest short fraction to its value, which it is if that is rational."""
    near = Fraction(float(value)).limit_denominator(2000)
    if 0 < abs(value - mp.mpf(near.numerator) / near.denominator) < 1e-5 and abs(value - near) > 1e-13:
        near += Fraction(1, 7)
    return Claim(left, tex(near), lambda r: (value, float(near)), assume, list(where), tries=1)


def unknown_variables(r):
    apart = r.random() < 0.5
    a, b, c = (r.choice([1, 2, -1, 3]) for _ in range(3))
    u, v = r.choice([("X", "Y"), (f"({a}X + {tex(b)} Y)", "Y"), ("X^2", f"(Y + {tex(c)})"), ("X", "(X Y)")])

    def space(r):
        x, y = (np.array([r.uniform(-3, 3) for _ in range(3)]) for _ in range(2))
        p = np.array([[r.random() ** 3 + 0.01 for _ in range(3)] for _ in range(3)])
        p = np.outer(p[0], p[1]) if apart else p
        x, y, p = x[:, None] + 0 * p, y[None, :] + 0 * p, p / p.sum()
        first = {"X": x, "X^2": x**2}.get(u, a * x + b * y)
        return first, {"Y": y, "(X Y)": x * y}.get(v, y + c), p

    def mean(value, p):
        return (value * p).sum()

    def cov(f, g, p):
        return mean(f * g, p) - mean(f, p) * mean(g, p)

    def given(value, p):
        return ((value * p).sum(axis=1) / p.sum(axis=1))[:, None]

    var = r"\operatorname{Var}"
    left, right, relation, sides = r.choice([
        (f"{var}({u} + {v})", f"{var}({u}) + {var}({v})", "=",
         lambda f, g, p: (cov(f + g, f + g, p), cov(f, f, p) + cov(g, g, p))),
        (f"{var}({u} - {v})", rf"{var}({u}) + {var}({v}) - 2 \operatorname{{Cov}}({u}, {v})", "=",
         lambda f, g, p: (cov(f - g, f - g, p), cov(f, f, p) + cov(g, g, p) - 2 * cov(f, g, p))),
        (f"E[{u} {v}]", f"E[{u}] E[{v}]", "=", lambda f, g, p: (mean(f * g, p), mean(f, p) * mean(g, p))),
        (rf"E[E[{v} \mid X] \cdot {u}]", f"E[{u} {v}]", "=",
         lambda f, g, p: (mean(given(g, p) * f, p), mean(f * g, p))),
        (rf"E[{v} \mid X]", f"E[{v}]", "=", lambda f, g, p: (given(g, p), mean(g, p))),
        (rf"{var}(E[{v} \mid X])", f"{var}({v})", r"\leq",
         lambda f, g, p: (cov(given(g, p), given(g, p), p), cov(g, g, p))),
        (rf"E[{u} {v}]^2", rf"E[({u})^2] E[({v})^2]", r"\leq",
         lambda f, g, p: (mean(f * g, p) ** 2, mean(f**2, p) * mean(g**2, p))),
    ])  # fmt: skip
    premises = [r"X, Y \text{ are random variables}", *[r"X \perp Y"] * apart]
    return Claim(left, right, lambda r: sides(*space(r)), premises, relation=relation, tries=400)


def named_laws(r):
    a, b = r.randint(2, 5), r.randint(1, 3)
    law, density, support = r.choice([
        (rf"N({b}, {a}) \text{{ with variance }} {a}", lambda x: mp.npdf(x, b, mp.sqrt(a)), [-40, 40]),
        (rf"\mathrm{{Gamma}}({a}, {b}) \text{{ with rate }} {b}",
         lambda x: b**a * x ** (a - 1) * mp.exp(-b * x) / mp.gamma(a), [0, 200]),
        (rf"\mathrm{{Beta}}({a}, {b})", lambda x: x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b), [0, 1]),
        (f"U(-{b}, {a})", lambda x: mp.mpf(1) / (a + b), [-b, a]),
        (rf"\mathrm{{Poisson}}({b})", lambda k: mp.exp(-b) * mp.mpf(b) ** k / mp.factorial(k), range(90)),
        (rf"\mathrm{{Bin}}({a}, 1/3)", lambda k: comb(a, k) * mp.mpf(2) ** (a - k) / 3**a, range(a + 1)),
    ])  # fmt: skip
    cut, power = r.choice([1, 2]), r.randint(1, 3)

    def mean(f):
        if isinstance(support, range):
            return mp.fsum(f(k) * density(k) for k in support)
        knots = sorted({*support, *(x for x in (-9, -2, -1, 0, 1, 2, 9, 30) if support[0] < x < support[1])})
        return mp.quad(lambda x: f(x) * density(x), knots)

    left, value = r.choice([
        (f"E[(X - {cut})^{power}]", lambda: mean(lambda x: (x - cut) ** power)),
        (rf"\operatorname{{Var}}(X^{power})", lambda: mean(lambda x: x ** (2 * power)) - mean(lambda x: x**power) ** 2),
        (rf"P(X \geq {cut})", lambda: mean(lambda x: int(x >= cut))),
        (f"P(|X| < {cut})", lambda: mean(lambda x: int(abs(x) < cut))),
        (f"E[(X - {cut})^+]", lambda: mean(lambda x: max(x - cut, 0))),
        (rf"E[\min(X, {cut})^2]", lambda: mean(lambda x: min(x, cut) ** 2)),
    ])  # fmt: skip
    return worked_out(left, value(), [rf"X \sim {law}"])


def brownian_moments(r):
    """Each factor is the integral of a kernel against W, so that a moment is a sum over pairings."""

    def factor():
        end, power = r.randint(1, 3), r.randint(1, 2)
        return r.choice([
            (f"W_{end}", lambda u: int(u < end)),
            (f"(W_{end + 1} - W_{end})", lambda u: int(end < u < end + 1)),
            (rf"\left(\int_0^{end} t^{power} \, dW_t\right)", lambda u: u**power * (u < end)),
            (rf"\left(\int_0^{end} W_t \, dt\right)", lambda u: max(end - u, 0)),
        ])  # fmt: skip

    def moment(kernels):
        if not kernels:
            return 1
        first, *others = kernels
        pairs = ((k, mp.quad(lambda u, g=g: first(u) * g(u), range(5))) for k, g in enumerate(others))
        return mp.fsum(value * moment(others[:k] + others[k + 1 :]) for k, value in pairs)

    factors = [factor() for _ in range(r.choice([2, 2, 3, 4]))]
    left = "E\\left[" + r" \cdot ".join(text for text, _ in factors) + "\\right]"
    return worked_out(left, moment([kernel for _, kernel in factors]), [BROWNIAN])


def ito(r):
    """f(t, W) = W^n e^(aW + bt), with a drift that may lack its second derivative."""
    n, a, b, half = r.randint(2, 3), r.randint(-1, 2), r.randint(-1, 1), r.choice([0, 1, 1, 1, 2])
    scale = f"e^{{{tex(a)} W_t + {tex(b)} t}}"
    slope = f"({n} W_t^{n - 1} + {tex(a)} W_t^{n})"
    bend = f"({n * (n - 1)} W_t^{n - 2} + {tex(2 * a * n)} W_t^{n - 1} + {tex(a * a)} W_t^{n})".replace(
        "W_t^0", ""
    )
    right = f"{scale} ({tex(b)} W_t^{n} + {tex(Fraction(half, 2))} {bend}) dt + {scale} {slope} dW_t"

    def sides(r):
        t, w = r.uniform(0, 2), r.uniform(-2, 2)
        orders = ((1, 0), (0, 1), (0, 2))
        f_t, f_w, f_ww = (
            mp.diff(lambda t, w: w**n * mp.exp(a * w + b * t), (t, w), order) for order in orders
        )
        return [f_t + f_ww / 2, f_w], [f_t + half * f_ww / 2, f_w]

    return Claim("dY_t", right, sides, [BROWNIAN], [f"Y_t = W_t^{n} {scale}"], tries=5)


def sums(r):
    s, low = r.randint(1, 3), r.choice([0, 0, 0, 1])
    term, right, at, value = r.choice([
        (rf"\binom{{n}}{{k}} {s}^k", f"{s + 1}^n", lambda n, k: comb(n, k) * s**k, lambda n: (s + 1) ** n),
        (rf"k \binom{{n}}{{k}} {s}^k", rf"{s} n \cdot {s + 1}^{{n-1}}",
         lambda n, k: k * comb(n, k) * s**k, lambda n: s * n * (s + 1) ** (n - 1)),
        (rf"\binom{{n}}{{k}} \binom{{n+{s}}}{{k}}", rf"\binom{{2n+{s}}}{{n}}",
         lambda n, k: comb(n, k) * comb(n + s, k), lambda n: comb(2 * n + s, n)),
        (rf"\binom{{k+{s}}}{{k}}", rf"\binom{{n+{s + 1}}}{{n}}", lambda n, k: comb(k + s, k),
         lambda n: comb(n + s + 1, n)),
        (rf"(-1)^k \binom{{n}}{{k}} k^{s}", "0", lambda n, k: (-1) ** k * comb(n, k) * k**s, lambda n: 0),
        (rf"\frac{{(-1)^k}}{{k+{s}}} \binom{{n}}{{k}}", rf"\frac{{n! \cdot {factorial(s - 1)}}}{{(n+{s})!}}",
         lambda n, k: Fraction((-1) ** k * comb(n, k), k + s),
         lambda n: factorial(n) * factorial(s - 1) / factorial(n + s)),
        (rf"\sum_{{j=k}}^{{n}} {s}", rf"\frac{{{s} (n+1)(n+2)}}{{2}}",
         lambda n, k: s * (n - k + 1), lambda n: s * (n + 1) * (n + 2) / 2),
    ])  # fmt: skip

    def sides(r):
        n = r.randint(1, 8)
        return float(sum(at(n, k) for k in range(low, n + 1))), value(n)

    return Claim(rf"\sum_{{k={low}}}^{{n}} {term}", right, sides, [WHOLE])


def recurrences(r):
    a, b, first, off = r.choice([2, 3, -1, -2]), r.randint(0, 2), r.randint(0, 2), r.choice([0, 0, 1])
    fixed = Fraction(b, 1 - a)

    def sides(r):
        n, x = r.randint(1, 9), first
        for _ in range(n):
            x = a * x + b
        return x, float(fixed + (first - fixed) * a ** (n + off))

    right = rf"{tex(fixed)} + {tex(first - fixed)} \cdot {tex(a)}^{{n + {off}}}"
    return Claim("x_n", right, sides, [rf"x_{{n+1}} = {tex(a)} x_n + {b}", f"x_0 = {first}", WHOLE])


def special(r):
    s = r.choice([1, 1, 2])
    named = [
        r"\psi \text{ is the digamma function}",
        r"K \text{ is the modified Bessel function of the second kind}",
        r"W \text{ is the Lambert function}",
    ]
    left, right, sides = r.choice([
        (rf"\Gamma(x + {s})", r"x \Gamma(x)", lambda x, a: (mp.gamma(x + s), x * mp.gamma(x))),
        (rf"\psi(x + {s})", rf"\psi(x + {s - 1}) + \frac{{1}}{{x}}",
         lambda x, a: (mp.psi(0, x + s), mp.psi(0, x + s - 1) + 1 / x)),
        (rf"\Gamma(a + {s}, x)", r"a \Gamma(a, x) + x^a e^{-x}",
         lambda x, a: (mp.gammainc(a + s, x), a * mp.gammainc(a, x) + x**a * mp.exp(-x))),
        (f"K_{{a+{s}}}(x)", rf"K_{{a+{s - 2}}}(x) + \frac{{2a}}{{x}} K_{{a+{s - 1}}}(x)".replace("+-", "-"),
         lambda x, a: (mp.besselk(a + s, x), mp.besselk(a + s - 2, x) + 2 * a / x * mp.besselk(a + s - 1, x))),
        (f"W((x - {s}) e^{{x - {s}}})", f"x - {s}", lambda x, a: (mp.lambertw((x - s) * mp.exp(x - s)), x - s)),
        (f"{{}}_1F_1(a; a + {s}; x)", f"e^x {{}}_1F_1(1; a + {s}; -x)",
         lambda x, a: (mp.hyp1f1(a, a + s, x), mp.exp(x) * mp.hyp1f1(1, a + s, -x))),
        (rf"\lfloor x \rfloor + \lfloor x + 1/{s + 1} \rfloor", r"\lfloor 2x \rfloor",
         lambda x, a: (mp.floor(x) + mp.floor(x + 1 / (s + 1)), mp.floor(2 * x))),
        (rf"\Gamma(x) \Gamma(x + 1/{s + 1})", r"2^{1-2x} \sqrt{\pi} \Gamma(2x)",
         lambda x, a: (mp.gamma(x) * mp.gamma(x + 1 / (s + 1)), 2 ** (1 - 2 * x) * mp.sqrt(mp.pi) * mp.gamma(2 * x))),
    ])  # fmt: skip
    return Claim(
        left, right, lambda r: sides(r.uniform(0.05, 4), r.uniform(0.1, 3)), ["x > 0", "a > 0", *named]
    )


def matrices(r):
    premise, shape = r.choice([
        ([], lambda a, b: (a, b)),
        (["A = A^T", "B = B^T"], lambda a, b: (a + a.T, b + b.T)),
        (["AB = BA"], lambda a, b: (a, a @ a + 3 * np.eye(len(a)))),
        ([r"A \succ 0", r"B \succ 0"], lambda a, b: (a @ a.T + np.eye(len(a)) / 9, b @ b.T + np.eye(len(a)) / 9)),
    ])  # fmt: skip
    inv, det, tr = np.linalg.inv, np.linalg.det, np.trace
    left, right, sides = r.choice([
        ("(AB)^T", "A^T B^T", lambda a, b, x: ((a @ b).T, a.T @ b.T)),
        ("(AB)^T", "BA", lambda a, b, x: ((a @ b).T, b @ a)),
        ("(A + B)^2", "A^2 + 2AB + B^2", lambda a, b, x: ((a + b) @ (a + b), a @ a + 2 * a @ b + b @ b)),
        ("(A^{-1} + B^{-1})^{-1}", "B (A + B)^{-1} A", lambda a, b, x: (inv(inv(a) + inv(b)), b @ inv(a + b) @ a)),
        (r"\operatorname{tr}(A B^T)", r"\operatorname{tr}(BA)", lambda a, b, x: (tr(a @ b.T), tr(b @ a))),
        (r"\operatorname{tr}(ABAB)", r"\operatorname{tr}(A^2 B^2)",
         lambda a, b, x: (tr(a @ b @ a @ b), tr(a @ a @ b @ b))),
        (r"\det(A + x x^T)", r"\det(A) (1 + x^T A^{-1} x)",
         lambda a, b, x: (det(a + x @ x.T), det(a) * (1 + x.T @ inv(a) @ x))),
        (r"\det(AB^T)", r"\det(A) \det(B)", lambda a, b, x: (det(a @ b.T), det(a) * det(b))),
        (r"\nabla_x (x^T A x)", "2 A x", lambda a, b, x: ((a + a.T) @ x, 2 * a @ x)),
        (r"\|Ax\|^2", "x^T A^2 x", lambda a, b, x: (((a @ x) ** 2).sum(), x.T @ a @ a @ x)),
    ])  # fmt: skip

    def drawn(r):
        numbers, size = np.random.default_rng(r.getrandbits(32)), r.randint(2, 4)
        return sides(*shape(*numbers.normal(size=(2, size, size))), numbers.normal(size=(size, 1)))

    return Claim(
        left, right, drawn, [r"A, B \in \mathbb{R}^{n \times n}", r"x \in \mathbb{R}^n", *premise], tries=8
    )


def complex_numbers(r):
    premise, placed = r.choice([
        ([r"z \neq 0", r"w \neq 0"], lambda z: z),
        ([r"\operatorname{Re}(z) > 0", r"\operatorname{Re}(w) > 0"], lambda z: complex(abs(z.real), z.imag)),
        ([r"\operatorname{Im}(z) > 0", r"\operatorname{Im}(w) > 0"], lambda z: complex(z.real, abs(z.imag))),
    ])  # fmt: skip
    left, right, sides = r.choice([
        (r"\ln(zw)", r"\ln z + \ln w", lambda z, w: (mp.log(z * w), mp.log(z) + mp.log(w))),
        (r"\ln(z/w)", r"\ln z - \ln w", lambda z, w: (mp.log(z / w), mp.log(z) - mp.log(w))),
        (r"\sqrt{z^2}", "z", lambda z, w: (mp.sqrt(z * z), z)),
        (r"\ln(e^z)", "z", lambda z, w: (mp.log(mp.exp(z)), z)),
        (r"e^{\ln z}", "z", lambda z, w: (z, z)),
        (r"|z - w|^2", r"|z|^2 + |w|^2 - 2 \operatorname{Re}(z \bar{w})",
         lambda z, w: (abs(z - w) ** 2, abs(z) ** 2 + abs(w) ** 2 - 2 * (z * w.conjugate()).real)),
        (r"|e^{iz}|", r"e^{-\operatorname{Im}(z)}", lambda z, w: (abs(mp.exp(1j * z)), mp.exp(-z.imag))),
        (r"\overline{z / w}", r"\bar{z} w / |w|^2",
         lambda z, w: ((z / w).conjugate(), z.conjugate() * w / abs(w) ** 2)),
        (r"|z^2|", "z^2", lambda z, w: (abs(z * z), z * z)),
    ])  # fmt: skip

    def drawn(r):
        return sides(*(placed(complex(r.uniform(-5, 5), r.uniform(-5, 5))) for _ in range(2)))

    return Claim(left, right, drawn, [r"z, w \in \mathbb{C}", *premise], [UNIT])


def equations(r):
    a, b, c = r.randint(1, 3), r.randint(1, 3), r.choice([1, 1, 2])
    if r.random() < 0.5:
        low, high = r.choice([(0, 9), (0, 1), (2, 9)])
        grid = [low + (high - low) * k / 720 for k in range(721)]
        best = max(a * x - b * x * x / 2 for x in grid + [a / b] * (low <= a / b <= high))
        left = rf"\max_{{{low} \leq x \leq {high}}} ({a} x - \frac{{{b}}}{{2}} x^2)"
        return Claim(left, tex(Fraction(a * a, 2 * b)), lambda r: (best, a * a / (2 * b)), tries=1)

    def sides(r):
        at = r.uniform(0.1, 1), r.uniform(-1, 1)
        orders = ((1, 0), (0, 2))
        u_t, u_xx = (
            mp.diff(lambda t, x: mp.exp(-a * b**c * t) * mp.sin(b * x), at, order) for order in orders
        )
        return u_t, a * u_xx

    solution = rf"u(t, x) = e^{{-{a * b**c} t}} \sin({b} x)"
    return Claim(
        r"\frac{\partial u}{\partial t}",
        rf"{a} \frac{{\partial^2 u}}{{\partial x^2}}",
        sides,
        [],
        [solution],
        tries=4,
    )


def inequalities(r):
    """Each is tried at equal entries too, where it is sharp."""
    p = r.choice([2, 3, Fraction(1, 2)])
    total = r"\sum_{i=1}^{n}"
    left, right, sides = r.choice([
        (rf"\left({total} x_i y_i\right)^2", rf"\left({total} x_i^2\right) \left({total} y_i^2\right)",
         lambda x, y, n: ((x @ y) ** 2, (x @ x) * (y @ y))),
        (rf"\left(\frac{{1}}{{n}} {total} x_i\right)^{{{p}}}", rf"\frac{{1}}{{n}} {total} x_i^{{{p}}}",
         lambda x, y, n: (x.mean() ** float(p), (x ** float(p)).mean())),
        (rf"\left({total} x_i\right) \left({total} y_i\right)", f"n {total} x_i y_i",
         lambda x, y, n: (x.sum() * y.sum(), n * x @ y)),
        (r"\left(\prod_{i=1}^{n} x_i\right)^{1/n}", rf"\frac{{1}}{{n}} {total} x_i",
         lambda x, y, n: (prod(x) ** (1 / n), x.mean())),
        (r"\Gamma(a + 1/2)^2", rf"\Gamma(a) \Gamma(a + {p})".replace("+ 2)", "+ 1)"),
         lambda x, y, n: (mp.gamma(x[0] + 0.5) ** 2, mp.gamma(x[0]) * mp.gamma(x[0] + float(1 if p == 2 else p)))),
        (r"1 - \Phi(a)", rf"\frac{{1}}{{2}} e^{{-a^2/{tex(p)}}}",
         lambda x, y, n: (mp.ncdf(-x[0]) * mp.exp(x[0] ** 2 / float(p)), 0.5)),
    ])  # fmt: skip

    def drawn(r):
        n, level, spread = r.randint(1, 5), 10 ** r.uniform(-3, 1.2), r.choice([0, 1, 6])
        x, y = (np.array([level * 3 ** (spread * r.uniform(-1, 1)) for _ in range(n)]) for _ in range(2))
        first, second = sides(x, y, n)
        return first / second, 1

    return Claim(left, right, drawn, [WHOLE, "x_i > 0", "y_i > 0", "a > 0"], relation=r"\leq", tries=300)


FAMILIES = [
    unknown_variables, named_laws, brownian_moments, ito, sums, recurrences, special, matrices, complex_numbers,
    equations, inequalities,
]  # fmt: skip


def claim(seed):
    """Return the claim of a seed. The families take turns."""
    r = random.Random(seed)
    with mp.workdps(25):
        made = FAMILIES[seed % len(FAMILIES)](r)
    if r.random() < 1 / 3:
        made.scale = r.choice([Fraction(2), Fraction(-1), Fraction(1, 2)])
    return made


def check(seed):
    """Return the verdict on a seed's claim, and whether the numbers confirm it: "right" or "wrong"."""
    made = claim(seed)
    try:
        verdict = lemmata.verify(made.tex, assume=made.assume, where=made.where, timeout=10).verdict
    except lemmata.InputError:
        return "refused", "right"
    if verdict == "undecided":
        return verdict, "right"
    with mp.workdps(25):
        return verdict, "right" if made.is_true(random.Random(seed)) == (verdict != "refuted") else "wrong"

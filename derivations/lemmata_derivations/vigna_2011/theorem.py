"""Theorem 14 and its printed proof, Theorem 15, Corollary 16, and the remarks that make a claim."""

from sympy import Expr

from lemmata import solve

from .lemma import b, plane
from .model import T, alpha, c, exponential, k, logarithmic, market, paper, power, t, x, x0, y
from .utilities import INVESTED, section_for

PROOF = "Proof of Theorem 14"
part = plane.section(assume=["a > 0"])
part.claim("Theorem 14", r"\frac{\partial VI}{\partial b} > 0")

part.functions("f_a VI_a", of=b)
part.define(PROOF, r"VI_a(b) := VI(a, b)", part="VI_a", quoted=False)
part.define(PROOF, r"f_a(b) := \frac{\partial VI}{\partial b}", part="f_a", quoted=False)
part.claim(
    PROOF,
    r"f_a(b) = \frac{\bar{x}_0^2}{(b-1)^2} \left((a^2 + 2a) b^{a^2+2a-1} (b-1)^2 + 2ab^{2a} (1-b) + (b-1) 2ab^{a-1} + (b^a - 1)^2 \right)",
    part="derivative",
    using=["50"],
)
part.claim(
    PROOF,
    r"\lim_{b \rightarrow 1^+} f_a(b) = \bar{x}_0^2 \left(\lim_{b \rightarrow 1^+} (a^2 + 2a) b^{a^2+2a-1} + 2a \lim_{b \rightarrow 1^+} \frac{b^{a-1} - b^{2a}}{b-1} + \left(\lim_{b \rightarrow 1^+} \frac{b^a - 1}{b-1} \right)^2 \right) = 0",
    part="limit",
)


def margin(inequality: str) -> str:
    """Return the left side of a printed `left \\geq right`, less its right side."""
    left, right = inequality.split(r" \geq ")
    return rf"\left({left} - \left({right}\right)\right)"


def equivalent(number: int, before: str, factor: str, after: str, scan: str | None = None) -> None:
    """Claim that two inequalities are equivalent, because their margins differ by a positive factor."""
    part.claim(
        PROOF,
        rf"\iff {after}",
        via=f"{margin(after)} = {factor} {margin(before)}",
        part=f"equivalence {number}",
        note="Read as: the margin of this inequality is a positive multiple of the margin of the one before.",
        using=[(PROOF, "derivative")],
        scan=scan,
    )


LINES = [
    r"0 \geq f_a(b)",
    r"2ab^{2a}(b-1) \geq (a^2 + 2a)b^{a^2+2a-1}(b-1)^2 + (b-1)2ab^{a-1} + (b^a - 1)^2",
    r"b^{2a} \geq \frac{(a^2+2a)}{2a}b^{a^2+2a-1}(b-1) + b^{a-1} + \frac{(b^a-1)^2}{2a(b-1)}",
    r"-\frac{(b-1)}{x_0^2}VI_a(b) \geq b \left(\frac{(a^2+2a)}{2a}b^{a^2+2a-1}(b-1) + b^{a-1} + \frac{(b^a-1)^2}{2a(b-1)} \right) - b^{a^2+2a+1} + b^{a^2+2a} - 2b^a + 1",
    r"-\frac{(b-1)}{x_0^2}VI_a(b) \geq \frac{a}{2}b^{a^2+2a}(b-1) - (b^a - 1) + \frac{b(b^a-1)^2}{2a(b-1)}",
    r"-\frac{2a(b-1)^2}{x_0^2}VI_a(b) \geq a^2b^{a^2+2a}(b-1)^2 - 2a(b-1)(b^a - 1) + b(b^a - 1)^2",
]
equivalent(1, LINES[0], r"\frac{(b-1)^2}{\bar{x}_0^2}", LINES[1])
equivalent(2, LINES[1], r"\frac{1}{2a(b-1)}", LINES[2])
equivalent(
    3,
    LINES[2],
    "b",
    LINES[3],
    scan="The bar of the riskless fund is easily lost in small type. The lines that follow lack it too, and the proof needs only its sign.",
)
equivalent(4, LINES[3], "", LINES[4])
equivalent(5, LINES[4], "2a(b-1)", LINES[5])
part.claim(
    PROOF,
    r"\iff -\frac{2a(b-1)^2}{x_0^2}VI_a(b) > a^2(b-1)^2 - 2a(b-1)(b^a - 1) + (b^a - 1)^2 \geq 0",
    via=r"a^2b^{a^2+2a}(b-1)^2 - 2a(b-1)(b^a - 1) + b(b^a - 1)^2 > a^2(b-1)^2 - 2a(b-1)(b^a - 1) + (b^a - 1)^2 \geq 0",
    part="last line",
    note="Read as the bound on the right side of the line before. It gives the one direction that the proof needs.",
)

crra = section_for(power, r"\gamma < 1", *INVESTED)
crra.claim("Theorem 15", r"VI(X^*(T)) \neq 0", part="i, only if", quoted=False)
crra.claim("Theorem 15", r"\lim_{\beta \to 0^+} VI(X^*(T)) = 0", part="i, β", quoted=False)
crra.claim("Theorem 15", r"\lim_{T \to 0^+} VI(X^*(T)) = 0", part="i, T", quoted=False)
crra.claim("Theorem 15", r"\lim_{\gamma \to -\infty} VI(X^*(T)) = 0", part="i, γ", quoted=False)
crra.claim("Theorem 15", r"\frac{\partial}{\partial \gamma} VI(X^*(T)) > 0", part="ii", quoted=False)
crra.claim("Theorem 15", r"\frac{\partial}{\partial \beta} VI(X^*(T)) > 0", part="iii, β", quoted=False)
# VI is the product of two positive factors, and each rises with T. Theorem 14 speaks of the first alone.
crra.claim(
    "Theorem 15",
    r"\frac{\partial}{\partial T} \frac{VI(X^*(T))}{\bar{x}_0^2} > 0",
    part="iii, T, for a given riskless fund",
    quoted=False,
)
crra.claim(
    "Theorem 15",
    r"\frac{\partial}{\partial T} \bar{x}_0 > 0",
    part="iii, T, through the riskless fund",
    quoted=False,
)
crra.claim("Theorem 15", r"\frac{\partial}{\partial x_0} VI(X^*(T)) > 0", part="iv, x_0", quoted=False)
crra.claim("Theorem 15", r"\frac{\partial}{\partial c} VI(X^*(T)) > 0", part="iv, c", quoted=False)

for item, investor in (("i", exponential), ("ii", logarithmic), ("iii", power)):
    alone = section_for(investor, "x_0 > 0", "k > 0", r"\gamma < 1")
    alone.let(c, 0)
    alone.claim("Corollary 16", r"VI(X^*(T)) > 0", part=item)


def equilibrium() -> Expr:
    """The amount in the stock that is best for an instant, if the exponential investor's policy follows it.

    This is the first-order condition of the extended HJB equation for the mean less k/2 times the variance.
    """
    mean, variance = (each.subs({T: T - t, x0: x}) for each in (exponential.mean, exponential.variance))
    gain = market.ito(mean - k * variance / 2).drift - k * market.ito(mean).diffusion[0] ** 2 / 2
    return x * solve(gain.diff(y), y)


consistent = paper.section(assume=["k > 0", "x > 0"])
consistent.claim(
    "Remark 17",
    r"\frac{\beta}{\sigma k} e^{-r(T-t)}",
    equals=equilibrium,
    note="The amount in (60) is the time-consistent mean-variance strategy, at a weight of k/2 on the variance.",
)

cara = section_for(exponential, "k > 0")
cara.let(alpha, lambda: exponential.alpha)
cara.state(
    "Section 5.1",
    r"\text{Relative VI} := \frac{VI(X^*(T))}{\text{Var}(\bar{X}(T))}",
    part="relative VI",
)
cara.claim(
    "Section 5.1",
    r"\frac{VI(X^*(T))}{\text{Var}(\bar{X}(T))} = \frac{\text{Var}(X^*(T))}{\text{Var}(\bar{X}(T))} - 1",
    part="relative VI as a ratio",
)
cara.claim(
    "Remark 18",
    r"\frac{\text{Var}(X^*(T))}{\text{Var}(\bar{X}(T))} = \frac{\beta^2 T}{k^2} \cdot \frac{4\alpha^2}{e^{\beta^2 T} - 1} = \frac{\beta^2 T}{e^{\beta^2 T} - 1} \cdot \frac{4\alpha^2}{k^2} = \frac{\beta^2 T}{e^{\beta^2 T} - 1} \cdot \left(\frac{e^{\beta^2 T} - 1}{\beta^2 T} \right)^2 = \frac{e^{\beta^2 T} - 1}{\beta^2 T}",
    using=["35", "40"],
)
RATIO = r"\frac{Var(X^*(T))}{Var(\bar{X}(T))}"
cara.claim("Remark 18", rf"\frac{{\partial}}{{\partial T}} {RATIO} > 0", part="rises with T", quoted=False)
cara.claim(
    "Remark 18", rf"\frac{{\partial}}{{\partial \beta}} {RATIO} > 0", part="rises with β", quoted=False
)
cara.claim("Remark 18", r"e^{-x} > 1 - x", part="footnote 5", assume=[r"x \neq 0"])

mean = section_for(exponential, "k > 0")
mean.let(r"E(\bar{X}(T))", lambda: exponential.mean + exponential.mean_inefficiency)
mean.claim(
    "Section 5.1",
    r"\frac{MI(X^*(T))}{E(\bar{X}(T))} = 1 - \frac{E(X^*(T))}{E(\bar{X}(T))}",
    part="relative MI as a ratio",
)
mean.claim(
    "Section 5.1",
    r"\frac{\partial}{\partial k} \frac{MI(X^*(T))}{E(\bar{X}(T))} < 0",
    part="relative MI depends on k",
    assume=INVESTED,
    quoted=False,
)

# Section 4 says that its results hold for the mean inefficiency too.
MI = "MI(X^*(T))"
for name, investor, aversion in (
    ("exponential", exponential, "-k"),
    ("logarithmic", logarithmic, ""),
    ("power", power, r"\gamma"),
):
    other = section_for(investor, "k > 0", r"\gamma < 1", *INVESTED)
    other.claim(
        "Section 4",
        rf"\frac{{\partial}}{{\partial \beta}} {MI} > 0",
        part=f"{name} MI rises with β",
        quoted=False,
    )
    share = rf"\frac{{{MI}}}{{\bar{{x}}_0}}" if investor is power else MI
    other.claim(
        "Section 4",
        rf"\frac{{\partial}}{{\partial T}} {share} > 0",
        part=f"{name} MI rises with T",
        quoted=False,
        note="MI is not negative by (37), and the riskless fund rises with T." if investor is power else None,
    )
    if aversion:
        slope = (
            rf"\frac{{\partial}}{{\partial {aversion.strip('-')}}} {MI} {'<' if '-' in aversion else '>'} 0"
        )
        other.claim("Section 4", slope, part=f"{name} MI falls with risk aversion", quoted=False)
    for letter in ("x_0", "c"):
        slope = rf"\frac{{\partial}}{{\partial {letter}}} {MI} {'=' if investor is exponential else '>'} 0"
        other.claim("Section 4", slope, part=f"{name} MI and {letter}", quoted=False)

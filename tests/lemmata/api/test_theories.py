"""Each theory proves a standard formula, refutes it with one slip, and does not prove what lacks a premise."""

import pytest

from lemmata import ParseError, verify

BROWNIAN = r"W \text{ is a Brownian motion}"
EXPONENTIAL = r"X \sim \operatorname{Exp}(\lambda) ;; \lambda > 0"
SQUARE = r"A, B \in \mathbb{R}^{n \times n}"
WHOLE = r"n \in \mathbb{N}"
UNIT = r"i = \sqrt{-1}"

# The formula, a part of it and a slip for that part, the assumptions, and a definition
PAIRS = [
    (r"E[X] = \int_0^\infty P(X > t) dt", "> t", "> 2t", EXPONENTIAL, ""),
    (r"E[X \mathbf{1}_{X > a}] = (a + 1/\lambda) e^{-\lambda a}", "a +", "a -", f"{EXPONENTIAL} ;; a > 0", ""),
    (r"H(X) = 1 - \ln \lambda", "1 -", "1 +", EXPONENTIAL, ""),
    (r"E[X^2] = \lambda + \lambda^2", "+", "-", r"X \text{ has the Poisson distribution with mean } \lambda", ""),
    (r"\operatorname{Cov}(X, X^2) = 2\mu\sigma^2", r"2\mu", r"\mu", r"X \sim N(\mu, \sigma^2) ;; \sigma > 0", ""),
    (r"\operatorname{Var}(X \mid X > 0) = 1 - \frac{2}{\pi}", "{2}", "{1}", r"X \sim N(0, 1)", ""),
    (r"E[e^{X}] \geq e^{E[X]}", r"\geq", r"\leq", r"X \text{ is a random variable}", ""),
    (r"P(A \cap B) = P(A) P(B)", r"\cap", r"\cup", r"A, B \text{ are independent events}", ""),
    (r"E[W_t^3 \mid \mathcal{F}_s] = W_s^3 + 3(t-s) W_s", "3(", "(", f"{BROWNIAN} ;; 0 < s < t", ""),
    (r"\operatorname{Cov}(W_s^2, W_t^2) = 2 s^2", "2 s^2", "2 s t", f"{BROWNIAN} ;; 0 < s < t", ""),
    (r"E[(\int_0^T e^{W_t} dW_t)^2] = \frac{e^{2T} - 1}{2}", "{2}", "{4}", f"{BROWNIAN} ;; T > 0", ""),
    (r"\int_0^T P(W_t > 0) dt = T/2", "T/2", "T", f"{BROWNIAN} ;; T > 0", ""),
    (r"dY_t = \sigma e^{\kappa t} dW_t", r"{\kappa", r"{-\kappa",
     rf"{BROWNIAN} ;; dX_t = -\kappa X_t dt + \sigma dW_t", r"Y_t = e^{\kappa t} X_t"),
    (r"E[\tau^2] = 5/3", "5/3", "1", BROWNIAN, r"\tau = \inf\{t \geq 0 : |W_t| \geq 1\}"),
    (r"E[e^{u N_t}] = e^{\lambda t (e^u - 1)}", "- 1", "+ 1",
     r"N \text{ is a Poisson process with rate } \lambda ;; t > 0 ;; \lambda > 0", ""),
    (r"\sum_{k=0}^{n} k \binom{n}{k}^2 = n \binom{2n-1}{n-1}", "2n-1", "2n", WHOLE, ""),
    (r"\sum_{k=0}^{\infty} k^2 \frac{\lambda^k}{k!} = \lambda(\lambda+1) e^\lambda", "+1", "+2", "", ""),
    (r"\sum_{k=1}^n \frac{1}{\sqrt{k}} < 2\sqrt{n}", r"2\sqrt", r"\sqrt", WHOLE, ""),
    (r"\lfloor n/2 \rfloor + \lceil n/2 \rceil = n", "= n", "= n + 1", r"n \in \mathbb{Z}", ""),
    (r"{}_1F_1(1; 2; x) = \frac{e^x - 1}{x}", "- 1", "+ 1", "x > 0", ""),
    (r"\frac{d}{dx} K_0(x) = -K_1(x)", "-K", "K",
     r"x > 0 ;; K \text{ is the modified Bessel function of the second kind}", ""),
    (r"\int_0^x t^{a-1} e^{-bt} dt = b^{-a} \gamma(a, bx)", "{-a}", "{a}", "a > 0 ;; b > 0 ;; x > 0", ""),
    (r"(I + AB)^{-1} A = A (I + BA)^{-1}", "BA", "AB", SQUARE, ""),
    (r"\frac{\partial}{\partial B} \operatorname{tr}(B^T A B) = (A + A^T) B", "A^T", "A", SQUARE, ""),
    (r"\det(AB) = \det(A) \det(B)", r") \det", r") + \det", SQUARE, ""),
    (r"\mathbf{1}^T \mathbf{1} = n", "= n", "= 1", r"\mathbf{1} \in \mathbb{R}^n", ""),
    (r"\overline{e^z} = e^{\bar{z}}", r"{\bar", r"{-\bar", r"z \in \mathbb{C}", ""),
    (r"\ln(i x) = \ln x + i\pi/2", "+", "-", "x > 0", UNIT),
    (r"\int_{-1}^{1} e^{-i\omega t} dt = \frac{2 \sin\omega}{\omega}", "2 ", "", r"\omega \neq 0", UNIT),
    (r"E[X \mid X + Y] = \frac{X + Y}{2}", "{2}", "{3}", r"X, Y \text{ are i.i.d.}", ""),
    (r"E[X_1 \mid S] = \frac{S}{n}", "{n}", "{n + 1}", rf"X_1, \dots, X_n \text{{ are i.i.d.}} ;; {WHOLE}",
     r"S = \sum_{k=1}^n X_k"),
    (r"\sum_{1 \leq i < j \leq n} (x_i - x_j)^2 = n \sum_{i=1}^n x_i^2 - (\sum_{i=1}^n x_i)^2",
     "- (", "+ (", WHOLE, ""),
    (r"\|AB\|_F \leq \|A\|_F \|B\|_F", r"\leq", r"\geq", SQUARE, ""),
    (r"\ln(-x) = \ln x + i\pi", "+", "-", "x > 0", UNIT),
    (r"dY_t = -\frac{1}{2} dt + dW_t", "-", "", f"{BROWNIAN} ;; dS_t = S_t dW_t ;; S_t > 0", r"Y_t = \ln S_t"),
    (r"\int_0^T (e^s dW_s)^2 = \frac{e^{2T} - 1}{2}", "{2}", "{4}", f"{BROWNIAN} ;; T > 0", ""),
    (r"\Phi(x) \Phi(-x) \leq \frac{1}{4}", "{4}", "{5}", "", ""),
]  # fmt: skip

LACKING_A_PREMISE = [
    (r"P(X < Y) = 1/2", r"X \sim N(0,1) ;; Y \sim N(0,1)", ""),
    (r"E[X] = 0", r"X \sim \operatorname{Cauchy}(0, 1)", ""),
    (r"E[\frac{X}{X + Y}] = 1/2", r"X \sim N(0,1) ;; Y \sim N(0,1) ;; X \perp Y", ""),
    (r"E[X] = 0", r"X \sim N(0, Y^2) ;; Y \sim \operatorname{Cauchy}(0, 1)", ""),
    (r"E[X \mid X + Y] = \frac{X + Y}{2}", r"X, Y \text{ are identically distributed}", ""),
    (
        r"\sum_{i=1}^n a_i \sum_{i=1}^n b_i = \sum_{i=1}^n a_i b_i + 2 \sum_{1 \leq i < j \leq n} a_i b_j",
        WHOLE,
        "",
    ),
    (r"E[XYZ] = E[X]E[Y]E[Z]", r"X \perp Y ;; Y \perp Z ;; X \perp Z", ""),
    (r"E[W_\tau] = 0", BROWNIAN, r"\tau = \inf\{t \geq 0 : W_t = 1\}"),
    (r"\sum_{k=0}^\infty z^k = \frac{1}{1-z}", r"z \in \mathbb{C} ;; z \neq 1", ""),
    (r"\sum_{k=1}^\infty \frac{\sin(kx)}{k} = \frac{\pi - x}{2}", "0 < x < 7", ""),
    (r"(AB)^k = A^k B^k", rf"{SQUARE} ;; k \in \mathbb{{N}}", ""),
]


def verdict(claim, assume, where):
    return verify(claim, assume.split(" ;; ") if assume else [], [where] if where else []).verdict


@pytest.mark.parametrize(("claim", "part", "slip", "assume", "where"), PAIRS, ids=[pair[0] for pair in PAIRS])
def test_a_formula_is_proved_and_its_slip_refuted(claim, part, slip, assume, where):
    assert verdict(claim, assume, where) == "proved"
    assert verdict(slip.join(claim.rsplit(part, 1)), assume, where) == "refuted"


@pytest.mark.parametrize(("claim", "assume", "where"), LACKING_A_PREMISE)
def test_what_lacks_a_premise_is_not_upheld(claim, assume, where):
    assert verdict(claim, assume, where) in ("refuted", "undecided")


def test_a_logarithm_before_a_root_is_ambiguous():
    with pytest.raises(ParseError):
        verify(r"p \leq 2 \ln 2 \sqrt{p}", ["0 < p < 1"])


@pytest.mark.parametrize(
    "family",
    ["probability", "stochastic", "sums", "special", "matrices", "complex", "equations", "inequalities"],
)
def test_the_shared_claims_are_decided(cases, family):
    listed = [case for case in cases("claims.json")["claims"] if case["family"].startswith(family)]
    verdicts = {True: [], False: []}
    for case in listed:
        verdicts[case["true"]].append(verify(case["claim"], case["assume"], case["where"]).verdict)
    assert set(verdicts[False]) == {"refuted"}
    assert set(verdicts[True]) <= {"proved", "supported"}
    assert verdicts[True].count("proved") >= 0.85 * len(verdicts[True])


def test_the_reported_claims_are_right(cases):
    for case in cases("reported.json"):
        finding = verify(case["claim"], case["assume"], case["where"])
        assert finding.verdict == ("proved" if case["true"] else "refuted"), case["claim"]


@pytest.mark.parametrize(("apart", "expected"), [([r"N \perp X_1, X_2, \dots"], "proved"), ([], "undecided")])
def test_a_random_number_of_terms_is_never_given_one_value(apart, expected):
    assume = [r"X_1, X_2, \dots \text{ are i.i.d.}", r"N \sim \operatorname{Poisson}(\lambda)", *apart]
    assert verify(r"E[\sum_{k=1}^N X_k] = E[N] E[X_1]", assume).verdict == expected

"""A scan uses the laws, processes and shapes that a document declares, and accuses only where it understood all."""

import pytest

FLAGS = ("suspect", "refuted")

# The words that declare, a formula that follows, and a part of it with a slip for that part
TEXTS = [
    (r"Let $X \sim \mathrm{Poisson}(\lambda)$.", r"E[X^2] = \lambda^2 + \lambda", "+", "-"),
    (r"Let $X$ have the exponential distribution with rate $\lambda$.",
     r"\mathrm{Var}(X) = \frac{1}{\lambda^2}", "{1}", "{2}"),
    (r"Let $W$ be a Brownian motion, and let $t > 0$.", r"E[W_t^4] = 3 t^2", "3", "4"),
]  # fmt: skip


def last_verdict(scanned, words, formula):
    return scanned(f"{words} Then \\[ {formula} \\]")[-1].verdict


@pytest.mark.parametrize(("words", "formula", "part", "slip"), TEXTS)
def test_a_declaration_settles_a_formula(scanned, words, formula, part, slip):
    assert last_verdict(scanned, words, formula) == "proved"
    assert last_verdict(scanned, words, formula.replace(part, slip)) != "proved"


def test_a_slip_under_a_named_law_is_only_suspect(scanned):
    assert last_verdict(scanned, TEXTS[0][0], r"E[X^2] = \lambda^2 - \lambda") == "suspect"


def test_an_undeclared_variable_is_not_taken_for_a_constant(scanned):
    assert last_verdict(scanned, TEXTS[0][0], r"E[XY] = \lambda Y") not in ("proved", *FLAGS)


def test_a_hypothesis_about_a_law_is_no_slip(scanned):
    findings = scanned(TEXTS[0][0] + r" Suppose that \[ E[X^2] = 2 \lambda \]")
    assert findings
    assert not [each for each in findings if each.verdict in FLAGS]


def test_real_errata_are_flagged_and_their_corrections_are_not(scanned, cases):
    pairs = cases("real-errata.json")["pairs"]
    flagged = {
        version: sum(any(each.verdict in FLAGS for each in scanned(pair[version], "a.md")) for pair in pairs)
        for version in ("wrong", "right")
    }
    assert flagged["right"] == 0
    assert flagged["wrong"] >= 0.75 * len(pairs)


NOT_IMPLIED = [
    (r"Let $X \sim N(0,1)$ and let $c$ be the claim size, which is random. Then", r"\mathrm{Var}(X + c) = 1"),
    (r"Let $X \sim N(0,1)$. The shock $w$ is drawn from a uniform distribution. Then", r"E[w X^2] = w"),
    (r"Let $X \sim \mathrm{Poisson}(\lambda)$, where the rate $\lambda$ is itself gamma distributed. Then",
     r"\mathrm{Var}(X) = E[X]"),
    (r"Let $W$ be a Brownian motion and let $\tau$ be a stopping time. Then", r"E[W_\tau^2] = \tau"),
    (r"Let $W$ be a Brownian motion and let $\sigma$ be an adapted process. Then",
     r"E[\sigma^2 W_t^2] = \sigma^2 t"),
    (r"Let $X \sim N(0,1)$. Now let $X$ denote the number of heads in ten tosses. Then", r"E[X^2] = 1"),
    (r"Let $X$ and $Y$ be random variables. We do not assume that $X \perp Y$. Then", r"E[XY] = E[X]E[Y]"),
    (r"Let $A$ be a skew-symmetric matrix, and $x$ and $y$ be vectors. Then", r"x^\top A y = y^\top A x"),
    (r"Let $A$ be a non-symmetric $n \times n$ matrix, and let $x$ and $y$ be vectors. Then",
     r"x^\top A y = y^\top A x"),
    (r"Let $X \sim N(0,1)$, and let $a$ be the sign of $X$. Then", r"E[a X] = 0"),
    (r"If $X \sim N(0,1)$, the test is exact. In general the law of $X$ is unknown, and", r"E[X^4] = 3"),
    (r"Approximately, $X \sim N(np, np(1-p))$ for large $n$. Then", r"E[(X - np)^3] = 0"),
    (r"Under the null hypothesis, $Z \sim N(0,1)$. Under the alternative,", r"E[Z^2] = 1"),
    (r"Let $X \mid \theta \sim N(\theta, 1)$. Marginally,", r"\mathrm{Var}(X) = 1"),
    (r"Let $A$ be a block symmetric matrix, and let $x$ and $y$ be vectors. Then", r"x^\top A y = y^\top A x"),
    (r"Let $W$ be a standard Brownian motion reflected at zero. Then", r"E[W_t] = 0"),
    (r"Let $X \sim N(0,1)$ truncated to $[0, \infty)$. Then", r"E[X] = 0"),
    (r"Let $X \sim \mathrm{Exp}(\theta)$, where $\theta$ is the mean. Then", r"E[X] = \frac{1}{\theta}"),
]  # fmt: skip
QUALIFIED = [
    (r"Let $X \sim N(\mu, \sigma^2)$. Without loss of generality we take the mean to vanish. Then",
     r"E[X^4] = 3\sigma^4"),
    (r"Let $X$ be an $n \times p$ matrix, and let $y$ and $b$ be vectors. By the normal equations, we get",
     r"(y - Xb)^\top (y - Xb) = y^\top y - b^\top X^\top y"),
    (r"Let $X \sim \chi^2(n)$. One degree of freedom is lost to the mean, so", r"\mathrm{Var}(X) = 2(n-1)"),
    (r"Let $X \sim N(\mu, \tau)$, where $\tau$ is the precision. Then", r"E[X^2] = \mu^2 + \frac{1}{\tau}"),
    (r"Let $X \sim N(\mu,\sigma^2)$. After centring the data, we have", r"E[X^2] = \sigma^2"),
    (r"Let $X$ and $Y$ be random variables. Their joint density factorises, and hence",
     r"\mathrm{Var}(X + Y) = \mathrm{Var}(X) + \mathrm{Var}(Y)"),
    (r"Let $A$ and $B$ be $n \times n$ matrices. Since they commute, it follows that",
     r"(A+B)^2 = A^2 + 2AB + B^2"),
    (r"Let $x$ and $y$ be vectors. They are orthogonal, so", r"(x+y)^\top (x+y) = x^\top x + y^\top y"),
    (r"Let $X \sim \mathrm{Lognormal}(m, v)$, with mean $m$ and variance $v$. Then", r"E[X^2] = v + m^2"),
    (r"Let $X \sim U(a, b)$ on the integers. Then", r"\mathrm{Var}(X) = \frac{(b-a+1)^2 - 1}{12}"),
    (r"Let $X \sim \mathrm{Bernoulli}(p)$ take the values $\pm 1$. Then", r"E[X] = 2p - 1"),
]  # fmt: skip


@pytest.mark.parametrize(("words", "formula"), NOT_IMPLIED)
def test_words_that_deny_or_undo_a_declaration_stop_a_proof(scanned, words, formula):
    assert scanned(rf"{words} \[ {formula} \]")[-1].verdict not in ("proved", "supported")


@pytest.mark.parametrize(("words", "formula"), QUALIFIED)
def test_words_that_narrow_a_declaration_stop_an_accusation(scanned, words, formula):
    assert scanned(rf"{words} \[ {formula} \]")[-1].verdict not in FLAGS


@pytest.mark.parametrize(("end", "size"), [("L", "L"), (r"\pi", "2")])
def test_a_range_that_ends_at_a_fraction_is_kept_whole(scanned, end, size):
    text = rf"Consider $f(x) = |x - {size}|$ for $0 < x < \frac{{{end}}}{{2}}$. Hence $$f(x) = {size} - x$$"
    assert not any(each.verdict in FLAGS for each in scanned(text, "a.md"))


@pytest.mark.parametrize(("angle", "is_flagged"), [(r"n\theta", False), (r"\theta", True)])
def test_a_complex_power_is_flagged_only_if_it_fails_for_whole_exponents(scanned, angle, is_flagged):
    text = rf"Let $i = \sqrt{{-1}}$. Then $$(r(\cos\theta + i \sin\theta))^n = r^n e^{{i {angle}}}"
    text += rf" = r^n(\cos({angle}) + i \sin({angle}))$$"
    assert any(each.verdict in FLAGS for each in scanned(text, "a.md")) == is_flagged

import pytest

ACCUSED = {"refuted", "suspect"}
ODE = r"Consider \[ y'' + 4y = 0 \] "

# A true text, then a part of its last formula and the slip that replaces it.
TRUE = [
    (r"\[ (a+b)^2 = a^2 + 2ab + b^2 \]", "+ 2ab", "- 2ab"),
    (r"\[ (a+b)^2 = a^2 + 2ab + b^2 \]", "+ 2ab", ""),
    (r"\[ \sin 2x = 2 \sin x \cos x \]", r"2 \sin", r"\sin"),
    (r"\[ \sin^2 x + \cos^2 x = 1 \]", "+", "-"),
    (r"\[ \ln(xy) = \ln x + \ln y \]", "+", "-"),
    (r"\[ \frac{d}{dx} x e^{ax} = (1 + ax) e^{ax} \]", "1 + ax", "1 + x"),
    (r"\[ \frac{d}{dx} \sin x = \cos x \]", r"\cos", r"-\cos"),
    (r"\[ \int x^2 \, dx = \frac{x^3}{3} + C \]", "{3}", "{2}"),
    (r"\begin{align} 5x + 1 &= 3x + 7 \\ 2x &= 6 \\ x &= 3 \end{align}", "3", "4"),
    (r"Let $s > 0$. \[ \int_0^\infty t e^{-st} \, dt = \frac{1}{s^2} \]", "s^2", "s"),
    (r"\[ \sum_{k=1}^n k = \frac{n(n+1)}{2} \]", "n+1", "n-1"),
    (r"For $0 < q < 1$, \[ \sum_{k=0}^\infty q^k = \frac{1}{1-q} \]", "1-q", "1+q"),
    (r"\[ \lim_{x \to 0} \frac{1 - \cos x}{x^2} = \frac{1}{2} \]", "{1}{2}", "{1}{4}"),
    (r"\[ \int_{-\infty}^{\infty} e^{-x^2} dx = \sqrt{\pi} \]", r"\sqrt{\pi}", r"\sqrt{2\pi}"),
    (r"\[ \frac{1}{2} + \frac{1}{3} = \frac{5}{6} \]", "{5}{6}", "{2}{5}"),
    (r"\[ 100 \cdot 1.05^{10} = 162.89 \]", "162.89", "168.29"),
    (r"\[ \tau V' + V = E \] has the solution \[ V(t) = E (1 - e^{-t/\tau}) \]", "-t/", "t/"),
    (r"Let \[ u = \frac{a-b}{c} \] Then \[ c^2 u^2 = a^2 - 2ab + b^2 \]", "- 2ab", "+ 2ab"),
    (r"\[ f(x) = x^3 + x \] so that \[ f'(x) = 3x^2 + 1 \]", "3x^2", "2x^2"),
    (r"\[ f(x) = x^3 + x \] and hence \[ f(2) = 10 \]", "10", "12"),
    (r"\[ m = (p+q)^2 - k^2 = 4pq \] where $k = p - q$.", "4pq", "2pq"),
    (ODE + r"The general solution is \[ y = A \cos 2x + B \sin 2x \]", r"\sin 2x", r"\sin 4x"),
    (ODE + r"with $y(0) = 3$ and $y'(0) = 0$. Its solution is \[ y(x) = 3 \cos 2x \]", r"3 \cos", r"2 \cos"),
    (r"\[ Y = C + G \] \[ C = a + bY \] Solving gives \[ Y = \frac{a + G}{1 - b} \]", "1 - b", "1 + b"),
    (r"\begin{align} p x + q y &= m \\ y &= \frac{m - p x}{q} \end{align}", "m - p", "m + p"),
    (r"Sea \[ v = g t + w \] entonces \[ t = \frac{v - w}{g} \]", "v - w", "v + w"),
    (r"\[ x^2 - 2x + 2 = (x-1)^2 + 1 > 0 \]", "> 0", "< 0"),
    (r"With $N$ the standard normal distribution function, \[ N(z) + N(-z) = 1 \]", "= 1", "= 2"),
]


@pytest.mark.parametrize(("text", "right", "wrong"), TRUE, ids=range(len(TRUE)))
def test_a_true_step_is_proved_and_a_slip_in_it_is_reported(scanned, text, right, wrong):
    findings = scanned(text)
    assert findings[-1].verdict == "proved", findings[-1].reason
    assert not ACCUSED & {finding.verdict for finding in findings}
    slipped = scanned(wrong.join(text.rsplit(right, 1)))[-1]
    assert slipped.verdict in ACCUSED, slipped.reason
    assert slipped.witness.printed != slipped.witness.expected


INNOCENT = [
    r"Solve \[ x^2 - 5x + 6 = 0 \]",
    r"Find all $x$ such that \[ (x+1)^2 = x^2 + 3x + 1 \]",
    r"\[ x^2 + y^2 = 1 \]",
    r"\[ a^2 + b^2 = c^2 \]",
    r"\[ \sin x = \cos x \]",
    r"\[ x + y = 1 \] \[ x - y = 1 \]",
    r"The first-order condition is \[ \frac{d}{dq} (a q - q^2) = 0 \]",
    r"Normalising, \[ \int_0^1 c x \, dx = 1 \]",
    r"\[ \sqrt{x^2} = x \]",
    r"\[ \sum_{k=0}^\infty q^k = \frac{1}{1-q} \]",
    r"\[ \sin(n\pi) = 0 \]",
    r"\[ (a + ib)(a - ib) = a^2 + b^2 \]",
    r"\[ \log 1000 = 3 \]",
    r"\[ \sin 30 = \frac{1}{2} \]",
    r"\[ \frac{1000}{3} = 333 \]",
    r"\[ \sqrt{(x - 5)^2} = x - 5 \]",
    r"\[ \int_0^T \cos^2(\omega t) \, dt = \frac{T}{2} \]",
    r"\[ \int_0^\infty e^{(g - r) t} dt = \frac{1}{r - g} \]",
    r"\[ P = \frac{C}{i} \] One that grows is therefore worth \[ P = \frac{C}{i - g} \]",
    r"\[ xp - px = 1 \]",
    r"For matrices, \[ (AB)^T = A^T B^T \]",
    r"\[ n = n + 1 \]",
    r"and so \[ 0 = 1 \]",
    r"It is tempting to write \[ (a+b)^2 = a^2 + b^2 \]",
    r"Working modulo 5, \[ 3 + 4 = 2 \]",
    r"The eccentricity is \[ e = 0.0167 \] and inflation is \[ \pi = 0.02 \]",
    r"For small $x$, \[ (1+x)^2 = 1 + 2x \]",
    r"\[ e^x \approx 1 + x \]",
    r"\[ \frac{d}{dt} (m v) = 0 \]",
    r"\[ u = x^2 \] \[ \frac{d}{dx} (x u) = u \quad \text{only at the origin} \]",
    ODE + r"We try \[ y = e^{rx} \]",
    r"\[ y' = ky \] Next, \[ y' = -ky \]",
    r"\[ V = S - K e^{-rT} \] Reversing the position gives \[ V = - S + K e^{-rT} \]",
    r"\[ q = \frac{a-c}{3} \] With a leader, we get \[ q = \frac{a-c}{2} \]",
    r"\[ x'' + 2 g x' + w^2 x = 0 \] In the critical case the solution is \[ x(t) = (A + B t) e^{-g t} \]",
    r"\[ t = \frac{v}{g} \] It lands when \[ v t = \frac12 g t^2 \]",
    r"Let \[ u = a + b \] Now let \[ u = a - b \]",
    r"\[ u = (1+g)/(1+r) \] Expand about $r = 0$: \[ w = 1 \] Later on, \[ u = (1+g)(1-r) \]",
]


@pytest.mark.parametrize("text", INNOCENT, ids=range(len(INNOCENT)))
def test_what_may_be_true_is_neither_accused_nor_proved(scanned, text):
    findings = scanned(text)
    assert {finding.verdict for finding in findings} <= {"undecided", "definition", "unread"}, findings[
        -1
    ].reason
    assert all(finding.reason for finding in findings)


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("2 + 2 = 5", "refuted"),
        ("2^{10} = 1025", "refuted"),
        (r"\int_0^1 x \, dx = 1", "refuted"),
        ("(x+1)^2 = x^2 + 2x + 2", "refuted"),
        ("(x+1)^2 = x^2 + 3x + 1", "suspect"),  # it holds at x = 0
        (r"\frac{d}{dx} (a x) = a + 1", "suspect"),  # a may depend on x
    ],
)
def test_only_what_no_reading_saves_is_refuted(scanned, formula, verdict):
    assert scanned(rf"\[ {formula} \]")[0].verdict == verdict


def test_a_suspect_carries_its_repair_its_grounds_and_its_line(scanned):
    text = "\\begin{equation} k = a - b \\label{k} \\end{equation} Thus\n\\[ k^2 + 2ab\n= a^2 - b^2 \\]"
    finding = scanned(text)[-1]
    assert (finding.label, finding.line, finding.using) == ("after k", 3, ("k",))
    assert finding.correction.replace(" ", "") == "k^2+2ab=a^2+b^2"
    assert finding.printed[slice(*finding.repair.printed_span)] == finding.repair.before


def test_a_definition_holds_until_it_is_made_again(scanned):
    findings = scanned(
        r"Let \[ u = a + b \] \[ 2u = 2a + 2b \] Let \[ u = a c \] \[ 2u = 2 a c \] \[ 3u = 3a + 3b \]"
    )
    assert [finding.verdict == "proved" for finding in findings] == [False, True, False, True, False]


def test_an_unstated_sign_is_named_and_a_stated_one_is_used(scanned):
    formula = r"\[ \sqrt{\sigma^2 t^2} = \sigma |t| \]"
    assert r'assume=[r"\sigma > 0"]' in scanned(formula)[0].reason
    (finding,) = scanned(r"Let $\sigma > 0$. " + formula)
    assert (finding.verdict, finding.assumptions) == ("proved", (r"\sigma > 0",))


def test_a_side_that_cannot_be_read_costs_only_its_own_links(scanned):
    findings = scanned(r"\[ \mystery{x} = (x+1)^2 = x^2 + 2x + 1 \]")
    assert [(finding.part, finding.verdict) for finding in findings] == [
        ("link 1", "unread"),
        ("link 2", "proved"),
    ]

"""What is taken for the model, and what must never be proved or accused."""

import pytest

MARKET = r"""
Wealth follows
$$dX_t = (r X_t + (\mu - r) \pi_t) dt + \sigma \pi_t dW_t \tag{1}$$
with $\sigma > 0$ and $k > 0$. The value function is
$$V(t, x) = \sup_\pi E[-e^{-k X_T} \mid X_t = x]. \tag{2}$$
"""
HJB = r"""It satisfies
$$V_t + \sup_\pi \{(r x + (\mu - r)\pi) V_x + \frac12 \sigma^2 \pi^2 V_{xx}\} = 0. \tag{3}$$
"""
POLICY = r"""Hence
$$\pi^* = \frac{\mu - r}{k \sigma^2} e^{-r(T - t)}. \tag{4}$$
"""


def verdicts(result):
    return {f.label: f.verdict for f in result.findings}


def test_the_model_and_each_role_are_reported(scanned):
    result = scanned(MARKET + HJB + POLICY)
    assert [(f.verdict, f.role) for f in result.findings] == [
        ("definition", "dynamics of X"),
        ("definition", "objective"),
        ("proved", "HJB equation of (2)"),
        ("proved", "policy for pi"),
    ]
    assert any("verification" in each for each in result.findings[-1].trusted)
    assert r"\sigma" in "".join(step.latex for step in result.derivations[0].steps)


def test_an_answer_with_no_working_is_derived(scanned):
    assert verdicts(scanned(MARKET + POLICY))["4"] == "proved"
    assert verdicts(scanned(MARKET + POLICY, "e^{-r(T - t)}", "e^{r(T - t)}"))["4"] != "proved"


@pytest.mark.parametrize(
    "change",
    [
        (r"V_t + \sup_\pi", r"V_t + \inf_\pi"),
        ("Wealth follows", "With $W$ a fractional Brownian motion, wealth follows"),
        (r"\sigma \pi_t dW_t", r"\sigma \pi_t dW_t - dN_t"),
        (r"E[-e^{-k X_T}", r"E[\int_t^T X_s ds - e^{-k X_T}"),
    ],
)
def test_the_equation_of_another_model_is_not_proved(scanned, change):
    assert verdicts(scanned(MARKET + HJB, *change))["3"] != "proved"


def test_a_second_value_function_is_of_another_problem(scanned):
    first = r"V(t, x) = -\exp(-k x e^{r(T-t)} - \frac{(\mu - r)^2}{2\sigma^2}(T - t))"
    second = r"V(t, x) = \ln x + (r + \frac{(\mu - r)^2}{2\sigma^2})(T - t)"
    text = rf"{MARKET}{HJB}{POLICY} So $${first} \tag{{5}}$$ The value function is $${second} \tag{{6}}$$"
    found = verdicts(scanned(text))
    assert (found["5"], found["6"]) == ("proved", "undecided")


def test_a_solution_is_not_held_to_a_payoff_where_the_end_is_a_constraint(scanned):
    found = verdicts(
        scanned(r"""
Let $$dS_t = \sigma S_t dW_t \tag{1}$$ and $$dq_t = -v_t dt. \tag{2}$$ All is sold, so that $q_T = 0$. The cost is
$$C(t, q, s) = \inf_v E[\int_t^T (v_u^2 + \lambda S_u q_u) du \mid S_t = s, q_t = q]. \tag{3}$$
With the ansatz $C(t, q, s) = a(t) s^2 + b(t) s q + c(t) q^2$ we have
$$\dot b + \lambda - b c = 0 \tag{4}$$ and $$\dot c - c^2 = 0. \tag{5}$$
Hence $$b(t) = \frac{\lambda}{2} (T - t). \tag{6}$$
""")
    )
    assert (found["4"], found["5"], found["6"]) == ("proved", "proved", "undecided")


def test_what_holds_for_scalars_is_not_proved_of_vectors(scanned):
    result = scanned(r"""
With the volatility matrix $\Sigma$,
$$dX_t = (r X_t + \pi_t^\top b) dt + \pi_t^\top \Sigma dW_t. \tag{1}$$
Let $$V(t, x) = \sup_\pi E[\ln X_T \mid X_t = x]. \tag{2}$$
Then $$\pi^* = -(\Sigma^\top \Sigma)^{-1} b \frac{V_x}{V_{xx}}. \tag{3}$$
""")
    assert result.findings[-1].verdict == "undecided"
    assert "1×1" in result.findings[-1].reason


def test_a_part_that_stands_alone_has_its_own_letters(scanned):
    first = (
        f"# One\n{MARKET}{HJB}{POLICY}" + r"So $$V(T, x) = -e^{-k x} \tag{5}$$ Let $$\lambda = k^2. \tag{6}$$"
    )
    second = (MARKET + HJB + POLICY).replace(r"\mu - r", r"\lambda").replace(r"\tag{", r"\tag{2.")
    result = scanned(f"{first}\n\n# Two\n{second}" + r"So $$V(T, x) = -e^{-k x}. \tag{2.5}$$")
    assert [verdicts(result)[label] for label in ("4", "2.3", "2.4")] == ["proved"] * 3
    assert len(result.derivations) == 2
    assert "k" not in result.derivations[1].steps[0].latex

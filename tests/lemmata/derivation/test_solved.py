"""Documents that state a problem and print little more than its answer."""

import pytest

import lemmata

FUND = r"Wealth follows $$dX_t = X_t (r + \pi_t (\mu - r)) dt + X_t \pi_t \sigma dW_t.$$ "
AMOUNT = r"Wealth follows $$dX_t = (r X_t + \pi_t (\mu - r)) dt + \pi_t \sigma dW_t.$$ "
POWER = r"We solve $$V(t,x) = \sup_\pi E[\frac{X_T^{1-\gamma}}{1-\gamma} \mid X_t = x].$$ "
MERTON = r"\frac{\mu - r}{\gamma \sigma^2}"
CALL = r"""Let $$dS_t = r S_t dt + \sigma S_t dW_t.$$ The call is $$C = E[e^{-r(T-t)} (S_T - K)^+].$$ With
$$d_1 = \frac{\ln(S/K) + (r + \sigma^2/2)(T-t)}{\sigma \sqrt{T-t}}, \quad d_2 = d_1 - \sigma \sqrt{T-t},$$ """
PUT = r"""Let $$dS = r S dt + \sigma S dW$$ and $$V(S) = \sup_\tau E[e^{-r\tau} (K - S_\tau)^+]$$
with $r > 0$, $\sigma > 0$ and $K > 0$. """

# The text before a result, the result, and one slip in it.
RESULTS = {
    "jumps": (
        r"""The surplus is $$dX_t = (c - (1+\eta)(1-q_t) \lambda m) dt - q_t \, d\sum_{i=1}^{N_t} Y_i,$$ where $N_t$ is
        a Poisson process with intensity $\lambda$ and the $Y_i$ are exponential with mean $m$. We solve
        $$\sup_q E[-e^{-k X_T}]$$ with $k > 0$, $\eta > 0$, $m > 0$. The optimal retention is""",
        r"q^* = \frac{1}{k m} (1 - \frac{1}{\sqrt{1 + \eta}})",
        ("1 - ", "1 + "),
    ),
    "time-consistent": (
        AMOUNT
        + r"We seek the time-consistent strategy for $$E_t[X_T] - \frac{\gamma}{2} \mathrm{Var}_t[X_T],$$"
        r" with $\gamma > 0$. The equilibrium control is",
        rf"\pi^* = {MERTON} e^{{-r (T - t)}}",
        ("-r (", "r ("),
    ),
    "bounds": (
        FUND
        + r"Here $$0 \le \pi \le 1.$$"
        + POWER
        + r"Let $\gamma > 0$ and $\sigma > 0$. The optimal policy is",
        rf"\pi^* = \min(1, \max(0, {MERTON}))",
        ("^2", "^3"),
    ),
    "steps": (
        r"""Wealth evolves as $$W_{t+1} = R (W_t - C_t)$$ with $R > 0$, $0 < \beta < 1$. The agent solves
        $$\max_{C_t} \sum_{t=0}^\infty \beta^t \ln C_t.$$ The optimal consumption is""",
        r"C_t = (1 - \beta) W_t",
        ("1 - ", "1 + "),
    ),
    "a threshold": (PUT + "It is optimal to stop at", r"S^* = \frac{2 r K}{2 r + \sigma^2}", (" + ", " - ")),
    "a price": (CALL, r"C = S N(d_1) - K e^{-r(T-t)} N(d_2)", ("- K", "+ K")),
    "matrices": (
        r"""Let $$\dot x = A x + B u$$ and $$\min_u \int_0^\infty (x^\top Q x + u^\top R u) dt.$$ Here $P$ solves
        $$A^\top P + P A - P B R^{-1} B^\top P + Q = 0.$$ The optimal control is""",
        r"u^* = -R^{-1} B^\top P x",
        ("-R", "R"),
    ),
}

# Each ends with a formula that is right, and is not the plain answer to the problem.
INNOCENT = {
    "a special case": FUND
    + POWER
    + r"For the logarithmic investor the optimal policy is $$\pi^* = \frac{\mu - r}{\sigma^2}.$$",
    "a set": FUND + r"With $K = [0, 1]$ we solve $$\sup_{\pi \in K} E[\frac{X_T^{1-\gamma}}{1-\gamma}].$$"
    rf"The optimal policy is $$\pi^* = \min(1, \max(0, {MERTON})).$$",
    "no commitment": AMOUNT
    + r"She maximises $$E[X_T] - \frac{\gamma}{2} \mathrm{Var}[X_T].$$ The optimal strategy is"
    rf"$$\pi^*(t, x) = {MERTON} e^{{-r(T-t)}}.$$",
    "the far side": PUT + r"After exercise the optimal value is $$V(S) = K - S.$$",
    "another price": CALL
    + r"the put is $$P = K e^{-r(T-t)} N(-d_2) - S N(-d_1)$$ with $$\Delta = N(d_1) - 1.$$",
    "time last": r"""Let $$\dot x = u$$ and $$V(x, t) = \min_u \int_t^T (x^2 + u^2) ds.$$ The optimal value is
    $$V(x, t) = x^2 \tanh(T - t).$$""",
}


def scanned(text, folder):
    (folder / "paper.md").write_text(text, "utf-8")
    return lemmata.scan(folder / "paper.md").findings


def flagged(findings):
    return [each.printed for each in findings if each.verdict in ("suspect", "refuted")]


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_is_proved_and_a_slip_in_it_is_flagged(kind, tmp_path):
    before, result, (old, new) = RESULTS[kind]
    findings = scanned(f"{before} $${result}$$", tmp_path)
    assert findings[-1].verdict == "proved" and not flagged(findings)
    slip = result.replace(old, new, 1)
    assert slip != result and flagged(scanned(f"{before} $${slip}$$", tmp_path)) == [slip]


@pytest.mark.parametrize("kind", INNOCENT)
def test_what_is_right_in_its_own_setting_is_not_accused(kind, tmp_path):
    assert flagged(scanned(INNOCENT[kind], tmp_path)) == []


def test_the_free_policy_is_not_proved_where_the_words_forbid_it(tmp_path):
    text = FUND + "The investor cannot borrow. " + POWER + rf"The optimal policy is $$\pi^* = {MERTON}.$$"
    assert scanned(text, tmp_path)[-1].verdict == "undecided"

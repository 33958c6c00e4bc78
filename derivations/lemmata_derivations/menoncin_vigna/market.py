"""Section 2: the rate, the bond, the stock and the wealth equation, (1)–(14)."""

from sympy import Expr, ImmutableMatrix

from lemmata import SDE
from lemmata_derivations.menoncin_vigna.model import (
    K,
    S,
    T,
    W_r,
    W_s,
    bond,
    duration,
    fund,
    log_price,
    paper,
    r,
    rate,
    rolling_return,
    stock,
    stock_return,
    t,
    x,
)
from lemmata_derivations.menoncin_vigna.notation import ON_PATHS, on_paths, with_vectors

F = r"f(t,T) = \left(\frac{1-e^{-a(T-t)}}{a} - (T-t)\right)\left(b - \frac{\sigma_r\xi_r}{a} - \frac{1}{2}\frac{\sigma_r^2}{a^2}\right) - \frac{\sigma_r^2}{4a^3}\left(1-e^{-a(T-t)}\right)^2"
G = r"g(t,T) = \frac{1-e^{-a(T-t)}}{a}"
returns = ImmutableMatrix([rolling_return, stock_return])


def holding(earned: list[Expr]) -> SDE:
    return SDE(
        drift={S: S * earned[0]}, diffusion={S: [S * each for each in earned[1:]]}, time=t, noise=[W_r, W_s]
    )


paper.state("1", r"dr(t) = a(b - r(t))dt + \sigma_r dW_r(t)")

paths = on_paths(paper)
paths.claim(
    "after 1",
    r"r(t) = b + (r_0-b)e^{-at} + \int_0^t e^{-a(t-s)}\sigma_r\,dW_r(s)",
    using=["1"],
    note=ON_PATHS,
)
paths.claim(
    "2",
    r"\int_0^T r(t)\,dt = \int_0^T \left(b+(r_0-b)e^{-at}\right)dt + \int_0^T\left(\int_0^t e^{-a(t-s)}\sigma_r\,dW_r(s)\right)dt"
    r" = \int_0^T \left(b+(r_0-b)e^{-at}\right)dt + \int_0^T\left(\int_s^T e^{-a(t-s)}\sigma_r\,dt\right)dW_r(s)"
    r" = bT + (r_0-b)\frac{1-e^{-aT}}{a} + \sigma_r\int_0^T \frac{1-e^{-a(T-s)}}{a}\,dW_r(s)",
    using=["after 1"],
    note=ON_PATHS,
)

paper.let("r(t)", r)
paper.state("3", r"dS_0(t) = r(t)S_0(t)dt")
paper.claim(
    "4",
    r"B(t,T) = e^{f(t,T) - g(t,T)r(t)}",
    where=[F, G],
    equals=bond.value,
    note="With f and g as (5) and (6) print them.",
)
paper.let("f(t,T)", log_price.subs(r, 0))
paper.let("g(t,T)", duration)
paper.claim("5", F)
paper.claim("6", G)

paper.functions(r"W_r^{\mathbb{Q}} W_s^{\mathbb{Q}}", of=t)
paper.state("7", r"dW_r^{\mathbb{Q}}(t) = \xi_r dt + dW_r(t)")
paper.let(r"dW_r^{\mathbb{Q}}(t)", r"\xi_r dt + dW_r(t)")

assets = paper.section()
assets.let("dr(t)", rate.ito(r).differential)
assets.claim(
    "Remark 1",
    r"dr(t) = a(b - r(t))dt + \sigma_r dW_r(t) = a\left(b - \frac{\sigma_r\xi_r}{a} - r(t)\right)dt + \sigma_r dW_r^{\mathbb{Q}}(t)",
    using=["1", "7"],
)
assets.let("B(t,T)", bond.value)
assets.let("dB(t,T)", lambda: rate.ito(bond.value).differential)
assets.claim(
    "after 7",
    r"\frac{dB(t,T)}{B(t,T)} = r(t)dt + \frac{1}{B(t,T)}\frac{\partial B(t,T)}{\partial r(t)}\sigma_r dW_r^{\mathbb{Q}}(t)"
    r" = r(t)dt - g(t,T)\sigma_r\left(\xi_r dt + dW_r(t)\right) = \left(r(t) - g(t,T)\sigma_r\xi_r\right)dt - g(t,T)\sigma_r dW_r(t)",
    via=r"\frac{dB(t,T)}{B(t,T)} = r(t)dt + \frac{1}{B(t,T)}\frac{\partial B(t,T)}{\partial r}\sigma_r dW_r^{\mathbb{Q}}(t)"
    r" = r(t)dt - g(t,T)\sigma_r\left(\xi_r dt + dW_r(t)\right) = \left(r(t) - g(t,T)\sigma_r\xi_r\right)dt - g(t,T)\sigma_r dW_r(t)",
    using=["4", "7"],
)
assets.claim(
    "after 7",
    r"B_K(t) = e^{f(0,K) - g(0,K)r(t)}",
    part="rolling bond",
    equals=bond.value.subs(T, t + K),
    using=["4"],
)
assets.let("B_K(t)", S)
assets.let("dB_K(t)", holding(rolling_return).ito(S).differential)
assets.claim(
    "8",
    r"\frac{dB_K(t)}{B_K(t)} = \left(r(t) - g(0,K)\sigma_r\xi_r\right)dt - g(0,K)\sigma_r dW_r(t)",
    using=["after 7"],
    note="Read as the return from always holding the bond that has K years to run, which is how the paper uses it. "
    "It is not Itô's lemma applied to the price printed before it: that price passes from one bond to the next, and has another drift.",
)

paper.state(
    "9", r"\frac{dS(t)}{S(t)} = r(t)dt + \sigma_{sr}dW_r^{\mathbb{Q}}(t) + \sigma_s dW_s^{\mathbb{Q}}(t)"
)
paper.state("10", r"dW_s^{\mathbb{Q}}(t) = \xi_s dt + dW_s(t)")
paper.let(r"dW_s^{\mathbb{Q}}(t)", r"\xi_s dt + dW_s(t)")
assets.let("S(t)", S)
assets.let("dS(t)", stock.ito(S).differential)
assets.claim(
    "11",
    r"\frac{dS(t)}{S(t)} = \left(r(t) + \xi_r\sigma_{sr} + \xi_s\sigma_s\right)dt + \sigma_{sr}dW_r(t) + \sigma_s dW_s(t)",
    using=["7", "9", "10"],
)
with_vectors(assets).claim(
    "12",
    r"dr(t) = a(b - r(t))dt + \begin{bmatrix} \sigma_r & 0 \end{bmatrix} dW(t)",
    using=["1"],
)

paper.define("12", r"\mu_r = a(b - r)", part="μ_r")
matrices = paper.section()
for name, columns in ((r"\mu", 1), (r"\xi", 1), (r"\omega", 1), (r"\Sigma", 2)):
    matrices.matrix(name, 2, columns)
matrices.matrix(r"\mathbf{1}", 2, 1, kind="ones")
matrices.claim(
    "after 11",
    r"\mu = \begin{bmatrix} r(t) - g(0,K)\sigma_r\xi_r \\ r(t) + \xi_r\sigma_{sr} + \xi_s\sigma_s \end{bmatrix}",
    part="μ",
    equals=returns[:, 0],
    using=["8", "11"],
)
matrices.claim(
    "after 11",
    r"\Sigma = \begin{bmatrix} -g(0,K)\sigma_r & 0 \\ \sigma_{sr} & \sigma_s \end{bmatrix}",
    part="Σ",
    equals=returns[:, 1:],
    using=["8", "11"],
)
matrices.let(
    r"\mu", r"\begin{bmatrix} r - g(0,K)\sigma_r\xi_r \\ r + \xi_r\sigma_{sr} + \xi_s\sigma_s \end{bmatrix}"
)
matrices.let(r"\Sigma", r"\begin{bmatrix} -g(0,K)\sigma_r & 0 \\ \sigma_{sr} & \sigma_s \end{bmatrix}")
matrices.define("12", r"\omega = \begin{bmatrix} \sigma_r \\ 0 \end{bmatrix}", part="ω")
matrices.define("Remark 2", r"\xi = \begin{bmatrix} \xi_r \\ \xi_s \end{bmatrix}")
matrices.claim("13", r"\Sigma\xi = \mu - r(t)\mathbf{1}", using=["after 11"])

wealth = with_vectors(matrices)
wealth.matrix("w", 2, 1)
wealth.let("w", r"\begin{bmatrix} w_r \\ w_s \end{bmatrix}")
wealth.let("X(t)", x)
wealth.claim(
    "14",
    r"dX(t) = \left(X(t)r(t) + c + w(t)^\top(\mu - r(t)\mathbf{1})\right)dt + w(t)^\top\Sigma\,dW(t)",
    same_as=fund.equation(x),
    using=["3", "8", "11"],
)

"""Section 3: the problem, its HJB equation and the optimal portfolio, (15)–(30)."""

from sympy import ImmutableMatrix

from lemmata import solve
from lemmata_derivations.menoncin_vigna.market import matrices
from lemmata_derivations.menoncin_vigna.model import (
    A,
    D,
    T,
    alpha,
    bond,
    gamma,
    hjb,
    mean,
    paper,
    r,
    rate,
    t,
    value,
    variance,
    w_r,
    w_s,
    x,
    xi_r,
    xi_s,
)
from lemmata_derivations.menoncin_vigna.notation import by_components, with_vectors

F2 = r"f_2(t,T) = 2\left(b - 2\frac{\sigma_r\xi_r}{a} - \frac{\sigma_r^2}{a^2}\right)\left(\frac{1-e^{-a(T-t)}}{a} - (T-t)\right) - \sigma_r^2\frac{\left(1-e^{-a(T-t)}\right)^2}{a^3}"

paper.state("15", r"(P_\alpha) \quad \min J(w(\cdot)) \equiv \alpha\mathbb{V}[X(T)] - \mathbb{E}[X(T)]")
paper.state(
    "16",
    r"\min J(w(\cdot)) \equiv \mathbb{E}\left[\alpha X(T)^2 - \beta X(t)\right]",
    note="The scan has X(t) in the last term, which may or may not be in print. What follows needs X(T).",
)

# The embedding is not assumed here: the target is the one at which α·Var − E is stationary.
best_target = solve((alpha * variance - mean).diff(gamma), gamma)
embedding = paper.section()
embedding.functions("X^*", of=t)
embedding.let(r"\mathbb{E}[X^*(T)]", mean.subs(gamma, best_target))
embedding.let(r"\beta", 2 * alpha * best_target)
embedding.claim(
    "17",
    r"\beta = 1 + 2\alpha\mathbb{E}[X^*(T)]",
    assume=[r"\alpha > 0", "P > 0"],
    note="Checked among the solutions of (16): this β is the one whose solution has the least value of (15).",
)
square = paper.section()
square.symbols(r"\beta")
square.define("18", r"\gamma = \frac{\beta}{2\alpha}")
square.state("19", r"\min J(w(\cdot)) \equiv \mathbb{E}\left[\frac{\alpha}{2}(X(T) - \gamma)^2\right]")
square.claim(
    "19",
    r"\frac{\partial}{\partial x}\left(\alpha x^2 - \beta x\right) = 2\frac{\partial}{\partial x}\left(\frac{\alpha}{2}(x - \gamma)^2\right)",
    part="equivalent to (16)",
    quoted=False,
    using=["18"],
    note="The two costs differ by a positive factor and a constant.",
)
paper.state(
    "20", r"(P_\gamma) \quad \min J(w(\cdot)) \equiv \mathbb{E}\left[\frac{1}{2}(X(T) - \gamma)^2\right]"
)

paper.claim("after 20", r"V(T,x,r) = \frac{1}{2}(x - \gamma)^2", same_as=hjb.terminal, using=["20"])
generator = paper.section()
generator.let("H", hjb.hamiltonian)
generator.claim(
    "21",
    r"\frac{\partial V(t,x,r)}{\partial t} + \inf_{w(t)}\mathcal{A}V(t,x,r) = 0",
    via=r"\frac{\partial V(t,x,r)}{\partial t} + \inf_{w_r, w_s} H = 0",
    same_as=hjb.equation,
    note="H stands for 𝒜V, the generator of (12) and (14) applied to V.",
)
controls = matrices.section()
controls.matrix("w", 2, 1)
controls.let("w", r"\begin{bmatrix} w_r \\ w_s \end{bmatrix}")
controls.claim(
    "after 21",
    r"\mathcal{A}V(t,x,r) = V_x\left(rx + c + w^\top(\mu - r\mathbf{1})\right) + V_r\mu_r + \frac{1}{2}V_{xx}w^\top\Sigma\Sigma^\top w"
    r" + \frac{1}{2}V_{rr}\omega^\top\omega + V_{xr}w^\top\Sigma\omega",
    equals=hjb.hamiltonian,
    using=["12", "14"],
)
controls.claim(
    "22",
    r"w^* = -\frac{V_x}{V_{xx}}\left(\Sigma\Sigma^\top\right)^{-1}(\mu - r\mathbf{1}) - \frac{V_{xr}}{V_{xx}}\left(\Sigma\Sigma^\top\right)^{-1}\Sigma\omega",
    equals=ImmutableMatrix([hjb.control[w_r], hjb.control[w_s]]),
    using=["after 21"],
)
paper.claim(
    "23",
    **by_components(
        r"0 = V_t + V_x(rx+c) - \frac{1}{2}\frac{V_x^2}{V_{xx}}\xi^\top\xi + V_r\mu_r - \frac{V_{xr}V_x}{V_{xx}}\omega^\top\xi"
        r" - \frac{1}{2}\frac{V_{xr}^2}{V_{xx}}\omega^\top\omega + \frac{1}{2}V_{rr}\omega^\top\omega"
    ),
    same_as=hjb.reduced,
    using=["13", "21", "22"],
)

paper.state("after 23", r"V(t,x,r) = \frac{(x - D(t,r))^2}{2A(t,r)}", part="V")
paper.claim("after 23", r"D(T,r) = \gamma", part="D", same_as=value.terminal[D])
paper.claim("after 23", r"A(T,r) = 1", part="A", same_as=value.terminal[A])
paper.claim(
    "24",
    **by_components(
        r"0 = A_t + A_r\left(\mu_r - 2\omega^\top\xi\right) + \frac{1}{2}A_{rr}\omega^\top\omega - A\left(2r - \xi^\top\xi\right)"
    ),
    same_as=value.odes[A],
    using=["23"],
)
paper.claim(
    "25",
    **by_components(
        r"0 = D_t + D_r\left(\mu_r - \omega^\top\xi\right) + \frac{1}{2}D_{rr}\omega^\top\omega - rD - c"
    ),
    same_as=value.odes[D],
    using=["23"],
)

moving = paper.section()
moving.let("dD", rate.ito(D).differential)
moving.claim(
    "Remark 5",
    **by_components(
        r"dD = \left(D_t + D_r\left(\mu_r - \omega^\top\xi\right) + \frac{1}{2}D_{rr}\omega^\top\omega\right)dt + D_r\omega^\top dW^{\mathbb{Q}}(t)"
    ),
    using=["7", "12"],
)
moving.let("dD", rate.ito(D).differential.subs(value.rates))
moving.claim(
    "26",
    **by_components(
        r"dD = (D\,r + c)\,dt + D_r\omega^\top dW^{\mathbb{Q}}(t) = \left(D\,r + c + D_r\omega^\top\xi\right)dt + D_r\omega^\top dW(t)"
    ),
    using=["Remark 5", "25"],
    note="The scan prints the product of D and r, and the derivative of D in r, alike. The two before + c are taken as products.",
)

solved = paper.section()
solved.functions(r"W_r^{\mathbb{Q}_2}", of=t)
solved.state(
    "after 26",
    r"dW_r^{\mathbb{Q}_2}(t) = 2\xi_r dt + dW_r(t)",
    part="definition",
    note="The first component of the printed vector equation.",
)
solved.let(r"dW_r^{\mathbb{Q}_2}(t)", r"2\xi_r dt + dW_r(t)")
solved.claim(
    "after 26",
    **by_components(
        r"\mu_r dt + \omega^\top dW(t) = \left(\mu_r - 2\omega^\top\xi\right)dt + \omega^\top dW^{\mathbb{Q}_2}(t)"
    ),
    part="drift",
)
solved.let("B(t,T)", bond.value)
solved.claim(
    "27",
    r"D(t,r) = -c\int_t^T B(t,s)\,ds + \gamma B(t,T)",
    equals=value[D],
    using=["25"],
    note="The lines before it state its Feynman–Kac form.",
)
solved.let("z(t)", 2 * r)
solved.let("dz(t)", rate.ito(2 * r).differential)
solved.claim(
    "after 27",
    r"dz(t) = 2a\left(b - \frac{1}{2}z(t)\right)dt + 2\sigma_r dW_r(t)"
    r" = 2a\left(b - \frac{1}{2}z(t)\right)dt + 2\sigma_r\left(dW_r^{\mathbb{Q}_2}(t) - 2\xi_r dt\right)"
    r" = a\left(2b - 4\frac{\sigma_r\xi_r}{a} - z(t)\right)dt + 2\sigma_r dW_r^{\mathbb{Q}_2}(t)",
    using=["1", "after 26"],
    note="The scan gives the Brownian motion of the new measure no subscript. It is taken to be that of the rate.",
)
solved.claim(
    "28",
    r"A(t,r) = e^{\xi^\top\xi(T-t)}\,\mathbb{E}_t^{\mathbb{Q}_2}\left[e^{-\int_t^T z(v)\,dv}\right]",
    via=r"A(t,r) = e^{(\xi_r^2 + \xi_s^2)(T-t)}",
    part="expectation",
    equals=lambda: (
        value[A] / rate.girsanov([2 * xi_r, 2 * xi_s]).expectation(1, horizon=T, discount=2 * r).value
    ),
    using=["24"],
    note="Both sides are divided by the expectation, which is derived from (1) under the new measure.",
)
with_vectors(solved).claim(
    "28",
    r"A(t,r) = e^{\xi^\top\xi(T-t)}e^{f_2(t,T)-2g(t,T)r(t)}",
    part="closed form",
    where=[F2],
    equals=value[A],
    using=["24"],
    note="With f_2 as it is printed below (28).",
)
solved.claim(
    "after 28", F2, equals=value[A].exp.subs(r, 0) - (xi_r**2 + xi_s**2) * (T - t), using=["5", "after 27"]
)

controls.claim(
    "29",
    r"w^* = (D-x)\left(\Sigma\Sigma^\top\right)^{-1}(\mu - r\mathbf{1}) + \left(D_r - (D-x)\frac{A_r}{A}\right)\left(\Sigma^\top\right)^{-1}\omega",
    equals=ImmutableMatrix([value.feedback[w_r], value.feedback[w_s]]),
    using=["22"],
)
solved.let("A(t,r)", value[A])
solved.claim("after 29", r"\frac{A_r}{A} = -2g(t,T)", using=["28"])
solved.let("x(t)", x)
solved.claim(
    "30",
    r"w_r^*(t) = \frac{D(t,r)-x(t)}{g(0,K)}\left(\frac{-\xi_r\sigma_s+\xi_s\sigma_{sr}}{\sigma_r\sigma_s} - 2g(t,T)\right) - \frac{D_r(t,r)}{g(0,K)}",
    part="bond",
    equals=value.feedback[w_r].subs(A, value[A]),
    using=["29", "after 29"],
    note="The scan has σ_S and σ_Sr for σ_s and σ_sr. Its minus before ξ_r could stand before the whole fraction; it is taken as part of the numerator.",
)
solved.claim(
    "30",
    r"w_s^*(t) = (D(t,r)-x(t))\frac{\xi_s}{\sigma_s}",
    part="stock",
    equals=value.feedback[w_s],
    using=["29"],
)

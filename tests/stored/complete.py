"""An audit file that uses each statement of the first release."""

import sympy

from lemmata import SDE, Audit, minimize, simulate

paper = Audit("complete", title="Growth", source="A note", assume=["r > 0", "t > 0"], notes=["A remark."])
t, x, u, r, x0, T = paper.symbols("t x u r x_0 T")
(V,) = paper.functions("V", of=(t, x))
paper.typical({r: "0.03"})

fund = SDE(drift={x: r * x}, diffusion={x: [x]}, time=t)
moments = fund.moments(x, start={x: x0})
hjb = minimize(x**2, SDE({x: u}, {x: [1]}, t), control=u, horizon=T, value=V, running=u**2)
paper.let("m", moments[x])

paper.state("1", r"dX = rX dt + X dW")
paper.define("2", r"g = e^{rt}")
paper.claim("3", r"m = x_0 e^{2rt}", using=["1"], note="A slip.", scan="It may be the scan's.")
paper.claim(
    "4", r"q = 2 x_0 e^{2rt}", equals=lambda: 2 * moments[x], using=["3"], step=lambda p: 2 * p["3"].rhs
)
paper.claim("5", r"V_x^2 - 4V_t = 2V_{xx}", same_as=hjb.reduced)
paper.claim("6", r"1/2r = \frac{r}{2}", reading=r"(1/2)r = \frac{r}{2}")
paper.claim("7", r"m \to \infty", reading=r"\frac{\partial m}{\partial t} > 0", added=["x_0 > 0"])
paper.claim("after 7", r"g > 1", quoted=False)
paper.define("8", r"h = x_0 + g", meant=r"h = x_0 g")
paper.claim("9", r"m = h")

part = paper.section(assume=["x_0 > 0"])
part.matrix("A", "n", "n")
part.claim("10", r"(A^T)^T = A")
part.claim("11", r"k > 0", where=[r"k = x_0 r"])

AT = {r: "0.03", x0: 1, t: 1}
paper.table("Table 1", "t | m\n1 | 1.03\n2 | 1.07", given=[t], columns=[moments[x]], at=AT)
paper.number(
    "Section 2",
    "1.03",
    lambda place: simulate(fund, start={x: 1}, horizon=1, at={r: place[r]}, paths=2000, steps=20).mean(x),
    at=AT,
    numerical=True,
)
paper.kernel("growth", sympy.exp(r * t), [r, t], label="2")
paper.figure("Growth", lambda axes, kernels: axes.plot([0, 1], kernels["growth"](0.03, [0, 1])))
paper.derivation("The mean", moments)
paper.unchecked("The rest.")

"""An audit file as a user stores it."""

from lemmata import SDE, Audit

paper = Audit("vasicek", title="Moments of the short rate", assume=["a > 0", r"\sigma > 0", "t > 0"])
t, x, W, a, b, sigma, r0 = paper.symbols(r"t x W a b \sigma r_0")

rate = SDE(drift={x: a * (b - x)}, diffusion={x: [sigma]}, time=t, noise=[W])
mean = rate.moment(x, start={x: r0})
variance = rate.variance(x, start={x: r0})

paper.let("r(t)", x)
paper.let("W(t)", W)
paper.let("Var(r(t))", variance)

paper.state("1", r"dr(t) = a(b - r(t)) dt + \sigma dW(t)")
paper.claim(
    "2", r"dr^2(t) = [2a r(t)(b - r(t)) + \sigma^2] dt + 2\sigma r(t) dW(t)", same_as=rate.equation(x**2)
)
paper.claim("3", r"E(r(t)) = b + (r_0 - b) e^{-at}", equals=mean, using=["1"])
paper.claim("4", r"Var(r(t)) = \frac{\sigma^2}{2a} (1 - e^{-at})", using=["2", "3"])
paper.claim("5", r"\frac{Var(r(t))}{\sigma^2} = \frac{1 - e^{-at}}{2a}", using=["4"])
paper.number("Section 2", "0.0426", mean, at={a: "0.2", b: "0.05", r0: "0.03", t: 5})
paper.kernel("variance", variance, [a, sigma, t], assume=["t > 0"], label="4")

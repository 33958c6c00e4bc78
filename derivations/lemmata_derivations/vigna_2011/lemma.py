"""Lemma 11 and its printed proof, (51) to (57), and Corollaries 12 and 13."""

from .model import paper
from .power_utility import VI
from .power_utility import part as in_the_model
from .utilities import INVESTED

# From here on a, b and the riskless fund are free, and VI(a, b) is the function that (50) defines.
plane = paper.section()
a, b, _ = plane.symbols(r"a b \bar{x}_0")
plane.functions("VI", of=(a, b))
plane.assume("b > 1", r"\bar{x}_0 > 0")
plane.define("50", VI, part="as a function of a and b")
plane.claim("51", r"\frac{\partial VI}{\partial b} > 0", assume=["a > 0"])

PROOF = "Proof of Lemma 11"
part = plane.section(assume=[r"a \geq 0"])
part.functions("w f_b g_b h k", of=a)
part.define("52", r"w(a) = b^{a^2+2a+1} - b^{a^2+2a} - b^{2a+1} + 2b^a - 1")
part.claim("53", r"\frac{dw}{da} > 0", using=["52"], note="The lemma gives w the domain [0, ∞).")
part.claim("Lemma 11", r"w(a) \geq 0", part="range", quoted=False)
part.claim(
    "Lemma 11",
    r"\frac{dw}{da} > 0",
    part="for a > 0",
    assume=["a > 0"],
    note="This is all that Corollary 12 uses.",
)

part.define("after 54", r"f_b(a) := b^{a^2+2a+1} + 2b^a", part="f")
part.define("after 54", r"g_b(a) := b^{a^2+2a} + b^{2a+1} + 1", part="g")
part.claim("54", r"f'_b(a) > g'_b(a) \quad \forall a \in [0, +\infty)", using=["53"])
part.claim(PROOF, r"w(a) = f_b(a) - g_b(a)", part="w = f - g", quoted=False)
part.claim(PROOF, r"f'_b(a) &= (2b^a + (2a + 2)b^{a^2+2a+1}) \log b", part="f'")
part.claim(
    PROOF, r"f''_b(a) &= (2b^a + (2a + 2)^2 b^{a^2+2a+1})(\log b)^2 + 2b^{a^2+2a+1} \log b", part="f''"
)
part.claim(PROOF, r"g'_b(a) &= (2b^{2a+1} + (2a + 2)b^{a^2+2a}) \log b", part="g'")
part.claim(
    PROOF, r"g''_b(a) &= (4b^{2a+1} + (2a + 2)^2 b^{a^2+2a})(\log b)^2 + 2b^{a^2+2a} \log b", part="g''"
)
part.claim(
    PROOF,
    r"\lim_{a \rightarrow 0^+} f'_b(a) = \lim_{a \rightarrow 0^+} g'_b(a) = (2 + 2b) \log b",
    part="f' and g' at 0",
)
part.claim(PROOF, r"\lim_{a \rightarrow 0^+} f''_b(a) &= (4b + 2)(\log b)^2 + 2b \log b", part="f'' at 0")
part.claim(PROOF, r"\lim_{a \rightarrow 0^+} g''_b(a) &= (4 + 4b)(\log b)^2 + 2 \log b", part="g'' at 0")
part.claim(
    PROOF,
    r"f''_b(0) - g''_b(0) = 2 \log b(b - 1 - \log b) > 0",
    reading=r"f''_b(0) - g''_b(0) = 2 (\log b)(b - 1 - \log b) > 0",
    part="f'' - g'' at 0",
)
part.claim(
    PROOF,
    r"f''_b(a) - g''_b(a) &= (\log b)^2(2b^a + (2a + 2)^2 b^{a^2+2a+1} - 4b^{2a+1} + (2a + 2)^2 b^{a^2+2a}) + 2 \log b(b^{a^2+2a+1} - b^{a^2+2a}) \\ &= 2 \log b[(2(a + 1)^2(b^{a^2+2a+1} - b^{a^2+2a}) + b^a - 2b^{2a+1}) \log b + (b^{a^2+2a+1} - b^{a^2+2a})]",
    reading=r"f''_b(a) - g''_b(a) &= (\log b)^2(2b^a + (2a + 2)^2 b^{a^2+2a+1} - 4b^{2a+1} + (2a + 2)^2 b^{a^2+2a}) + 2 (\log b)(b^{a^2+2a+1} - b^{a^2+2a}) \\ &= 2 (\log b)[(2(a + 1)^2(b^{a^2+2a+1} - b^{a^2+2a}) + b^a - 2b^{2a+1}) \log b + (b^{a^2+2a+1} - b^{a^2+2a})]",
    part="f'' - g''",
    using=[(PROOF, "f''"), (PROOF, "g''")],
)
part.claim("55", r"f''_b(a) > g''_b(a)")
part.claim(
    "after 55",
    r"(2(a + 1)^2(b^{a^2+2a+1} - b^{a^2+2a}) + b^a - 2b^{2a+1}) \log b + (b^{a^2+2a+1} - b^{a^2+2a}) > 0",
)
part.claim(
    "56",
    r"(b^{a^2+2a+1} - b^{a^2+2a})(1 + 2 \log b(a + 1)^2) > (2b^{2a+1} - b^a) \log b",
    reading=r"(b^{a^2+2a+1} - b^{a^2+2a})(1 + 2 (\log b)(a + 1)^2) > (2b^{2a+1} - b^a) \log b",
    using=["after 55"],
)

part.assume("a > 0")
part.define(
    "after 57",
    r"h(a) := (b^{a^2+2a+1} - b^{a^2+2a})(1 + 2 \log b(a + 1)^2)",
    reading=r"h(a) := (b^{a^2+2a+1} - b^{a^2+2a})(1 + 2 (\log b)(a + 1)^2)",
    part="h",
)
part.define("after 57", r"k(a) := (2b^{2a+1} - b^a) \log b", part="k")
part.claim("57", r"h(a) > k(a)", using=["56"])
part.claim(PROOF, r"f''_b(a) - g''_b(a) = 2 (\log b)(h(a) - k(a))", part="(55) and (57) agree", quoted=False)
part.claim(PROOF, r"h(0) - k(0) = b - 1 - \log b > 0", part="h - k at 0")
part.claim(PROOF, r"h'(a) > k'(a)", part="h' > k'")
part.claim(
    PROOF,
    r"h'(a) = (a + 1) \log b (b^{a^2+2a+1} - b^{a^2+2a}) (6 + 4 \log b (a + 1)^2)",
    reading=r"h'(a) = (a + 1) (\log b) (b^{a^2+2a+1} - b^{a^2+2a}) (6 + 4 (\log b) (a + 1)^2)",
    part="h'",
)
part.claim(PROOF, r"k'(a) = (\log b)^2 (4b^{2a+1} - b^a)", part="k'")
part.claim(PROOF, r"b - 1 > \log b", part="the logarithm's bound")
part.claim(
    PROOF,
    r"h'(a) - k'(a) &= (a + 1) \log b (b^{a^2+2a+1} - b^{a^2+2a}) (6 + 4 \log b (a + 1)^2) - (\log b)^2 (4b^{2a+1} - b^a) \\ &= 4(\log b)^2 (b^{a^2+2a+1} - b^{2a+1}) + a \log b (6 + 4 \log b (a + 1)^2) (b^{a^2+2a+1} - b^{a^2+2a}) + \\ &\quad + \log b (6 + 4 \log b (a^2 + 2a)) b^{a^2+2a} (b - 1) - 4(\log b)^2 b^{a^2+2a} + (\log b)^2 b^a \\ &> 4(\log b)^2 (b^{a^2+2a+1} - b^{2a+1}) + a \log b (6 + 4 \log b (a + 1)^2) (b^{a^2+2a+1} - b^{a^2+2a}) + \\ &\quad + 2(\log b)^2 b^{a^2+2a} + 4(\log b)^3 (a^2 + 2a) b^{a^2+2a} + (\log b)^2 b^a > 0",
    reading=r"h'(a) - k'(a) &= (a + 1) (\log b) (b^{a^2+2a+1} - b^{a^2+2a}) (6 + 4 (\log b) (a + 1)^2) - (\log b)^2 (4b^{2a+1} - b^a) \\ &= 4(\log b)^2 (b^{a^2+2a+1} - b^{2a+1}) + a (\log b) (6 + 4 (\log b) (a + 1)^2) (b^{a^2+2a+1} - b^{a^2+2a}) + \\ &\quad + (\log b) (6 + 4 (\log b) (a^2 + 2a)) b^{a^2+2a} (b - 1) - 4(\log b)^2 b^{a^2+2a} + (\log b)^2 b^a \\ &> 4(\log b)^2 (b^{a^2+2a+1} - b^{2a+1}) + a (\log b) (6 + 4 (\log b) (a + 1)^2) (b^{a^2+2a+1} - b^{a^2+2a}) + \\ &\quad + 2(\log b)^2 b^{a^2+2a} + 4(\log b)^3 (a^2 + 2a) b^{a^2+2a} + (\log b)^2 b^a > 0",
    part="h' - k'",
)

part.claim("Corollary 12", r"\frac{\partial VI}{\partial a} > 0")
part.claim("Proof of Corollary 12", r"VI(a, b) = \frac{\bar{x}_0^2}{b-1} w(a)", using=["50", "52"])
part.claim("Corollary 13", r"VI(a, b) > 0", part="in a and b")
in_the_model.claim("Corollary 13", r"VI(X^*(T)) > 0", part="in the model", assume=INVESTED)
part.claim("Proof of Corollary 13", r"VI(0, b) = 0")

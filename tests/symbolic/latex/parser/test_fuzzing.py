"""Any text gives a reading or a ParseError, and a reading accounts for all of the text."""

import random
import re

import pytest

from lemmata_symbolic.core.arrays import array
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import infer_scope, read, read_conditions, read_definition
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import function, symbol

t, x = symbol("t"), symbol("x")
SCOPES = [
    Scope(),
    Scope({"t": t, "x": x, "M": array("M", "n", "n")}, {"f": function("f")(t), "V": function("V")(t, x)}),
]
PIECES = r"""x x t y f V M e d E 0 1 2 12 0.5 + - - = < ^ ^ _ ' ! , . & \\ / | ( ) ( ) [ ] { } { } \{ \}
\left( \right) dx dt * % $ \ ² − π é
\left. \right| \frac \sqrt \int \sum \lim \to \infty \partial \ln \sin \exp \max \bar \dot \mathbf \cdot \, \quad \dots
\in \alpha \Phi \Gamma \binom \text{if} \begin{cases} \end{cases} \begin{pmatrix} \end{pmatrix}"""
SEEDS = r"""
\int_0^T e^{-r(T-s)} \frac{ds}{1+s^2} = \left. \frac{x^3}{3} \right|_{x=0}^{1} + [t^2]_0^1
\sum_{k=0}^{n} \binom{n}{k} x^k y_{k} \leq \prod_{i=1}^n (1 + i!) , \quad n \in \mathbb{N}
\lim_{x \to 0^+} \frac{\sin^2 x}{\sqrt[3]{|x|}} = \max(0, \log_2 t)
\begin{aligned} V_t + \frac{\partial^2 V}{\partial x^2}(t, 0) &= f'(t) - \\ &- \dot{f}^2(t) \end{aligned} \quad (3)
g(x) = \begin{cases} 1/x & \text{if } x > 0, \\ \Phi(x) & \text{otherwise} \end{cases}
df = E[f(t)]^2 dt + \mathrm{Tr}[(M M^T)^{-1}] dW_t + \begin{pmatrix} 1 & x \\ t & 2 \end{pmatrix} M'
0 < a, b \leq 1, \; i = 1, \dots, n, \; x \in (0, \infty]
""".strip().splitlines()


def texts(chance, count):
    for _ in range(count):
        yield chance.choice(["", " "]).join(chance.choices(PIECES.split(), k=chance.randint(1, 7)))
        parts = re.findall(r"\\[A-Za-z]+|\\.|.", chance.choice(SEEDS))
        for _ in range(chance.randint(1, 2)):
            place = chance.randrange(len(parts))
            parts[place : place + chance.randint(0, 3)] = chance.choices(
                PIECES.split(), k=chance.randint(0, 1)
            )
        yield "".join(part + " " * part[1:].isalpha() for part in parts)


def attempt(text, scope):
    for reader in (read, read_conditions, read_definition, lambda text, _: infer_scope("x", [text], [text])):
        try:
            found = reader(text, scope)
        except ParseError as error:
            assert 0 <= error.position <= len(text) and str(error)
        else:
            for side in (side for chain in getattr(found, "chains", ()) for side in chain.sides):
                assert write(side.expr)


@pytest.mark.parametrize("scope", SCOPES, ids=["inferred", "declared"])
def test_any_text_gives_a_reading_or_a_parse_error(scope):
    for text in texts(random.Random(len(scope.symbols)), 250):
        try:
            attempt(text, scope)
        except Exception as error:
            raise AssertionError(text) from error


def test_no_letter_or_digit_is_dropped():
    chance, readings = random.Random(5), 0
    pieces = r"a b c x \alpha \sigma 2 7 + - ^ _ ( ) { } / \frac \sqrt \sin \cdot \, | ! & \\ = , \quad"
    for _ in range(2500):
        text = " ".join(
            chance.choices(pieces.split(), [4] * 8 + [1] * (len(pieces.split()) - 8), k=chance.randint(2, 7))
        )
        try:
            chains = read(
                text, Scope({name: symbol(name) for name in ("a", "b", "c", "x", "alpha", "sigma")})
            ).chains
        except ParseError:
            continue
        if any(chain.when for chain in chains) or re.search(r"\( [27] \)", text):
            continue
        leaves = [n for chain in chains for side in chain.sides for n in side.tree.walk() if not n.children]
        held = " ".join(leaf.value for leaf in leaves)
        for name in ("alpha", "sigma", "b", "x", "2", "7"):
            assert held.count(name) >= text.count(name), text
        readings += 1
    assert readings > 200

"""The functions that a letter stands for, by custom or because the text names them."""

import re

import sympy
from sympy import Expr, Lambda

from lemmata_numeric.functions.special import hyp1f1, hyp2f1, lowerbeta
from lemmata_symbolic.latex.parser.scope import NORMAL_CDF, NORMAL_DENSITY
from lemmata_symbolic.notation import symbol

_x, _a, _b, _c, _n = map(symbol, ("x", "a", "b", "c", "nu"))
_k = sympy.Dummy("k", real=True, dummy_index=1)

GAMMA = Lambda(_x, sympy.gamma(_x))
BETA = Lambda((_a, _b), sympy.beta(_a, _b))
_LOWER_GAMMA = Lambda((_a, _x), sympy.lowergamma(_a, _x))
_DIGAMMA = Lambda(_x, sympy.polygamma(0, _x))
_ZETA = Lambda(_x, sympy.zeta(_x))
# The same letter with more arguments
OVERLOADS = {
    (GAMMA, 2): Lambda((_a, _x), sympy.uppergamma(_a, _x)),
    (BETA, 3): Lambda((_x, _a, _b), lowerbeta(_a, _b, _x)),
}
CUSTOMARY = {"Phi": NORMAL_CDF, "Gamma": GAMMA}
IN_A_CLAIM = {"gamma": _LOWER_GAMMA, "zeta": _ZETA}  # a document may well mean other functions by these
BESIDE_GAMMA = {"B": BETA, **IN_A_CLAIM}  # in a formula that applies Γ

# The first that fits a phrase wins. With an underscore, the first argument is printed as a subscript.
_NAMED: list[tuple[str, str, Expr]] = [
    (r"modified bessel .*(?:second|third) kind|macdonald", "_", Lambda((_n, _x), sympy.besselk(_n, _x))),
    (r"modified bessel .*first kind", "_", Lambda((_n, _x), sympy.besseli(_n, _x))),
    (r"(?<!spherical )(?<!modified )bessel .*second kind", "_", Lambda((_n, _x), sympy.bessely(_n, _x))),
    (r"(?<!spherical )(?<!modified )bessel .*first kind", "_", Lambda((_n, _x), sympy.besselj(_n, _x))),
    (r"regulari[sz]ed (?:incomplete )?beta function", "_", Lambda((_x, _a, _b), lowerbeta(_a, _b, _x) / BETA.expr)),
    (r"regulari[sz]ed lower (?:incomplete )?gamma", "", Lambda((_a, _x), _LOWER_GAMMA.expr / sympy.gamma(_a))),
    (r"regulari[sz]ed upper (?:incomplete )?gamma", "", Lambda((_a, _x), sympy.uppergamma(_a, _x) / sympy.gamma(_a))),
    (r"(?<!ed )lower incomplete gamma", "", _LOWER_GAMMA),
    (r"(?<!ed )upper incomplete gamma|the gamma function", "", GAMMA),
    (r"the (?:incomplete )?beta function|euler's beta", "", BETA),
    (r"digamma", "", _DIGAMMA),
    (r"trigamma", "", Lambda(_x, sympy.polygamma(1, _x))),
    (r"(?<!hurwitz )(?<!dedekind )zeta function", "", _ZETA),
    (r"exponential integral", "_", Lambda((_n, _x), sympy.expint(_n, _x))),
    (r"lambert", "", Lambda(_x, sympy.LambertW(_x))),
    (r"kummer|confluent hypergeometric function(?: of the first kind)?$", "", Lambda((_a, _b, _x), hyp1f1(_a, _b, _x))),
    (r"(?:gauss\S*|the) hypergeometric function", "", Lambda((_a, _b, _c, _x), hyp2f1(_a, _b, _c, _x))),
    (r"standard normal (?:density|pdf)|(?:density|pdf) of the standard normal", "", NORMAL_DENSITY),
    (r"standard normal (?:cumulative|distribution function|cdf)|(?:function|cdf) of the standard normal",
     "", NORMAL_CDF),
    (r"heaviside", "", Lambda(_x, sympy.Piecewise((1, _x > 0), (0, _x < 0), (sympy.S.Half, True)))),
    (r"(?<!ed )harmonic numbers?", "_", Lambda(_x, sympy.Sum(1 / _k, (_k, 1, _x)))),
]  # fmt: skip


def function_called(name: str, phrase: str) -> dict[str, Expr]:
    """Return the entries of a scope for a name that a phrase calls a function, as "the digamma function" does."""
    if re.search(r"\bnot\b|lower branch|inverse|derivative|logarithm of", phrase, re.I):
        return {}
    found = (each for each in _NAMED if re.search(each[0], phrase.strip(" ."), re.I))
    for _, mark, meaning in found:
        return {name.partition("_")[0] + mark if mark else name: meaning}
    return {}

"""What the customary functions of a random variable stand for: f_X, F_X, M_X, its entropy and its skewness."""

import re
from collections.abc import Collection
from dataclasses import replace

import sympy

from lemmata.paper.declarations import NAME, names_of
from lemmata.paper.paper import Paper
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.notation import Cumulative, Density, Expectation, Generating, Variance, function, symbol

_SUBSCRIPTED = {"f": Density, "p": Density, "F": Cumulative, "M": Generating}
_CALL = r"\s*(?:\\left)?\("
_OF_A_POINT = re.compile(rf"(?<![a-zA-Z\\])([fpFM])'*_(?:(?:\\mathrm)?\{{\s*({NAME})\s*\}}|([A-Z]))'*{_CALL}")
_OF_A_VARIABLE = re.compile(
    rf"(?<![a-zA-Z\\])(?:\\[a-z]+\s*\{{\s*)?([hH]|[Ss]kew)\}}?{_CALL}\s*([A-Z])\s*(?:\\right)?\)"
)


def with_functions_of_laws(
    paper: Paper, latex: str, lawful: Collection[str], taken: Collection[str]
) -> Paper:
    """Give a meaning to those that a text prints. h(X) or H(X) is the entropy only as a whole left side."""
    x = sympy.Dummy("x", real=True)
    meanings = []
    for letter, *subjects in _OF_A_POINT.findall(latex):
        for name in names_of("".join(subjects)):
            if paper.sorts.get(name) and paper.sorts[name].kind == "random variable":
                meanings.append(
                    Meaning(function(f"{letter}_{name}")(x), _SUBSCRIPTED[letter](symbol(name), x), (x,))
                )
    for word, name in _OF_A_VARIABLE.findall(latex):
        own = symbol(name)
        if word.lower() == "skew":
            body = Expectation((own - Expectation(own)) ** 3) / Variance(own) ** sympy.Rational(3, 2)
            meanings += [Meaning(function(word)(own), body)] * (name in paper.sorts)
        elif name in lawful and re.search(
            rf"(?:^|=)\s*(?:\\[a-z]+\s*\{{\s*)?{word}\}}?{_CALL}\s*{name}[^=]{{1,8}}=", latex
        ):
            meanings.append(Meaning(function(word)(own), -Expectation(sympy.log(Density(own, own)))))
    meanings = [
        each for each in meanings if each.head.name not in taken and each.head.name not in paper.scope
    ]
    functions = {each.head.name: each.head.func for each in meanings}
    scope = replace(paper.scope.also(functions=functions), defined=paper.scope.defined | functions.keys())
    return replace(paper, scope=scope).defining(*meanings)

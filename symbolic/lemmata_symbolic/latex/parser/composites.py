"""What the nodes of probability, linear algebra and complex numbers stand for, given their arguments."""

from collections.abc import Callable
from functools import partial, reduce

import sympy
from sympy import Expr, S

from lemmata_numeric.errors import InputError
from lemmata_symbolic import notation
from lemmata_symbolic.core.arrays import transpose
from lemmata_symbolic.core.laws import FAMILIES, law
from lemmata_symbolic.latex.parser.scope import is_scalar


def _correlation(x: Expr, y: Expr) -> Expr:
    return notation.Covariance(x, y) / (sympy.sqrt(notation.Variance(x)) * sympy.sqrt(notation.Variance(y)))


def _of_matrix(make: Callable[..., Expr], noun: str) -> Callable[..., Expr]:
    def checked(*arguments: Expr) -> Expr:
        if any(map(is_scalar, arguments)):
            raise InputError(rf"{noun} needs a declared vector or matrix, as in x \in \mathbb{{R}}^n")
        return make(*arguments)

    return checked


def _definite(left: Expr, right: Expr) -> Expr:
    return _of_matrix(notation.LeastEigenvalue, "this order")(left - right)


COMPOSITES: dict[str, Callable[..., Expr]] = {
    "quantile": lambda p: sympy.sqrt(2) * sympy.erfinv(2 * p - 1),
    "big order": notation.BigOrder,
    "small order": notation.SmallOrder,
    "probability": notation.Expectation,
    "correlation": _correlation,
    "conditional E": notation.ConditionalExpectation,
    "conditional Var": notation.ConditionalVariance,
    "conditional Cov": notation.ConditionalCovariance,
    "occurs": notation.Occurs,
    "on": notation.On,
    "past": notation.Past,
    "not": lambda a: 1 - a,
    "both": sympy.Mul,
    "either": lambda *events: 1 - sympy.Mul(*(1 - each for each in events)),
    "without": lambda *events: reduce(lambda a, b: a * (1 - b), events),
    **{f"law {name}": partial(law, name) for name in FAMILIES},
    "determinant": _of_matrix(notation.Determinant, "a determinant"),
    "norm": _of_matrix(notation.Norm, "a norm"),
    "Frobenius norm": _of_matrix(lambda a: notation.Norm(a, S.One), "a norm"),
    "inner product": _of_matrix(lambda x, y: notation.Trace(transpose(x) * y), "an inner product"),
    "Kronecker product": _of_matrix(notation.Kronecker, "a Kronecker product"),
    "definite": _definite,
    "real part": partial(sympy.re, evaluate=False),
    "imaginary part": partial(sympy.im, evaluate=False),
    "argument": partial(sympy.arg, evaluate=False),
    "conjugate": partial(sympy.conjugate, evaluate=False),
}

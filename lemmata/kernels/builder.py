"""Build a kernel: the symbolic engine's forms and limits, run by the numeric engine."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic, Contains, Derivative, Ge
from sympy.core.function import AppliedUndef

from lemmata.kernels.inputs import request
from lemmata.kernels.kernel import Kernel
from lemmata.kernels.plain import plain
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.formula import PROMISE
from lemmata_numeric.kernels.graphs.translation import BOUND
from lemmata_numeric.processor import gradual_underflow
from lemmata_symbolic.algebra.signs import sign


def kernel(
    expr: Any, args: Sequence[Any], assume: Sequence[Any] = (), *, where: Any = (), rtol: float = PROMISE
) -> Kernel:
    r"""Return an array function that is within a relative `rtol` of `expr` wherever `assume` holds.

    `expr`, the assumptions and the definitions in `where` are SymPy or LaTeX, and `args` are symbols or their
    names. A list, a dict or a matrix of formulas is computed in one loop. A removable singularity gives its
    limit, and an argument outside the assumptions raises a ValueError.

    >>> annuity = kernel(r"\frac{e^{rT} - 1}{r}", ["r", "T"], assume=[r"T \geq 0"])
    >>> annuity([0.0, 1e-12, 0.03], T=20).round(10).tolist()
    [20.0, 20.0000000002, 27.403960013]
    """
    with precision(), gradual_underflow():
        return Kernel(request(expr, args, assume, where, rtol))


def kernel_under(expr: Any, args: Sequence[Any], assume: Sequence[Any], inherited: Sequence[Basic]) -> Kernel:
    """Return a kernel that also keeps those of a paper's assumptions that are about its arguments alone.

    Their edges are let in, since the limit at r = 0 is wanted of a formula for r > 0.
    """
    with precision(), gradual_underflow():
        asked = request(expr, args, assume)
        own = [
            each
            for each in inherited
            if each.free_symbols <= set(asked.names) and not each.atoms(AppliedUndef)
        ]
        gaps = [each for each in own if hasattr(each, "gts") and not each.has(*BOUND, Derivative)]
        more = [
            Ge(each.gts, each.lts, evaluate=False)
            for each in gaps
            if sign(each.gts - each.lts, asked.domain) not in ("+", "0+")
        ]
        more += [each for each in own if isinstance(each, Contains) and each not in asked.domain.conditions]
        domain = asked.domain.also(*map(plain, more))
        return Kernel(
            replace(asked, domain=domain, stated=asked.domain) if more and not domain.is_empty else asked
        )

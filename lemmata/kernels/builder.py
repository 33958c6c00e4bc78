"""Build a kernel: the symbolic engine's forms and limits, run by the numeric engine."""

from collections.abc import Sequence
from typing import Any

from lemmata.kernels.inputs import request
from lemmata.kernels.kernel import Kernel
from lemmata_numeric.evaluation.precision import precision


def kernel(expr: Any, args: Sequence[Any], assume: Sequence[Any] = ()) -> Kernel:
    r"""Return an array function that is within a relative 1e-12 of `expr` wherever `assume` holds.

    `expr` and the assumptions are SymPy or LaTeX, and `args` are symbols or their names. A removable
    singularity gives its limit, and an argument outside the assumptions raises a ValueError.

    >>> annuity = kernel(r"\frac{e^{rT} - 1}{r}", ["r", "T"], assume=[r"T \geq 0"])
    >>> annuity([0.0, 1e-12, 0.03], T=20).round(10).tolist()
    [20.0, 20.0000000002, 27.403960013]
    """
    with precision():
        return Kernel(request(expr, args, assume))

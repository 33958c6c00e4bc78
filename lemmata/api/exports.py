"""Write kernels as source code."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from lemmata.kernels.builder import kernel
from lemmata.kernels.export import write_export
from lemmata.kernels.kernel import Kernel
from lemmata_numeric.errors import InputError


def export(
    formula: Any,
    path: str | os.PathLike[str],
    args: Sequence[Any] | None = None,
    assume: Sequence[Any] = (),
    *,
    where: Any = (),
    name: str = "kernel",
) -> None:
    """Write a NumPy module (.py) or C99 (.c) that needs nothing of Lemmata, and warn where it loses digits.

    `formula`, `args`, `assume` and `where` are as for `kernel`, and the function is called `name`. Or `formula`
    is a kernel, or a mapping of names to kernels, such as an audit's.
    """
    kernels = dict(formula) if isinstance(formula, Mapping) else {name: formula}
    if args is not None and not any(isinstance(each, Kernel) for each in kernels.values()):
        kernels = {name: kernel(formula, args, assume, where=where)}
    elif (
        args is not None
        or assume
        or where
        or not kernels
        or not all(isinstance(k, Kernel) for k in kernels.values())
    ):
        raise InputError("export takes a formula with its args, or kernels alone")
    write_export(path, {str(key): each for key, each in kernels.items()})

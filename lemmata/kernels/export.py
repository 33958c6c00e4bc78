"""Write kernels as one file of Python or C."""

import os
import warnings
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from lemmata.files import require_writable, write_whole
from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source import c99, python
from lemmata.kernels.source.accuracy import measured
from lemmata.kernels.source.names import identifiers
from lemmata.kernels.source.plan import Plan, plan_of
from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.processor import gradual_underflow

_METHOD = (
    "Each function works in long double, from forms that are proved equal to its formula, and gives the limit at "
    "the removable singularities that were found. There is no running error bound and no fallback to higher "
    "precision, so digits are lost where the formula itself is ill-conditioned, as beside one of its zeros. "
    "Where a function is said to hold, that loss is allowed for."
)
_MEASURED = (
    "The errors were measured {how}, with a long double of {bits} bits. Where it is no wider than a double, "
    "expect larger errors and earlier overflow."
)
_LANGUAGES = {
    ".py": (
        python,
        "on this code",
        "Arguments broadcast. One outside a function's domain raises ValueError.",
    ),
    ".c": (
        c99,
        "on the same operations in NumPy",
        "Outside its domain a function returns NAN. Do not use -ffast-math.",
    ),
}


class ExportWarning(RuntimeWarning):
    """Exported source parts from its formula somewhere."""


def export(kernels: Mapping[str, Kernel], paper: str, labels: Mapping[str, str], suffix: str) -> str:
    """Return the source of a NumPy module (".py") or of C99 (".c"). `labels` gives each kernel's equation."""
    if suffix not in _LANGUAGES:
        raise InputError(f"kernels are exported as .py or .c, not as {suffix or 'a file with no suffix'}")
    language, how, usage = _LANGUAGES[suffix]
    singles = [
        (f"{name} {title}".strip(), labels.get(name, ""), kernel._single(place))
        for name, kernel in kernels.items()
        for title, place in kernel._layout.titles()
    ]
    names = identifiers((title for title, *_ in singles), in_c_file_scope=suffix == ".c")
    functions, plans, failures = [], [], []
    for name, (title, label, kernel) in zip(names, singles, strict=True):
        plan, accuracy, failure = _checked(kernel)
        plans.append(plan)
        place = (
            "derived from its model" if not label else f"equation ({label})" if label[0].isdigit() else label
        )
        description = [f"{title}: {paper}, {place}." if paper else f"{title}.", "", f"Formula: {kernel.expr}"]
        args = identifiers(argument.name for argument in kernel.args)
        functions.append(
            language.function(name, args, plan, [*description, f"Domain: {kernel.domain}.", *accuracy])
        )
        failures += [(name, failure)] * bool(failure)
    for name, failure in failures:
        warnings.warn(f"the exported {name} {failure}", ExportWarning, stacklevel=4)
    header = [f"Kernels{f' of {paper},' * bool(paper)} exported by Lemmata.", "", _METHOD, ""]
    if failures:
        header += [
            f"WARNING: these fail somewhere, and each says where: {', '.join(n for n, _ in failures)}.",
            "",
        ]
    header += [_MEASURED.format(how=how, bits=np.finfo(np.longdouble).nmant + 1), "", usage]
    return language.module(header, functions, names, plans)


@lru_cache(maxsize=64)
def _checked(kernel: Kernel) -> tuple[Plan, list[str], str]:
    """Return the plan, which both languages share, what is said of its accuracy, and how it fails, if it does."""
    with precision(), gradual_underflow():
        return (plan := plan_of(kernel)), *measured(kernel, plan)


def write_export(
    path: str | os.PathLike[str],
    kernels: Mapping[str, Kernel],
    paper: str = "",
    labels: Mapping[str, str] | None = None,
) -> None:
    """Write the kernels in the language that the file's suffix names."""
    write_whole(path, export(kernels, paper, labels or {}, require_writable(path, tuple(_LANGUAGES))))

"""Write kernels as one file of Python or C."""

from collections.abc import Mapping

import numpy as np

from lemmata.kernels.kernel import Kernel
from lemmata.kernels.source import c99, python
from lemmata.kernels.source.accuracy import measured_error
from lemmata.kernels.source.names import identifiers
from lemmata.kernels.source.plan import plan_of
from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import precision

_METHOD = (
    "Each function works in long double, from forms that are proved equal to its formula, and gives the limit at "
    "the removable singularities that were found. There is no running error bound and no fallback to higher "
    "precision, so digits are lost where the formula itself is ill-conditioned, as beside one of its zeros."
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


def export(kernels: Mapping[str, Kernel], paper: str, labels: Mapping[str, str], suffix: str) -> str:
    """Return the source of a NumPy module (".py") or of C99 (".c"). `labels` gives each kernel's equation."""
    if suffix not in _LANGUAGES:
        raise InputError(f"kernels are exported as .py or .c, not as {suffix or 'a file with no suffix'}")
    language, how, usage = _LANGUAGES[suffix]
    names = identifiers(kernels, in_c_file_scope=suffix == ".c")
    functions, operations = [], set[str]()
    for name, (title, kernel) in zip(names, kernels.items(), strict=True):
        with precision():
            plan, label = plan_of(kernel), labels.get(title, "")
        place = (
            "derived from its model" if not label else f"equation ({label})" if label[0].isdigit() else label
        )
        description = [
            f"{title}: {paper}, {place}.",
            "",
            f"Formula: {kernel.expr}",
            f"Domain: {kernel.domain}.",
        ]
        args = identifiers(argument.name for argument in kernel.args)
        functions.append(language.function(name, args, plan, [*description, measured_error(kernel, plan)]))
        operations |= plan.operations
    measured = _MEASURED.format(how=how, bits=np.finfo(np.longdouble).nmant + 1)
    header = [f"Kernels of {paper}, exported by Lemmata.", "", _METHOD, "", measured, "", usage]
    return language.module(header, functions, names, operations)

"""A kernel's arguments as Python's parameters."""

import inspect
import keyword
from collections.abc import Sequence
from typing import Any

import numpy as np

from lemmata.kernels.source.names import identifiers


def signature_of(names: Sequence[str]) -> inspect.Signature:
    """A name that Python cannot spell is shown as exported code has it, and may be passed so."""
    is_spelled = all(name.isidentifier() and not keyword.iskeyword(name) for name in names)
    plain = names if is_spelled else identifiers(names)
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in plain]
    out = [inspect.Parameter("out", inspect.Parameter.KEYWORD_ONLY, default=None)] * ("out" not in plain)
    return inspect.Signature([*parameters, *out])


def in_order(
    names: Sequence[str], signature: inspect.Signature, values: tuple[Any, ...], keywords: dict[str, Any]
) -> tuple[Any, ...]:
    """Return a value for each name, or raise TypeError."""
    rest, takes = names[len(values) :], f"the kernel takes ({', '.join(names)})"
    if len(values) > len(names):
        raise TypeError(f"{takes}, and got {len(values)} arguments")
    spelled, named = dict(zip(signature.parameters, names, strict=False)), {}
    for word, value in keywords.items():
        name = word if word in names else spelled.get(word, word)
        if name not in rest or name in named:
            raise TypeError(
                f"{takes}, and got {'two values for' if name in names else 'an unknown argument'} {name}"
            )
        named[name] = value
    if missing := [name for name in rest if name not in named]:
        hint = "; `.packed` takes them as one vector" * (
            len(values) == 1 and isinstance(values[0], np.ndarray)
        )
        raise TypeError(f"{takes}, and got no value for {', '.join(missing)}{hint}")
    return (*values, *(named[name] for name in rest))

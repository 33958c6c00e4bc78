"""What the user declares of a whole document. It outranks whatever is inferred."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy
from sympy import Basic
from sympy.core.function import AppliedUndef

from lemmata.inference.cases import Fact
from lemmata.inference.declared import Declaration, declared_by
from lemmata.inference.sorts import IMAGINARY
from lemmata.paper.lone import paper_of
from lemmata_symbolic.core.sorts import Sort


@dataclass(frozen=True)
class Given:
    """`texts` are the assumptions and definitions as they were typed."""

    texts: tuple[str, ...] = ()
    conditions: tuple[Basic, ...] = ()
    definitions: tuple[Fact, ...] = ()
    sorts: Mapping[str, Sort] = field(default_factory=dict)
    functions: Mapping[str, Any] = field(default_factory=dict)
    declared: tuple[Declaration, ...] = ()

    @classmethod
    def of(cls, assume: Sequence[str] = (), where: Sequence[str] = ()) -> "Given":
        """Read what `check` takes under the same names, or raise `InputError`."""
        if not (assume or where):
            return cls()
        paper = paper_of("0", assume, where)
        units = {str(each.head): IMAGINARY for each in paper.definitions if each.body is sympy.I}
        defined = [each for each in paper.definitions if each.body is not sympy.I and each.label == "where"]
        return cls(
            (*assume, *where),
            paper.conditions,
            tuple(
                Fact(each.head, each.body, "--where", -1, each.guards, is_notation=True) for each in defined
            ),
            {**paper.sorts, **units},
            {each.head.name: each.head for each in defined if isinstance(each.head, AppliedUndef)},
            tuple(replace(each, source="--assume") for each in map(declared_by, assume) if each),
        )

"""Definitions by a general term, such as x_i = i^2, which also speak of x_2 and of x_{i+1}."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from lemmata_symbolic.core.binders import fresh
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.parser.usage import Uses
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.notation import function, symbol


class _Term(NamedTuple):
    """A subscripted name. `below` is None where an operator binds the subscript."""

    letter: str
    below: str | None
    above: str = ""

    @classmethod
    def of(cls, name: str) -> "_Term":
        base, _, above = name.partition("^")
        letter, _, below = base.partition("_")
        return cls(letter, below.strip("{}"), above)

    def is_beside(self, other: "_Term") -> bool:
        return (self.letter, self.above) == (other.letter, other.above) and self.below not in (
            "",
            other.below,
        )

    def indices(self, names: Collection[str]) -> list[str]:
        """Return the words of the subscript, with ij as i and j if both are among `names`."""
        words = re.findall(r"[^\W\d_]+", self.below or "")
        return [part for word in words for part in (word if set(word) <= set(names) else [word])]


def with_sequences(scope: Scope, definitions: Mapping[str, Node], uses: Uses) -> Scope:
    """Declare a letter as a sequence where one term of it is defined, and another is used.

    A definition holds at every index if its body shows its one or two plain indices. Any other, such as a
    recurrence, defines one term, and leaves the rest unknown.
    """
    defined = [_Term.of(name) for name in definitions]
    for name, body in [*definitions.items()] * 2:  # one definition may make a sequence of an earlier one
        head = _Term.of(name)
        inside = Uses([body])
        indices = head.indices(inside.alone)
        varying = {t for t in _terms(inside) if t.below is None or set(t.indices(())) & set(indices)}
        is_shown = bool(varying or inside.alone.keys() & indices)
        fixed = {n for n in inside.alone if (t := _Term.of(n)).is_beside(head) and t not in varying}
        others = {t for t in _terms(uses) if t.is_beside(head)} - {*defined, *map(_Term.of, fixed)}
        is_wanted = others or (head.below and f"{head.letter}_" in scope.functions)
        if not (is_wanted and (is_shown or any(map(is_counter, indices)))) or scope.is_array(name):
            continue
        if head.above:
            raise ParseError(
                f"{name_latex(name)} is defined, and used at another index: drop its superscript"
            )
        is_general = (
            is_shown
            and len(set(indices)) == len(indices) <= 2
            and head.below in ("".join(indices), ",".join(indices))
            and not any(t.is_beside(head) and t.indices(()) for t in (*varying, *defined))
        )
        variables = [scope.symbols.get(index, symbol(index)) for index in indices]
        letters = {t.letter for t in (head, *varying)}
        families = {
            f"{letter}_": function(f"{letter}_") for letter in letters if f"{letter}_" not in scope.defined
        }
        key = head.letter + "_" * (len(indices) if is_general else 1)
        families[key] = function(key)(
            *(variables if is_general else [fresh(symbol(next(iter(indices), "k")))])
        )
        kept = {k: v for k, v in scope.symbols.items() if not k.startswith(tuple(families))}
        scope = replace(scope, symbols=kept, defined=scope.defined | {f"{head.letter}_"})
        scope = scope.also(
            {**dict(zip(indices, variables, strict=True)), **{k: symbol(k) for k in fixed}}, families
        )
    return scope


def with_entries(scope: Scope, assumed: Uses, claimed: Uses) -> Scope:
    """Let an assumption on x_i cover x_2, if the claim has no x_i for it to be about."""
    terms = _terms(claimed)
    for general in _terms(assumed) - terms:
        key = f"{general.letter}_"
        if general.below in ("i", "j", "k") and key not in scope and any(t.is_beside(general) for t in terms):
            kept = {name: value for name, value in scope.symbols.items() if not name.startswith(key)}
            scope = replace(scope, symbols={**kept, key: symbol(general.letter)})
    return scope


def _terms(uses: Uses) -> set[_Term]:
    named = {_Term.of(name) for name in (*uses.alone, *uses.applied) if "_" in name}
    return named | {_Term(node.value[0], None) for node in uses.nodes if node.kind == "indexed"}

"""Definitions by a general term, such as x_i = i^2, which also speak of x_2 and of x_{i+1}."""

import re
from collections.abc import Mapping
from dataclasses import replace

from lemmata_symbolic.core.binders import fresh
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.latex.parser.usage import Uses
from lemmata_symbolic.notation import function, symbol


def with_sequences(scope: Scope, definitions: Mapping[str, Node], uses: Uses) -> Scope:
    """Declare a letter as a sequence where one term of it is defined, and another is used.

    A definition holds at every index if its body shows the index. A recurrence, or a body without the
    index, defines one term, and leaves the others unknown.
    """
    for name, body in definitions.items():
        letter, _, subscript = name.partition("_")
        inside, alone = _terms(Uses([body])), Uses([body]).alone
        pair = subscript.split(",") if "," in subscript else list(subscript)
        indices = pair if len(set(pair)) == 2 == len(pair) and alone.keys() >= set(pair) else [subscript]
        related = {other for other, below in inside if below is None or _has(below, indices[0])}
        shown = indices[0] in alone or bool(related)
        own = {f"{letter}_{below}" for other, below in inside if other == letter and other not in related}
        others = (
            {f"{other}_{below}" for other, below in _terms(uses) if other == letter}
            - own
            - definitions.keys()
        )
        if not (
            others and all(map(str.isalpha, indices)) and (shown or is_counter(subscript))
        ) or scope.is_array(name):
            continue
        rivals = [other for other in definitions if other != name and re.fullmatch(rf"{letter}_\D.*", other)]
        variables = [scope.symbols.get(index, symbol(index)) for index in indices]
        is_general = shown and letter not in related and not rivals
        head = letter + "_" * len(indices)
        families = {
            f"{other}_": function(f"{other}_")
            for other in {letter, *related}
            if f"{other}_" not in scope.defined
        }
        families[head] = function(head)(*(variables if is_general else map(fresh, variables)))
        kept = {k: v for k, v in scope.symbols.items() if k in own or not k.startswith(tuple(families))}
        scope = replace(scope, symbols=kept, defined=scope.defined | {f"{letter}_"})
        scope = scope.also(
            {**dict(zip(indices, variables, strict=True)), **{k: symbol(k) for k in own}}, families
        )
    return scope


def _terms(uses: Uses) -> set[tuple[str, str | None]]:
    """Return each subscripted letter with its subscript, which is None where an operator binds it."""
    named = {
        (name.partition("_")[0], name.partition("_")[2])
        for name in (*uses.alone, *uses.applied)
        if "_" in name
    }
    return {*named, *((node.value[0], None) for node in uses.nodes if node.kind == "indexed")}


def _has(subscript: str, index: str) -> bool:
    return index in re.findall(r"[^\W\d_]+", subscript)

"""What is in force at a point of a document: definitions, recent equations, problems and assumptions."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace

from sympy import Basic, Derivative, Subs, Symbol
from sympy.core.function import AppliedUndef

from lemmata.inference.cases import Fact, functions_of, is_variable
from lemmata.inference.screen.floats import agreement
from lemmata.inference.screen.substitution import Substitution
from lemmata_symbolic.algebra.substitution import Resolver
from lemmata_symbolic.search.instances import OPERATORS

RECENT_DISPLAYS = 4
MOST_PREMISES = 10
MOST_DEFINITIONS = 40
VALUES_LAST = 6  # displays for which a numerical value is remembered


class Memory:
    """A definition holds until its name is defined again, or is the unknown of a new differential equation."""

    def __init__(self) -> None:
        self._definitions: dict[str, Fact] = {}
        self._passing: dict[str, Fact] = {}
        self._values: dict[str, Fact] = {}
        self._seen: set[str] = set()
        self._worked_out: Basic | None = None
        self._recent: list[Fact] = []
        self._labelled: dict[str, list[Fact]] = defaultdict(list)
        self._problems: dict[str, list[tuple[Fact, ...]]] = {}
        self._assumptions: dict[frozenset[Basic], tuple[Basic, ...]] = {}

    def ahead(self, facts: Iterable[Fact], conditions: Sequence[Basic]) -> "Memory":
        """Return a copy that also knows what a `where` is about to say."""
        other = copy(self)
        other._definitions, other._values = dict(self._definitions), dict(self._values)
        other._passing, other._assumptions = dict(self._passing), dict(self._assumptions)
        for fact in facts:
            other._define(fact)
        other.assume(conditions)
        return other

    def advance(self, display: int) -> None:
        """Forget what held only for earlier displays."""
        self._recent = [fact for fact in self._recent if fact.until >= display]
        self._passing = {name: fact for name, fact in self._passing.items() if fact.until >= display}
        self._values = {name: fact for name, fact in self._values.items() if fact.until >= display}

    def start_section(self) -> None:
        """Definitions outlast a section, but the numbers of its examples do not."""
        self._recent = [fact for fact in self._recent if len(fact.names) > 1]
        self._passing, self._values = {}, {}

    def is_new(self, name: str | None) -> bool:
        """Whether no equation so far has this name in it."""
        return name is not None and name not in self._seen

    def defines(self, name: str | None) -> bool:
        return name in self._definitions

    def forget(self, name: str | None) -> None:
        """Drop the recent equations about a name that is being given a new meaning."""
        if name in self._definitions or name in self._passing or name in self._values:
            self._recent = [fact for fact in self._recent if name not in fact.names]

    def learn(self, fact: Fact, labels: Iterable[str] = (), defines: bool = True) -> None:
        """Take in an equation. Of a chain's several facts, only one `defines` its head."""
        self._recent = [*(each for each in self._recent[-2 * MOST_PREMISES :] if each.gap != fact.gap), fact]
        for label in labels:
            self._labelled[label].append(fact)
        if defines:
            turned = replace(fact, left=fact.right, right=fact.left)
            is_input = fact.rates and not isinstance(fact.left, Derivative)  # the f of x' + x = f(t)
            names_right = not fact.key and self.is_new(turned.key) and fact.left.free_symbols and not is_input
            self._define(turned if names_right else fact)
            if fact.left != self._worked_out:
                self._pose(fact)
        # In f'(x) = 2x = 0 the derivative is worked out, and then a condition is put on x.
        self._worked_out = fact.left if not defines and fact.rates and self._is_property(fact) else None
        self._seen |= fact.names

    def assume(self, conditions: Sequence[Basic]) -> None:
        """What was last said of a symbol's range replaces what was said before."""
        for symbols in {frozenset(condition.free_symbols) for condition in conditions}:
            self._assumptions[symbols] = tuple(each for each in conditions if each.free_symbols == symbols)

    def assumptions(self, names: frozenset[str]) -> tuple[Basic, ...]:
        about = (found for symbols, found in self._assumptions.items() if set(map(str, symbols)) <= names)
        return tuple(condition for found in about for condition in found)

    def definitions(self, names: Iterable[str]) -> tuple[Fact, ...]:
        """Return the definitions that these names lead to."""
        found: dict[str, Fact] = {}
        waiting = sorted(names)
        while waiting and len(found) < MOST_DEFINITIONS:
            name = waiting.pop(0)
            if name not in found and (fact := self._passing.get(name) or self._definitions.get(name)):
                found[name] = fact
                waiting += sorted(fact.names)
        return tuple(sorted(found.values(), key=lambda fact: -fact.display))

    def values(self, names: Iterable[str]) -> tuple[Fact, ...]:
        return tuple(self._values[name] for name in sorted(names) if name in self._values)

    def premises(self, cited: Iterable[str], display: int) -> tuple[Fact, ...]:
        """Return the equations that are cited, then the latest."""
        named = [fact for label in cited for fact in self._labelled.get(label, [])[-3:]]
        recent = [fact for fact in reversed(self._recent) if display - fact.display <= RECENT_DISPLAYS]
        return tuple(dict.fromkeys([*named, *recent]))[:MOST_PREMISES]

    def problems(self, name: str | None) -> tuple[tuple[Fact, ...], ...]:
        return tuple(self._problems.get(name or "", ()))

    def _define(self, fact: Fact) -> None:
        if fact.key is None:
            return
        if fact.right.is_number and isinstance(fact.left, Symbol | AppliedUndef):
            self._values[fact.key] = replace(fact, until=min(fact.until, fact.display + VALUES_LAST))
            return
        # Solving a definition for one of its own inputs defines nothing new.
        if all(fact.key not in each.names for each in self.definitions(fact.names - {fact.key})):
            self._passing.pop(fact.key, None)
            if isinstance(fact.left, OPERATORS) and fact.meaning.variables:  # E(X(t)) also replaces E(X(T))
                covers = Resolver([fact.meaning])
                self._definitions = {
                    key: old
                    for key, old in self._definitions.items()
                    if old.left.func != fact.left.func or covers(old.left) == old.left
                }
            (self._definitions if fact.until == math.inf else self._passing)[fact.key] = fact
            self._values.pop(fact.key, None)

    def _pose(self, fact: Fact) -> None:
        """Keep a differential equation with the conditions that follow it."""
        if name := _conditioned(fact):
            self._problems[name] = [
                (equation, *(each for each in conditions if each.left != fact.left), fact)
                for equation, *conditions in self._problems.get(name, [])
            ]
        elif fact.rates and not self._is_property(fact):
            for name in fact.rates:
                self._definitions.pop(name, None)
                self._passing.pop(name, None)
                self._problems[name] = [(fact,), *self._problems.get(name, [])[:3]]

    def _is_property(self, fact: Fact) -> bool:
        """Whether the definitions in force satisfy an equation, which then poses no new problem."""
        definitions = self.definitions(fact.names)
        functions = functions_of([fact.left, fact.right, *(each.left for each in definitions)])
        put = Substitution([each.lifted(functions) for each in definitions])
        fact = fact.lifted(functions)
        return agreement(put(fact.left), put(fact.right)) == "always"


def _conditioned(fact: Fact) -> str | None:
    """Return the function that an equation gives a value at a point, as x(0), x'(t_0) and V(T, z) do."""
    call = fact.left.expr if isinstance(fact.left, Subs) else fact.left
    call = call.expr if isinstance(call, Derivative) else call
    if not isinstance(call, AppliedUndef) or fact.right.has(call.func):
        return None
    return str(call.name) if isinstance(fact.left, Subs) or not all(map(is_variable, call.args)) else None

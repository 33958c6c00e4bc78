"""Draw new rules from those of a normal form, where two of them overlap in one word (Bergman, 1978).

Each is a consequence of the old ones, so the search may stop at any time.
"""

from collections.abc import Iterator

import sympy
from sympy import S

from lemmata_symbolic.theories.matrices.normal_form import Combination, NormalForm
from lemmata_symbolic.theories.matrices.words import Word

MOST_RULES = 40
LONGEST = 7


def complete(form: NormalForm) -> Iterator[None]:
    """Add rules, shortest overlap first, and yield after each round that found one."""
    seen: set[tuple[Word, Word, int]] = set()
    while len(form.rules) < MOST_RULES:
        before = len(form.rules)
        for key, first, second in sorted(_overlaps(form), key=lambda each: len(each[0][0]) + len(each[0][1])):
            if key not in seen and len(form.rules) < MOST_RULES:
                seen.add(key)
                gap = form.collect([*first.items(), *((word, -c) for word, c in second.items())])
                gap = {word: c for word, each in gap.items() if (c := sympy.cancel(each)) != 0}
                if gap and max(map(len, gap)) <= LONGEST:
                    form.assume(gap)
        if len(form.rules) == before:
            return
        yield None


def _overlaps(form: NormalForm) -> Iterator[tuple[tuple[Word, Word, int], Combination, Combination]]:
    """Yield the two ways to rewrite each word in which two patterns meet. A letter beside its inverse is one too."""
    rules = {pattern: value for pattern, value in form.rules.items() if not form.is_expansion(pattern)}
    cancelling = {(each, each.invert()): {(): S.One} for each in form.invertible if each.atom.is_Symbol}
    for first, left in (rules | cancelling).items():
        for second, right in (rules | cancelling).items():
            for shared in (
                range(1, min(len(first), len(second)) + 1) if first in rules or second in rules else ()
            ):
                if first[-shared:] == second[:shared] and (first != second or shared < len(first)):
                    yield (
                        (first, second, shared),
                        {word + second[shared:]: c for word, c in left.items()},
                        {first[:-shared] + word: c for word, c in right.items()},
                    )

"""What an edit may put into a formula, looked up by its values."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import NamedTuple

from flint import arb

from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.repair.valuation import Site, Valuation, Values

_TOLERANCE = 1e-8
_LONGEST_PIECE = 40
_MOST_NAMES = 40
_LARGEST_DENOMINATOR = 1000
_LARGEST_NUMERATOR = 100_000


class Word(NamedTuple):
    """LaTeX that can stand as a factor. `size` ranks it: a name is 1, and a product of two is 2."""

    text: str
    values: Values
    size: float


class Lexicon:
    """The symbols in scope, the pieces that the side prints, and the products of two symbols.

    Words are sorted by the ratio of their values at two points, which a constant factor does not change.
    """

    def __init__(self, valuation: Valuation, sites: Sequence[Site]) -> None:
        scope = valuation.scope
        printed = {
            valuation.text(site.node).strip(): site
            for site in sites
            if site.node.kind not in ("sum", "term", "product", "number", "extreme")
        }
        atoms = [text for text, site in printed.items() if site.is_atom and len(text) <= _LONGEST_PIECE]
        spelled = {site.node.value for site in sites if site.node.kind == "name"}
        declared = [name_latex(name) for name in scope.symbols if name not in spelled and name[-1] != "_"]
        if scope.model:  # its functions can stand with no arguments
            declared = [*map(name_latex, scope.functions), *declared]
        self.names = [Word(text, valuation.of_text(text), 1) for text in [*atoms, *declared[:_MOST_NAMES]]]
        words = [Word("", (arb(1),) * valuation.count, 0), *self.names]
        words += [
            Word(text, site.values, 1 + len(text) / 10)
            for text, site in printed.items()
            if not site.is_atom and len(text) <= _LONGEST_PIECE and "\\\\" not in text
        ]
        for a, b in combinations_with_replacement(self.names[: _MOST_NAMES // 2], 2):
            text = f"{a.text}^2" if a is b and not set("^(") & set(a.text) else f"{a.text} {b.text}"
            words.append(Word(text, tuple(x * y for x, y in zip(a.values, b.values, strict=True)), 2))
        keyed = ((_ratio(word.values), index) for index, word in enumerate(words))
        self._keys = sorted((key, index) for key, index in keyed if key is not None)
        self._words = words

    def multiples(self, values: Values) -> Iterator[tuple[Fraction, Word]]:
        """Yield each word of which these values are a simple rational multiple."""
        key = _ratio(values)
        if key is None:
            return
        slack = abs(key) * _TOLERANCE
        for place in range(bisect_left(self._keys, (key - slack, 0)), len(self._keys)):
            if self._keys[place][0] > key + slack:
                break
            word = self._words[self._keys[place][1]]
            if (multiple := rational(float(values[0] / word.values[0]))) is not None:
                yield multiple, word


def rational(value: float) -> Fraction | None:
    """Return the simple fraction that a value is, if it is one."""
    if not 1e-6 < abs(value) < _LARGEST_NUMERATOR:
        return None
    near = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return near if abs(near - value) <= abs(value) * _TOLERANCE else None


def _ratio(values: Values) -> float | None:
    ratio = values[1] / values[0]
    return float(ratio) if ratio.is_finite() and ratio.rel_accuracy_bits() > 24 else None

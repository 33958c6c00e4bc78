"""Products of matrices as words, reduced by rules that hold at every size."""

from dataclasses import dataclass, replace

from sympy import Expr, Mul, S

from lemmata_symbolic.core.arrays import Inverse, Shape
from lemmata_symbolic.notation import Transposed


@dataclass(frozen=True)
class Letter:
    """One factor of a word. `shape` is that of the factor as it stands, after any transposition."""

    atom: Expr
    shape: Shape
    symmetric: bool = False
    transposed: bool = False
    inverted: bool = False

    def transpose(self) -> "Letter":
        if self.symmetric:
            return self
        return replace(self, shape=(self.shape[1], self.shape[0]), transposed=not self.transposed)

    def invert(self) -> "Letter":
        return replace(self, inverted=not self.inverted)

    @property
    def expr(self) -> Expr:
        plain = Transposed(self.atom) if self.transposed else self.atom
        return Inverse(plain) if self.inverted else plain


Word = tuple[Letter, ...]


def transpose(word: Word) -> Word:
    """(AB)' = B'A'."""
    return tuple(letter.transpose() for letter in reversed(word))


def cancel(word: Word) -> Word:
    """Remove each letter that stands beside its own inverse."""
    kept: list[Letter] = []
    for letter in word:
        if kept and kept[-1] == letter.invert():
            kept.pop()
        else:
            kept.append(letter)
    return tuple(kept)


def split(word: Word) -> tuple[Word, list[Word]]:
    """Take the 1×1 runs out of a word: u v' w z' is u z' times the scalar v' w."""
    kept: list[Letter] = []
    scalars = []
    for letter in word:
        kept.append(letter)
        rows = [place for place, each in enumerate(kept) if each.shape[0] == 1]
        if letter.shape[1] == 1 and rows:
            scalars.append(tuple(kept[rows[-1] :]))
            del kept[rows[-1] :]
    return tuple(kept), scalars


def rotations(word: Word) -> list[Word]:
    """Return the words that have the same trace because tr(AB) = tr(BA)."""
    return [word[place:] + word[:place] for place in range(len(word))]


def order(word: Word) -> tuple[int, list[tuple[str, bool, bool]]]:
    """Order words by length and then by spelling, which multiplication preserves."""
    return len(word), [(str(letter.atom), letter.transposed, letter.inverted) for letter in word]


def half_of(word: Word) -> Word | None:
    """Return W if the trace is that of W'W, and so a sum of squares. Of a 1×1 word, W is a column."""
    half = len(word) // 2
    return next(
        (turned[half:] for turned in rotations(word) if turned[:half] == transpose(turned[half:])), None
    )


def product(word: Word) -> Expr:
    """Return the word as an expression."""
    return Mul(*(letter.expr for letter in word)) if word else S.One

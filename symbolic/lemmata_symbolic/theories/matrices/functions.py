"""The normal forms of determinants, exponentials and Kronecker products, on top of those of words."""

from itertools import combinations

import sympy
from sympy import Add, Expr, Mul, S, default_sort_key

from lemmata_symbolic.core.arrays import Array, Block, MatrixExp
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Determinant, Kronecker
from lemmata_symbolic.theories.matrices import words
from lemmata_symbolic.theories.matrices.normal_form import Combination, NormalForm, rows_of
from lemmata_symbolic.theories.matrices.words import Letter, Word

MOST_POWER = 8
Factor = tuple[Word, tuple[Expr, Expr]]  # a word with its shape, which the empty one does not show


class FullForm(NormalForm):
    def __init__(self, domain: Domain) -> None:
        super().__init__(domain)
        self._exponents: dict[Expr, Combination] = {}
        self._pairs: dict[Expr, tuple[Factor, Factor]] = {}
        self._blocks: dict[Expr, list[Letter]] = {}

    def scalar(self, expr: Expr) -> Expr:
        if isinstance(expr, Determinant):
            return self.determinant(self.matrix(expr.args[0]), rows_of(expr.args[0]))
        return super().scalar(expr)

    def matrix(self, expr: Expr) -> Combination:
        if isinstance(expr, MatrixExp):
            return self.exponential(self.matrix(expr.args[0]), rows_of(expr))
        if isinstance(expr, Block):
            return {(self._block(expr),): S.One}
        if isinstance(expr, Kronecker):
            shapes = [(rows_of(each), rows_of(each, 1)) for each in expr.args]
            first, second = map(self.matrix, expr.args)
            return self._kronecker(first, shapes[0], second, shapes[1])
        return super().matrix(expr)

    def _block(self, block: Expr) -> Letter:
        """The columns of the identity that hold one block: they are orthonormal, and together span all."""
        place, *sizes = block.args
        own = [Letter(Block(S(j), *sizes), (Add(*sizes), size)) for j, size in enumerate(sizes)]
        self._blocks[Add(*sizes)] = own
        self.rules |= {(a.transpose(), b): {(): S.One} if a == b else {} for a in own for b in own}
        self.rules[own[-1], own[-1].transpose()] = {(): S.One} | {
            (a, a.transpose()): -S.One for a in own[:-1]
        }
        return own[place]

    def _kronecker(
        self, first: Combination, a: tuple[Expr, Expr], second: Combination, b: tuple[Expr, Expr]
    ) -> Combination:
        def letters(u: Word, v: Word) -> Word:
            atom = Kronecker(self.written({u: S.One}, a[0]), self.written({v: S.One}, b[0]))
            self._pairs[atom] = (u, a), (v, b)
            return (Letter(atom, (a[0] * b[0], a[1] * b[1])),) if u or v else ()

        return self.collect((letters(u, v), c * d) for u, c in first.items() for v, d in second.items())

    def rewrite(self, word: Word) -> list[tuple[Word, Expr]] | None:
        for place, letter in enumerate(word):
            width, value = 1, None
            if letter.atom in self._exponents and letter.transposed:
                exponent = self.transpose(self._exponents[letter.atom])
                value = self.exponential(
                    {w: -c if letter.inverted else c for w, c in exponent.items()}, letter.shape[0]
                )
            elif letter.atom in self._pairs:
                width, value = self._of_pairs(word[place : place + 2])
            if value is not None:
                return [(word[:place] + other + word[place + width :], c) for other, c in value.items()]
        return super().rewrite(word)

    def _of_pairs(self, letters: Word) -> tuple[int, Combination | None]:
        """Transposes, inverses and products are taken factor by factor."""
        first, (u, a), (v, b) = letters[0], *self._pairs[letters[0].atom]
        if first.transposed or (first.inverted and a[0] == a[1] and b[0] == b[1]):
            parts = [{word: S.One} for word in (u, v)]
            parts = [self.transpose(each) for each in parts] if first.transposed else parts
            shapes = [each[:: -1 if first.transposed else 1] for each in (a, b)]
            if first.inverted and (a[0] != a[1] or b[0] != b[1]):
                return 1, None
            parts = [self.inverse(each) for each in parts] if first.inverted else parts
            return 1, self._kronecker(parts[0], shapes[0], parts[1], shapes[1])  # type: ignore[arg-type]
        second = letters[-1]
        if (
            letters[1:]
            and second.atom in self._pairs
            and not (first.inverted or second.inverted or second.transposed)
        ):
            (w, c), (x, d) = self._pairs[second.atom]
            if (a[1], b[1]) == (c[0], d[0]) and 1 not in (a[0], b[0]):
                left, right = self.collect([(u + w, S.One)]), self.collect([(v + x, S.One)])
                return 2, self._kronecker(left, (a[0], c[1]), right, (b[0], d[1]))
        return 1, None

    def trace(self, word: Word, size: Expr) -> Expr:
        if len(word) == 1 and word[0].atom in self._pairs and not word[0].inverted:
            parts = self._pairs[word[0].atom]
            if all(rows == columns for _, (rows, columns) in parts):
                return Mul(*(self.trace(part, shape[0]) for part, shape in parts))
        return super().trace(word, size)

    def commute(self, first: Combination, second: Combination) -> bool:
        gap = self.collect(
            [*self.times(first, second).items(), *((w, -c) for w, c in self.times(second, first).items())]
        )
        return all(sympy.expand(c) == 0 for c in gap.values())

    def exponential(self, exponent: Combination, size: Expr) -> Combination:
        """exp(A + B) is exp(A) exp(B) if A and B commute, and a letter commutes with its own exponential."""
        exponent = dict(exponent)
        result: Combination = {(): sympy.exp(exponent.pop((), S.Zero))}
        parts = [{word: term} for word, c in exponent.items() for term in Add.make_args(sympy.expand(c))]
        if not all(self.commute(a, b) for a, b in combinations(parts, 2)):
            parts = [exponent]
        for part in parts:
            count = part[min(part, key=words.order)].as_coeff_Mul()[0]
            count = count if count.is_Integer and abs(count) <= MOST_POWER else sympy.sign(count)
            letter = self._exponential_letter({word: c / count for word, c in part.items()}, size)
            result = self.times(result, {(letter if count > 0 else letter.invert(),) * abs(count): S.One})
        return result

    def _exponential_letter(self, exponent: Combination, size: Expr) -> Letter:
        atom = MatrixExp(self.written(exponent, size))
        letter = Letter(atom, (size, size), exponent == self.transpose(exponent))
        if atom not in self._exponents:
            squares = [
                each for word in exponent for each in word if each.shape == letter.shape and not each.inverted
            ]
            others: dict[Letter, dict[tuple[Letter, ...], Expr]] = {
                each: {(each,): S.One} for each in squares
            }
            others |= {
                Letter(e, (size, size), v == self.transpose(v)): v
                for e, v in self._exponents.items()
                if rows_of(e) == size
            }
            self._exponents[atom] = exponent
            for other, value in others.items():
                for a in (letter, letter.invert()) if self.commute(value, exponent) else ():
                    for b in (other, other.invert()):
                        low, high = sorted([(a, b), (b, a)], key=words.order)
                        self.rules[high] = {low: S.One}
        return letter

    def determinant(self, matrix: Combination, size: Expr) -> Expr:
        """Take out square factors and a term that has an inverse. Then det(I + AB) is det(I + BA)."""
        if size == 1 or not matrix:
            return Add(*(c * self.trace(word, size) for word, c in matrix.items()))
        if len(matrix) == 1:
            ((word, scale),) = matrix.items()
            return scale**size * self._of_word(word)
        if (by_blocks := self._by_blocks(matrix, size)) is not None:
            return by_blocks
        forms = [(S.One, matrix, size)]
        for word, scale in matrix.items():
            if all(each in self.invertible for each in word) and self.is_nonzero(scale):
                rest = self.times(self.inverse({word: scale}), matrix)
                forms += [(scale**size * self._of_word(word), *each) for each in self._rotated(rest, size)]
        forms += [
            (scale, self.transpose(each), n)
            for scale, each, n in forms
            if not any(w and w[0].shape[0] != n for w in each)
        ]
        scale, least, n = min(
            forms, key=lambda each: (each[2] != 1, () not in each[1], self._key(each[1], each[2]))
        )
        if n == 1:
            return scale * self.determinant(least, n)
        return scale * self.name(("det", self.written(least, n)), Determinant(self.written(least, n)))

    def _key(self, matrix: Combination, size: Expr) -> object:
        return sorted(map(words.order, matrix)), default_sort_key(self.written(matrix, size))

    def _rotated(self, matrix: Combination, size: Expr) -> list[tuple[Combination, Expr]]:
        others = [(word, c) for word, c in matrix.items() if word]
        if len(others) != 1 or matrix.get(()) != 1:
            return [(matrix, size)]
        ((word, c),) = others
        return [(self.collect([((), S.One), (each, c)]), each[0].shape[0]) for each in words.rotations(word)]

    def _of_word(self, word: Word) -> Expr:
        cut = next((at for at in range(1, len(word)) if word[at].shape[0] == word[0].shape[0]), None)
        if cut is not None or not word:
            return self._of_word(word[:cut]) * self._of_word(word[cut:]) if word else S.One
        letter, size = word[0], word[0].shape[0]
        if len(word) == 1 and letter.inverted:
            return 1 / self.determinant(self.collect([((letter.invert(),), S.One)]), size)
        if len(word) == 1 and letter.atom in self._exponents:
            return sympy.exp(Add(*(c * self.trace(w, size) for w, c in self._exponents[letter.atom].items())))
        if len(word) == 1 and letter.atom in self._pairs:
            (u, a), (v, b) = self._pairs[letter.atom]
            if a[0] == a[1]:
                return self._of_word(u) ** b[0] * self._of_word(v) ** a[0]
        least = words.product(min(word, words.transpose(word), key=words.order))
        return self.name(("det", least), Determinant(least))

    def _by_blocks(self, matrix: Combination, size: Expr) -> Expr | None:
        """Schur's formula, from a diagonal block that has an inverse. A triangular matrix needs none."""
        own = self._blocks.get(size, [])
        if len(own) != 2 or not any(word and word[0] in own for word in matrix):
            return None
        (a, b), (c, d) = (
            [self.collect(((i.transpose(), *w, j), s) for w, s in matrix.items()) for j in own] for i in own
        )
        m, n = (each.shape[1] for each in own)
        if not b or not c:
            return self.determinant(a, m) * self.determinant(d, n)
        for pivot, up, down, other, sizes in ((a, b, c, d, (m, n)), (d, c, b, a, (n, m))):
            if (
                len(pivot) == 1
                and all(each in self.invertible for each in min(pivot))
                and self.is_nonzero(*pivot.values())
            ):
                through = self.times(self.times(down, self.inverse(pivot)), up)
                rest = self.collect([*other.items(), *((word, -s) for word, s in through.items())])
                return self.determinant(pivot, sizes[0]) * self.determinant(rest, sizes[1])
        return None

    @staticmethod
    def written(matrix: Combination, size: Expr) -> Expr:
        identity = Array("I", (size, size), "identity")
        return Add(*(c * (words.product(word) if word else identity) for word, c in matrix.items()))

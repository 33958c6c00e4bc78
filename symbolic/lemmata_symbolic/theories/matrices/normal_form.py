"""A normal form for expressions in vectors, matrices and sums over an index, valid for every size.

A matrix becomes a combination of reduced words, and each trace of a word becomes one scalar
symbol. An entry is the trace e_i' A e_j, and a sum over j removes e_j by Σ e_j e_j' = I. Every
rule is an identity, so equal forms prove equality. Different forms refute nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import sympy
from sympy import Add, Basic, Expr, Mul, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core.arrays import Array, Block, Explicit, Inverse, Unit, has_matrices
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Kronecker, LeastEigenvalue, Trace, Transposed, symbol
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.matrices import words
from lemmata_symbolic.theories.matrices.words import Letter, Word

Combination = dict[Word, Expr]

MOST_STEPS = 20_000


class NormalForm:
    """The forms of conformed expressions. Those made by one instance share their scalar symbols."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self.meanings: dict[Symbol, Expr] = {}
        self._symbols: dict[object, Symbol] = {}
        self._words: dict[Symbol, Word] = {}
        self.rules: dict[Word, Combination] = {}
        self.invertible: set[Letter] = set()
        self._steps = 0

    def facts(self, domain: Domain) -> list[Basic]:
        """A sum of squares is not negative. It is positive if it is that of a vector other than zero."""
        halves = {name: half for name, word in self._words.items() if (half := words.half_of(word))}
        nonzero = {half for name, half in halves.items() if sign(name, domain) == "+"}

        def is_nonzero(word: Word) -> bool:
            is_ones = len(word) == 1 and _is_ones(word[0])
            return (
                not word
                or is_ones
                or word in nonzero
                or (word[0] in self.invertible and is_nonzero(word[1:]))
            )

        return [name > 0 if is_nonzero(half) else name >= 0 for name, half in halves.items()]

    def bounds(self, expr: Expr) -> Iterator[tuple[Symbol, Expr]]:
        """Yield a squared length in a scalar, with a bound on it: that of a product is at most those of its parts."""
        for name in sorted(expr.free_symbols & self._words.keys(), key=str):
            half = words.half_of(self._words[name]) or ()
            for cut in range(1, len(half)):
                parts = (half[:cut], half[cut:])
                yield name, Mul(*(self.trace(words.transpose(w) + w, w[-1].shape[1]) for w in parts))

    def halves(self, expr: Expr) -> list[Word]:
        """Return words of one shape whose squared lengths are in a scalar, and the column of ones if it is."""
        own = [self._words[name] for name in sorted(expr.free_symbols & self._words.keys(), key=str)]
        found = [half for half in map(words.half_of, own) if half]
        found += [(letter,) for word in own for letter in (word[-1], word[0].transpose()) if _is_ones(letter)]
        shapes = [(word[0].shape[0], word[-1].shape[1]) for word in found]
        return list(
            dict.fromkeys(word for word, shape in zip(found, shapes, strict=True) if shape == shapes[0])
        )

    def is_nonzero(self, scale: Expr) -> bool:
        return is_nonzero(scale, self._domain)

    def is_expansion(self, pattern: Word) -> bool:
        """Whether a rule only writes out the sum that a letter stands for."""
        return len(pattern) == 1 and pattern[0].invert() in self.invertible and not pattern[0].atom.is_Symbol

    def inverted_sums(self) -> list[tuple[Combination, Expr]]:
        return [
            (value, pattern[0].shape[0])
            for pattern, value in self.rules.items()
            if self.is_expansion(pattern)
        ]

    def assume(self, zero: Combination) -> None:
        """Solve an equation, and its transpose, for the longest word. Nothing that may vanish is divided by."""
        for each in (zero, self.transpose(zero)):
            each = self.collect(each.items())
            if each and (lead := max(each, key=words.order)) and self.is_nonzero(each[lead]):
                self.rules[lead] = {word: -c / each[lead] for word, c in each.items() if word != lead}

    def times(self, first: Combination, second: Combination) -> Combination:
        return self.collect((u + v, a * b) for u, a in first.items() for v, b in second.items())

    def scalar(self, expr: Expr) -> Expr:
        """Return a scalar with a symbol in place of each trace, and no vector or matrix left."""
        if not has_matrices(expr):
            return expr
        if isinstance(expr, Trace):
            size = rows_of(expr.args[0])
            return Add(*(c * self.trace(word, size) for word, c in self.matrix(expr.args[0]).items()))
        if isinstance(expr, sympy.Sum):
            return self._sum(expr)
        if isinstance(expr, LeastEigenvalue):
            raise OutOfReach("an eigenvalue has no normal form")
        if isinstance(expr, sympy.Indexed):
            raise OutOfReach(f"the range of the indices of {expr} is not known")
        if isinstance(expr, sympy.Product):  # a scalar symbol would hide the index from it
            raise OutOfReach("a product over entries has no normal form")
        return expr.func(*map(self.scalar, expr.args))

    def matrix(self, expr: Expr) -> Combination:
        """Return a matrix as a combination of words. The empty word is the identity."""
        if expr.is_commutative:
            return self.collect([((), self.scalar(expr))])
        if isinstance(expr, Array):
            return {} if expr.form == "zero" else self.collect([(_spell(expr), S.One)])
        if isinstance(expr, Unit):
            return {(Letter(expr, (expr.args[1], S.One)),): S.One}
        if isinstance(expr, Transposed):
            return self.transpose(self.matrix(expr.args[0]))
        if isinstance(expr, Inverse):
            return self.inverse(self.matrix(expr.args[0]))
        if expr.is_Add:
            return self.collect(term for part in expr.args for term in self.matrix(part).items())
        if not (expr.is_Mul or expr.is_Pow):
            raise OutOfReach("a matrix that is written out, or a sum of matrices, has no normal form")
        result: Combination = {(): S.One}
        for factor in map(self.matrix, expr.args if expr.is_Mul else [expr.base] * int(expr.exp)):
            result = self.times(result, factor)
        return result

    def transpose(self, matrix: Combination) -> Combination:
        return self.collect((words.transpose(word), c) for word, c in matrix.items())

    def collect(self, terms: Iterable[tuple[Word, Expr]]) -> Combination:
        total: Combination = defaultdict(lambda: S.Zero)
        waiting = list(terms)
        while waiting:
            self._steps += 1
            if self._steps > MOST_STEPS:
                raise OutOfReach(f"the normal form takes more than {MOST_STEPS} steps")
            word, coefficient = waiting.pop()
            word = words.cancel(word)
            if (rewritten := self.rewrite(word)) is not None:
                waiting += [(other, coefficient * c) for other, c in rewritten]
                continue
            word, scalars = words.split(word)
            total[word] += coefficient * Mul(*map(self._closed, scalars))
        return {word: c for word, c in total.items() if c != 0}

    def rewrite(self, word: Word) -> list[tuple[Word, Expr]] | None:
        for pattern, replacement in self.rules.items():
            for start in range(len(word) - len(pattern) + 1):
                end = start + len(pattern)
                if word[start:end] == pattern:
                    return [(word[:start] + other + word[end:], c) for other, c in replacement.items()]
        return None

    def inverse(self, matrix: Combination) -> Combination:
        """Invert square factors one by one. Anything else gets a letter, and rules for S S⁻¹ = I."""
        if not matrix:
            raise OutOfReach("a zero matrix is inverted")
        lead = max(matrix, key=words.order)
        if len(matrix) == 1 and all(letter.shape[0] == letter.shape[1] for letter in lead):
            self.invertible |= {b for each in lead for a in (each, each.transpose()) for b in (a, a.invert())}
            return self.collect([(tuple(letter.invert() for letter in reversed(lead)), 1 / matrix[lead])])
        flipped = self.transpose(matrix)
        first = min(matrix, flipped, key=lambda each: sorted(map(words.order, each)))
        size = lead[0].shape[0]
        identity = Array("I", (size, size), "identity")
        atom = Add(*(c * (words.product(word) if word else identity) for word, c in first.items()))
        letter = Letter(atom, (size, size), matrix == flipped, first is not matrix, inverted=True)
        self.invertible |= {letter, letter.transpose()}
        self._relate(letter, matrix)
        self._relate(letter.transpose(), flipped)
        return {(letter,): S.One}

    def _relate(self, inverse: Letter, matrix: Combination) -> None:
        """Solve S S⁻¹ = I for its longest word. Nothing that may vanish is divided by."""
        self.rules[(inverse.invert(),)] = matrix
        lead = max(matrix, key=words.order)
        if self.is_nonzero(matrix[lead]):
            rest = {word: -c / matrix[lead] for word, c in matrix.items() if word != lead}
            one: Combination = {(): 1 / matrix[lead]}
            self.rules[(*lead, inverse)] = one | {(*word, inverse): c for word, c in rest.items()}
            self.rules[(inverse, *lead)] = one | {(inverse, *word): c for word, c in rest.items()}

    def trace(self, word: Word, size: Expr) -> Expr:
        """Rewrite any rotation of the word. Under AB = BA that can lead back to it, which is no progress."""
        if not word:
            return size
        for turned in words.rotations(word):
            reduced = self.collect([(turned, S.One)])
            if not any(_is_reshuffled(w, word) for w in reduced):
                return Add(*(c * self.trace(w, turned[0].shape[0]) for w, c in reduced.items()))
        return self._closed(word)

    def _closed(self, word: Word) -> Expr:
        """Return the one symbol of a word's trace, which is that of its transpose and its rotations."""
        forms = [word, words.transpose(word)]
        if word[0].shape[0] != 1:
            forms = [turned for form in forms for turned in words.rotations(form)]
        word = min(forms, key=words.order)
        if len(word) == 2 and all(_is_ones(letter) for letter in word):
            return word[0].shape[1]
        product = words.product(word)
        name = self.name(word, product if word[0].shape[0] == 1 else Trace(product))
        self._words[name] = word
        return name

    def name(self, key: object, meaning: Expr) -> Symbol:
        if key not in self._symbols:
            self._symbols[key] = symbol(f"trace#{len(self._symbols)}")
            self.meanings[self._symbols[key]] = meaning.xreplace(self.meanings)
        return self._symbols[key]

    def _sum(self, expr: Expr) -> Expr:
        *inner, (index, low, size) = expr.limits
        term = sympy.Sum(expr.function, *inner) if inner else expr.function
        if low != 1 or size.is_infinite:
            raise OutOfReach("only a sum from 1 to the size of a vector has a normal form")
        if not self._domain.is_integer(size) or sign(size, self._domain) not in ("+", "0+", "0"):
            raise OutOfReach(f"{size} may not be the number of terms of its sum")
        # Inner sums are lower, so naming an index by its height cannot capture another.
        own = symbol(f"index#{sum(len(each.limits) for each in term.atoms(sympy.Sum))}")
        outside, self._domain = self._domain, self._domain.also(whole(own), own >= 1, own <= size)
        try:
            term = self.scalar(term.xreplace({index: own}))
        finally:
            self._domain = outside
        monomials = Add.make_args(sympy.expand(term, power_exp=False, power_base=False, log=False))
        return Add(*(self._sum_monomial(monomial, own, size) for monomial in monomials))

    def _sum_monomial(self, monomial: Expr, index: Symbol, size: Expr) -> Expr:
        varying = [index, *(name for name, meaning in self.meanings.items() if meaning.has_free(index))]
        constant, rest = monomial.as_independent(*varying, as_Add=False)
        if rest == 1 or monomial == 0:
            return monomial * size
        joined = self._join(rest, index, size)
        if joined is not None:
            return constant * self.scalar(Trace(joined))
        return constant * self.name((rest, index, size), sympy.Sum(rest, (index, 1, size)))

    def _join(self, monomial: Expr, index: Symbol, size: Expr) -> Expr | None:
        """Sum out e_j where it ends one or two traces: Σ e_j is a column of ones, and Σ e_j e_j' = I."""
        unit = Letter(Unit(index, size), (size, S.One))
        rows: list[Word] = []
        for name, power in monomial.as_powers_dict().items():
            if name not in self._words or power not in (1, 2):
                return None
            word = self._words[name]
            word = word if word[-1] == unit else words.transpose(word)
            if word[-1] != unit:
                return None
            rows += [word[:-1]] * int(power)
        identity = Array("I", (size, size), "identity")
        if len(rows) == 1 and rows[0][0] == unit.transpose():
            joined = words.product(rows[0][1:]) * identity
        elif len(rows) == 1:
            joined = words.product(rows[0]) * Array("1", (size, S.One), "ones")
        elif len(rows) == 2:
            joined = words.product(rows[0] + words.transpose(rows[1]))
        else:
            return None
        return None if joined.xreplace(self.meanings).has_free(index) else joined


def _spell(array: Array) -> Word:
    if array.form == "identity":
        return ()
    if array.form == "ones" and array.shape != (1, 1):
        rows, columns = (Letter(Array("1", (n, S.One), "ones"), (n, S.One)) for n in array.shape)
        return tuple(letter for letter in (rows, columns.transpose()) if letter.shape != (1, 1))
    return (Letter(array, array.shape, array.form == "symmetric" or array.shape == (1, 1)),)


def _is_ones(letter: Letter) -> bool:
    return isinstance(letter.atom, Array) and letter.atom.form == "ones"


def rows_of(matrix: Expr, axis: int = 0) -> Expr:
    """Return the number of rows of a conformed matrix, or with `axis=1` of its columns."""
    if isinstance(matrix, Array):
        return matrix.shape[axis]
    if isinstance(matrix, Unit):
        return (matrix.args[1], S.One)[axis]
    if isinstance(matrix, Explicit):
        return S(len(matrix.args[0] if axis else matrix.args))
    if isinstance(matrix, Block):
        return (Add(*matrix.args[1:]), matrix.args[1 + matrix.args[0]])[axis]
    if isinstance(matrix, Kronecker):
        return Mul(*(rows_of(each, axis) for each in matrix.args))
    if isinstance(matrix, Transposed):
        return rows_of(matrix.args[0], 1 - axis)
    parts = [part for part in matrix.args if part.is_commutative is False]
    if not parts:
        raise OutOfReach(f"the size of {matrix} is not known")
    return rows_of(parts[-axis], axis)


def _is_reshuffled(new: Word, old: Word) -> bool:
    """Whether a word has the letters of another, and no rotation that comes before all of the other's."""
    if not new or Counter(new) != Counter(old):
        return False
    first, second = (min(map(words.order, words.rotations(each))) for each in (new, old))
    return bool(first >= second)

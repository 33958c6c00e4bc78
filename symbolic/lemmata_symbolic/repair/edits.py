"""The edits whose effect arithmetic alone gives: signs, numbers, symbols, factors, terms and exponents."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from lemmata_numeric.evaluation.balls import Ball, ball
from lemmata_symbolic.repair.lexicon import Lexicon, Word, rational
from lemmata_symbolic.repair.splices import Splice, flipping, number_text, replacing
from lemmata_symbolic.repair.valuation import Site, Values, power

_SMALL_NUMBERS = (1, 2, 3, 4)


class Edit(NamedTuple):
    """`value(k)` is what the site's node is worth at point k once the splices are made.

    `splices()` is put off, since nearly every edit fails at the first point.
    """

    cost: float
    site: Site
    value: Callable[[int], Ball]
    splices: Callable[[], tuple[Splice, ...]]


class Editor:
    """Proposes edits at each site of one side."""

    def __init__(self, source: str, lexicon: Lexicon) -> None:
        self.source, self.lexicon = source, lexicon

    def plain(self, site: Site) -> Iterator[Edit]:
        """Yield the edits that can be listed without knowing what the site needs."""
        node, parent = site.node, site.parent
        if node.kind == "term" and parent and parent.node.kind == "sum":
            first = parent.node.children[0] is node
            yield Edit(
                1 if node.value else 1.05,
                site,
                lambda k: -site.values[k],
                lambda: (flipping(self.source, node, first),),
            )
            if len(parent.node.children) > 1:
                yield Edit(2.2, site, lambda k: arb(0), lambda: (self._without_term(site),))
        elif node.kind == "number" and node.span[0] < node.span[1]:
            near = {Fraction(node.value) + step for step in (-1, 1)} | set(map(Fraction, _SMALL_NUMBERS))
            yield from (self._number(site, n) for n in sorted(near) if n > 0 and n != Fraction(node.value))
        elif site.is_atom and node.kind != "constant":
            yield from (self._word(site, word, 1.2) for word in self.lexicon.names)
        if parent and parent.node.kind == "product" and len(parent.node.children) > 1:
            cost = 1.1 if node.kind == "number" else 2
            yield Edit(cost, site, lambda k: arb(1), lambda: (self._without_factor(site),))

    def solved(self, site: Site) -> Iterator[Edit]:
        """Yield the edits that supply just what the site needs."""
        kind, is_factor = site.node.kind, site.parent is not None and site.parent.node.kind == "product"
        for need in site.needs:
            ratio = tuple(a / b for a, b in zip(need, site.values, strict=False))
            if kind == "sum":
                yield from self._terms(site, tuple(a - b for a, b in zip(need, site.values, strict=False)))
            elif kind == "product":
                yield from self._factors(site, ratio)
            elif is_factor and site.node.span[0] < site.node.span[1]:
                for multiple, word in self.lexicon.multiples(need):
                    if multiple > 0 and not word.text:
                        yield self._number(site, multiple)
                    elif multiple == 1:
                        yield self._word(site, word, 1.2 + word.size)
                yield from self._exponents(site, need)

    def _text(self, site: Site) -> str:
        return self.source[site.node.span[0] : site.node.span[1]]

    def _number(self, site: Site, number: Fraction) -> Edit:
        def splices() -> tuple[Splice, ...]:
            if number == 1 and (removal := self._without_one(site)):
                return (removal,)
            return (replacing(self.source, site.node, number_text(number, "." in self._text(site))),)

        cost = 1.1 + 0.3 * (number.denominator > 1) + (site.node.kind != "number") * (1 + (not site.is_atom))
        return Edit(cost, site, lambda k: ball(number), splices)

    def _word(self, site: Site, word: Word, cost: float) -> Edit:
        return Edit(
            cost, site, word.values.__getitem__, lambda: (replacing(self.source, site.node, word.text),)
        )

    def _without_one(self, site: Site) -> Splice | None:
        """Leave out a factor or an exponent that has become 1."""
        if site.parent and site.parent.node.kind == "product" and len(site.parent.node.children) > 1:
            return self._without_factor(site)
        above = next((each for each in site.ancestors() if each.node.alone() is not site.node), None)
        if above and above.node.kind == "power" and above.node.children[1].alone() is site.node:
            return Splice(above.node.children[0].span[1], above.node.span[1], "")
        return None

    def _without_factor(self, site: Site) -> Splice:
        factors = site.parent.node.children if site.parent else ()
        place = next(index for index, factor in enumerate(factors) if factor is site.node)
        if place:
            return Splice(factors[place - 1].span[1], site.node.span[1], "")
        return Splice(site.node.span[0], factors[1].span[0], "")

    def _without_term(self, site: Site) -> Splice:
        terms = site.parent.node.children if site.parent else ()
        place = next(index for index, term in enumerate(terms) if term is site.node)
        if place:
            return Splice(terms[place - 1].span[1], site.node.span[1], "")
        return Splice(
            site.node.span[0], (terms[1].children[0] if terms[1].value == "+" else terms[1]).span[0], ""
        )

    def _terms(self, site: Site, gap: Values) -> Iterator[Edit]:
        for multiple, word in self.lexicon.multiples(gap):
            size = number_text(multiple) if abs(multiple) != 1 or not word.text else ""
            text = f" {'-' if multiple < 0 else '+'} {size}{word.text}"
            whole = replacing(self.source, site.node, self._text(site) + text)
            splice = whole if whole.text.startswith("{") else Splice(whole.end, whole.end, text)
            yield _fixed(
                2.3 + word.size / 2,
                site,
                lambda k, m=multiple, w=word: site.values[k] + ball(m) * w.values[k],
                splice,
            )

    def _factors(self, site: Site, ratio: Values) -> Iterator[Edit]:
        start = site.node.span[0]
        first, text = site.node.children[0], self._text(site)
        for multiple, word in self.lexicon.multiples(ratio):
            if (
                multiple > 0
                and (multiple == 1) == bool(word.text)
                and not (first.kind == "number" and not word.text)
            ):
                added = word.text or number_text(multiple)
                at = first.span[1] if first.kind == "number" else start
                whole = replacing(self.source, site.node, f"{text[: at - start]}{added} {text[at - start :]}")
                splice = (
                    whole
                    if whole.text.startswith("{")
                    else Splice(at, at, added + " " * (not added.isdigit()))
                )
                cost = 1.5 + word.size / 2 + 0.3 * (multiple.denominator > 1)
                yield _fixed(
                    cost, site, lambda k, m=multiple, w=word: site.values[k] * ball(m) * w.values[k], splice
                )
        for multiple, word in self.lexicon.multiples(tuple(1 / value for value in ratio)):
            if multiple == 1 and word.text:
                splice = replacing(self.source, site.node, rf"\frac{{{text}}}{{{word.text}}}")
                yield _fixed(
                    2.5 + word.size / 2, site, lambda k, w=word: site.values[k] / w.values[k], splice
                )

    def _exponents(self, site: Site, need: Values) -> Iterator[Edit]:
        exponent = abs(need[0]).log() / abs(site.values[0]).log()
        number = rational(float(exponent)) if exponent.is_finite() else None
        if number is None or number == 1 or number.denominator > 2 or site.node.kind in ("power", "number"):
            return
        script, text = str(number) if len(str(number)) == 1 else f"{{{number}}}", self._text(site)
        is_closed = site.node.kind in ("name", "bracket", "call", "constant") and (
            "^" not in text or site.node.kind != "name"
        )
        end = site.node.span[1]
        whole = replacing(
            self.source, site.node, f"{text}^{script}" if is_closed else rf"\left({text}\right)^{script}"
        )
        splice = Splice(end, end, f"^{script}") if whole.text == f"{text}^{script}" else whole
        yield _fixed(1.3 if is_closed else 2, site, lambda k: power(site.values[k], ball(number)), splice)


def _fixed(cost: float, site: Site, value: Callable[..., Ball], splice: Splice) -> Edit:
    return Edit(cost, site, value, lambda: (splice,))

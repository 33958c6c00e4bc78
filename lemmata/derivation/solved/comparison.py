"""One printed link beside what the solved problem makes of it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from sympy import Derivative, Expr, Max, Min, Piecewise, Rel, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from lemmata.derivation.edits import Link
from lemmata.derivation.lines import Line
from lemmata.derivation.posed import Posed
from lemmata.derivation.solved import wording
from lemmata.derivation.solved.meanings import Foreign, Meanings, Reading
from lemmata.derivation.solved.proofs import proved, with_like_roots
from lemmata.findings.finding import Finding
from lemmata.inference.screen.substitution import positive
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.models.record import equation
from lemmata_symbolic.notation import Infimum, Supremum
from lemmata_symbolic.search.instances import frozen

RESULTS = ("optimal policy", "value function", "threshold")

Key = tuple[int | None, str]  # a formula's place and a link's print, which is empty for all its links


@dataclass(frozen=True)
class Printed:
    """A link, and the first side of its chain. A stopping rule's `level` is its side, the true side and level."""

    line: Line
    link: Link
    head: Expr
    level: tuple[int, int, Expr] | None = None

    @property
    def key(self) -> Key:
        return self.line.place, self.link.text

    @property
    def sides(self) -> Tuple:
        return Tuple(self.head, self.link.right.expr)


@dataclass(frozen=True)
class Comparison:
    """`definitions` are the printed ones that `meanings` holds, by name."""

    printed: Printed
    meanings: Meanings
    definitions: Mapping[str, Printed]

    @cached_property
    def _plain(self) -> Expr:
        return self.meanings.written_out(self.printed.sides)

    @property
    def is_about_the_solution(self) -> bool:
        meanings, problem = self.meanings, self.meanings.answer.problem
        controls = (*problem.controls, *problem.criterion.controls, *problem.criterion.against)
        own = {*meanings.heads, *meanings.matched, *(u.name for u in controls)}
        names = Tuple(self._plain, meanings.in_regime(self._plain, meanings.first_label)).atoms(
            Symbol, AppliedUndef
        )
        return any(each.name in own for each in names)

    @cached_property
    def role(self) -> str:
        problem, head, sides = self.meanings.answer.problem, self.printed.head, self.printed.sides
        name = getattr(self.meanings.indexed(head), "name", "")
        regimes = problem.sde.moves.regimes
        stem = problem.labels.get(head, (name,))[0]
        controls = {u.name for u in (*problem.criterion.controls, *problem.criterion.against)}
        if sides.has(Infimum, Supremum):
            return "Bellman equation" if problem.sde.moves.is_discrete else "HJB equation"
        if stem in controls or (regimes and name.removesuffix(f"_{regimes.index}") in controls):
            return "optimal policy"
        if name in self.meanings.heads:
            return (
                "terminal condition"
                if head.has(problem.horizon) and problem.horizon.is_Symbol
                else "value function"
            )
        if name in self.meanings.matched:
            return (
                "threshold"
                if self.meanings.edges
                and self.meanings.matched[name][1] in self.meanings.answer.policy.values()
                else "closed form"
            )
        if any(each.name in controls for each in sides.free_symbols):
            return "first-order condition"
        is_local = any(
            getattr(each.expr, "name", "") in self.meanings.heads for each in sides.atoms(Derivative)
        )
        return "equation of the value function" if is_local else "equation of the ansatz"

    @property
    def is_telling(self) -> bool:
        """Whether its truth shows that the model was read as the author meant it."""
        return self.role != "terminal condition" and self.printed.link.size > 4

    @property
    def may_be_a_step(self) -> bool:
        """Whether it may be a step towards a bounded optimum, which leaves the bounds for later."""
        sides = self.printed.sides
        is_free = (
            self.role not in RESULTS
            or sides.has(Derivative)
            or wording.is_unconstrained(self.printed.line.words)
        )
        return self.meanings.answer.is_bounded and is_free and not sides.has(Infimum, Supremum)

    @property
    def is_on_the_wrong_side(self) -> bool:
        level = self.printed.level
        return level is not None and level[0] == -level[1]

    @property
    def readings(self) -> list[Reading]:
        link, time = self.printed.link, self.meanings.answer.problem.sde.time.name
        is_timed = re.search(rf"[_(,]\s*\{{?\s*[t{time}]\b", link.text[slice(*link.left.span)])
        is_value = self.printed.head == self.meanings.answer.problem.head and not link.right.expr.is_Piecewise
        found = self.meanings.readings(link.right.expr, bool(is_timed))
        return [each for each in found if is_value or not each.beyond]

    def posed(self, reading: Reading) -> list[Posed]:
        """Return the pairs that must all agree under a reading."""
        meanings, printed = self.meanings, self.printed
        left, right = printed.head, printed.link.right.expr
        if printed.level:
            pairs = [(printed.level[2], meanings.put(printed.head, reading))]
        elif printed.sides.has(Infimum, Supremum):
            pairs = [self._hamiltonians(reading)]
        elif isinstance(right, Piecewise) and meanings.edges:
            pairs = [*self._cases(right, reading)]
        else:
            pairs = [(meanings.put(left, reading), meanings.put(right, reading))]
        return [self._on_the_domain(*pair) for pair in pairs]

    def _on_the_domain(self, left: Expr, right: Expr) -> Posed:
        domain = self.meanings.domain
        left, right = frozen(*with_like_roots(left, right, self.meanings.answer.problem.context)).exprs
        return Posed((left, right), domain.about(left.free_symbols | right.free_symbols))

    def _hamiltonians(self, reading: Reading) -> tuple[Expr, Expr]:
        """An HJB equation is compared as an equation for any function, with the same aim for each control."""
        meanings, problem = self.meanings, self.meanings.answer.problem
        gap = meanings.general(self.printed.head - self.printed.link.right.expr, reading)
        place = [problem.labels.get(head, ("", None))[1] for head in problem.worths].index(reading.label)
        choice = problem.choices[place]
        own = next((each for each in problem.equations if each.hamiltonian == choice.objective), None)
        if own is None or reading.at_start or reading.in_first_money:
            raise Foreign("it is not of this form")
        change = -own.value if problem.sde.moves.is_discrete else own.value.diff(problem.sde.time)
        (outer, *others) = [
            each
            for each in gap.atoms(Infimum, Supremum)
            if not any(each != o and o.has(each) for o in gap.atoms(Infimum, Supremum))
        ]
        mark = Symbol("_m", real=True)
        weight = gap.xreplace({outer: mark}).diff(mark)
        aim = 1 if isinstance(outer, Infimum) else -1
        if others or not weight.is_number:
            raise Foreign("it has several optima")
        bare = (gap / weight).replace(
            lambda part: isinstance(part, Infimum | Supremum), lambda part: part.args[0]
        )
        derived = (change + own.hamiltonian) * (aim * problem.sense)
        if odd := {each.name for each in bare.atoms(Symbol, AppliedUndef)} - {
            *meanings.letters,
            *meanings.heads,
        }:
            raise Foreign(f"it has {', '.join(sorted(odd))}, which the model does not")
        return self._with_plain_calls(derived), self._with_plain_calls(bare)

    def _with_plain_calls(self, expr: Expr) -> Expr:
        cancel = self.meanings.answer.problem.context.cancel
        return expr.xreplace({call: call.func(*map(cancel, call.args)) for call in expr.atoms(AppliedUndef)})

    def _cases(self, printed: Piecewise, reading: Reading) -> Iterator[tuple[Expr, Expr]]:
        """A value by cases must have the right formula on each side of the right level."""
        meanings, problem = self.meanings, self.meanings.answer.problem
        (x,), derived = problem.sde.states, meanings.answer.value
        if len(printed.args) != 2 or len(derived.args) != 2 or self.printed.head != problem.head:
            raise Foreign("its cases are not those of the solution")
        (edge,), sides = meanings.edges, list[Any]()
        for value, when in printed.args:
            gaps = [
                meanings.put(each.gts - each.lts, reading) for each in when.atoms(Rel) if hasattr(each, "gts")
            ]
            gaps = [gap for gap in gaps if gap.diff(x) in (1, -1) and gap.diff(x) * gap != x]
            side = gaps[0].diff(x) if len(gaps) == 1 else -sides[0] if sides and when is S.true else None
            if side is None or side in sides:
                raise Foreign("its cases are not those of the solution")
            sides.append(side)
            yield from ((x - meanings.answer.policy[edge.level], side * gap) for gap in gaps)
            own, here = derived.args[0 if side == edge.side else 1][0], meanings.put(value, reading)
            is_plain = side == edge.side and edge.push is None and not here.has(Max)
            yield (meanings.beyond if is_plain else own), here

    @cached_property
    def _tried(self) -> list[tuple[Reading, list[Posed]]]:
        found, error = [], None
        for reading in self.readings:
            try:
                found.append((reading, self.posed(reading)))
            except Foreign as foreign:
                error = foreign
        if not found and error:
            raise error
        return found

    @property
    def _is_of_each_regime(self) -> bool:
        regimes = self.meanings.answer.problem.sde.moves.regimes
        plain = self.meanings.indexed(self._plain)
        return regimes is not None and plain.has(*regimes.table(plain, S.One))

    @cached_property
    def agreeing(self) -> list[tuple[Reading, list[Posed]]]:
        """The reading under which it seems to hold. What has the index of the regimes in it must hold in each."""
        good = [(r, pairs) for r, pairs in self._tried if all(each.agreement == "always" for each in pairs)]
        if self.is_on_the_wrong_side or not self._is_of_each_regime:
            return good[:1] * (not self.is_on_the_wrong_side)
        labels = {reading.label for reading, _ in self._tried}
        first = {reading.label: (reading, pairs) for reading, pairs in reversed(good)}
        return [*first.values()] if first.keys() == labels else []

    def proof(self) -> Finding | None:
        """Return the judge's finding, if the sides seem to agree."""
        if not self.agreeing:
            return None
        problem = self.meanings.answer.problem
        findings = [
            proved(each, problem.sde.time, problem.horizon) for _, pairs in self.agreeing for each in pairs
        ]
        finding = next((each for each in findings if each.verdict != "proved"), findings[0])
        if finding.verdict != "proved":
            return finding
        reading = self.agreeing[0][0]
        regimes, assumed = problem.sde.moves.regimes, []
        assumed += [write(equation(problem.sde.time))] * reading.at_start
        is_named = any(
            each in problem.labels or each.func in {h.func for h in problem.labels if h.args}
            for each in self._plain.atoms(Symbol, AppliedUndef)
        )
        if regimes and not (self._is_of_each_regime or is_named):
            assumed.append(write(equation(regimes.index, reading.label)))
        where = ", in money of time 0" * reading.in_first_money + ", beyond the threshold" * reading.beyond
        reason = f"It holds for the solution of the stated problem{where}."
        return replace(
            finding, reason=reason, assumptions=(*assumed, *finding.assumptions), read_as=None, verified=None
        )

    @cached_property
    def failing(self) -> Posed | None:
        """The first pair that fails, even where every letter is positive, as an author may have meant."""
        for _, pairs in (
            self._tried[:1]
            if not self._is_of_each_regime
            else [each for each in self._tried if each[0] == Reading(each[0].label)]
        ):
            for each in pairs:
                signed = Posed(each.pair, positive(each.stated, Tuple(*each.pair).free_symbols))
                if each.agreement in ("never", "sometimes") and (
                    signed.agreement != "always" or each.pair[1].has(Min, Max)
                ):
                    return each
        return None

    @property
    def differs(self) -> bool:
        return not self.agreeing and self.failing is not None

    def holds_with(self, old: Printed, link: Link) -> bool:
        """Whether it is proved once a link, its own or a definition's, is replaced."""
        with suppress(Foreign):
            if old == self.printed:
                head = link.left.expr if old.head == old.link.left.expr else old.head
                other = replace(self, printed=replace(old, link=link, head=head))
            else:
                other = replace(self, meanings=self.meanings.also((old.head, link.right.expr)))
            finding = other.proof() if other.is_about_the_solution and other.role == self.role else None
            return finding is not None and finding.verdict == "proved"
        return False

    @property
    def used(self) -> list[Printed]:
        """The definitions that it rests on, the nearest first."""
        found, names = [], [*self.printed.sides.atoms(Symbol, AppliedUndef)]
        for each in names:
            own = self.definitions.get(each.name)
            if own and own not in found and own != self.printed and each.name not in self.meanings.matched:
                found.append(own)
                names += sorted(own.link.right.expr.atoms(Symbol, AppliedUndef), key=str)
        return found

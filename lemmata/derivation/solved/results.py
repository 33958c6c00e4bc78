"""Hold each equation that a document prints after its problem against the solution of that problem."""

import re
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

from sympy import Derivative, Expr, Subs, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.edits import Link
from lemmata.derivation.lines import Line
from lemmata.derivation.solved import wording
from lemmata.derivation.solved.comparison import Comparison, Key, Printed
from lemmata.derivation.solved.meanings import THRESHOLD_MARKS, Meanings, Reading, aliases_of
from lemmata.derivation.solved.slips import Blamed, blamed
from lemmata.derivation.solved.statement import Stated
from lemmata.findings.finding import Finding
from lemmata.inference.items import link_text
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.model_letters import uses
from lemmata_symbolic.latex.parser.reader import read_partly
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.models.answer import Answer
from lemmata_symbolic.models.printed.facts import first_time_in
from lemmata_symbolic.models.printed.heading import heading_of
from lemmata_symbolic.notation import Differential, Expectation, symbol

SECONDS_A_FORMULA = 8.0
SECONDS_A_PROBLEM = 20.0
MOST_FORMULAS = 120
PRICES = ("V", "J", "P", "C", "F", "p", "c", "u", "phi", "varphi", "psi", "Phi", "Psi", "v", "f", "B")
GREEKS = {"Delta": 1, "Gamma": 2}


@dataclass(frozen=True)
class Result:
    """`is_contradicted` says that the solution is against a result, whether or not that is reported."""

    finding: Finding
    roots: tuple[Key, ...] = ()
    is_contradicted: bool = False


class Results:
    """`found` has a finding for each link that says something of the solution, and is not `proved` already."""

    def __init__(
        self, stated: Stated, answer: Answer, lines: Sequence[Line], proved: Collection[Key] = ()
    ) -> None:
        self.stated, self.problem, self.proved = stated, answer.problem, proved
        self.lines = [line for line in lines[: stated.last] if not line.is_case]
        self.own = [line for line in lines[stated.objective.index : stated.last] if not line.is_case][
            :MOST_FORMULAS
        ]
        letters = {use.name.plain() for line in self.own for use in uses(line.latex)}
        self.meanings = Meanings(stated, answer, aliases_of(stated, letters))
        self.found: dict[Key, Result] = {}
        since = min(piece.line.display for piece in (*stated.pieces, stated.objective))
        earlier = [line for line in self.lines if line not in self.own and line.display >= since]
        self.printed = [each for line in (*earlier, *self.own) for each in self._links(line)]
        self.definitions = [each for each in self.printed if self._is_definition(each)]
        self.failed: list[Comparison] = []
        self.confirmed: list[Comparison] = []

    def _links(self, line: Line) -> Iterator[Printed]:
        scope = self.meanings.scope
        with suppress(InputError, OutOfReach, RecursionError):
            for chain in read_partly(line.latex, scope):
                first: Expr | None = None
                is_qualified = bool(chain.doubt) or any(each.is_Equality for each in chain.when)
                for position, relation in enumerate(chain.relations):
                    if relation not in ("=", ":=") or is_qualified:
                        break
                    with suppress(InputError):
                        if all(isinstance(side, Side) for side in chain.sides[position : position + 2]):
                            link = Link.of(link_text(line.latex, chain, position), scope)
                            first = link.left.expr if position == 0 else first
                            yield Printed(line, link, first if first is not None else link.left.expr)

    def _is_definition(self, each: Printed) -> bool:
        head, meanings = each.link.left.expr, self.meanings
        is_name = head.is_Symbol or (isinstance(head, AppliedUndef) and all(x.is_Symbol for x in head.args))
        is_new = is_name and not {head.name, str(meanings.in_regime(head, meanings.first_label))} & {
            *meanings.letters,
            *meanings.heads,
        }
        is_general = (
            is_new
            and self.problem.horizon not in head.args
            and not head.name.endswith(f"_{self.problem.horizon}")
        )
        own = (
            head.name.partition("_")[0]
            if is_new and self.problem.sde.moves.is_discrete
            else getattr(head, "name", "")
        )
        used = {
            name.name.partition("_")[0] if own != getattr(head, "name", "") or "+" in name.name else name.name
            for name in each.link.right.expr.atoms(Symbol, AppliedUndef)
        }
        return bool(
            is_general
            and own not in used
            and not each.link.right.expr.has(Differential)
            and (each.link.right.expr.free_symbols or not each.line.is_inline)
        )

    def _in_force(self, line: Line) -> dict[str, Printed]:
        """A letter has the definition of the nearest "where" after a line, else the latest before, else the next."""

        def rank(each: Printed) -> tuple[int, int]:
            gap = each.line.display - line.display
            return (0 if gap == 0 or (0 < gap <= 2 and each.line.explains) else 1 if gap < 0 else 2), abs(gap)

        return {each.link.left.expr.name: each for each in sorted(self.definitions, key=rank, reverse=True)}

    def _at(self, line: Line) -> tuple[Meanings, dict[str, Printed]]:
        own = self._in_force(line)
        return self.meanings.also(*((each.head, each.link.right.expr) for each in own.values())), own

    def follow(self) -> "Results":
        self._name_the_price()
        self._name_the_greeks()
        self._name_the_threshold()
        end = time.process_time() + SECONDS_A_PROBLEM
        for each in self.printed:
            if (
                each.line.place is not None
                and each.line in self.own
                and not self._is_stated(each)
                and time.process_time() < end
            ):
                with suppress(InputError, OutOfReach, Overdue, RecursionError), deadline(SECONDS_A_FORMULA):
                    self._take(each)
        for comparison in takewhile(lambda _: time.process_time() < end + SECONDS_A_PROBLEM, self.failed):
            with suppress(InputError, OutOfReach, Overdue, RecursionError), deadline(SECONDS_A_FORMULA):
                self._accuse(comparison)
        return self

    def _is_stated(self, each: Printed) -> bool:
        """The statement claims nothing, but for a closed form in the same chain as its objective."""
        is_model = any(piece.line == each.line for piece in self.stated.pieces) and each.link.right.expr.has(
            Differential
        )
        is_mean = each.link.right.expr.has(Expectation) or re.search(
            r"\\(?:sup|inf|max|min|int|sum)|E", each.link.text.partition("=")[2]
        )
        return is_model or (each.line == self.stated.objective.line and bool(is_mean))

    def _take(self, each: Printed) -> None:
        meanings, definitions = self._at(each.line)
        if each in self.definitions and each.head.name not in meanings.matched:
            return
        if getattr(each.head, "func", None) in {head.func for head in meanings.values} | {
            self.problem.head.func
        }:
            meanings = self._with_ansatz(each, meanings)
        comparison = Comparison(each, meanings, definitions)
        if not comparison.is_about_the_solution:
            return
        if each.key in self.proved:
            self.confirmed += [comparison] * bool(comparison.agreeing and comparison.is_telling)
        elif finding := comparison.proof():
            self._keep(each.key, replace(finding, role=comparison.role, using=self.stated.labels))
            self.confirmed += [comparison] * (finding.verdict == "proved" and comparison.is_telling)
        elif comparison.differs:
            self.failed.append(comparison)

    def _keep(self, key: Key, finding: Finding, roots: tuple[Key, ...] = ()) -> None:
        trusted = self.meanings.answer.trusted if finding.verdict == "proved" else ()
        self.found[key] = Result(replace(finding, trusted=trusted, printed=key[1]), roots)

    def _with_ansatz(self, each: Printed, meanings: Meanings) -> Meanings:
        """Letters of a value function that have equations of their own, or no definition, are its unknowns."""
        t, later = self.problem.sde.time, [other for other in self.printed if other != each]
        rated = {
            jet.expr.name
            for other in later
            for jet in other.sides.atoms(Derivative)
            if hasattr(jet.expr, "name")
        }
        rated |= {
            name.name.partition("_")[0]
            for other in later
            for name in other.sides.atoms(Symbol, AppliedUndef)
            if "+1}" in name.name or name.args == (symbol("t") + 1,)
        }
        rated |= {
            name.name
            for other in later
            if other not in self.definitions and other.link.right.expr == 0
            for name in other.sides.free_symbols & each.sides.free_symbols
        }
        open_ = replace(
            meanings, defined={name: pair for name, pair in meanings.defined.items() if name not in rated}
        )
        for label in self.problem.sde.moves.regimes.labels if self.problem.sde.moves.regimes else [None]:
            head, form = (open_.general(side, Reading(label)) for side in (each.head, each.link.right.expr))
            names = form.atoms(AppliedUndef) | form.free_symbols
            unknowns = sorted(
                (y for y in names if y.name not in {*open_.letters, *open_.matched, *open_.heads}), key=str
            )
            if head in open_.values and unknowns and all(y.args in ((), (t,)) for y in unknowns):
                open_ = open_.matching(form, unknowns, head) or open_
        self.meanings = replace(self.meanings, matched=open_.matched)
        return replace(meanings, matched=open_.matched)

    def _name(self, head: Expr, meaning: Expr) -> None:
        self.meanings = replace(self.meanings, matched={**self.meanings.matched, head.name: (head, meaning)})

    def _name_the_price(self) -> None:
        """The mean of an objective with no name is the customary letter that is defined, and used in no formula."""
        problem, meanings = self.problem, self.meanings
        is_named = heading_of(self.stated.objective.latex).name is not None or any(
            getattr(each.head, "name", "") == problem.name
            for each in self.printed
            if not self._is_stated(each)
        )
        if problem.sde.moves.regimes or is_named:
            leaves = []
        else:
            used = {
                name.name
                for each in self.printed
                for name in each.link.right.expr.atoms(Symbol, AppliedUndef)
            }
            leaves = [
                each
                for each in self.definitions
                if each.line in self.own and each.head.name in {*PRICES} - used
            ]
        for each in leaves[:1]:
            with suppress(InputError, OutOfReach):
                states = self._at(each.line)[0].written_out(each.link.right.expr).has(*problem.sde.states)
                if states and {*each.head.args} <= {symbol("t"), problem.horizon, *problem.sde.states}:
                    self._name(each.head, meanings.values[problem.head])

    def _name_the_greeks(self) -> None:
        """They are those of an option's price, until another price is printed."""
        problem, meanings = self.problem, self.meanings
        if problem.sense or len(problem.sde.states) != 1 or meanings.answer.family != "normal":
            return
        for each in (each for each in self.definitions if each.line in self.own):
            if each.head.name in {*PRICES} - {*meanings.matched}:
                return
            if order := GREEKS.get(each.head.name):
                self._name(each.head, meanings.values[problem.head].diff(*problem.sde.states, order))

    def _name_the_threshold(self) -> None:
        """It is what a stopping time waits for, or what the words call one, or where the value is pasted."""
        if len(self.meanings.edges) != 1:
            return
        (edge,), (x,), facts = self.meanings.edges, self.problem.sde.states, self.stated.printed.facts
        level, rules = self.meanings.answer.policy[edge.level], []
        for line in self.own[1:]:
            with suppress(InputError, OutOfReach):
                if (event := first_time_in(line.latex)) and edge.push is None:
                    rules += [
                        (line, *barrier)
                        for barrier in replace(facts, scope=self.meanings.scope).barriers(event)
                    ]
        spoken = (text for line in self.own for text in (line.words, wording.as_prose(line.latex)))
        words = " ".join(dict.fromkeys(spoken))
        pasted = [each.point[0] for other in self.printed for each in other.sides.atoms(Subs)]
        pasted += [
            call.args[0] for other in self.printed for call in other.sides.atoms(self.problem.head.func)
        ]
        named = [
            each.head for each in self.definitions if each.head.is_Symbol and _is_threshold(each, words, x)
        ]
        for head in [
            each
            for each in (*(rule[2] for rule in rules), *pasted, *named)
            if each.is_Symbol and each.name not in self.meanings.letters
        ][:1]:
            self._name(head, level)
        for line, side, printed in rules:
            with suppress(InputError, OutOfReach):
                meanings, definitions = self._at(line)
                rule = Printed(
                    line,
                    Link.of(f"0 = {name_latex('x')}", meanings.scope),
                    printed,
                    level=(side, edge.side, level),
                )
                self._rule(
                    line,
                    Comparison(
                        rule,
                        replace(
                            meanings,
                            matched={}
                            if printed.is_Symbol and printed.name in definitions
                            else meanings.matched,
                        ),
                        definitions,
                    ),
                )

    def _rule(self, line: Line, comparison: Comparison) -> None:
        if line.place is not None and (finding := comparison.proof()):
            self._keep(
                (line.place, ""), replace(finding, role="optimal stopping rule", using=self.stated.labels)
            )
        elif line.place is not None and comparison.is_on_the_wrong_side and self.stated.is_whole:
            reason = "The threshold is reached from the other side in the problem that the document states."
            found = Finding(None, None, "suspect", "", reason=reason, root=True, role="optimal stopping rule")
            self._keep((line.place, ""), replace(found, using=self.stated.labels))

    def _accuse(self, comparison: Comparison) -> None:
        key, role = comparison.printed.key, comparison.role
        roots = [
            k for k, each in self.found.items() if each.finding.root and each.finding.verdict == "suspect"
        ]
        found: Blamed | None = blamed(
            comparison, self.stated, self.confirmed, {k: self.found[k].finding for k in roots}, self.failed
        )
        if found is None:
            reason = f"It is not the {role} that the inferred model gives, and is taken as printed."
            unsure = Finding(None, None, "undecided", key[1], reason=reason, role=role)
            self.found[key] = Result(unsure, (), not comparison.may_be_a_step)
            return
        for own, finding, causes in found:
            self._keep(own, replace(finding, using=self.stated.labels), causes)


def _is_threshold(definition: Printed, words: str, x: Symbol) -> bool:
    name = definition.head.name
    is_marked = name.lower() in (f"{x.name.lower()}{mark}" for mark in THRESHOLD_MARKS)
    is_announced = wording.names_a_threshold(f"{definition.line.words.rstrip(' :')[-60:]} $L$", "L")
    return (
        is_marked
        or (is_announced and not definition.line.is_inline)
        or wording.names_a_threshold(words, name_latex(name))
    )

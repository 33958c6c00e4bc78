"""A printed formula of an audit file, and how it is judged."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import sympy

from lemmata.audits.cells import Formulas
from lemmata.audits.entry import Options
from lemmata.audits.mismatches import require_unmoved, unless_mismatched
from lemmata.findings.finding import Finding
from lemmata.judge.answers import findings_of
from lemmata.judge.chains import EQUALITIES, against_equation, against_value, as_it_stands, follow_chain
from lemmata.judge.correction import formula
from lemmata.judge.origins import follows_from_print, restates
from lemmata.judge.questions import Answer
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.consequence import Equation, meanings_of
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.statement import Chain, Side, Statement
from lemmata_symbolic.latex.parser.errors import ParseError, UndeclaredError
from lemmata_symbolic.latex.parser.reader import read, read_expression
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.theories.existence import require_consistent

_NAMED = re.compile(
    r"\s*(?:\\begin\{\w+\})?\s*(?P<name>(?:[^=&{}]|\{(?:[^{}]|\{[^{}]*\})*\})+?)\s*&?\s*(?::\s*)?(?:=|\\equiv)"
)


@dataclass(frozen=True)
class Claim:
    """See `Audit.claim`. `sources` holds the earlier entries that `using` names."""

    paper: str
    label: str
    part: str | None
    printed: str
    context: Paper
    place: str
    equals: Any = None
    same_as: Any = None
    using: tuple[str, ...] = ()
    sources: tuple[Any, ...] = ()
    step: Callable[[Formulas], Any] | None = None
    reading: str | None = None
    scan: str | None = None
    note: str | None = None
    quoted: bool = True
    numerical: bool = False

    def judge(self, options: Options) -> Sequence[Finding]:
        try:
            self.statement  # noqa: B018
            require_consistent(self.context.domain)
        except ParseError as error:
            if isinstance(error, UndeclaredError):
                raise InputError(f"{self.place}: {error}") from None
            return [Finding(verdict="unread", part=self.part, reason=str(error), **self._fields)]
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None
        try:
            return self._findings()
        except (InputError, OutOfReach) as error:
            return [
                Finding(
                    verdict="undecided",
                    part=self.part,
                    reason=f"The check did not finish: {error}.",
                    **self._fields,
                )
            ]

    @cached_property
    def statement(self) -> Statement:
        """The formula as read. The name that `equals` stands behind need not be declared."""
        text = self.reading or self.printed
        try:
            return read(text, self.context.scope)
        except ParseError as error:
            named = _NAMED.match(text)
            if (
                self.equals is None
                or named is None
                or not named.start("name") <= error.position < named.end()
            ):
                raise
        start, end = named.span("name")
        try:
            first, *others = read(
                text[:start] + "0".ljust(end - start) + text[end:], self.context.scope
            ).chains
        except ParseError as error:
            error.source = text
            raise
        name = Side(symbol("".join(named["name"].split())), span=(start, end), tree=named["name"])
        return Statement(text, (replace(first, sides=(name, *first.sides[1:])), *others))

    @property
    def equations(self) -> list[Equation]:
        """What each chain says in the end: its first side equals its last."""
        return [
            (self._opened(chain.sides[0]), chain.sides[_equal_run(chain)].expr)
            for chain in self.statement.chains
            if _equal_run(chain)
        ]

    def _opened(self, side: Side) -> sympy.Expr:
        """Read an undeclared left side such as y^* x as a formula, so that a step can reach the y^* in it."""
        if isinstance(side.tree, str):
            with suppress(ParseError):
                return read_expression(side.tree, replace(self.context.scope, strict=False)).expr
        return side.expr

    @property
    def _fields(self) -> dict[str, Any]:
        return {
            "paper": self.paper,
            "label": self.label,
            "printed": self.printed,
            "reading": self.reading,
            "using": self.using,
            "note": self.note,
            "scan_doubt": self.scan if self.reading else None,
        }

    def _findings(self) -> list[Finding]:
        """Judge with mistyped definitions mended. What fails only as they stand inherits from them."""
        sides = sympy.Tuple(*(side.expr for chain in self.statement.chains for side in chain.sides))
        require_unmoved(sides, self.context)
        answers = self._answers(self.context.meaning(*self.context.mended))
        as_printed = self.context.resolve(sides)
        mended = [m for m in self.context.mended if self.context.meaning(m).resolve(sides) != as_printed]
        unmended = self._answers(self.context) if mended else answers
        return [
            finding
            for answer, other in zip(answers, unmended, strict=True)
            for finding in (
                self._spoilt(other, mended)
                if answer.holds and other.is_refuted
                else self._with_origin(answer)
            )
        ]

    def _spoilt(self, answer: Answer, mended: Sequence[Meaning]) -> list[Finding]:
        """The true formula is the printed one, with what the definitions were meant to say put in."""
        labels = tuple(dict.fromkeys(meaning.label or "" for meaning in mended))
        link, resolve = answer.question.link, Resolver(mended)
        left, right = (Side(resolve(side.expr)) for side in (link.left, link.right))
        true = formula(answer.question, replace(link, left=left, right=right))
        names = ", ".join(str(meaning.head) for meaning in mended)
        fields: dict[str, Any] = {
            "root": False,
            "using": tuple(dict.fromkeys((*self.using, *labels))),
            "inherits": labels,
            "correction": true,
            "note": " ".join(
                filter(None, (f"It holds as printed once the definition of {names} is mended.", self.note))
            ),
        }
        findings = findings_of(answer, correcting=False, verified=true, **self._fields)
        return [
            replace(finding, **fields) if finding.verdict == "refuted" else finding for finding in findings
        ]

    def _answers(self, context: Paper) -> list[Answer]:
        chains = self.statement.chains
        references = _references(self.same_as if self.equals is None else self.equals, len(chains))
        answers = []
        for number, (chain, reference) in enumerate(zip(chains, references, strict=True), start=1):
            own = list(
                map(unless_mismatched, self._answer_chain(chain, reference, context.assuming(chain.when)))
            )
            for place, answer in enumerate(own, start=1):
                names = self.part, f"equation {number}" * (len(chains) > 1), f"link {place}" * (len(own) > 1)
                name = chain.sides[0].tree if answer.question.link.left is chain.sides[0] else None
                question = replace(answer.question, left_latex=name if isinstance(name, str) else None)
                answers.append(
                    replace(answer, question=question, part=", ".join(filter(None, names)) or None)
                )
        if not answers:
            raise InputError("the formula has no relation in it, and no `equals` to compare it with")
        return answers

    def _answer_chain(self, chain: Chain, reference: Any, context: Paper) -> Iterator[Answer]:
        if self.same_as is None or reference is None:
            yield from follow_chain(self.statement, chain, context, reference)
            return
        if not isinstance(reference, sympy.Equality):
            raise InputError("`same_as` takes an equation, and `equals` an expression")
        for link in chain.links:
            if link.relation not in EQUALITIES:
                raise InputError("`same_as` compares equations, and this is not one")
            yield Answer.to(
                against_equation(self.statement, replace(link, left=chain.sides[0]), reference, context)
            )

    def _with_origin(self, answer: Answer) -> list[Finding]:
        findings = findings_of(answer, **self._fields)
        if not answer.is_refuted:
            return findings
        follows = self._follows(answer) if self.using and not answer.carried else {}
        return [
            replace(
                finding,
                scan_doubt=self.scan,
                root=False
                if answer.carried
                else {True: False, False: True}.get(follows.get(own, follows.get(None))),  # type: ignore[arg-type]
                inherits=(self.label,) if answer.carried else (),
            )
            if finding.verdict == "refuted"
            else finding
            for finding, (own, _) in zip(findings, answer.decisions, strict=True)
        ]

    def _follows(self, answer: Answer) -> dict[str | None, bool | None]:
        """Repeat the step on the printed inputs, for each part of the formula or for the whole."""
        question = answer.question
        link, context = question.link, question.context
        try:
            if self.step is not None:
                (reference,) = _references(self.step(Formulas(context)), 1)
                if link.right.expr == reference:
                    return {None: True}
                ask = against_equation if isinstance(reference, sympy.Equality) else against_value
                decisions = ask(self.statement, link, reference, context).decisions()
                outcomes = {"proved": True, "supported": True, "refuted": False}
                return {own: outcomes.get(decision.verdict) for own, decision in decisions}
            premises = [equation for source in self.sources for equation in getattr(source, "equations", ())]
        except (ParseError, OutOfReach):
            return {}
        if link.relation not in EQUALITIES:
            claims = (source for source in self.sources if isinstance(source, Claim))
            links = (other for claim in claims for chain in claim.statement.chains for other in chain.links)
            if any(restates(link, other, context) for other in links):
                return {None: True}
            printed = context.meaning(*meanings_of(premises))
            return {None: True if Answer.to(as_it_stands(self.statement, link, printed)).holds else None}
        return {None: follows_from_print((self._opened(link.left), link.right.expr), premises, context)}


def _equal_run(chain: Chain) -> int:
    """Return the place of the last side that equalities alone lead to."""
    return next(
        (k for k, relation in enumerate(chain.relations) if relation not in EQUALITIES), len(chain.relations)
    )


def _references(given: Any, count: int) -> list[Any]:
    """Return one reference for each chain. A slow one may be given as a function of no arguments."""
    if callable(given) and not isinstance(given, sympy.Basic):
        given = given()
    if given is None:
        return [None] * count
    items = list(given) if isinstance(given, list | tuple) else [given]
    if len(items) != count:
        raise InputError(f"the formula has {count} equations, and {len(items)} references were given")
    return [None if item is None else adopt(item)[0] for item in items]

"""Read a document from top to bottom, and make a case of each link."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import sympy
from sympy import Basic

from lemmata.documents.displays import Contents, Display, Equation, Prose
from lemmata.documents.document import plain
from lemmata.documents.rows import RELATION
from lemmata.findings.finding import Finding
from lemmata.inference.cases import Case, Fact, names_in
from lemmata.inference.cues import (
    closing_words,
    cues_of,
    explains,
    first_sentence,
    introduces,
    is_hypothetical,
    leads_on,
)
from lemmata.inference.memory import Memory
from lemmata.inference.names import Names
from lemmata.inference.sorts import (
    IMAGINARY,
    defined_sorts,
    is_lasting,
    paper_for,
    said_of_display,
    said_of_names,
    suggested,
)
from lemmata.paper.declarations import names_on, ranges
from lemmata.paper.paper import Paper
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import Failure
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Link, Side, Statement
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import PartialChain, read_conditions, read_partly
from lemmata_symbolic.notation import Elided
from lemmata_symbolic.theories.calculus.evaluate import Diverges

SECONDS_TO_READ = 5.0
FORESIGHT = 4  # displays that one sentence may run on for
_NAMES = ("name", "call", "indexed", "unsure")
_COMPARISONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}


@dataclass(frozen=True)
class Item:
    """A finding with its place filled in. It is final unless there is a `case` to judge."""

    finding: Finding
    equation: Equation
    case: Case | None = None


@dataclass(frozen=True)
class _Read:
    """A formula as read: its chains, or else why there are none."""

    latex: str
    paper: Paper
    chains: tuple[PartialChain, ...] = ()
    error: ParseError | None = None


def plan(contents: Contents, paper: str) -> list[Item]:
    """Return an item for each link of each display, and for each formula that has no link."""
    return _Planner(contents.displays, paper).items()


class _Planner:
    def __init__(self, displays: Sequence[Display], paper: str) -> None:
        self.displays, self.paper = displays, paper
        self.proses = [display.before for display in displays] + [display.after for display in displays[-1:]]
        formulas: list[str] = []
        self.inline: list[range] = []
        for index, prose in enumerate(self.proses):
            self.inline.append(range(len(formulas), len(formulas) + len(prose.formulas)))
            formulas += prose.formulas
            formulas += [
                each.text.latex for display in displays[index : index + 1] for each in display.equations
            ]
        self.formulas = formulas
        self.names = Names(formulas, [sentence for prose in self.proses for sentence in _sentences(prose)])
        self.memory = Memory()
        self.failures: list[Failure] = []
        self.cache: dict[int, _Read] = {}
        self.sorts = list(self.declarations())
        self.defined: dict[str, Sort] = {}

    def declarations(self) -> Iterator[dict[str, Sort]]:
        """Yield the sorts in force at each formula. The sentence after a display may declare its names too."""
        sorts: dict[str, Sort] = {}
        for index, prose in enumerate(self.proses):
            sorts = sorts | said_of_names(prose, prose.words)
            yield from [sorts] * len(prose.formulas)
            for display in self.displays[index : index + 1]:
                own = said_of_display(display)
                after = said_of_names(display.after, first_sentence(display.after.words))
                ahead = {name: s for name, s in after.items() if s.kind not in ("real", "integer")}
                here = sorts | ahead | {name: sort for name, sort in own.items() if sort != IMAGINARY}
                yield from [here] * len(display.equations)
                sorts = sorts | own

    def items(self) -> list[Item]:
        items: list[Item] = []
        last_label = None
        for index, display in enumerate(self.displays):
            self.memory.advance(index)
            if index and display.section != self.displays[index - 1].section:
                self.memory.start_section()
                self.defined = {name: sort for name, sort in self.defined.items() if is_lasting(name, sort)}
            facts, conditions = self.said(index, self.proses[index].words)
            for fact in facts:
                self.learn(fact, (), defines=True)
            self.memory.advance(index)
            self.memory.assume(conditions)
            found = list(self.display_items(index, display))
            for failure in dict.fromkeys(self.failures) if found else ():
                first = found[0].finding
                broken = Finding(
                    first.paper,
                    first.label,
                    "undecided",
                    first.printed,
                    reason=failure.reason,
                    line=first.line,
                )
                found.append(Item(broken, found[0].equation))
                self.failures.clear()
            for number, item in enumerate(found, 1):
                label = item.finding.label or (
                    f"after {last_label}" if last_label else f"line {display.line}"
                )
                last_label = item.finding.label or last_label
                part = f"link {number}" if len(found) > 1 else None
                items.append(replace(item, finding=replace(item.finding, label=label, part=part)))
        return items

    def read(self, place: int) -> _Read:
        if place not in self.cache:
            latex, paper = self.formulas[place], Paper()
            try:
                with deadline(SECONDS_TO_READ):
                    paper = paper_for(latex, self.names.scope(place), self.sorts[place])
                    self.cache[place] = _Read(latex, paper, read_partly(latex, paper.scope))
            except ParseError as error:
                self.cache[place] = _Read(latex, paper, error=error)
            except (Exception, Overdue) as error:  # one formula must not cost the whole document
                self.note(error)
                failure = ParseError(f"reading failed ({type(error).__name__})")
                self.cache[place] = _Read(latex, paper, error=failure)
        return self.cache[place]

    def learn(self, fact: Fact, labels: Sequence[str], defines: bool) -> None:
        try:
            with deadline(SECONDS_TO_READ):
                self.memory.learn(fact, labels, defines)
        except (Exception, Overdue) as error:
            self.note(error)

    def note(self, error: BaseException) -> None:
        """Keep an error of our own, to report it with the display at hand. A limit or a refusal is none."""
        if not isinstance(error, Overdue | InputError | OutOfReach | Diverges | RecursionError):
            self.failures.append(Failure.of(error))

    def said(self, index: int, words: str) -> tuple[list[Fact], list[Basic]]:
        """Return the equations and ranges in some of the prose before the display at `index`."""
        facts: list[Fact] = []
        conditions: list[Basic] = []
        for mark in re.finditer(r"\$(\d+)\$", words):
            places = self.inline[index][int(mark[1]) :][:1]
            if not places or not re.search(RELATION, self.formulas[places[0]]):
                continue
            read = self.read(places[0])
            for chain in read.chains:
                self.inherit(chain, read.paper)
                stated = (fact for fact, defines in _facts(chain, f"${read.latex}$", index) if defines)
                facts += [
                    replace(fact, until=self.lifetime(fact, read.latex, words, mark)) for fact in stated
                ]
            has_arrays = any(isinstance(each, Array) for each in read.paper.scope.symbols.values())
            before = words[max(0, mark.start() - 80) : mark.start()]
            if ("=" not in read.latex or has_arrays) and not is_hypothetical(before):
                with suppress(ParseError):
                    stated_here = read_conditions(read.latex, read.paper.scope)
                    conditions += (each for each in stated_here if _is_range(each) or each.has(Array))
        for sentence in re.split(r"\.\s", words):
            if not re.search(r"\b(if|when|unless|case)\b", sentence, re.I):
                named = said_of_names(self.proses[index], sentence).items()
                whole = {name: sort for name, sort in named if sort.kind == "integer" and sort.inferred}
                # Of several phrases in one sentence, it is not known which name is the positive one.
                conditions += ranges(
                    whole, sentence * (len(re.findall("integer|number|constant", sentence)) == 1)
                )
        return facts, conditions

    def inherit(self, chain: PartialChain, paper: Paper) -> None:
        """Remember the names that an equation makes matrices or complex numbers."""
        sides = [side for side in chain.sides if isinstance(side, Side)]
        if paper.sorts and "=" in "".join(set(chain.relations) - {"<=", ">=", "!="}):
            self.defined = defined_sorts(sides, paper, self.defined)

    def lifetime(self, fact: Fact, latex: str, words: str, mark: re.Match[str]) -> float:
        """Return the last display that an equation in prose bears on. Most are only cases or examples."""
        before = words[max(0, mark.start() - 80) : mark.start()]
        if fact.right.is_number and fact.key and not fact.left.is_Symbol:
            return fact.display - 1  # as in "the case f(t) = 0"
        if fact.right.is_number or is_hypothetical(before):
            return fact.display if leads_on(words[mark.end() :]) else fact.display - 1
        if fact.key and (":=" in latex or introduces(before) or self.memory.is_new(fact.key)):
            return math.inf
        return fact.display + 1

    def places(self, index: int) -> range:
        start = self.inline[index].stop
        return range(start, start + len(self.displays[index].equations))

    def foresight(self, index: int) -> tuple[list[Fact], list[Basic]]:
        """Return what the rest of the sentence says of a display's letters, in prose or in the next display."""
        display = self.displays[index]
        facts, conditions = self.said(index + 1, closing_words(display))
        facts = facts if explains(display.after.words) else []
        explained = False
        for above, below in pairwise(self.displays[index : index + 1 + FORESIGHT]):
            explained |= explains(above.after.words)
            if "." in above.after.words or above.text.latex.endswith("."):
                break
            index += 1
            for chain in (
                chain for place in self.places(index) if explained for chain in self.read(place).chains
            ):
                facts += [fact for fact, defines in _facts(chain, _source(below), index) if defines]
        return facts, conditions

    def display_items(self, index: int, display: Display) -> Iterator[Item]:
        blank = Finding(
            self.paper,
            None,
            "unread",
            "",
            line=display.line,
            note=(display.where and f"in {display.where}") or None,
        )
        if display.problem:
            yield Item(
                replace(blank, printed=display.text.latex[:200], reason=_sentence(display.problem)),
                display.equations[0],
            )
            return
        cues = cues_of(display)
        if index and re.fullmatch(r"\W*(or|(or\W+)?equivalently|that is|i\.e)\W*", display.before.words):
            cues = replace(cues, satisfies=cues_of(self.displays[index - 1]).satisfies)
        later, bounds = self.foresight(index)
        reads = [self.read(place) for place in self.places(index)]
        chains = [
            (e, read, c)
            for e, read in zip(display.equations, reads, strict=True)
            for c in read.chains or [None]
        ]
        stated = [list(_facts(c, _source(display, e, c), index)) if c else [] for e, _, c in chains]
        for number, (equation, read, chain) in enumerate(chains):
            if chain is None or not chain.relations:
                yield Item(_without_link(blank, equation, read, chain), equation)
                continue
            self.inherit(chain, read.paper)
            own = {fact.key for facts in stated[: number + 1] for fact, _ in facts}
            siblings = [fact for facts in stated[number + 1 :][:8] for fact, defines in facts if defines]
            # Later rows explain this one only in a list of definitions, or after a `where`.
            is_listed = bool(stated[number]) and stated[number][-1][0].key is not None and not chain.doubt
            siblings = (
                siblings if is_listed or re.search(r"\\text\w*\{\W*(where|with)", display.text.latex) else []
            )
            ahead = [fact for fact in (*siblings, *later) if fact.key not in own]
            memory = self.memory.ahead(ahead, bounds) if ahead or bounds else self.memory
            for position in range(
                len(chain.relations) - (chain.relations[-1] == "in" and len(chain.relations) > 1)
            ):
                item = _link_item(blank, equation, read, chain, position, index)
                if item.case is not None:
                    link, paper = (
                        item.case.link,
                        replace(read.paper, sorts={**self.defined, **read.paper.sorts}),
                    )
                    guessed = suggested((link.left, link.right), item.case.printed, cues, paper)
                    paper = replace(paper, sorts={**guessed, **paper.sorts})
                    case = replace(item.case, cues=cues, is_sequel=number > 0, paper=paper)
                    item = replace(item, case=_with_context(case, memory))
                yield item
            if stated[number] and (cues.posed or chain.relations[0] == ":="):
                self.memory.forget(stated[number][-1][0].key)
            for fact, defines in stated[number]:
                # What holds in one case must not replace the general formula for good.
                fact = replace(fact, until=index) if cues.special and self.memory.defines(fact.key) else fact
                self.learn(fact, [label for label, _ in equation.labels], defines)
            if cues.posed or cues.condition:
                self.memory.assume(_ranges(chain))


def _link_item(
    blank: Finding, equation: Equation, read: _Read, chain: PartialChain, position: int, index: int
) -> Item:
    left, right = chain.sides[position : position + 2]
    (start, middle), (resume, end) = chain.spans[position : position + 2]
    sign = re.search(RELATION, read.latex[middle:resume])
    printed = " ".join(
        map(
            plain,
            (
                read.latex[start:middle],
                sign[0] if sign else read.latex[middle:resume],
                read.latex[resume:end],
            ),
        )
    )
    line = equation.text.line_at(resume)
    finding = replace(blank, label=equation.label_at(line), printed=printed, line=line)
    if not (isinstance(left, Side) and isinstance(right, Side)):
        return Item(_unread(finding, left if isinstance(left, ParseError) else right), equation)
    link = Link(left, chain.relations[position], right)
    case = Case(
        link,
        printed,
        read.paper,
        Statement(read.latex, ()),
        index,
        position,
        len(chain.relations),
        named=left.tree.alone().kind in _NAMES,
        explicit=_is_explicit(chain),
        caveat=chain.doubt.reason if chain.doubt else "",
        when=chain.when,
    )
    return Item(replace(finding, verdict="undecided"), equation, case)


def _with_context(case: Case, memory: Memory) -> Case:
    own = Fact(case.link.left.expr, case.link.right.expr, "", case.display)
    premises, problems = (
        memory.premises(case.cues.cited, case.display),
        memory.problems(own.key or min(own.rates, default=None)),
    )
    printed_names = map(names_on, (case.link.left, case.link.right))
    sizes = (map(str, sort.shape) for sort in case.paper.sorts.values())
    facts = (*premises, *(fact for problem in problems for fact in problem))
    names = own.names.union(*printed_names, *sizes, *(fact.names for fact in facts))
    definitions = memory.definitions(own.names) + memory.definitions(names)
    names = names.union(*(fact.names for fact in definitions))
    return replace(
        case,
        assumptions=memory.assumptions(names),
        definitions=tuple(dict.fromkeys(definitions)),
        values=memory.values(names),
        premises=premises,
        problems=problems,
    )


def _without_link(blank: Finding, equation: Equation, read: _Read, chain: PartialChain | None) -> Finding:
    line = equation.text.line_at(0)
    finding = replace(blank, label=equation.label_at(line), printed=plain(read.latex), line=line)
    error = chain.sides[0] if chain else read.error
    if isinstance(error, ParseError) and re.search(RELATION + r"|\\[a-zA-Z]*(?:arrow|tikz)", read.latex):
        return _unread(finding, error)
    return replace(finding, verdict="definition", reason="It has no relation sign, so it claims nothing.")


def _unread(finding: Finding, error: object) -> Finding:
    assert isinstance(error, ParseError)
    near = plain(error.source[error.position : error.position + 24])
    return replace(finding, reason=_sentence(f"at `{near}`, {error.reason}" if near else error.reason))


def _facts(chain: PartialChain, source: str, index: int) -> Iterator[tuple[Fact, bool]]:
    """Yield what a chain's run of equalities says of its first side, and whether that may define it."""
    run: list[Side] = []
    for side, relation in zip(chain.sides, ("=", *chain.relations), strict=False):
        if relation not in ("=", ":="):
            break
        if isinstance(side, Side) and side.expr.is_commutative and not side.expr.has(Elided):
            run += [side] * (not run or side.expr != run[0].expr)
        elif not run:
            return
    fact = partial(Fact, source=source, display=index, explicit=_is_explicit(chain))
    if len(run) > 2:
        yield fact(run[0].expr, run[1].expr, guards=run[0].guards + run[1].guards), False
        named = fact(run[1].expr, run[-1].expr, guards=run[-1].guards)
        if named.key and not run[1].expr.is_Symbol:
            yield named, True
    if len(run) > 1:
        whole = fact(run[0].expr, run[-1].expr, guards=run[-1].guards)
        yield (whole if whole.key else replace(whole, guards=run[0].guards + whole.guards)), True


def _is_explicit(chain: PartialChain) -> bool:
    """Whether it prints the variable of every function, as x'(t) = a x(t) does."""
    calls = [
        node
        for side in chain.sides
        if isinstance(side, Side)
        for node in side.tree.walk()
        if node.kind == "call"
    ]
    return any(call.children and call.children[0].alone().value == "t" for call in calls) and all(
        call.children for call in calls
    )


def _ranges(chain: PartialChain) -> list[Basic]:
    links = zip(chain.sides, chain.relations, chain.sides[1:], strict=False)
    found = [
        _COMPARISONS[relation](left.expr, right.expr, evaluate=False)
        for left, relation, right in links
        if relation in _COMPARISONS and isinstance(left, Side) and isinstance(right, Side)
    ]
    return list(filter(_is_range, found))


def _is_range(condition: Basic) -> bool:
    """Whether a condition only compares symbols and numbers."""
    if isinstance(condition, sympy.Contains):
        return bool(condition.args[0].is_Symbol)
    bare = (side.args[0] if isinstance(side, sympy.Abs) else side for side in condition.args)
    return bool(names_in(condition)) and all(side.is_Symbol or side.is_number for side in bare)


def _source(display: Display, equation: Equation | None = None, chain: PartialChain | None = None) -> str:
    equation = equation or display.equations[0]
    line = equation.text.line_at(chain.spans[-1][0] if chain else 0)
    return equation.label_at(line) or f"line {line}"


def _sentences(prose: Prose) -> list[str]:
    """Return the sentences of prose, with the formulas that are short enough to be names put back."""
    short = {f"${index}$": f"${latex}$" for index, latex in enumerate(prose.formulas) if len(latex) < 24}
    return re.split(r"\.\s", re.sub(r"\$\d+\$", lambda mark: short.get(mark[0], ""), prose.words))


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."

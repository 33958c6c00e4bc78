"""A finding's place and print, for each link of a chain and for each formula that has none."""

import re
from dataclasses import dataclass, replace

from lemmata.documents.displays import Equation
from lemmata.documents.document import plain
from lemmata.documents.rows import RELATION
from lemmata.findings.finding import Finding
from lemmata.inference.cases import Case
from lemmata.inference.formulas import Formula
from lemmata.inference.statements import is_explicit
from lemmata_symbolic.core.opaque import HOLES, form_of
from lemmata_symbolic.core.statement import Link, Side, Statement
from lemmata_symbolic.latex.parser.errors import ParseError, UnknownCommandError
from lemmata_symbolic.latex.parser.reader import PartialChain

_NAMES = ("name", "call", "indexed", "unsure")
_NAMING = ("name", "call", "words", "probability", "expectation")
_EQUALITIES = ("=", ":=")


@dataclass(frozen=True)
class Item:
    """A finding with its place filled in. It is final unless there is a `case` to judge."""

    finding: Finding
    equation: Equation
    case: Case | None = None
    place: int | None = None  # of its formula, among those of the document


def link_item(
    blank: Finding, equation: Equation, formula: Formula, chain: PartialChain, position: int
) -> Item:
    """Return the item of a link. Its case has no context yet."""
    left, right = chain.sides[position : position + 2]
    resume = chain.spans[position + 1][0]
    finding = _placed(blank, equation, resume - formula.lent, link_text(formula.latex, chain, position))
    if not (isinstance(left, Side) and isinstance(right, Side)):
        return Item(_unread(finding, left if isinstance(left, ParseError) else right), equation)
    is_lent = bool(formula.lent and chain.spans[0][0] < formula.lent)
    form = form_of(left.expr)
    case = Case(
        Link(left, chain.relations[position], right),
        finding.printed,
        formula.paper,
        Statement(formula.latex, ()),
        position=position + is_lent,
        length=len(chain.relations) + is_lent,
        named=left.tree.alone().kind in _NAMES
        or bool(form and (form.kind in _NAMING or not HOLES.search(form.template))),
        explicit=is_explicit(chain),
        caveat=chain.doubt.reason if chain.doubt else "",
        when=chain.when,
        neighbours=_neighbours(chain, position),
    )
    return Item(replace(finding, verdict="undecided"), equation, case)


def link_text(latex: str, chain: PartialChain, position: int) -> str:
    """Return one link of a chain as it is printed, on one row."""
    (start, middle), (resume, end) = chain.spans[position : position + 2]
    between = latex[middle:resume]
    signs = re.findall(RELATION, between) if chain.relations[position][0] != "\\" else []
    return " ".join(map(plain, (latex[start:middle], signs[-1] if signs else between, latex[resume:end])))


def lone_item(blank: Finding, equation: Equation, formula: Formula, chain: PartialChain | None) -> Item:
    """Return the item of a formula that has no link, or could not be parted into any."""
    latex = formula.latex[formula.lent :]
    finding = _placed(blank, equation, 0, plain(latex))
    error = chain.sides[0] if chain else formula.error
    if isinstance(error, ParseError) and re.search(RELATION + r"|\\[a-zA-Z]*(?:arrow|tikz)", latex):
        return Item(_unread(finding, error), equation)
    reason = "It has no relation sign, so it claims nothing."
    return Item(replace(finding, verdict="definition", reason=reason), equation)


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def _placed(blank: Finding, equation: Equation, at: int, printed: str) -> Finding:
    line = equation.text.line_at(max(at, 0))
    number = equation.number_at(max(at, 0))
    return replace(blank, label=equation.label_at(line), number=number, printed=printed, line=line)


def _unread(finding: Finding, error: object) -> Finding:
    assert isinstance(error, ParseError)
    near = plain(error.source[error.position : error.position + 24])
    reason = sentence(f"at `{near}`, {error.reason}" if near else error.reason)
    return replace(
        finding, reason=reason, needs=("--preamble FILE",) * isinstance(error, UnknownCommandError)
    )


def _neighbours(chain: PartialChain, position: int) -> tuple[tuple[Side, Side], ...]:
    """Return the nearest other links of a chain, and the pairs of sides that skip one side of this link."""
    pairs = ((-1, 0), (1, 2), (-1, 1), (0, 2), (-2, -1), (2, 3))
    found = []
    for first, second in ((position + a, position + b) for a, b in pairs):
        if (
            first >= 0
            and second < len(chain.sides)
            and all(r in _EQUALITIES for r in chain.relations[first:second])
        ):
            left, right = chain.sides[first], chain.sides[second]
            found += [(left, right)] if isinstance(left, Side) and isinstance(right, Side) else []
    return tuple(found)


def source_of(equation: Equation, chain: PartialChain | None = None, lent: int = 0) -> str:
    """Name an equation as its reader sees it."""
    at = max(chain.spans[-1][0] - lent, 0) if chain else 0
    line = equation.text.line_at(at)
    return equation.label_at(line) or equation.number_at(at) or f"line {line}"

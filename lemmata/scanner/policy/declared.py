"""Judge a link again, by the theories that the document's declarations call for."""

import re
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Basic
from sympy.core.function import AppliedUndef

from lemmata.findings.finding import Finding
from lemmata.inference.cases import Case
from lemmata.inference.declared import declared_by
from lemmata.inference.grounds import Setting
from lemmata.inference.second_reading import Reading, is_series, printed_names, second_reading
from lemmata.judge.judge import judge
from lemmata.judge.questions import WORST_FIRST
from lemmata.paper.claim import Claim
from lemmata.paper.declarations import MOMENTS, names_on, sort_of, stem
from lemmata.paper.paper import Paper
from lemmata.scanner.policy.claims import is_chained, is_current, standing
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.laws import name_of
from lemmata_symbolic.core.opaque import form_of, opaque_terms
from lemmata_symbolic.core.shapes import NonConforming
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.notation import Conditional, Covariance, Expectation, Gradient, Variance
from lemmata_symbolic.theories.pointwise import NO_VALUE

SECONDS = 4.0
DECLARED = "With what the document declares"
DECLARED_LAST = 12  # displays for which a link is held to a declaration
_UNCLEAR = {"ambiguity", "command", "name", "words"}
_WORKED = (Gradient, sympy.Sum, sympy.Derivative, *MOMENTS)
_MAY_BE_RANDOM = re.compile(r"[A-Z]|(?:var)?epsilon|xi|eta|[uxyz]$|.*(?:hat|bar|tilde|_[a-z]$)")


def as_declared(setting: Setting) -> Finding | None:
    """Return a proof, or a suspicion that the principles allow."""
    case = setting.case
    with suppress(InputError, OutOfReach, NonConforming, Overdue), deadline(SECONDS):
        if (reading := second_reading(case)) is None or _only_declares(case, reading):
            return None
        paper = reading.paper()
        statement = read(reading.claim, paper.scope)
        (link, *others) = (link for chain in statement.chains for link in chain.links)
        if others or _may_be_misread(case, link) or _has_a_doubtful_constant(link, paper, reading):
            return None
        families = {name_of(each.terms[1]) for each in paper.premises if each.kind == "law"}
        is_own_law = not paper.premises or case.cues.laws <= families
        may_fail = is_own_law and not _is_a_special_density(paper, reading)
        may_fail = may_fail and _is_held_to_it(setting, reading, link)
        paper = replace(paper, proof_only=not may_fail).stating(Claim.of(link, statement))
        finding = min(judge(paper, correcting=False), key=lambda each: WORST_FIRST.index(each.verdict))
        sources = dict.fromkeys(
            [*(each.source for each in reading.declared), *(f.source for f in reading.defined)]
        )
        using = tuple(source for source in sources if source != "the text")
        finding = replace(finding, using=using, verified=None, root=None)
        if finding.verdict == "proved":
            trusted = (*finding.trusted, *_constants(link, paper))
            return replace(finding, reason=f"{DECLARED}, it holds. {finding.reason}", trusted=trusted)
        if may_fail and finding.verdict == "refuted" and _is_a_fair_witness(finding, reading):
            reason = f"{DECLARED}, it fails. {finding.reason}"
            return replace(finding, verdict="suspect", reason=reason)
    return None


def _constants(link: Link, paper: Paper) -> list[str]:
    moments = sympy.Tuple(link.left.expr, link.right.expr).atoms(*MOMENTS, Conditional)
    names = {name for each in moments for name in _names(each) if sort_of(name, paper.sorts) is None}
    return [f"These are taken to be constants: {', '.join(sorted(names))}."] * bool(names)


def _is_a_special_density(paper: Paper, reading: Reading) -> bool:
    """A density that prints none of some parameter may be that of a special case, or of another law."""
    laws = sympy.Tuple(*(each.terms[1] for each in paper.premises if each.kind == "law"))
    return bool(re.match(r"\s*[fF]_", reading.claim) and _names(laws) - printed_names(reading.claim))


def _only_declares(case: Case, reading: Reading) -> bool:
    """Whether the link is one of the declarations or definitions again, or gives a name its law or value."""
    texts = (*(text for each in reading.declared for text in each.texts), *reading.where)
    is_repeated = "".join(case.printed.split()) in {"".join(text.split()) for text in texts}
    own = declared_by(case.printed)
    heads = {fact.key for fact in reading.defined}
    subjects = {name for each in reading.declared if each.kind == "equation" for name in each.names}
    left = case.link.left.expr
    is_new = left.is_Symbol and left.name not in heads and stem(left.name) not in subjects and own is None
    is_repeated |= bool(own and own.kind == "equation" and own.names[0] in subjects)
    return is_new or is_repeated or bool(own and own.kind != "equation" and not heads >= {*own.names})


def _may_be_misread(case: Case, link: Link) -> bool:
    """Whether it has marks or words that a lone claim would take for a product, or a derivative at a point."""
    kinds = {
        form.kind for form in map(form_of, opaque_terms(case.link.left.expr, case.link.right.expr)) if form
    }
    sides = sympy.Tuple(link.left.expr, link.right.expr)
    is_at_a_point = any(not each.expr.has(*each.variables) for each in sides.atoms(sympy.Derivative))
    return bool(kinds & _UNCLEAR) or is_at_a_point or any(side.is_infinite for side in sides)


def _has_a_doubtful_constant(link: Link, paper: Paper, reading: Reading) -> bool:
    """Whether a letter under a mean, which nothing declares, may be random all the same."""
    declared = {name for each in reading.declared for name in each.names}
    parameters = printed_names(" ".join(text for each in reading.declared for text in each.texts))
    sides = paper.resolve(sympy.Tuple(link.left.expr, link.right.expr))
    averaged = [sides] if link.relation == "sim" else sides.atoms(*MOMENTS, Conditional)
    for moment in averaged:
        events = moment.atoms(sympy.Piecewise)
        names = _names(moment.xreplace(dict.fromkeys(events, sympy.S.One)))
        names |= {name for name in _names(moment) if name[0].isupper()}
        doubtful = (name for name in names - parameters if stem(name) not in declared and name != "T")
        if not declared & {*map(stem, _names(moment)), *_names(moment)} or any(
            map(_MAY_BE_RANDOM.match, doubtful)
        ):
            return True
    return False


def _names(expr: Basic) -> set[str]:
    return {
        each.name.rstrip("_")
        for each in (*expr.free_symbols, *expr.atoms(AppliedUndef))
        if hasattr(each, "name")
    }


def _is_held_to_it(setting: Setting, reading: Reading, link: Link) -> bool:
    """Whether the link is a claim, all of whose context was understood, about things that this context settles."""
    case, how = setting.case, standing(setting)
    kinds = {each.kind for each in reading.declared}
    is_near = all(
        each.display < 0
        or (case.display - each.display <= DECLARED_LAST and set(each.within) <= set(case.within))
        for each in reading.declared
    )
    own = declared_by(case.printed)
    if reading.loose or case.caveat or case.cues.approximate or case.cues.special or not is_near:
        return False
    if link.relation not in ("=", "sim") or (own and own.kind == "equation") or kinds == {"function"}:
        return False
    if not all(is_current(fact, setting) for fact in reading.defined):
        return False
    texts = " ".join([*(text for each in reading.declared for text in each.texts), *reading.where])
    subjects = {name for each in reading.declared for name in each.names}
    if not subjects and not all(map(is_series, (link.left.expr, link.right.expr))):
        return False
    subjects = subjects or {entry.base.name for entry in link.left.expr.atoms(sympy.Indexed)}
    settled = (
        printed_names(texts) | subjects | {size or "" for each in reading.declared for size in each.shape}
    )
    left, right = names_on(link.left), names_on(link.right)
    sides = sympy.Tuple(link.left.expr, link.right.expr)
    free = (
        {name.name for name in sides.free_symbols if name.is_Symbol and not name.is_Indexed} - settled - {"I"}
    )
    if any(name not in left & right and not _is_term(name, subjects) for name in free):
        return False
    if "law" in kinds or any(
        "distributed" in text or "normal" in text for text in reading.assume if isinstance(text, str)
    ):
        return how in ("derived", "unsaid") and not _has_other_premises(
            case, reading, subjects, moments=False
        )
    is_long = sympy.count_ops(sides) >= 4 and not any(side.is_number for side in sides)
    is_shown = how == "derived" or (how == "unsaid" and sides.has(*_WORKED))
    return (
        is_shown
        and (is_long or is_chained(case))
        and not _has_other_premises(case, reading, subjects, moments=True)
    )


def _is_term(name: str, subjects: set[str]) -> bool:
    return "_" in name and stem(name) in subjects


def _has_other_premises(case: Case, reading: Reading, subjects: set[str], moments: bool) -> bool:
    """Whether an equation that the reading leaves out speaks of what is declared, or of a law's parameters."""
    used = {fact.source for fact in reading.defined} | {each.source for each in reading.declared}
    parameters = printed_names(" ".join(text for each in reading.declared for text in each.texts)) - subjects
    for fact in (*case.premises, *case.comparisons):
        names = {each for name in _names(fact.gap) for each in (name, stem(name))}
        is_constraint = bool(names) and names <= parameters and fact.relation == "="
        is_definition = isinstance(fact.left, Variance | Covariance) and isinstance(fact.right, Expectation)
        if (
            fact.source not in used
            and not is_definition
            and (is_constraint or (moments and names & subjects))
        ):
            return True
    return False


def _is_a_fair_witness(finding: Finding, reading: Reading) -> bool:
    """Both sides must have values, and a first term must not be one that the document may have fixed elsewhere."""
    witness = finding.witness
    if (
        witness is None
        or NO_VALUE in (witness.printed, witness.expected)
        or "oo" in witness.printed + witness.expected
    ):
        return False
    driven = {each.names[0] for each in reading.declared if each.kind == "equation"}
    known = printed_names(" ".join([reading.claim, *reading.where])) | {
        n for each in reading.declared for n in each.names
    }
    return not any(_is_term(name, driven) and name not in known for name in witness.at)

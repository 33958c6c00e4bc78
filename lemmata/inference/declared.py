"""What a document declares of laws, processes, matrices and functions, as the assumptions that `check` takes."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from lemmata.documents.displays import INLINE, Part, Prose
from lemmata.inference import qualifiers
from lemmata.inference.cues import is_hypothetical
from lemmata.paper.declarations import NAME, NAMES, declared, kind_of, names_of, stem
from lemmata.paper.premises import functions_in, statement_in
from lemmata_symbolic.core.declarations import declared_shape
from lemmata_symbolic.latex.parser.scope import Scope

Kind = Literal["random", "law", "equation", "array", "function", "average", "free", "remark", "other"]

_ONE = r"\$\d+\$"
_LIST = rf"{_ONE}(?:(?:\s*,\s*(?:and\s+)?|\s+and\s+){_ONE})*"
_CLAUSE = re.compile(
    rf"(?P<names>{_LIST})\s+(?=(?:be|is|are|has|have|follows?|denotes?|an?)\s|(?:vectors|matrices)[.,])"
)
_OBJECT = re.compile(r"\b(?:of|in|for|with|on|to|by|from|between|given|and variance|probability)\s+$")
_END = re.compile(r"[.;:](?:\s|$)(?<!i\.i\.d\. )|,?\s*\b(?:then|so|where|we|let|suppose|assume)\b")
_LOOSE_END = re.compile(r"(?:[\s,]|\b(?:and|let|suppose|assume|that)\b)+$", re.I)
_APPOSITION = re.compile(
    rf"(?P<phrase>{_ONE}[\s-]+(?:[a-z-]+\s+){{0,3}}(?:matrix|vector))\s+(?P<names>{_ONE})"
)
_RANDOM_ONES = re.compile(
    rf"\b(?:for|of|two|a|any|the|consider|given)\s+(?P<phrase>(?:independent )?random variables?)"
    rf"\s+(?P<names>{_LIST})(?!\s*(?:with|that|which|follow|hav|ha|is|are|such))",
    re.I,
)
_WITH_MOMENTS = re.compile(
    rf"\b(?:an?|any) random variable (?P<names>{_ONE}) (?P<phrase>with mean {_ONE}(?: and variance {_ONE})?)[,.]"
)
_NARROWING = re.compile(
    r"depend|correlat|distribut|i\.?i\.?d|normal|gaussian|constant|zero|center|centre|standard|symmetric|negative|positive|discrete|vector|matri",
    re.I,
)
_DOTS = r"(?:\\[lc]?dots[a-z]?|\.\.\.)"
_SUBJECT = re.compile(
    rf"\s*(?:(?P<list>{NAME}(?:\s*,\s*(?:{NAME}|{_DOTS}))*)\s*(?:\\in.*)?"
    rf"|(?:[A-Z]\s*=\s*)?(?:\(|\\\{{)\s*(?P<path>{NAME})\s*(?:[,:].*)?(?:\)|\\\}})(?:_.*)?)\s*"
)
_RANGE = re.compile(rf"\s*({NAME}(?:\^2)?)\s*(?:>|\\geq?\b|\\in\b).*")
_SIZE = r"\s*\(?\s*(\w+)\s*\\times\s*(\w+)\s*\)?\s*"
_QUALITIES = {
    r"positive[- ]definite": r"# \succ 0",
    r"(?:positive semi-?|non-?negative[- ])definite": r"# \succeq 0",
    r"symmetric": r"# = #^\top",
    r"invertible|non-?singular": r"\det(#) \neq 0",
    r"orthogonal(?= (?:\$\d+\$ )?matri)": r"#^\top # = I",
    r"idempotent": r"# # = #",
    r"(?:of|with) full column rank": r"#^\top # \succ 0",
}
_PLAIN = r"\b(?:be|is|are|an?|the|real|square|column|constant|arbitrary|any|vectors?|matrix|matrices|and|two)\b|[-,\s]"
_NOT_REAL = r"complex|hermitian|unitary|\brow\b|operator|random|tensor|\bspace|field|valued|function|infinite"
_MULTIVARIATE = re.compile(
    r"\\(?:Sigma|Lambda|Omega|begin|math(?:bf)|boldsymbol|bm)|[(,][^()]*(?<![\\a-z{])[A-Z]"
)


@dataclass(frozen=True)
class Declaration:
    """`texts` are assumptions, or for an average, its definition. `is_whole` says that no word was left out.

    A remark declares nothing: it stands for words that end, or may narrow, what was said of its names.
    An array's `shape` has None for a size that is not given, and two equal letters for a square of such a size.
    """

    kind: Kind
    names: tuple[str, ...]
    texts: tuple[str, ...] = ()
    source: str = ""
    display: int = -1
    within: tuple[Part, ...] = ()
    until: float = math.inf
    is_whole: bool = True
    introduces: bool = False  # what was said of its names before is over
    shape: tuple[str | None, str | None] = (None, None)


def declared_by(latex: str) -> Declaration | None:
    """Return what a formula, or one link of it, declares."""
    if shaped := declared_shape(latex):
        names = tuple(name.strip() for name in shaped[0])
        return Declaration("array", tuple(names_of(",".join(names))), shape=shaped[1:], introduces=True)
    if functions := functions_in(latex):
        return Declaration(
            "function", tuple(name.rstrip("_") for name in functions), (latex,), introduces=True
        )
    if (stated := statement_in(latex, Scope())) is None:
        names = tuple(declared(latex)) if r"\sim" in latex else ()
        return Declaration("other", names, introduces=True) if names else None
    if {"dynamics", "recurrence"} & set(stated.kinds):
        return None if stated.names[0] in ("E", "Ebb") else Declaration("equation", stated.names, (latex,))
    law = stated.formulas.get("law", "")
    is_conditional = re.search(r"\||\\mid", latex.partition(r"\sim")[0])
    if "law" in stated.kinds and (_MULTIVARIATE.search(law) or is_conditional):
        return Declaration("other", stated.names, introduces=True)
    return Declaration("law" if law or "law" in stated.kinds else "random", stated.names, (latex,))


def declared_in(prose: Prose, words: str, display: int, earlier: Sequence[Declaration]) -> list[Declaration]:
    """Return what some words declare, in order. What follows an "if" holds for the next display alone."""
    words = re.sub(r"\[([^\[\]]*)\]\([^()]*\)|[*_]{1,2}", lambda found: found[1] or "", words)
    found = list(_in_formulas(prose, words, display))
    unread = words
    clauses = [each for each in _CLAUSE.finditer(words) if not _OBJECT.search(words[: each.start()][-16:])]
    for clause, following in zip(
        clauses, [*(each.start() for each in clauses[1:]), len(words)], strict=False
    ):
        printed = _END.split(words[clause.end() : following][:300])[0]
        phrase = _LOOSE_END.sub("", _without_ranges(prose, printed))
        known = [*earlier, *(each for _, _, each in found)]
        is_let = bool(re.search(r"\blet\b[^.]*$", words[: clause.start()], re.I))
        is_new = is_let or bool(re.match(r"be\b|an?\b", phrase))
        own = list(_of_clause(prose, clause["names"], " ".join(phrase.split()), known))
        unread = unread.replace(printed, " ", 1) if own else unread
        if is_let and not own and not re.search(r"\b(?:above|before|same)\b", phrase):
            letters = (_formula(prose, mark) for mark in re.findall(_ONE, clause["names"]))
            own = [
                Declaration("remark", tuple(names_of(each))) for each in letters if re.fullmatch(NAME, each)
            ]
        found += [
            (clause.start(), _place(clause), replace(each, introduces=each.introduces or is_new))
            for each in own
        ]
    for clause in (*_APPOSITION.finditer(words), *_RANDOM_ONES.finditer(words)):
        unread = unread.replace(clause["phrase"], " ", 1)
        found += [
            (clause.start(), _place(clause), each)
            for each in _of_clause(prose, clause["names"], clause["phrase"], ())
        ]
    for clause in _WITH_MOMENTS.finditer(words):
        phrase = f"is a random variable {clause['phrase']}"
        found += [
            (clause.start(), _place(clause), each) for each in _of_clause(prose, clause["names"], phrase, ())
        ]
    if (unnamed := re.search(r"random variables?\b(?!\s*\$)", words)) and not (found or earlier):
        is_whole = not _NARROWING.search(words)  # the capitals of its formulas are then those variables
        found += [
            (
                unnamed.start(),
                0,
                Declaration("random", (x,), (rf"{x} \text{{ is a random variable}}",), is_whole=is_whole),
            )
            for x in "XYZ"
        ]
    remarks = _remarks(unread, [*earlier, *(each for _, _, each in found)], display)
    found += [(len(words), len(prose.within) - 1, each) for each in remarks]
    return [
        replace(
            each,
            display=display,
            source=each.source or "the text",
            within=prose.within[place] if 0 <= place < len(prose.within) else (),
            until=_until(each, words, at, display),
        )
        for at, place, each in sorted(found, key=lambda item: (item[0], item[2].kind == "law"))
    ]


def _in_formulas(prose: Prose, words: str, display: int) -> Iterator[tuple[int, int, Declaration]]:
    for mark in INLINE.finditer(words):
        latex, before, after = (
            _formula(prose, mark[0]),
            words[: mark.start()][-80:],
            words[mark.end() :][:300],
        )
        if not (re.search(r"\\(?:sim|in|perp)\b", latex) and (each := declared_by(latex))):
            continue
        is_plain = each.kind != "law" or qualifiers.adds_nothing(latex, after)
        is_doubted = qualifiers.is_denied(before, after) or not (is_plain or qualifiers.only_names(after))
        if each.kind in ("law", "random") and is_doubted:
            each = Declaration("other", each.names)
        until = display if qualifiers.is_supposed(before) else math.inf
        yield mark.start(), int(mark[1]), replace(each, source=f"${latex}$", is_whole=is_plain, until=until)


def _remarks(unread: str, known: Sequence[Declaration], display: int) -> Iterator[Declaration]:
    """A property that is only named may be of anything, from there on. Other words bear on the next display."""
    names = tuple(dict.fromkeys(name for each in known if each.kind != "remark" for name in each.names))
    if names and not qualifiers.are_idle(unread):
        yield Declaration(
            "remark", names, until=math.inf if qualifiers.narrows(unread) else display, is_whole=False
        )


def _until(each: Declaration, words: str, at: int, display: int) -> float:
    """What is only supposed holds to the end of its sentence."""
    if each.kind == "remark" or not (each.until == display or is_hypothetical(words[max(0, at - 80) : at])):
        return each.until
    return display - bool(re.search(r"(?<!i\.i\.d)\.\s+(?!Then\b)[A-Z]", words[at:]))


def _without_ranges(prose: Prose, phrase: str) -> str:
    """In "a Brownian motion, and $t > 0$", the range is no part of what is said of the process."""
    last = re.search(rf"(?:,|\band)(?:\s+let)?\s+({_ONE})\s*$", phrase)
    is_range = last and _RANGE.fullmatch(_formula(prose, last[1])) and "parameters" not in phrase
    return _without_ranges(prose, phrase[: last.start()]) if last and is_range else phrase


def _place(clause: re.Match[str]) -> int:
    return int(INLINE.findall(clause["names"])[0])


def _formula(prose: Prose, mark: str) -> str:
    return "".join(prose.formulas[int(mark.strip("$")) :][:1])


def _of_clause(prose: Prose, marks: str, phrase: str, known: Sequence[Declaration]) -> Iterator[Declaration]:
    subjects = [_SUBJECT.fullmatch(_formula(prose, mark)) for mark in re.findall(_ONE, marks)]
    listed = ", ".join(each["list"] or each["path"] for each in subjects if each)
    names = tuple(names_of(re.sub(_DOTS, " ", listed)))
    if not names or re.search(r"\bnot\b", phrase):
        return
    if re.search(r"\b(?:matri(?:x|ces)|vectors?)\b", phrase):
        yield from _arrays(prose, listed, phrase.lower()) if re.fullmatch(NAMES, listed) else ()
    elif re.fullmatch(r"(?:be|is|denotes?) (?:their|the sample) (?:average|mean)", phrase):
        yield from _average(listed, known)
    elif re.fullmatch(r"(?:be|is|are) (?:any|(?:an )?arbitrary) (?:real )?(?:number|constant)s?", phrase):
        yield Declaration("free", names)
    elif whole := declared_by(_as_assumption(prose, listed, phrase)):
        yield whole
    elif (
        kind_of(phrase) in ("random variable", "process")
        or qualifiers.calls_random(phrase)
        or _is_of_a_random_one(prose, phrase, known)
    ):
        noun = re.match(
            r"(?:be|is|are) (?:an? |two )?((?:independent )?random variables?"
            r"|standard brownian motion(?=\s*$|\s+(?:on|defined|under)\b))",
            phrase,
            re.I,
        )
        plain = noun and declared_by(rf"{listed} \text{{ are {noun[1]}}}")
        is_announced = bool(re.search(r"distribution$", phrase))  # a display goes on to give it
        yield replace(
            plain or Declaration("random", names), is_whole=False, introduces=bool(plain) and is_announced
        )


def _is_of_a_random_one(prose: Prose, phrase: str, known: Sequence[Declaration]) -> bool:
    """Whether a phrase makes a name of a random variable, as "the sign of $X$" does, and no moment of it."""
    random = {name for each in known if each.kind in ("law", "random") for name in each.names}
    named = {name for mark in re.findall(_ONE, phrase) for name in names_of(_formula(prose, mark))}
    return bool(named & random) and not re.search(
        r"mean|varian|expect|moment|parameter|deviation|rate", phrase
    )


def _as_assumption(prose: Prose, listed: str, phrase: str) -> str:
    """A range that is printed with a parameter, as in "rate $r > 0$", is taken in with the other ranges."""

    def formula(mark: re.Match[str]) -> str:
        latex = _formula(prose, mark[0])
        return rf"}} {ranged[1] if (ranged := _RANGE.fullmatch(latex)) else latex} \text{{"

    words = re.sub(r"^be\b", "is", re.sub(r"[{}]", "", phrase))
    return rf"{listed} \text{{ {INLINE.sub(formula, words)}}}".replace(r"\text{}", "")


def _arrays(prose: Prose, listed: str, phrase: str) -> Iterator[Declaration]:
    if re.search(_NOT_REAL, phrase):
        yield Declaration("other", tuple(names_of(listed)), introduces=True)
        return
    is_vector = bool(re.search(r"vector", phrase)) and not re.search(r"matri.*vector", phrase)
    shape: tuple[str | None, str | None] = (None, "1" if is_vector else None)
    for mark in re.findall(_ONE, phrase):
        length = re.search(rf"of length {re.escape(mark)}|{re.escape(mark)}-dimensional", phrase)
        if size := re.fullmatch(_SIZE, _formula(prose, mark)):
            shape, phrase = (size[1], size[2]), phrase.replace(mark, "")
        elif is_vector and length and _formula(prose, mark).strip().isalnum():
            shape, phrase = (_formula(prose, mark).strip(), "1"), phrase.replace(length[0], "")
    is_square, qualities = "square" in phrase, list[str]()
    known = "|".join([*_QUALITIES, _PLAIN, r"\b(?:that|which)\b"])
    for pattern, text in _QUALITIES.items() if not is_vector else ():
        found = re.search(rf"(?<![\w-])(?:{pattern})", phrase)
        if found and not re.sub(known, "", phrase[: found.start()]):  # "block symmetric" is not symmetric
            phrase, qualities = re.sub(pattern, "", phrase, count=1), [*qualities, text]
    for printed in re.findall(NAME, listed):
        texts = tuple(text.replace("#", printed) for text in qualities)
        own = (f"n{names_of(printed)[0]}",) * 2 if is_square and shape == (None, None) else shape
        is_whole = not re.sub(_PLAIN, "", phrase)
        yield Declaration(
            "array", (*names_of(printed),), texts, is_whole=is_whole, introduces=True, shape=own
        )


def _average(name: str, known: Sequence[Declaration]) -> Iterator[Declaration]:
    for each in known[::-1][:3]:
        if sample := re.match(rf"\s*(\\?\w+?)_1\s*,\s*{_DOTS}\s*,\s*\1_([a-zA-Z])\b", "".join(each.texts)):
            index = "j" if sample[2] != "j" else "i"
            text = (
                rf"{name} = \frac{{1}}{{{sample[2]}}} \sum_{{{index}=1}}^{{{sample[2]}}} {sample[1]}_{index}"
            )
            yield Declaration("average", tuple(names_of(name)), (text,), introduces=True)
            return


def in_force(declarations: Sequence[Declaration], display: int) -> list[Declaration]:
    """Leave out what has lapsed or been replaced. A law or an equation that has had a rival is not whole."""
    kept: list[Declaration] = []
    for new in (each for each in declarations if each.until >= display):
        subjects = new.names[:1] if new.kind == "equation" else new.names
        own = {*subjects, *(stem(name) for name in subjects if new.kind in ("law", "random"))}
        same = [old for old in kept if own & {*(old.names[:1] if old.kind == "equation" else old.names)}]
        rivals = [old for old in same if old.kind == new.kind and new.kind in ("law", "equation")]
        announced = [
            old
            for old in same
            if new.kind == "law" and old.kind == "random" and old.introduces and not old.is_whole
        ]
        gone = [*rivals, *announced, *(same if new.introduces else ())]
        is_whole = new.is_whole and all(old.is_whole and _bare(old) == _bare(new) for old in rivals)
        kept = [*(old for old in kept if old not in gone or old.display < 0), replace(new, is_whole=is_whole)]
    return kept


def _bare(declaration: Declaration) -> str:
    return re.sub(r"\\left|\\right|\s", "", "".join(declaration.texts))

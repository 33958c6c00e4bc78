"""Read what an assumption says of laws, independence, processes and recurrences."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy
from sympy import Expr

from lemmata.paper.declarations import NAME, names_of, stem
from lemmata.paper.law_phrases import law_in_words
from lemmata_numeric.errors import InputError
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.premises import Kind, Premise
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.latex.parser.conventions import function_called
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import read, read_expression, read_law
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import Expectation, Variance, function, symbol

_DOTS = r"(?:\\[lc]?dots[a-z]?|\.\.\.)"
_ITEM = rf"(?:{_DOTS}|{NAME})"
_LIST = rf"(?:\\\{{|\()?\s*{_ITEM}(?:\s*(?:,|\\text\w*\s*\{{\s*,?\s*and\s*\}})\s*{_ITEM})*\s*(?:\\\}}|\))?"
_TEXT = r"\\(?:text\w*|mbox|mathrm)\s*\{(?P<words>[^{}]*)\}"
_IID = r"i\.?\s?i\.?\s?d\.?|independent,? (?:and )?identically distributed"
_SIM = (
    rf"(?:\\(?:overset|stackrel)\s*\{{\s*(?:\\\w+\s*\{{)?\s*(?P<iid>{_IID})\s*\}}?\s*\}}\s*\{{?\\sim\}}?"
    r"|\\sim(?![a-z]))"
)
_DISTRIBUTED = re.compile(rf"\s*(?P<names>{_LIST})\s*(?:(?:\||\\mid)\s*{_LIST}\s*)?{_SIM}(?P<law>.*)", re.S)
_DESCRIBED = re.compile(rf"\s*(?P<names>{_LIST})\s*(?=\\(?:text|mbox))(?P<rest>.*)", re.S)
_PERP = r"\\perp(?:\s*(?:\\!\s*)*\\perp)?"
_APART = re.compile(rf"\s*{NAME}(?:\s*{_PERP}\s*{NAME})+\s*")
_FROM_ALL = re.compile(rf"\s*{NAME}\s*{_PERP}\s*{_LIST}\s*")
_D = r"(?:d|\\mathrm\s*\{d\})\s*"
_DYNAMICS = re.compile(
    rf"\s*(?:\\frac\s*\{{\s*)?{_D}(?:{NAME}|\\langle|\[).*=.*(?<![a-z\\]){_D}(?:t|[A-Z])", re.S
)
_DRIVEN = re.compile(rf"(?<![a-z\\]){_D}(?=[A-Z\\]|[a-z](?:_|\(t\)))(?!\\(?:langle|left|mathrm))({NAME})")
_RECURRENCE = re.compile(
    r"\s*(?P<letter>\\[a-zA-Z]+|[a-zA-Z])_(?P<index>[a-z]|\{\s*[a-z]\s*(?:[-+]\s*\d\s*)?\})\s*=(?!.*[=<>])"
    r"(?=.*(?<![a-zA-Z\\])(?P=letter)_(?!(?P=index))\{?\s*[a-z])",
    re.S,
)
_MEASURE = re.compile(
    rf"\s*\\frac\s*\{{\s*{_D}({NAME})\s*\}}\s*\{{\s*{_D}(?:P|\\mathbb\s*\{{P\}})\s*\}}\s*=(.*)", re.S
)
_PROBABILITY = r"(?:P\}?|\\Pr)\s*(?:\\left)?\(((?:[^()]|\([^()]*\))*)\)"
_KINDS: list[tuple[str, tuple[Kind, ...]]] = [
    (r"brownian motions?|wiener process(?:es)?", ("brownian",)),
    (r"poisson process(?:es)?", ("poisson",)),
    (_IID, ("random", "independent", "identical")),
    (r"(?:mutually )?independent", ("random", "independent")),
    (r"identically distributed", ("random", "identical")),
    (r"jointly (?:normal(?:ly distributed)?|gaussian)", ("random", "jointly normal")),
    (r"events?", ("event",)),
    (r"(?:standard normal|normal|gaussian)(?:ly distributed)?", ("random", "law")),
    (r"random (?:variables?|vectors?)|random", ("random",)),
]
_FILLER = r"\b(?:is|are|be|an?|the|standard|real(?:-valued)?|square[- ]integrable|integrable|one-dimensional)\b|[,.\s]"
_QUALITY = re.compile(
    r"\s*(?:,|with|and|of|having)*\s*(?:(?P<finite>finite (?:variances?|means?|second moments?|moments))"
    r"|(?:a |an |the |common )?(?P<what>shape|rate|scale|mean|variance|standard deviation|intensity|correlation)"
    r"(?: parameter)?\s*(?P<value>\$\d+\$|zero|one))"
)


class Statement(NamedTuple):
    """An assumption before its formulas are read. `formulas` hold the LaTeX of each, by what it is."""

    text: str
    kinds: tuple[Kind, ...]
    names: tuple[str, ...]
    indexed: frozenset[str] = frozenset()  # those of the names that are sequences or processes
    formulas: Mapping[str, str] = {}

    @property
    def sorts(self) -> dict[str, Sort]:
        if "recurrence" in self.kinds:
            return dict.fromkeys(self.names, Sort("sequence"))
        is_process = {"brownian", "poisson", "dynamics"} & set(self.kinds)
        return dict.fromkeys(self.names, Sort("process" if is_process else "random variable"))


def statement_in(latex: str, scope: Scope) -> Statement | None:
    """Return what an assumption states, if all of it is understood and it is more than a condition."""
    if _APART.fullmatch(latex):
        return _about(latex, ("random", "independent"), re.sub(_PERP, ",", latex), scope)
    if _FROM_ALL.fullmatch(latex) and re.search(_DOTS, latex):  # N ⊥ X_1, X_2, …
        both = _about(latex, ("random", "independent"), re.sub(_PERP, ",", latex), scope)
        return both if len(both.names) == 2 else None
    if found := _DISTRIBUTED.fullmatch(latex):
        return _distributed(latex, found, scope)
    if _DYNAMICS.match(latex) and "d" not in scope:
        names = tuple(dict.fromkeys(stem(name) for each in _DRIVEN.findall(latex) for name in names_of(each)))
        if names and not any(scope.is_array(name) or name in scope.symbols for name in names):
            return Statement(latex, ("dynamics",), names, frozenset(names), {"equation": latex})
    if (found := _RECURRENCE.match(latex)) and not scope.keys_of(letter := names_of(found["letter"])[0]):
        return Statement(latex, ("recurrence",), (letter,), frozenset([letter]), {"equation": latex})
    return _described(latex, found, scope) if (found := _DESCRIBED.fullmatch(latex)) else None


def _about(latex: str, kinds: Sequence[Kind], listed: str, scope: Scope, **formulas: str) -> Statement:
    """A name with a running index, or in a list with dots, is that of a sequence."""
    names = names_of(re.sub(rf"{_DOTS}|{_TEXT}", " ", listed))
    is_endless = re.search(_DOTS, listed) or {"brownian", "poisson"} & set(kinds)
    is_one = "independent" in kinds and len(names) == 1
    indexed = {
        stem(name)
        for name in names
        if f"{stem(name)}_" in scope.functions
        or (is_endless and re.search(r"_" if re.search(_DOTS, listed) else r"_[a-z]$|^[^_]*$", name))
        or ((is_one or len(names) == 1) and re.search(r"_[ijknt]$", name))
    }
    is_term = [bool(re.search(r"_\d+$", name)) and not re.search(_DOTS, listed) for name in names]
    names = [
        stem(name) if stem(name) in indexed and not term else name
        for name, term in zip(names, is_term, strict=True)
    ]
    indexed |= set(names) if {"brownian", "poisson"} & set(kinds) else set()
    return Statement(latex, tuple(kinds), tuple(dict.fromkeys(names)), frozenset(indexed), formulas)


def _words(latex: str) -> tuple[str, list[str]]:
    """Return words with a numbered mark for each formula among them, and the formulas."""
    words = ""
    formulas: list[str] = []
    for place, part in enumerate(re.split(_TEXT, latex)):
        for inner, piece in enumerate(part.split("$") if place % 2 else ["", part]):
            if inner % 2 and piece.strip(" ,"):
                words += f" ${len(formulas)}$ "
                formulas.append(piece.strip(" ,"))
            else:
                words += piece
    return " ".join(words.lower().split()).replace(" ,", ","), formulas


def _qualities(words: str, formulas: Sequence[str]) -> tuple[str, dict[str, str]]:
    """Take out phrases such as "with mean $0$"."""
    found = {}
    for each in _QUALITY.finditer(words):
        if each["what"]:
            mark = each["value"].strip("$")
            found[each["what"]] = {"zero": "0", "one": "1"}.get(mark) or formulas[int(mark)]
    return _QUALITY.sub(" ", words), found


def _distributed(latex: str, found: re.Match[str], scope: Scope) -> Statement | None:
    printed = re.match(r"(.*?[)\]])\s*(?:,?\s*(?=\\(?:text|mbox))(.*))?$", found["law"].strip(), re.S)
    law, rest = (printed[1], printed[2] or "") if printed else (found["law"], "")
    words, qualities = _qualities(*_words(rest))
    kinds = {kind for pattern, kinds in _KINDS[2:4] if re.search(pattern, words) for kind in kinds}
    if re.sub(rf"{_IID}|independent(?:ly)?|{_FILLER}", "", words) or re.search(r"[<>=]|\\[lg]eq?\b", law):
        return None
    apart: list[Kind] = ["independent"] if found["iid"] or kinds else []
    joint: list[Kind] = ["jointly normal"] if "(" in found["names"][:1] and "matrix" in law else []
    given = {f"its {name}": value for name, value in qualities.items()}
    return _about(latex, ("random", *apart, *(joint or ["law"])), found["names"], scope, law=law, **given)


def _described(latex: str, found: re.Match[str], scope: Scope) -> Statement | None:
    words, formulas = _words(found["rest"])
    if other := re.fullmatch(r"(?:is|are) independent of (?:the )?\$0\$\.?", words):
        both = _about(latex, ("random", "independent"), f"{found['names']}, {formulas[0]}", scope)
        return both if other and len(both.names) == 2 else None
    if spelled := law_in_words(found["names"], words, formulas):
        stated = statement_in(spelled, scope)
        return stated and stated._replace(text=latex)
    words, qualities = _qualities(words, formulas)
    formula = {"law": "N(0, 1)"} if "standard normal" in words else {}
    kinds: list[Kind] = []
    for pattern, meant in _KINDS:
        words, count = re.subn(rf"\b(?:{pattern})(?!\w)", " ", words)
        kinds += meant if count else ()
    words = re.sub(r"\bcorrelated\b", "", words) if "correlation" in qualities else words
    if not kinds or re.sub(rf"{_FILLER}|\band\b", "", words):
        return None
    if ("poisson" in kinds and not qualities.keys() & {"rate", "intensity"}) or (
        "brownian" in kinds and qualities.keys() - {"correlation"}
    ):
        return None
    return _about(latex, tuple(dict.fromkeys(kinds)), found["names"], scope, **qualities, **formula)


def functions_in(latex: str) -> dict[str, Expr]:
    r"""Return the entries of a scope for `\psi \text{ is the digamma function}`."""
    found = re.fullmatch(rf"\s*({NAME})\s*{_TEXT}\s*", latex)
    is_said = found and re.match(r"\s*(?:is|denotes) ", found["words"])
    return function_called(names_of(found[1])[0], found["words"]) if found and is_said else {}


def is_eulers_constant(latex: str) -> str | None:
    found = re.fullmatch(
        rf"\s*({NAME})\s*\\text\w*\s*\{{\s*is (?:the )?Euler(?:'s|.{{1,2}}Mascheroni) constant\s*\}}\s*",
        latex,
    )
    return found and names_of(found[1])[0]


def measure_in(latex: str) -> tuple[str, str] | None:
    r"""Return the name of the measure and the LaTeX of its density, in `\frac{dQ}{dP} = Z`."""
    found = _MEASURE.fullmatch(latex)
    return (names_of(found[1])[0], found[2]) if found else None


def is_premise(latex: str, scope: Scope) -> bool:
    """Whether an assumption is read here, and not as conditions."""
    return bool(
        statement_in(latex, scope) or functions_in(latex) or is_eulers_constant(latex) or measure_in(latex)
    )


def events_in(latex: str) -> frozenset[str]:
    r"""Return the names that P takes, if somewhere it joins them as in P(A \cap B)."""
    brackets = [
        each for each in re.findall(_PROBABILITY, latex) if not re.search(r"[<>=]|\\(?:[lgn]eq?|in)\b", each)
    ]
    if not any(re.search(r"\\(?:cap|cup|mid|setminus)|\||\^\{?c", each) for each in brackets):
        return frozenset()
    return frozenset(
        name for each in brackets for name in names_of(each) if name[0].isupper() and "cal" not in name
    )


def announced(statement: Statement, scope: Scope) -> Scope:
    """Return the scope with the names that a statement brings in."""
    t = scope.symbols.get("t", symbol("t"))
    is_process = bool({"brownian", "poisson", "dynamics"} & set(statement.kinds))
    functions = {f"{name}_": function(f"{name}_") for name in statement.indexed}
    functions |= {name: function(f"{name}_")(t) for name in statement.indexed if is_process}
    functions = {name: value for name, value in functions.items() if name not in scope.functions}
    stems = {*statement.indexed, *(name.rstrip("_") for name in scope.functions)}
    text = " ".join(statement.formulas.values())
    if "law" in statement.formulas:
        text = re.sub(r"^.*?(?=[(\[_])", "", text, count=1)
    called = (
        set(names_of(" ".join(re.findall(rf"({NAME})\s*\((?:[^()+-]*)\)|$", text)))) if is_process else set()
    )
    letters = names_of(re.sub(r"\\(?:frac|sqrt|left|right|exp|ln|log|pi)\b", " ", text))
    plain = (name for name in (*statement.names, *letters) if stem(name) not in {*stems, *called, "d", "e"})
    symbols = {
        name: symbol(name)
        for name in plain
        if name not in scope and (name in statement.names or not scope.strict)
    }
    if "recurrence" in statement.kinds:  # x_t in it is a term, and so is any other name with that index
        index = re.escape(re.findall("[a-z]", _RECURRENCE.match(statement.text)["index"])[0])  # type: ignore[index]
        terms = {name for name in symbols if re.search(rf"_\{{?{index}\b", name)}
        functions |= {f"{stem(name)}_": function(f"{stem(name)}_") for name in terms}
        symbols = {name: value for name, value in symbols.items() if name not in terms}
    events = scope.events | (set(statement.names) if "event" in statement.kinds else set())
    vectors = scope.random_arrays | set(filter(scope.is_array, statement.names))
    return replace(scope.also(symbols, functions), events=events, random_arrays=vectors)


def premises_of(statement: Statement, scope: Scope) -> tuple[list[Premise], list[sympy.Basic]]:
    """Return the premises of a statement, and the conditions on moments that it adds."""
    index = symbol("i")
    printed = re.search(r"_\{?([a-z])\b", statement.text)  # a law may depend on the index
    index = symbol(printed[1]) if printed and not re.search(_DOTS, statement.text) else index
    subjects = tuple(_subject(name, index, scope) for name in statement.names)
    values = {
        name: read_expression(text, scope).expr
        for name, text in statement.formulas.items()
        if name not in ("law", "equation")
    }
    if "standard deviation" in values:
        values["variance"] = values["standard deviation"] ** 2
    premises = [
        each for kind in statement.kinds for each in _premises(kind, statement, subjects, values, scope)
    ]
    moments = {"mean": Expectation, "variance": Variance}
    conditions = [
        sympy.Eq(moment(subject), values[name], evaluate=False)
        for name, moment in moments.items()
        for subject in subjects
        if name in values and "law" not in statement.kinds
    ]
    if "standard deviation" in values and values["standard deviation"].free_symbols:
        conditions.append(values["standard deviation"] >= 0)
    return [replace(each, text=statement.text) for each in premises], conditions


def _subject(name: str, index: Expr, scope: Scope) -> Expr:
    letter, _, below = name.partition("_")
    if isinstance(scope.functions.get(f"{name}_"), Expr):
        raise InputError(f"{name} has a definition, and so takes no law or recurrence")
    if f"{name}_" in scope.functions:
        return scope.functions[f"{name}_"](index)
    return scope.functions[f"{letter}_"](int(below)) if name not in scope.symbols else scope.symbols[name]


def _premises(
    kind: Kind, statement: Statement, subjects: tuple[Expr, ...], values: Mapping[str, Expr], scope: Scope
) -> Iterator[Premise]:
    if kind in ("dynamics", "recurrence"):
        chains = read(statement.text, scope).chains
        if len(chains) > 1 or chains[0].relations != ("=",) or (kind == "dynamics" and chains[0].when):
            raise ParseError("this is read as one equation", 0, statement.text)
        yield Premise(kind, tuple(side.expr for side in chains[0].sides))
    elif kind == "law":
        readings = _laws(statement, values, scope)
        yield from (Premise(kind, (subject, *readings)) for subject in subjects)
    elif kind == "poisson":
        yield from (
            Premise(kind, (subject, values["rate" if "rate" in values else "intensity"]))
            for subject in subjects
        )
    elif kind == "brownian":
        yield from (Premise(kind, (subject,)) for subject in subjects)
        if "correlation" in values and len(subjects) == 2:
            yield Premise("correlated", (*subjects, values["correlation"]))
    elif kind == "jointly normal" and "law" in statement.formulas:
        yield Premise("law", (sympy.Tuple(*subjects), read_law(statement.formulas["law"], scope)))
    else:
        yield Premise(kind, subjects)
        if kind == "independent" and len(subjects) > 1 and re.search(f"{_DOTS}|{_IID}", statement.text):
            is_of_others = re.search(r"\\perp|independent of", statement.text)
            yield from (Premise(kind, (each,)) for each in subjects if each.args and not is_of_others)
        if kind == "random" and "correlation" in values and len(subjects) == 2:
            yield Premise("correlated", (*subjects, values["correlation"]))


def _laws(statement: Statement, values: Mapping[str, Expr], scope: Scope) -> tuple[Expr, ...]:
    """Return the law as it is read, and then as some authors mean it, unless the words settle that."""
    if "law" not in statement.formulas:
        is_given = values.keys() >= {"mean", "variance"}
        return (laws.law("normal", values["mean"], values["variance"]) if is_given else laws.UNKNOWN,)
    try:
        named = read_law(statement.formulas["law"], replace(scope, strict=False))
    except ParseError:
        return (laws.UNKNOWN,)
    other = laws.FAMILIES[name := laws.name_of(named)].other(*named.args[1:])
    said = {what.removeprefix("its "): value for what, value in values.items()}
    if name in ("gamma", "exponential") and said.keys() & {"rate", "scale", "mean"}:
        shape = said.get("shape", named.args[1] if name == "gamma" else sympy.S.One)
        return (
            laws.law(
                "gamma", shape, said.get("rate") or 1 / said.get("scale", said.get("mean", shape) / shape)
            ),
        )
    if name == "normal" and said.keys() & {"variance", "standard deviation"}:
        return (laws.law(name, named.args[1], said.get("variance") or said["standard deviation"] ** 2),)
    return (named,) if other is None else (named, other)

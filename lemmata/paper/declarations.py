"""The phrases that give a name its sort, in an assumption or in prose."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from sympy import Basic, Contains, Indexed, Integers, Rel
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core.arrays import array
from lemmata_symbolic.core.declarations import declared_shape
from lemmata_symbolic.core.opaque import form_of
from lemmata_symbolic.core.sorts import Kind, Sort
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.notation import Covariance, Expectation, Variance, symbol

_BY_DEFINITION = "it is defined by"
MOMENTS = (Expectation, Variance, Covariance)

# The first that fits a phrase wins: a "complex matrix" is no real matrix, and a "real vector" no number.
NOUNS: dict[Kind, str] = {
    "process": r"brownian(?: motions?)?|wiener(?: process(?:es)?)?|\w*martingales?"
    r"|(?:stochastic|random|it\S{1,4}|poisson|l\S{1,4}vy|diffusion) process(?:es)?",
    "complex": r"complex(?:[- ]valued)?(?: (?:numbers?|variables?|constants?|scalars?|functions?|roots?))?"
    r"|imaginary(?: (?:unit|numbers?))?",
    "matrix": r"matri(?:x|ces|z|zen|ce)|(?:eigen)?vectors?|operators?|tensors?|quaternions?"
    r"|linear (?:maps?|transformations?)",
    "random variable": r"random(?: (?:variables?|quantit(?:y|ies)))?|i\.?i\.?d\.?|\w+ly distributed",
    "integer": r"integers?|(?:whole|natural) numbers?",
    "real": r"real (?:numbers?|constants?|variables?|parameters?)|reals|scalars?"
    r"|positive (?:numbers?|constants?)",
}

_LETTER = (
    r"\\(?:math[a-z]+|b[mf]|boldsymbol|vec|hat|bar|tilde)\s*(?:\{\s*\\?\w+\s*\}|\\?\w+)|\\[a-zA-Z]+|[a-zA-Z]"
)
NAME = rf"(?:{_LETTER})(?:_(?:\\[a-zA-Z]+|\w|\{{[^{{}}]*\}}))?(?:\^(?:\*|\{{\*\}}))?(?:\s*\([a-z]\))?"
NAMES = rf"{NAME}(?:\s*,\s*{NAME})*"
_IN = r"\s*&?\s*\\in\s*"
_FIELD = r"\\math(?:bb|bf)\s*(?:\{\s*%s\s*\}|%s)"
_SETS: dict[str, Kind] = {
    _FIELD % ("C", "C"): "complex",
    _FIELD % ("[RZN]", "[RZN]") + r"\s*\^\s*\{?\s*[^\W_]": "matrix",
    _FIELD % ("[HS]", "[HS]"): "matrix",
    r"(?:\\[a-z]+\s*\{)?(?:M|Mat|[GS]L|S?[OU])\}?\s*[_(]": "matrix",
    _FIELD % ("R", "R"): "real",
    _FIELD % ("[ZN]", "[ZN]"): "integer",
}
_IMAGINARY_UNIT = re.compile(
    r"\s*(?:(?P<root>[a-zA-Z]|\\iota)\s*:?=\s*\\sqrt\s*\{\s*-\s*1\s*\}|(?P<square>[ij])\^\{?2\}?\s*=\s*-\s*1"
    r"|(?P<word>[a-zA-Z])\s*\\text\w*\{\s*is the imaginary unit\s*\})\s*"
)
_DISTRIBUTED = (
    r"\s*&?\s*\\sim\s*(?=\\(?:math[a-z]+|operatorname|text\w*)\s*\{\s*[A-Z]|[NU]\s*(?:[(\[]|\\left)|\\chi)"
)
_PLAIN_NOUN = "|".join(
    rf"(?:(?:positive|non-?negative) )?(?:{nouns})"
    if kind in ("integer", "real")
    else rf"(?:standard )?(?:{nouns})"
    for kind, nouns in NOUNS.items()
)
_WHOLE = re.compile(
    rf"(?:{_IN}(?:{_FIELD % ('C', 'C')})(?:\s*\^\s*(?:\w|\{{[^{{}}]*\}}))?"
    rf"|{_DISTRIBUTED}(?:[^,;<>=()\[]|[(\[][^<>=]*?[)\]])*|\s*\\perp\s*{NAMES}"
    rf"|\s*\\text\w*\s*\{{\s*(?:is|are) (?:an? )?(?i:{_PLAIN_NOUN})\s*\}})\s*"
)
_LAW = re.compile(  # the laws whose parameters are positive, and the normal ones, whose second is
    r"\\sim\s*(?:\\ln\s*)?(?:\\[a-z]+\s*\{\s*)?(?:(?P<normal>N|LN)|Exp|Gam(?:ma)?|Beta?|Poiss?(?:on)?|Wald|IG|F)"
    r"\s*\}?\s*(?:\\left)?\((?P<parameters>[^()]*?)(?:\\right)?\)"
)
_SIGNED = re.compile(
    r"(?<!non-)\b(positive|non-?negative|natural) (?:integer|whole|real|number|constant|scalar)", re.I
)


def declared(latex: str) -> dict[str, Sort]:
    r"""Return the sorts in `A, B \in \mathbb{R}^{n \times n}`, `X \sim N(0, 1)` or `z \text{ is complex}`."""
    if shaped := declared_shape(latex):
        names, rows, columns = shaped
        return dict.fromkeys(names_of(",".join(names)), Sort("matrix", array("A", rows, columns).shape))
    if not (found := re.match(rf"\s*({NAMES})", latex)):
        return {}
    listed, rest = found[1], latex[found.end() :]
    kind = next((kind for pattern, kind in _SETS.items() if re.match(_IN + pattern, rest)), None)
    if re.match(_DISTRIBUTED, rest):
        kind = "random variable"
    elif other := re.fullmatch(rf"\s*\\perp\s*({NAMES})\s*", rest):
        kind, listed = "random variable", f"{listed},{other[1]}"
    elif words := re.fullmatch(r"\s*\\text\w*\s*\{\s*(?:is|are) (?!not)([^{}]*)\}\s*", rest):
        kind = kind_of(words[1])
    return {} if kind is None else dict.fromkeys(names_of(listed), Sort(kind))


def only_declares(latex: str) -> bool:
    r"""Whether an assumption says no more than its sorts and `ranges` do.

    Anything else is read as a condition, as `n \in \mathbb{N}` is, so that no part of it is dropped.
    """
    if declared_shape(latex):
        return True
    found = re.match(rf"\s*{NAMES}", latex)
    return bool(found and declared(latex) and _WHOLE.fullmatch(latex[found.end() :]))


def ranges(sorts: Mapping[str, Sort], words: str) -> list[Basic]:
    """Return the conditions that words such as "a positive integer" put on the numbers that they declare."""
    found: list[Basic] = []
    sign = _SIGNED.search(words)
    for name, sort in sorts.items():
        if sort.kind == "integer":
            found.append(Contains(symbol(name), Integers, evaluate=False))
        if sign and sort.kind in ("integer", "real"):
            found.append(Rel(symbol(name), 0, ">" if sign[1].lower() == "positive" else ">=", evaluate=False))
    return found


def parameter_ranges(latex: str) -> list[Basic]:
    r"""Return what naming a distribution says of its parameters, as `X \sim N(\mu, \sigma^2)` does of σ."""
    found: list[Basic] = []
    for law in _LAW.finditer(latex):
        parameters = law["parameters"].split(",")
        scales = [re.sub(r"\^\{?2\}?", "", each) for each in parameters[1:]] if law["normal"] else parameters
        plain = (_plain(each.strip()) for each in scales if re.fullmatch(rf"\s*{NAME}\s*", each))
        found += [Rel(symbol(name), 0, ">", evaluate=False) for name in plain if name]
    return found


def kind_of(phrase: str) -> Kind | None:
    """Return what words such as "a standard Brownian motion" call a thing."""
    return next(
        (kind for kind, nouns in NOUNS.items() if re.search(rf"\b(?:{nouns})(?!\w)", phrase, re.I)), None
    )


def imaginary_unit(latex: str) -> str | None:
    r"""Return the name that `i = \sqrt{-1}` or `i^2 = -1` gives to the imaginary unit."""
    found = _IMAGINARY_UNIT.fullmatch(latex)
    return found and plain_name(found[found.lastgroup or 0])


def names_of(listed: str) -> list[str]:
    r"""Return the plain names in `X_1, \dots, X_n` or `W(t)`."""
    return list(filter(None, map(_plain, re.findall(NAME, listed))))


@lru_cache(maxsize=4096)
def _plain(name: str) -> str | None:
    with suppress(ParseError):
        return plain_name(re.sub(r"\s*\([a-z]\)$", "", name))
    return None


def names_on(side: Side) -> set[str]:
    """Return the names of a side, with those that SymPy cancelled as it was read."""
    nodes = side.tree.walk() if isinstance(side.tree, Node) else ()
    printed = {
        node.value[0] if node.kind in ("call", "indexed") else node.value
        for node in nodes
        if node.kind in ("name", "unsure", "call", "indexed")
    }
    held = (each for each in side.expr.free_symbols if each.is_Symbol and not isinstance(each, Indexed))
    calls = (call for call in side.expr.atoms(AppliedUndef) if not form_of(call))
    return printed | {each.name for each in (*held, *calls)}


def sort_of(name: str, sorts: Mapping[str, Sort]) -> Sort | None:
    """A conjugate, an entry or another time of something that is no real number is none either."""
    if name in sorts:
        return sorts[name]
    bare = re.sub(r"(?<=.)(?:bar|hat|tilde)|\^\*", "", name)
    kin = (
        sort
        for other, sort in sorts.items()
        if other == bare or (stem(other) == stem(name) and not sort.inferred.startswith(_BY_DEFINITION))
    )
    return next((Sort(s.kind, (), s.inferred) for s in kin if s.kind not in ("real", "integer")), None)


def inherited_sort(body: Side, sorts: Mapping[str, Sort]) -> Sort | None:
    """Return the sort of a name that stands for a formula in complex numbers, processes or shapeless matrices."""
    kinds = ("complex", "matrix") if body.expr.has(*MOMENTS) else ("complex", "matrix", "process")
    for name in sorted(names_on(body)) if sorts else ():
        if (sort := sort_of(name, sorts)) and sort.kind in kinds and not sort.shape:
            return Sort(sort.kind, inferred=f"{_BY_DEFINITION} {name}")
    return None


def stem(name: str) -> str:
    """Return a plain name without its accents and scripts."""
    return re.sub(r"(?<=.)(?:bar|hat|tilde)|[_^'].*", "", name)

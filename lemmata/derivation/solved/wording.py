"""What the words of a document say of its model, as the formulas that the reader of models takes."""

import re
from collections.abc import Iterator

_F = r"\$([^$]+)\$"
_RATE = rf"(?:intensity|rate|parameter)(?: of| is)?\s+{_F}"
_POISSON = re.compile(
    rf"{_F}([^$.]{{0,40}})Poisson process[^$.]{{0,30}}?{_RATE}|Poisson process\s+{_F}[^$.]{{0,30}}?{_RATE}"
)
_MOMENTS = re.compile(rf"{_F}[^$.]{{0,80}}?\bmean\s+{_F}(?:,? and (variance|second moment)\s+{_F})?")
_LIFETIME = re.compile(rf"\$(\\tau[^$=]*)\$[^$.]{{0,80}}?exponential[^$.]{{0,30}}?{_RATE}")
_EQUILIBRIUM = re.compile(r"time[- ]consistent|equilibrium", re.IGNORECASE)
_COMMITMENT = re.compile(r"pre-?commit", re.IGNORECASE)
# What may change a model, and is read only from formulas.
_BANNED = r"short[- ]?s(?:elling|ales?)|shorting|borrowing|bankruptcy|leverage"
_FEATURES = {
    "jumps": r"\bjump|Poisson|L[ée]vy",
    "regimes": r"\bregime|Markov chain",
    "constraints": r"(?<!un)(?<!budget )(?<!no )constrain",
    "a ban": rf"\bno[- ](?:{_BANNED})"
    rf"|(?:{_BANNED})[^.]{{0,30}}(?:prohibit|not (?:allowed|permitted)|forbid|ruled out|constraint)"
    r"|(?:cannot|can not|may not|not allowed to) (?:short|borrow|sell short)",
    "a correlation": r"(?<!un)correlat",
    "a lifetime": r"\bdeath|\bdies\b|mortality",
    "a friction": r"transaction cost|\bdelay|\btax(?:es|ed|ation)?\b",
    "another noise": r"fractional|stable (?:process|noise)|partial(?:ly)? (?:observ|inform)|unobserv|not observ",
}
_THRESHOLD = r"threshold|barrier|boundary|trigger|critical|\blevel|above|below|exceed"


def facts_in(words: str) -> Iterator[str]:
    for found in _POISSON.finditer(words):
        counter, rate = (found[1], found[3]) if found[1] else (found[4], found[5])
        if name := re.search(r"N(?:_\{?[a-r0-9]\}?)?", counter):
            yield rf"E[d{name[0]}] = ({_value(rate)}) dt"
    for found in _LIFETIME.finditer(words):
        yield rf"{found[1]} \sim \text{{Exp}}({_value(found[2])})"
    for found in _MOMENTS.finditer(words):
        shock, mean = found[1], _value(found[2])
        if not re.fullmatch(r"\\?[A-Za-z]+(?:_\{?[a-z](?:\+1)?\}?)?", shock.strip()):
            continue
        said = words[found.start() : found.end()]
        if re.search(r"\bnormal|Gaussian", said) and found[3] == "variance":
            yield rf"{shock} \sim N({mean}, {_value(found[4])})"
        elif "exponential" in said:
            yield rf"{shock} \sim \text{{Exp}}(1/({mean}))"
        else:
            yield f"E[{shock}] = {mean}"
            if found[3]:
                yield (
                    f"Var({shock})" if found[3] == "variance" else f"E[{shock}^2]"
                ) + f" = {_value(found[4])}"


def _value(latex: str) -> str:
    """Take λ from λ > 0, and m from E[Y] = m."""
    return re.split(r"[<>]|\\[lg]eq?|\\in(?![a-z])", latex.rpartition("=")[2])[0]


def commits(words: str) -> bool | None:
    """Whether the words ask for a mean-variance optimum with commitment, or without, if they say one of the two."""
    said = bool(_COMMITMENT.search(words)), bool(_EQUILIBRIUM.search(words))
    return said[0] if said[0] != said[1] else None


def features(words: str) -> set[str]:
    return {name for name, pattern in _FEATURES.items() if re.search(pattern, words, re.IGNORECASE)}


def names_a_threshold(words: str, latex: str) -> bool:
    """Whether a word for a boundary comes just before this letter, as in "above $L$" or "the threshold is $b$"."""
    return bool(
        re.search(rf"(?:{_THRESHOLD})[^$.]{{0,24}}\$\s*{re.escape(latex)}\s*\$", words, re.IGNORECASE)
    )


def as_prose(latex: str) -> str:
    """Turn a formula with words in it inside out."""
    return re.sub(r"\\text\w*\s*\{([^{}]*)\}", r"$ \1 $", f"${latex}$").replace("$$", "")


def is_unconstrained(words: str) -> bool:
    return bool(
        re.search(
            r"unconstrained|interior|without (?:the )?(?:constraint|bound)|not bind|no constraint",
            words[-300:],
            re.IGNORECASE,
        )
    )

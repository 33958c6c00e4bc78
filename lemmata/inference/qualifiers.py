"""Words that deny, narrow or undo a declaration. They are not understood, so they only hold a verdict back."""

import re

_DENIAL = r"\b(?:[Aa]pproximate\w*|[Aa]symptotic\w*|not|no longer|never|whether|fails?|false)\b|n't\b"
_STOP = re.compile(r"[.;:](?:\s|$)(?<!i\.i\.d\. )|\b(?:then|so|we|let|suppose|assume)\b", re.I)
_NEUTRAL = (
    r"\$\d+\$|\b(?:be|is|are|an?|the|and|with|where|for|some|all|has|have|follows?|random|variables?|parameters?"
    r"|distribut(?:ed|ion)|standard|constants?|real|positive|fixed|known|integers?|numbers?|normal(?:ly)?|gaussian"
    r"|poisson|binomial|bernoulli|exponential(?:ly)?|gamma|beta|uniform(?:ly)?|rate|shape)\b|\W"
)
_BY_ITS_MOMENTS = re.compile(r"\\sim\W*(?:[a-z]+\W+)?(?:N\b|Normal|Poi)")
_NARROWING = re.compile(
    r"\b(?:independen|uncorrelat|commut|symmetr|orthogonal|orthonormal|idempoten|projection|diagonal|factori[sz]es"
    r"|cent(?:er|r)(?:ed|ing)|standardi[sz]|normali[sz]ed|stationar|unbiased"
    r"|mean[- ]zero|zero[- ]mean|normal equation)",
    re.I,
)
_IDLE = re.compile(
    "|".join(
        [
            r"an",
            r"the",
            r"its",
            r"their",
            r"this",
            r"that",
            r"these",
            r"it",
            r"we",
            r"us",
            r"one's",
            r"is",
            r"are",
            r"be",
            r"been",
            r"has",
            r"have",
            r"can",
            r"may",
            r"will",
            r"of",
            r"to",
            r"in",
            r"into",
            r"on",
            r"by",
            r"as",
            r"at",
            r"with",
            r"from",
            r"for",
            r"and",
            r"or",
            r"which",
            r"where",
            r"all",
            r"any",
            r"every",
            r"each",
            r"both",
            r"let",
            r"then",
            r"thus",
            r"hence",
            r"therefore",
            r"so",
            r"now",
            r"next",
            r"finally",
            r"also",
            r"again",
            r"first",
            r"second",
            r"third",
            r"fourth",
            r"last",
            r"above",
            r"below",
            r"here",
            r"theorem",
            r"proof",
            r"lemma",
            r"proposition",
            r"corollary",
            r"example",
            r"solution",
            r"equations?",
            r"eq",
            r"formulas?",
            r"expressions?",
            r"identity",
            r"results?",
            r"rules?",
            r"definitions?",
            r"property",
            r"terms?",
            r"sides?",
            r"steps?",
            r"factors?",
            r"powers?",
            r"brackets?",
            r"out",
            r"up",
            r"back",
            r"equal",
            r"equals",
            r"given",
            r"gives?",
            r"giving",
            r"gets?",
            r"yields?",
            r"obtain\w*",
            r"follow\w*",
            r"becomes?",
            r"find",
            r"see",
            r"show\w*",
            r"arrive\w*",
            r"leads?",
            r"reads?",
            r"holds?",
            r"impl(?:y|ies)",
            r"not(?:e|ing)",
            r"us(?:e|ing)",
            r"appl(?:y\w*|ies)",
            r"plug\w*",
            r"insert\w*",
            r"substitut\w*",
            r"combin\w*",
            r"collect\w*",
            r"expand\w*",
            r"multipl\w*",
            r"divid\w*",
            r"rearrang\w*",
            r"rewrit\w*",
            r"writ\w*",
            r"simplif\w*",
            r"comput\w*",
            r"calculat\w*",
            r"deriv\w*",
            r"differentiat\w*",
            r"integra\w*",
            r"sum\w*",
            r"tak(?:e|ing)",
            r"solv\w*",
            r"evaluat\w*",
            r"iterat\w*",
            r"complet\w*",
            r"squar\w*",
            r"express\w*",
            r"defin\w*",
            r"linearity",
            r"real",
            r"constants?",
            r"numbers?",
            r"integers?",
            r"coefficients?",
            r"series",
            r"converges?",
            r"random",
            r"variables?",
            r"parameters?",
            r"means?",
            r"expect\w*",
            r"values?",
            r"(?:co)?variances?",
            r"moments?",
            r"generating",
            r"probability",
            r"density",
            r"mass",
            r"cumulative",
            r"functions?",
            r"distribution",
            r"entropy",
            r"skewness",
            r"gradient",
            r"trace",
            r"transpose",
            r"inverse",
            r"determinant",
            r"products?",
            r"matri(?:x|ces)",
            r"vectors?",
            r"normal",
            r"gamma",
            r"beta",
            r"poisson",
            r"binomial",
            r"exponential",
            r"uniform",
            r"bernoulli",
            r"suppose",
            r"satisf\w*",
            r"it[oô]",
        ]
    )
)
_OF_ANOTHER = (
    r"\b(?:of|for|in) (?:the|an?|this|that|its) (?:[\w-]+ ){0,2}(?:distribution|process|random variable)"
)
_RANDOM = re.compile(
    r"correlat|dependen|distribut|(?<!non-)\brandom|stochastic|stopping|process|adapted|drawn|sampled"
)


def is_denied(before: str, after: str) -> bool:
    """Whether the sentence around a formula may say that it does not hold."""
    clause = _STOP.split(after)[0].partition(",")[0]
    return bool(re.search(rf"(?:{_DENIAL})[^.;,]{{0,60}}$", before) or re.search(_DENIAL, clause))


def is_supposed(before: str) -> bool:
    """Whether a law is given only for some case, or given something else."""
    return bool(re.search(r"\b(?:under|given|conditional\w*)\b[^.;]{0,60}$", before, re.I))


def adds_nothing(law: str, after: str) -> bool:
    r"""Whether the words that follow `X \sim …` leave its parameters and its values as they are by custom."""
    moments = r"|mean|variance" if _BY_ITS_MOMENTS.search(law) else ""
    return not re.sub(_NEUTRAL + moments, "", _STOP.split(after)[0].lower())


def only_names(after: str) -> bool:
    """Whether they only say what the variable stands for, or what follows."""
    return bool(
        re.fullmatch(r"\s*(?:be|denot|count|represent|impl|yield|gives)[^,$]*", _STOP.split(after)[0])
    )


def narrows(words: str) -> bool:
    """Whether words name a property that a later formula may rest on."""
    return bool(_NARROWING.search(words))


def are_idle(words: str) -> bool:
    """Whether words only name a quantity and say how it is worked out. Any other may add a premise."""
    plain = re.sub(r"\\[a-zA-Z]+(?:\{[^{}]*\})?|<[^<>]*>", " ", words.lower())
    plain = re.sub(
        r"(?:^|[.:]\s)\s*(?:the|its|their)(?: [a-z-]+){1,3}? (?=is|are|has|becomes|expands)", " ", plain
    )
    return not narrows(words) and all(map(_IDLE.fullmatch, re.findall(r"[^\W\d_]{2,}", plain)))


def calls_random(phrase: str) -> bool:
    """Whether what is said of a name may make it random. The mean of a distribution is not."""
    return bool(_RANDOM.search(re.sub(_OF_ANOTHER, "", phrase)))

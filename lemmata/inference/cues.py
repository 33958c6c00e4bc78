"""What the words around a display suggest. Cues never prove anything: they say what may be claimed."""

import re
from dataclasses import dataclass

from lemmata.documents.displays import Display
from lemmata.documents.rows import NUMBER
from lemmata.inference.habits import VECTORS


def _stems(text: str) -> re.Pattern[str]:
    """Match the beginnings of words, in English, Spanish, French, Italian or German. A final # ends the word."""
    return re.compile(r"\b(?:" + "|".join(text.replace("#", r"\b").split()).replace("_", r"\s+") + ")", re.I)


_DERIVED = _stems(
    "therefore thus hence so# then gives giving yield get# obtain follow(s|ing_from) impl(y|ies) becomes?"
    " rewrit rearrang simplif substitut plug insert combin reduces? leads? arriv deduc conclu equivalent"
    " multipl(y|ies) divid expand differentiating integrating solving applying using by_\\(|by_.eqref from"
    " try# verif check comput calculat differentiate# tells shows?"
    " we_find we_see notic(e|ing) note_that observe that_is or# i\\.e"
    " entonces así tanto obten consegu sustitu reescrib donc ainsi obtient d'où also_ist folgt ergibt daher"
    " quindi dunque da_cui ottien otteni sostitu"
)
_POSED = _stems(
    "let(?!_us|.s)# suppos assum consider defin denot set# put# introduc impos requir choose instead another model"
    " subject_to sean? supon soit posons sia(no)?# sei# betrachte"
)
_CONDITION = _stems(
    "solve# roots?# zeros# find_(all|the|a|an|\\$) for_which such_that condition constraint equilibrium"
    " setting equating equate only_(if|when) if# whether when# must require impos suppos assum intersect"
    " want# wish need# demand boundary subject_to normali[sz]"
    " resolver# condici résoudre bedingung"
)
_PROBLEM = _stems(
    "find_(all|the|a|an|\\$)[^.]*(such_that|for_which|satisfying)\\W*$ solve\\W*$ for_(which|what)_values?"
)
_APPROXIMATE = _stems(
    "app?roxim taylor neglect negligi ignor truncat lineari[sz] asymptotic roughly small# tiny"
    " to_(first|second|leading|lowest)[\\s-]+order drop despreci négli näherung vernachl"
)
_DENIED = _stems(
    "not_(true|valid|correct|hold|a_solution|the_case|equal) false# wrong incorrect mistake erroneous"
    " fallac contradict absurd impossible tempting na[iï]ve modulo modular mod# binary in_base"
    " characteristic_(two|2|\\$) boolean falso faux falsch widerspruch"
)
_SOLUTION = _stems("solution solv(es|ing|ed) integrating soluci resolver lösung")
_SATISFIES = _stems(
    "(?<!only.)(?<!unique.)(solution|soluci|lösung) solves solved_by satisfie[sd] verify check#"
    " (has|have)_(\\w+_){0,2}(root|zero)s?# (root|zero)s?_(is|are)# is_a_(root|zero)#"
)
_SPECIAL = _stems(
    "case# special without absence limiting homogeneous similar analog likewise instead another other"
    " generali[sz] exten(d|sion) modif alternativ whereas converse revers steady long.run caso# cas# fall#"
)
_SETTING = re.compile(
    r"\W*(with|for|in|on|under|if|when|at)\b(?![^,]*(\$|ref|\(|\bth(is|ese|at)\b))[^,]{0,60},"
    r"|\W*for (the |an? )?(?!th(is|ese|at)\b)[a-z-]+ [a-z]+ the\b",
    re.I,
)
_GUESS = _stems("try trial guess ansatz conjectur look_for seek postulat candidate undetermined")
_OPTIMAL = _stems(
    "first.order foc# focs# optimality partial_deriv differentiat primer_orden premier_ordre erster_ordnung"
)
_ARRAYS = _stems("matri[xcz] operators?# commut quaternion tensor transpos")
_LAWS = {
    "normal": re.compile(r"(?<!log-)(?<!log )\b(?:normal(?:ly)?|gaussian)\b", re.I),
    "log-normal": _stems("log.?normal"),
    "chi-square": _stems("chi"),
    "t": _stems("student"),
    **{
        name: re.compile(rf"\b{name}\W+(?:\S+\W+)?(?:distribut|law|densit|random)", re.I)
        for name in (
            "uniform",
            "exponential",
            "gamma",
            "beta",
            "Cauchy",
            "Laplace",
            "Poisson",
            "binomial",
            "Bernoulli",
        )
    },
    "other": _stems(
        "conditional given# truncat posterior under# standardi[sz] empirical sample(?!_mean) measure"
    ),
}
_DENSITY = _stems("density pdf# mass_function pmf#")
_COMPLEX = _stems("complex_(number|plane|variable|value|argument)")
_STOCHASTIC = _stems("brownian wiener it(o|ô|ō|\\W{2,3}o)# stochastic martingale")
_NOT_BROWNIAN = _stems(
    "l[eé]vy poisson jump fractional_(brown|gauss|noise|wiener) semi.?martingale stratonovich"
)
_BROWNIAN = _stems("brown wiener")
_ROUGH = _stems("fractional_(brown|gauss|noise|wiener) stratonovich")
_REASON = _stems(
    "since because fact_that as_(\\$|the) we_(have_)?(use|appl) follows puisque porque weil perché"
)
_IF = _stems("if# whenever provided si# wenn falls se#")
_SENSE = re.compile(r"\b(?:(minimi)|maximi)", re.I)
_CORRELATED = _stems("corr[eé]l korrel")
_GOES_ON = re.compile(r"[\s,]*(and|et|y|und|e)?[\s,]*")
_THEN = re.compile(r"\b(?:then|entonces|alors|dann|allora)\b")
_RESTATES = re.compile(r"\W*(or|(or\W+)?equivalently|that is|i\.e)\W*")
_WHERE = re.compile(r"\W*(where|with|here|in which|donde|con|où|avec|wobei|mit)\b", re.I)
_HYPOTHETICAL = re.compile(r"\b(if|when|whenever|unless|case|either|not|si|wenn|falls)\b[^.;]{0,60}$", re.I)
_INTRODUCES = re.compile(
    r"\b(let|defin\w*|denot\w*|set(ting)?|put|writ\w+|where|recall|sean?|donde|soit|où|sei|wobei)\b[^.;]{0,70}$",
    re.I,
)
_CITED = re.compile(rf"\\(?:eq|[cC]|auto)?ref\s*\{{([^{{}}]*)\}}|\(({NUMBER})\)|@(eq-[\w-]+)")
_SENTENCE_END = re.compile(r"(?<=[^\W\d]{2}[.!?]|[$)}][.!?]\s)\s*(?=[A-Z\\*])|\n\s*\n")


@dataclass(frozen=True)
class Cues:
    """`derived` says that a formula is offered as a consequence, and `posed` as something new."""

    derived: bool = False
    posed: bool = False
    condition: bool = False
    problem: bool = False  # the reader is asked to solve it
    approximate: bool = False
    denied: bool = False
    solution: bool = False
    satisfies: bool = False  # it is said to solve an equation, if not that alone
    guess: bool = False
    optimal: bool = False  # it is called a condition for an optimum
    arrays: bool = False
    complex: bool = False
    stochastic: bool = False
    rough: bool = False  # its noise may be other than Itô's Brownian motion
    hypothesis: bool = False  # it is the "if" of a sentence that goes on with "then"
    conclusion: bool = False  # it is the "then" of one
    special: bool = False  # it is offered for another case or setting than what went before
    reasoned: bool = False  # the words after it give a reason of their own, and cite no formula
    density: bool = False
    laws: frozenset[str] = (
        frozenset()
    )  # the families that its words name, and "other" for any that they narrow
    cited: tuple[str, ...] = ()


def cues_of(display: Display, above: Display | None = None) -> Cues:
    """Read the sentence that leads to a display, the one before that, and the words that close it."""
    sentences = _sentences(_own_words(display))
    lead, near = "".join(sentences[-1:]), " ".join(sentences[-2:])
    close = closing_words(display)
    derived, posed = (max((m.end() for m in cue.finditer(lead)), default=0) for cue in (_DERIVED, _POSED))
    if explains(display.before.words) and len(display.before.words.split()) < 3:
        derived, posed = 0, 1
    cited = ("".join(groups).split(",") for groups in _CITED.findall(f"{lead} {close}"))
    return Cues(
        derived=derived > posed,
        posed=posed > derived,
        condition=bool(_CONDITION.search(lead)),
        problem=bool(_PROBLEM.search(lead)),
        hypothesis=_is_hypothesis(display),
        conclusion=bool(above and _is_hypothesis(above) and len(above.after.words) < 200),
        approximate=bool(_APPROXIMATE.search(f"{near} {close}")),
        denied=bool(_DENIED.search(f"{lead} {' '.join(_sentences(display.after.words[:160])[:1])}")),
        solution=bool(_SOLUTION.search(f"{lead} {close}")),
        satisfies=bool(_SATISFIES.search(f"{near} {close}"))
        or bool(above and _RESTATES.fullmatch(display.before.words) and cues_of(above).satisfies),
        complex=bool(_COMPLEX.search(f"{lead} {close}")),
        stochastic=bool(_STOCHASTIC.search(f"{display.before.words[-1200:]} {close}")),
        rough=any(_NOT_BROWNIAN.search(each.before.words[-1200:]) for each in (display, above or display)),
        optimal=bool(_OPTIMAL.search(near)),
        laws=frozenset(name for name, words in _LAWS.items() if words.search(f"{near} {close}")),
        density=bool(_DENSITY.search(lead)),
        guess=bool(_GUESS.search(lead)),
        arrays=bool(_ARRAYS.search(f"{display.before.words[-1200:]} {close}")),
        special=bool(_SPECIAL.search(lead) or _SETTING.match(lead)),
        reasoned=bool(_REASON.search(close) and not _CITED.search(close)),
        cited=tuple(label.strip() for labels in cited for label in labels),
    )


def _own_words(display: Display) -> str:
    """Return the last words before a display, from the start of its own part on."""
    prose = display.before
    starts = (at for at in prose.openings if re.search(r"[^\W\d]{3} ", prose.words[at:]))
    return prose.words[max(starts, default=0) :][-1200:]


def _is_hypothesis(display: Display) -> bool:
    lead = "".join(_sentences(_own_words(display))[-1:])
    is_open = _IF.search(lead) and not _THEN.search(lead[_IF.search(lead).end() :])  # type: ignore[union-attr]
    return bool(is_open and _THEN.match(display.after.words.lstrip(", \n")))


def closing_words(display: Display) -> str:
    """Return the rest of the sentence that a display stands in, if it goes on."""
    words = first_sentence(display.after.words)
    return words if display.after.words.lstrip(", \n")[:1].islower() else ""


def first_sentence(words: str) -> str:
    return "".join(_sentences(words[:600].strip(", \n"))[:1])


def explains(words: str) -> bool:
    """Whether these words, after a display, go on to say what its letters are."""
    return bool(_WHERE.match(words))


def goes_on(words: str) -> bool:
    """Whether the words between two displays only join them."""
    return bool(_GOES_ON.fullmatch(words))


def sense_of(before: str) -> int:
    """Return 1 if the sentence that leads to a formula asks for a minimum, -1 for a maximum, and else 0."""
    found = [*_SENSE.finditer("".join(_sentences(before[-400:])[-1:])[-160:])]
    return 0 if not found or before.rstrip().endswith(".") else 1 if found[-1][1] else -1


def correlates(words: str) -> bool:
    return bool(_CORRELATED.search(words[-160:]))


def has_arrays(display: Display) -> bool:
    """Whether the sentence of a display speaks of vectors or matrices."""
    return bool(VECTORS.search("".join(_sentences(_own_words(display))[-1:]) + closing_words(display)))


def has_jumps(words: str) -> bool:
    """Whether these words speak of a noise that may be other than Itô's Brownian motion."""
    return bool(_NOT_BROWNIAN.search(words))


def is_rough(words: str) -> bool:
    """Whether they speak of such a noise, and of no ordinary one."""
    return has_jumps(words) and (not _BROWNIAN.search(words) or bool(_ROUGH.search(words)))


def is_hypothetical(before: str) -> bool:
    """Whether the words before an inline formula make it one case among others."""
    return bool(_HYPOTHETICAL.search(before))


def introduces(before: str) -> bool:
    """Whether the words before an inline formula make it a definition."""
    return bool(_INTRODUCES.search(before))


def leads_on(rest: str) -> bool:
    """Whether an inline formula with these words after it is in the last two sentences before a display."""
    return len(rest) < 400 and len(_SENTENCE_END.split(rest.strip())) <= 2


def _sentences(words: str) -> list[str]:
    return [sentence for sentence in _SENTENCE_END.split(words) if re.search(r"[^\W\d]{2}", sentence)]

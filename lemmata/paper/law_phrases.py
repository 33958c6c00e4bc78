"""Laws that are named in words, as "the binomial distribution with n trials and success probability p" is."""

import re
from collections.abc import Sequence

_MARK = r"\$(\d+)\$"
_PAIR = rf"{_MARK} and {_MARK}"
_PARAMETERS = rf"parameters? {_MARK}(?: and {_MARK})?"
_FREEDOM = rf"{_MARK} degrees of freedom"
_NAMED = re.compile(
    r"(?:(?:is|are|be|has|have|follows?) )?(?P<apart>(?:independent|i\.?i\.?d\.?),? )?(?:an? |the )?(?P<family>.+?)"
    r"(?:ly)?(?:[- ]distributed)?(?: (?:distribution|law|random variables?))?,? (?:with|on) (?P<rest>.*?)[.,\s]*"
)
# The family's words, those of its parameters, and the law with a number for each formula
_PHRASES = (
    ("binomial", rf"{_MARK} trials and (?:success )?probability {_MARK}|{_PARAMETERS}", r"\mathrm{Bin}(#1, #2)"),
    ("bernoulli", rf"(?:success )?probability {_MARK}|{_PARAMETERS}", r"\mathrm{Bernoulli}(#1)"),
    ("poisson", rf"(?:rate|mean|intensity)(?: parameter)? {_MARK}|{_PARAMETERS}", r"\mathrm{Poisson}(#1)"),
    ("exponential", rf"rate(?: parameter)? {_MARK}", r"\mathrm{Exp}(#1) \text{ with rate } #1"),
    ("exponential", rf"mean {_MARK}", r"\mathrm{Exp}(#1) \text{ with mean } #1"),
    ("exponential", _PARAMETERS, r"\mathrm{Exp}(#1)"),
    ("gamma", rf"shape(?: parameter)? {_MARK} and rate(?: parameter)? {_MARK}",
     r"\mathrm{Gamma}(#1, #2) \text{ with rate } #2"),
    ("gamma", rf"shape(?: parameter)? {_MARK} and scale(?: parameter)? {_MARK}",
     r"\mathrm{Gamma}(#1, #2) \text{ with scale } #2"),
    ("gamma", _PARAMETERS, r"\mathrm{Gamma}(#1, #2)"),
    ("beta", rf"(?:shape )?{_PARAMETERS}", r"\mathrm{Beta}(#1, #2)"),
    ("log-?normal", _PARAMETERS, r"\mathrm{LN}(#1, #2)"),
    ("normal|gaussian", rf"mean {_MARK} and variance {_MARK}", r"N(#1, #2) \text{ with variance } #2"),
    ("normal|gaussian", rf"mean {_MARK} and standard deviation {_MARK}", r"N(#1, {#2}^2)"),
    ("uniform", rf"(?:the interval )?{_MARK}", r"U#1"),
    ("chi[- ]squared?", _FREEDOM, r"\chi^2(#1)"),
    (r"student(?:'s)?(?:[- ]t)?", _FREEDOM, r"t(#1)"),
    ("jointly (?:normal|gaussian)", rf"means {_PAIR}, variances {_PAIR},? and covariance {_MARK}",
     r"N(\begin{pmatrix} #1 \\ #2 \end{pmatrix}, \begin{pmatrix} #3 & #5 \\ #5 & #4 \end{pmatrix})"),
)  # fmt: skip


def law_in_words(names: str, words: str, formulas: Sequence[str]) -> str | None:
    r"""Return an assumption with \sim, if all the words name a law. They hold `$n$` for each of the formulas."""
    found = _NAMED.fullmatch(words)
    for family, parameters, law in _PHRASES if found else ():
        assert found
        if re.fullmatch(family, found["family"]) and (marks := re.fullmatch(parameters, found["rest"])):
            values = [formulas[int(mark)] for mark in marks.groups() if mark]
            if len(values) == len(set(re.findall(r"#\d", law))):
                printed = re.sub(r"#(\d)", lambda place, at=values: at[int(place[1]) - 1], law)  # type: ignore[misc]
                sign = r"\overset{iid}{\sim}" if found["apart"] else r"\sim"
                return f"({names}) {sign} {printed}" if "matrix" in law else f"{names} {sign} {printed}"
    return None

"""Identifiers and comments made from users' text, which must stay harmless in Python and in C."""

import keyword
import re
import textwrap
import unicodedata
from collections.abc import Iterable

_C_WORDS = """auto bool char const default do double enum extern false float goto inline int linux long main register
restrict short signed sizeof static struct switch true typedef union unix unsigned void volatile asm typeof case
NAN INFINITY math_errhandling float_t double_t isfinite isinf isnan isnormal signbit fpclassify"""
_C_FUNCTIONS = """acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp exp2 exp10 expm1
fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb j0 j1 jn ldexp lgamma log log10 log1p log2 logb
lrint lround modf nan nearbyint nextafter pow remainder remquo rint round scalb scalbn sin sinh sqrt tan tanh tgamma
trunc y0 y1 yn abs div exit free index rand time"""
_RESERVED = {*keyword.kwlist, "np", "math", *_C_WORDS.split(), *(name + "l" for name in _C_FUNCTIONS.split())}
_OWN = re.compile(r"(v|size)\d+$|lm_|M_|FP_|HUGE|MATH_|\d|$")
_SIGNS = {"*": "star", "'": "prime", "+": "plus"}
WIDTH = 100


def identifiers(names: Iterable[str], in_c_file_scope: bool = False) -> list[str]:
    """Return distinct identifiers that look like the names: `lambda` gives `lambda_`, and `x^*` `x_star`."""
    library = {name + end for name in _C_FUNCTIONS.split() for end in ("", "f")} if in_c_file_scope else set()
    found: list[str] = []
    for name in names:
        word = re.sub(r"[^A-Za-z0-9]+", "_", "".join(map(_spelled, name))).strip("_")
        word = f"x_{word}" if _OWN.match(word) else word
        while word in _RESERVED or word in library or word in found:
            word += "_"
        found.append(word)
    return found


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return f"_{_SIGNS[character]}_"
    return character if character.isascii() else unicodedata.name(character, "_").split()[-1].lower()


def lines_of(paragraphs: Iterable[str]) -> list[str]:
    """Wrap text as ASCII lines that can neither end a docstring or a comment, nor escape anything."""
    lines: list[str] = []
    for paragraph in paragraphs:
        text = (
            "".join(c if c.isprintable() else " " for c in paragraph)
            .encode("ascii", "backslashreplace")
            .decode()
        )
        text = re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", text).replace('"', "'")
        lines += textwrap.wrap(text, WIDTH - 4, break_on_hyphens=False) or [""]
    return [line + " ." if line.endswith("\\") else line for line in lines]

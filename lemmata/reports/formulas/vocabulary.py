"""The commands that a report typesets. A formula with any other is shown as its source."""

import unicodedata


def _table(text: str) -> dict[str, str]:
    words = text.split()
    return {f"\\{name}": glyph for name, glyph in zip(words[::2], words[1::2], strict=True)}


def _commands(text: str) -> frozenset[str]:
    return frozenset(f"\\{name}" for name in text.split())


LETTERS = _table(
    """alpha α beta β gamma γ delta δ varepsilon ε epsilon ϵ zeta ζ eta η theta θ vartheta ϑ iota ι kappa κ
    varkappa ϰ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ
    varphi φ phi ϕ chi χ psi ψ omega ω partial ∂ ell ℓ hbar ℏ imath ı jmath ȷ"""
)
UPRIGHT = _table(
    """Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω infty ∞ nabla ∇
    top ⊤ intercal ⊺ bot ⊥ prime ′ forall ∀ exists ∃ emptyset ∅ varnothing ∅ square □ blacksquare ■ neg ¬
    ldots … dots … cdots ⋯ vdots ⋮ ddots ⋱ dagger † backslash \\ Re ℜ Im ℑ % % # # & & _ _ $ $"""
) | {glyph: glyph for glyph in "/!?.@"}
BINARY = _table(
    """times × cdot · pm ± mp ∓ div ÷ circ ∘ ast ∗ star ⋆ otimes ⊗ oplus ⊕ odot ⊙ cup ∪ cap ∩ wedge ∧ land ∧
    vee ∨ lor ∨ setminus ∖ bullet ∙"""
) | {"+": "+", "-": "−", "*": "∗"}
RELATIONS = _table(
    """leq ≤ le ≤ geq ≥ ge ≥ leqslant ⩽ geqslant ⩾ neq ≠ ne ≠ approx ≈ equiv ≡ sim ∼ simeq ≃ cong ≅ propto ∝
    ll ≪ gg ≫ in ∈ notin ∉ subset ⊂ subseteq ⊆ supset ⊃ supseteq ⊇ to → rightarrow → leftarrow ← mapsto ↦
    longrightarrow ⟶ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔ Longrightarrow ⟹ Longleftrightarrow ⟺
    implies ⟹ iff ⟺ leftrightarrow ↔ downarrow ↓ uparrow ↑ searrow ↘ nearrow ↗ mid ∣ perp ⊥ succ ≻
    succeq ⪰ prec ≺ preceq ⪯ triangleq ≜ doteq ≐ therefore ∴"""
) | {glyph: glyph for glyph in ("=", "<", ">", ":", ":=")}
OPENING = _table("{ { langle ⟨ lfloor ⌊ lceil ⌈ lvert | lVert ‖") | {"(": "(", "[": "["}
CLOSING = _table("} } rangle ⟩ rfloor ⌋ rceil ⌉ rvert | rVert ‖") | {")": ")", "]": "]"}
BARS = _table("vert | Vert ‖")
DELIMITERS = OPENING | CLOSING | BARS | {".": "", "/": "/"}
PUNCTUATION = {",": ",", ";": ";"}
LARGE = _table("sum ∑ prod ∏ int ∫ iint ∬ oint ∮ bigcup ⋃ bigcap ⋂")
WITH_LIMITS = _commands("lim liminf limsup max min sup inf det")
FUNCTIONS = WITH_LIMITS | _commands(
    "exp log ln sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan arg dim ker deg gcd Pr"
)
SPACES = {"\\,": 0.17, "\\:": 0.22, "\\;": 0.28, "\\ ": 0.3, "\\!": 0.0, "\\quad": 1.0, "\\qquad": 2.0}
GLYPHS = LETTERS | UPRIGHT | BINARY | RELATIONS | OPENING | CLOSING | BARS | PUNCTUATION | LARGE

ACCENTS = _table(
    "bar ¯ overline ‾ hat ^ widehat ^ tilde ~ widetilde ~ dot ˙ ddot ¨ vec → check ˇ breve ˘ overbrace ⏞"
)
UNDER = _table("underline _ underbrace ⏟")
FONTS = {
    "\\mathbf": "BOLD",
    "\\boldsymbol": "BOLD ITALIC",
    "\\mathbb": "DOUBLE-STRUCK",
    "\\mathcal": "SCRIPT",
    "\\mathfrak": "FRAKTUR",
    "\\mathsf": "SANS-SERIF",
    "\\mathtt": "MONOSPACE",
    "\\mathit": "ITALIC",
    "\\mathrm": "",
    "\\operatorname": "",
}
PAIRS = _commands("frac tfrac binom overset underset")
TEXTS = _commands("text textrm textit textbf textnormal mbox")
SIZES = {"\\big": 1.2, "\\Big": 1.8, "\\bigg": 2.4, "\\Bigg": 3.0}
IGNORED = _commands("displaystyle textstyle scriptstyle limits nolimits nonumber notag middle allowbreak")
TRANSPARENT = _commands("boxed mathop mathbin mathrel mathord ensuremath")
DROPPED = _commands("label tag hspace phantom vphantom hphantom")
ALIASES = {
    **{"\\dfrac": "\\frac", "\\cfrac": "\\frac", "\\dbinom": "\\binom", "\\stackrel": "\\overset"},
    **{"\\bm": "\\boldsymbol", "\\mathscr": "\\mathcal", "\\lt": "<", "\\gt": ">", "\\coloneqq": ":="},
    **{"|": "\\vert", "\\|": "\\Vert", "\\lbrace": "\\{", "\\rbrace": "\\}", "\\colon": ":", "~": "\\ "},
    **{
        "\\lbrack": "[",
        "\\rbrack": "]",
        "\\dotsb": "\\cdots",
        "\\dotsc": "\\ldots",
        "µ": "\\mu",
        "⋅": "\\cdot",
    },
    **{"%": "\\%", "#": "\\#", "\\\n": "\\ "},
}
# Each environment, with the delimiters that it draws.
GRIDS = {
    **{"matrix": (".", "."), "array": (".", "."), "pmatrix": ("(", ")"), "bmatrix": ("[", "]")},
    **{"vmatrix": ("\\vert", "\\vert"), "cases": ("\\{", "."), "dcases": ("\\{", ".")},
}
STACKS = frozenset({"aligned", "align", "gathered", "gather", "split", "eqnarray", "multline", "equation"})
COMMAND_OF = {glyph: name for name, glyph in reversed(GLYPHS.items()) if not glyph.isascii()}

_LETTERLIKE = {"SCRIPT": "SCRIPT", "DOUBLE-STRUCK": "DOUBLE-STRUCK", "FRAKTUR": "BLACK-LETTER"}


def styled(glyph: str, style: str) -> str:
    """Return Unicode's mathematical form of a letter or digit, or the glyph itself if there is none."""
    name = unicodedata.name(glyph, "") if len(glyph) == 1 else ""
    plain = name.removeprefix("LATIN ").removeprefix("GREEK ").replace("LETTER ", "")
    for candidate in (f"MATHEMATICAL {style} {plain}", f"{_LETTERLIKE.get(style)} {plain}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return glyph

"""Seeded one-edit mutants of the printed formulas that hold.

The edits are made on the text by regular expressions, and mpmath says whether one changes the value.
So neither the repair search nor the zero test has a hand in choosing them.
"""

import random
import re
from dataclasses import dataclass, replace

import sympy
from sympy.core.function import AppliedUndef

from lemmata.audits.claims import Claim
from lemmata.audits.loader import load
from lemmata.judge import judge
from lemmata_numeric.errors import InputError
from lemmata_symbolic import notation
from lemmata_symbolic.core.arrays import has_matrices
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.search.samples import points

TOKEN = re.compile(r"\\(?:begin|end|text)\{\w*\}|\\[A-Za-z]+|\\.|Var|d[tsW]|[0-9]+|\S")
KINDS = ("sign", "coefficient", "exponent", "symbol")


@dataclass(frozen=True)
class Mutant:
    kind: str
    claim: Claim
    question: object  # the link that was edited, posed with the edit in it


def answers(claim):
    return judge.answers(claim.stated.defining(*claim.context.corrected))


def true_links(paper):
    """Return each proved scalar equation of a paper, with its claim."""
    claims = [
        entry for entry in load(paper).record.entries if isinstance(entry, Claim) and _is_equation(entry)
    ]
    return [
        (claim, answer.question)
        for claim in claims
        for answer in answers(claim)
        if all(decision.verdict == "proved" for _, decision in answer.decisions)
    ]


def _is_equation(claim):
    chains = claim.statement.chains if claim.quoted and not claim.numerical else ()
    sides = [side.expr for chain in chains for side in chain.sides]
    is_scalar = not any(has_matrices(side) or side.has(notation.Elided) for side in sides)
    return is_scalar and {relation for chain in chains for relation in chain.relations} == {"="}


def mutants(paper, count, seed=1):
    chance, seen = random.Random(seed), set()
    links = true_links(paper)
    choices = [(claim, question, side) for claim, question in links for side in _formulas(question)]
    weights = [min(side.span[1] - side.span[0], 150) for _, _, side in choices]
    for attempt in range(20 * count):
        claim, question, side = chance.choices(choices, weights)[0]
        kind, source = KINDS[attempt % len(KINDS)], question.statement.source
        text = _edited(source, side.span, kind, question.paper.scope, chance)
        if text in seen or text == source or not (posed := _posed(claim, question, text)):
            continue
        if _differs(question, posed):
            seen.add(text)
            yield Mutant(kind, claim, posed)
            if len(seen) == count:
                return


def _formulas(question):
    """The sides that the claim checks. Of f(T) = 0, any multiple is the same equation, so it is left out."""
    link = question.link
    if link.right.expr == 0 and not link.left.expr.is_Add:
        return []
    return [link.right] if question.left_is_fixed else [link.right, link.left]


def _edited(source, span, kind, scope, chance):
    names = [name_latex(name) for name in scope.symbols if not scope.is_array(name)]
    edits = []
    for found in TOKEN.finditer(source, *span):
        token, before, after = found[0], source[: found.start()].rstrip(), source[found.end() :].lstrip()
        is_script = before.endswith(("_", "^", "_{"))
        is_symbol = (
            token in names
            and not is_script
            and not after.startswith(("_", "^*"))
            and "bar" not in before[-5:]
        )
        is_argument = before.endswith("(") and after.startswith(")")
        if kind == "sign" and token in "+-" and not after.startswith("\\\\"):
            edits.append((found, "+" if token == "-" else "-"))
        elif kind == "coefficient" and token.isdigit() and not is_script:
            edits.append((found, str(int(token) + chance.choice([1, 2, 3]))))
        elif (
            kind == "coefficient" and is_symbol and not is_argument and before.endswith(("+", "-", "(", "["))
        ):
            edits.append((found, chance.choice("23") + token))
        elif kind == "exponent" and token.isdigit() and before.endswith("^"):
            edits.append((found, chance.choice("134")))
        elif kind == "exponent" and is_symbol and not is_argument and not after.startswith("^"):
            edits.append((found, token + "^2 "))
        elif kind == "symbol" and is_symbol:
            edits.append((found, f" {chance.choice(names)} "))
    if not edits:
        return source
    found, text = chance.choice(edits)
    return source[: found.start()] + text + source[found.end() :]


def _posed(claim, question, text):
    """Return the same question about the edited text, or None if that cannot be read."""
    try:
        statement = replace(claim, reading=text).statement
    except InputError:
        return None
    old, new = (
        [side for chain in each.chains for side in chain.sides] for each in (question.statement, statement)
    )
    if len(old) != len(new):
        return None
    moved = {before.span: after for before, after in zip(old, new, strict=True)}
    link = replace(question.link, left=moved[question.link.left.span], right=moved[question.link.right.span])
    return replace(question, statement=statement, link=link)


def _differs(original, mutant):
    context = original.paper
    changes = [
        getattr(mutant.link, side).expr - getattr(original.link, side).expr for side in ("left", "right")
    ]
    try:
        change = _concrete(context.resolve(changes[0] + changes[1] * 2))
    except InputError:
        return False
    point = next(points(context.domain, change.free_symbols, 1, generic=True))
    value = change.xreplace({name: sympy.Float(number, 30) for name, number in point.items()}).evalf(15)
    return bool(value.is_Float and abs(value) > 1e-12)


def _concrete(expr):
    """Put an arbitrary smooth function in place of each unknown one."""
    unknown = (AppliedUndef, notation.Differential, notation.Expectation, notation.Variance)

    def stand_in(call):
        rate = sympy.Rational(random.Random(call.func.__name__).randint(20, 90), 101)
        return (
            sympy.exp(rate * sum(argument / (place + 2) for place, argument in enumerate(call.args))) + rate
        )

    expr = expr.replace(lambda part: isinstance(part, unknown), stand_in)
    expr = expr.replace(
        lambda part: isinstance(part, notation.Infimum | notation.Supremum), lambda part: part.args[0]
    )
    return expr.replace(
        lambda part: isinstance(part, sympy.Derivative | sympy.Subs), lambda part: part.doit()
    )

"""Hold a printed Riccati equation and gain against a regulator that was solved for every size."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lemmata.derivation.lines import Line
from lemmata.derivation.outcomes import listed
from lemmata.derivation.solved.comparison import Key
from lemmata.derivation.solved.results import Result
from lemmata.derivation.solved.statement import Stated
from lemmata.documents.document import plain
from lemmata.findings.finding import Finding
from lemmata.judge.judge import judge
from lemmata.paper.claim import Claim
from lemmata.paper.definitions import define, with_shape_of_head
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.arrays import Array, array
from lemmata_symbolic.core.shapes import NonConforming
from lemmata_symbolic.latex.parser.reader import read
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.models.printed.spelling import statements
from lemmata_symbolic.models.regulator import Regulator

_LETTER = r"(?<![A-Za-z\\])([A-Z]|\\Pi)(?![a-z])"


def results_of(stated: Stated, answer: Regulator, lines: Sequence[Line]) -> dict[Key, Result]:
    """The unknown is the one capital that the model lacks, and that no formula defines in the others."""
    own = [line for line in lines[stated.first : stated.last] if not (line.is_case or line.is_inline)]
    texts = {line: [*statements([_bare(line.latex, answer)])] for line in own}
    every = [text for each in texts.values() for text in each]
    heads = {found[1]: text for text in every if (found := re.match(rf"{_LETTER}\s*=", text))}
    gains = {
        name: text
        for name, text in heads.items()
        if name not in answer.arrays and name not in text.partition("=")[2]
    }
    letters = {name for text in every for name in re.findall(_LETTER, text)} - {
        *answer.arrays,
        *gains,
        *"TVJEWI",
    }
    if len(letters) != 1 or answer.weights.parts.get("Q", (0, None))[1] is None:
        return {}
    paper, results = _paper(answer, letters.pop().lstrip("\\")), {}
    for text in gains.values():
        with suppress(InputError, OutOfReach, NonConforming):
            paper = define(with_shape_of_head(paper, text), text, "")[0]
    for line, parts in texts.items():
        claims = [text for text in parts if text not in gains.values()]
        findings = [each for text in claims for each in _judged(text, paper)]
        worst = next((each for each in findings if each.verdict != "proved"), next(iter(findings), None))
        if (
            worst
            and len(findings) == len(claims)
            and (worst.verdict == "proved" or (worst.verdict == "refuted" and stated.is_whole))
        ):
            results[line.place, ""] = Result(_worded(worst, stated, answer))
    return results


def _bare(latex: str, answer: Regulator) -> str:
    """Drop the stars and the present time, and write each rate of the unknown with a dot."""
    t = answer.problem.sde.time.name
    text = re.sub(r"\^\s*(?:\*|\{\s*(?:\*|\\ast|\\star)\s*\})", "", plain(latex))
    text = re.sub(
        r"\\frac\s*\{\s*d\s*([A-Z])(?:\(t\))?\s*\}\s*\{\s*dt\s*\}|([A-Z])'\(t\)",
        lambda m: rf"\dot{{{m[1] or m[2]}}}",
        text,
    )
    return re.sub(
        rf"\(\s*(?:{t}|{t}\s*,\s*{answer.x.name})\s*\)|_\s*\{{?{t}\}}?(?![a-z+\s]*\+)(?![a-z])", " ", text
    )


def _paper(answer: Regulator, name: str) -> Paper:
    """The Riccati equation is put in as what Q, the rate, or the present unknown stands for."""
    problem, unknown = answer.problem, array(name, "n", "n", "symmetric")
    is_stepped = problem.sde.moves.is_discrete and not problem.is_endless
    later = array(f"{name}_{{{problem.sde.time}+1}}", "n", "n", "symmetric") if is_stepped else unknown
    riccati, rule = (each.xreplace({answer.P: later}) for each in (answer.riccati, answer.policy[answer.u]))
    head, body = array(f"{name}dot", "n", "n", "symmetric"), -riccati
    if is_stepped:
        head, body = unknown, riccati
    elif problem.is_endless:
        (cost,) = [each for each in answer.arrays.values() if each.name == answer.weights.parts["Q"][1].name]  # type: ignore[union-attr]
        weight = answer.weights.parts["Q"][0] / answer.weights.parts["R"][0]
        head, body = (
            cost,
            (unknown * int(problem.sde.moves.is_discrete) - riccati.xreplace({cost: 0})) / weight,
        )
    names: dict[str, Array] = {each.name: each for each in (*answer.arrays.values(), unknown, later, head)}
    letters = {each.name: each for each in problem.criterion.discount.free_symbols}
    return Paper(Scope(letters | names, strict=True)).defining(Meaning(answer.u, rule), Meaning(head, body))


def _judged(text: str, paper: Paper) -> Iterator[Finding]:
    with suppress(InputError, OutOfReach, NonConforming):
        statement = read(text, paper.scope)
        for link in (link for chain in statement.chains for link in chain.links if link.relation == "="):
            yield from judge(paper.stating(Claim.of(link, statement)), correcting=False)


def _worded(finding: Finding, stated: Stated, answer: Regulator) -> Finding:
    own = replace(finding, using=stated.labels, role="equation of the regulator", read_as=None, verified=None)
    if finding.verdict == "proved":
        return replace(
            own,
            reason="It holds for the solution of the stated problem, at every size.",
            trusted=answer.trusted,
        )
    return replace(
        own, verdict="suspect", root=True, reason=f"It does not follow from {listed(stated.labels)}."
    )

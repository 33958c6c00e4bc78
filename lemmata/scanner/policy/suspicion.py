"""When a mismatch is worth a referee's time.

Most equations that fail for arbitrary values are conditions or new definitions. So a mismatch is
reported only if no values at all would satisfy it, if a small edit makes it hold, or if it is a step
of a calculation that brings in nothing new. Each accusation carries a rigorous witness.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import sympy
from sympy.core.function import AppliedUndef

from lemmata.findings.finding import Finding, Repair
from lemmata.inference.grounds import Grounds, Identity, Setting, Solution, Step, leanest, steps
from lemmata.inference.screen.floats import is_concrete
from lemmata.paper.paper import Paper
from lemmata.scanner.policy import evidence
from lemmata.scanner.policy.proofs import domains, judged, listed
from lemmata.scanner.policy.repair import QUICK, THOROUGH, Edited, EditSearch
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.statement import Link, Relation, Side
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.decision import Verdict

MOST_STEPS = 8
_OPPOSITE: dict[str, Relation] = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "="}


def accuse(setting: Setting, identities: Sequence[Identity], solutions: Sequence[Solution]) -> Finding | None:
    """Return a finding against an equation that no grounds prove, if it deserves one."""
    case = setting.case
    if case.cues.denied or case.caveat or case.link.relation == ":=":
        return None
    if [each.agreement(setting.printed) for each in identities[1:]] == ["never", "undefined"]:
        return None  # the values in force may be what it rests on, and they could not be tried
    failing = [grounds for grounds in identities if _fails(grounds) and not evidence.is_stale(grounds)]
    if failing and failing[0] is identities[0] and evidence.is_never_true(setting):
        return _finding(failing[0], _edit_search(failing[0]).find(THOROUGH), "refuted")
    calculation = next((grounds for grounds in reversed(failing) if evidence.is_calculation(grounds)), None)
    for grounds, edited in sorted(
        _edits(setting, failing, calculation is not None), key=lambda pair: pair[1].edit.cost
    ):
        if (calculation or evidence.is_telling(grounds, edited)) and (finding := _finding(grounds, edited)):
            return finding
    return accuse_solution(setting, solutions) or (_finding(calculation, None) if calculation else None)


def accuse_solution(setting: Setting, solutions: Sequence[Solution]) -> Finding | None:
    """Report a formula that is offered as a solution and is none, unless it may be an ansatz."""
    for solution in filter(evidence.is_offered, () if setting.case.cues.denied else reversed(solutions)):
        found = _edit_search(solution).find(THOROUGH)
        variable = setting.sides[0].args[0]
        # To fix a constant is what one does with an ansatz. Any other edit mends a slip.
        is_slip = found and (
            solution.constants(found.sides) == solution.constants(setting.printed)
            or found.sides[1].count(variable) > setting.printed[1].count(variable)
        )
        if is_slip or not evidence.may_be_ansatz(solution):
            return _finding(solution, found)
    return None


def accuse_inequality(grounds: Identity) -> Finding | None:
    """An inequality is most often a condition: report one only if it is proved never to hold."""
    case = grounds.setting.case
    left, right = grounds.values(grounds.setting.printed)
    letters = left.free_symbols | right.free_symbols
    is_arithmetic = not letters and not all(side.is_Number for side in grounds.setting.printed)
    if (
        case.cues.denied
        or case.caveat
        or not (case.position or is_arithmetic or (case.cues.derived and letters))
    ):
        return None
    opposite = grounds.paper(replace(case.link, relation=_OPPOSITE[case.link.relation]))
    if judged(grounds, opposite, domains(grounds, opposite)[1]).verdict != "proved":
        return None
    return _finding(grounds, None, "refuted" if is_arithmetic and not grounds.put.definitions else "suspect")


def _fails(grounds: Identity) -> bool:
    """Whether the sides differ at every point tried, or an integral, a sum or a limit exists at none."""
    printed = grounds.setting.printed
    seen = grounds.agreement(printed)
    return seen == "never" or (seen == "undefined" and sympy.Tuple(*printed).has(*evidence.CALCULUS))


def _edit_search(grounds: Grounds) -> EditSearch:
    return EditSearch(grounds, lambda sides: evidence.is_informative(grounds.setting, sides))


def _edits(
    setting: Setting, failing: Sequence[Identity], sure: bool
) -> Iterator[tuple[Identity | Step, Edited]]:
    """Yield the repair on each of the grounds. Where the link is `sure` to be reported, look harder."""
    case = setting.case
    is_new = case.cues.posed and case.length == 1 and not sure
    is_cheap = not sympy.Tuple(*setting.printed).has(sympy.Integral, sympy.Sum, sympy.Limit)
    budget = THOROUGH if sure or case.is_expected or is_cheap else QUICK
    slight = False
    for grounds in failing:
        is_hopeless = is_new if grounds.put.definitions else case.named and not case.position
        if not is_hopeless and (edited := _edit_search(grounds).find(budget, several=sure)):
            yield grounds, edited
            slight |= edited.edit.cost <= evidence.SLIGHT and (sure or evidence.is_telling(grounds, edited))
    if not (slight or sure or is_new):
        likely = (step for step in steps(setting, spare=1) if step.agreement(setting.printed) == "never")
        likely = (step for step in likely if not evidence.is_stale(step))
        for index, step in enumerate(islice(likely, MOST_STEPS)):
            if edited := _edit_search(step).find(budget if case.is_expected and not index else QUICK):
                yield step, edited


def _finding(grounds: Grounds, edited: Edited | None, verdict: Verdict = "suspect") -> Finding | None:
    """Ask the judge for a witness. A suspect's has positive parameters, which is the kindest reading."""
    setting = grounds.setting
    grounds = leanest(grounds, edited.sides) if edited else grounds
    paper = _question(grounds, edited)
    trials = _trial_functions(paper)
    paper = paper.defining(*trials)
    finding = judged(grounds, paper, domains(grounds, paper)[1 if verdict == "refuted" else 2])
    if finding.verdict != "refuted":
        return None
    facts = grounds.facts(edited.sides if edited else setting.printed)
    if verdict == "refuted":
        has_letters = sympy.Tuple(*setting.printed).free_symbols
        reason = "The sides differ, whatever their letters stand for." if has_letters else finding.reason
    elif isinstance(grounds, Solution):
        reason = f"Taken as a solution of {listed(facts)}, it fails."
    else:
        reason = f"It does not follow from {listed(facts)}" if facts else "Taken as an identity, it fails"
        reason += ", but one edit would mend that." if edited and edited.edit.edits == 1 else "."
    taken = ", ".join(f"{write(trial.head)} = {write(trial.body)}" for trial in trials)
    finding = replace(
        finding,
        verdict=verdict,
        reason=reason,
        using=tuple(dict.fromkeys(fact.source for fact in facts)),
        note=f"The witness takes {taken}." if trials else None,
    )
    if edited is None:
        return finding
    edit = edited.edit
    repair = Repair(edit.before, edit.after, edit.printed_span, edit.corrected_span, edit.edits)
    return replace(finding, correction=edit.text, repair=repair)


def _question(grounds: Grounds, edited: Edited | None) -> Paper:
    """Return the paper of what should hold. A step is held against the edit of it that follows."""
    setting = grounds.setting
    if isinstance(grounds, Solution):
        return grounds.paper(setting.link)
    link = setting.link
    if isinstance(grounds, Step) and edited:
        old, new = grounds.values(setting.printed), grounds.values(edited.sides)
        side = int(old[1] != new[1])
        link = Link(Side(setting.lift(edited.sides)[side]), "=", Side(setting.sides[side]))
    return setting.paper(link, "general", grounds.put.definitions)


def _trial_functions(paper: Paper) -> list[Meaning]:
    """A function under an integral has no one value, so a witness takes a polynomial for it."""
    *_, own = links = [link for claim in paper.statements for link in claim.links]
    sides = paper.resolve(sympy.Tuple(*(side.expr for link in links for side in (link.left, link.right))))
    if all(map(is_concrete, sides.atoms(sympy.Integral, sympy.Sum, sympy.Limit))):
        return []
    solved = own.left.expr.func if paper.statements[-1].role == "solution" else None
    unknown = {(call.func, len(call.args)) for call in sides.atoms(AppliedUndef) if call.func != solved}
    trials = []
    for number, (name, count) in enumerate(sorted(unknown, key=str), 2):
        letters = [symbol(f"u_{k}" if count > 1 else "u") for k in range(1, count + 1)]
        body = 1 + sum(letter / (number + k) + letter**2 / (number + 3) for k, letter in enumerate(letters))
        trials.append(Meaning.general(name(*letters), sympy.S(body)))
    return trials

"""Report a link that no grounds prove, if the principles allow it.

1. Only a claim can be wrong (`claims`).
2. It is held only to its own context (`claims`).
3. Nothing is made up: no value for a term that is not worked out, and no reading but the kindest
   (`other_readings`).
4. There is evidence that it was meant to hold (`evidence`).
"""

import re
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import islice

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata.findings.finding import Finding, Repair
from lemmata.inference.grounds import Grounds, Identity, Setting, Sides, Solution, Step, leanest, steps
from lemmata.inference.restatements import Restated, by_entry
from lemmata.inference.screen.floats import is_concrete, unknowns_of
from lemmata.paper.paper import Paper
from lemmata.scanner.policy import evidence
from lemmata.scanner.policy.claims import is_chained, is_current, standing
from lemmata.scanner.policy.proofs import domains, judged, listed, prove
from lemmata.scanner.policy.repair import QUICK, THOROUGH, Edited, EditSearch
from lemmata_symbolic.algebra.linearity import has_laws
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Link, Relation, Side
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.decision import Verdict
from lemmata_symbolic.repair.search import Budget
from lemmata_symbolic.theories.existence import proves_sign
from lemmata_symbolic.theories.linearity import is_letter

MOST_STEPS = 8
MOST_UNMATCHED = 4
NOT_FOUND = "No witness was found. Its sides differ in floats, and the repaired formula is proved."
NO_VALUE = "No witness is given, since it would need a value for a term that is not worked out."
_OPPOSITE: dict[str, Relation] = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "="}


def accuse(
    setting: Setting, identities: Sequence[Identity], offers: Sequence[Solution | Restated]
) -> Finding | None:
    """Return a finding against an equation that no grounds prove, if it deserves one."""
    if standing(setting) == "no claim":
        return None
    if [each.agreement(setting.printed) for each in identities[1:3]] == ["never", "undefined"]:
        return None  # the values in force may be what it rests on, and they could not be tried
    failing = [grounds for grounds in identities if _fails(grounds) and _is_current(grounds, setting.printed)]
    if (
        failing
        and failing[0] is identities[0]
        and not setting.case.caveat
        and evidence.is_impossible(setting)
    ):
        return _finding(failing[0], _any_edit(failing[0]), "refuted")
    if failing and evidence.spends_a_term(failing[-1]):
        return None
    broken = next((grounds for grounds in reversed(failing) if evidence.is_broken_calculation(grounds)), None)
    for grounds, edited in sorted(_near_misses(setting, failing), key=lambda pair: pair[1].edit.cost):
        if finding := _finding(grounds, edited):
            return finding
    return accuse_solution(offers) or (_finding(broken, _any_edit(broken)) if broken else None)


def accuse_solution(offers: Sequence[Solution | Restated]) -> Finding | None:
    """Report a formula that is offered as a solution and is none, unless it may be an ansatz."""
    for grounds in filter(evidence.is_offered, reversed(offers)):
        if edited := EditSearch(grounds, partial(_mends_solution, grounds)).find(THOROUGH):
            return _finding(grounds, edited)
        if isinstance(grounds, Solution) and evidence.is_failed_solution(grounds):
            return _finding(grounds, None)
    return None


def _mends_solution(grounds: Solution | Restated, edited: Edited) -> bool:
    """To fix a constant is what one does with an ansatz. Any other edit mends a slip."""
    printed = grounds.setting.printed
    if isinstance(grounds, Solution) and grounds.constants(edited.sides) != grounds.constants(printed):
        variable = grounds.setting.sides[0].args[0]
        return bool(edited.sides[1].count(variable) > printed[1].count(variable))
    return edited.size > 2 and evidence.is_informative(grounds.setting, edited.sides)


def accuse_entry(setting: Setting) -> Finding | None:
    """Report the one entry of a written-out matrix that fails, where several others are worked out rightly."""
    if not all(isinstance(side, Explicit) for side in setting.printed) or standing(setting) in (
        "no claim",
        "imposed",
    ):
        return None
    parts = [each for each in by_entry(setting, setting.printed) if isinstance(each, Identity)]
    seen = [each.agreement(each.setting.printed) for each in parts]
    worked = [
        each
        for each, how in zip(parts, seen, strict=True)
        if how == "always" and len({*each.setting.printed}) > 1
    ]
    if len(worked) < 2 or [how for how in seen if how != "always"] != ["never"] or setting.case.caveat:
        return None
    part = parts[seen.index("never")]
    left, right = map(unknowns_of, part.values(part.setting.printed))
    return _finding(part, None) if left == right and _is_current(part, part.setting.printed) else None


def accuse_value(setting: Setting) -> Finding | None:
    """Report a number that is called the solution of the linear equations just before it, and is not even rounded."""
    case, (name, number) = setting.case, setting.printed
    system = [
        fact
        for fact in setting.premises
        if fact.display == case.display - 1 and not fact.source.startswith("$")
    ]
    unknowns = sorted(sympy.Tuple(*(fact.gap for fact in system)).free_symbols, key=str)
    if not (
        case.cues.solution and number.is_Rational and name in unknowns and len(system) == len(unknowns) > 1
    ):
        return None
    slopes = sympy.Matrix([[fact.gap.diff(each) for each in unknowns] for fact in system])
    if standing(setting) == "no claim" or not all(each.is_Rational for each in slopes) or slopes.det() == 0:
        return None
    rests = sympy.Matrix([-fact.gap.xreplace(dict.fromkeys(unknowns, sympy.S.Zero)) for fact in system])
    exact = slopes.LUsolve(rests)[unknowns.index(name)]
    places = len(re.sub(r"\D.*", "", case.printed.partition(".")[2]))
    if not exact.is_Rational or abs(exact - number) <= (sympy.Rational(1, 10**places) if places else 0):
        return None
    paper = setting.paper(Link(Side(exact), "=", Side(number)), "general")
    finding = judged(Identity.bare(setting), paper, Domain())
    reason, using = (
        f"It does not solve {listed(system)}.",
        tuple(dict.fromkeys(fact.source for fact in system)),
    )
    return (
        replace(finding, verdict="suspect", reason=reason, using=using)
        if finding.verdict == "refuted"
        else None
    )


def accuse_side(setting: Setting) -> Finding | None:
    """Report a step of a calculation to a side that has no real value anywhere in the stated ranges."""
    link, domain = setting.link, Domain().also(*setting.conditions)
    if standing(setting) != "derived" or not is_chained(setting.case) or domain.is_empty:
        return None

    def is_broken(side: Side) -> list[Expr]:
        needs = (
            guard for guard in side.guards if guard.kind in ("positive", "nonnegative") and not guard.bound
        )
        inner = (guard.expr for guard in needs if isinstance(guard.expr, sympy.log))
        return [each for each in inner if proves_sign(1 - each.args[0], True, domain)]

    if (broken := is_broken(link.right)) and not is_broken(link.left):
        reason = (
            f"Its right side has no real value, since {write(broken[0])} is negative in the stated ranges."
        )
        return Finding(None, None, "suspect", "", reason=reason)
    return None


def accuse_inequality(grounds: Identity) -> Finding | None:
    """An inequality is most often a condition: report one only if it is proved never to hold."""
    case = grounds.setting.case
    left, right = grounds.values(grounds.setting.printed)
    letters = left.free_symbols | right.free_symbols
    is_arithmetic = not letters and not all(side.is_Number for side in grounds.setting.printed)
    is_claim = case.position or is_arithmetic or (case.cues.derived and letters)
    if (
        case.caveat
        or not is_claim
        or standing(grounds.setting) == "no claim"
        or not _is_current(grounds, grounds.setting.printed)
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


def _is_current(grounds: Identity | Step, sides: Sides) -> bool:
    """Two values that the prose gives one letter are two cases, and do not hold together."""
    facts = grounds.facts(sides)
    inline = [fact.left for fact in facts if fact.source.startswith("$")]
    return len(set(inline)) == len(inline) and all(is_current(fact, grounds.setting) for fact in facts)


def _is_within_reach(grounds: Identity | Step) -> bool:
    """Whether so few unknowns are unmatched that one edit could make up for them."""
    left, right = map(unknowns_of, grounds.values(grounds.setting.printed))
    if isinstance(grounds, Identity):
        return _count(left ^ right) <= MOST_UNMATCHED
    known = frozenset().union(*(unknowns_of(side) for pair in grounds.equations for side in pair))
    return _count((left ^ right) - known) <= MOST_UNMATCHED // 2


def _count(unknowns: Set[str]) -> float:
    """One edit in a sum or a product of matrices changes each term that it splits into."""
    return sum(1 / 3 if is_letter(name) else 1 for name in unknowns)


def _any_edit(grounds: Identity) -> Edited | None:
    """Look hard for a repair of a link that is reported anyway."""
    search = EditSearch(grounds, lambda edited: evidence.is_informative(grounds.setting, edited.sides))
    return search.find(THOROUGH, several=True)


def _near_misses(setting: Setting, failing: Sequence[Identity]) -> Iterator[tuple[Identity | Step, Edited]]:
    """Yield the repair on each of the grounds: as the link stands, under the definitions, and as a step."""
    case, how = setting.case, standing(setting)
    is_cheap = not sympy.Tuple(*setting.printed).has(sympy.Integral, sympy.Sum, sympy.Limit)
    budget = THOROUGH if how == "derived" or (is_cheap and not has_laws(*setting.printed)) else QUICK

    def found(grounds: Identity | Step, budget: Budget) -> Edited | None:
        def accept(edited: Edited) -> bool:
            is_kept = evidence.is_informative(setting, edited.sides) and _is_current(grounds, edited.sides)
            return is_kept and evidence.is_near_miss(grounds, edited)

        return EditSearch(grounds, accept).find(budget) if _is_within_reach(grounds) else None

    slight = False
    is_new = how == "imposed" and (case.cues.special or case.cues.condition or case.length == 1)
    for grounds in failing:
        is_hopeless = is_new if grounds.put.definitions else case.named and not case.position
        if not is_hopeless and (edited := found(grounds, budget)):
            yield grounds, edited
            slight |= edited.edit.cost <= evidence.SLIGHT
    if not (slight or is_new):
        likely = (step for step in steps(setting, spare=1) if step.agreement(setting.printed) == "never")
        likely = (step for step in likely if _is_current(step, setting.printed))
        for index, step in enumerate(islice(likely, MOST_STEPS)):
            if edited := found(step, budget if how == "derived" and not index else QUICK):
                yield step, edited
                if edited.edit.cost <= evidence.SLIGHT:
                    return


def _witnessed(grounds: Grounds, edited: Edited | None, verdict: Verdict) -> Finding | None:
    """Ask the judge for a witness. A suspect's has positive parameters, which is the kindest reading.

    A term that is not worked out is given no value. The evidence is then a proof of the edited link.
    """
    paper = _question(grounds, edited)
    sides = (
        side.expr for claim in paper.statements for link in claim.links for side in (link.left, link.right)
    )
    if has_laws(*map(paper.resolve, sides)):
        return _by_its_repair(grounds, edited, verdict, NO_VALUE)
    trials = _trial_functions(paper)
    paper = paper.defining(*trials)
    finding = judged(grounds, paper, domains(grounds, paper)[1 if verdict == "refuted" else 2])
    taken = ", ".join(f"{write(trial.head)} = {write(trial.body)}" for trial in trials)
    note = f"The witness takes {taken}." if trials else None
    if (
        finding.verdict == "undecided"
        and verdict == "suspect"
        and edited
        and edited.edit.cost <= evidence.SLIGHT
        and not any(each.has(sympy.oo) for each in sympy.Tuple(*grounds.setting.printed).atoms(sympy.Sum))
    ):
        return _by_its_repair(grounds, edited, verdict, NOT_FOUND)
    return replace(finding, note=note) if finding.verdict == "refuted" else None


def _by_its_repair(grounds: Grounds, edited: Edited | None, verdict: Verdict, note: str) -> Finding | None:
    """Return a finding with no witness, if the edited link is proved."""
    proof = edited and prove(replace(grounds, setting=grounds.setting.of_sides(edited.sides)))
    return Finding(None, None, verdict, "", note=note) if proof and proof.verdict == "proved" else None


def _finding(
    grounds: Grounds | Restated, edited: Edited | None, verdict: Verdict = "suspect"
) -> Finding | None:
    setting = grounds.setting
    if isinstance(grounds, Restated):
        parts = zip(
            grounds.split(setting.printed), grounds.split(edited.sides) if edited else (), strict=False
        )
        part, mended = next(pair for pair in parts if pair[0].agreement(pair[0].setting.printed) == "never")
        finding = _witnessed(part, edited and replace(edited, sides=mended.setting.printed), verdict)
    else:
        grounds = leanest(grounds, edited.sides) if edited else grounds
        part, finding = grounds, _witnessed(grounds, edited, verdict)
    if finding is None:
        return None
    facts = [fact for fact in grounds.facts(edited.sides if edited else setting.printed) if fact.source]
    if verdict == "refuted":
        has_letters = sympy.Tuple(*setting.printed).free_symbols
        reason = "The sides differ, whatever their letters stand for." if has_letters else finding.reason
    elif isinstance(part, Solution):
        reason = f"Taken as a solution of {listed(facts)}, it fails."
    else:
        reason = f"It does not follow from {listed(facts)}" if facts else "Taken as an identity, it fails"
        reason += ", but one edit would mend that." if edited and edited.edit.edits == 1 else "."
    finding = replace(
        finding, verdict=verdict, reason=reason, using=tuple(dict.fromkeys(fact.source for fact in facts))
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

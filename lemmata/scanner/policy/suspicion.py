"""When a mismatch is worth a referee's time.

Most equations that fail for arbitrary values are conditions or new definitions. So a mismatch is
reported only if no values at all would satisfy it, if a small edit makes it hold, or if it is a step
of a calculation that brings in nothing new. Each accusation carries a rigorous witness.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import sympy
from sympy import Expr
from sympy.core.function import AppliedUndef

from lemmata.findings.finding import Finding, Repair
from lemmata.inference.screen.floats import agreement, is_concrete
from lemmata.inference.screen.substitution import Substitution
from lemmata.judge.to_finding import finding_of
from lemmata.scanner.policy import evidence
from lemmata.scanner.policy.exact import Claim, domains, listed
from lemmata.scanner.policy.grounds import Context, Identity, Sides, Solution, Step, World, leanest, steps
from lemmata.scanner.policy.repair import QUICK, THOROUGH, Mend, Mender
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Relation
from lemmata_symbolic.decide import decide
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import symbol
from lemmata_symbolic.proof.decision import Verdict
from lemmata_symbolic.search.instances import frozen
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved
from lemmata_symbolic.theories.pointwise import divergence

MOST_STEPS = 8
_OPPOSITE: dict[str, Relation] = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "!=": "="}


def accuse(context: Context, identities: Sequence[Identity], solutions: Sequence[Solution]) -> Finding | None:
    """Return a finding against an equation that no grounds prove, if it deserves one."""
    case = context.case
    if case.cues.denied or case.doubt or case.link.relation == ":=":
        return None
    failing = [world for world in identities if _fails(world) and not evidence.is_stale(world)]
    if failing and failing[0] is identities[0] and evidence.is_never_true(context):
        return _finding(failing[0], _mender(failing[0]).mend(THOROUGH), "refuted")
    calculation = next((world for world in reversed(failing) if evidence.is_calculation(world)), None)
    for world, mend in sorted(
        _mends(context, failing, calculation is not None), key=lambda pair: pair[1].edit.cost
    ):
        if (calculation or evidence.is_telling(world, mend)) and (finding := _finding(world, mend)):
            return finding
    return accuse_solution(context, solutions) or (_finding(calculation, None) if calculation else None)


def accuse_solution(context: Context, solutions: Sequence[Solution]) -> Finding | None:
    """Report a formula that is offered as a solution and is none, unless it may be an ansatz."""
    for solution in filter(evidence.is_offered, () if context.case.cues.denied else reversed(solutions)):
        found = _mender(solution).mend(THOROUGH)
        variable = context.sides[0].args[0]
        # To fix a constant is what one does with an ansatz. Any other edit mends a slip.
        is_slip = found and (
            solution.constants(found.sides) == solution.constants(context.printed)
            or found.sides[1].count(variable) > context.printed[1].count(variable)
        )
        if is_slip or not evidence.may_be_ansatz(solution):
            return _finding(solution, found)
    return None


def accuse_inequality(world: Identity) -> Finding | None:
    """An inequality is most often a condition: report one only if it is proved never to hold."""
    case = world.context.case
    left, right = world.values(world.context.printed)
    letters = left.free_symbols | right.free_symbols
    is_arithmetic = not letters and not all(side.is_Number for side in world.context.printed)
    if (
        case.cues.denied
        or case.doubt
        or not (case.position or is_arithmetic or (case.cues.derived and letters))
    ):
        return None
    stated = Domain().also(*world.context.conditions).about(letters)
    if decide(Obligation(left, _OPPOSITE[case.link.relation], right, stated)).verdict != "proved":
        return None
    return _finding(world, None, "refuted" if is_arithmetic and not world.put.definitions else "suspect")


def _fails(world: Identity) -> bool:
    """Whether the sides differ at every point tried, or an integral, a sum or a limit exists at none."""
    printed = world.context.printed
    seen = world.agreement(printed)
    return seen == "never" or (seen == "undefined" and sympy.Tuple(*printed).has(*evidence.CALCULUS))


def _mender(world: World) -> Mender:
    return Mender(world, lambda sides: evidence.is_informative(world.context, sides))


def _mends(
    context: Context, failing: Sequence[Identity], sure: bool
) -> Iterator[tuple[Identity | Step, Mend]]:
    """Yield the repair on each of the grounds. Where the link is `sure` to be reported, look harder."""
    case = context.case
    is_new = case.cues.posed and case.length == 1 and not sure
    is_cheap = not sympy.Tuple(*context.printed).has(sympy.Integral, sympy.Sum, sympy.Limit)
    budget = THOROUGH if sure or case.is_expected or is_cheap else QUICK
    slight = False
    for world in failing:
        is_hopeless = is_new if world.put.definitions else case.named and not case.position
        if not is_hopeless and (mend := _mender(world).mend(budget, several=sure)):
            yield world, mend
            slight |= mend.edit.cost <= evidence.SLIGHT and (sure or evidence.is_telling(world, mend))
    if not (slight or sure or is_new):
        likely = (step for step in steps(context, spare=1) if step.agreement(context.printed) == "never")
        likely = (step for step in likely if not evidence.is_stale(step))
        for index, step in enumerate(islice(likely, MOST_STEPS)):
            if mend := _mender(step).mend(budget if case.is_expected and not index else QUICK):
                yield step, mend


def _finding(world: World, mend: Mend | None, verdict: Verdict = "suspect") -> Finding | None:
    context = world.context
    world = leanest(world, mend.sides) if mend else world
    relation = context.case.link.relation
    pair, trials = _with_trial_functions(_disagreeing(world, mend))
    claim = Claim(pair[0], relation, pair[1])
    if trials and agreement(Substitution()(pair[0]), Substitution()(pair[1]), context.conditions) != "never":
        return None
    domain = domains(context, [claim])[2]
    if _diverges(pair[0], domain) and not _diverges(pair[1], domain):
        decision = divergence("its terms do not tend to zero", pair[0], relation, pair[1], domain, ())
    else:
        decision = decide(Obligation(claim.left, relation, claim.right, domain))
    if decision.verdict != "refuted":
        return None
    grounds = world.grounds(mend.sides if mend else context.printed)
    if verdict == "refuted":
        reason = (
            "The sides differ, whatever their letters stand for." if pair[0].free_symbols else decision.reason
        )
    elif isinstance(world, Solution):
        reason = f"Taken as a solution of {listed(grounds)}, it fails."
    else:
        reason = f"It does not follow from {listed(grounds)}" if grounds else "Taken as an identity, it fails"
        reason += ", but one edit would mend that." if mend and mend.edit.edits == 1 else "."
    using = tuple(dict.fromkeys(fact.source for fact in grounds))
    note = f"The witness takes {', '.join(trials)}." if trials else None
    finding = finding_of(
        replace(decision, verdict=verdict, reason=reason), domain, printed="", using=using, note=note
    )
    if mend is None:
        return finding
    edit = mend.edit
    repair = Repair(edit.before, edit.after, edit.printed_span, edit.corrected_span, edit.edits)
    return replace(finding, correction=edit.text, repair=repair)


def _diverges(side: Expr, domain: Domain) -> bool:
    """Whether a side is a multiple of an endless integral or sum whose integrand or term has a limit other than 0."""
    for factor in sympy.Mul.make_args(side):
        if isinstance(factor, sympy.Integral | sympy.Sum) and len(factor.limits) == 1:
            variable, *ends = factor.limits[0]
            for end in (end for end in ends if end.is_infinite):
                with suppress(Diverges):
                    limit = evaluate(sympy.Limit(factor.function, variable, end), domain).expr
                    if limit.is_infinite or (not unresolved(limit) and sign(limit, domain) in ("+", "-")):
                        return True
    return False


def _disagreeing(world: World, mend: Mend | None) -> Sides:
    """Return two expressions that should agree. Of an equation's, the printed one comes first."""
    context = world.context
    if isinstance(world, Solution):
        checks = (sides for _, sides in world.checks(context.printed))
        return next(sides for sides in checks if agreement(*sides, context.conditions) == "never")
    old = world.values(context.printed)
    if isinstance(world, Step) and mend:
        new = world.values(mend.sides)
        return (old[1], new[1]) if old[1] != new[1] else (old[0], new[0])
    old = context.printed if sympy.nan in old else old
    return (old[1], old[0]) if context.case.link.relation == "=" else old


def _with_trial_functions(pair: Sides) -> tuple[Sides, list[str]]:
    """Make each unknown a letter. A function under an integral has no one value, so it becomes a polynomial."""
    both = sympy.Tuple(*pair)
    trials = []
    if not all(map(is_concrete, both.atoms(sympy.Integral, sympy.Sum, sympy.Limit))):
        for number, (name, count) in enumerate(
            sorted({(c.name, len(c.args)) for c in both.atoms(AppliedUndef)}), 2
        ):
            letters = [symbol(f"u_{k}" if count > 1 else "u") for k in range(1, count + 1)]
            body = 1 + sum(
                letter / (number + k) + letter**2 / (number + 3) for k, letter in enumerate(letters)
            )
            (call, *_) = (
                each for each in both.atoms(AppliedUndef) if (each.name, len(each.args)) == (name, count)
            )
            trials.append(f"{write(call.func(*letters))} = {write(body)}")
            both = both.replace(call.func, sympy.Lambda(tuple(letters), body))
    left, right = frozen(*both).exprs
    return (left, right), trials

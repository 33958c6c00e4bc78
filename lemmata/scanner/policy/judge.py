"""Prove a link if the document alone allows it, accuse it only on good grounds, and else say what it needs."""

import re
from dataclasses import replace

import sympy
from sympy.core.function import AppliedUndef

from lemmata.findings.finding import Finding
from lemmata.inference.cases import Case
from lemmata.inference.screen.floats import is_concrete
from lemmata.scanner.policy.exact import listed, prove
from lemmata.scanner.policy.grounds import Context, Identity, World, identities, leanest, solutions, steps
from lemmata.scanner.policy.other_readings import excuse, may_not_commute, rounds
from lemmata.scanner.policy.suspicion import accuse, accuse_inequality, accuse_solution
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Elided, Infimum, Supremum
from lemmata_symbolic.search.instances import unknowns
from lemmata_symbolic.theories.matrices.verdict import has_matrices

_SIGNS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "approx": r"\approx"}


def judge(case: Case, blank: Finding) -> Finding:
    """Return the verdict on a case, in the place that `blank` gives."""
    found = _judged(Context(case))
    note = "; ".join(filter(None, (blank.note, found.note))) or None
    link = case.link
    read_as = f"{write(link.left.expr)} {_SIGNS.get(link.relation, link.relation)} {write(link.right.expr)}"
    place = {name: getattr(blank, name) for name in ("paper", "label", "part", "printed", "line")}
    return replace(found, **place, note=note, read_as=read_as)


def _said(verdict: str, reason: str) -> Finding:
    return Finding(None, None, verdict, "", reason=reason)


def _judged(context: Context) -> Finding:
    case, (left, right) = context.case, context.printed
    relation = case.link.relation
    if left.has(Elided) or right.has(Elided):
        return _said(
            "undecided", r"Dots stand for terms that are not printed. To settle it, write them with \sum."
        )
    if sympy.Tuple(left, right).has(Infimum, Supremum):
        return _said("definition", "It states an optimisation problem.")
    if (
        any(not name.is_commutative for name in sympy.Tuple(left, right).atoms(sympy.Symbol))
        or _is_written_out(context)
        or may_not_commute(case)
    ):
        return _said(
            "undecided",
            "Its letters may be matrices or operators. To settle it, declare them in an audit file.",
        )
    if case.named and (
        (relation == ":=" and not case.position) or (left == right and not left.has(sympy.Derivative))
    ):
        return _said("definition", f"It names {write(left)}.")
    worlds = list(identities(context))
    if relation == "approx":
        return rounds(worlds) or _said(
            "undecided", "It is an approximation, and states no tolerance to hold it to."
        )
    if relation not in ("=", ":="):
        return _inequality(context, worlds)
    return _equality(context, worlds)


def _is_written_out(context: Context) -> bool:
    return any(has_matrices(side) and not side.has(sympy.Indexed) for side in context.printed)


def _equality(context: Context, worlds: list[Identity]) -> Finding:
    bare, *defined = worlds
    if any(map(has_matrices, context.printed)) and not context.own.key:
        return prove(bare) or _open(context)  # the terms of a sequence have no values to try
    if context.is_fresh and not context.case.position:
        return _open(context)
    seen = bare.agreement(context.printed)
    hidden = any(_hides_dependence(world) for world in defined[:1])
    if seen != "never" and not hidden and (finding := prove(bare)):
        return finding
    problems = list(solutions(context))
    if finding := _first_proof([*problems]):
        return finding
    if earlier := context.repeated(context.printed):
        repeats = _said("undecided", f"It repeats {listed([earlier])}, and is as true as that is.")
        # An old formula that is offered for a later problem is a claim of its own.
        later = [world for world in problems if world.problem[0].display > earlier.display]
        return accuse_solution(context, later) or repeats
    finding = _first_proof([*defined]) or rounds(worlds)
    if finding and finding.verdict != "undecided":
        return finding
    finding = finding or _first_proof(list(steps(context)))
    if finding:
        return finding
    for world in worlds:
        if reason := excuse(world):
            return _said("undecided", reason)
    return accuse(context, worlds, problems) or _open(context)


def _first_proof(worlds: list[World]) -> Finding | None:
    likely = (world for world in worlds if world.agreement(world.context.printed) in ("always", "sometimes"))
    return next(filter(None, (prove(leanest(world, world.context.printed)) for world in likely)), None)


def _hides_dependence(world: Identity) -> bool:
    """Whether a letter under a derivative is defined in terms of its variable, and so is no constant."""
    derivatives = sympy.Tuple(*world.context.printed).atoms(sympy.Derivative)
    letters = (
        (name, each.variables)
        for each in derivatives
        for name in each.expr.free_symbols - set(each.variables)
    )
    return any(world.put(world.context.lift((name, name))[0]).has(*variables) for name, variables in letters)


def _inequality(context: Context, worlds: list[Identity]) -> Finding:
    relation = context.case.link.relation
    if (
        all(side.is_Symbol or side.is_number for side in context.printed)
        and sympy.Tuple(*context.printed).free_symbols
    ):
        worlds = worlds[1:]  # x > 0 states a range, unless x has a definition
    for world in worlds:
        if all(map(is_concrete, world.values(context.printed))):
            seen = world.agreement(context.printed, relation)
            finding = (
                prove(world, relation)
                if seen == "always"
                else accuse_inequality(world)
                if seen == "never"
                else None
            )
            if finding:
                return finding
    return _said(
        "undecided",
        "It may be a condition. If it is a claim, declare the ranges of its letters with assume=[...].",
    )


def _open(context: Context) -> Finding:
    """Say what declaration would settle an equation that is neither proved nor accused."""
    case, (left, _) = context.case, context.printed
    if case.doubt:
        return _said("undecided", f"It is not an identity as it stands, and {re.sub(':.*', '', case.doubt)}.")
    if case.link.relation == ":=":
        return _said("definition", "It introduces notation.")
    if context.own.key and not case.position:
        name = write(left)
        if case.cues.posed:
            return _said("definition", f"It defines {name}.")
        return _said(
            "undecided", f"It is taken to define {name}. To check it, say what {name} is with paper.let."
        )
    opaque = [write(each) for each in unknowns(*context.printed) if isinstance(each, AppliedUndef)][:3]
    if context.own.rates:
        return _said(
            "undecided",
            "It poses a differential equation. To check it, derive it from a model, and use same_as=.",
        )
    needs = f"define {', '.join(opaque)} with paper.let" if opaque else "define its letters with paper.let"
    return _said(
        "undecided", f"It is a condition, or rests on something said in prose. To settle it, {needs}."
    )

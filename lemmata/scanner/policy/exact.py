"""The exact check behind every verdict of `proved`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import repeat

import sympy
from sympy import Basic, Expr

from lemmata.findings.finding import Finding
from lemmata.inference.cases import Fact
from lemmata.inference.screen.floats import agreement, is_concrete
from lemmata.inference.screen.substitution import positive, shown
from lemmata.judge.to_finding import finding_of, written
from lemmata.scanner.policy.grounds import Context, Identity, Sides, Solution, Step, World
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.substitution import Resolver
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.consequence import equation_follows
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard, Relation
from lemmata_symbolic.decide import decide
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved


@dataclass(frozen=True)
class Claim:
    left: Expr
    relation: Relation
    right: Expr
    guards: tuple[Guard, ...] = ()


def prove(world: World, relation: Relation = "=") -> Finding | None:
    """Return the finding for a link that holds on these grounds, if only where its parameters are positive."""
    context = world.context
    grounds = world.grounds(context.printed)
    finding = (
        _follows(world) if isinstance(world, Step) else _decided(context, list(_claims(world, relation)))
    )
    if finding is None or not grounds:
        return finding
    sources = tuple(dict.fromkeys(fact.source for fact in grounds))
    if finding.verdict == "undecided":
        return replace(finding, using=sources, reason=f"Given {listed(grounds)}: {finding.reason}")
    verb = "It satisfies" if isinstance(world, Solution) or _is_a_root(world) else "It follows from"
    numerical = f" {finding.reason}" * (finding.verdict == "supported")
    return replace(finding, using=sources, reason=f"{verb} {listed(grounds)}.{numerical}")


def _is_a_root(world: World) -> bool:
    """Whether the link gives one solution of equations that may have others."""
    head = world.context.sides[0]
    if not (isinstance(world, Step) and head.is_Symbol):
        return False
    return any(
        sympy.diff((left - right).as_numer_denom()[0], head).has(head) for left, right in world.equations
    )


def listed(facts: Iterable[Fact]) -> str:
    """Name equations by label, by line, or by their own text if they stand in prose."""
    sources = dict.fromkeys(fact.source for fact in facts)
    *first, last = (each if each.startswith(("$", "line ")) else f"({each})" for each in sources)
    return f"{', '.join(first)} and {last}" if first else last


def _claims(world: Identity | Solution, relation: Relation) -> Iterator[Claim]:
    context = world.context
    guards = context.case.link.left.guards + context.case.link.right.guards
    if isinstance(world, Identity):
        yield _resolved(world.sides(context.printed), relation, guards, world.put.definitions)
        return
    definitions = world.put(context.printed).definitions
    for fact, _ in world.checks(context.printed):
        yield _resolved((fact.left, fact.right), "=", guards, definitions)


def _resolved(
    sides: Sides, relation: Relation, guards: Sequence[Guard], definitions: Sequence[Fact]
) -> Claim:
    resolver = Resolver(fact.meaning for fact in reversed(definitions))
    left, right = (shown(resolver(side)) for side in sides)
    own = [resolver.guard(guard) for guard in guards]
    return Claim(left, relation, right, tuple(dict.fromkeys([*own, *resolver.guards])))


def domains(context: Context, claims: Sequence[Claim]) -> tuple[Domain, Domain, Domain]:
    """Return what the display states; that with what the prose and the formula imply; and its positive part."""
    symbols = set().union(*((c.left + 2 * c.right).free_symbols | c.left.free_symbols for c in claims))
    stated = Domain().also(*context.case.when)
    implied = stated
    real = [condition for claim in claims for condition in _real_where(claim.guards)]
    for condition in (*(each for each in context.case.assumptions if each.free_symbols <= symbols), *real):
        known = condition in real and sign(condition.lhs, implied) == "+"
        if not known and not (narrower := implied.also(condition)).is_empty:
            implied = narrower
    return stated, implied, positive(implied, symbols)


def _real_where(guards: Iterable[Guard]) -> Iterator[Basic]:
    """To print a logarithm or a root is to say that its argument is in range."""
    for guard in guards:
        inner = guard.expr.has(*(name for name, _, _ in guard.bound))
        if guard.kind in ("nonnegative", "positive") and not inner and not guard.expr.is_number:
            yield sympy.Rel(guard.expr, 0, ">" if guard.kind == "positive" else ">=", evaluate=False)


def _decided(context: Context, claims: Sequence[Claim]) -> Finding | None:
    stated, implied, signed = domains(context, claims)
    decided = cache(partial(_decide_all, claims))
    # An integral is costly, so the narrowest domain, where a proof is likeliest, settles whether to go on.
    is_costly = any(unresolved(claim.left) or unresolved(claim.right) for claim in claims)
    if is_costly and not any(map(_has_closed_form, claims, repeat(signed))):
        return _numerically(context, claims, signed)
    if is_costly and decided(signed).verdict not in ("proved", "supported"):
        return None
    for verdict in ("proved", "supported"):
        for domain in (stated, implied):
            if is_costly and not any(map(_has_closed_form, claims, repeat(domain))):
                continue
            if decided(domain).verdict == verdict:
                added = written(each for each in domain.conditions if each not in context.conditions)
                return finding_of(decided(domain), domain, printed="", added=added)
    return _if_positive(claims, implied, signed) if decided(signed).verdict == "proved" else None


def _numerically(context: Context, claims: Sequence[Claim], domain: Domain) -> Finding | None:
    """Support a claim that quadrature bears out. An endless integral may converge only for some parameters."""
    claim = claims[0]
    if claims[1:] or agreement(claim.left, claim.right, context.conditions, claim.relation) != "always":
        return None
    whole = sympy.Tuple(claim.left, claim.right)
    if whole.has(sympy.oo, -sympy.oo) and whole.free_symbols:
        reason = (
            "It agrees numerically wherever it converges. To settle it, declare the ranges of its letters."
        )
        return Finding(None, None, "undecided", "", basis="sampling", reason=reason)
    reason = "No closed form was found, but it holds to 9 digits at each point tried."
    added = written(each for each in domain.conditions if each not in context.conditions)
    return finding_of(Decision("supported", "sampling", reason), domain, printed="", added=added)


def _has_closed_form(claim: Claim, domain: Domain) -> bool:
    """Whether no integral is left that only numbers could check."""
    with suppress(Diverges):
        gap = evaluate(claim.left, domain).expr - evaluate(claim.right, domain).expr
        left = [each for each in gap.atoms(sympy.Integral) if is_concrete(each) and len(each.limits[0]) == 3]
        return not left or is_zero(gap, domain)
    return True


def _decide_all(claims: Sequence[Claim], domain: Domain) -> Decision:
    decisions = []
    for claim in claims:
        decisions.append(
            decide(Obligation(claim.left, claim.relation, claim.right, domain, tuple(claim.guards)))
        )
        if decisions[-1].verdict != "proved":
            return decisions[-1]
    return replace(
        decisions[0], excluded=tuple(dict.fromkeys(e for each in decisions for e in each.excluded))
    )


def _if_positive(claims: Sequence[Claim], implied: Domain, signed: Domain) -> Finding:
    """Name as few signs as the proof needs, unless finding them would repeat an integral."""
    needed = [each for each in signed.conditions if each not in implied.conditions]
    is_cheap = not any(unresolved(claim.left) or unresolved(claim.right) for claim in claims)
    for condition in needed[:4] if is_cheap else ():
        fewer = [each for each in needed if each != condition]
        if fewer and _decide_all(claims, implied.also(*fewer)).verdict == "proved":
            needed = fewer
    signs = ", ".join(written(needed))
    reason = (
        f'It holds if {signs}, which the document does not say. To settle it, declare assume=[r"{signs}"].'
    )
    return Finding(None, None, "undecided", "", reason=reason)


def _follows(step: Step) -> Finding | None:
    goal = step.values(step.context.printed)
    domain = domains(step.context, [Claim(goal[0], "=", goal[1])])[1]
    if not equation_follows(goal, step.equations, domain):
        return None
    note = "The step may divide by quantities that are taken not to be zero."
    return finding_of(Decision("proved", "exact", ""), domain, printed="", note=note)

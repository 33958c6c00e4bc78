"""Decide a relation between real numbers."""

from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Expr, S
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.functions.special import hyp1f1, hyp2f1
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.algebra.gamma import KIN
from lemmata_symbolic.core.binders import apart, fragile
from lemmata_symbolic.core.domain import Domain, Point
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Elided, Infimum, Supremum
from lemmata_symbolic.proof.decision import Decision, undecided
from lemmata_symbolic.proof.verdicts import by_enclosure
from lemmata_symbolic.proof.witness import is_defined
from lemmata_symbolic.search.comparison import POINTS, failing_jump, search, symbols_of
from lemmata_symbolic.search.instances import OPERATORS, name_of, unknowns
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.claims import as_approached, exceptional_points
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved
from lemmata_symbolic.theories.existence import Undefined, exclusions, has_one_side, is_inhabited
from lemmata_symbolic.theories.identities import OPEN_CASE, decide_identity
from lemmata_symbolic.theories.inequalities.bounds import by_bounds, from_the_ends
from lemmata_symbolic.theories.inequalities.verdict import decide_inequality
from lemmata_symbolic.theories.pointwise import NO_VALUE, decide_pointwise, divergence, infinite, refute_among
from lemmata_symbolic.theories.sequences.induction import by_induction, by_rearranging
from lemmata_symbolic.theories.special import by_fractions, by_hypergeometric_laws, by_inverse

_INFINITIES = (S.Infinity, S.NegativeInfinity, S.ComplexInfinity)


def decide_scalars(obligation: Obligation) -> Decision:
    """Put in closed forms, decide what is left, and keep the verdict only if both sides exist."""
    printed = sympy.Tuple(obligation.left, obligation.right)
    left, right = apart(as_approached(printed, obligation.domain))
    relation, domain, guards = obligation.relation, obligation.domain, obligation.guards
    if left.has(S.NaN, S.ComplexInfinity) or right.has(S.NaN, S.ComplexInfinity):
        return undecided("A side is undefined: it divides by zero, or has a form such as 0/0.")
    if left.has(Elided) or right.has(Elided):
        return undecided(r"Dots stand for terms that are not printed: write them with \sum.")
    try:
        first, second = evaluate(left, domain), evaluate(right, domain)
    except Diverges as error:
        limited = {limit.args[1] for limit in (left - right).atoms(sympy.Limit) if str(limit.args[3]) == "+-"}
        if has_one_side(guards, domain) or any(
            c.has(*limited) and not _is_linear(c) for c in domain.conditions
        ):
            return undecided("The expression under a limit may be defined on one side only.")
        return divergence(str(error), left, relation, right, domain, guards)
    further = tuple(Guard("nonzero", expr) for expr in (*first.excluded, *second.excluded))
    closed = tuple(_closed(guard, domain) for guard in guards) + further
    unshown = (*first.unshown, *second.unshown)
    if first.expr == second.expr and first.expr.is_infinite and not {left, right} & {S.Infinity, -S.Infinity}:
        return undecided("Both sides are infinite, so that neither has a value to compare.")
    if unshown and obligation.proof_only:
        return undecided(f"{write(unshown[0])} is not shown to exist.")
    if unshown:
        decision = _decide_unshown(left, relation, right, domain, closed, unshown[0])
    else:
        decision = _decide_values(first.expr, relation, second.expr, domain, closed)
    if decision.verdict == "refuted":
        return decision
    if decision.verdict == "supported" and (at := failing_jump(first.expr, relation, second.expr, domain)):
        place = ", ".join(f"{name} = {value}" for name, value in at.items())
        return undecided(f"It seems to fail at {place}, on a jump, where no enclosure can tell.")
    decision = replace(decision, proof=(*first.steps, *second.steps, *decision.proof))
    if decision.verdict not in ("proved", "supported"):
        obstacles = "".join(f" In the way: {text}." for text in (*first.obstacles, *second.obstacles)[:1])
        if decision.reason == OPEN_CASE:  # most often, a side is undefined there
            try:
                exclusions(guards, domain, printed)
            except Undefined as error:
                return undecided(f"No point is found where it fails, but {error}.")
        return replace(decision, reason=decision.reason + obstacles)
    gauges = [*first.excluded, *second.excluded]
    has_closed_forms = unresolved(printed) or (gauges and printed.has(sympy.Derivative))
    if has_closed_forms and (
        failure := _where_excluded(left, relation, right, domain, closed[: len(guards)], gauges)
    ):
        return failure
    if not is_inhabited(domain.about(printed.free_symbols)):
        return undecided("No point that meets the assumptions was found; they may be contradictory.")
    try:
        excluded = exclusions([*guards, *further, *_nonzero(decision)], domain, printed)
    except Undefined as error:
        return undecided(f"No point is found where it fails, but {error}.")
    if granted := dict.fromkeys((*first.granted, *second.granted)):
        steps = (*(Step("Assume that this exists", write(part)) for part in granted), *decision.proof)
        reason = (
            f"{decision.reason} It assumes that the integrals, sums and limits of unknown functions exist."
        )
        decision = replace(decision, reason=reason, proof=steps)
    return replace(decision, excluded=excluded)


def _is_linear(condition: sympy.Basic) -> bool:
    """Only of such a condition is it known which side of a point it allows."""
    return not condition.has(sympy.Pow, sympy.Function, sympy.Or)


def _where_excluded(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: tuple[Guard, ...], gauges: list[Expr]
) -> Decision | None:
    """A closed form is silent where its own denominators vanish, but the claim is not.

    A kink may stay excluded. A jump, which some authors differentiate into an impulse, may not.
    """
    for point in exceptional_points(gauges, domain, symbols_of(left, right, guards)):
        failure = refute_among(left, relation, right, [point], guards)
        if failure is None or failure.counterexample is None:
            continue
        values = failure.counterexample.left_value, failure.counterexample.right_value
        if NO_VALUE not in values or not sympy.Tuple(left, right).has(sympy.Derivative):
            return failure
        if sympy.Tuple(left, right).has(sympy.Piecewise) or any(
            d.has(sympy.sign) for d in (left - right).atoms(sympy.Derivative)
        ):
            place = ", ".join(f"{name} = {value}" for name, value in point.items())
            return undecided(f"It holds but for points such as {place}, where there is no derivative.")
    return None


def _decide_unshown(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: tuple[Guard, ...], part: Expr
) -> Decision:
    """Where a part may have no value, algebra proves nothing. At single points, more may be known."""
    decision = decide_pointwise(left, relation, right, domain, guards)
    if decision.verdict in ("refuted", "supported"):
        return decision
    return Decision("undecided", decision.basis, f"{write(part)} is not shown to exist. {decision.reason}")


def _closed(guard: Guard, domain: Domain) -> Guard:
    """Work out a derivative or an integral in a denominator, so that it has a value at a point."""
    with suppress(Diverges):
        if (
            guard.kind != "finite"
            and not guard.bound
            and not (value := evaluate(guard.expr, domain).expr).is_infinite
        ):
            return replace(guard, expr=value)
    return guard


def _decide_values(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: tuple[Guard, ...]
) -> Decision:
    if any(side.has(*_INFINITIES) and side.is_infinite for side in (left, right)):  # asking alone is slow
        return infinite(left, relation, right, domain, guards)
    if _compares_a_constant_operator(sympy.Tuple(left, right), domain):
        return decide_pointwise(left, relation, right, domain, guards)
    if (
        relation == "="
        and (left - right).has(hyp1f1, hyp2f1)
        and (proof := by_hypergeometric_laws(left - right, domain))
    ):
        return proof
    decision = decide_identity(left, right, domain, guards) if relation == "=" else None
    if decision is not None and decision.verdict == "supported":
        return by_inverse(left - right, domain) or by_fractions(left - right, domain) or decision
    if decision is not None and decision.verdict != "undecided":
        return decision
    if (left - right).has(sympy.Sum, sympy.Product):
        proof = by_rearranging(left - right, domain) if relation == "=" else None
        if proof := proof or by_induction(left, relation, right, domain):
            return proof
    if (left - right).has(AppliedUndef, Infimum, Supremum, Elided, *OPERATORS):
        names = ", ".join(map(name_of, unknowns(left, right)[:3])) or "a function in it"
        return undecided(f"It is a condition, not an identity, until a definition is given for {names}.")
    if unresolved(left) or unresolved(right):
        return decide_pointwise(left, relation, right, domain, guards)
    return decision or _decide_inequality(left, relation, right, domain, guards)


def _compares_a_constant_operator(sides: sympy.Basic, domain: Domain) -> bool:
    """Whether algebra would ask SymPy for the sign of an integral or a sum, which it would only estimate."""
    return any(
        unresolved(part) and part.free_symbols <= domain.solved.keys()
        for node in sympy.preorder_traversal(sides)
        if node.is_Relational or ((record := record_of(node)) and record.has_corners)
        for part in fragile(node)
    )


def _decide_inequality(
    left: Expr, relation: str, right: Expr, domain: Domain, guards: tuple[Guard, ...]
) -> Decision:
    if relation != "!=" and (left - right).has(sympy.erf, sympy.erfc, *KIN):
        gap, strict = (left - right if ">" in relation else right - left), "=" not in relation
        is_plausible = not search(
            left, relation, right, points(domain, gap.free_symbols, POINTS // 4), guards
        ).refutation
        if is_plausible and (proof := from_the_ends(gap, strict, domain) or by_bounds(gap, strict, domain)):
            return proof
    decision = decide_inequality(left, relation, right, domain)
    if decision.verdict == "supported" and not (left - right).free_symbols:
        with suppress(OutOfReach):
            return by_enclosure(left, relation, right) or decision
    if decision.counterexample is None or _defined_at(guards, decision.counterexample.at):
        return decision
    among = points(domain, symbols_of(left, right, guards), POINTS)
    if refutation := search(left, relation, right, among, guards).refutation:
        return refutation
    narrowed = domain.also(*(sympy.Ne(g.expr, 0) for g in guards if g.kind == "nonzero" and not g.bound))
    if (
        narrowed != domain
        and (decision := decide_inequality(left, relation, right, narrowed)).verdict != "refuted"
    ):
        return decision
    return Decision("undecided", "enclosure", "It fails only at points found where a side is undefined.")


def _defined_at(guards: tuple[Guard, ...], at: Point) -> bool:
    try:
        return is_defined(guards, at)
    except OutOfReach:
        return False


def _nonzero(decision: Decision) -> list[Guard]:
    return [Guard("nonzero", expr) for expr in decision.excluded]

"""Hand an obligation to the theory that it belongs to."""

from dataclasses import replace

import sympy

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import has_matrices
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.guards import needed
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.notation import Conditional
from lemmata_symbolic.proof.decision import Decision, out_of_reach, undecided
from lemmata_symbolic.theories.calculus.claims import differentiated, implied
from lemmata_symbolic.theories.calculus.facts import Diverges
from lemmata_symbolic.theories.complex_parts import decide_complex, is_complex
from lemmata_symbolic.theories.empty_ranges import by_order_of_ranges
from lemmata_symbolic.theories.extrema import decide_extrema, has_extrema
from lemmata_symbolic.theories.linearity import by_linearity, moves
from lemmata_symbolic.theories.matrices.moments import decide_random_vectors, has_random_vectors
from lemmata_symbolic.theories.matrices.verdict import decide_matrices
from lemmata_symbolic.theories.orders import ORDERS, decide_order, decide_proportion
from lemmata_symbolic.theories.probability.verdict import decide_random, is_random
from lemmata_symbolic.theories.scalars import decide_scalars
from lemmata_symbolic.theories.sequences.recurrences import decide_recurrences

_MOST_WRITTEN_OUT = (
    40  # operations in a claim about sequences that is tried entry by entry, when only a proof counts
)


def decide(obligation: Obligation) -> Decision:
    """Decide an obligation. In a counterexample, the left value comes first."""
    sides = sympy.Tuple(obligation.left, obligation.right)
    try:
        if is_complex(obligation):
            return decide_complex(obligation, decide)
        if has_random_vectors(obligation):
            return decide_random_vectors(obligation, decide)
        if is_random(obligation):
            return decide_random(obligation, decide)
        if obligation.premises:
            return decide_recurrences(obligation, decide)
        if has_extrema(obligation):
            return decide_extrema(obligation, decide)
        if sides.has(*ORDERS):
            return decide_order(obligation)
        if obligation.relation == "propto":
            return decide_proportion(obligation, decide)
    except (OutOfReach, Diverges) as error:
        return out_of_reach(error)
    if sides.has(Conditional) or obligation.relation == "sim":
        return undecided(r"Nothing in it is declared random, as by X \sim N(0, 1).")
    terms = opaque_terms(sides)
    if (terms or obligation.proof_only) and (proof := by_linearity(obligation, _by_theory)):
        return proof
    if (
        obligation.proof_only
        and sides.has(sympy.Indexed)
        and (terms or sympy.count_ops(sides) > _MOST_WRITTEN_OUT)
    ):
        return undecided("It does not follow from the laws of sums and products.")
    decision = None if terms and moves(sides) else _by_theory(obligation)
    if decision and (not terms or decision.verdict == "proved"):
        return decision
    return undecided(f"It rests on {min(map(write, terms))}, which is not worked out.")


def _by_theory(obligation: Obligation) -> Decision:
    left, relation, right = obligation.left, obligation.relation, obligation.right
    domain, guards = obligation.domain, obligation.guards
    try:
        if relation == "approx":
            return _approximately(_by_theory(replace(obligation, relation="=")))
        relation = "=" if relation == ":=" else relation
        bearing = domain.about(left.free_symbols | right.free_symbols).conditions
        if any(map(has_matrices, (left, right, *bearing, *(g.expr for g in guards if g.kind == "finite")))):
            return decide_matrices(replace(obligation, relation=relation), decide)
        if relation == "=" and (derivatives := differentiated(left, right)):
            decision = decide(Obligation(derivatives[0], "=", derivatives[1], domain, guards))
            return replace(decision, reason=f"Both sides were differentiated. {decision.reason}")
        assumed = tuple(c for c in implied(sympy.Tuple(left, right), domain) if c not in domain.conditions)
        domain = domain.also(*assumed)
        within = replace(obligation, relation=relation, domain=domain, guards=needed(guards, domain.integers))
        decision = by_order_of_ranges(within, decide_scalars)
        return replace(decision, assumed=assumed)
    except OutOfReach as error:
        return out_of_reach(error)


def _approximately(exactly: Decision) -> Decision:
    if exactly.verdict == "proved":
        return exactly
    return undecided("It is an approximation, and states no tolerance to hold it to.")

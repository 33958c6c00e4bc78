"""Sums and products whose upper limit may lie more than one below the lower.

Some authors call such a sum empty, and others let it run backwards. A claim must hold with the empty sum
to be proved, and is never refuted there.
"""

from dataclasses import replace

import sympy

from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.theories.calculus.claims import free_ranges, is_in_order
from lemmata_symbolic.theories.existence import proves_sign


def by_order_of_ranges(obligation: Obligation, decide: Decide) -> Decision:
    """Split the domain where a range turns round, and decide each part."""
    left, right, domain = obligation.left, obligation.right, obligation.domain
    for node, low, high in free_ranges(sympy.Tuple(left, right)):
        if is_in_order(low, high, domain) or proves_sign(high - low + 1, False, domain):
            continue
        forwards, backwards = domain.also(high - low + 1 >= 0), domain.also(high - low + 1 < 0)
        if forwards == domain:
            continue
        parts = []
        if not forwards.is_empty:
            parts.append(by_order_of_ranges(replace(obligation, domain=forwards), decide))
            if parts[0].verdict == "refuted" and parts[0].certificate and not backwards.is_empty:
                # What is proved of the rest of this part says nothing of the other.
                return replace(
                    parts[0], reason="It fails at a point of the domain.", proof=(), certificate=None
                )
            if parts[0].verdict not in ("proved", "supported") or backwards.is_empty:
                return parts[0]
        empty = {node: sympy.S.Zero if isinstance(node, sympy.Sum) else sympy.S.One}
        guards = tuple(replace(guard, expr=guard.expr.xreplace(empty)) for guard in obligation.guards)
        emptied = Obligation(
            left.xreplace(empty), obligation.relation, right.xreplace(empty), backwards, guards
        )
        parts.append(by_order_of_ranges(emptied, decide))
        if parts[-1].verdict not in ("proved", "supported"):
            reason = (
                f"The assumptions let the range of {write(node)} turn round, and with no terms the claim is not "
                f"shown to hold: assume {write(high)} \\geq {write(low)}."
            )
            return Decision("undecided", "exact", reason)
        weakest = min(parts, key=lambda part: part.verdict == "proved")
        excluded = tuple(dict.fromkeys(zero for part in parts for zero in part.excluded))
        return replace(weakest, excluded=excluded, certificate=None)
    return decide(obligation)

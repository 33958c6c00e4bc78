"""What derivations take on trust. Their results are plain expressions, so a ledger keeps account."""

from typing import NamedTuple


class Trust(NamedTuple):
    """`objection` says why the assumption is likely to be false of this model, if it is."""

    text: str
    objection: str = ""


VERIFICATION = Trust(
    "A smooth solution of the HJB equation is the value function (the verification theorem)."
)
FEYNMAN_KAC = Trust("A smooth solution of the backward equation is the expectation (Feynman–Kac).")
EMBEDDING = Trust("A mean-variance optimum solves the quadratic problem with the embedded target (Zhou–Li).")
EQUILIBRIUM = Trust("A smooth solution of the extended HJB system gives an equilibrium (Björk–Murgoci).")
BRANCH = Trust("The principal roots and logarithms of complex numbers are continuous along the solution.")
THEOREMS = (VERIFICATION, FEYNMAN_KAC, EMBEDDING, EQUILIBRIUM)

# All that has been assumed since the ledger was last cleared, in order.
ledger: dict[Trust, None] = {}


def rely_on(*assumed: Trust) -> tuple[str, ...]:
    """Enter assumptions in the ledger, and return their texts."""
    ledger.update(dict.fromkeys(assumed))
    return tuple(each.text for each in assumed)

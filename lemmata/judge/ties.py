"""An assumed equation such as y = x² may define y, or only say where the claim is taken."""

from collections.abc import Iterable

from sympy import Basic, Eq, Symbol, Tuple, default_sort_key

from lemmata_symbolic.algebra.linearity import MOMENTS
from lemmata_symbolic.core.binders import OPERATORS, variables
from lemmata_symbolic.core.domain import Domain


def tied_to_a_variable(sides: Iterable[Basic], domain: Domain) -> str | None:
    """Return why it is unclear whether a name under an operator moves with the operator's variable.

    An equation with that variable alone on its left, as in t = T, only names a place.
    """
    equations = [
        condition
        for condition in domain.conditions
        if isinstance(condition, Eq) and not condition.has(*MOMENTS)
    ]
    if not equations:
        return None
    for operator in sorted(Tuple(*sides).atoms(*OPERATORS), key=default_sort_key):
        for x in variables(operator):
            linked = Domain(tuple(each for each in equations if each.lhs != x)).about({x}).symbols
            names = [y for y in (linked & operator.args[0].free_symbols) - {x} if isinstance(y, Symbol)]
            if names:
                y = min(names, key=default_sort_key)
                return (
                    f"An assumed equation ties {y} to {x}, so {y} may or may not vary with {x}. To settle it, "
                    f"define {y} with `where`, or put {x} alone on the left of the equation."
                )
    return None

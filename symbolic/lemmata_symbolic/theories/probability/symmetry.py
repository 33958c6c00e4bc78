"""Means that are found because independent variables with one law may change places."""

from collections.abc import Sequence, Set
from itertools import permutations

import sympy
from sympy import Dummy, Expr, Mul

from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.binders import OPERATORS, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Conditional, MaxOver
from lemmata_symbolic.theories.probability.space import Space
from lemmata_symbolic.theories.sequences.ranges import opened

MOST_VARIABLES = 4


def by_symmetry(product: Expr, given: Sequence[Expr], space: Space, domain: Domain) -> Expr | None:
    """Average over the orders that leave `given` as it is. Return that, if it is then a function of `given`."""
    whole = sympy.Tuple(product, *given)
    names = space.sources(whole)
    leaves = space.leaves(whole, names)
    named = [each for each in map(space.law_of, leaves) if each is not None]
    may_diverge = named and (laws.is_heavy(named[0]) or not product.is_polynomial(*leaves))
    if may_diverge or whole.has(Conditional, MaxOver) or not _are_alike(names, space):
        return None
    totals = [each for each in whole.atoms(*OPERATORS) if space.sources(each)]
    average = (
        _over_a_sample(product, given, totals, space, domain)
        if totals
        else _over_orders(product, given, leaves)
    )
    if average is None:
        return None
    parts = (sympy.factor(each).as_independent(*leaves, *totals, as_Add=False) for each in given)
    marks = {part: Dummy() for scale, part in parts if is_nonzero(scale, domain)}
    return None if space.sources(average.xreplace(marks)) else average


def _are_alike(names: Set[str], space: Space) -> bool:
    """Whether these are independent variables with one law, or a sequence of such."""
    if any(map(space.parents, names)) or not all(space.are_independent({n}, names - {n}) for n in names):
        return False
    if any(name.endswith("_") for name in names):
        subject, named = space.laws.get(min(names), (None, None))
        is_one_law = (
            min(names) in space.twins if subject is None or named is None else not named.has(*subject.args)
        )
        return len(names) == 1 and names <= space.independent_terms and is_one_law
    kinds = {space.laws[name][1] if name in space.laws else space.twins.get(name, name) for name in names}
    return len(kinds) == 1


def _over_orders(product: Expr, given: Sequence[Expr], leaves: Sequence[Expr]) -> Expr | None:
    if not 1 < len(leaves) <= MOST_VARIABLES or not all(i.is_Integer for leaf in leaves for i in leaf.args):
        return None
    orders = [dict(zip(leaves, order, strict=True)) for order in permutations(leaves)]
    kept = [order for order in orders if {each.xreplace(order) for each in given} == {*given}]
    return sympy.factor(sympy.Add(*map(product.xreplace, kept)) / len(kept))


def _over_a_sample(
    product: Expr, given: Sequence[Expr], totals: Sequence[Expr], space: Space, domain: Domain
) -> Expr | None:
    """Beside functions of a sum, one of its terms has the mean of their average."""
    (total, *others), names = totals, space.sources(totals[0])
    if others or not isinstance(total, sympy.Sum):
        return None
    term, k, low, high = opened(total)
    rest, *seen = (each.xreplace({total: Dummy()}) for each in (product, *given))
    outside, inside = space.leaves(rest, names), space.leaves(term, names)
    if len(outside) != 1 or [leaf.args for leaf in inside] != [(k,)] or any(map(space.sources, seen)):
        return None
    (j,) = outside[0].args
    own = Mul(*(factor for factor in Mul.make_args(product) if factor.xreplace({total: 1}).has(outside[0])))
    is_among = all(sign(gap, domain) in ("+", "0+", "0") for gap in (j - low, high - j)) and high.is_finite
    is_a_term = own == substitute(term, {k: j}) and not term.xreplace({inside[0]: Dummy()}).has(k)
    return product / own * total / (high - low + 1) if is_among and is_a_term else None

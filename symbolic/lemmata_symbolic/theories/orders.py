"""Claims up to an order of magnitude, and up to a factor."""

from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Dummy, Expr, S, Symbol, default_sort_key, oo
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.binders import fresh, moved, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.sorts import is_counter
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.notation import BigOrder, SmallOrder, symbol
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Counterexample, Decide, Decision, undecided
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.search.samples import points
from lemmata_symbolic.theories.calculus.asymptotics import Algebra, Imprecise, Series
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate, unresolved
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.calculus.limits import limit, near
from lemmata_symbolic.theories.existence import holds_near

ORDERS = (BigOrder, SmallOrder)


def decide_order(obligation: Obligation) -> Decision:
    """The letter in O(g) tends to 0 if g does there, and else to ∞. A whole number tends to ∞."""
    domain, gap = obligation.domain, obligation.left - obligation.right
    orders, mark = list(gap.atoms(*ORDERS)), Dummy(real=True)
    is_once = sympy.Tuple(obligation.left, obligation.right).count(orders[0]) == 1 if orders else False
    if obligation.relation != "=" or len(orders) != 1 or not is_once or len(orders[0].free_symbols) != 1:
        raise OutOfReach("an equation is covered with one order of magnitude, in one letter")
    (order,), (old,) = orders, orders[0].free_symbols
    marked, x = gap.xreplace({order: mark}), fresh(old)
    if (weight := marked.diff(mark)).has(mark) or marked.has(AppliedUndef):
        raise OutOfReach("an order of magnitude is covered only as a term, beside known functions")
    others = Domain(tuple(each for each in domain.conditions if not each.has(old)))
    value = evaluate(marked.xreplace({mark: 0}) / (weight * order.args[0]), domain)
    if unresolved(value.expr) or any(each.has(old) for each in value.excluded):
        raise OutOfReach("a sum or an integral beside an order of magnitude has no closed form")
    ratio, bounds = substitute(value.expr, {old: x}), domain.bounds(old)
    is_whole = old in domain.integers or (is_counter(old.name) and old.name.islower())
    near_zero = [
        (S.Zero, side)
        for side, room in (("+", bounds.upper > 0 >= bounds.lower), ("-", bounds.lower < 0 <= bounds.upper))
        if room
    ]
    places = [near_zero] * (not is_whole and bool(near_zero)) + [[(oo, "-")]] * (bounds.upper is oo)
    with suppress(OutOfReach, Diverges):
        if (
            places[1:]
            and limit(substitute(order.args[0], {old: x}), x, S.Zero, "+", Facts(others)).is_infinite
        ):
            places.reverse()
    guards = [
        moved(guard, {old: x}) for guard in obligation.guards if guard.kind != "finite" and not guard.bound
    ]
    outcomes = [_holds_at(ratio, x, each, isinstance(order, SmallOrder), guards, others) for each in places]
    where = [f"as {old} tends to {'∞' if each[0][0] is oo else 0}" for each in places]
    if outcomes and outcomes[0]:
        return by_rule(rules.ORDER, f"By an asymptotic series, it holds {where[0]}.")
    if (
        outcomes
        and all(outcome is False for outcome in outcomes)
        and not (is_whole and ratio.has(sympy.sin, sympy.cos))
    ):
        at = next(points(others, ratio.free_symbols - {x}, 1, generic=True), {})
        example = Counterexample(
            at, "of a greater order", str(order).replace("BigOrder", "O").replace("SmallOrder", "o")
        )
        return by_rule(
            rules.NOT_OF_ORDER, f"The remainder is of a greater order {' and '.join(where)}.", example
        )
    return undecided(
        "It is not shown to hold" + (f" {where[0]}" if where else "") + ", nor to fail at both 0 and ∞."
    )


def _holds_at(
    ratio: Expr, x: Symbol, sides: list[tuple[Expr, str]], is_small: bool, guards: list[Guard], others: Domain
) -> bool | None:
    """Return whether the ratio is bounded, or tends to 0, on each side where it has a value."""

    def read(series: Series, algebra: Algebra) -> bool:
        allowed = (-1,) if is_small else (-1, 0)
        if all(algebra.growth(each) in allowed for each in algebra.purged(series).terms):
            if all(algebra.growth(each) in allowed for each in series.errors):
                return True
            raise Imprecise("the remainder may be too large")
        if algebra.growth(algebra.leading(series)[1]) not in (0, 1)[1 - is_small :]:
            raise OutOfReach("the growth is not known")
        return False

    found = []
    for point, side in sides:
        if all(holds_near(guard, x, point, side, Facts(others)) for guard in guards):
            try:
                facts = Facts(others)
                found.append(near(ratio, x, point, side, facts, read))
                if found[-1] and facts.excluded:
                    return None
            except OutOfReach:
                return None
    return all(found) if found else None


def decide_proportion(obligation: Obligation, decide: Decide) -> Decision:
    """f ∝ g says that f/g does not vary with a letter of g, nor vanish. It fails only if it varies with each."""
    left, right, domain = obligation.left, obligation.right, obligation.domain
    letters = sorted(right.free_symbols & left.free_symbols, key=default_sort_key)
    outcomes = {}
    for x in letters:
        twin = {x: symbol(f"{x.name}'")}
        within = domain.also(*(each.xreplace(twin) for each in domain.conditions))
        guards = (
            *obligation.guards,
            *(moved(guard, twin) for guard in obligation.guards),
            Guard("nonzero", left),
        )
        outcomes[x] = decide(
            Obligation(left * substitute(right, twin), "=", substitute(left, twin) * right, within, guards)
        )
    steady = [x.name for x, decision in outcomes.items() if decision.verdict == "proved"]
    if outcomes and all(decision.verdict == "refuted" for decision in outcomes.values()):
        first = outcomes[letters[0]]
        return replace(
            first,
            reason=f"The ratio of the sides varies with each letter, such as {letters[0]}. {first.reason}",
        )
    telling = [x for x in letters if x.name in steady and not _is_a_factor(x, right)]
    likely = [x for x in letters if x.name in ("x", "y", "z", "t", "theta", "mu", "lambda", "p")] or letters
    if steady and (telling or len(steady) == len(letters)) and any(x.name in steady for x in likely):
        excluded = tuple(each for each in outcomes[symbol(steady[0])].excluded if "'" not in str(each))
        reason = f"The ratio of the sides does not vary with {', '.join(steady)}."
        return replace(outcomes[symbol(steady[0])], reason=reason, excluded=excluded)
    return undecided("It is not clear in which letter the sides are to be proportional.")


def _is_a_factor(x: Symbol, side: Expr) -> bool:
    return x in sympy.Mul.make_args(side) and side.count(x) == 1

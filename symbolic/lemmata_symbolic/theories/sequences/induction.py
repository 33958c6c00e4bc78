"""Prove a claim about sums, products or recurrences for every whole n from a first one on."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache

import sympy
from sympy import Dummy, Expr, Product, Sum, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero
from lemmata_symbolic.algebra.tidy import tidy
from lemmata_symbolic.core.binders import substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.parser.guards import guards_of, needed
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.proof.verdicts import by_rule, by_zero_test
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.calculus.facts import whole
from lemmata_symbolic.theories.existence import Undefined, exclusions, proves_sign
from lemmata_symbolic.theories.sequences.ranges import aligned, outermost, reindexed
from lemmata_symbolic.theories.sequences.telescoping import certificate_of, remainder

MOST_DELAY = 3  # values of n that are checked one by one, before the step has to hold
Reduce = Callable[[Expr, Domain], Expr]  # puts recurrences in


def by_rearranging(gap: Expr, domain: Domain) -> Decision | None:
    """Prove that sums which are known to exist cancel, once they have one range."""
    for form in (gap, reindexed(gap)):
        same = aligned(form, domain)
        if not same.has(sympy.nan, sympy.zoo) and by_zero_test(same, domain):
            return by_rule(rules.REINDEXING)
    return None


def by_induction(
    left: Expr, relation: str, right: Expr, domain: Domain, reduce: Reduce = lambda expr, _: expr
) -> Decision | None:
    """Return a proof, if there is one. Conditions on n other than its first value are dropped."""
    if relation not in ("=", "<", "<=", ">", ">="):
        return None
    gap = right - left if "<" in relation else left - right
    ends = [end for node in gap.atoms(Sum, Product) for limits in node.limits for end in limits[1:]]
    counted = sympy.Tuple(*ends, *(arg for call in gap.atoms(AppliedUndef) for arg in call.args))
    for n in sorted(counted.free_symbols & gap.free_symbols & domain.integers, key=default_sort_key):
        others = Domain(tuple(each for each in domain.conditions if not each.has(n)), domain.typical)
        for start in _starts(n, domain, others):
            with suppress(OutOfReach, Diverges, Undefined):
                if proof := _Induction(gap, relation, n, start, others, reduce).proof():
                    return proof
    return None


def _starts(n: Symbol, domain: Domain, others: Domain) -> Iterator[Expr]:
    bound = domain.bounds(n).lower
    starts = (n - gap for gap, _ in domain.facts if gap.has(n) and not (n - gap).has(n))
    yield from (each for each in dict.fromkeys(starts) if each.free_symbols and others.is_integer(each))
    if bound.is_finite:
        yield sympy.ceiling(bound)


class _Induction:
    """Shows that `gap` is zero, or is not negative, or is positive."""

    def __init__(
        self, gap: Expr, relation: str, n: Symbol, start: Expr, others: Domain, reduce: Reduce
    ) -> None:
        self.gap, self.relation, self.n, self.start, self.others = gap, relation, n, start, others
        self.reduce = reduce
        self.excluded: list[Expr] = []
        self.holds_at = cache(self._holds_at)

    def proof(self) -> Decision | None:
        if not self.holds_at(0):
            return None
        onwards = self.beyond(0)
        self.excluded += exclusions(needed(guards_of(self.gap), onwards.integers), onwards, self.gap)
        for found in (self.by_steps, self.by_certificate):
            if (outcome := found()) is not None:
                rule, count, steps = outcome
                if not all(map(self.holds_at, range(count))) or any(
                    zero.has(self.n) and zero.free_symbols <= onwards.integers for zero in self.excluded
                ):
                    return None
                firsts = ", ".join(write(self.start + j) for j in range(count))
                proof = (Step("Check the first values", f"{write(self.n)} = {firsts}"), *steps)
                return replace(by_rule(rule), excluded=tuple(dict.fromkeys(self.excluded)), proof=proof)
        return None

    def beyond(self, delay: int) -> Domain:
        return self.others.also(whole(self.n), self.n >= self.start + delay)

    def _holds_at(self, delay: int) -> bool:
        there = self.reduce(substitute(self.gap, {self.n: self.start + delay}), self.others)
        value = evaluate(there, self.others)
        if value.unshown or value.expr.has(sympy.nan, sympy.zoo):
            return False
        self.excluded += value.excluded
        return self.has_sign(
            self.reduce(aligned(value.expr, self.others), self.others), self.relation in "<>", self.others
        )

    def has_sign(self, expr: Expr, strict: bool, domain: Domain) -> bool:
        if self.relation == "=":
            return bool(by_zero_test(expr, domain, proves_sign))
        expr = tidy(expr, domain) if expr.has(Sum, Product) else expr
        return not expr.has(Sum, Product, AppliedUndef) and proves_sign(expr, strict, domain)

    def shifted(self, expr: Expr, count: int, domain: Domain) -> list[Expr]:
        """Return `expr` at n, n + 1 and so on, in one set of sums and unknown terms."""
        marks = sympy.Function("together")
        every = marks(*(substitute(expr, {self.n: self.n + j}) for j in range(count)))
        return list(self.reduce(aligned(every, domain), domain).args)

    def by_steps(self) -> tuple[rules.Rule, int, tuple[Step, ...]] | None:
        """The gap at the next n is a multiple of this one, or follows from the last two."""
        depths = (1, 2) if self.relation == "=" and self.gap.has(AppliedUndef) else (1,)
        for delay in range(MOST_DELAY):
            if not self.holds_at(delay):
                return None
            domain = self.beyond(delay)
            for depth in depths:
                *known, goal = self.shifted(self.gap, depth + 1, domain)
                if not goal.has(sympy.nan, sympy.zoo) and any(
                    self.has_sign(each, False, domain) for each in self.reductions(goal, known, domain)
                ):
                    return rules.INDUCTION, delay + depth, ()
        return None

    def reductions(self, goal: Expr, known: list[Expr], domain: Domain) -> Iterator[Expr]:
        """Yield what is left of the goal once multiples of the known gaps, which must be positive ones for
        an inequality, are taken from it."""
        if not known:
            yield goal
            return
        first, *later = known
        unknown = sorted({*outermost(first), *first.atoms(AppliedUndef)}, key=default_sort_key)
        moving = [part for part in unknown if part.has(self.n) and part.free_symbols <= first.free_symbols]
        if not later:
            yield goal - first
            plain = [
                each.xreplace(dict.fromkeys(goal.atoms(AppliedUndef) | {*unknown}, sympy.S.Zero))
                for each in (goal, first)
            ]
            if self.relation == "=" and first.has(AppliedUndef):
                yield goal + first
                if is_nonzero(plain[1], domain) and not plain[0].has(sympy.nan, sympy.zoo):
                    yield goal - plain[0] / plain[1] * first
        for part in moving[:4]:
            mark = Dummy(real=True)
            marked = first.xreplace({part: mark})
            slope = marked.diff(mark)
            if slope.has(mark) or not is_nonzero(slope, domain):
                continue
            value = {part: -marked.xreplace({mark: 0}) / slope}
            scale = goal.xreplace({part: mark}).diff(mark) / slope
            if self.relation == "=" or (not scale.has(mark) and proves_sign(scale, True, domain)):
                yield from self.reductions(
                    goal.xreplace(value), [each.xreplace(value) for each in later], domain
                )

    def by_certificate(self) -> tuple[rules.Rule, int, tuple[Step, ...]] | None:
        """The sum has a recurrence, which the value that is claimed for it meets too."""
        for total in dict.fromkeys(outermost(self.gap)) if self.relation == "=" else ():
            if not (isinstance(total, Sum) and len(total.limits) == 1 and total.function.has(self.n)):
                continue
            mark = Dummy(real=True)
            marked = self.gap.xreplace({total: mark})
            if (slope := marked.diff(mark)).has(mark) or not is_nonzero(slope, self.beyond(0)):
                continue
            if total.has(sympy.oo) or not (self.holds_at(1) and self.holds_at(2)):
                return None
            certificate = certificate_of(total, self.n)
            *_, leading = weights = certificate.weights
            constant, moving = sympy.factor(leading).as_independent(self.n, as_Add=False)
            for delay in range(MOST_DELAY + 1):
                domain = self.beyond(delay)
                with suppress(OutOfReach):
                    values = self.shifted(-marked.xreplace({mark: 0}) / slope, len(weights), domain)
                    claimed = sympy.Add(
                        *(weight * value for weight, value in zip(weights, values, strict=True))
                    )
                    rest = remainder(total, self.n, certificate, domain)
                    if is_nonzero(moving, domain) and self.has_sign(claimed - rest, False, domain):
                        self.excluded += [] if is_nonzero(constant, domain) else [constant]
                        step = Step("The certificate, as a multiple of the term", write(certificate.factor))
                        return rules.TELESCOPING, delay + len(weights) - 1, (step,)
        return None

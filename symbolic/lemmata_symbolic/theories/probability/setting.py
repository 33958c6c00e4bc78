"""One obligation with its premises at work: its domain, and its sides with their moments worked out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Dummy, Expr, S, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero, sign
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.binders import OPERATORS, on_sides, rebuilt, variables
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import term_symbol
from lemmata_symbolic.core.statement import Guard, Relation
from lemmata_symbolic.latex.parser.guards import guards_of, unshown
from lemmata_symbolic.notation import (
    Conditional,
    Covariance,
    Expectation,
    FirstPassage,
    MaxOver,
    Occurs,
    Variance,
    symbol,
)
from lemmata_symbolic.proof.decision import Decide, Decision
from lemmata_symbolic.theories.calculus.claims import implied
from lemmata_symbolic.theories.probability.indicators import as_cases
from lemmata_symbolic.theories.probability.means import Means
from lemmata_symbolic.theories.probability.sources import with_plain_sources, without_functions_of_laws
from lemmata_symbolic.theories.probability.space import MOMENTS, Space, named_events
from lemmata_symbolic.theories.stochastic.integrals import Ito
from lemmata_symbolic.theories.stochastic.paths import TIME, Paths, has_differentials


class Setting:
    """One obligation, with its premises at work. `domain` holds the conditions that are left, with moments resolved."""

    def __init__(self, obligation: Obligation, decide: Decide) -> None:
        self.decide = decide
        self.equations: list[Basic] = []  # those that gave a mean its value
        whole = sympy.Tuple(obligation.left, obligation.right, *obligation.domain.conditions)
        obligation, supported = without_functions_of_laws(obligation)
        obligation = with_plain_sources(obligation)
        self.obligation, self.space = obligation, Space(obligation.premises, named_events(whole))
        space, conditions = self.space, obligation.domain.conditions
        starts = {each: _with_starts(each, space, whole) for each in conditions}
        plain = [new for new in starts.values() if not new.has(*MOMENTS, Conditional)]
        # A differential is local, so it can be claimed for as long as a state stays in a range.
        is_local = has_differentials(sympy.Tuple(obligation.left, obligation.right))
        lawful = space.laws.keys() | space.starts.keys() | (set() if is_local else space.driven)
        if any(space.sources(each) & lawful for each in plain):
            raise OutOfReach("a condition on a variable whose law is given is not used")
        domain = Domain(typical=obligation.domain.typical).also(*plain)
        self.assumed = [each for each in (*self._implied(domain), *supported) if not is_evident(each, domain)]
        domain = domain.also(*self.assumed)
        if domain.is_empty:
            raise InputError("the parameters of a law, or a time, are out of range")
        self.paths = Paths(space, whole, domain)
        self.means = Means(space, self.paths)
        self.implicit = [name for name in self.paths.increments if self.paths.solution(name) is None]
        sides = self.prepared(sympy.Tuple(obligation.left, obligation.right))
        named = [leaf for leaf in sides.atoms(Symbol, AppliedUndef) if leaf.name in space.names]
        parents = [symbol(name) for leaf in named for name in space.parents(leaf.name)]
        self.supports = list(
            space.supports(each for each in (*named, *parents) if each.free_symbols <= sides.free_symbols)
        )
        ranges = (on_sides(each, self.prepared) for each in plain if space.sources(each) & space.driven)
        self.domain = domain.also(*self.supports, *ranges)
        for condition in sorted(
            set(conditions) - {old for old, new in starts.items() if new in plain}, key=complexity
        ):
            self._assume(condition)

    def _implied(self, domain: Domain) -> Iterator[Basic]:
        """Yield what the notation says: that parameters are in range, and that times are not negative."""
        space, sides = self.space, sympy.Tuple(self.obligation.left, self.obligation.right)
        for _, named in space.laws.values():
            yield from (each for each in laws.requirements(named) if not space.sources(each))
        yield from (rate > 0 for rate in space.rates.values())
        yield from (
            each for rho in space.correlations.values() if rho.is_Symbol for each in (rho >= -1, rho <= 1)
        )
        yield from (each for each in implied(sides, domain) if not space.sources(each))
        moving = {*space.starts, *(name for each in space.equations for name in each.subjects)}
        times = {call.args[0] for call in sides.atoms(AppliedUndef) if call.name in moving}
        times |= {
            end
            for each in sides.atoms(sympy.Integral)
            if space.sources(each) & moving
            for end in each.limits[-1][1:]
        }
        for time in sorted(
            (each for each in times if each.free_symbols <= sides.free_symbols), key=default_sort_key
        ):
            if sign(time, domain) not in ("+", "0+", "0") and time.is_finite and not space.sources(time):
                yield time >= 0
            if any(each.kind == "recurrence" for each in space.equations):
                yield from (sympy.Contains(name, S.Integers, evaluate=False) for name in time.free_symbols)

    def prepared(self, expr: Expr) -> Expr:
        return self.paths.solved(self.paths.plain(expr))

    def resolved(self, expr: Expr) -> Expr:
        return self.means.resolve(self.prepared(expr), self.domain)

    def _assume(self, condition: Basic) -> None:
        """An equation that is linear in its most complicated unknown mean gives that a value."""
        if not condition.is_Relational:
            raise OutOfReach("this assumption about moments is not used")
        left, right = map(self.resolved, condition.args)
        gap, mark = sympy.expand_mul(left - right), Dummy(real=True)
        unknowns = sorted(gap.atoms(Expectation, Conditional), key=complexity)
        marked = gap.xreplace({unknowns[-1]: mark}) if unknowns else gap
        slope = marked.diff(mark)
        is_fixed = not slope.has(mark, Expectation, Conditional) and not self.is_random(slope)
        if isinstance(condition, sympy.Eq) and is_fixed and is_nonzero(slope, self.domain):
            indices = {name for call in unknowns[-1].atoms(AppliedUndef) for name in call.free_symbols}
            if len(indices) <= 1 and not (indices & self.domain.symbols - self.domain.integers):
                self.means.facts.append(
                    Meaning(unknowns[-1], -marked.xreplace({mark: 0}) / slope, tuple(indices))
                )
                self.means.forget()
                self.equations.append(sympy.Eq(as_cases(left), as_cases(right), evaluate=False))
                return
        self.domain = self.domain.also(rebuilt(condition, [as_cases(left), as_cases(right)]))

    def claim(self, left: Expr, relation: Relation, right: Expr) -> Obligation:
        """Return an obligation with no premises, between sides whose moments have been resolved."""
        left, right = as_cases(left), as_cases(right)
        guards = [
            replace(guard, expr=as_cases(self.resolved(guard.expr)))
            for guard in self.obligation.guards
            if guard.kind != "finite" and not has_differentials(guard.expr)
        ]
        guards += [
            each
            for each in self.obligation.guards
            if each.kind == "finite"
            and not each.expr.has(*MOMENTS, Conditional, sympy.core.function.AppliedUndef)
            and not self.space.sources(each.expr)
        ]
        guards += [*self.means.guards, *(Guard("nonzero", each) for each in self.paths.divisors)]
        guards = [each for each in unshown(guards, sympy.Tuple(left, right)) if not self._is_met(each)]
        return Obligation(
            left,
            relation,
            right,
            self.domain,
            tuple(dict.fromkeys(guards)),
            proof_only=self.obligation.proof_only,
        )

    def _is_met(self, guard: Guard) -> bool:
        """What is asked of a random variable by itself is settled by its support."""
        allowed = {"nonzero": ("+", "-"), "positive": ("+",), "nonnegative": ("+", "0+")}.get(guard.kind, ())
        names = self.space.sources(guard.expr)
        within = self.domain.also(
            *self.space.supports(self.space.leaves(guard.expr, names)), *self._state_ranges(guard.expr)
        )
        return bool(names) and sign(guard.expr, within) in allowed

    def _state_ranges(self, expr: Basic) -> Iterator[Basic]:
        """A solution stays where the coefficients of its equation are real."""
        for leaf in self.space.leaves(expr, set(self.implicit)):
            for guard in guards_of(sympy.Tuple(*self.paths.increments[leaf.name].parts)):
                if guard.kind in ("nonnegative", "positive") and guard.expr == leaf.func(TIME):
                    yield leaf >= 0

    def as_numbers(self, claim: Obligation) -> Decision:
        """Decide for all real values of what is random, within its range. That proves, and refutes nothing."""
        whole = sympy.Tuple(claim.left, claim.right, *(guard.expr for guard in claim.guards))
        free = whole.free_symbols
        inner = {
            each
            for node in whole.atoms(sympy.Integral, sympy.Sum, sympy.Product)
            for each in node.atoms(Ito, MaxOver)
        }
        terms = [
            each
            for each in whole.atoms(AppliedUndef)
            if each.name in self.space.starts.keys() | self.paths.increments.keys()
        ]
        moving = {
            name
            for node in whole.atoms(*OPERATORS)
            if not isinstance(node, sympy.Subs)
            for name in variables(node)
        }
        names = {
            each: term_symbol(each) for each in terms if each.free_symbols <= free and not each.has(*moving)
        }
        opaque = whole.atoms(Ito, MaxOver, FirstPassage, Occurs, Expectation, Conditional) - inner
        opaque = {
            each
            for each in opaque
            if each.free_symbols <= free and not (each.free_symbols - self._random(each)) & moving
        }
        marks = {each: symbol(f"⟪{k}") for k, each in enumerate(sorted(opaque, key=default_sort_key))}
        conditions = [*claim.domain.conditions, *self._state_ranges(whole)]
        conditions += [
            c for each in marks if isinstance(each, Occurs) for c in (sympy.Ge(each, 0), sympy.Le(each, 1))
        ]

        def named(expr: Basic) -> Any:
            return on_sides(expr, lambda side: side.xreplace({**names, **marks}))

        guards = tuple(replace(guard, expr=named(guard.expr)) for guard in claim.guards)
        is_numeric = not marks and not self.space.sources(sympy.Tuple(claim.left, claim.right))
        kept = (each for each in conditions if not (is_numeric and each in self.supports))
        domain = Domain(typical=claim.domain.typical).also(*map(named, kept))
        plain = replace(claim, left=named(claim.left), right=named(claim.right), domain=domain, guards=guards)
        if (
            not is_numeric
            and (plain.left - plain.right).has(Expectation, Conditional)
            and (plain.left - plain.right).has(sympy.Derivative, sympy.Limit)
        ):
            raise OutOfReach("a derivative or a limit of an unknown mean is not covered")
        decision = self.decide(replace(plain, proof_only=claim.proof_only or not is_numeric))
        back = {mark: each for each, mark in marks.items()}
        return replace(
            decision,
            excluded=tuple(each.xreplace(back) for each in decision.excluded),
            certificate=decision.certificate if is_numeric else None,
        )

    def _random(self, expr: Basic) -> set[Symbol]:
        return {name for name in expr.free_symbols if name.name in self.space.names}

    def is_random(self, part: Expr) -> bool:
        return bool(self.space.sources(part))


def is_evident(condition: Basic, domain: Domain) -> bool:
    if not condition.is_Relational:
        return condition is S.true or condition in domain.conditions
    gap = condition.gts - condition.lts
    return sign(gap, domain) in (("+", "0+", "0") if "=" in condition.rel_op else ("+",))


def complexity(expr: Basic) -> tuple[int, int, object]:
    is_second = expr.has(Variance, Covariance)
    return int(expr.has(Conditional)), sympy.count_ops(expr) + 2 * is_second, default_sort_key(expr)


def _with_starts(condition: Basic, space: Space, mentions: Basic) -> Basic:
    """Give the first value of each driven process its name."""
    firsts: dict[Expr, Expr] = {}
    for name in space.driven:
        numbered = [
            call for call in mentions.atoms(AppliedUndef) if call.name == name and call.args[0].is_Integer
        ]
        if numbered:
            first = min(numbered, key=lambda call: call.args[0])
            is_recurrence = any(
                each.kind == "recurrence" and name in each.subjects for each in space.equations
            )
            firsts |= {first: term_symbol(first)} if is_recurrence or first.args[0] == 0 else {}
    return on_sides(condition, lambda side: side.xreplace(firsts)) if condition.is_Relational else condition

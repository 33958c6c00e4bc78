"""Decide a claim about random variables and processes. One that is random itself is claimed almost surely."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy
from sympy import Basic, Dummy, Expr, S, Symbol, default_sort_key
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.binders import OPERATORS, rebuilt, substitute, variables
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import Premise, term_symbol
from lemmata_symbolic.core.statement import Guard
from lemmata_symbolic.latex.parser.guards import guards_of, unshown
from lemmata_symbolic.latex.printer.latex import write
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
from lemmata_symbolic.proof import rules
from lemmata_symbolic.proof.decision import Decide, Decision, together, undecided
from lemmata_symbolic.proof.verdicts import by_rule
from lemmata_symbolic.theories.averages import by_averaging
from lemmata_symbolic.theories.calculus.claims import implied
from lemmata_symbolic.theories.calculus.facts import Diverges
from lemmata_symbolic.theories.existence import Undefined, exclusions
from lemmata_symbolic.theories.probability.indicators import Indicator, as_cases
from lemmata_symbolic.theories.probability.instances import refuted_by_instance
from lemmata_symbolic.theories.probability.means import Means
from lemmata_symbolic.theories.probability.space import MOMENTS, Space, named_events
from lemmata_symbolic.theories.probability.terms import pulled_apart
from lemmata_symbolic.theories.stochastic.integrals import Ito
from lemmata_symbolic.theories.stochastic.paths import TIME, Paths, clock_of, has_differentials

MOMENTS_EXIST = "The moments of the variables whose laws are not given exist."
SOLVABLE = "Each stochastic differential equation has one solution."
HOLDS = ("proved", "supported")


def is_random(obligation: Obligation) -> bool:
    sides = sympy.Tuple(obligation.left, obligation.right)
    return sides.has(Occurs) or any(each.kind != "recurrence" for each in obligation.premises)


def decide_random(obligation: Obligation, decide: Decide) -> Decision:
    """Where authors read a law's parameters in two ways, only what fails on both is refuted."""
    decision = _decide(obligation, decide)
    unclear = [each for each in obligation.premises if each.kind == "law" and each.terms[2:]]
    readings = dict.fromkeys(
        f"In {each.text.strip()}, {laws.FAMILIES[laws.name_of(each.terms[1])].reading}." for each in unclear
    )
    if decision.verdict in HOLDS:
        return replace(decision, trusted=(*readings, *decision.trusted))
    if decision.verdict == "refuted" and unclear:
        others = (
            replace(each, terms=each.terms[::2]) if each in unclear else each for each in obligation.premises
        )
        if _decide(replace(obligation, premises=tuple(others)), decide).verdict != "refuted":
            reason = f"It fails on one reading, and perhaps not on the other. {' '.join(readings)}"
            return undecided(f'{reason} To settle it, say what the parameters are, as in "with rate b".')
    return decision


def _decide(obligation: Obligation, decide: Decide) -> Decision:
    try:
        setting = _Setting(obligation, decide)
        decision = setting.decision()
    except (OutOfReach, Diverges, InputError) as error:
        return undecided(f"Out of reach: {error}.")
    trusted = [MOMENTS_EXIST] * setting.means.has_unknowns + [SOLVABLE] * bool(setting.implicit)
    assumed = tuple(dict.fromkeys((*setting.assumed, *decision.assumed)))
    return replace(decision, assumed=assumed, trusted=tuple(trusted) if decision.verdict in HOLDS else ())


class _Setting:
    """One obligation, with its premises at work. `domain` holds the conditions that are left, with moments resolved."""

    def __init__(self, obligation: Obligation, decide: Decide) -> None:
        self.decide = decide
        self.equations: list[Basic] = []  # those that gave a mean its value
        whole = sympy.Tuple(obligation.left, obligation.right, *obligation.domain.conditions)
        obligation = _with_normal_sources(obligation)
        self.obligation, self.space = obligation, Space(obligation.premises, named_events(whole))
        space, conditions = self.space, obligation.domain.conditions
        starts = {each: _with_starts(each, space, whole) for each in conditions}
        plain = [new for new in starts.values() if not new.has(*MOMENTS, Conditional)]
        if any(
            space.sources(each) & (space.laws.keys() | space.starts.keys() | space.driven) for each in plain
        ):
            raise OutOfReach("a condition on a variable whose law is given is not used")
        domain = Domain(typical=obligation.domain.typical).also(*plain)
        self.assumed = [each for each in self._implied(domain) if not _is_evident(each, domain)]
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
        self.domain = domain.also(*self.supports)
        for condition in sorted(
            set(conditions) - {old for old, new in starts.items() if new in plain}, key=_degree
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
        unknowns = sorted(gap.atoms(Expectation, Conditional), key=_degree)
        marked = gap.xreplace({unknowns[-1]: mark}) if unknowns else gap
        if isinstance(condition, sympy.Eq) and (slope := marked.diff(mark)).is_Rational and slope != 0:
            indices = {name for call in unknowns[-1].atoms(AppliedUndef) for name in call.free_symbols}
            if len(indices) <= 1 and not (indices & self.domain.symbols - self.domain.integers):
                self.means.facts.append(
                    Meaning(unknowns[-1], -marked.xreplace({mark: 0}) / slope, tuple(indices))
                )
                self.means.forget()
                self.equations.append(sympy.Eq(as_cases(left), as_cases(right), evaluate=False))
                return
        self.domain = self.domain.also(rebuilt(condition, [as_cases(left), as_cases(right)]))

    def decision(self) -> Decision:
        left, right = self.obligation.left, self.obligation.right
        for node in sympy.Tuple(left, right).atoms(sympy.Derivative, sympy.Limit):
            leaves = [leaf for leaf in node.args[0].atoms(AppliedUndef) if leaf.name in self.space.names]
            if any(leaf.has(*variables(node)) for leaf in leaves) and self.space.sources(node):
                raise OutOfReach("a path has no ordinary derivative, and its limits are not covered")
        if self.obligation.relation == "sim":
            return self._distributed(left, right)
        if self.obligation.relation == "=" and has_differentials(left - right):
            return self._by_coefficients(left, right)
        return self._compared(left, self.obligation.relation, right)

    def claim(self, left: Expr, relation: str, right: Expr) -> Obligation:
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
        )  # type: ignore[arg-type]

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
        conditions += [c for each in marks if isinstance(each, Occurs) for c in (each >= 0, each <= 1)]

        def named(expr: Basic) -> Basic:
            values = {**names, **marks}
            return (
                rebuilt(expr, [arg.xreplace(values) for arg in expr.args])
                if expr.is_Relational
                else expr.xreplace(values)
            )

        guards = tuple(replace(guard, expr=named(guard.expr)) for guard in claim.guards)
        domain = Domain(typical=claim.domain.typical).also(*map(named, conditions))
        is_numeric = not marks and not self.space.sources(sympy.Tuple(claim.left, claim.right))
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

    def _is_random(self, part: Expr) -> bool:
        return bool(self.space.sources(part))

    def _compared(self, first: Expr, relation: str, second: Expr) -> Decision:
        left, right = (
            pulled_apart(self.resolved(side), self._is_random, self.domain) for side in (first, second)
        )
        claim = self.claim(left, relation, right)
        decision = self.as_numbers(claim)
        sides = sympy.Tuple(left, right)
        has_unknowns = sides.has(Expectation, Conditional) or any(
            each.has(Expectation) for each in self.domain.about(sides.free_symbols).conditions
        )
        is_plain = not has_unknowns and not self._is_random(sides)
        if is_plain and decision.verdict == "refuted" and not self._is_realised():
            return self._by_instance(claim) or undecided(
                "It fails for some values of the moments, which no variable may have."
            )
        if decision.verdict == "proved" or is_plain:
            return decision
        if relation == "=" and sides.has(Ito) and (proof := self._along_paths(left, right)):
            return proof
        found = (
            None
            if claim.proof_only
            else self._by_instance(claim)
            if has_unknowns or self._has_unknown_laws(sides)
            else self._by_moments(claim, decision)
        )
        if found := found or (relation != "=" and self._by_averaging(first, relation, second, claim)):
            return found
        terms = sorted(sides.atoms(Expectation, Conditional), key=_degree)
        cause = (
            f"It rests on {write(as_cases(terms[-1]))}"
            if terms
            else "It is a relation between random quantities"
        )
        return undecided(f"{cause}, and neither a proof nor an instance against it was found.")

    def _has_unknown_laws(self, expr: Basic) -> bool:
        return bool(
            self.space.sources(expr) - self.space.laws.keys() - self.space.starts.keys() - self.space.driven
        )

    def _is_realised(self) -> bool:
        """Whether any values of the parameters that the domain allows belong to some variables that meet the premises."""
        return not self.means.has_unknowns and not self.space.unusable

    def _by_instance(self, claim: Obligation) -> Decision | None:
        with suppress(OutOfReach, Diverges):
            return refuted_by_instance(replace(claim, domain=claim.domain.also(*self.equations)), self.means)
        return None

    def _by_averaging(self, first: Expr, relation: str, second: Expr, claim: Obligation) -> Decision | None:
        def central(expr: Expr) -> Expr:
            centred = [arg - Expectation(arg) for arg in expr.args]
            return Expectation(centred[0] * centred[-1])

        def mean(body: Expr) -> Expr:
            return self.means.mean(body, self.space.sources(body), self.domain)

        means = sympy.Tuple(first, second).replace(lambda e: isinstance(e, Variance | Covariance), central)
        if self._is_random(means) or means.has(Conditional, Occurs):
            return self._by_cells(claim) if means.has(Occurs) else None
        variables = {symbol(name) for name in self.space.names}
        attempts = [means, sympy.Tuple(claim.left, claim.right)]
        attempts[1:1] = (
            [sympy.Tuple(*map(self._with_printed_moments, attempts[0]))] if self.means.facts else []
        )
        for left, right in dict.fromkeys(attempts):
            if proof := by_averaging(left, relation, right, self.domain, mean, variables):
                with suppress(Undefined):
                    own = [guard for guard in claim.guards if not guard.expr.has(Expectation)]
                    return replace(proof, excluded=exclusions(own, self.domain))
        return None

    def _with_printed_moments(self, side: Expr) -> Expr:
        """Write a letter that is assumed to be a mean or a variance as that."""
        for condition in self.obligation.domain.conditions:
            if (
                isinstance(condition, sympy.Eq)
                and isinstance(condition.lhs, Expectation | Variance)
                and not condition.rhs.is_number
            ):
                x = condition.lhs.args[0]
                side = side.subs(
                    condition.rhs,
                    condition.lhs
                    if isinstance(condition.lhs, Expectation)
                    else Expectation((x - Expectation(x)) ** 2),
                )
        return side

    def _by_cells(self, claim: Obligation) -> Decision | None:
        """Named events part the space into cells, whose probabilities are any that add up to 1."""
        whole = sympy.Tuple(claim.left, claim.right, *claim.domain.conditions)
        events = sorted(whole.atoms(Occurs), key=default_sort_key)
        if len(events) > 4 or self.space.names != {each.args[0].name for each in events}:
            return None
        cells = [
            dict(zip(events, map(S, map(int, f"{k:0{len(events)}b}")), strict=True))
            for k in range(2 ** len(events))
        ]
        chances = [symbol(f"p_{k}") for k in range(len(cells))]

        def value(expr: Basic) -> Basic:
            means = {
                e: sympy.Add(*(p * e.args[0].xreplace(cell) for p, cell in zip(chances, cells, strict=True)))
                for e in expr.atoms(Expectation)
            }
            return (
                rebuilt(expr, [arg.xreplace(means) for arg in expr.args])
                if expr.is_Relational
                else expr.xreplace(means)
            )

        domain = Domain().also(
            *map(value, (*claim.domain.conditions, *self.equations)),
            *(p >= 0 for p in chances),
            sympy.Eq(sum(chances), 1),
        )
        guards = tuple(replace(guard, expr=value(guard.expr)) for guard in claim.guards)
        decision = self.decide(
            Obligation(value(claim.left), claim.relation, value(claim.right), domain, guards, proof_only=True)
        )
        return by_rule(rules.CELLS) if decision.verdict == "proved" else None

    def _by_moments(self, claim: Obligation, pointwise: Decision) -> Decision | None:
        """Sides that are almost surely equal, or in order, have means that are. Equal ones have a gap of mean square 0."""
        if self.space.unusable or self.means.has_unknowns:
            return None
        gap = claim.left - claim.right
        tests = [
            ("means", claim.left, claim.right),
            *[("mean square", gap**2, S.Zero)] * (claim.relation == "="),
        ]
        for what, *sides in tests if claim.relation != "!=" else ():
            with suppress(OutOfReach, Diverges):
                left, right = (self.means.mean(side, self.space.sources(side), self.domain) for side in sides)
                if (left - right).has(Expectation):
                    continue
                averaged = self.claim(left, claim.relation, right)
                fixed = tuple(guard for guard in averaged.guards if not self._is_random(guard.expr))
                decision = self.decide(replace(averaged, guards=fixed))
                if decision.verdict == "refuted":
                    lead = (
                        "The means of the sides"
                        if what == "means"
                        else "The mean square of their difference, and 0,"
                    )
                    return replace(
                        decision, reason=f"{lead} are compared. {decision.reason}", certificate=None, proof=()
                    )
                if what == "mean square" and decision.verdict == "proved" and fixed == averaged.guards:
                    return replace(by_rule(rules.MEAN_SQUARE), excluded=decision.excluded)
        leaves = self.space.leaves(gap, self.space.sources(gap))
        is_full = all(
            leaf.is_Symbol
            and not self.space.parents(leaf.name)
            and self.space.are_independent({leaf.name}, {e.name for e in leaves} - {leaf.name})
            for leaf in leaves
        )
        is_open = pointwise.basis == "enclosure" and not gap.has(
            sympy.Piecewise, sympy.sign, sympy.floor, sympy.ceiling
        )
        return pointwise if pointwise.verdict == "refuted" and is_full and is_open else None

    def _along_paths(self, left: Expr, right: Expr) -> Decision | None:
        """Integrate by parts, or else compare the differentials of the sides and their first values."""
        with suppress(OutOfReach):
            sides = (
                pulled_apart(self.paths.by_parts(side), self._is_random, self.domain)
                for side in (left, right)
            )
            if (decision := self.as_numbers(self.claim(next(sides), "=", next(sides)))).verdict == "proved":
                return replace(by_rule(rules.ITO), excluded=decision.excluded)
        gap = left - right
        ends = {each.args[4] for each in gap.atoms(Ito)}
        with suppress(OutOfReach):
            if len(ends) == 1 and (time := ends.pop()).is_Symbol:
                others = Domain(tuple(each for each in self.domain.conditions if not each.has(time))).also(
                    time >= 0
                )
                start = self.paths.solved(
                    substitute(gap, {time: S.Zero}).replace(
                        lambda e: isinstance(e, Ito) and e.args[3] == e.args[4], lambda e: S.Zero
                    )
                )
                parts = (start, *map(self.paths.solved, self.paths.differential(gap, time).parts))
                claims = (
                    replace(
                        self.claim(pulled_apart(part, self._is_random, others), "=", S.Zero), domain=others
                    )
                    for part in parts
                )
                if (decision := together(map(self.as_numbers, claims))).verdict == "proved":
                    return replace(by_rule(rules.ITO), excluded=decision.excluded)
        return None

    def _by_coefficients(self, left: Expr, right: Expr) -> Decision:
        """Two differentials are equal just when the coefficients of dt and of each independent noise are."""
        time = clock_of(left - right)
        first, second = (
            self.paths.increment(side, time) if side != 0 else self.paths.differential(S.Zero, time)
            for side in (left, right)
        )
        noises = sorted({*first.shocks, *second.shocks}, key=default_sort_key)
        pairs = [(f"d{time}", first.drift, second.drift)]
        pairs += [
            (f"d{w.name.rstrip('_')}", first.shocks.get(w, S.Zero), second.shocks.get(w, S.Zero))
            for w in noises
        ]
        known = self.paths.noises(time)
        decisions = []
        for name, a, b in pairs:
            decision = (
                self._compared(a, "=", b)
                if not self.implicit
                else self.as_numbers(self.claim(self.resolved(a), "=", self.resolved(b)))
            )
            if decision.verdict != "proved":
                decision = self._at_the_start(a, b, time) or (
                    decision if not self.implicit else undecided("No proof was found.")
                )
                is_tied = name != pairs[0][0] and any(
                    known.get(frozenset((v, w)), S.One) in (1, -1) for v in noises for w in noises if v != w
                )
                decision = undecided("Two of the noises may be one.") if is_tied else decision
                decision = replace(decision, reason=f"In the terms in {name}: {decision.reason}")
            decisions.append(decision)
        decision = together(decisions)
        return (
            replace(by_rule(rules.ITO), excluded=decision.excluded)
            if decision.verdict == "proved"
            else decision
        )

    def _at_the_start(self, left: Expr, right: Expr, time: Symbol) -> Decision | None:
        """Paths are continuous at time 0, so coefficients that differ there differ for a while."""
        if (
            self.obligation.proof_only
            or self.domain.bounds(time).lower > 0
            or any(
                each.has(time)
                and len(each.free_symbols) > 1
                and sign(time, Domain((each,))) is None
                and each.has(sympy.Eq)
                for each in self.domain.conditions
            )
        ):
            return None
        sides = [self.resolved(substitute(side, {time: S.Zero})) for side in (left, right)]
        whole = sympy.Tuple(*sides)
        if self._is_random(whole) or whole.has(
            S.NaN, S.ComplexInfinity, Indicator, sympy.Piecewise, Expectation
        ):
            return None
        domain = Domain(tuple(each for each in self.domain.conditions if not each.has(time)))
        steps = sympy.Tuple(*(part for each in self.paths.increments.values() for part in each.parts))
        guards = guards_of(sympy.Tuple(whole, self.paths.solved(substitute(steps, {TIME: S.Zero}))))
        decision = self.decide(
            Obligation(
                sides[0], "=", sides[1], domain, tuple(g for g in guards if not self._is_random(g.expr))
            )
        )
        return (
            replace(decision, reason=f"Just after time 0 they differ. {decision.reason}")
            if decision.verdict == "refuted"
            else None
        )

    def _distributed(self, value: Expr, named: Expr) -> Decision:
        """Two laws are the same if their transforms agree on an interval, and are not if a moment differs."""
        other = laws.FAMILIES[laws.name_of(named)].other(*named.args[1:])
        decision = self._has_law(value, named)
        if (
            decision.verdict == "refuted"
            and other is not None
            and self._has_law(value, other).verdict != "refuted"
        ):
            return undecided(
                f"It fails if {laws.FAMILIES[laws.name_of(named)].reading}, and perhaps not otherwise."
            )
        return decision

    def _has_law(self, value: Expr, named: Expr) -> Decision:
        value, named = self.resolved(value), self.resolved(named)
        needs = [each for each in laws.requirements(named) if not _is_evident(each, self.domain)]
        model = self.space.part("Y", named)
        self.assumed += needs
        self.domain = self.domain.also(*needs, *self.space.supports([model]))
        for power in (1, 2, 3, 4):
            with suppress(OutOfReach, Diverges):
                decision = self._compared(Expectation(model**power), "=", Expectation(value**power))
                if decision.verdict == "refuted":
                    return replace(
                        decision, reason=f"The moments of order {power} are compared. {decision.reason}"
                    )
                if decision.verdict != "proved":
                    break
        s = symbol("s#")
        is_positive = laws.distribution_of(named).low == 0 and sign(value, self.domain) == "+"
        self.domain = self.domain.also(s > 0)
        for transform in (lambda x: sympy.exp(-s * x), *[lambda x: x**s] * is_positive):
            with suppress(OutOfReach, Diverges):
                first, second = (self.resolved(Expectation(transform(each))) for each in (model, value))
                claim = replace(self.claim(first, "=", second), proof_only=True)
                if (decision := self.as_numbers(claim)).verdict == "proved":
                    return replace(
                        by_rule(rules.SAME_TRANSFORM),
                        excluded=tuple(e for e in decision.excluded if not e.has(s)),
                    )
        return undecided(
            "No moment was found to differ, and the transforms of the two laws were not shown to agree."
        )


def _is_evident(condition: Basic, domain: Domain) -> bool:
    if not condition.is_Relational:
        return condition is S.true or condition in domain.conditions
    gap = condition.gts - condition.lts
    return sign(gap, domain) in (("+", "0+", "0") if "=" in condition.rel_op else ("+",))


def _degree(expr: Basic) -> tuple[int, int, object]:
    is_second = expr.has(Variance, Covariance)
    return int(expr.has(Conditional)), sympy.count_ops(expr) + 2 * is_second, default_sort_key(expr)


def _with_starts(condition: Basic, space: Space, mentions: Basic) -> Basic:
    """Give the first value of each driven process its name."""
    firsts = {}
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
    return (
        rebuilt(condition, [arg.xreplace(firsts) for arg in condition.args])
        if condition.is_Relational
        else condition
    )


def _with_normal_sources(obligation: Obligation) -> Obligation:
    """Let a log-normal variable's letter stand for its logarithm, and that of a normal one with a random mean for its noise."""
    for premise in obligation.premises:
        if premise.kind != "law" or not premise.terms[0].is_Symbol or premise.terms[1] == laws.UNKNOWN:
            continue
        (x, named), names = (
            premise.terms[:2],
            {name for each in obligation.premises for name in each.subjects},
        )
        parents = [name for name in named.args[1].free_symbols if name.name in names]
        is_alone = not any(
            each.kind in ("identical", "correlated") and x.name in each.subjects
            for each in obligation.premises
        )
        if laws.name_of(named) == "log-normal" and is_alone:
            value, new = sympy.exp(x), [replace(premise, terms=(x, laws.law("normal", *named.args[1:])))]
        elif (
            laws.name_of(named) == "normal"
            and len(parents) == 1
            and is_alone
            and not {n.name for n in named.args[2].free_symbols} & names
        ):
            if any(each.kind == "independent" and x.name in each.subjects for each in obligation.premises):
                continue
            value = named.args[1] + x
            new = [
                replace(premise, terms=(x, laws.law("normal", 0, named.args[2]))),
                Premise("independent", (x, *parents)),
            ]
        else:
            continue

        def moved(expr: Basic, x: Symbol = x, value: Expr = value) -> Basic:
            return (
                rebuilt(expr, [substitute(arg, {x: value}) for arg in expr.args])
                if expr.is_Relational
                else substitute(expr, {x: value})
            )

        others = [
            each if each.kind != "law" else replace(each, terms=(each.terms[0], *map(moved, each.terms[1:])))
            for each in obligation.premises
            if each != premise
        ]
        return _with_normal_sources(
            replace(
                obligation,
                left=moved(obligation.left),
                right=moved(obligation.right),
                domain=Domain().also(*map(moved, obligation.domain.conditions)),
                guards=tuple(replace(guard, expr=moved(guard.expr)) for guard in obligation.guards),
                premises=(*others, *new),
            )
        )
    return obligation

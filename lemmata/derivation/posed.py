"""Two sides that are ready for the judge, with floats to say first whether they are worth its time."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import sympy
from sympy import Expr, S

from lemmata.derivation.problem import Problem
from lemmata.findings.finding import Finding
from lemmata.inference.screen import floats
from lemmata.inference.screen.substitution import positive
from lemmata.judge.judge import judge
from lemmata.judge.to_finding import written
from lemmata.paper.claim import Claim
from lemmata.paper.definitions import derived
from lemmata.paper.paper import Paper
from lemmata.workers.deadline import Overdue, deadline
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Link
from lemmata_symbolic.models.coefficients import bases_in
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.repair.probe import Probe
from lemmata_symbolic.search.instances import frozen

SECONDS_TO_JUDGE = 10.0
MOST_SIGNS = 8

Pair = tuple[Expr, Expr]  # what the model gives, and what is printed


def undecided(reason: str) -> Finding:
    return Finding(None, None, "undecided", "", reason=reason)


@dataclass(frozen=True)
class Posed:
    """Two sides with a symbol for each unknown, and what the paper has `stated` of their letters."""

    pair: Pair
    stated: Domain

    @staticmethod
    def of(problem: Problem, pair: Pair) -> "Posed":
        left, right = _frozen(pair)
        symbols = left.free_symbols | right.free_symbols
        return _shared(Posed((left, right), problem.market.domain(symbols).about(symbols)))

    @cached_property
    def domain(self) -> Domain:
        """To print a root or a logarithm is to say that it is real."""
        both = sympy.Tuple(*self.pair)
        bases = (
            base for base in bases_in(both, Context(self.stated)) if base.free_symbols <= both.free_symbols
        )
        return self.stated.also(*(sympy.Gt(base, 0, evaluate=False) for base in bases))

    @cached_property
    def agreement(self) -> floats.Agreement:
        """Floats may agree at some points because they overflow. With a root, they may because of a sign."""
        seen, both = floats.agreement(*self.pair, self.domain.conditions), sympy.Tuple(*self.pair)
        has_signs = both.has(sympy.Abs, sympy.Max, sympy.Min, sympy.Piecewise) or bool(self._roots)
        if seen != "sometimes" or has_signs:
            return seen
        gaps = Probe(self.domain, lambda expr: expr)(self.pair[0] - self.pair[1]) or ()
        return "never" if any(gap.is_finite() and not gap.contains(0) for gap in gaps) else seen

    @property
    def _roots(self) -> list[Expr]:
        return [each for side in self.pair for each in side.atoms(sympy.Pow) if abs(each.exp) == S.Half]

    @cached_property
    def refutation(self) -> Finding:
        return self._on(self.domain, proof_only=False)

    @cached_property
    def proof(self) -> Finding:
        """The judge's proof, or else the signs that one would need."""
        context = Context(self.domain)
        short = {
            each: context.cancel(context.tidy(each.base)) ** each.exp
            for each in self._roots
            if each.base.has(sympy.exp)
        }
        posed = replace(self, pair=(self.pair[0].xreplace(short), self.pair[1].xreplace(short)))
        on = cache(lambda domain: posed._on(domain, proof_only=True))
        if on(self.domain).verdict == "proved":
            return on(self.domain)
        signed = positive(self.domain, {name for side in self.pair for name in side.free_symbols})
        if on(signed).verdict != "proved":
            return undecided("It agrees with what is derived at a few points, but no proof was found.")
        needed = [each for each in signed.conditions if each not in self.domain.conditions]
        for condition in needed[:MOST_SIGNS]:
            fewer = [each for each in needed if each != condition]
            needed = fewer if fewer and on(self.domain.also(*fewer)).verdict == "proved" else needed
        reason = f"It holds if {', '.join(written(needed))}, which the document does not say."
        return replace(undecided(reason), needs=written(needed))

    def _on(self, domain: Domain, proof_only: bool) -> Finding:
        added = tuple(each for each in domain.conditions if each not in self.stated.conditions)
        claim = Claim.of(Link(derived(self.pair[0]), "=", derived(self.pair[1])), role="general")
        paper = Paper(conditions=domain.conditions, added=added, proof_only=proof_only).stating(claim)
        try:
            with deadline(SECONDS_TO_JUDGE):
                if domain.is_empty:
                    raise OutOfReach("its sides are nowhere both real")
                return judge(paper, correcting=False)[0]
        except (InputError, OutOfReach, Overdue) as error:
            return undecided(f"The check did not finish: {str(error) or 'it took too long'}.")


@lru_cache(maxsize=2048)
def _frozen(pair: Pair) -> tuple[Expr, ...]:
    return frozen(*pair).exprs


@lru_cache(maxsize=2048)
def _shared(posed: Posed) -> Posed:
    """Return the first that was made of these sides, with all that is known of it."""
    return posed

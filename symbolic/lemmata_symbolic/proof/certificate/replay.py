"""Replay a certificate from the claim as stated.

A certificate names rules and their arguments, and holds no intermediate result. The checker
derives every goal itself, so an altered certificate either fails or is another valid proof.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, cast

from sympy import Expr, Symbol, ceiling, floor

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.proof.certificate import analysis, rules
from lemmata_symbolic.proof.certificate.goals import Goal, Rejected, defined, goal_of, narrowed
from lemmata_symbolic.proof.certificate.json_form import decode, encode
from lemmata_symbolic.proof.certificate.regions import NONNEGATIVE, NONPOSITIVE, RELATIONS, Fact, Region

FORMAT = 1
RULES: dict[str, Callable[..., list[Goal]]] = {
    "signs": rules.by_signs,
    "factors": rules.by_factors,
    "split": rules.by_split,
    "cases": rules.by_cases,
    "first integer": rules.by_first_integer,
    "order": rules.by_order,
    "change": rules.by_change,
    "sum": rules.by_sum,
    "discriminant": rules.by_discriminant,
    "comparison": rules.by_comparison,
    "ladder": analysis.by_ladder,
    "concavity": analysis.by_concavity,
    "minimum": analysis.by_minimum,
    "enclosures": analysis.by_enclosures,
}
_SYMBOLS = ("variable", "new")
_EXPRESSIONS = (*_SYMBOLS, "equals", "at", "on", "part", "over")
_LISTS = ("rates", "cuts", "variables")

Comparison = tuple[Expr, str, Expr]


@dataclass(frozen=True)
class Claim:
    """Both sides are defined and in the stated relation, wherever all the conditions hold."""

    statement: Comparison
    conditions: tuple[Comparison, ...] = ()
    integers: frozenset[Symbol] = frozenset()

    def region(self) -> Region:
        facts = [(left - right, RELATIONS[relation]) for left, relation, right in self.conditions]
        region = narrowed(Region(integers=self.integers), facts)
        region = region and narrowed(region, _whole_ends(region))
        if region is None:
            raise Rejected("the conditions contradict each other")
        return region

    def goals(self) -> list[Goal]:
        (left, relation, right), region = self.statement, self.region()
        asides = dict.fromkeys([*defined(left, region), *defined(right, region)])
        return [*asides, goal_of(left - right, RELATIONS[relation], region)]

    def as_json(self) -> dict[str, Any]:
        comparisons = [
            [encode(a), relation, encode(b)] for a, relation, b in (self.statement, *self.conditions)
        ]
        return {
            "claim": comparisons[0],
            "assume": comparisons[1:],
            "integers": sorted(map(str, self.integers)),
        }


def _whole_ends(region: Region) -> list[Fact]:
    facts = []
    for variable, span in region.bounds:
        if variable in region.integers and span.low.is_Rational:
            facts.append(
                (variable - (ceiling(span.low) if span.low_closed else floor(span.low) + 1), NONNEGATIVE)
            )
        if variable in region.integers and span.high.is_Rational:
            facts.append(
                (variable - (floor(span.high) if span.high_closed else ceiling(span.high) - 1), NONPOSITIVE)
            )
    return facts


@dataclass(frozen=True)
class Proof:
    """A goal, the rule that was applied to it, and a proof of each goal that the rule left."""

    goal: Goal
    rule: str
    arguments: Mapping[str, Any] = field(default_factory=dict)
    then: tuple["Proof", ...] = ()

    def as_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"rule": self.rule}
        for key, value in self.arguments.items():
            data[key] = (
                encode(value) if key in _EXPRESSIONS else [*map(encode, value)] if key in _LISTS else value
            )
        return data | ({"then": [proof.as_json() for proof in self.then]} if self.then else {})


def certificate_of(claim: Claim, proofs: list[Proof]) -> dict[str, Any]:
    return {"format": FORMAT, **claim.as_json(), "proof": [proof.as_json() for proof in proofs]}


def replay(certificate: Any, claim: Claim | None = None) -> tuple[Claim, tuple[Proof, ...]]:
    """Check a certificate against `claim`, or the one that it states. Raise `Rejected` if it fails."""
    try:
        rules.require(certificate["format"] == FORMAT, "the format is unknown")
        if claim is None:
            stated = [(decode(a), r, decode(b)) for a, r, b in (certificate["claim"], *certificate["assume"])]
            claim = Claim(
                stated[0],
                tuple(stated[1:]),
                frozenset(cast(Symbol, decode(name)) for name in certificate["integers"]),
            )
        return claim, _check_all(claim.goals(), certificate["proof"])
    except OutOfReach as error:
        raise Rejected(str(error)) from error
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise Rejected(f"the certificate is malformed ({type(error).__name__}: {error})") from error


def _check_all(goals: list[Goal], steps: Any) -> tuple[Proof, ...]:
    rules.require(len(steps) == len(goals), f"{len(goals)} goals are open, and {len(steps)} have a proof")
    return tuple(map(_check, goals, steps))


def _check(goal: Goal, step: Mapping[str, Any]) -> Proof:
    arguments: dict[str, Any] = {
        key: decode(value) if key in _EXPRESSIONS else [*map(decode, value)] if key in _LISTS else value
        for key, value in step.items()
        if key not in ("rule", "then")
    }
    rules.require(
        all(arguments[key].is_Symbol for key in _SYMBOLS if key in arguments), "a variable is not one"
    )
    goals = RULES[step["rule"]](goal, **arguments)
    return Proof(goal, step["rule"], arguments, _check_all(goals, step.get("then", [])))

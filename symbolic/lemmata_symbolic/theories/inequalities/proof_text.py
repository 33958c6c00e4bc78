"""Write a checked proof as steps that a mathematician can follow."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sympy
from sympy import Expr

from lemmata_symbolic.core.steps import Step
from lemmata_symbolic.latex.printer import latex
from lemmata_symbolic.proof.certificate.algebra import collected, factored
from lemmata_symbolic.proof.certificate.goals import Goal
from lemmata_symbolic.proof.certificate.regions import RELATION_OF, Interval, Signs
from lemmata_symbolic.proof.certificate.replay import Proof
from lemmata_symbolic.proof.certificate.rules import inverse
from lemmata_symbolic.proof.decision import Basis

MOST_STEPS = 120
_LATEX = {">": ">", ">=": r"\geq", "<": "<", "<=": r"\leq", "!=": r"\neq", "==": "="}


def tell(proofs: Sequence[Proof]) -> tuple[Step, ...]:
    """Return the steps of a proof. Numbers such as 2.1 name the parts into which a step divides its goal."""
    steps = list(_parts(proofs, ""))
    if len(steps) > MOST_STEPS:
        return (
            *steps[:MOST_STEPS],
            Step(f"The certificate holds the other {len(steps) - MOST_STEPS} steps."),
        )
    return tuple(steps)


def basis_of(proofs: Sequence[Proof]) -> Basis:
    """A proof rests on enclosures if it covers an interval with them."""
    covers = any(proof.rule == "enclosures" or basis_of(proof.then) == "enclosure" for proof in proofs)
    return "enclosure" if covers else "exact"


def write(expr: Expr) -> str:
    """Write e^(a ln b), the prover's own spelling, as b^a."""

    def as_power(power: Expr) -> Expr:
        bases = [part for part in sympy.Mul.make_args(power.args[0]) if isinstance(part, sympy.log)]
        return bases[0].args[0] ** (power.args[0] / bases[0]) if len(bases) == 1 else power

    return latex.write(
        expr.xreplace({power: new for power in expr.atoms(sympy.exp) if (new := as_power(power)) != power})
    )


def _parts(proofs: Sequence[Proof], number: str) -> Iterator[Step]:
    shown = [proof for proof in proofs if not (proof.goal.aside and proof.rule == "signs")]
    for index, proof in enumerate(shown, 1):
        own = f"{number}{index}." if len(shown) > 1 else number
        steps = _steps(proof, own)
        if len(shown) > 1:
            first = next(steps)
            yield Step(f"{own} {first.text}", first.latex)
        yield from steps


def _steps(proof: Proof, number: str) -> Iterator[Step]:
    goal = proof.goal
    if proof.rule == "signs":
        yield Step(
            "Each factor has an evident sign." if goal.variables else "This is a constant.",
            _claim(goal, True),
        )
        return
    yield Step("A side condition:" if goal.aside else "To show:", _claim(goal))
    if proof.rule == "ladder":
        yield from _ladder(proof, number)
    else:
        yield _RULES[proof.rule](goal, **proof.arguments)
        yield from _parts(proof.then, number)


def _ladder(proof: Proof, number: str) -> Iterator[Step]:
    variable, rates, end = (proof.arguments[key] for key in ("variable", "rates", "end"))
    x, start = write(variable), write(getattr(proof.goal.region[variable], end))
    over = proof.arguments.get("over")
    first = rf"F_0 = \frac{{F}}{{{write(over)}}}" if over is not None else "F_0 = F"
    slope = rf"\frac{{\partial F_j}}{{\partial {x}}}"
    rung = rf"{slope} - k_j F_j" if end == "low" else rf"k_j F_j - {slope}"
    yield Step(
        "Call it F, and climb a ladder. A rung is at least 0 if it starts at 0 or above "
        "and the next rung is at least 0, and strictly so if either is.",
        rf"{first}, \quad F_{{j+1}} = {rung}",
    )
    asides, values = proof.then[: -len(rates) - 1], proof.then[-len(rates) - 1 : -1]
    for index, (rate, value) in enumerate(zip(rates, values, strict=True)):
        shown = _signed(_factors(value.goal.expr), value.goal.wanted) if value.goal.expr != 0 else "0"
        yield Step(
            f"Rung {index}:" if value.rule == "signs" else f"Rung {index}, whose start is signed below:",
            rf"\left. F_{{{index}}} \right|_{{{x} = {start}}} = {shown}, \quad k_{{{index}}} = {write(rate)}",
        )
    last = proof.then[-1]
    top = rf"F_{{{len(rates)}}} = {_signed(_factors(last.goal.expr), last.goal.wanted)}"
    yield Step("The last rung has an evident sign." if last.rule == "signs" else "The last rung:", top)
    yield from _parts([part for part in (*asides, *values, last) if part.rule != "signs"], number)


def _factors(expr: Expr) -> Expr:
    """Return the factored form, where it is no longer."""
    constant, factors = factored(expr)
    powers = [factor.expr**factor.power for factor in factors]
    product = sympy.powsimp(sympy.Mul(*powers), combine="exp")
    product = constant * product if constant == 1 or not product.is_Add else expr
    return min(product, expr, key=sympy.count_ops)


def _signed(expr: Expr, signs: Signs) -> str:
    return f"{write(expr)} {_LATEX[RELATION_OF[signs]]} 0"


def _between(variable: Expr, span: Interval) -> str:
    low, high = (r"\leq" if closed else "<" for closed in (span.low_closed, span.high_closed))
    if span.bounded:
        return f"{write(span.low)} {low} {write(variable)} {high} {write(span.high)}"
    if span.low.is_finite:
        return f"{write(variable)} {_LATEX['>=' if span.low_closed else '>']} {write(span.low)}"
    return f"{write(variable)} {high} {write(span.high)}"


def _claim(goal: Goal, factor: bool = False) -> str:
    where = [_between(*bound) for bound in goal.region.bounds] + [
        _signed(*fact) for fact in goal.region.facts
    ]
    claim = _signed(_factors(goal.expr) if factor else goal.expr, goal.wanted)
    return claim + (r" \quad \text{for } " + r", \; ".join(where) if where else "")


def _change(goal: Goal, variable: sympy.Symbol, new: sympy.Symbol, equals: Expr) -> Step:
    value = inverse(equals, variable, new)[0]
    return Step(
        "Change the variable.", rf"{write(new)} = {write(equals)}, \quad {write(variable)} = {write(value)}"
    )


def _factoring(goal: Goal, **_: Any) -> Step:
    return Step(
        "Factor it. The factors that are not taken up below have evident signs.", write(_product(goal.expr))
    )


def _product(expr: Expr) -> Expr:
    constant, factors = factored(expr)
    parts = [factor.expr**factor.power for factor in factors]
    return sympy.Mul(*[constant] * (constant != 1), *parts, evaluate=False)


def _comparison(goal: Goal, part: Expr, through: str, power: int = 1) -> Step:
    what = {
        "exp": "exponentials",
        "log": "logarithms",
        "power": "squares" if power == 2 else f"powers {power}",
    }
    sides = f"{write(part)} {_LATEX[RELATION_OF[goal.wanted]]} {write(collected(part - goal.expr))}"
    return Step(f"Write it with two sides, and compare their {what[through]}.", sides)


def _minimum(goal: Goal, variable: Expr, at: Expr, convex: bool) -> Step:
    why = (
        "it is convex, and its derivative vanishes there"
        if convex
        else "it falls before that point and rises after"
    )
    return Step(f"It is least at this point, since {why}.", f"{write(variable)} = {write(at)}")


def _enclosures(goal: Goal, variable: Expr, cuts: Sequence[Expr]) -> Step:
    if not cuts:
        return Step("Its enclosure in ball arithmetic is positive on the whole interval.")
    listed = r", \; ".join(map(write, cuts)) if len(cuts) <= 12 else ""
    return Step(f"Its enclosure in ball arithmetic is positive on each of {len(cuts) + 1} pieces.", listed)


_RULES: dict[str, Callable[..., Step]] = {
    "factors": _factoring,
    "change": _change,
    "comparison": _comparison,
    "minimum": _minimum,
    "enclosures": _enclosures,
    "split": lambda goal, variable, at: Step(
        "Treat apart the values above, below and at this point, as far as they occur.",
        f"{write(variable)} = {write(at)}",
    ),
    "cases": lambda goal, on: Step("Treat apart the two signs of this expression.", write(on)),
    "first integer": lambda goal, variable: Step(
        "Treat apart the first whole value of this variable.", write(variable)
    ),
    "order": lambda goal, variables: Step(
        "Take these variables in each order. The first letter now names the least value, "
        "and the others the steps up.",
        r", \; ".join(map(write, variables)),
    ),
    "sum": lambda goal, part: Step("Treat apart this part of the sum, and the rest.", write(part)),
    "discriminant": lambda goal, on: Step(
        "It is a quadratic in this quantity, so sign 4ac - b² and the outer coefficients a and c.", write(on)
    ),
    "concavity": lambda goal, variable, strict=None: Step(
        "It is concave in this variable, so sign its two end values and minus its second derivative.",
        write(variable),
    ),
}

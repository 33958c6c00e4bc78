"""What a claim takes from its reference as it is stated."""

from dataclasses import replace
from typing import Any

from sympy import Basic, Equality, Expr, MatrixBase, Symbol
from sympy.core.function import AppliedUndef

from lemmata.paper.paper import Paper
from lemmata_numeric.errors import InputError
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.notation import Differential


def require_kinds(equals: Any, same_as: Any) -> None:
    """Refuse a reference of the wrong kind while its line is still known."""
    if equals is not None and same_as is not None:
        raise InputError("give `equals` or `same_as`, not both")
    for item in _ready(equals):
        if not isinstance(item, Expr | MatrixBase | int | float) and not hasattr(item, "denominator"):
            advice = ": an equation goes in `same_as`" * isinstance(item, Equality)
            raise InputError(f"`equals` takes a SymPy expression, not {type(item).__name__}{advice}")
    for item in _ready(same_as):
        if not isinstance(item, Equality):
            raise InputError(
                f"`same_as` takes an equation, such as sympy.Eq(a, b, evaluate=False), not {type(item).__name__}"
            )


def with_names_of(given: Any, context: Paper) -> Paper:
    """Declare the reference's unknown functions and Brownian motions, and assume its symbols' flags."""
    for item in _ready(given):
        reference, flags = adopt(item)
        scope = context.scope
        calls = sorted(reference.atoms(AppliedUndef), key=str)
        noises = [step.args[0] for step in reference.atoms(Differential) if isinstance(step.args[0], Symbol)]
        scope = scope.also(
            {noise.name: noise for noise in noises if noise.name not in scope},
            {call.name: call for call in calls if call.name not in scope},
        )
        added = [flag for flag in flags if flag not in context.conditions]
        context = replace(context, scope=scope).assuming(added, added=True)
    return context


def _ready(given: Any) -> list[Any]:
    """Return the references that are at hand. One that is a function is not called until it is needed."""
    if callable(given) and not isinstance(given, Basic):
        return []
    return [item for item in (given if isinstance(given, list | tuple) else [given]) if item is not None]

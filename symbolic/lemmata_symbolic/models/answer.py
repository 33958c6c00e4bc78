"""A solved problem as the user gets it."""

from collections.abc import Mapping
from typing import Any

from lemmata_numeric.estimate import Estimate
from lemmata_symbolic.models.solved import Solved


class Answer(Solved):
    """A solved problem. `value` and `policy` are in the model's own symbols, and hold under `conditions`.

    `formulas` are the same, in the short names that `where` defines. Where there is no closed form they hold
    the `unsolved` unknowns, whose equations are among the `steps`. `at` gives numbers either way.
    """

    def at(self, point: Mapping[Any, Any] | None = None, /, **values: Any) -> dict[str, Estimate]:
        """Return the value, the policy and each named part at a point, by name, each with its error.

        The point gives the parameters and the states, and the time if that is not 0. Raise `OutOfReach` if a
        condition fails there, or an unknown blows up before the horizon.
        """
        from lemmata_symbolic.models.numbers.point import numbers_at

        return numbers_at(self, {**(point or {}), **values})

    def concrete(self, point: Mapping[Any, Any]) -> tuple["Answer", Mapping[Any, Any]]:
        """Return it with scalar states, and the point in those. Only a problem in matrices changes."""
        return self, point

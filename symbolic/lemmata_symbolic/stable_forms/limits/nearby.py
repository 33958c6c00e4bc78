"""What holds near one point: signs are read at the point, and each reading is remembered."""

from collections.abc import Callable, Iterable, Mapping

from sympy import Abs, Expr, Pow, Symbol, log

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import certain_sign, enclose
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.stable_forms.limits.surfaces import substituted
from lemmata_symbolic.theories.calculus.facts import Facts
from lemmata_symbolic.theories.inequalities.verdict import prove_sign

EXTREME_BITS = 2**14
_NAMES = {1: "+", -1: "-"}

# An expression and its sign, which is None for any but 0. None alone holds for no other point.
Reading = tuple[Expr, int | None] | None


class Readings:
    """A conclusion drawn from `given` holds at every point where these signs are the same."""

    def __init__(self, point: Mapping[Symbol, Expr], ranging: Domain) -> None:
        """`ranging` bounds the symbols that the point leaves free. Its closure must be compact."""
        self.point, self.ranging = point, ranging
        self.log: list[Reading] = []
        self.signs: dict[Expr, int] = {}

    @property
    def given(self) -> dict[Expr, int | None] | None:
        """The signs that were relied on, or None if something was that only this point is known to have."""
        readings = [reading for reading in self.log if reading is not None]
        exact = {expr: sign for expr, sign in readings if sign is not None}
        return dict(readings) | exact if len(readings) == len(self.log) else None

    def extend(self, readings: Iterable[Reading]) -> None:
        self.log += dict.fromkeys(readings)

    def sign(self, expr: Expr, exactly: bool = True) -> int:
        """Return the sign at the point. Without `exactly`, only whether it is zero will be relied on."""
        if expr not in self.signs:
            self.signs[expr] = self._read(expr)
        found = self.signs[expr]
        if not expr.is_number:
            known = expr.free_symbols <= self.point.keys()
            self.log.append((expr, found if exactly or found == 0 else None) if known else None)
        return found

    def vanishes(self, expr: Expr) -> bool:
        return self.sign(expr, exactly=False) == 0

    def around(self, expr: Expr) -> Domain:
        """Return an open neighbourhood of the point, in which the symbols under a root keep their signs."""
        parts = [
            part.args[0] for part in expr.atoms(Abs, log, Pow) if not (part.is_Pow and part.exp.is_Integer)
        ]
        names = sorted(
            {name for part in parts for name in part.free_symbols if self.point.get(name)}, key=str
        )
        return Domain().also(*(self.sign(name) * name > 0 for name in names))

    def _throughout(self, expr: Expr) -> int | None:
        found = {"+": 1, "-": -1, "0": 0}.get(sign(expr, self.ranging) or "")
        if found is None and expr.is_polynomial() and certain_sign(expr, dict.fromkeys(expr.free_symbols, 0)):
            return next((side for side in (1, -1) if prove_sign(side * expr, True, self.ranging)), None)
        return found

    def _read(self, expr: Expr) -> int:
        if not expr.free_symbols <= self.point.keys():
            found = self._throughout(substituted(expr, self.point))
        elif (found := certain_sign(expr, self.point)) is None:
            ball = enclose(expr, self.point, EXTREME_BITS)
            if ball > 0 or ball < 0:
                found = 1 if ball > 0 else -1
            elif ball.rad() < 1e-300 and is_zero(substituted(expr, self.point)):
                found = 0
        if found is None:
            self.log.append(None)
            raise OutOfReach(f"the sign of {expr} is not known")
        return found


class Nearby(Facts):
    """Facts for a series whose remainder must be uniform around the point.

    A coefficient has a sign nearby if it tends to something that is not zero, and only such a one may
    be divided by. `continued` returns what an expression tends to, and raises if that is not finite.
    """

    def __init__(self, readings: Readings, continued: Callable[[Expr], Expr], around: Domain) -> None:
        super().__init__(around)
        self.readings, self.continued = readings, continued

    def sign(self, expr: Expr) -> str | None:
        if expr.is_Rational:
            return super().sign(expr)
        try:
            return _NAMES.get(self.readings.sign(self.continued(expr))) or ("0" if self.zero(expr) else None)
        except OutOfReach:
            return None

    def require_nonzero(self, expr: Expr) -> None:
        if self.readings.vanishes(self.continued(expr)):
            raise OutOfReach(f"{expr} vanishes at the point")

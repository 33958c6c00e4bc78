"""Moments of an SDE whose generator maps polynomials to polynomials of no higher degree."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from sympy import Add, Expr, Mul, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.polynomials import degree
from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.context import provided
from lemmata_symbolic.models.growth import LINEAR_GROWTH, martingale_trust
from lemmata_symbolic.models.inputs import mapping
from lemmata_symbolic.models.odes.systems import Solution, solve_odes
from lemmata_symbolic.models.process import Process
from lemmata_symbolic.models.record import Derived, Line, equation
from lemmata_symbolic.models.trust import rely_on
from lemmata_symbolic.models.unknowns import functions_in
from lemmata_symbolic.notation import Expectation, function

MOST_MOMENTS = 60


class Moments(Derived):
    """By Dynkin's formula, d E[f]/dt = E[generator(f)]: one linear ODE for each monomial f that comes up.

    `unknowns`, `odes` and `initial` are keyed by monomial; `moments[f]` is the mean of a polynomial f.
    """

    def __init__(
        self, sde: Process, of: Iterable[Any], start: Mapping[Symbol, Any], names: Mapping[Expr, Expr]
    ) -> None:
        self._sde, t = sde, sde.time
        wanted = [sde.accept(f, "the argument of a moment") for f in of]
        first = _start(sde, start)
        self._context = sde.context.also_nonnegative(t)
        generated = self._close([monomial for f in wanted for monomial in self._split(f)])
        self.unknowns = _name(sde, generated, mapping(names, "names"))
        self._slopes = {
            self.unknowns[m]: self._combine(terms, self.unknowns) for m, terms in generated.items()
        }
        self._first = {unknown: monomial.xreplace(first) for monomial, unknown in self.unknowns.items()}
        for monomial in generated:
            for x in monomial.free_symbols - set(first):
                raise ControlError(f"start must give the value of {x} at time 0")
        self.odes = {m: equation(y.diff(t), self._slopes[y]) for m, y in self.unknowns.items()}
        self.initial = {m: equation(y.subs(t, 0), self._first[y]) for m, y in self.unknowns.items()}
        self.trusted = rely_on(*martingale_trust(sde, Add(*generated).free_symbols))

    @cached_property
    def _solution(self) -> Solution:
        return solve_odes(self._slopes, self._first, self._sde.time, S.Zero, self._context, compact=False)

    @cached_property
    def _values(self) -> dict[Expr, Expr]:
        return {monomial: self._solution.values[unknown] for monomial, unknown in self.unknowns.items()}

    def __getitem__(self, f: Any) -> Expr:
        f = self._sde.accept(f, "the argument of a moment")
        return self._short(self._mean(f))

    def variance(self, f: Any) -> Expr:
        """Return the variance of a polynomial whose square is among these moments."""
        f = self._sde.accept(f, "the argument of variance")
        return self._short(self._mean(f**2) - self._mean(f) ** 2)

    def _short(self, value: Expr) -> Expr:
        short = self._context.compact(value)
        return short if self._context.is_zero(short - value) else value

    def _mean(self, f: Expr) -> Expr:
        terms = self._split(f)
        for monomial in terms:
            if monomial != 1 and monomial not in self.unknowns:
                raise ControlError(f"the mean of {monomial} is not among these moments: pass it to moments()")
        return self._combine(terms, self._values)

    @property
    def excluded(self) -> tuple[Expr, ...]:
        """The closed forms hold where none of these is zero. For such a case, substitute in the SDE first."""
        return self._solution.excluded

    def _split(self, f: Expr) -> dict[Expr, Expr]:
        terms = self._context.polynomial(f, self._sde.states)
        if terms is None:
            raise NotClosed(
                f"{f} is not a polynomial in the states; expectation() also takes powers and exponentials"
            )
        return terms

    def _close(self, wanted: list[Expr]) -> dict[Expr, dict[Expr, Expr]]:
        """Return the generator of each wanted monomial, and of each monomial that these bring in."""
        generated: dict[Expr, dict[Expr, Expr]] = {}
        while wanted:
            monomial = wanted.pop()
            if monomial == 1 or monomial in generated:
                continue
            image = self._sde.generator(monomial)
            terms = self._context.polynomial(image, self._sde.states)
            if terms is None:
                raise NotClosed(
                    f"the moments do not close: the rate of E[{monomial}] is the mean of "
                    f"{self._context.cancel(image)}, which is not a polynomial in the states"
                )
            # A higher monomial that is a multiple of a lower one with no way back starts an endless chain.
            if len(generated) >= MOST_MOMENTS or any(_endless(monomial, each) for each in terms):
                highest = max(terms, key=degree, default=monomial)
                if degree(highest) <= degree(monomial):
                    raise ControlError(f"the system needs more than {MOST_MOMENTS} moments")
                raise NotClosed(
                    f"the moments do not close: the rate of E[{monomial}] needs E[{highest}], and so on"
                )
            generated[monomial] = terms
            wanted += terms
        return dict(sorted(generated.items(), key=lambda item: (degree(item[0]), str(item[0]))))

    @staticmethod
    def _combine(terms: Mapping[Expr, Expr], means: Mapping[Expr, Expr]) -> Expr:
        return Add(*(weight * means.get(monomial, S.One) for monomial, weight in terms.items()))

    def lines(self) -> Iterable[Line]:
        yield from self._sde.lines()
        for monomial in self.unknowns:
            if monomial not in self._sde.states:
                yield "By Itô's lemma", self._sde.equation(monomial)
        yield from (("Write", equation(y, Expectation(monomial))) for monomial, y in self.unknowns.items())
        caption = "Take expectations" + (". " + LINEAR_GROWTH) * (not self.trusted)
        yield from ((caption, ode) for ode in self.odes.values())
        yield from (("Start from", each) for each in self.initial.values())
        caption = "The solution, checked by substitution" + provided(self.excluded)
        yield from ((caption, equation(y, self[monomial])) for monomial, y in self.unknowns.items())


def _endless(monomial: Expr, needed: Expr) -> bool:
    """Whether a monomial of some degree needs a proper multiple of itself, which will need another."""
    quotient = needed / monomial
    return (
        degree(monomial) > 3
        and quotient != 1
        and all(f.as_base_exp()[1] > 0 for f in Mul.make_args(quotient))
    )


def _start(sde: Process, start: Mapping[Symbol, Any]) -> dict[Symbol, Expr]:
    first = {}
    for x, value in mapping(start, "start").items():
        if x not in sde.states:
            raise ControlError(f"start names {x}, but the states are {sde.states}")
        first[x] = sde.accept(value, f"the start of {x}")
        if first[x].has_free(sde.time):
            raise ControlError(f"the start of {x} is its value at time 0, and cannot depend on {sde.time}")
    return first


def _name(sde: Process, monomials: Iterable[Expr], names: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    for each in names.values():
        if (
            not isinstance(each, AppliedUndef)
            or each.args != (sde.time,)
            or list(names.values()).count(each) > 1
        ):
            raise ControlError(
                f"each of names must be a function of its own, applied to {sde.time}, not {each}"
            )
    taken = [each.name for part in (*sde.parts, *names.values()) for each in functions_in(part)]
    letter = next(
        name for name in ("m", "M", "mu", "moment") if not any(n.startswith(f"{name}_") for n in taken)
    )

    def default(monomial: Expr) -> Expr:
        powers = monomial.as_powers_dict()
        joint = "" if max(powers.values()) < 10 else "_"
        return function(f"{letter}_{joint.join(str(powers.get(x, 0)) for x in sde.states)}")(sde.time)

    return {monomial: names.get(monomial) or default(monomial) for monomial in monomials}

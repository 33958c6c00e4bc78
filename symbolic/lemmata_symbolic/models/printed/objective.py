"""Read what a model optimises, or takes the mean of."""

import re
from collections.abc import Collection
from dataclasses import replace

from sympy import Add, Dummy, Expr, Integral, Max, Min, Mul, Piecewise, S, Sum, Symbol, Tuple, exp, log, sift
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.model_names import CONDITIONAL, PRICING
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.plain_names import name_latex
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.criterion import Criterion, Exit
from lemmata_symbolic.models.printed.dynamics import Printed
from lemmata_symbolic.models.printed.spelling import CHANCE, GROUP, NAME, SCRIPT, D
from lemmata_symbolic.notation import Expectation, Variance, symbol

SOONER = "varkappa"  # stands for T ∧ τ
_ALGEBRA = Context()
_SOONER = re.compile(
    rf"T\s*\\wedge\s*({NAME})|({NAME})\s*\\wedge\s*T|\\min\s*(?:\(|\\\{{)\s*(?:T\s*,\s*({NAME})|({NAME})\s*,\s*T)\s*(?:\)|\\\}})"
)
_INDICATOR = re.compile(
    rf"(?:\\math(?:bb|bf|ds)\s*\{{?\s*[1I]\s*\}}?|1|I)\s*_\s*(?={GROUP})(\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}})"
)
_CHANCE = re.compile(
    rf"\s*{CHANCE}(?:\s*_\s*{SCRIPT})?\s*(?:[(\[]|\\\{{)(.*?)(?:(?:\\mid|\|).*)?(?:[)\]]|\\\}})\s*", re.DOTALL
)
_EXTREME = re.compile(rf"\s*\\(?:inf|min|sup|max)\s*(?:_\s*{SCRIPT})?(.*)", re.DOTALL)
_PLACEHOLDERS = (r"\varpi", r"\varsigma")


def prepared(body: str) -> tuple[str, set[str]]:
    """Give each random time one letter. Return the objective, and the letters of its final times."""
    body = (
        re.sub(rf"\\tau\s*_\s*{SCRIPT}", r"\\tau ", body)
        if len({*re.findall(rf"\\tau\s*_\s*{SCRIPT}", body)}) == 1 and not _CHANCE.fullmatch(body)
        else body
    )
    body = _SOONER.sub(lambda _: name_latex(SOONER) + " ", body)
    tops = re.findall(r"\\sum\s*_\s*\{[^{}]*\}\s*\^\s*\{?\s*([A-Z])", body)
    return body, {"T", "tau", SOONER, *tops, *re.findall(r"[a-zA-Z]\s*_\s*\{?(N)\b", body)}


class Objective:
    """Reads the body of an objective, once the process is known. `name` is that of the value function."""

    def __init__(self, printed: Printed, name: str, pushes: Collection[Symbol]) -> None:
        self.printed, self.facts, self.name, self.t = printed, printed.facts, name, printed.time
        assert printed.scope.model is not None
        self.processes, self.states = printed.scope.model.processes, printed.states
        self.ends = [symbol(each) for each in printed.scope.model.ends]
        self.steps = dict(zip(pushes, _PLACEHOLDERS, strict=False))
        self.is_conditional = False

    def read(self, body: str, start: Criterion) -> Criterion:
        if found := _CHANCE.fullmatch(body):
            return self._chance(found[1], start)
        bare = _INDICATOR.sub(lambda each: " " if "tau" in each[1] else each[0], body)
        has_indicators = bare != body
        bare = _INDICATOR.sub(_as_cases, bare)
        expr = self.printed.own(self.facts.expression(self._pushed(self.printed.untimed(bare))))
        if opaque_terms(expr):
            raise ControlError(f"the objective {body} has a term that is not worked out")
        total, variance = self._unwrapped(expr)
        return self._parted(total, replace(start, variance=variance), has_indicators)

    def _chance(self, event: str, start: Criterion) -> Criterion:
        """The chance of reaching a level, ever or before something else, is the mean of 1 at that exit."""
        facts, own = self.facts, self.printed.own
        times = re.fullmatch(rf"\s*({NAME})\s*<\s*({NAME})\s*", event)
        first, second = (
            (plain_name(each) if "infty" not in each else "" for each in times.groups())
            if times
            else ("", "")
        )
        if found := _EXTREME.fullmatch(event):
            paying, others = [*facts.barriers(found[1])], []
        elif first in facts.levels and (second in {*facts.levels, *facts.hazards, ""}):
            paying, others = facts.levels[first], facts.levels.get(second, [])
        elif re.search(r"\\tau", event) and len(facts.levels) == 1 and not times:
            level = next(facts.barriers(re.sub(r"\s*_\s*\{?\\tau\}?|\(\s*\\tau\s*\)", " ", event)))[1]
            (both,) = facts.levels.values()
            paying, others = (
                [each for each in both if each[1] == level],
                [each for each in both if each[1] != level],
            )
        else:
            raise ControlError(
                f"the chance of {event} is not one of reaching a level, as in P(\\inf_s x_s \\leq 0)"
            )
        pays = [*((each, S.One) for each in paying), *((each, S.Zero) for each in others)]
        exits = self._sided([Exit(side, own(level), payoff) for (side, level), payoff in pays])
        return replace(
            start,
            horizon=S.Infinity,
            discount=own(facts.hazards.get(second, S.Zero)),
            exits=exits,
            stops=False,
        )

    def _sided(self, exits: list[Exit]) -> tuple[Exit, ...]:
        """Where a level is only said to be reached, the assumptions must say from which side."""
        context = Context().assuming(self.printed.conditions, self.states)
        found = []
        for each in exits:
            gaps = [
                each.level - self.states[0],
                *(each.level - other.level for other in exits if other != each),
            ]
            signs = (context.sign(gap) for gap in gaps)
            side = each.side or next((1 if "+" in sign else -1 for sign in signs if sign and sign != "0"), 0)
            if not side:
                raise ControlError(f"say on which side of {each.level} the state {self.states[0]} starts")
            found.append(Exit(side, each.level, each.payoff))
        return tuple(sorted(found, key=lambda each: each.side))

    def _pushed(self, body: str) -> str:
        """Write dD as a letter of its own times ds, also in ∫(f ds + k dD)."""
        for push, letter in self.steps.items():
            step = (
                rf"{D}\s*{re.escape(name_latex(push.name))}(?:\s*_\s*\{{?([a-z])\}}?|\s*\(\s*([a-z])\s*\))?"
            )
            clock = next(
                (a or b for a, b in re.findall(step, body) if a or b),
                "t" if re.search(r"\bt\b", body) else "s",
            )
            body = re.sub(step, lambda _, own=f" {letter} d{clock} ": own, body)  # type: ignore[misc]
        groups = r"(\()((?:[^()]|\([^()]*\))*)(\))|(\[)([^\[\]]*)(\])"

        def with_one_step(found: re.Match[str]) -> str:
            opening, inner, closing = (each for each in found.groups() if each is not None)
            clocks = re.findall(rf"{D}([stu])\b", inner)
            if not clocks or r"\int" in inner:
                return opening + re.sub(groups, with_one_step, inner) + closing
            inner = re.sub(rf"{D}[stu]\b", r" \\cdot 1 ", inner)
            return rf" \cdot {opening}{inner}{closing} d{clocks[0]} "

        body = re.sub(groups, with_one_step, body) if self.steps else body
        return body

    def _unwrapped(self, expr: Expr) -> tuple[Expr, Expr]:
        """Return what the mean is taken of, and the weight of its variance."""
        calls = expr.atoms(AppliedUndef)
        means = [*expr.atoms(Expectation), *(each for each in calls if each.name in (CONDITIONAL, PRICING))]
        spreads = [*expr.atoms(Variance), *(each for each in calls if each.name == "Var_t")]
        self.is_conditional = any(
            getattr(each, "name", "") in (CONDITIONAL, "Var_t") for each in (*means, *spreads)
        )
        marks = {each: Dummy() for each in (*means, *spreads)}
        marked = expr.xreplace(marks)
        weights = {each: marked.diff(mark) for each, mark in marks.items()}
        if any(weight.has(*marks.values()) for weight in weights.values()):
            raise ControlError("the objective must be a sum of means, and perhaps a variance")
        if not spreads:
            if any(weight.has(*self.states) for weight in weights.values()):
                raise ControlError(
                    "the objective weighs a mean by the present state, so it is not time-consistent"
                )
            return expr.xreplace({each: each.args[0] for each in means}), S.Zero
        if len(means) != 1 or len(spreads) != 1 or means[0].args != spreads[0].args:
            raise ControlError("a variance must be of the same payoff as the one mean beside it")
        weight = weights[means[0]]
        if weight.has(*self.states):
            raise ControlError("write the objective as the mean less a multiple of the variance")
        return weight * means[0].args[0], _ALGEBRA.cancel(weights[spreads[0]] / weight**2)

    def _plain(self, expr: Expr, when: Collection[Expr] | None = None) -> Expr:
        """Write each process, and the value, as its symbol."""
        for call in sorted(expr.atoms(AppliedUndef), key=lambda each: -each.count_ops()):
            if call.name == self.name or (
                call.name in self.processes and (when is None or call.args[0] in when)
            ):
                expr = expr.xreplace({call: self.printed.own(symbol(call.name))})
        return expr

    def _parted(self, total: Expr, start: Criterion, has_indicators: bool) -> Criterion:
        t, s = self.t, Dummy("s", real=True)
        inner = {each for power in total.atoms(exp) for each in power.atoms(Integral)}
        marks = {each: Dummy() for each in total.atoms(Integral, Sum) - inner if len(each.limits[-1]) == 3}
        marked = total.xreplace(marks)
        if any(marked.diff(mark).has(*marks.values()) for mark in marks.values()):
            raise ControlError("the objective must be a running reward plus a final one")
        terminal = marked.xreplace(dict.fromkeys(marks.values(), S.Zero))
        running = Add(
            *(marked.diff(m) * each.function.subs(each.limits[0][0], s) for each, m in marks.items())
        )
        ranges = {(low, high + int(isinstance(each, Sum))) for each in marks for _, low, high in each.limits}
        times = [end for end in self.ends if terminal.has(end)]
        if not ranges and not times:
            raise ControlError(
                "the objective names no horizon: write a final state as X_T, or a reward as an integral"
            )
        is_from_now = terminal.has(t) or (
            self.is_conditional and not any(each.limits[0][1] == 0 for each in inner)
        )
        low, end = next(iter(ranges)) if ranges else (t if is_from_now else S.Zero, times[0])
        if len(ranges) > 1 or low not in (t, 0):
            raise ControlError(f"the running rewards must all be from 0, or from {t}, to one horizon")
        if end - 1 in self.ends:  # a sum that takes in the last step
            raise ControlError(f"end the sum at {end - 2}, and write the last step's reward apart")
        finals = (
            {
                when: Add(
                    *(
                        term
                        for term in Add.make_args(
                            terminal.expand(power_exp=False, power_base=False, log=False, multinomial=False)
                        )
                        if self._time_of(term, end) == when
                    )
                )
                for when in times
            }
            if times[1:]
            else {next(iter(times), end): terminal}
        )
        for each in finals.values():
            if each.free_symbols & {*self.states} and self._plain(each) != each:
                raise ControlError(
                    "the payoff holds the present state beside the final one, so it is not time-consistent"
                )
        terms = {s: self._plain(running), **{when: self._plain(each) for when, each in finals.items()}}
        discount, rewards = self._discounted({when: each for when, each in terms.items() if each != 0}, low)
        reward = rewards.pop(s, S.Zero).xreplace({s: t})
        units = {push: symbol(plain_name(letter)) for push, letter in self.steps.items()}
        pushes = {push: reward.diff(unit) for push, unit in units.items()}
        reward = reward.xreplace(dict.fromkeys(units.values(), S.Zero))
        found = replace(start, running=reward, discount=discount, pushes=pushes)
        return self._ended(found, end, rewards, has_indicators)

    def _time_of(self, term: Expr, end: Expr) -> Expr:
        return next(
            (when for when in self.ends if any(when in call.args for call in term.atoms(AppliedUndef))), end
        )

    def _discounted(self, terms: dict[Expr, Expr], low: Expr) -> tuple[Expr, dict[Expr, Expr]]:
        """Return the rate of discount, and each reward as it is seen at its own time."""
        t = self.t
        terms = {when: _with_exponentials(each, (when, t)) for when, each in terms.items()}
        if low == 0 and terms:
            when, first = next(iter(terms.items()))
            exponent = _time_exponent(first, when)
            fixed = exponent.xreplace(dict.fromkeys(exponent.atoms(Integral), S.Zero)).xreplace({when: t})
            from_now = {
                each: Integral(each.function, (each.variables[0], t, each.limits[0][2]))
                for each in Tuple(*terms.values()).atoms(Integral)
            }
            terms = {when: each.xreplace(from_now) * exp(-fixed) for when, each in terms.items()}
        rates = {_rate(each, t) for each in terms.values()} or {S.Zero}
        rate = rates.pop()
        if (
            rates
            or rate.has(*terms.keys() - {*self.ends}, Integral)
            or (rate.has(*self.ends) and rate.has(t))
        ):
            raise ControlError(
                "the rewards are not all discounted at one rate, so the problem is not time-consistent"
            )
        rewards = {}
        for when, each in terms.items():
            empty = [part for part in each.atoms(Integral) if part.limits[0][1:] == (t, when)]
            rewards[when] = _with_one_exponential(
                each.xreplace(dict.fromkeys(empty, S.Zero)).xreplace({t: when})
            )
            if any(part.has(*self.states) for part in rewards[when].atoms(Integral)):
                raise ControlError(
                    "the payoff depends on the whole path: give its integral a state of its own"
                )
        return rate, rewards

    def _ended(
        self, found: Criterion, end: Expr, payoffs: dict[Expr, Expr], has_indicators: bool
    ) -> Criterion:
        """Say what ends the problem: a date, a choice, an exit or a death."""
        facts, own, tau, sooner = self.facts, self.printed.own, symbol("tau"), symbol(SOONER)
        if end not in (tau, sooner) and not payoffs.keys() & {tau, sooner}:
            return replace(found, horizon=end, payoff=Add(*payoffs.values()), stops=False)
        if facts.hazards and not found.stops:
            hazard, date = own(next(iter(facts.hazards.values()))), symbol("T")
            if payoffs.keys() - {end} and not has_indicators:
                raise ControlError(
                    "say with an indicator which reward comes at death, and which at the horizon"
                )
            bequest = Add(*(each.xreplace({when: self.t}) for when, each in payoffs.items() if when != date))
            final = Add(*(each.xreplace({when: date}) for when, each in payoffs.items() if when != tau))
            running, horizon = found.running + hazard * bequest, S.Infinity if end == tau else date
            return replace(
                found, running=running, discount=found.discount + hazard, payoff=final, horizon=horizon
            )
        if end != tau or payoffs.keys() - {tau}:
            return replace(found, horizon=symbol("T"), stops=True)
        payoff = payoffs.get(tau, S.Zero)
        if (pace := payoff.diff(tau)) != 0:
            if pace.has(tau, *self.states) or found.discount != 0:
                raise ControlError(
                    "the reward at τ may depend on τ only by a discount, or by a multiple of it"
                )
            found, payoff = replace(found, running=found.running + pace), payoff.xreplace({tau: S.Zero})
        found = replace(found, horizon=S.Infinity)
        if found.stops:
            return replace(found, payoff=payoff)
        levels = [each for group in facts.levels.values() for each in group] or [(-1, S.Zero)] * bool(
            found.pushes
        )
        if not levels:
            raise ControlError(
                "τ must be chosen, as in \\sup_\\tau, or defined, as in \\tau = \\inf\\{t : x_t \\leq 0\\}"
            )
        exits = [
            Exit(side, own(level), payoff.xreplace({self.states[0]: own(level)})) for side, level in levels
        ]
        return replace(found, exits=self._sided(exits))


def _as_cases(indicator: re.Match[str]) -> str:
    event = re.sub(r"^\s*\\\{|\\\}\s*$", "", indicator[1][1:-1])
    return rf" \, \begin{{cases}} 1 & {event} \\ 0 & \text{{otherwise}} \end{{cases}} "


def _with_exponentials(expr: Expr, times: tuple[Expr, Expr]) -> Expr:
    """Write a factor βⁿ as e^(n ln β)."""
    if expr.is_Add or expr.is_Mul:
        return expr.func(*(_with_exponentials(each, times) for each in expr.args))
    return exp(expr.exp * log(expr.base)) if expr.is_Pow and expr.exp.has(*times) else expr


def _time_exponent(expr: Expr, time: Expr) -> Expr:
    """Return the logarithm of the factor of a reward that discounts it."""
    factors = (
        factor.as_base_exp() for factor in Mul.make_args(expr.factor(deep=False) if expr.is_Add else expr)
    )
    terms = (
        term * log(base)
        for base, power in factors
        if not base.has(time)
        for term in Add.make_args(power.expand(deep=False))
        if term.has(time)
    )
    return Add(*terms)


def _rate(expr: Expr, time: Symbol) -> Expr:
    expr = expr.xreplace({each: Dummy() for each in expr.atoms(Piecewise, Max, Min) if not each.has(time)})
    slope = expr.diff(time).replace(
        lambda part: isinstance(part, Integral) and part.function == 0, lambda _: S.Zero
    )
    return _ALGEBRA.cancel(_ALGEBRA.tidy(slope / expr)) if slope != 0 else S.Zero


def _with_one_exponential(expr: Expr) -> Expr:
    """Let a discount cancel against its inverse, term by term."""
    if not expr.has(exp):
        return expr
    powers, others = sift(Mul.make_args(expr), lambda each: isinstance(each, exp), binary=True)
    sums = [each for each in others if each.is_Add and each.has(exp)]
    if powers and len(sums) == 1:
        return Add(*(_with_one_exponential(term * expr / sums[0]) for term in sums[0].args))
    exponent = Add(*(each.exp for each in powers))
    return Mul(*others) * exp(min(exponent, exponent.expand(), key=size))

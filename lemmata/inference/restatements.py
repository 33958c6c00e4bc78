"""A link that stands for other equations: one for each sign or case, for each side, or for each term of an SDE."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import sympy
from sympy import Basic, Expr, Piecewise, S
from sympy.core.function import AppliedUndef

from lemmata.inference.cases import Fact
from lemmata.inference.grounds import (
    Grounds,
    Identity,
    Setting,
    Sides,
    Solution,
    identities,
    roots,
    solutions,
    steps,
)
from lemmata.inference.screen.floats import Agreement, least
from lemmata_symbolic.algebra.linearity import INVERSE, product_of
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.binders import moved
from lemmata_symbolic.core.opaque import PLUS_MINUS, form_of
from lemmata_symbolic.notation import Differential, function, symbol
from lemmata_symbolic.theories.calculus.claims import indefinite

# How the difference of a comparison's sides must relate to an earlier one's, for it to follow.
_FOLLOWS = {
    ("approx", "approx"): 1,
    **{
        (old + strict, new + own): 1 if old == new else -1
        for old in "<>"
        for new in "<>"
        for strict, own in (("", ""), ("", "="), ("=", "="))
    },
}
_BROWNIAN = ("W", "B", "Z", "w", "z")
ITO = "Itô's lemma, for a standard Brownian motion."


@dataclass(frozen=True)
class Restated:
    """The link holds if each of the grounds that `split` makes of its sides does. `using` are the equations used."""

    setting: Setting
    split: Callable[[Sides], Sequence[Grounds]]
    using: tuple[Fact, ...] = ()
    trusted: tuple[str, ...] = ()
    may_fail: bool = False  # it is one reading among others, so that a failure shows nothing

    def agreement(self, printed: Sides) -> Agreement:
        parts = self.split(printed)
        return least(part.agreement(part.setting.printed) for part in parts) if parts else "undefined"

    def facts(self, printed: Sides) -> tuple[Fact, ...]:
        used = (fact for part in self.split(printed) for fact in part.facts(part.setting.printed))
        return tuple(dict.fromkeys((*self.using, *used)))


def restatements(setting: Setting) -> Iterator[Restated]:
    """Yield the ways in which a link can be split."""
    left, right = setting.printed
    if setting.link.relation not in ("=", ":="):
        for fact in (each.lifted(setting.functions) for each in setting.case.comparisons):
            sign = _FOLLOWS.get((fact.relation, setting.link.relation))
            if sign and {fact.left, fact.right} != set(setting.sides):
                yield Restated(
                    setting, partial(_as_compared, setting, sign * fact.gap), (fact,), may_fail=True
                )
        return
    if _leading_inverse(right) is not None:
        yield Restated(setting, partial(_multiplied_through, setting))
    if (left - right).has(PLUS_MINUS()):
        yield Restated(setting, partial(_by_sign, setting, lambda each: list(identities(each))[-1:]))
        yield Restated(setting, partial(_as_product, setting))
        yield Restated(setting, partial(_by_sign, setting, lambda each: list(roots(each))[1:]))
    if isinstance(right, Piecewise) and setting.problems:
        yield Restated(setting, partial(_by_case, setting))
    if setting.own.subject and not setting.own.key and setting.problems:
        yield Restated(setting, partial(_from_a_start, setting))
    for problem in setting.problems[:2]:
        if (unknown := _unknown_of(setting, problem[0])) is not None:
            for equation in dict.fromkeys((problem[0], _homogeneous(problem[0], unknown))):
                yield Restated(setting, partial(_as_one_solution, setting, unknown, equation), may_fail=True)
    if isinstance(left, Explicit) and isinstance(right, Explicit):
        yield Restated(setting, partial(by_entry, setting), may_fail=True)
    for fact in () if setting.case.cues.rough else setting.premises:
        if fact.gap.has(Differential) and (terms := _diffusion(fact, setting.sides[0])):
            yield Restated(setting, partial(_by_ito, setting, fact, *terms), trusted=(ITO,))
            break
    for fact in setting.premises[:1]:
        if indefinite(fact.left) and indefinite(fact.right) and not indefinite(left - right):
            yield Restated(setting, partial(_by_side, setting, fact), (fact,))


def _as_compared(setting: Setting, gap: Expr, printed: Sides) -> Sequence[Grounds]:
    left, right = setting.lift(printed)
    tried = list(identities(setting.of_sides((left - right, gap))))
    return [each for each in tried if each.agreement(each.setting.printed) == "always"][:1] or tried[:1]


def _leading_inverse(side: Expr) -> Expr | None:
    form = form_of(term := side.as_coeff_Mul()[1])
    return term.args[0] if form and form.kind == "product" and form_of(term.args[0]) == INVERSE else None


def _multiplied_through(setting: Setting, printed: Sides) -> Sequence[Grounds]:
    """To print an inverse is to say that it exists, so x = M^{-1} b holds just if M x = b does."""
    scale, term = printed[1].as_coeff_Mul()
    if (inverse := _leading_inverse(printed[1])) is None:
        return []
    return _a_step(
        setting.of_sides((product_of(inverse.args[0], printed[0]), scale * product_of(*term.args[1:])))
    )


def _a_step(setting: Setting) -> Sequence[Grounds]:
    """Return the first step by which a link holds, or else the likeliest."""
    tried = list(steps(setting))
    return [step for step in tried if step.agreement(setting.printed) == "always"][:1] or [*tried[:1]]


def _by_sign(
    setting: Setting, grounds: Callable[[Setting], Sequence[Grounds]], printed: Sides
) -> Sequence[Grounds]:
    return [
        each
        for sign in (S.One, S.NegativeOne)
        for each in grounds(setting.of_sides(printed, {PLUS_MINUS(): sign}))
    ]


def _as_product(setting: Setting, printed: Sides) -> Sequence[Grounds]:
    """One of two equations holds just if the product of their differences is zero."""
    plus, minus = (
        (printed[0] - printed[1]).xreplace({PLUS_MINUS(): sign}) for sign in (S.One, S.NegativeOne)
    )
    terms = sympy.Add.make_args(sympy.expand_mul(plus * minus))
    product = setting.of_sides((terms[0], -sympy.Add(*terms[1:])))
    guards = tuple(each for each in setting.link.right.guards if not each.expr.has(PLUS_MINUS()))
    link = replace(product.link, right=replace(product.link.right, guards=product.link.right.guards + guards))
    return _a_step(Setting(replace(product.case, link=link)))


def _by_case(setting: Setting, printed: Sides) -> Sequence[Grounds]:
    """A formula by cases of a parameter is a solution if each case is one. A case such as k = 0 is a value."""
    parts: list[Grounds] = []
    earlier: Basic = S.false
    for body, condition in printed[1].args if isinstance(printed[1], Piecewise) else ():
        here, earlier = sympy.And(condition, sympy.Not(earlier)), sympy.Or(earlier, condition)
        conditions = sympy.And.make_args(here)
        if here.has(*setting.sides[0].args) or not all(each.is_Relational for each in conditions):
            return []
        fixed = {c.lhs: c.rhs for c in conditions if isinstance(c, sympy.Eq) and c.lhs.is_Symbol}
        problems = tuple(tuple(_put(fact, fixed) for fact in problem) for problem in setting.case.problems)
        when = (*setting.case.when, *(each for each in conditions if each.lhs not in fixed))
        part = next(
            solutions(setting.of_sides((printed[0], body), fixed, when=when, problems=problems)), None
        )
        if part is None:
            return []
        parts.append(part)
    return parts


def _put(fact: Fact, values: Mapping[Any, Expr]) -> Fact:
    guards = tuple(moved(guard, values) for guard in fact.guards)
    return replace(fact, left=fact.left.xreplace(values), right=fact.right.xreplace(values), guards=guards)


def _starts(printed: Sides) -> dict[Expr, Expr]:
    """Return a letter for each value of the left side's function that the right side holds, as y(0) is."""
    calls = (call for call in printed[1].atoms(AppliedUndef) if call.func == printed[0].func)
    return {call: symbol(f"{call.name.rstrip('_')}_{''.join(map(str, call.args))}") for call in calls}


def _from_a_start(setting: Setting, printed: Sides) -> Sequence[Grounds]:
    starts = _starts(printed)
    conditions = tuple(Fact(call, name, "", setting.case.display) for call, name in starts.items())
    problems = tuple((problem[0], *conditions) for problem in setting.case.problems)
    return [*solutions(setting.of_sides(printed, starts, problems=problems))][:1]


def _unknown_of(setting: Setting, equation: Fact) -> Expr | None:
    """Return the y(x) of an equation, if the link gives y_1, y_p or the like as a formula in x."""
    letter, _, below = (setting.own.key or "").partition("_")
    calls = sorted((call for call in equation.gap.atoms(AppliedUndef) if call.name == letter), key=str)
    return calls[0] if below and len(calls) == 1 and setting.sides[1].has(*calls[0].args) else None


def _homogeneous(equation: Fact, unknown: Expr) -> Fact:
    is_forced = equation.right != 0 and not equation.right.has(unknown)
    return (
        replace(equation, right=S.Zero, guards=(), how="the homogeneous form of") if is_forced else equation
    )


def _as_one_solution(setting: Setting, unknown: Expr, equation: Fact, printed: Sides) -> Sequence[Grounds]:
    own = setting.of_sides((unknown, printed[1]), problems=((equation,),), premises=())
    return [each for each in [*solutions(own)][:1] if each.is_stated]


def by_entry(setting: Setting, printed: Sides) -> Sequence[Grounds]:
    rows = [[list(row) for row in side.args] for side in printed]
    if list(map(len, rows[0])) != list(map(len, rows[1])):
        return []
    pairs = zip(*(sympy.flatten(each) for each in rows), strict=True)
    return [[*identities(setting.of_sides(pair))][-1] for pair in pairs]


def _diffusion(fact: Fact, state: Expr) -> tuple[Expr, Expr, Expr, Expr] | None:
    """Return the time, the noise, the drift and the volatility, if an equation is an SDE of this state."""
    steps = {each: sympy.Dummy(real=True) for each in fact.gap.atoms(Differential)}
    clock = str(state.args[0]) if len(state.args) == 1 else str(state).partition("_")[2]
    own, tick = Differential(state), Differential(symbol(clock))
    noises = [each for each in steps if each not in (own, tick)]
    if (
        own not in steps
        or len(noises) != 1
        or not getattr(noises[0].args[0], "name", " ")[0].startswith(_BROWNIAN)
    ):
        return None
    gap = fact.gap.xreplace(steps)
    scale, drift, volatility = (
        gap.diff(steps[each]) if each in steps else S.Zero for each in (own, tick, *noises)
    )
    rest = gap.xreplace(dict.fromkeys(steps.values(), S.Zero))
    if rest != 0 or sympy.Tuple(scale, drift, volatility).has(*steps.values()):
        return None
    return symbol(clock), noises[0].args[0], -drift / scale, -volatility / scale


def _by_ito(
    setting: Setting, fact: Fact, time: Expr, noise: Expr, drift: Expr, volatility: Expr, printed: Sides
) -> Sequence[Grounds]:
    """F(t, W) solves dX = a dt + b dW if F_W = b and F_t + F_WW / 2 = a."""
    state, body = setting.lift(printed)
    starts = _starts((state, body)) if isinstance(state, AppliedUndef) else {}
    level = symbol(noise.name.rstrip("_").partition("_")[0])
    path = function(state.name.rstrip("_").partition("_")[0])(time, level)
    values = {**starts, noise: level}
    body, drift, volatility = (
        body.xreplace(values),
        *(each.xreplace({state: path, noise: level}) for each in (drift, volatility)),
    )
    moving = [each for each in body.free_symbols if str(each).endswith(f"_{time}")]
    if moving or body.has(sympy.Integral, Differential, AppliedUndef, state) or not body.has(level):
        return []
    sorts = {
        name: sort for name, sort in setting.case.paper.sorts.items() if sort.kind in ("real", "integer")
    }
    parts: list[Grounds] = []
    for rate, wanted in ((path.diff(level), volatility), (path.diff(time) + path.diff(level, 2) / 2, drift)):
        problem = (replace(fact, left=rate, right=wanted, guards=()),)
        paper = replace(setting.case.paper, sorts=sorts)
        own = setting.of_sides((path, body), problems=(problem,), premises=(), paper=paper)
        others = tuple(
            each
            for each in own.definitions
            if each.left.is_Symbol and each.key not in (path.name, level.name)
        )
        parts.append(Solution(own, problem, others))
    return parts


def _by_side(setting: Setting, fact: Fact, printed: Sides) -> Sequence[Grounds]:
    """Each side of an equation is integrated on its own. Some letter must stand for the constant."""
    gap = printed[0] - printed[1]
    variables = indefinite(fact.gap)
    if not any(gap.diff(name).is_Number for name in gap.free_symbols - variables):
        return []
    settings = [
        setting.of_sides(pair) for pair in zip((fact.left, fact.right), setting.lift(printed), strict=True)
    ]
    if any(side.has(*variables - indefinite(old)) for old, side in (each.printed for each in settings)):
        return []
    return [Identity.bare(each) for each in settings]

"""Restate an obligation in variables whose laws are plainer: normal ones, and coins."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import sympy
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.signs import is_nonzero
from lemmata_symbolic.core import laws
from lemmata_symbolic.core.binders import on_sides, substitute
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.obligation import Obligation
from lemmata_symbolic.core.premises import Premise
from lemmata_symbolic.notation import Cumulative, Density, Expectation, Generating

_DECAYING = ("exponential", "gamma", "chi-square")  # the laws whose generating function exists up to a point
_X = sympy.Dummy("x", positive=True)


def with_plain_sources(obligation: Obligation) -> Obligation:
    return _with_normal_sources(_with_coins(obligation))


def without_functions_of_laws(obligation: Obligation) -> tuple[Obligation, list[Basic]]:
    """Write f_X(x), F_X(x) and M_X(t) out. Return too where authors mean them: on the support, or where finite."""
    named = {each.terms[0]: each.terms[1] for each in obligation.premises if each.kind == "law"}
    implied: list[Basic] = []
    sides = sympy.Tuple(obligation.left, obligation.right)
    is_by_cases = sides.replace(Expectation, lambda _: sympy.Dummy()).has(sympy.Piecewise)

    def value(call: Expr) -> Expr:
        (x, at), law = call.args, named.get(call.args[0], laws.UNKNOWN)
        is_free = at.is_Symbol and at != x and at in sides.free_symbols and not is_by_cases
        if isinstance(call, Generating):
            if is_free and laws.name_of(law) in _DECAYING:
                implied.append(at < -_slope_of_logarithm(law).as_independent(_X, as_Add=True)[0])
            return Expectation(sympy.exp(at * x))
        support = laws.distribution_of(law).support(at) if law != laws.UNKNOWN else []
        implied.extend(support * is_free)
        if isinstance(call, Cumulative):
            return Expectation(sympy.Piecewise((1, x <= at), (0, True)))
        if law == laws.UNKNOWN or law.has(*named):
            raise OutOfReach(f"the law of {x} is not given")
        density = laws.distribution_of(law).density(at)
        if is_free or at == x:
            return density
        if laws.distribution_of(law).is_discrete:
            return Expectation(sympy.Piecewise((1, sympy.Eq(x, at)), (0, True)))
        return sympy.Piecewise((density, sympy.And(*support)), (0, True))

    def change(expr: Expr) -> Expr:
        return expr.replace(lambda e: isinstance(e, Density | Cumulative | Generating), value)

    is_used = sides.has(Density, Cumulative, Generating)
    return _moved(obligation, change, None, ()) if is_used else obligation, implied


def _slope_of_logarithm(law: Expr) -> Expr:
    density = laws.distribution_of(law).density(_X)
    return sympy.expand(sympy.Add(*(factor.diff(_X) / factor for factor in sympy.Mul.make_args(density))))


def _moved(
    obligation: Obligation, change: Callable[[Expr], Expr], old: Premise | None, new: Sequence[Premise]
) -> Obligation:
    """Change all but the subjects of the premises, and put new premises for an old one."""
    moved = partial(on_sides, change=change)
    others = [
        replace(each, terms=(each.terms[0], *map(moved, each.terms[1:])))
        if each.kind in ("law", "recurrence", "dynamics")
        else each
        for each in obligation.premises
        if each != old
    ]
    return replace(
        obligation,
        left=moved(obligation.left),
        right=moved(obligation.right),
        domain=Domain().also(*map(moved, obligation.domain.conditions)),
        guards=tuple(replace(guard, expr=moved(guard.expr)) for guard in obligation.guards),
        premises=(*others, *new),
    )


def _atom(chance: Basic) -> tuple[Expr, Expr] | None:
    """Return X and v, in P(X = v)."""
    cases = chance.args[0] if isinstance(chance, Expectation) else None
    if not isinstance(cases, sympy.Piecewise) or [value for value, _ in cases.args] != [1, 0]:
        return None
    event = cases.args[0][1]
    return (
        event.args if isinstance(event, sympy.Eq) and isinstance(event.lhs, Symbol | AppliedUndef) else None
    )


def _with_coins(obligation: Obligation) -> Obligation:
    """Two values whose probabilities add up to 1 are those of a + (b - a) times a Bernoulli variable."""
    stated = [each for each in obligation.domain.conditions if isinstance(each, sympy.Eq) and _atom(each.lhs)]
    chances = {each.lhs: each.rhs for each in stated}
    tables: dict[Expr, dict[Expr, Expr]] = defaultdict(dict)
    for event, chance in chances.items():
        if atom := _atom(event):
            tables[atom[0]][atom[1]] = chance.xreplace(chances)
    for x, table in tables.items():
        own = [each for each in obligation.premises if x.name in each.subjects]
        kinds = {each.kind for each in own}
        is_all = x.is_Symbol or x.args[0].is_Symbol or "identical" in kinds
        is_alone = all(len(each.subjects) == 1 for each in own if each.kind == "identical")
        if (
            len(table) != 2
            or not (own and is_all and is_alone)
            or kinds - {"random", "independent", "identical"}
        ):
            continue
        (b, p), (a, q) = table.items()
        names = {name for each in obligation.premises for name in each.subjects}
        held = {each.name for each in sympy.Tuple(a, b, p, q).atoms(Symbol, AppliedUndef)}
        is_fixed = not (held & names or (x.args and sympy.Tuple(a, b, p).has(*x.free_symbols)))
        if (
            sympy.expand(p + q) != 1
            or p in (0, 1)
            or not is_fixed
            or not is_nonzero(b - a, obligation.domain)
        ):
            continue
        kept = tuple(each for each in obligation.domain.conditions if not (each in stated and each.has(x)))
        change = partial(_spread, name=x.name, low=a, step=b - a)
        coin = Premise("law", (x, laws.law("Bernoulli", p)))
        return _with_coins(_moved(replace(obligation, domain=Domain(kept)), change, None, [coin]))
    return obligation


def _spread(expr: Expr, name: str, low: Expr, step: Expr) -> Expr:
    leaves = (each for each in expr.atoms(Symbol, AppliedUndef) if each.name == name)
    return expr.xreplace({leaf: low + step * leaf for leaf in leaves})


def _with_normal_sources(obligation: Obligation) -> Obligation:
    """Let a log-normal letter stand for its logarithm, and a normal one with a random mean for its noise."""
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

        return _with_normal_sources(_moved(obligation, partial(substitute, values={x: value}), premise, new))
    return obligation

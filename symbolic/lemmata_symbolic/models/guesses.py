"""Find an ansatz that closes: try each form that the objective suggests, and grow it by what it leaves over."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from sympy import Add, Expr, Mul, Pow, S, default_sort_key, exp, log

from lemmata_symbolic.core.errors import ControlError, NotClosed
from lemmata_symbolic.models.ansatz import degree_of
from lemmata_symbolic.models.families import Form, additive, forms_of, polynomial, utility_of
from lemmata_symbolic.models.fit import Fit, Leftover, Trial, after_ansatz, through_reduced
from lemmata_symbolic.models.groups import FUNCTIONS, Namer
from lemmata_symbolic.models.monomials import Monomial, merged, monomials, times, written
from lemmata_symbolic.models.problem import Problem
from lemmata_symbolic.models.region import Region
from lemmata_symbolic.models.unknowns import applied, marks_for
from lemmata_symbolic.notation import function

SCALES = ("f", "F", "phi", "psi")
ROUNDS = 4
MOST_SHAPES = 6


def fitted(problem: Problem, trial: Trial, *, by_cases: bool = True) -> Fit:
    """Match a plain problem through its reduced equation, unless a bound may bind or that has no closed form."""
    is_classical = problem.is_plain and not problem.is_endless and trial.family in ("given", "polynomial")
    has_bounds = by_cases and any(each.rel_op in ("<=", ">=") for each in problem.constraints)
    is_ordinary = all(len(y.args) == 1 for y in trial.unknowns)
    if is_classical and not (has_bounds and is_ordinary) and (not is_ordinary or _has_control(problem)):
        return through_reduced(problem, trial)
    return after_ansatz(problem, trial, by_cases=by_cases)


def _has_control(problem: Problem) -> bool:
    with suppress(ControlError):
        return bool(problem.control)
    return False


def find(problem: Problem, note: Callable[[str], None], *, by_cases: bool = True) -> Fit:
    """Return the first fit. `note` is told each step before it is taken."""
    failures: dict[str, str] = {}
    for form in _forms(problem):
        basis: list[Expr] | None = []
        for _ in range(ROUNDS):
            assert basis is not None
            trial = _trial(problem, form, basis)
            note(f"matching the {form.name} ansatz {next(iter(trial.values.values()))}")
            try:
                return _straightened(problem, fitted(problem, trial, by_cases=by_cases), by_cases)
            except NotClosed as error:
                failures[form.name] = f"{next(iter(trial.values.values()))} ({_cause(error)})"
                basis = _grown(problem, form, trial, basis, error)
            if basis is None:
                break
    tried = "".join(f"\n  {name}: {reason}" for name, reason in failures.items())
    raise NotClosed(f"no ansatz closes. Give one, or solve the problem on a grid. These were tried:{tried}")


def _cause(error: NotClosed) -> str:
    text = str(error).removeprefix("the ansatz does not close: ")
    text = text.removeprefix("whatever the time derivatives of its unknown functions are, ")
    return text.partition("; if there are")[0] if len(text) < 240 else "it leaves terms that nothing cancels"


def _forms(problem: Problem) -> Iterator[Form]:
    own, sde, context = problem.criterion, problem.sde, problem.context
    states, has_regimes = sde.states, bool(sde.moves.regimes)
    value = next((each for each in own.running.free_symbols if each.name == problem.name), None)
    running = own.running.xreplace(dict.fromkeys(own.against, S.Zero))
    degree = degree_of([own.payoff, running], [*states, *own.controls], context)
    degree = None if value and running.has(value) else degree
    if own.payoff.has(*states) or (running == 0 and own.payoff != 0):
        utility = own.payoff
    else:
        used = [u for u in own.controls if running.has(u)]
        x = next((x for x in states if running.has(x) or sde.drift[x].has(*used)), states[0])
        consumed = Add(*(term for term in Add.make_args(running) if term.has(*used)))
        running = consumed if used and not (value and running.has(value)) else running
        utility = utility_of(running, used, x, value, context)
    scaled = [*forms_of(utility, states, context, has_regimes)]
    if not own.sense and isinstance(shape := utility.as_independent(*states, as_Add=False)[1], exp):
        scaled = [_times(form, shape) for form in forms_of(utility / shape, states, context, has_regimes)]
    if degree is None:
        is_logarithm = bool(scaled) and scaled[0].name == "logarithmic"
        yield from (
            [replace(additive(own.payoff), name="logarithmic", wealth=scaled[0].wealth)]
            if is_logarithm and running == 0 and own.discount == 0
            else ()
        )
        yield from scaled
        yield from [additive(own.payoff)] * (not (scaled and problem.controls))
        return
    is_scaled_first = own.discount.has(*states) or own.variance.has(*states)
    yield from scaled[:1] if is_scaled_first else [additive(own.payoff)] * (has_regimes and degree == 1)
    yield polynomial(states, max(degree, 1))
    yield from scaled[is_scaled_first:]
    yield from [polynomial(states, 2)] * (degree < 2)
    yield additive(own.payoff)


def _times(form: Form, shape: Expr) -> Form:
    """For a mean of an exponential, keep the payoff as it is, and multiply it."""
    return replace(form, build=lambda make, basis: merged(form.build(make, basis) * shape))


def _trial(problem: Problem, form: Form, basis: Sequence[Expr]) -> Trial:
    """Build the form for each unknown of the problem, with unknowns of its own in each regime."""
    t, regimes, namer = problem.sde.time, problem.sde.moves.regimes, Namer(problem.taken)
    made: dict[Expr, tuple[bool, bool]] = {}

    def make(*, scale: bool = False, shared: bool = False) -> Expr:
        y = function(namer(SCALES if scale else FUNCTIONS))(t)
        made[y] = scale, shared
        return y

    built: dict[str, Expr] = {}
    values, unknowns = {}, dict[Any, Any]()
    for each in problem.equations:
        name, label = problem.labels.get(each.value, (each.value.name, None))
        if name not in built:
            is_square = (
                problem.criterion.variance != 0
                and each.payoff.expand() != problem.equations[0].payoff.expand()
            )
            built[name] = _squared(problem, form, make, basis) if is_square else form.build(make, basis)
        own = {y: y for y in made if built[name].has(y)}
        if regimes:
            own |= {y: function(regimes.name(y.name, label))(t) for y in own if not made[y][1]}
        value = built[name].xreplace(own)
        values[each.value] = regimes.at(value, label) if regimes else value
        unknowns |= {new: made[y][0] for y, new in own.items() if values[each.value].has(new)}
    return Trial(form.name, values, tuple(unknowns), tuple(y for y, scale in unknowns.items() if scale))


def _squared(problem: Problem, form: Form, make: Callable[..., Expr], basis: Sequence[Expr]) -> Expr:
    """Return the form of the second moment, where `form` is that of the first."""
    if form.name == "power" and not basis:
        return make(scale=True) * problem.payoff**2
    return polynomial(problem.sde.states, 2).build(make, ())


def _grown(
    problem: Problem, form: Form, trial: Trial, basis: list[Expr], error: NotClosed
) -> list[Expr] | None:
    """Return the basis with the functions of the states that were left over, if that may help."""
    sde, context = problem.sde, problem.context
    if form.grows is None:
        return None
    if sde.moves.is_discrete:
        return None if basis else [x for x in sde.states if not problem.payoff.has(x)] or None
    if not isinstance(error, Leftover):
        return None
    shapes = error.shapes
    if form.grows == "times":
        shapes = [tuple(pair for pair in key if not isinstance(pair[0], exp)) for key in shapes]
        main = [key for key in monomials(next(iter(trial.values.values())), sde.states, context) if key]
        own = tuple(pair for key in main[:1] for pair in key if pair[0] in sde.states)
        shapes = [
            tuple(pair for pair in times(key, own, context, -1) if not pair[0].is_Dummy) for key in shapes
        ]
    found = {part for key in shapes if _is_usable(key, form, problem) for part in _divisors(key)}
    is_in_exponent = problem.sense and form.name == "exponential-affine"
    found -= {*basis, S.One, *(x for x in sde.states if is_in_exponent and _is_weighed(trial, x))}
    more = sorted([*basis, *found], key=lambda each: (each.count_ops(), default_sort_key(each)))
    return more[::-1] if found and len(more) <= MOST_SHAPES else None


def _is_weighed(trial: Trial, x: Expr) -> bool:
    exponents = (each.exp for each in next(iter(trial.values.values())).atoms(exp))
    return any(not each.diff(x).has(x) and each.diff(x).has(*trial.unknowns) for each in exponents)


def _is_usable(key: Monomial, form: Form, problem: Problem) -> bool:
    shape = written(key)
    is_low = sum(power for _, power in key if power.is_Integer and power > 0) <= 2
    is_own = shape.free_symbols <= {each for part in problem.parts for each in part.free_symbols}
    return is_low and is_own and not (form.wealth and shape.has(form.wealth))


def _divisors(key: Monomial) -> list[Expr]:
    choices = [
        [base**n for n in range(power + 1)] if power.is_Integer and power > 0 else [written(((base, power),))]
        for base, power in key
    ]
    return [Mul(*each) for each in product(*choices)]


def _straightened(problem: Problem, fit: Fit, by_cases: bool) -> Fit:
    """Write the unknowns as powers, or logarithms, of new ones, if that makes their equations linear."""
    trial = fit.trial
    is_discrete = problem.sde.moves.is_discrete
    marks = marks_for(trial.unknowns)
    slopes = {marks[y]: applied(slope, marks) for y, slope in fit.slopes.items()}
    for forward, backward in _changes(slopes, [marks[y] for y in trial.scales], problem):
        moved = [marks[y] for y in trial.scales or trial.unknowns]
        region = Region(problem.context.also_positive(moved), moved)
        table = {each: forward(each) for each in moved}
        with suppress(NotClosed):
            new = [
                region.plain(
                    backward(slopes[each].xreplace(table))
                    if is_discrete
                    else slopes[each].xreplace(table) / table[each].diff(each)
                )
                for each in moved
            ]
            keys = [key for each in new for key in monomials(each, moved, region.context)]
            if all(written(key) in (S.One, *moved) for key in keys):
                own = [y for y in trial.unknowns if marks[y] in moved]
                values = {
                    head: value.xreplace({y: forward(y) for y in own}) for head, value in trial.values.items()
                }
                ends = {y: _inverse(backward, end) if y in own else end for y, end in fit.ends.items()}
                again = Trial(trial.family, values, trial.unknowns, tuple(own), ends)
                return fitted(problem, again, by_cases=by_cases)
    return fit


Change = tuple[Callable[[Expr], Expr], Callable[[Expr], Expr]]


def _inverse(backward: Callable[[Expr], Expr], end: Expr) -> Expr:
    value = backward(end)
    return S.Zero if value.is_Pow and value.base == 0 else value


def _changes(slopes: dict[Any, Expr], scales: Sequence[Expr], problem: Problem) -> Iterator[Change]:
    """A term f^(1+e) in the slope of f suggests f = v^(−1/e), and a term e^(ah) in that of h, h = −ln(v)/a."""
    context, seen = problem.context, set[Any]()
    for y, slope in slopes.items():
        if y in scales and problem.sde.moves.is_discrete:
            powers = [1 / each.exp for each in slope.atoms(Pow) if each.base == y and not each.exp.is_Integer]
        else:
            keys = (dict(key) for key in monomials(slope, [*slopes], context))
            base = y if y in scales else exp(y)
            found = (key[base] - int(y in scales) for key in keys if base in key)
            powers = [-1 / each for each in found if each != 0 and (each != 1 or base != y)]
        for power in sorted({*map(context.cancel, powers)} - seen, key=default_sort_key):
            seen.add(power)
            if y in scales:
                yield (lambda v, p=power: v**p, lambda f, p=power: f ** (1 / p))  # type: ignore[misc]
            elif not scales:
                yield (lambda v, p=power: p * log(v), lambda h, p=power: exp(h / p))  # type: ignore[misc]

"""Reduce a formula by more and more of what is derived, until its sides agree or nothing is left to put in."""

from enum import IntEnum

import sympy
from sympy import Derivative, Expr, S
from sympy.core.function import AppliedUndef

from lemmata.derivation.notation import T, t
from lemmata.derivation.world import Underivable, World, steps_in
from lemmata_symbolic.algebra.polynomials import is_monomial, spread
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import Differential, Infimum, Supremum, function
from lemmata_symbolic.theories.stochastic import increments
from lemmata_symbolic.theories.stochastic.increments import Increment

# The generator at a function, and whether it includes the derivative in time, the discount and the reward.
OPERATOR = function("operator")


class Level(IntEnum):
    """What is put in. From ANSATZ on, each level has all that the one before it has."""

    GIVEN = 0  # definitions, start values, the payoff and Itô's lemma
    HJB = 1  # and the HJB equation, with the controls free
    OPTIMUM = 2  # or the first-order conditions and the reduced equation
    ANSATZ = 3
    POLICY = 4
    RATES = 5  # the ODEs, and the values that they start from
    SOLVED = 6  # the solutions for the ansatz
    MOMENTS = 7  # and those for the moments and the paths
    EMBEDDED = 8  # the target that solves the mean-variance problem


def reduced(world: World, expr: Expr, level: Level, is_path: bool = False) -> Expr:
    """Return an expression at a level, or raise `Underivable`. In a path, a state is its own solution."""
    problem = world.problem
    expr = opened(expr).replace(OPERATOR, lambda *parts: _operated(world, *parts))
    expr = _with_increments(world, expr, level >= Level.POLICY)
    expr = _at_the_ends(world, expr)
    if level == Level.HJB:
        expr = world.eliminated(expr, "hjb")
    elif level == Level.OPTIMUM:
        expr = world.optimised(world.eliminated(expr, "reduced"))
    if level >= Level.ANSATZ:
        expr = world.tried(expr)
    if level >= Level.POLICY:
        expr = world.optimised(expr, "policy")
    if level >= Level.RATES:
        expr = _with_rates(world, expr)
    if level >= Level.MOMENTS:
        expr = world.solved(_on_paths(world, expr, is_path))
    elif level == Level.SOLVED:
        expr = world.solved(expr, lambda y: y not in world.notation.moments)
    if problem.changes:
        expr = expr.xreplace(problem.inverse)
    if level == Level.EMBEDDED and problem.multiplier is not None and expr.has(problem.multiplier):
        expr = expr.xreplace({problem.multiplier: world.get("multiplier")})
    if problem.meanings:
        expr = Resolver(problem.meanings)(expr)
    expr = expr.replace(_is_pending, lambda each: each.doit(deep=False))
    if expr.has(S.NaN, S.ComplexInfinity):
        raise Underivable("it divides by zero")
    return expr


def opened(expr: Expr) -> Expr:
    """Return an expression with each supremum or infimum replaced by what it is of."""
    if not expr.has(Infimum, Supremum):
        return expr
    return expr.replace(lambda part: isinstance(part, Infimum | Supremum), lambda part: part.args[0])


def _is_pending(part: Expr) -> bool:
    return isinstance(part, Derivative) and not isinstance(part.expr, AppliedUndef)


def _operated(world: World, f: Expr, is_timed: Expr, is_discounted: Expr, is_rewarded: Expr) -> Expr:
    if not isinstance(f, AppliedUndef) or not all(x.is_Symbol for x in f.args):
        raise Underivable("the generator is applied to no function of the states")
    total = world.generator(f) + is_timed * f.diff(t)
    if is_discounted or is_rewarded:
        objective = world.get("objective")
        total += world.own(is_rewarded * objective.running - is_discounted * objective.discount * f)
    return total


def _with_increments(world: World, expr: Expr, closed: bool) -> Expr:
    steps = {}
    for of in steps_in([expr]):
        if of.has(Derivative):
            raise Underivable("it has the differential of a derivative")
        if not (of.has(t) or world.moving(of.xreplace(world.problem.changes))):
            raise Underivable(f"{of} is no process that is known")
        own = of.xreplace(world.problem.changes)
        is_monomial = all(x in world.problem.dynamics for x in own.free_symbols) and own.is_polynomial()
        increment = world.get("loop", own) if closed and is_monomial else world.increment(of, closed)
        steps[Differential(of)] = increment.differential(t)
    if not steps:
        return expr
    return _by_the_table(world, expr.xreplace(steps))


def _by_the_table(world: World, expr: Expr) -> Expr:
    """Multiply differentials out by Itô's table. A rate, such as dX/dt, comes out free of them."""
    steps = sorted(expr.atoms(Differential), key=str)
    terms = spread(expr, steps)
    if terms.keys() <= {S.One, *steps}:
        return expr
    if not all(is_monomial(shape, steps) for shape in terms):
        return expr.xreplace({Differential(t): S.One}) if steps == [Differential(t)] else expr
    total = S.Zero
    for shape, weight in terms.items():
        factors = [
            step.args[0] for step, power in shape.as_powers_dict().items() if step != 1 for _ in range(power)
        ]
        if len(factors) < 2:
            total += weight * shape
        elif len(factors) == 2 and t not in factors:
            first, second = (Increment(S.Zero, {w: S.One}) for w in factors)
            total += (
                weight
                * increments.covariance(first, second, world.problem.market.correlations)
                * Differential(t)
            )
    return total


def _at_the_ends(world: World, expr: Expr) -> Expr:
    """Put in the start of each state, and the payoff for the value at the horizon."""
    value, names = world.value, world.notation.states | world.notation.noises
    calls = expr.atoms(AppliedUndef)
    starts = [call for call in calls if call.name in names and call.args == (0,)]
    expr = expr.xreplace({call: world.get("start", sympy.Symbol(call.name, real=True)) for call in starts})
    if value.has(t) and any(call.func == value.func and call.args[0] == T for call in calls):
        head = value.xreplace({t: T})
        expr = Resolver([Meaning(head, world.get("payoff"), world.problem.states)])(expr)
    return expr


def _with_rates(world: World, expr: Expr) -> Expr:
    for _ in range(2):  # a printed slope may hold another
        found = world.unknowns_in(expr)
        rates = [each for each in expr.atoms(Derivative) if each.variables == (t,) and each.expr in found]
        expr = expr.xreplace({each: world.get("slope", each.expr) for each in sorted(rates, key=str)})
    ends: dict[Expr, Expr] = {}
    for call, y in world.unknowns_in(expr).items():
        is_end = call.args[0] == (0 if y in world.notation.moments else T)
        if call.args[0] in (0, T) and (is_end or world.problem.latest(("end", y), world.worst)):
            when, value = world.get("end", y)
            ends |= (
                {call: value.xreplace(dict(zip(y.args, call.args, strict=True)))}
                if when == call.args[0]
                else {}
            )
    return expr.xreplace(ends)


def _on_paths(world: World, expr: Expr, is_path: bool) -> Expr:
    dynamics = {x.name: x for x in world.problem.dynamics}
    table = {x: world.get("path", x) for x in expr.free_symbols if is_path and x in dynamics.values()}
    for call in expr.atoms(AppliedUndef):
        if call.name in dynamics and call.args == (T,):
            path = world.get("path", dynamics[call.name])
            table[call] = world.notation.at(value_at(path, t, T), T)
    return expr.xreplace(table)

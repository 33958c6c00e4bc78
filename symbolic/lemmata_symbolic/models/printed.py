"""Read SDEs and the correlations of their noises from LaTeX."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Basic, Expr, Matrix, S, Symbol, Tuple
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.model_letters import (
    Differentials,
    differentials,
    has_vectors,
    is_brownian,
    process_name,
    uses,
)
from lemmata_symbolic.latex.parser.reader import read, read_expression, read_partly
from lemmata_symbolic.latex.parser.scope import Habits, ModelNames, Scope
from lemmata_symbolic.notation import Differential, symbol
from lemmata_symbolic.theories.stochastic.increments import Increment

_t = symbol("t")
_PRODUCT = re.compile(r"\\langle|\[|[Cc]o(?:rr?|v)|(?:(?<![a-z\\])d|\\mathrm\s*\{d\}).*d")


def read_sde(
    formulas: Sequence[str], time: Symbol, symbols: Sequence[Symbol]
) -> tuple[dict[Symbol, Expr], dict[Symbol, list[Expr]], list[Symbol]]:
    """Return the drifts, the diffusions and the noises of a system. A start value among them is passed over.

    Each name is the one of `symbols` that has it, and a state X is also an x among them.
    """
    blank = Scope(habits=Habits(), model=ModelNames())
    texts = [
        text[chain.spans[0][0] : chain.spans[-1][1]]
        for text in formulas
        for chain in read_partly(text, blank)
    ]
    found: dict[str, Differentials] = {}
    for text in texts:
        if each := differentials(
            f"{text} + 0 dt", [known.state for known in found.values()]
        ):  # it may have no drift
            found[text] = each
    states = [each.state for each in found.values()]
    noises = [*dict.fromkeys(name for each in found.values() for name in each.drivers if name not in states)]
    if not states or len(set(states)) < len(states):
        raise ControlError(
            f"an SDE needs one equation for each state, such as dX_t = a dt + b dW_t, not {' '.join(formulas)}"
        )
    if odd := [name for name in noises if not is_brownian(name)]:
        raise ControlError(f"d{odd[0]} has no equation, and a Brownian motion is named W, B or Z")
    model = ModelNames(frozenset({*states, *noises}))
    moves: dict[Symbol, Increment] = {}
    correlations = {}
    for text in texts:
        clock = found[text].clock if text in found else "t"
        scope = Scope(
            {clock: _t, "Delta": symbol("Delta")},
            habits=Habits(),
            model=replace(model, now=frozenset({"t", clock})),
        )
        if text in found:
            moves[symbol(found[text].state)] = _increment(
                text, scope, symbol(found[text].state), moves, noises
            )
        elif pair := correlation_in(text, noises, scope):
            correlations[pair[0]] = pair[1]
        elif not _is_start(text, scope):
            raise ControlError(f"{text} is no SDE, no start value and no correlation of two noises")
    own = _renaming(
        Tuple(*(part for each in moves.values() for part in each.parts), *moves, *correlations.values()),
        states,
        time,
        symbols,
    )
    drivers = [symbol(name) for name in noises]
    mixing = _mixing(drivers, correlations)
    rows: dict[Symbol, Iterable[Expr]] = {
        x: Matrix([[each.shocks.get(w, S.Zero) for w in drivers]]) * mixing if drivers else []
        for x, each in moves.items()
    }
    given = {each.name: each for each in symbols}
    return (
        {own(x): own(each.drift) for x, each in moves.items()},
        {own(x): [own(entry) for entry in row] for x, row in rows.items()},
        [
            given.get(w.name, w) if mixing[at, at] == 1 else symbol(re.sub("^.", r"\g<0>tilde", w.name))
            for at, w in enumerate(drivers)
        ],
    )


def _increment(
    text: str, scope: Scope, x: Symbol, earlier: Mapping[Symbol, Increment], noises: Collection[str]
) -> Increment:
    (chain,) = read(text, scope).chains
    left, right = chain.sides[0].expr, chain.sides[-1].expr
    if has_vectors(text) or opaque_terms(left, right):
        raise ControlError(
            f"{text} has vectors, or a term that is not worked out: write one scalar equation for each state"
        )
    weights = spread(left, [Differential(x)])
    right = right.xreplace({Differential(y): each.differential(_t) for y, each in earlier.items()})
    moves = Increment.of(right / weights[Differential(x)], _t) if [*weights] == [Differential(x)] else None
    if moves is None or not all(str(w) in noises for w in moves.shocks):
        raise ControlError(
            f"in {text}, each term on the right needs one differential: of time, of a noise, or of a state above it"
        )
    return moves


def _is_start(text: str, scope: Scope) -> bool:
    left = read(text, scope).chains[0].sides[0].expr
    return bool(scope.model) and getattr(left, "name", "") in scope.model.processes and left.args == (0,)  # type: ignore[union-attr]


def _renaming(
    whole: Basic, states: Collection[str], time: Symbol, symbols: Sequence[Symbol]
) -> Callable[[Expr], Any]:
    given = {each.name: each for each in symbols} | {"t": time}
    printed = {each.name for each in (*whole.free_symbols, *whole.atoms(AppliedUndef))}
    given |= {x: given[x.lower()] for x in states if x not in given and x.lower() in given.keys() - printed}
    table = {each: given[each.name] for each in whole.free_symbols | {_t} if each.name in given}
    table |= {
        call: given[call.name]
        for call in whole.atoms(AppliedUndef)
        if call.name in given and call.args == (_t,)
    }
    return lambda expr: S(expr).xreplace(table)


def _mixing(noises: Sequence[Symbol], correlations: Mapping[frozenset[Expr], Expr]) -> Matrix:
    """Return the Cholesky factor, which writes correlated noises in independent ones."""
    size = len(noises)
    matrix = Matrix(
        size, size, lambda i, j: 1 if i == j else correlations.get(frozenset((noises[i], noises[j])), 0)
    )
    return matrix.cholesky(hermitian=False) if correlations else matrix


def correlation_in(latex: str, noises: Collection[str], scope: Scope) -> tuple[frozenset[Expr], Expr] | None:
    r"""Return two noises and their correlation, from dW_1 dW_2 = ρ dt, d⟨W_1, W_2⟩_t = ρ dt or the like."""
    left, _, right = latex.partition("=")
    raised = {item.start for use in uses(left) for item in use.name.above}
    found = [process_name(use.name).plain(above=True) for use in uses(left) if use.name.start not in raised]
    pair = frozenset(symbol(name) for name in found if name in noises)
    others = {name for name in found if name not in noises and scope.model and name in scope.model.processes}
    if len(pair) != 2 or others or not _PRODUCT.search(left) or re.search(r"[-+]", left):
        return None
    try:
        value, t = read_expression(right, scope).expr, _t
    except ParseError:
        return None
    is_rate = value.has(Differential(t))
    value = value.xreplace({Differential(t): S.One}) if is_rate else value.diff(t) if value.has(t) else value
    return None if value.has(Differential) else (pair, value)

"""A shorter form of an expression, which SymPy or the engine proposes and `decide` proves."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import sympy
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata.api.time_limit import time_limit
from lemmata.judge.judge import answers
from lemmata.judge.sorts import sorts_in, unhandled
from lemmata.paper.claim import Claim
from lemmata.paper.declarations import names_on
from lemmata.paper.lone import paper_of, side_of
from lemmata.paper.paper import Paper
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import SECONDS
from lemmata_numeric.errors import InputError, OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.algebra.tidy import size, tidy
from lemmata_symbolic.core.budget import within_budget
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.core.statement import Link, Side
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.theories.calculus.evaluate import Diverges, evaluate
from lemmata_symbolic.theories.existence import require_consistent

MOST_CALLS = 3_000_000
_FLAGS = {"+": "positive", "-": "negative", "0+": "nonnegative", "0-": "nonpositive"}


def simplify(expr: Any, assume: Sequence[Any] = (), *, timeout: float | None = SECONDS) -> Expr:
    """Return a shorter form that is proved equal under `assume`, and is defined at just the same points.

    If none is found within `timeout` seconds, the expression comes back as it is. LaTeX is read first.
    Where reading it cancels a denominator, the result is a `Piecewise` that leaves its zeros out.

    >>> x = sympy.Symbol("x")
    >>> simplify((x**2 - 1) / (x - 1), assume=["x > 1"])
    x + 1
    >>> simplify((x**2 - 1) / (x - 1))
    (x**2 - 1)/(x - 1)
    """
    seconds = time_limit(timeout)
    if not isinstance(expr, str | Expr | int | float) or isinstance(expr, bool):
        raise InputError(f"simplify takes one expression, in SymPy or LaTeX, not {type(expr).__name__}")
    paper = paper_of(expr, assume, ())
    if isinstance(expr, str):
        side = paper.read(expr)
        if complex_names := sorted(name for name in names_on(side) if paper.scope.is_complex(name)):
            raise InputError(f"{complex_names[0]} is complex, and only real expressions are simplified")
        given = side.expr
    else:
        given = sympy.sympify(expr, strict=True)
        side = side_of(given)
    require_consistent(paper.domain)
    if isinstance(expr, str) and (cancelled := _cancelled(expr, side, paper)):
        return sympy.Piecewise((given, sympy.And(*(sympy.Ne(each, 0) for each in cancelled))))
    if given.has(sympy.MatrixExpr):
        return given  # the engine's matrices have no way back into SymPy's
    with suppress(Overdue), precision(), deadline(seconds):
        for form in sorted(dict.fromkeys(_proposals(side.expr, paper.domain)), key=size):
            if size(form) < size(given) and _is_same(side, _shown(form), paper):
                return _in_names_of(given, form)
    return given


def _cancelled(latex: str, side: Side, paper: Paper) -> frozenset[Expr]:
    """Return the denominators that reading LaTeX has cancelled. Refuse it if anything else may be lost."""
    if reason := unhandled(sorts_in([Link(side, "=", side)], paper), paper):
        raise InputError(reason)
    shown = guards_of(side.expr)
    lost = _excluded(Side(sympy.S.One, tuple(guard for guard in side.guards if guard not in shown)), paper)
    if lost is None:
        raise InputError(f"{latex} may have no real value: give the ranges of its letters in `assume`")
    kept = _excluded(Side(sympy.S.One, tuple(guard for guard in shown if guard.kind == "nonzero")), paper)
    return lost - (kept or frozenset())


def _proposals(expr: Expr, domain: Domain) -> Iterator[Expr]:
    yield expr
    with suppress(OutOfReach, Diverges):
        expr = evaluate(expr, domain).expr
        yield from (expr, tidy(expr, domain))
    flagged = {name: _flagged(name, domain) for name in expr.free_symbols if name.is_commutative}
    if isinstance(form := within_budget(sympy.simplify, expr.xreplace(flagged), calls=MOST_CALLS), Expr):
        yield form.xreplace({new: name for name, new in flagged.items()})


def _flagged(name: Symbol, domain: Domain) -> Symbol:
    """SymPy knows of an assumption only as a symbol's flag."""
    flags = (_FLAGS.get(sign(name, domain) or "", "real"), "integer" if name in domain.integers else "real")
    return Symbol(name.name, **dict.fromkeys(flags, True))


def _shown(expr: Expr) -> Side:
    return Side(expr, guards_of(expr))


def _excluded(side: Side, paper: Paper, other: Side | None = None) -> frozenset[Expr] | None:
    """Return what must not vanish for a side to equal another, or itself. None if that is not proved."""
    link = Link(side, "=", other or side)
    (_, decision), *_ = answers(paper.stating(Claim.of(link)))[0].decisions
    return frozenset(decision.excluded) if decision.verdict == "proved" and not decision.assumed else None


def _is_same(side: Side, form: Side, paper: Paper) -> bool:
    excluded = _excluded(side, paper, form)
    return excluded is not None and excluded == _excluded(side, paper) == _excluded(form, paper)


def _in_names_of(given: Expr, form: Expr) -> Expr:
    for call in given.atoms(AppliedUndef):
        form = form.replace(adopt(call)[0].func, call.func)
    return form.xreplace({adopt(name)[0]: name for name in given.atoms(Symbol)})

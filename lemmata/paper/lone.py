"""The paper of one claim that comes with no audit file, in LaTeX or SymPy."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from lemmata.paper.customary import with_functions_of_laws
from lemmata.paper.declarations import imaginary_unit, names_of, only_declares
from lemmata.paper.definitions import define, with_shape_of_head
from lemmata.paper.paper import Paper
from lemmata.paper.premises import events_in, is_premise
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.sorts import Sort
from lemmata_symbolic.core.statement import Chain, Guard, Side, Statement
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.reader import infer_scope
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write


def paper_of(claim: Any, assume: Sequence[Any], where: Sequence[Any]) -> Paper:
    """Return what is in force for a claim. The flags of its SymPy symbols count as assumptions."""
    assume, where = _listed(assume), _listed(where)
    given = [item for item in (claim, *assume, *where) if not isinstance(item, str | bool)]
    ready = [adopt(item)[0] for item in given]
    paper = Paper(
        Scope(
            {s.name: s for item in ready for s in item.atoms(Symbol)},
            {call.name: call for item in ready for call in sorted(item.atoms(AppliedUndef), key=str)},
        )
    )
    flagged = (s for item in given if isinstance(item, Basic) for s in item.atoms(Symbol))
    paper = paper.declaring({s.name: Sort("complex") for s in flagged if s.is_complex and not s.is_real})
    # Declarations come first, since they decide how the rest is read.
    texts = [item for item in (*assume, *where) if isinstance(item, str)]
    later = [text for text in texts if text in assume and is_premise(text, paper.scope)]
    first = [
        text
        for text in texts
        if imaginary_unit(text) or (text in assume and text not in later and only_declares(text))
    ]
    paper = paper.assuming(first)
    for text in where if paper.scope.array_letters else ():
        paper = with_shape_of_head(paper, text) if isinstance(text, str) else paper
    events = events_in(" ".join([claim if isinstance(claim, str) else "", *texts]))
    paper = paper.announcing(sorted(later, key=lambda text: r"\dots" not in text and "ldots" not in text))
    paper = replace(
        paper, scope=replace(paper.scope, events=paper.scope.events | events - paper.sorts.keys())
    )
    if isinstance(claim, str) and later:
        lawful = [name for text in later if r"\sim" in text for name in names_of(text.partition(r"\sim")[0])]
        taken = [name for text in texts if text in where for name in names_of(text.partition("=")[0])[:1]]
        paper = with_functions_of_laws(paper, claim, lawful, taken)
    assume, where = ([item for item in items if item not in first] for items in (assume, where))
    assumed, defined = (
        [item for item in items if isinstance(item, str) and item not in later] for items in (assume, where)
    )
    scope = infer_scope(claim if isinstance(claim, str) else "0", assumed, defined, paper.scope)
    paper = replace(paper, scope=scope)
    heads = []
    for item in where:
        if isinstance(item, str):
            paper, definition = define(paper, item, "where")
        else:
            definition = _definition(item)
            paper = paper.defining(definition).assuming(adopt(item)[1])
        if definition.head in heads:
            raise InputError(f"{definition.head} is defined twice")
        heads.append(definition.head)
    # SymPy may have settled a condition from a symbol's flags, and those come with the claim.
    paper = paper.assuming(item for item in assume if item is not True and item is not sympy.true)
    return paper if isinstance(claim, str | bool) else paper.assuming(adopt(claim)[1])


def statement_of(claim: Any) -> Statement:
    """Return a SymPy relation, or a conjunction of them, as the reader would have read it."""
    if isinstance(claim, bool) or claim is sympy.true or claim is sympy.false:
        raise InputError(
            f"the claim arrived as {claim}, already evaluated by SymPy or by ==. "
            "Write Eq(left, right, evaluate=False), or likewise with Gt, Ge, Lt or Le"
        )
    relations = claim.args if isinstance(claim, sympy.And) else [claim]
    if not all(getattr(relation, "is_Relational", False) for relation in relations):
        raise InputError(f"a claim is LaTeX, or a SymPy equation or inequality, and not {claim!r}")
    signs: list[Any] = [re.sub("^==$", "=", relation.rel_op) for relation in relations]
    chains = tuple(
        Chain((side_of(r.lhs), side_of(r.rhs)), (sign,)) for r, sign in zip(relations, signs, strict=True)
    )
    return Statement(r", \quad ".join(write(adopt(relation)[0]) for relation in relations), chains)


def side_of(expr: Basic) -> Side:
    """Take the guards first: rebuilding an unevaluated x/x would cancel it."""

    def adopted(guard: Guard) -> Guard:
        bound = tuple(tuple(adopt(part)[0] for part in entry) for entry in guard.bound)
        exponent = None if guard.exponent is None else adopt(guard.exponent)[0]
        return replace(guard, expr=adopt(guard.expr)[0], bound=bound, exponent=exponent)

    meant = {number: _as_meant(number) for number in expr.atoms(sympy.Float)}
    return Side(adopt(expr.xreplace(meant))[0], tuple(map(adopted, guards_of(expr))))


def _definition(equation: Any) -> Meaning:
    if not isinstance(equation, sympy.Equality) or not isinstance(equation.lhs, Symbol | AppliedUndef):
        raise InputError(f"a definition is an equation with a name on its left, and not {equation}")
    body = side_of(equation.rhs)
    return replace(Meaning.general(adopt(equation.lhs)[0], body.expr, body.guards), label="where")


def _as_meant(number: sympy.Float) -> sympy.Expr:
    """SymPy adds 0.1 and 0.2 in binary, and shows 0.3. Its rounding is no slip of the user's."""
    digits = str(number).partition("e")[0].replace(".", "").strip("-0")
    return sympy.Rational(str(number)) if len(digits) <= 12 else number


def _listed(items: Any) -> list[Any]:
    return [] if items is None else [items] if isinstance(items, str | Basic) else list(items)

"""Decide one claim that comes with no audit file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from lemmata.api.time_limit import time_limit
from lemmata.findings.finding import Finding
from lemmata.judge.answers import findings_of
from lemmata.judge.chains import as_it_stands
from lemmata.judge.decimals import as_rounded, with_rounding_hint
from lemmata.judge.questions import Answer
from lemmata.paper.definitions import define
from lemmata.paper.paper import Paper
from lemmata.workers.deadline import Overdue, deadline
from lemmata.workers.tasks import SECONDS
from lemmata_numeric.errors import InputError
from lemmata_symbolic.algebra.substitution import Meaning
from lemmata_symbolic.core.arrays import array
from lemmata_symbolic.core.conversion import adopt
from lemmata_symbolic.core.declarations import declared_shape, identity_beside
from lemmata_symbolic.core.statement import Chain, Guard, Side, Statement
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.guards import guards_of
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import infer_scope, read
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.theories.existence import require_consistent

_WORST_FIRST = ("refuted", "undecided", "supported", "proved")


def verify(
    claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = (), *, timeout: float | None = SECONDS
) -> Finding:
    """Decide an equation or an inequality, given in LaTeX or SymPy.

    `assume` holds conditions and `where` definitions, in either form. For a chain or a system,
    the finding is that of the link which fares worst. `timeout` is as for `check`.

    >>> verify(r"\\sqrt{x^2} = x").verdict
    'refuted'
    >>> verify(r"\\sqrt{x^2} = x", assume=["x > 0"]).verdict
    'proved'
    """
    findings = check(claim, assume, where, timeout=timeout)
    return min(findings, key=lambda finding: _WORST_FIRST.index(finding.verdict))


def check(
    claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = (), *, timeout: float | None = SECONDS
) -> list[Finding]:
    """Return a finding for each link of a claim, as `lemmata check` does.

    After `timeout` seconds of CPU time there is one undecided finding. None, 0 and infinity set no limit.

    >>> [finding.verdict for finding in check("a + a = 2a = a^2")]
    ['proved', 'refuted']
    """
    seconds = time_limit(timeout)
    try:
        with deadline(seconds):
            return findings_for(claim, assume, where)
    except Overdue:
        reason = f"The check did not finish: it was stopped at the time limit of {seconds:g} s."
        return [Finding(None, None, "undecided", str(claim), reason=reason)]


def findings_for(claim: Any, assume: Sequence[Any] = (), where: Sequence[Any] = ()) -> list[Finding]:
    """Judge a claim with no time limit."""
    assume, where = _listed(assume), _listed(where)
    context = paper_of(claim, assume, where)
    if isinstance(claim, str):
        statement = read(claim, context.scope)
    else:
        statement, flags = _from_sympy(claim)
        context = context.assuming(flags)
    links = [(link, chain.when) for chain in statement.chains for link in chain.links]
    if len(links) < len(statement.chains) or not all(chain.relations for chain in statement.chains):
        raise ParseError(
            "a claim needs a relation, such as = or <", len(statement.source.rstrip()), statement.source
        )
    findings = []
    for number, (link, when) in enumerate(links, start=1):
        within = context.assuming(when)
        require_consistent(within.domain)
        question = as_it_stands(statement, link, within)
        answer = replace(
            as_rounded(question) or Answer.to(question), part=f"link {number}" if len(links) > 1 else None
        )
        findings += [with_rounding_hint(f, question) for f in findings_of(answer, printed=statement.source)]
    return findings


def paper_of(claim: Any, assume: list[Any], where: list[Any]) -> Paper:
    ready = [adopt(item)[0] for item in (claim, *assume, *where) if not isinstance(item, str | bool)]
    arrays, assume = _arrays(assume), [item for item in assume if not declared_shape(item)]
    given = Scope(
        {s.name: s for item in ready for s in item.atoms(Symbol)} | arrays,
        {call.name: call for item in ready for call in sorted(item.atoms(AppliedUndef), key=str)},
    )
    texts = [[item for item in items if isinstance(item, str)] for items in (assume, where)]
    context = Paper(infer_scope(claim if isinstance(claim, str) else "0", texts[0], texts[1], given))
    heads = []
    for definition in where:
        if isinstance(definition, str):
            context, meaning = define(context, definition, "where")
        else:
            meaning = _definition(definition)
            context = context.meaning(meaning).assuming(adopt(definition)[1])
        if meaning.head in heads:
            raise InputError(f"{meaning.head} is defined twice")
        heads.append(meaning.head)
    for condition in assume:
        if condition is True or condition is sympy.true:
            continue  # SymPy has settled it from a symbol's flags, and those come with the claim
        context = context.assuming([condition])
    return context


def _arrays(assume: list[Any]) -> dict[str, Any]:
    """Return the vectors and matrices that assumptions declare, and beside them the identity I."""
    shapes = filter(None, map(declared_shape, assume))
    arrays = [array(plain_name(name.strip()), *shape) for names, *shape in shapes for name in names]
    return {"I": identity_beside(arrays)} | {each.name: each for each in arrays} if arrays else {}


def _definition(equation: Any) -> Meaning:
    if not isinstance(equation, sympy.Equality) or not isinstance(equation.lhs, Symbol | AppliedUndef):
        raise InputError(f"a definition is an equation with a name on its left, and not {equation}")
    body = _side(equation.rhs)
    return replace(Meaning.general(adopt(equation.lhs)[0], body.expr, body.guards), label="where")


def _from_sympy(claim: Any) -> tuple[Statement, tuple[Basic, ...]]:
    if isinstance(claim, bool) or claim is sympy.true or claim is sympy.false:
        raise InputError(
            f"the claim arrived as {claim}, already evaluated by SymPy or by ==. "
            "Write Eq(left, right, evaluate=False), or likewise with Gt, Ge, Lt or Le"
        )
    relations = claim.args if isinstance(claim, sympy.And) else [claim]
    if not all(getattr(relation, "is_Relational", False) for relation in relations):
        raise InputError(f"a claim is LaTeX, or a SymPy equation or inequality, and not {claim!r}")
    chains = tuple(Chain((_side(r.lhs), _side(r.rhs)), (re.sub("^==$", "=", r.rel_op),)) for r in relations)  # type: ignore[arg-type]
    return Statement(r", \quad ".join(write(adopt(relation)[0]) for relation in relations), chains), adopt(
        claim
    )[1]


def _side(expr: Basic) -> Side:
    """Take the guards first: rebuilding an unevaluated x/x would cancel it."""

    def adopted(guard: Guard) -> Guard:
        bound = tuple(tuple(adopt(part)[0] for part in entry) for entry in guard.bound)
        exponent = None if guard.exponent is None else adopt(guard.exponent)[0]
        return Guard(guard.kind, adopt(guard.expr)[0], bound, exponent)

    meant = {number: _as_meant(number) for number in expr.atoms(sympy.Float)}
    return Side(adopt(expr.xreplace(meant))[0], tuple(map(adopted, guards_of(expr))))


def _as_meant(number: sympy.Float) -> sympy.Expr:
    """SymPy adds 0.1 and 0.2 in binary, and shows 0.3. Its rounding is no slip of the user's."""
    digits = str(number).partition("e")[0].replace(".", "").strip("-0")
    return sympy.Rational(str(number)) if len(digits) <= 12 else number


def _listed(items: Any) -> list[Any]:
    return [] if items is None else [items] if isinstance(items, str | Basic) else list(items)

"""Tell a slip of the paper's from an audit that holds a formula against the wrong thing.

A forgotten `let`, or two names for one quantity, makes a true formula fail. Each test here can
only turn a verdict into `undecided`, with a reason that says what to change.
"""

import re
from dataclasses import replace

from sympy import Basic, Derivative, Equality, Expr, Integral, Limit, Pow, Rational, Sum, Symbol
from sympy.core.function import AppliedUndef

from lemmata.judge.questions import Answer, Question
from lemmata.paper.claim import EQUALITIES
from lemmata.paper.paper import Paper
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.zero import is_zero
from lemmata_symbolic.consequence import implies
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.notation import Differential, Infimum, Supremum
from lemmata_symbolic.proof.decision import Decision
from lemmata_symbolic.search.instances import frozen, name_of
from lemmata_symbolic.theories.matrices.verdict import has_matrices

_FLOAT = 10**14  # a denominator this large, with sides this close, comes from a Python float


def unless_mismatched(answer: Answer) -> Answer:
    """Return the answer, or `undecided` if it refutes for a reason that may lie in the audit."""
    if not answer.is_refuted or answer.question.link.relation not in EQUALITIES:
        return answer
    reason = _rounded(answer) or _mismatch(answer.question)
    if reason is None:
        return answer
    return replace(answer, decisions=[(None, Decision("undecided", "exact", reason))], carried=False)


def require_unmoved(sides: Basic, paper: Paper) -> None:
    """Refuse to differentiate or integrate X(t) in t once it is renamed x, which would pass for a constant."""
    renamed = [
        m
        for m in paper.definitions
        if isinstance(m.head, AppliedUndef) and m.body.is_Symbol and not m.variables
    ]
    for operator in sides.atoms(Derivative, Integral, Sum, Limit):
        moving = {operator.args[1]} if isinstance(operator, Limit) else set(operator.variables)
        for meaning in renamed:
            if (
                meaning.label is None
                and operator.args[0].has(meaning.head)
                and moving & meaning.head.free_symbols
            ):
                raise OutOfReach(
                    f"`let` only renames {meaning.head} as {meaning.body}, which does not say how it moves"
                )


def _mismatch(question: Question) -> str | None:
    paper, link = question.paper, question.link
    left, right = paper.resolve(link.left.expr), paper.resolve(link.right.expr)
    if has_matrices(left) or has_matrices(right):
        return None
    if question.reference is None:
        # An audit declares its names, so it may have declared one and forgotten to say what it is.
        is_loose = left == link.left.expr and paper.scope.strict and left not in paper.domain.symbols
        return _condition(left, right) if is_loose else None
    reference = paper.resolve(question.reference)
    if has_matrices(reference):
        return None
    used = left.free_symbols | right.free_symbols
    if strange := {s.name for s in reference.free_symbols - used if s.name not in paper.scope}:
        return f"The reference holds {_listed(strange)}, which the audit does not declare."
    if isinstance(reference, Equality):
        return _other_equation(left - right, reference.lhs - reference.rhs, paper.domain)
    if link.left is link.right:
        sides = [
            side.expr for chain in question.statement.chains for side in chain.sides if side is not link.left
        ]
        elsewhere = reference.free_symbols.union(*(paper.resolve(side).free_symbols for side in sides))
        if sides and (loose := left.free_symbols - elsewhere):
            return _meaningless(set(map(str, loose)))
    own, derived = _functions(right), _functions(reference)
    if own - derived:
        return _meaningless(own - derived)
    if derived and not own:
        return (
            f"The reference leaves {_listed(derived)} unknown, and the formula does not: give a closed form."
        )
    return _other_noise(right, reference) or _other_time(link.left.expr, right, reference, paper.domain)


def _condition(left: Expr, right: Expr) -> str | None:
    """With no reference, y = ... and dy = ... only say what y is, until it has a meaning."""
    if isinstance(left, Symbol | Differential) and not right.has(left):
        return f"It says what {name_of(left)} is: use `define`, or give the claim a reference or a `let`."
    return None


def _other_equation(printed: Expr, derived: Expr, domain: Domain) -> str | None:
    own, theirs = _functions(printed), _functions(derived)
    if own and theirs and not own & theirs:
        return f"The formula is about {_listed(own)}, and the reference about {_listed(theirs)}."
    if derived.has(Differential) and not printed.has(Differential):
        return "The reference is in differentials, and the formula is not."
    if any(gap.has(Differential, Infimum, Supremum) for gap in (printed, derived)):
        return _other_noise(printed, derived)
    bases = {power.base for gap in (printed, derived) for power in gap.atoms(Pow) if not power.exp.is_integer}
    domain = domain.also(*(base > 0 for base in frozen(*bases).exprs if base.is_Symbol))
    if printed != 0 and (implies([printed], derived, domain) or implies([derived], printed, domain)):
        return "One equation implies the other, but is no multiple of it: compare solutions with `equals`."
    return None


def _other_time(name: Expr, printed: Expr, derived: Expr, domain: Domain) -> str | None:
    """E(X(T)) is printed, and held against the mean at time t."""
    own, theirs = printed.free_symbols - derived.free_symbols, derived.free_symbols - printed.free_symbols
    if len(own) != 1 or len(theirs) != 1:
        return None
    (new,), (old,) = own, theirs
    if re.search(rf"[(_]{re.escape(str(new))}\b", str(name)) and is_zero(
        printed - derived.subs(old, new), domain
    ):
        return f"It holds at {old} = {new}, and the reference is for any {old}: add .subs({old}, {new})."
    return None


def _other_noise(printed: Expr, derived: Expr) -> str | None:
    """A missing or an extra term is a slip. One differential in place of another may be a change of name."""
    own, theirs = _differentials(printed) - {"dt"}, _differentials(derived) - {"dt"}
    if own - theirs and theirs - own:
        return (
            f"The formula has {_listed(own - theirs)} where the reference has {_listed(theirs - own)}: "
            "name the SDE's `noise` as the paper does, or say what each means with `let`."
        )
    return None


def _rounded(answer: Answer) -> str | None:
    reference = answer.question.reference
    if reference is None or all(number.q < _FLOAT for number in reference.atoms(Rational)):
        return None
    try:
        values = [
            (float(found.left_value), float(found.right_value))
            for _, decision in answer.decisions
            if (found := decision.counterexample)
        ]
    except ValueError:
        return None
    if values and all(abs(a - b) <= 1e-9 * abs(b) + 1e-14 for a, b in values):
        return "The reference holds a rounded float, such as Python's 1/3: write sympy.Rational(1, 3)."
    return None


def _functions(expr: Basic) -> set[str]:
    return {call.name for call in expr.atoms(AppliedUndef)}


def _differentials(expr: Basic) -> set[str]:
    return set(map(name_of, expr.atoms(Differential)))


def _meaningless(names: set[str]) -> str:
    return f"The formula holds {_listed(names)}, and the reference does not: give a meaning with `let`."


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names))

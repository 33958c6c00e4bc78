"""What a chain or a stretch of prose states: equations that later links may use, and ranges."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import sympy
from sympy import Basic

from lemmata.documents.displays import Prose
from lemmata.documents.document import plain
from lemmata.documents.rows import RELATION
from lemmata.inference.cases import Fact, names_in
from lemmata.inference.cues import introduces, is_hypothetical, leads_on
from lemmata.inference.formulas import Formula, Formulas
from lemmata.inference.memory import Memory
from lemmata.inference.sorts import said_of_names
from lemmata.paper.declarations import parameter_ranges, ranges
from lemmata_symbolic.core.arrays import Array
from lemmata_symbolic.core.opaque import form_of, opaque_terms
from lemmata_symbolic.core.statement import Side
from lemmata_symbolic.latex.parser.errors import ParseError
from lemmata_symbolic.latex.parser.reader import PartialChain, read_conditions
from lemmata_symbolic.notation import Elided, Infimum, Supremum

_COMPARISONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge}

Said = tuple[list[Fact], list[Basic]]


def facts_of(chain: PartialChain, formula: Formula, source: str, index: int) -> Iterator[tuple[Fact, bool]]:
    """Yield what a chain's run of equalities says of its first side, and whether that may define it."""
    run: list[Side] = []
    for side, relation in zip(chain.sides, ("=", *chain.relations), strict=False):
        if relation not in ("=", ":="):
            break
        if isinstance(side, Side) and _is_usable(side):
            run += [side] * (not run or side.expr != run[0].expr)
        elif not run:
            return
    habits = formula.paper.scope.habits
    matrices = habits.matrices if habits else frozenset()
    fact = partial(Fact, source=source, display=index, explicit=is_explicit(chain), matrices=matrices)
    if len(run) > 2:
        yield fact(run[0].expr, run[1].expr, guards=run[0].guards + run[1].guards), False
        named = fact(run[1].expr, run[-1].expr, guards=run[-1].guards)
        if named.key and not run[1].expr.is_Symbol:
            yield named, True
    if len(run) > 1:
        latex = " = ".join(plain(formula.latex[slice(*side.span)]) for side in (run[0], run[-1]))
        whole = fact(run[0].expr, run[-1].expr, guards=run[-1].guards, latex=latex)
        yield (whole if whole.key else replace(whole, guards=run[0].guards + whole.guards)), True


def problem_of(chain: PartialChain, source: str, index: int) -> Iterator[Fact]:
    """Yield an optimum that stands alone as an equation for its value, which has no name."""
    for side in chain.sides:
        if isinstance(side, Side) and side.expr.has(Infimum, Supremum):
            yield Fact(sympy.Dummy("optimum", dummy_index=index), side.expr, source, index)


def said_inline(formulas: Formulas, index: int, words: str, mark: re.Match[str], memory: Memory) -> Said:
    """Return what one inline formula says, in some of the prose before the display at `index`."""
    facts: list[Fact] = []
    conditions: list[Basic] = []
    places = formulas.inline[index][int(mark[1]) :][:1]
    if not places or not re.search(RELATION, formulas.texts[places[0]]):
        return facts, conditions
    formula = formulas[places[0]]
    before = words[max(0, mark.start() - 80) : mark.start()]
    for chain in formula.chains:
        formulas.inherit(chain, formula.paper)
        for fact in (
            fact for fact, defines in facts_of(chain, formula, f"${formula.latex}$", index) if defines
        ):
            is_named = bool(
                fact.key and (":=" in formula.latex or introduces(before) or memory.is_new(fact.key))
            )
            until = _lifetime(fact, is_named, before, words[mark.end() :])
            facts.append(replace(fact, until=until, is_notation=is_named))
    conditions += scalar_ranges(formula)
    has_arrays = any(isinstance(each, Array) for each in formula.paper.scope.symbols.values())
    if ("=" not in formula.latex or has_arrays) and not is_hypothetical(before):
        with suppress(ParseError):
            stated = read_conditions(formula.latex, formula.paper.scope)
            kept = (each for each in stated if _is_range(each) or each.has(Array))
            conditions += (each for each in kept if not _compares_arrays(each))
    return facts, conditions


def said_in_words(prose: Prose, words: str) -> list[Basic]:
    """Return the ranges that phrases such as "a positive integer $n$" give."""
    conditions: list[Basic] = []
    for sentence in re.split(r"\.\s", words):
        if not re.search(r"\b(if|when|unless|case)\b", sentence, re.I):
            named = said_of_names(prose, sentence).items()
            whole = {name: sort for name, sort in named if sort.kind in ("integer", "real") and sort.inferred}
            # Of several phrases in one sentence, it is not known which name is the positive one.
            conditions += ranges(
                whole, sentence * (len(re.findall("integer|number|constant", sentence)) == 1)
            )
    return conditions


def scalar_ranges(formula: Formula) -> list[Basic]:
    """Return the ranges of the parameters of a distribution. A capital, such as Σ, may be a matrix."""
    return [each for each in parameter_ranges(formula.latex) if str(each.args[0])[0].islower()]


def comparison_of(chain: PartialChain, source: str, index: int) -> Iterator[Fact]:
    """Yield what a chain says of its ends, if it has one kind of inequality or approximation among its equalities."""
    signs = set(chain.relations) - {"=", ":="}
    first, last = chain.sides[0], chain.sides[-1]
    is_read = isinstance(first, Side) and isinstance(last, Side) and _is_usable(first) and _is_usable(last)
    if is_read and len(signs) == 1 and signs <= {*_COMPARISONS, "approx"} and not (chain.when or chain.doubt):
        yield Fact(first.expr, last.expr, source, index, relation=signs.pop())  # type: ignore[union-attr]


def ranges_of(chain: PartialChain) -> list[Basic]:
    links = zip(chain.sides, chain.relations, chain.sides[1:], strict=False)
    found = [
        _COMPARISONS[relation](left.expr, right.expr, evaluate=False)
        for left, relation, right in links
        if relation in _COMPARISONS and isinstance(left, Side) and isinstance(right, Side)
    ]
    return list(filter(_is_range, found))


def is_explicit(chain: PartialChain) -> bool:
    """Whether it prints the variable of every function, as x'(t) = a x(t) does."""
    calls = [
        node
        for side in chain.sides
        if isinstance(side, Side)
        for node in side.tree.walk()
        if node.kind == "call"
    ]
    return any(call.children and call.children[0].alone().value == "t" for call in calls) and all(
        call.children for call in calls
    )


def _is_usable(side: Side) -> bool:
    """Words, such as "constant", stand for something else each time."""
    kinds = {form.kind for form in map(form_of, opaque_terms(side.expr)) if form}
    return bool(side.expr.is_commutative) and not side.expr.has(Elided) and "words" not in kinds


def _lifetime(fact: Fact, is_named: bool, before: str, after: str) -> float:
    """Return the last display that an equation in prose bears on. Most are only cases or examples."""
    if fact.right.is_number and fact.key and not fact.left.is_Symbol:
        return fact.display - 1  # as in "the case f(t) = 0"
    if fact.right.is_number or is_hypothetical(before):
        return fact.display if leads_on(after) else fact.display - 1
    return math.inf if is_named else fact.display + 1


def _compares_arrays(condition: Basic) -> bool:
    """An order between vectors is one between their entries, which a domain cannot hold."""
    return (
        isinstance(condition, tuple(_COMPARISONS.values()))
        and condition.has(Array)
        and not all(side.is_commutative for side in condition.args)
    )


def _is_range(condition: Basic) -> bool:
    """Whether a condition only compares numbers and multiples of symbols, as x < L/2 does."""
    if isinstance(condition, sympy.Contains):
        return bool(condition.args[0].is_Symbol)
    bare = (side.args[0] if isinstance(side, sympy.Abs) else side for side in condition.args)
    return bool(names_in(condition)) and all(side.is_number or _is_multiple(side) for side in bare)


def _is_multiple(side: Basic) -> bool:
    return isinstance(side, sympy.Expr) and bool(side.as_coeff_Mul()[1].is_Symbol)

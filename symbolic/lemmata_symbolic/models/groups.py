"""Names for the groups of symbols that recur in a derivation."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import Any

from sympy import Add, Basic, Derivative, Expr, Integral, Mul, Pow, S, Symbol, default_sort_key, exp, log
from sympy.core.function import AppliedUndef

from lemmata_symbolic.algebra.factors import factor_plainly
from lemmata_symbolic.algebra.polynomials import spread
from lemmata_symbolic.algebra.tidy import size
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.monomials import collected, monomials, total
from lemmata_symbolic.models.short_forms import with_a_square
from lemmata_symbolic.models.unknowns import applied
from lemmata_symbolic.notation import Expectation, function, symbol

CONSTANTS = ("nu", "kappa", "alpha", "eta", "zeta", "omega", "chi", "xi")
ROOTS = ("h", "omega", "ell")
FUNCTIONS = ("A", "B", "C", "D", "F", "G", "H", "J", "K", "L", "M", "N", "P", "Q", "R")
PARTS = ("D", "F", "G", "H", "M", "N", "Q", "R")
LONG_WEIGHT = 9  # symbols, numbers and sums, above which a coefficient gets a name
SHORT_WEIGHT = 6
LEAST_SAVING = 5
MOST_NAMES = 8


class Namer:
    """Gives out names that nothing else has."""

    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def __call__(self, wanted: Sequence[str]) -> str:
        """A letter is passed over if any name has it as its stem, so that it can take a subscript."""
        stems = {name.partition("_")[0] for name in self.taken}
        plain = (name for name in wanted if name not in stems and name not in self.taken)
        stem = wanted[0].partition("_")[0].partition("^")[0]
        numbered = (name for n in count(1) if (name := f"{stem}_{n}") not in self.taken)
        name = next(chain(plain, numbered))
        self.taken.add(name)
        return name


class Coefficients:
    """Names the long coefficients of some equations. `context` knows the signs of the names, and no more.

    What is proved of the equations in these names holds whatever the names stand for.
    """

    def __init__(self, namer: Namer, context: Context, optima: Collection[Expr] = ()) -> None:
        self.namer, self.context, self.optima = namer, context, optima
        self.meanings: dict[Expr, Expr] = {}

    def named(self, expr: Expr, variables: Collection[Expr]) -> Expr:
        """The coefficients of an equation that is not linear come back in its solution more often."""
        terms = monomials(expr, variables, self.context)
        is_linear = all(len(key) < 2 and all(power == 1 for _, power in key) for key in terms)
        longest = LONG_WEIGHT if is_linear else SHORT_WEIGHT
        return total({key: self._weight(weight, longest) for key, weight in terms.items()})

    def _neat(self, expr: Expr) -> Expr:
        """What holds an optimum that has a name is best read term by term."""
        if not expr.has(*self.optima):
            return self.context.neat(expr)
        top, bottom = expr.as_numer_denom()
        powers = [
            each for each in expr.atoms(Pow, log, Expectation) if not (each.is_Pow and each.exp.is_Integer)
        ]
        terms = spread(top * Mul(*(1 / each for each in Mul.make_args(bottom))), powers)
        plain = collected(terms.pop(S.One, S.Zero), self.optima, self.context)
        return plain + Add(*(shape * factor_plainly(w) for shape, w in terms.items()))

    def _weight(self, expr: Expr, longest: int) -> Expr:
        context = self.context
        short = self._neat(expr)
        if size(short) <= longest or short.has(AppliedUndef):
            return short
        for name, meaning in self.meanings.items():
            ratio = context.cancel(expr / meaning)
            if size(ratio) <= 3:
                return ratio * name
            for factor in (1, -1):
                if size(rest := context.cancel(expr - factor * meaning)) <= 3:
                    return factor * name + rest
        sign = context.sign(context.cancel(expr), thorough=size(short) < 40)
        number = (
            short.as_content_primitive()[0]
            if short.is_Mul or (sign and not short.has(*self.optima))
            else S.One
        )
        is_turned = sign in ("-", "0-") or (sign is None and size(self._neat(-expr)) < size(short))
        number = -number if is_turned else number
        name = symbol(self.namer(CONSTANTS))
        self.meanings[name] = self._neat(expr / number)
        if sign in ("+", "-"):
            self.context = context.also_positive([name])
        elif sign in ("0+", "0-"):
            self.context = context.also_nonnegative(name)
        return number * name


def resolved(definitions: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    """Return each definition with those before it put in."""
    table: dict[Expr, Expr] = {}
    for head, body in definitions.items():
        table[head] = applied(body, table)
    return table


def recurring(
    exprs: Sequence[Any], namer: Namer, time: Symbol | None = None, states: Collection[Symbol] = ()
) -> tuple[list[Any], dict[Expr, Expr]]:
    """Name what is printed more than once, while that saves ink. Return the formulas, and the names in order.

    What moves with `time` alone becomes a function of it.
    """
    formulas, names = list(exprs), dict[Expr, Expr]()
    for _ in range(MOST_NAMES):
        counts = Counter(part for each in (*formulas, *names.values()) for part in _groups(each, ()))
        savings = {part: (n - 1) * size(part) - n for part, n in counts.items() if n > 1}
        savings = {
            part: saving + 4 * _is_root(part)
            for part, saving in savings.items()
            if size(part) > 3 and not (isinstance(part, exp) and size(part) < 10)
        }
        best = max(sorted(savings, key=default_sort_key), key=savings.__getitem__, default=None)
        if best is None or savings[best] < LEAST_SAVING:
            break
        head = head_for(best, namer, time, states)
        formulas = [replaced(each, best, head) for each in formulas]
        names = {name: replaced(body, best, head) for name, body in names.items()} | {head: _squared_up(best)}
    return formulas, in_order(names)


def _squared_up(part: Expr) -> Expr:
    return Pow(with_a_square(part.base, factor_plainly), S.Half, evaluate=False) if _is_root(part) else part


def head_for(part: Expr, namer: Namer, time: Symbol | None, states: Collection[Symbol]) -> Expr:
    if part.has(*states):
        return symbol(namer(PARTS))
    if time is not None and part.has(time):
        return function(namer(PARTS))(time)
    return symbol(namer(ROOTS if _is_root(part) else CONSTANTS))


def in_order(definitions: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
    """Put each definition after those that it uses."""
    done: dict[Expr, Expr] = {}
    open_: set[Expr] = set()

    def take(head: Expr) -> None:
        if head not in done and head not in open_:
            open_.add(head)
            for other in definitions:
                if definitions[head].has(other.func if other.args else other):
                    take(other)
            done[head] = definitions[head]

    for each in definitions:
        take(each)
    return done


def replaced(expr: Any, group: Expr, head: Expr) -> Any:
    """Put a name in the place of a group, of its negative, of its powers, and of its terms in a longer sum."""
    if expr == group:
        return head
    if not expr.args or isinstance(expr, Derivative):
        return expr
    if _is_root(group) and expr.is_Pow and expr.base == group.base and (2 * expr.exp).is_odd:
        return head ** (2 * expr.exp)
    for side in (1, -1) if expr.is_Add and group.is_Add else ():
        if (own := {side * term for term in group.args}) <= {*expr.args}:
            return Add(side * head, *(replaced(term, group, head) for term in expr.args if term not in own))
    args = [replaced(each, group, head) for each in expr.args]
    if args == [*expr.args]:
        return expr
    is_inert = expr.is_Relational or expr.func.__name__ in ("Min", "Max")
    return expr.func(*args, evaluate=False) if is_inert else expr.func(*args)


def _is_root(part: Expr) -> bool:
    return part.is_Pow and part.exp == S.Half


def _groups(expr: Basic, bound: tuple[Basic, ...]) -> Iterator[Expr]:
    if isinstance(expr, AppliedUndef | Derivative | Expectation):
        return
    if expr.is_Pow and (2 * expr.exp).is_odd and not expr.has(*bound):
        yield Pow(expr.base, S.Half, evaluate=False)
        yield from (part for each in Add.make_args(expr.base) for part in _groups(each, bound))
        return
    if isinstance(expr, Add | exp | log | Integral) and not expr.has(*bound):
        is_turned = expr.is_Add and _minuses(-expr) < _minuses(expr)
        yield -expr if is_turned else expr
    inner = (*bound, *expr.variables) if isinstance(expr, Integral) else bound
    for each in expr.args:
        yield from _groups(each, inner)


def _minuses(terms: Expr) -> tuple[int, bool]:
    negative = sum(
        bool(Mul.make_args(term)[0].is_negative and Mul.make_args(term)[0].is_Number) for term in terms.args
    )
    return negative, terms.could_extract_minus_sign()

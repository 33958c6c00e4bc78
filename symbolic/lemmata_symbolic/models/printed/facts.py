"""What a model says beside its equations of motion: rates, laws, regimes, times and definitions."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from sympy import Add, Basic, Dummy, Expr, S, Symbol
from sympy.core.function import AppliedUndef

from lemmata_symbolic.core import laws
from lemmata_symbolic.core.arrays import Explicit
from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.latex.parser.model_names import CONDITIONAL
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read, read_conditions, read_expression, read_law
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.models.context import Context
from lemmata_symbolic.models.moves import Regimes
from lemmata_symbolic.models.printed.spelling import CHANCE, EQUALS, GROUP, LETTER, NAME, D, is_name, plainly
from lemmata_symbolic.models.shocks import Shocks
from lemmata_symbolic.notation import Covariance, Differential, Expectation, Variance, symbol

_t = symbol("t")
_TIMED = r"(?:\s*\(\s*[a-z]\s*\))?"
_EVENT = re.compile(rf"\s*{CHANCE}\s*(?:[(\[]|\\\{{)(.*)(?:[)\]]|\\\}})\s*=(.*)", re.DOTALL)
_LAW = re.compile(
    rf"\s*({NAME}){_TIMED}\s*(?:\\sim|\\(?:overset|stackrel)\s*{GROUP}\s*\{{\\sim\}})(.*)", re.DOTALL
)
_FIRST_TIME = re.compile(
    rf"\s*({NAME})\s*{EQUALS}\s*\\(?:inf|min)\s*\\\{{.*?(?::|\\colon|\\mid|\||;)(.*)\\\}}[\s,.]*", re.DOTALL
)
_INTENSITY = re.compile(
    rf"\s*({NAME}){_TIMED}\s*\\text\s*\{{[^{{}}]*Poisson[^{{}}]*(?:intensity|rate)\s*\}}(.*)"
)
_MATRIX = re.compile(rf"\s*({NAME})\s*{EQUALS}\s*(\\begin\{{[pb]matrix\}}.*)", re.DOTALL)
_OF_NOISES = re.compile(
    rf"[^=]*(?:E\}}?\s*[(\[]\s*{D}\s*N|\\langle\s*[WBZ]|{D}\s*[WBZ][^=]*{D}\s*[WBZ])[^=]*="
)
_RELATION = re.compile(r"<|>|\\(?:[lg]eq?|neq?|in|[lg]eqslant)(?![a-z])")


def stem(name: str) -> str:
    """Return a name without the time, or the count, that a shock or a counter carries."""
    return re.sub(r"_(?:[tnkij]|\{[tnk]\+1\})$", "", name)


def shock_names(text: str) -> set[str]:
    """Return the name that a statement gives a law, a chance or a moment."""
    return {stem(plain_name(name)) for name in _shocks_in(text) if is_name(name)}


def _shocks_in(text: str) -> list[str]:
    if (found := _LAW.fullmatch(text)) and "dt" not in text:
        return [found[1]]
    if (found := _EVENT.fullmatch(text)) and (value := re.fullmatch(rf"\s*({NAME})\s*=[^=|]*", found[1])):
        return [] if re.match(rf"\s*{D}", found[1]) else [value[1]]
    found = re.match(r"\s*(?:\\\w+\s*\{?\s*)?(?:E|Var|Cov)\s*\}?\s*[(\[](.*?)[)\]][^()\[\]=]*=", text)
    if not found or re.match(rf"\s*{D}\s*[A-Z]", found[1]):
        return []
    return [name for name in re.findall(NAME, found[1]) if name != "e"]


def first_time_in(text: str) -> str | None:
    """Return the event of τ = inf{t : event}. The time may have a star."""
    found = _FIRST_TIME.fullmatch(
        re.sub(r"\^\s*(?:\*|\{\s*(?:\*|\\ast|\\star)\s*\})(?=\s*&?:?=)", "", plainly(text), count=1)
    )
    return found and found[2]


def is_condition(text: str) -> bool:
    """Whether a statement is an inequality, or puts something in a set, and is no equation."""
    first, *others = _RELATION.split(text)
    return (
        bool(others)
        and "=" not in first
        and not re.search(r"\\(?:sup|inf|max|min)\s*_|" + CHANCE + r"\s*\(", first)
    )


def is_fact(text: str) -> bool:
    """Whether a statement gives a time, a rate, a law, a moment, a correlation or the matrix of some regimes."""
    is_listed = any(each.fullmatch(text) for each in (_FIRST_TIME, _INTENSITY, _LAW, _EVENT, _MATRIX))
    is_moment = bool(shock_names(text)) and not re.search(r"_\{?T|\(T\)|\\int", text.partition("=")[0])
    return is_listed or is_moment or bool(_OF_NOISES.match(text))


@dataclass
class Facts:
    """`levels` gives each first time its barriers, by side. `hazards` are the rates of the random times."""

    scope: Scope
    rates: dict[str, Expr] = field(default_factory=dict)
    laws: dict[Symbol, Expr] = field(default_factory=dict)
    tables: dict[Symbol, list[tuple[Expr, Expr]]] = field(default_factory=dict)
    moments: dict[Expr, Expr] = field(default_factory=dict)
    switches: list[tuple[str, str, Expr]] = field(default_factory=list)
    matrices: dict[str, Expr] = field(default_factory=dict)
    levels: dict[str, list[tuple[int, Expr]]] = field(default_factory=dict)
    hazards: dict[str, Expr] = field(default_factory=dict)
    ends: dict[Symbol, Expr] = field(default_factory=dict)
    definitions: dict[Expr, Expr] = field(default_factory=dict)
    conditions: list[Basic] = field(default_factory=list)
    spreads: list[tuple[Expr, Expr, Expr]] = field(default_factory=list)

    def expression(self, text: str) -> Expr:
        return read_expression(text.strip().rstrip(",."), self.scope).expr

    def take(self, text: str, counters: set[str]) -> None:
        if found := _FIRST_TIME.fullmatch(text):
            self.levels[plain_name(found[1])] = [*self.barriers(found[2])]
        elif found := _INTENSITY.fullmatch(text):
            self.rates[stem(plain_name(found[1]))] = self.expression(found[2])
        elif found := _LAW.fullmatch(text):
            self._law(stem(plain_name(found[1])), found[2].rstrip(" ,."), counters)
        elif found := _EVENT.fullmatch(text):
            self._chance(found[1].strip(), self.expression(re.sub(r"\+\s*o\s*\([^()]*\)", "", found[2])))
        elif found := _MATRIX.fullmatch(text):
            self.matrices[plain_name(found[1])] = read_expression(found[2].rstrip(" ,."), Scope()).expr
        elif is_condition(text):
            self.conditions += read_conditions(text, self.scope)
        else:
            self._equation(text)

    def barriers(self, event: str) -> Iterator[tuple[int, Expr]]:
        """Yield the side and the level of each barrier in x ≤ a, x = a or x ∉ (a, b). The side 0 is not known."""
        if found := re.fullmatch(r".*\\not\s*(?:\\in|in)\s*[(\[](.*),(.*)[)\]]\s*", event):
            yield from zip((-1, 1), map(self.expression, found.groups()), strict=True)
            return
        for part in re.split(r"\\text\s*\{\s*or\s*\}", event):
            (chain,) = read(part, self.scope).chains
            side = (
                {"<": -1, "<=": -1, ">": 1, ">=": 1, "=": 0}.get(chain.relations[0])
                if chain.relations
                else None
            )
            if side is None or len(chain.sides) != 2:
                raise ControlError(f"{event} must say that the state reaches a level")
            yield side, chain.sides[1].expr

    def _law(self, name: str, text: str, counters: set[str]) -> None:
        law = read_law(text, replace(self.scope, model=None, habits=None))
        kind = laws.name_of(law)
        if name in counters and kind == "Poisson":
            self.rates[name] = law.args[1].diff(_t) if law.args[1].has(_t) else law.args[1]
        elif name.startswith("tau") and kind == "exponential":
            self.hazards[name] = law.args[1]
        elif kind not in laws.FAMILIES:
            raise ControlError(f"the law {text} of {name} is none of {', '.join(laws.FAMILIES)}")
        else:
            self.laws[symbol(name)] = law

    def _chance(self, event: str, chance: Expr) -> None:
        rate = chance.xreplace({Differential(_t): S.One})
        if found := re.fullmatch(rf"{D}\s*({NAME}){_TIMED}\s*=\s*1", event):
            self.rates[stem(plain_name(found[1]))] = rate
        elif found := re.match(rf"({LETTER}|\d)\s*\\text\s*\{{[^{{}}]*(?:left|leaves|switch)", event):
            self.switches.append((found[1], "", rate))
        elif found := re.match(r"(\w|-\d)\s*\\(?:to|rightarrow)\s*(\w|-\d)", event):
            self.switches.append((found[1], found[2], rate))
        elif found := re.fullmatch(r".*=\s*(\w)\s*(?:\||\\mid).*=\s*(\w)", event):
            self.switches.append((found[2], found[1], rate))
        elif found := re.fullmatch(rf"({NAME})\s*(?:>|\\geq?)\s*([a-z])", event):
            alive = chance.xreplace({symbol(found[2]): _t})
            self.hazards[plain_name(found[1])] = Context().cancel(-alive.diff(_t) / alive)
        elif found := re.fullmatch(rf"({NAME})\s*=([^=]*)", event):
            row = self.expression(found[2]), chance
            self.tables.setdefault(symbol(stem(plain_name(found[1]))), []).append(row)
        else:
            raise ControlError(f"P({event}) is no rate of jumps or of switches, and no chance of one value")

    def _equation(self, text: str) -> None:
        chains = read(text, self.scope).chains
        if len(chains) != 1 or not chains[0].relations or chains[0].relations[0] not in ("=", ":="):
            raise ControlError(f"{text} is no SDE, no start value and no correlation of two noises")
        left, right = (side.expr for side in chains[0].sides[:2])
        left, right = (
            each.replace(lambda e: getattr(e, "name", "") == CONDITIONAL, lambda e: Expectation(*e.args))
            for each in (left, right)
        )
        left, right = (
            (right, left)
            if right.has(Expectation, Variance) and not left.has(Expectation, Variance)
            else (left, right)
        )
        assert self.scope.model is not None
        is_process = getattr(left, "name", "") in self.scope.model.processes
        if isinstance(left, Variance | Covariance):
            self.spreads.append((left.args[0], left.args[-1], right))
        elif len(means := left.atoms(Expectation)) == 1:
            self._mean(left - right, means.pop())
        elif is_process and left.args and left.args[0].is_Symbol:
            self.ends[symbol(left.name)] = right
        elif is_process and (left.args or right.is_Symbol):
            return
        elif left.is_Symbol or (isinstance(left, AppliedUndef) and all(x.is_Symbol for x in left.args)):
            self.definitions[left] = right
        else:
            raise ControlError(f"{text} is no SDE, no start value and no correlation of two noises")

    def _mean(self, gap: Expr, mean: Expr) -> None:
        mark = Dummy()
        gap = gap.xreplace({mean: mark})
        value, (operand,) = -gap.xreplace({mark: S.Zero}) / gap.diff(mark), mean.args
        if isinstance(operand, Differential):
            self.rates[operand.args[0].name] = value.xreplace({Differential(_t): S.One})
        elif operand.is_Symbol and operand.name.startswith("N") and value.has(_t):
            self.rates[operand.name] = value.diff(_t)
        else:
            constant, moving = operand.as_independent(*operand.free_symbols, as_Add=True)
            self.moments[moving] = value - constant

    def shocks(self, names: list[Symbol], put: Callable[[Expr], Expr]) -> Shocks:
        """A variance gives a second moment, once the means are known."""
        moments = dict(self.moments)
        for first, second, value in self.spreads:
            if first not in moments or second not in moments:
                raise ControlError(f"the variance of {first} is given, and needs its mean too")
            moments[first * second] = value + moments[first] * moments[second]
        tables = {y: tuple(rows) for y, rows in self.tables.items()}
        for y, rows in tables.items():
            if not Context().is_zero(put(Add(*(chance for _, chance in rows), -1))):
                raise ControlError(f"the chances of the values of {y} do not add up to 1")
        return Shocks(tuple(names), self.laws, tables, moments).changed(put)

    def regimes(self, index: Symbol, labels: tuple[Expr, ...], is_discrete: bool) -> Regimes:
        """Take the rates from a generator or a transition matrix, or from the chances of switching."""
        plain, rates = Regimes(index, labels), dict[tuple[Expr, Expr], Expr]()
        pairs = [(a, b) for a in labels for b in labels if a != b]
        for matrix in self.matrices.values():
            rows = [[*row] for row in matrix.args] if isinstance(matrix, Explicit) else []
            if len(rows) == len(labels) and all(
                Context().is_zero(Add(*row) - int(is_discrete)) for row in rows
            ):
                rates |= {(a, b): rows[labels.index(a)][labels.index(b)] for a, b in pairs}
        for first, second, rate in self.switches:
            if not second and len(labels) > 2:
                raise ControlError(
                    "with more than two regimes, give the rate from each to each, or their generator"
                )
            for a, b in pairs:
                if all(
                    not re.fullmatch(r"-?\d", text) or int(text) == m for text, m in ((first, a), (second, b))
                ):
                    both = {
                        each: symbol(f"{each.name.partition('_')[0]}_{a}{b}")
                        for each in rate.free_symbols
                        if second
                        and each.name.partition("_")[2].strip("{}").replace(",", "") == first + second
                    }
                    rates[a, b] = plain.at(rate.xreplace(both), a)
        return Regimes(index, labels, {pair: rate for pair, rate in rates.items() if rate != 0})

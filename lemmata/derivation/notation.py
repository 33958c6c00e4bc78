"""What the letters of a derivation stand for, so far: processes, functions, constants and definitions."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass

import sympy
from sympy import Basic, Derivative, Dummy, Expr, Symbol
from sympy.core.function import AppliedUndef

from lemmata.derivation.lines import Line
from lemmata.derivation.moments import Moments
from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.algebra.substitution import Meaning, Resolver
from lemmata_symbolic.core.opaque import opaque_terms
from lemmata_symbolic.latex.parser.model_letters import (
    CLOCKS,
    STEMS,
    Differentials,
    Use,
    names_among,
    optimised,
    process_name,
    uses,
)
from lemmata_symbolic.latex.parser.model_names import unmarked, untimed
from lemmata_symbolic.latex.parser.scope import Habits, ModelNames, Scope
from lemmata_symbolic.latex.parser.tokens import Tokens
from lemmata_symbolic.models.unknowns import value_at
from lemmata_symbolic.notation import Differential, function, symbol

t, T, tau = symbol("t"), symbol("T"), symbol("tau")
MOST_CONSTANTS = 30
MOST_DEFINITIONS = 120
_ENTRY = re.compile(r"bold|_[ijk]$")
_GIVEN = re.compile(
    r"(?:\||\\mid|\\vert|,)[^|=]{0,12}?([A-Za-z])(?:_\{?t\}?|\(t\))\s*=\s*([a-z])(?![a-zA-Z(_^])"
)


@dataclass(frozen=True)
class Definition:
    """`head` stands for `body`, in which earlier definitions have been put."""

    head: Expr
    body: Expr
    line: Line
    meanings: tuple[Meaning, ...]


class Notation:
    """The state X is one symbol, whether it is printed as X_t, X(t) or, as an argument, x."""

    def __init__(self, lines: Sequence[Line], controls: Iterable[str] = ()) -> None:
        self.candidates = {*controls, *(name for line in lines for name in optimised(line.latex))}
        self.marked = {name for line in lines for name in _marked_head(line.latex)}
        self.counts = Counter(
            name for line in lines for name in {use.name.plain() for use in uses(line.latex)}
        )
        self.utilities = {name for line in lines for name in _utilities(line.latex)}
        self.states: set[str] = set()
        self.noises: set[str] = set()
        self.controls: set[str] = set()
        self.derived: set[str] = set()  # processes that are defined from the states
        self.steered: set[str] = set()  # the states that a control moves
        self.aliases: dict[str, Symbol] = {}
        self.functions: dict[str, Expr] = {}
        self.constants: dict[str, Symbol] = {}
        self.definitions: dict[str, Definition] = {}
        self.hidden: set[str] = set()  # constants whose letter a function has taken
        self.moments = Moments()
        self.vectors = False
        self.is_backward = False  # τ is the time that is left
        self._resolver: Resolver | None = None

    @property
    def processes(self) -> set[str]:
        return self.states | self.noises | self.controls | self.derived

    @property
    def moving(self) -> set[str]:
        """The states, and the processes that are defined from them."""
        return self.states | self.derived

    def is_field(self, name: str) -> bool:
        """Whether a name is that of a function of the states."""
        return name in self.functions and any(str(x) in self.processes for x in self.functions[name].args)

    def scope(self, clock: str = "t") -> Scope:
        letters = {name: symbol(name) for name in (*sorted(self.controls), "t", "T", *STEMS)}
        timed = {f"{name}_t": symbol(name) for name in self.moving}
        recent = dict([*self.constants.items()][-MOST_CONSTANTS:])
        model = ModelNames(
            frozenset(self.processes),
            frozenset(self.steered | self.controls | (self.derived if self.steered else set())),
            frozenset(self.controls),
            frozenset({"t", clock, *["tau"] * self.is_backward}),
            self.vectors,
        )
        symbols = {**self.aliases, **recent, **letters, **timed, clock: t}
        return Scope(symbols, dict(self.functions), habits=Habits(), model=model)

    def claim(self, name: str, kind: set[str] | None = None) -> None:
        """Take a name from whatever it was, and make it a process of some kind."""
        for names in (self.states, self.noises, self.controls, self.derived, self.steered):
            names.discard(name)
        for table in (self.aliases, self.functions, self.constants, self.definitions):
            table.pop(name, None)
        self._resolver = None
        if kind is not None:
            kind.add(name)

    def notice_sde(self, latex: str, found: Differentials) -> str:
        """Take in the processes of an SDE, and return the one that it moves."""
        is_marked = found.state not in self.processes and found.unmarked in self.steered | self.derived
        state = found.unmarked if is_marked else found.state
        if state not in self.moving:
            self.claim(state, self.states)
        for name in found.drivers:
            if name not in self.moving | self.noises and not self._is_marked(name):
                self.claim(name, self.noises)
                self.noises |= {_ENTRY.sub("", name)} if self.vectors else set()
        for use in uses(latex):
            name = process_name(use.name).plain()
            is_timed = bool(use.arguments or untimed(use.name, found.clock)[1])
            is_control = name in self.candidates or (is_timed and name in self.marked)
            if is_control and not use.under and name not in (*self.processes, *self.aliases, "t"):
                self.claim(name, self.controls)
        return state

    def _is_marked(self, name: str) -> bool:
        return re.sub(r"(bar|hat|\^\*)$", "", name) in self.steered | self.derived

    def notice(self, latex: str) -> None:
        """Take in the controls that a formula optimises over, and the functions that it applies or differentiates."""
        found = uses(latex)
        for name in {use.name.plain() for use in found if not use.arguments} & self.hidden:
            self.claim(name)  # with no argument, it is the constant again
            self.hidden.discard(name)
            self.constants[name] = symbol(name)
        timed = {
            bare.plain()
            for use in found
            for bare, time in [untimed(use.name, CLOCKS)]
            if time or use.arguments
        }
        has_rates = any(use.under == "partial" or self.is_field(use.name.plain(below=False)) for use in found)
        for name in optimised(latex) if self.states else ():
            is_held = has_rates or name in timed or name in self.constants or name in self.functions
            if is_held and name not in (*self.processes, *self.aliases, "t", "T"):
                self.claim(name, self.controls)
        for place, use in enumerate(found):
            is_head = place == 0 and bool(re.match(r"\s*&?\s*(:?=|\\equiv)", latex[use.following.end :]))
            self._notice_call(use, latex, is_head)
        self._notice_derivatives(found, latex)
        for name in (use.name.plain() for use in found if use.arguments and "E" in latex):
            if name in self.utilities and name not in self.constants:  # its definition is to come
                self._declare(name, [symbol("x")])

    def notice_arguments(self, latex: str) -> None:
        """Once there is a problem, a new x is the argument that stands for a controlled X."""
        letters = {use.name.plain() for use in uses(latex)} & {name.lower() for name in self.steered}
        for letter in letters - self.constants.keys():
            self._state(letter, latex)

    def _notice_call(self, use: Use, latex: str, is_head: bool) -> None:
        letters = [self._letter(part) or "" for part in use.arguments]
        letters = letters[:-1] if letters[-1:] == ["T"] and "t" in letters else letters
        times = [letter for letter in letters if letter in ("t", "tau", "T", "0")]
        name = self._owner(use, letters)
        if not letters or "" in letters or len(times) > 1 or len(set(letters)) < len(letters):
            return
        if not times and not (is_head or len(letters) > 1):
            return
        if len(letters) == len(times):
            if times == ["tau"] and self.is_backward and name not in self.processes:
                self.functions[name] = function(name)(tau)
            return
        is_valued = bool(times) or bool(re.search(r"\\(?:sup|inf|max|min|int)|E", latex))
        states = [self._state(each, latex, letters) for each in letters if each not in times and is_valued]
        if name in self.processes or self._is_marked(name) or process_name(use.name).stem in self.controls:
            return
        is_reordered = name in self.functions and {*self.functions[name].args} == {t, *states}
        is_general = times[:1] not in (["T"], ["0"]) or name not in self.functions or is_reordered
        if is_valued and all(states) and is_general:
            clock = tau if times == ["tau"] else t
            parameters = (clock if each in times else self._state(each, latex, letters) for each in letters)
            self.functions[name] = function(name)(*parameters)
            self.constants.pop(name, None)
        elif is_head and not times:
            self.hidden |= {name} & self.constants.keys()
            self.functions[name] = function(name)(*(self.aliases.get(each, symbol(each)) for each in letters))

    def _owner(self, use: Use, letters: Sequence[str | None]) -> str:
        """Return the function that a name is, or is a derivative of."""
        below = {name.plain() for name in names_among(use.name.below)}
        return use.name.plain(below=not (below and below <= {*letters, "t"}))

    def _letter(self, items: Tokens) -> str | None:
        """Return the one name that an argument is, without its time."""
        items = items[: next((at for at, item in enumerate(items) if item.text == "="), None)]
        if [item.text for item in items] == ["0"]:
            return "0"
        names = names_among(items)
        rest = [item for item in items if names and item.start >= names[0].end]
        if not names or names[0].start != items[0].start or len(rest) > 1 or names[0].above:
            return None
        process = process_name(names[0]).plain()
        return process if process in self.processes else None if rest else names[0].plain()

    def _state(self, letter: str, latex: str, beside: Sequence[str | None] = ()) -> Symbol | None:
        """Return the state that a letter stands for as an argument, and remember that."""
        moving = self.moving
        given = [name for name, value in _GIVEN.findall(latex) if value == letter != name and name in moving]
        if letter in moving and not given:
            return symbol(letter)
        if letter in self.aliases and not given:
            return self.aliases[letter]
        printed = {process_name(use.name).plain() for use in uses(latex)} & moving
        others = printed - {*beside, *map(str, self.aliases.values())} if beside and "E" in latex else set()
        cased = {letter.swapcase(), letter.capitalize()} & moving if letter not in self.controls else set()
        for names in (given, cased, others if len(letter) == 1 and letter not in self.constants else ()):
            if len(names) == 1 and letter not in self.processes:
                self.constants.pop(letter, None)
                self.aliases[letter] = symbol(*names)
                return self.aliases[letter]
        return None

    def _notice_derivatives(self, found: Sequence[Use], latex: str) -> None:
        """A name that is differentiated in the states is a function of them, and one in time alone, of time."""
        marked = [use.name for use in found if use.under == "partial"]
        clocks = [name.plain() for name in marked if name.plain() in ("t", "tau")]
        states = {name.plain(): x for name in marked if (x := self._state(process_name(name).plain(), latex))}
        operands = {name.plain() for name in marked} - {*clocks, *states}
        below: dict[str, list[list[str]]] = {}
        for use in found:
            letters = [name.plain() for name in names_among(use.name.below)]
            below.setdefault(use.name.plain(below=False), []).append(letters)
        for name, scripts in below.items():
            twice = {each[0] for each in scripts if len(each) == 2 and each[0] == each[1]}
            if name not in self.processes and any(self._state(letter, latex) for letter in twice):
                letters = sorted({letter for each in scripts for letter in each})
                own = (symbol(each) if each in ("t", "tau") else self._state(each, latex) for each in letters)
                self._declare(name, [*dict.fromkeys(filter(None, own))])
        for name in operands - self.processes - set(self.aliases):
            if name not in ("E", "Ebb", "Var", *(self.constants if states else ())) and (states or clocks):
                self._declare(name, [*map(symbol, dict.fromkeys(clocks)), *dict.fromkeys(states.values())])
        for name in (use.name.plain() for use in found if use.name.dots):
            self._declare(name, [t])

    def _declare(self, name: str, parameters: Sequence[Symbol]) -> None:
        if name not in self.functions and name not in self.processes:
            self.functions[name] = function(name)(*parameters)
            self.constants.pop(name, None)

    def remember(self, *exprs: Expr) -> None:
        """Note the constants and the functions of time that a model prints."""
        for expr in exprs:
            for name in sorted(expr.free_symbols, key=str):
                if name.name not in (*self.processes, *self.functions, "t", "T") and not name.is_Dummy:
                    self.constants.pop(name.name, None)
                    self.constants[name.name] = name
            for call in expr.atoms(AppliedUndef):
                if call.args == (t,) and call not in self.moments and call.name not in self.processes:
                    self.functions.setdefault(call.name, call)
                    self.constants.pop(call.name, None)

    def forget_functions(self) -> None:
        """Start a problem: a function of time that has no definition may be another from here on."""
        self.functions = {
            name: call
            for name, call in self.functions.items()
            if name in self.definitions or len(call.args) > 1
        }

    def define(self, head: Expr, body: Expr, line: Line) -> None:
        """A name that is defined from the states becomes a process, with a value at any time."""
        name, declared = head.name, self.functions.get(head.name)
        is_process = any(each.name in self.states for each in body.free_symbols) and set(head.args) <= {t}
        self.claim(name, self.derived if is_process else None)
        when = Dummy("s", real=True)
        if is_process:
            head = symbol(name)
            meanings = Meaning(head, body), Meaning(function(name)(when), self.at(body, when), (when,))
        else:
            plain = self._forward(head) if declared is not None else head
            meanings = (Meaning(plain, body, plain.args),)  # type: ignore[assignment]
            if head.args:
                self.functions[name] = (
                    declared if declared is not None and len(declared.args) == len(head.args) else head
                )
        self.definitions[name] = Definition(head, body, line, meanings)
        self.remember(body if not set(head.args) - {t} else body.xreplace(dict.fromkeys(head.args, t)), head)
        for old in [*self.definitions][:-MOST_DEFINITIONS]:
            del self.definitions[old]

    def frozen(self) -> Callable[[Expr], Expr]:
        """Return `resolve` as it is now, whatever is defined later."""
        other = copy(self)
        vars(other).update(
            (name, copy(table)) for name, table in vars(self).items() if isinstance(table, dict | set)
        )
        return other.resolve

    def at(self, expr: Expr, when: Expr) -> Expr:
        """Return the value at another time of something that the processes give."""
        moving = [each for each in expr.free_symbols if each.name in self.processes]
        return value_at(expr, t, when).xreplace({x: function(x.name)(when) for x in moving})

    def resolve(self, expr: Expr, keep: Iterable[Basic] = (), more: Sequence[Meaning] = ()) -> Expr:
        """Return a side as it was read, in the model's own terms. Raise `OutOfReach` if it has other terms."""
        if opaque_terms(expr) or not expr.is_commutative:
            raise OutOfReach("it has a term that is not worked out")
        if self._resolver is None:
            self._resolver = Resolver(m for each in self.definitions.values() for m in each.meanings)
        put = Resolver([*self._resolver.meanings[::-1], *more]) if more else self._resolver
        if self.vectors:  # a vector of noises, and any one of its entries, are read as one noise
            expr = expr.xreplace({symbol(name): symbol(_ENTRY.sub("", name)) for name in self.noises})
        expr = self._forward(expr).replace(sympy.Sum, self._one_term)
        if any(map(self._is_along_a_path, expr.atoms(sympy.Integral))):
            raise OutOfReach("it has an integral along a path")
        expr = self.moments.named(expr, lambda part: self.present(put(part)), self.processes)
        if not all(map(self._is_followed, expr.atoms(Derivative))):
            raise OutOfReach("it is differentiated in a parameter")
        return self.present(put(expr.replace(Derivative, self._derivative), frozenset(keep)))

    def _is_along_a_path(self, integral: sympy.Integral) -> bool:
        names = names_in(integral) | {str(x) for x in integral.variables}
        return t in integral.variables or bool(names & self.processes)

    def _one_term(self, term: Expr, limits: sympy.Tuple, *more: Basic) -> Expr:
        """A sum over the noises or the assets is read with one of each, and an entry σ_j as its matrix Σ."""
        if more or term.has(limits[0]) or limits[2].is_infinite or not self.vectors:
            raise OutOfReach("it has a sum")
        entries = {
            each: each.name.partition("_") for each in term.free_symbols if each.name not in self.processes
        }
        matrices = {
            each: stem.capitalize() for each, (stem, _, below) in entries.items() if str(limits[0]) in below
        }
        return term.xreplace({each: symbol(name) for each, name in matrices.items() if self.counts[name]})

    def _is_followed(self, rate: Derivative) -> bool:
        """Whether a derivative is in time or the states, or is that of a function of time at some point."""
        is_at_a_point = (
            isinstance(rate.expr, AppliedUndef)
            and str(self.functions.get(rate.expr.name)) == f"{rate.expr.name}(t)"
        )
        return is_at_a_point or all(x == t or x.is_Dummy or str(x) in self.moving for x in rate.variables)

    def _derivative(self, operand: Expr, *variables: Basic) -> Expr:
        """The rate of a process is no partial derivative, which would be zero."""
        operand = self.present(operand)
        moves = any(each.name in self.processes for each in operand.free_symbols)
        if isinstance(operand, AppliedUndef) or not moves or variables != ((t, 1),):
            return sympy.diff(operand, *variables)
        return Differential(operand) / Differential(t)

    def present(self, expr: Expr, when: Expr = t) -> Expr:
        """Write the value of each process at this time as the process itself."""
        now = (
            call for call in expr.atoms(AppliedUndef) if call.args == (when,) and call.name in self.processes
        )
        return expr.xreplace({call: symbol(call.name) for call in now})

    def _forward(self, expr: Expr) -> Expr:
        """Put time first among a function's arguments, then the states by name, and count time forwards."""

        def call(part: Expr) -> Expr:
            own = self.functions[part.name].args
            order = sorted(range(len(own)), key=lambda at: (own[at] not in (t, tau), str(own[at])))
            values = [T - a if p == tau != a else a for p, a in zip(own, part.args, strict=True)]
            return part.func(*(t if values[at] == tau else values[at] for at in order))

        def is_declared(part: Basic) -> bool:
            declared = self.functions.get(part.name) if isinstance(part, AppliedUndef) else None
            return declared is not None and len(declared.args) == len(part.args)

        table = {part: call(part) for part in expr.atoms(AppliedUndef) if is_declared(part)}
        for each in expr.atoms(Derivative) if self.is_backward else ():
            variables = [t if x == tau else x for x in each.variables]
            inner = each.expr.xreplace(table).xreplace({tau: T - t})
            table[each] = (-1) ** each.variables.count(tau) * Derivative(inner, *variables)
        return expr.xreplace(table).xreplace({tau: T - t} if self.is_backward else {})


def names_in(expr: Basic) -> set[str]:
    return {each.name for each in (*expr.free_symbols, *expr.atoms(AppliedUndef))}


def _utilities(latex: str) -> Iterator[str]:
    """Yield the name that a formula defines as a function of one letter, as U(x) = … does."""
    for use in uses(latex)[:1]:
        letters = [item.text for part in use.arguments for item in part]
        if (
            len(letters) == 1
            and letters[0] not in (*CLOCKS, "T", "0", "tau")
            and re.match(r"\s*:?=", latex[use.following.end :])
        ):
            yield use.name.plain()


def _marked_head(latex: str) -> list[str]:
    """Return the name that a formula begins with, if it has the mark of an optimum, or is given as y(·)."""
    found = uses(latex)
    heads = [name.plain() for use in found[:2] for name, mark in [unmarked(process_name(use.name))] if mark]
    return [*heads, *(use.name.plain() for use in found if [x.text for x in use.following.items] == ["·"])]

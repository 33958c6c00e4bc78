"""Settle what undeclared names are, from how the input uses them.

A name before a bracket is a factor if every such bracket holds a sum, and the name stands alone
elsewhere and is never differentiated. It is a function if it takes several arguments, or is
differentiated. Any other is left open, and reading it is an error.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sympy import Expr

from lemmata_symbolic.latex.parser.ambiguities import is_doubtful
from lemmata_symbolic.latex.parser.conditions import Condition
from lemmata_symbolic.latex.parser.conventions import BESIDE_GAMMA, CUSTOMARY, IN_A_CLAIM, OVERLOADS
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.latex.parser.tree import Node
from lemmata_symbolic.notation import function, symbol


class Uses:
    """How some trees use each name."""

    def __init__(self, trees: Iterable[Node]) -> None:
        self.alone: dict[str, None] = {}
        self.applied: dict[str, list[tuple[Node, ...]]] = defaultdict(list)
        self.variables: dict[str, dict[str, None]] = defaultdict(dict)  # those that it is differentiated in
        self.primed: set[str] = set()
        self.sequences: set[str] = set()
        self.processes: set[str] = set()
        self.nodes = [node for tree in trees for node in tree.walk()]
        for node in self.nodes:
            self.note(node)

    def note(self, node: Node) -> None:
        if node.kind == "name":
            self.alone[node.value] = None
        elif node.kind == "unsure":
            self.applied[node.value].append(node.children)
        elif node.kind == "call":
            name, marks = node.value
            if node.children:
                self.applied[name].append(node.children)
            self.variables[name].update({"t" if mark == "." else mark: None for mark in marks if mark != "'"})
            if "'" in marks:
                self.primed.add(name)
        elif node.kind == "prime" and node.children[0].kind == "unsure":
            self.primed.add(node.children[0].value)
        elif node.kind == "derivative":
            self.note_derivative(node)
        elif node.kind in ("series", "limit", "integral"):
            self.note_family(node)
        elif node.kind in ("cases", "optimum"):
            cases = node.value if node.kind == "cases" else node.value[1:]
            for part in (part for case in cases for tree in trees_of(case) for part in tree.walk()):
                self.note(part)

    def note_derivative(self, node: Node) -> None:
        operand, names = node.children[0].alone(), [v.value for v in node.children[1:] if v.kind == "name"]
        for part in node.children[0].walk():
            if part.kind == "name" and part.value.partition("_")[2] in names:
                self.processes.add(part.value.partition("_")[0])
            elif part is operand and part.kind == "call" and not part.children:
                self.variables[part.value[0]].update(dict.fromkeys(names))
            elif (part is operand and part.kind in ("name", "unsure") and part.value not in names) or (
                part.kind == "unsure" and [a.alone().value for a in part.children] == names
            ):
                self.variables[part.value].update(dict.fromkeys(names))

    def note_family(self, node: Node) -> None:
        variable = node.children[1]
        letter, _, below = variable.value.partition("_") if variable.kind == "name" else ("", "", "")
        if node.kind == "integral" and below in ("s", "t", "u", "tau"):
            self.processes.add(letter)
        for part in node.children[0].walk():
            if part.kind == "indexed" and any(p.value == variable.value for p in part.walk()):
                is_sequence = node.kind == "series" and len(part.children) == part.value[1]
                (self.sequences if is_sequence else self.processes).add(part.value[0])
                if is_sequence and part.value[1] == 2:
                    self.sequences.add(f"{part.value[0]}_")


def trees_of(conditions: Iterable[Condition]) -> list[Node]:
    return [tree for condition in conditions for tree in (condition.left, condition.right)]


def inferred(scope: Scope, uses: Uses, assumed: Iterable[str] = ()) -> Scope:
    """Return the scope with every name that its uses settle. `assumed` names are in an assumption."""
    symbols: dict[str, Expr] = {f"{name}_": symbol(name) for name in uses.sequences - uses.processes}
    functions: dict[str, Any] = {f"{name}_": function(f"{name}_") for name in uses.processes}
    symbols, functions = ({k: v for k, v in kind.items() if k not in scope} for kind in (symbols, functions))
    for name, declared in scope.functions.items():
        for other in list(uses.applied) if scope.parameters(name) is None else ():
            if other.startswith(f"{name}_") and other not in scope:  # V_x(t, x) shows V's arguments too
                uses.applied[name] = uses.applied[name] + uses.applied[other]
        if scope.parameters(name) is None and (parameters := _parameters(name, uses, scope)):
            functions[name] = declared(*parameters)
    for name in dict.fromkeys([*uses.alone, *uses.applied, *uses.variables]):
        if (
            name not in scope
            and _is_function(name, uses)
            and _is_plain(name, scope.also(functions=functions))
        ):
            parameters = _parameters(name, uses, scope)
            functions[name] = function(name)(*parameters) if parameters else function(name)
        if name not in scope and (customary := _customary(name, uses)):
            functions[name] = customary
        elif name not in scope and not scope.habits and name in uses.applied and name not in uses.alone:
            functions |= _by_its_letter(name, uses) if name not in functions or name in IN_A_CLAIM else {}
    known = scope.also(symbols, functions)
    for name in uses.alone:
        if name not in assumed and not scope.habits and is_doubtful(name, uses.nodes):
            continue
        is_factor = all(map(_is_sum, uses.applied.get(name, ()))) and not _is_differentiated(name, uses)
        # Where a derivative of z(t) is written out, z_t is a name of its own.
        letter = name.partition("_")[0]
        is_apart = len(known.parameters(letter) or "") == 1 and letter not in scope
        if name not in known and (is_factor or name in assumed) and (is_apart or _is_plain(name, known)):
            symbols[name] = symbol(name)
    return replace(scope, symbols={**scope.symbols, **symbols}, functions={**scope.functions, **functions})


def _customary(name: str, uses: Uses) -> Expr | None:
    """Return the function that custom gives a letter which is only ever applied, to the right arguments."""
    is_beside = name in BESIDE_GAMMA and _customary("Gamma", uses)
    meant = BESIDE_GAMMA[name] if is_beside else CUSTOMARY.get(name)
    counts = set(map(len, uses.applied.get(name, ())))
    if meant is None or not counts or name in uses.alone:
        return None
    return (
        meant
        if all(count == len(meant.variables) or (meant, count) in OVERLOADS for count in counts)
        else None
    )


def _by_its_letter(name: str, uses: Uses) -> dict[str, Any]:
    """In a lone claim, f and g are functions. So are ζ(s) and γ(a, x), unless they move in time."""
    if name in ("f", "g"):
        may_be_a_factor = all(map(_is_sum, uses.applied[name]))
        return {} if may_be_a_factor else {name: function(name)}
    meant, calls = IN_A_CLAIM.get(name), uses.applied[name]
    is_timed = any(argument.alone().value in ("t", "T") for arguments in calls for argument in arguments)
    fits = meant is not None and {len(arguments) for arguments in calls} == {len(meant.variables)}
    return {name: meant} if fits and not is_timed and not _is_differentiated(name, uses) else {}


def _is_sum(arguments: tuple[Node, ...]) -> bool:
    return len(arguments) == 1 and arguments[0].alone().kind == "sum"


def _is_differentiated(name: str, uses: Uses) -> bool:
    return bool(uses.variables.get(name)) or name in uses.primed


def _is_function(name: str, uses: Uses) -> bool:
    applied = uses.applied.get(name, [])
    if "bold" in name or "vec" in name:
        return False
    if any(len(arguments) > 1 for arguments in applied):
        return True
    if name in CUSTOMARY and applied and name not in uses.alone:
        return True
    if name in uses.alone and any(map(_is_sum, applied)):
        return False
    return bool(uses.variables.get(name)) or (name in uses.primed and bool(applied))


def _parameters(name: str, uses: Uses, scope: Scope) -> list[Expr]:
    """Return the arguments that a function has where none are printed, if its uses agree on them."""
    variables = list(uses.variables.get(name, ()))
    lists = {
        tuple(argument.alone().value for argument in arguments)
        for arguments in uses.applied.get(name, ())
        if all(argument.alone().kind == "name" for argument in arguments)
    }
    fitting = [names for names in lists if set(variables) <= set(names)]
    chosen = fitting[0] if len(fitting) == 1 else _placed(variables, uses.applied.get(name, []))
    return [scope.symbols.get(variable, symbol(variable)) for variable in chosen]


def _placed(variables: list[str], applied: list[tuple[Node, ...]]) -> list[str]:
    """Order the variables of a function as its calls do. In f(t, X_t), x can only be the second."""
    if not applied:
        return variables
    orders = set()
    for arguments in applied:
        printed = [argument.alone().value for argument in arguments]
        missing = [variable for variable in variables if variable not in printed]
        if len(printed) == len(variables) and len(missing) <= 1:
            orders.add(
                tuple(
                    name if name in variables else missing[0]
                    for name in printed
                    if missing or name in variables
                )
            )
    order: list[str] = list(*orders) if len(orders) == 1 else []
    return order if sorted(order, key=str) == sorted(variables, key=str) else []


def _is_plain(name: str, scope: Scope) -> bool:
    """Whether a name is a symbol of its own: not a vector, an entry of a family, or a derivative like V_t."""
    letter, _, below = name.partition("_")
    if "bold" in letter or "vec" in letter[1:] or (below and f"{letter}_" in scope):
        return False
    if below.isalpha() and letter in scope.functions and scope.parameters(letter) is None:
        return False
    for parameter in sorted(map(str, scope.parameters(letter) or ()), key=len, reverse=True):
        below = below.replace(parameter, "")
    return "_" not in name or bool(below.strip("{}, "))

"""LaTeX to SymPy, in the caller's own symbols."""

import re
from collections.abc import Iterable
from typing import Any

import sympy
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef, UndefinedFunction

from lemmata_numeric.errors import InputError
from lemmata_symbolic.latex.parser.names import plain_name
from lemmata_symbolic.latex.parser.reader import read_expression
from lemmata_symbolic.latex.parser.scope import Scope
from lemmata_symbolic.notation import function, symbol

_STACKED = re.compile(r"\\begin\{aligned\}\n& ")
_WHERE = re.compile(r"\\\\\n& \\text\{(?:where|and) \}")


def parse(latex: str, symbols: Iterable[Any] | str = (), functions: Iterable[Any] | str = ()) -> Expr:
    r"""Read one expression. What cannot be read with certainty raises `ParseError`.

    A declared name is a plain name ("x_0", "lambda"), LaTeX, or a SymPy symbol or function, which the
    result then holds. A function given with its arguments, as V(t, z), lets V and V_t be read.

    >>> parse(r"A(t)(x+c)", symbols=["t", "x", "c"], functions=["A"])
    (c + x)*A(t)
    """
    named = _by_name(map(_symbol, _listed(symbols)))
    called = _by_name(map(_function, _listed(functions)))
    arguments = {s for call in called.values() if isinstance(call, Expr) for s in call.free_symbols}
    named = _by_name([*named.items(), *map(_symbol, arguments)])
    scope = Scope(named, called)
    body, *definitions = _WHERE.split(latex) if isinstance(latex, str) and _STACKED.match(latex) else [latex]
    if not definitions:
        return read_expression(latex, scope).expr
    pairs = [_on_one_row(text).split("=", 1) for text in definitions]
    groups = {plain_name(head.strip()): text for head, text in pairs}
    scope = scope.also({name: symbol(name) for name in groups})
    expr = read_expression(_on_one_row(body), scope).expr
    for name, text in groups.items():
        expr = expr.xreplace({symbol(name): read_expression(text, scope).expr})
    return expr


def _on_one_row(latex: str) -> str:
    return re.sub(r"\\(?:begin|end)\{aligned\}|\\\\\s*&\s*\\quad|&", " ", latex)


def _listed(names: Iterable[Any] | str) -> Iterable[Any]:
    if isinstance(names, str):
        return names.split()
    if isinstance(names, Basic | UndefinedFunction):
        return [names]
    if not isinstance(names, Iterable):
        raise InputError(f"declared names must be a list, not {type(names).__name__}")
    return names


def _symbol(declared: Any) -> tuple[str, Any]:
    if isinstance(declared, str):
        name = plain_name(declared)
        return name, symbol(declared if declared.isidentifier() and declared.isascii() else name)
    if not isinstance(declared, sympy.Symbol):
        raise InputError(f"a declared symbol must be a name or a SymPy Symbol, not {declared!r}")
    return plain_name(declared.name), declared


def _function(declared: Any) -> tuple[str, Any]:
    if isinstance(declared, str):
        return plain_name(declared), function(plain_name(declared))
    if not isinstance(declared, UndefinedFunction | AppliedUndef):
        raise InputError(f"a declared function must be a name or a SymPy Function, not {declared!r}")
    return plain_name(declared.name), declared


def _by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise InputError(f"two different things are declared under the name {name}")
    return found

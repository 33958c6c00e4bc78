"""The digest of a value and of all that can be reached from it: formulas, functions and what they name.

Two values with one fingerprint behave alike. A value whose behaviour rests on something that cannot be
seen from here, such as the clock, the environment or compiled code of an unknown library, has none.
"""

import builtins
import dis
import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from types import (
    CodeType,
    EllipsisType,
    FunctionType,
    MappingProxyType,
    MethodType,
    ModuleType,
    NotImplementedType,
)
from typing import Any

from sympy import Basic, Dummy, S
from sympy.core.function import UndefinedFunction

from lemmata.cache.engine import PACKAGES

# What these define is known by its name: their source or their version is in the engine's digest.
KNOWN = {*PACKAGES, "sympy", "flint", "numpy", "scipy", "math", "cmath", "fractions", "builtins", "re", "abc"}
KNOWN |= {"collections", "copy", "copyreg", "dataclasses", "enum", "functools", "itertools", "operator"}
KNOWN |= {"typing", "reprlib", "_functools", "_operator", "_thread"}
MOST_NODES = 5000

_ESCAPES = (eval, exec, compile, input, globals, vars, __import__)
_BOOKKEEPING = frozenset(
    {"__builtins__", "__loader__", "__spec__", "__dict__", "__weakref__", "__firstlineno__", "_abc_impl"}
    | {"__annotations__", "__dataclass_fields__", "__dataclass_params__"}
)
_MEMOISED = type(functools.cache(len))

# A digest, and the nodes that it refers to by their place in this tuple. Nodes are functions, classes,
# objects and dummy symbols, so neither a cycle nor a dummy's serial number enters a digest.
Digest = tuple[bytes, tuple[Any, ...]]


class _Opaque(Exception):
    """The value has no fingerprint."""


class Fingerprints:
    """Fingerprints of values that share much. `apart` are objects that the caller accounts for itself.

    `ignored` names the attributes, each with its class, that no answer depends on.
    What a function or an object memoises is left out, if its memo was empty when it was first seen.
    """

    def __init__(self, apart: Iterable[Any] = (), ignored: Iterable[tuple[type, str]] = ()) -> None:
        self.met_code = False  # whether the last value reaches something to call, other than by a known name
        self._apart, self._ignored = (S, *apart), set(ignored)
        self._formulas: dict[int, tuple[Any, Digest]] = {}
        self._nodes: dict[int, tuple[Any, Digest, bool]] = {}
        self._first_seen: dict[int, tuple[Any, Any]] = {}

    def __call__(self, value: Any) -> str | None:
        try:
            return self._closure(value)
        except Exception:  # an object may refuse to be looked into in any way that it likes
            self.met_code = True
            return None

    def forget(self) -> None:
        """Look again at whatever can change."""
        self._nodes.clear()

    def _closure(self, value: Any) -> str:
        first, found = self._digest(value)
        total, nodes = hashlib.sha256(first), list(found)
        places = {id(node): place for place, node in enumerate(nodes)}
        self.met_code = False
        for node in nodes:
            if id(node) not in self._nodes:
                owner = node.__self__ if isinstance(node, MethodType) else None
                is_code = callable(node) and not any(owner is each for each in self._apart)
                self._nodes[id(node)] = node, self._joined("node", self._contents(node)), is_code
            _, (digest, others), is_code = self._nodes[id(node)]
            self.met_code |= is_code
            total.update(digest + _numbered(others, nodes, places))
            if len(nodes) > MOST_NODES:
                raise _Opaque
        return total.hexdigest()

    def _digest(self, value: Any) -> Digest:
        kind = type(value)
        if value is None or kind in (
            bool,
            int,
            float,
            complex,
            str,
            bytes,
            range,
            EllipsisType,
            NotImplementedType,
        ):
            return _leaf(hex(value) if kind is int else ascii(value))
        if isinstance(value, Basic):
            if id(value) not in self._formulas:
                self._formulas[id(value)] = value, self._formula(value)
            return self._formulas[id(value)][1]
        if kind in (tuple, list):
            return self._joined(kind.__name__, value)
        if kind in (dict, MappingProxyType):
            return self._joined("dict", (part for item in value.items() for part in item))
        if kind in (set, frozenset):
            return _combined("set", sorted(map(self._digest, value), key=lambda digest: digest[0]))
        if kind is UndefinedFunction:
            return self._joined("unknown", (value.__name__, sorted(value._kwargs.items())))
        if any(value is each for each in self._apart):
            return _leaf(f"apart {kind.__name__}")
        if name := _name(value):
            return _leaf(f"known {name}")
        return _leaf("node")[0], (value,)

    def _formula(self, formula: Basic) -> Digest:
        if isinstance(formula, Dummy):
            return _leaf("dummy")[0], (_one(formula),)
        own = () if _is_known(type(formula).__module__) else (getattr(formula, "__dict__", None),)
        return self._joined("formula", (type(formula), *formula._hashable_content(), *own))

    def _joined(self, tag: str, parts: Iterable[Any]) -> Digest:
        return _combined(tag, map(self._digest, parts))

    def _contents(self, node: Any) -> tuple[Any, ...]:
        if isinstance(node, Dummy):
            return type(node), node.name, sorted(node.assumptions0.items()), getattr(node, "__dict__", None)
        if isinstance(node, FunctionType):
            return _function(node)
        if isinstance(node, MethodType):
            return "method", node.__func__, node.__self__
        if isinstance(node, _MEMOISED):
            if self._first_seen.setdefault(id(node), (node, node.cache_info().currsize))[1]:
                raise _Opaque
            return "memoised", node.__wrapped__
        if isinstance(node, property):
            return type(node), node.fget, node.fset
        if isinstance(node, functools.cached_property):
            return type(node), node.func
        if isinstance(node, staticmethod | classmethod):
            return type(node), node.__func__
        if isinstance(node, type):
            return "class", type(node), node.__name__, node.__bases__, _members(node)
        if isinstance(node, ModuleType):
            return "module", _members(node)
        return self._object(node)

    def _object(self, node: Any) -> tuple[Any, ...]:
        """An object is its class, its attributes, and whatever else a copy of it would be made from."""
        kind, own = type(node), getattr(node, "__dict__", {})
        kept = self._first_seen.setdefault(id(node), (node, () if _name(kind) else tuple(own)))[1]
        attributes = {
            name: value
            for name, value in own.items()
            if (kind, name) not in self._ignored
            and (name in kept or not isinstance(getattr(kind, name, None), functools.cached_property))
        }
        recipe = node.__reduce_ex__(4)
        if isinstance(recipe, str):
            raise _Opaque
        rest = [list(part) if isinstance(part, Iterator) else part for part in recipe if part is not own]
        return kind, attributes, rest


@functools.cache
def _one(dummy: Dummy) -> Dummy:
    """Equal dummies must be one node."""
    return dummy


def _leaf(text: str) -> Digest:
    return hashlib.sha256(text.encode()).digest(), ()


def _combined(tag: str, parts: Iterable[Digest]) -> Digest:
    total = hashlib.sha256(f"<{tag}>".encode())
    nodes: list[Any] = []
    places: dict[int, int] = {}
    for digest, others in parts:
        total.update(digest + (_numbered(others, nodes, places) if others else b"[]"))
    return total.digest(), tuple(nodes)


def _numbered(others: Iterable[Any], nodes: list[Any], places: dict[int, int]) -> bytes:
    """Return the places of `others` among `nodes`, to which those that are new are added."""
    for node in others:
        if places.setdefault(id(node), len(nodes)) == len(nodes):
            nodes.append(node)
    return str([places[id(node)] for node in others]).encode()


def _is_known(module: Any) -> bool:
    return isinstance(module, str) and module.partition(".")[0] in KNOWN


def _name(value: Any) -> str | None:
    """Return the name by which a known library offers a module, a class or a function."""
    if isinstance(value, ModuleType):
        return value.__name__ if _is_known(value.__name__) else None
    if not callable(value) or isinstance(value, MethodType):
        return None
    if any(value is escape for escape in _ESCAPES):
        raise _Opaque
    name = getattr(value, "__qualname__", None) or getattr(value, "__name__", "")
    stated = getattr(value, "__module__", None)
    if isinstance(value, type) and stated == "builtins" and "__module__" not in vars(value):
        return name  # a type of the interpreter's own
    for module in filter(_is_known, [stated] if stated else ["numpy", "scipy.special"]):  # a ufunc names none
        found = sys.modules.get(module)
        for part in name.split("."):
            found = getattr(found, part, None)
        if found is value:
            return f"{module}:{name}"
    return None


def _members(owner: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(owner).items() if name not in _BOOKKEEPING}


def _function(function: FunctionType) -> tuple[Any, ...]:
    """A function is its code without its place in the file, and the value of each name in that code."""
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    bound = function.__qualname__, cells, function.__defaults__, function.__kwdefaults__, vars(function)
    scope = function.__globals__
    if _is_known(scope.get("__name__")):
        return scope["__name__"], function.__code__.co_firstlineno, bound
    code, names = _code(function.__code__)
    return code, bound, {name: scope[name] if name in scope else getattr(builtins, name) for name in names}


@functools.lru_cache(maxsize=4096)
def _code(code: CodeType) -> tuple[tuple[Any, ...], list[str]]:
    """Return what the code does, and the global names that it reads."""
    inner = {id(each): _code(each) for each in code.co_consts if isinstance(each, CodeType)}
    names = [name for _, more in inner.values() for name in more]
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            raise _Opaque
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            names.append(step.argval)
    constants = [inner[id(each)][0] if id(each) in inner else each for each in code.co_consts]
    signature = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    spelling = code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    return (code.co_code, code.co_exceptiontable, constants, signature, spelling), names

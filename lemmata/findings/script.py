"""A few lines of plain mpmath that show both values of a refutation, without Lemmata."""

import builtins
import keyword
import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import mpmath
import sympy
from sympy import Expr, Symbol
from sympy.printing.precedence import precedence
from sympy.printing.str import StrPrinter

from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.balls import PRECISIONS, enclose
from lemmata_numeric.functions.table import record_of
from lemmata_symbolic.proof.decision import Counterexample

DIGITS = 12
LONGEST = 20_000
WIDTH = 84
SHORT_FORMULA, SHORT_PART = 60, 7  # in nodes

_OPERATORS = (sympy.Integral, sympy.Sum)
_CONSTANTS = {sympy.pi: "pi", sympy.E: "e", sympy.EulerGamma: "euler"}
_TAKEN = {"mp", "mpf", "nstr", "print", "printed", "expected", "abs", "max", "min"}


def mpmath_script(counterexample: Counterexample, names: tuple[str, str] = ("printed", "expected")) -> str:
    """Return a script that prints the left value and then the right, or "" if there is none to give."""
    left, right = counterexample.left, counterexample.right
    if left is None or right is None or (left.free_symbols | right.free_symbols) - set(counterexample.at):
        return ""
    used = left.free_symbols | right.free_symbols
    at = {name: counterexample.at[name] for name in sorted(used, key=sympy.default_sort_key)}
    try:
        first = _Printer({}, ordered=False)
        for expr in (left, right, *at.values()):
            first.doprint(expr)
        parts, sides = _abbreviated([left, right])
        symbols = {*parts, *left.atoms(Symbol), *right.atoms(Symbol)}
        ordered = not (left.has(*_OPERATORS) or right.has(*_OPERATORS))  # ordering evaluates constant terms
        printer = _Printer(_identifiers(symbols, first.imports | _TAKEN | set(names)), ordered)
        known = [(printer.names[name], value) for name, value in (at | parts).items()]
        values = [
            _assignment(name, printer.number(value))
            for name, value in (*known, *zip(names, sides, strict=True))
        ]
        working, shown = _digits(left, right, at)
    except OutOfReach:
        return ""
    lines = [
        f"from mpmath import {', '.join(sorted({'mp', 'mpf', 'nstr'} | printer.imports))}",
        "",
        f"mp.dps = {working}",
        *values,
        *(f'print("{name}", nstr({name}, {shown}))' for name in names),
    ]
    script = "\n".join(lines) + "\n"
    return script if len(script) <= LONGEST else ""


def _abbreviated(sides: list[Expr]) -> tuple[dict[Symbol, Expr], list[Expr]]:
    """Name each sizeable part that a long formula repeats, the innermost first."""
    uses: Counter[Expr] = Counter()
    sizes: dict[Expr, int] = {}

    def measure(expr: Expr) -> int:
        uses[expr] += 1
        if expr not in sizes:
            sizes[expr] = 1 + sum(map(measure, expr.args))
        return sizes[expr]

    if sum(map(measure, sides)) <= SHORT_FORMULA or any(side.has(*_OPERATORS) for side in sides):
        return {}, sides
    names: dict[Expr, Symbol] = {}
    parts: dict[Symbol, Expr] = {}
    for expr, size in sizes.items():
        if uses[expr] > 1 and size > SHORT_PART:
            name = sympy.Dummy(f"u{len(parts) + 1}", real=True)
            parts[name] = expr.xreplace(names)
            names[expr] = name
    return parts, [side.xreplace(names) for side in sides]


def _digits(left: Expr, right: Expr, at: dict[Symbol, Expr]) -> tuple[int, int]:
    """Return the digits to work with, and the digits that it takes to see the difference."""
    for bits in PRECISIONS:
        first, second = enclose(left, at, bits), enclose(right, at, bits)
        gap = first - second
        if not gap.contains(0) and gap.rel_accuracy_bits() > 45:
            break
    if gap.contains(0) or not gap.is_finite():
        return 50, DIGITS
    shared = float((abs(first).max(abs(second)).mid() / abs(gap).mid()).log()) / math.log(10)
    return 10 * math.ceil(bits / 33 + 1), max(DIGITS, math.ceil(shared) + 4)


def _identifiers(symbols: Iterable[Symbol], taken: set[str]) -> dict[Symbol, str]:
    """Give each symbol a name of ASCII letters, digits and underscores that means nothing else."""
    names = {}
    for symbol in sorted(symbols, key=sympy.default_sort_key):
        name = re.sub(r"[^A-Za-z0-9]+", "_", symbol.name.replace("*", "star").replace("'", "prime")).strip(
            "_"
        )
        name = name if name[:1].isalpha() else f"x{name}"
        while name in taken or keyword.iskeyword(name):
            name += "_"
        taken.add(name)
        names[symbol] = name
    return names


def _assignment(name: str, source: str) -> str:
    """Break a long formula before a sign, or failing that after a product, inside one pair of brackets."""
    if len(name) + len(source) + 3 <= WIDTH:
        return f"{name} = {source}"
    lines = [""]
    for term in re.split(r"(?= [+-] )", source):
        for part in [term] if len(term) < WIDTH - 4 else re.split(r"(?<=[^*]\*)(?!\*)", term):
            if lines[-1] and len(lines[-1]) + len(part) > WIDTH - 4:
                lines.append("")
            lines[-1] += part
    return "\n".join([f"{name} = (", *(f"    {line.strip()}" for line in lines), ")"])


class _Printer(StrPrinter):
    """Writes only what is listed here, so that no text of a user's reaches the source."""

    printmethod = "_no_method_of_the_expression"

    def __init__(self, names: dict[Symbol, str], ordered: bool) -> None:
        super().__init__({"order": None if ordered else "none"})
        self.names = names
        self.imports: set[str] = set()

    def number(self, expr: Expr) -> str:
        return f"mpf({self.doprint(expr)})" if expr.is_Integer else self.doprint(expr)

    def use(self, name: str) -> str:
        self.imports.add(name)
        return name

    def _print(self, expr: Any, **settings: Any) -> str:
        if expr.is_Symbol:
            return self.names.get(expr, "x")
        if expr.is_Float:
            return self._print(sympy.Rational(expr))
        if expr.is_Rational:
            # Python neither writes nor reads a decimal integer of over 4,300 digits.
            p, q = (str(n) if n.bit_length() < 14_000 else hex(n) for n in (expr.p, expr.q))
            return p if expr.q == 1 else f"mpf({p})/{q}"
        if expr.is_Add or expr.is_Mul:
            return super()._print(expr, **settings)
        if expr.is_Pow:
            return self.power(expr)
        if isinstance(expr, sympy.Integral | sympy.Sum):
            return self.operator(expr)
        if expr in _CONSTANTS:
            return self.use(_CONSTANTS[expr])
        name = record.mpmath_name if (record := record_of(expr)) else ""
        if not (hasattr(mpmath, name) or hasattr(builtins, name)):
            raise OutOfReach(f"{type(expr).__name__} is not written as mpmath")
        return (
            f"{self.use(name) if hasattr(mpmath, name) else name}({', '.join(map(self._print, expr.args))})"
        )

    def power(self, expr: Expr) -> str:
        base, exponent = expr.args
        if exponent == sympy.S.Half:
            return f"{self.use('sqrt')}({self._print(base)})"
        if exponent == -sympy.S.Half:
            return f"1/{self.use('sqrt')}({self._print(base)})"
        level = precedence(expr)
        head = f"mpf({base})" if base.is_Integer else self.parenthesize(base, level)
        return f"1/{head}" if exponent == -1 else f"{head}**{self.parenthesize(exponent, level)}"

    def operator(self, expr: Expr) -> str:
        source = self._print(expr.function)
        for limits in expr.limits:
            if len(limits) != 3:
                raise OutOfReach("an indefinite integral has no value")
            x, low, high = map(self._print, limits)
            if isinstance(expr, sympy.Sum):
                source = f"{self.use('nsum')}(lambda {x}: {source}, [{low}, {high}])"
            else:
                source = (
                    f"{self.use('quad')}(lambda {x}: {source}, {self.use('linspace')}({low}, {high}, 25))"
                )
        return source

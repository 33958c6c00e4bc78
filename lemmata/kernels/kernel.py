"""The callable that `lemmata.kernel` returns."""

import ctypes
import math
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Basic, Expr, Symbol

from lemmata.kernels.containers import unwrapped
from lemmata.kernels.derivatives import differentiated
from lemmata.kernels.engines import ensemble_of
from lemmata.kernels.inputs import Output, Request, request
from lemmata.kernels.layout import Layout, Part
from lemmata.kernels.parameters import in_order, signature_of
from lemmata_numeric.errors import InputError
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.conditions import describe
from lemmata_numeric.kernels.edges.table import EdgeTable, edge_table
from lemmata_numeric.kernels.evaluation import evaluate
from lemmata_numeric.kernels.functions import Beside
from lemmata_numeric.processor import gradual_underflow
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.latex.printer.latex import write

_DOCSTRING = """kernel({names}, *, out=None)

    {formula}

Domain: {domain}.
The result is within a relative {rtol:g} of the exact value at the given doubles. A removable
singularity gives its limit, and a pole or a point with no limit gives infinity or NaN.
Arguments broadcast as in NumPy. `edges()` compares the kernel with mpmath where it is hardest.
"""
_NUMBERS = (float, int, np.float64)


class Kernel:
    """Formulas as a function of scalars or arrays. `expr`, `args`, `assume` and `rtol` are what it was built from."""

    # Each kernel has its own `__call__`, so that a call on numbers can go straight to machine code.
    __slots__ = ("__call__", "__dict__", "__weakref__")

    def __init__(self, asked: Request) -> None:
        self.expr: Any = asked.layout.gathered(asked.shown)
        self.args: tuple[Symbol, ...] = asked.args
        self.assume: tuple[Basic, ...] = asked.domain.conditions
        self.rtol: float = asked.rtol
        self._request, self._layout, self._names = asked, asked.layout, [name.name for name in asked.names]
        self._edges: EdgeTable | None = None
        self._has_scalar_entry, self._is_plain = False, asked.layout.is_plain
        with precision(), gradual_underflow():
            self._ensemble = ensemble_of(asked)
            self._ensemble.prepare()
        self.cascade = self._ensemble.cascades[0]
        self.__call__ = self._general
        self.__name__ = "kernel"
        self.__signature__ = signature_of(self._names)
        self.__doc__ = _DOCSTRING.format(
            names=", ".join(self._names), formula=self.expr, domain=self.domain, rtol=self.rtol
        )

    @property
    def domain(self) -> str:
        """The assumptions, as text."""
        return ", ".join(map(describe, self.assume)) or "all real arguments"

    def edges(self) -> EdgeTable:
        """Compare with mpmath at zeros of denominators, cancellations, ends of the domain and overflows."""
        with precision(), gradual_underflow():
            self._edges = self._edges or self._edge_table()
        return self._edges

    def gradient(self, wrt: Any = None) -> "Kernel":
        """Return the kernel of the exact first derivatives, which make a new last axis.

        `wrt` lists arguments; by default, all that are not whole numbers. At a kink the result is NaN,
        unless the derivative is the same from every side.
        """
        with precision():
            return Kernel(differentiated(self._request, wrt, 1))

    def hessian(self, wrt: Any = None) -> "Kernel":
        """Return the kernel of the exact second derivatives, which make two new last axes."""
        with precision():
            return Kernel(differentiated(self._request, wrt, 2))

    def packed(self, vector: Any, *rest: Any) -> Any:
        """Take the first arguments as one vector, as `scipy.optimize.minimize` and `root` pass them."""
        return self(*np.atleast_1d(vector), *rest)

    def _single(self, place: int) -> "Kernel":
        """Return the kernel of one of the real formulas."""
        if self._is_plain:
            return self
        asked, (formula, lost) = self._request, self._request.outputs[place]
        formula = formula.args[0] if isinstance(formula, Beside) else formula
        layout = Layout("one", (Part(0, (), ((0,),)),))
        return Kernel(replace(asked, shown=(formula,), outputs=(Output(formula, lost),), layout=layout))

    def _edge_table(self) -> EdgeTable:
        rows, skipped = [], list[str]()
        for place, title in sorted(
            {place: title for title, place in reversed(self._layout.titles())}.items()
        ):
            table, lead = edge_table(self._ensemble.cascades[place]), f"{title}: " * bool(title)
            rows += [replace(row, where=lead + row.where) for row in table.rows]
            skipped += [lead + where for where in table.skipped]
        return EdgeTable(tuple(self._names), tuple(rows), tuple(skipped))

    def _general(self, /, *values: Any, **keywords: Any) -> Any:
        out = None if "out" in self._names else keywords.pop("out", None)
        if keywords or len(values) != len(self._names):
            values = in_order(self._names, self.__signature__, values, keywords)
            if out is None:
                return self(*values)
        is_point = out is None and all(type(x) in _NUMBERS and abs(x) < 1e300 for x in values)
        if is_point and (found := self._at_point(values)) is not None:
            return self._layout.from_floats(found)
        try:
            return self._on_arrays(values, out)
        except InputError as error:
            if self._wider is None:
                raise
            complaint = f"{error}, under which the audit derived the formula"
        result = self._wider._on_arrays(values, out)
        warnings.warn(complaint, RuntimeWarning, stacklevel=2)
        return result

    @cached_property
    def _wider(self) -> "Kernel | None":
        """The kernel without the assumptions that it inherits from its audit."""
        stated = self._request.stated
        return None if stated is None else Kernel(replace(self._request, domain=stated, stated=None))

    def _on_arrays(self, values: Sequence[Any], out: Any) -> Any:
        values, wrap = unwrapped(self._names, values)
        if out is not None:
            return self._into(out, values, wrap)
        if wrap is None and self._is_plain:
            (result,) = evaluate(self._ensemble, values)
            return result if result.ndim else float(result)
        arrays = self._filled(values, None)
        if wrap is not None:
            arrays = [
                wrap(array, len(part.shape)) for array, part in zip(arrays, self._layout.parts, strict=True)
            ]
        return self._layout.gathered(
            [x.item() if type(x) is np.ndarray and not x.ndim else x for x in arrays]
        )

    def _filled(self, values: Sequence[Any], arrays: list[Any] | None) -> list[Any]:
        """Return an array of values for each part. A formula that recurs is computed once, and copied."""
        layout, found, rooms = self._layout, [], list[tuple[int, Any]]()

        def outs(own: list[Any]) -> list[Any]:
            found.extend(own)
            rooms.extend(layout.rooms(own))
            return [room for _, room in sorted(dict(reversed(rooms)).items())]

        results = evaluate(
            self._ensemble, values, outs(arrays) if arrays else lambda shape: outs(layout.allocated(shape))
        )
        for place, room in rooms:
            if room is not results[place]:
                room[...] = results[place]
        return found

    def _into(self, out: Any, values: Sequence[Any], wrap: Any) -> Any:
        given = self._layout.scattered(out, "out")
        arrays = self._filled(values, [each.data if np.ma.isMaskedArray(each) else each for each in given])
        for each, array, part in zip(given, arrays, self._layout.parts, strict=True):
            if np.ma.isMaskedArray(each):
                each.mask = np.ma.getmask(wrap(array, len(part.shape))) if wrap else False
        return out

    def _at_point(self, values: Sequence[float]) -> list[float] | None:
        if not self._has_scalar_entry:
            with precision(), gradual_underflow():
                is_cpython = sys.implementation.name == "cpython" and sys.maxsize > 2**32
                if self._ensemble.scalar and self._is_plain and is_cpython:
                    self.__call__ = self._ensemble.scalar.builtin(self._general)
                self._has_scalar_entry = True
        return self._ensemble.scalar and self._ensemble.scalar(values)

    @cached_property
    def _in_c(self) -> Any:
        """A C function of doubles. It cannot raise an error, so it gives NaN outside the assumptions."""

        def general(*values: float) -> float:
            try:
                return self._general(*values)
            except InputError:
                return math.nan

        slow = ctypes.CFUNCTYPE(*[ctypes.c_double] * (1 + len(self.args)))(general)
        with precision(), gradual_underflow():
            return self._ensemble.scalar.in_c(slow) if self._ensemble.scalar else slow

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this, and then calls the kernel on numbers as it would a C function."""
        from numba import types

        if not self._is_plain:
            raise InputError("Numba can call only a kernel of one real formula: build one for each")
        return types.ExternalFunctionPointer(types.float64(*[types.float64] * len(self.args)), _address_in_c)

    def __reduce__(self) -> tuple[Any, ...]:
        asked, parts = self._request, tuple(map(tuple, self._layout.parts))
        outputs, stated = tuple(map(tuple, asked.outputs)), asked.stated and asked.stated.conditions
        return _restored, (
            asked.shown,
            self.args,
            self.assume,
            outputs,
            self._layout.kind,
            parts,
            self.rtol,
            stated,
        )

    def __repr__(self) -> str:
        where = f" for {self.domain}" if self.assume else ""
        return f"<kernel ({', '.join(self._names)}) -> {self.expr}{where}>"

    def _repr_latex_(self) -> str:
        names, conditions = (r",\ ".join(map(write, items)) for items in (self._request.names, self.assume))
        where = rf", \qquad {conditions}" if conditions else ""
        shown = [
            write(each) if isinstance(each, Expr) and not each.is_Matrix else sympy.latex(each)
            for each in self._request.shown
        ]
        body = shown[0] if self._layout.kind == "one" else r"\left(" + r",\ ".join(shown) + r"\right)"
        return rf"$\displaystyle ({names}) \mapsto {body}{where}$"


def _address_in_c(kernel: Kernel) -> int:
    return ctypes.cast(kernel._in_c, ctypes.c_void_p).value or 0


@lru_cache(maxsize=32)
def _restored(
    shown: tuple[Any, ...],
    args: tuple[Symbol, ...],
    assume: tuple[Basic, ...],
    outputs: tuple[Any, ...],
    kind: Any,
    parts: tuple[Any, ...],
    rtol: float,
    stated: tuple[Basic, ...] | None,
) -> Kernel:
    """A pickle holds only formulas, so the code suits the machine that loads it.

    SymPy evaluates what it unpickles, so they are the exact ones that the kernel computes, with no floats.
    """
    layout = Layout(kind, tuple(Part(*part) for part in parts))
    formulas, wider = tuple(Output(*each) for each in outputs), None if stated is None else Domain.of(stated)
    return Kernel(Request(shown, args, formulas, layout, Domain.of(assume), rtol, wider))


@lru_cache(maxsize=32)
def _rebuilt(
    expr: Expr, args: tuple[Symbol, ...], assume: tuple[Basic, ...], lost_parts: tuple[Expr, ...] = ()
) -> Kernel:
    """Open a pickle of the first format, which holds the formula as it was given."""
    with precision():
        asked = request(expr, args, assume)
        ((formula, found),) = asked.outputs
        return Kernel(replace(asked, outputs=(Output(formula, lost_parts or found),)))

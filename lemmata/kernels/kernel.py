"""The callable that `lemmata.kernel` returns."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from sympy import Basic, Expr, Symbol

from lemmata.kernels.inputs import Request, request
from lemmata_numeric.errors import OutOfReach
from lemmata_numeric.evaluation.precision import precision
from lemmata_numeric.kernels.backends import default_backend
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.conditions import describe
from lemmata_numeric.kernels.edges.table import EdgeTable, edge_table
from lemmata_numeric.kernels.evaluation import evaluate
from lemmata_numeric.kernels.formula import Formula
from lemmata_numeric.kernels.graphs.bounds import Mode
from lemmata_numeric.kernels.graphs.translation import lower
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.stable_forms.candidates import stabilised
from lemmata_symbolic.stable_forms.limits.at_point import limit_at

_DOCSTRING = """kernel({names}, *, out=None)

    {formula}

Domain: {domain}.
The result is within a relative 1e-12 of the exact value at the given doubles. A removable
singularity gives its limit, and a pole or a point with no limit gives infinity or NaN.
Arguments broadcast as in NumPy. `edges()` compares the kernel with mpmath where it is hardest.
"""


class Kernel:
    """A formula as a function of scalars or arrays. `expr`, `args` and `assume` are what it was built from."""

    # Each kernel has its own `__call__`, so that a call on numbers can go straight to machine code.
    __slots__ = ("__call__", "__dict__", "__weakref__")

    def __init__(self, asked: Request) -> None:
        self.expr: Expr = asked.expr
        self.args: tuple[Symbol, ...] = asked.args
        self.assume: tuple[Basic, ...] = asked.domain.conditions
        self._request, self._names = asked, [name.name for name in asked.names]
        self._edges: EdgeTable | None = None
        self._has_scalar_entry = False
        formula, names, domain = asked.formula, asked.names, asked.domain
        lower(formula, names)  # refuses what kernels do not support, before any work is spent on it
        with precision():
            stable, limits = stabilised(formula, domain), partial(limit_at, formula, names, domain)
            self.cascade = Cascade(
                Formula(formula, names, self.assume, stable, limits, asked.lost_parts), default_backend()
            )
            self.cascade.stages[0].compiled()
        self.__call__ = self._general
        self.__name__ = "kernel"
        self.__doc__ = _DOCSTRING.format(names=", ".join(self._names), formula=self.expr, domain=self.domain)

    @property
    def domain(self) -> str:
        """The assumptions, as text."""
        return ", ".join(map(describe, self.assume)) or "all real arguments"

    def edges(self) -> EdgeTable:
        """Compare with mpmath at zeros of denominators, cancellations, ends of the domain and overflows."""
        with precision():
            self._edges = self._edges or edge_table(self.cascade)
        return self._edges

    def _general(self, /, *values: Any, **keywords: Any) -> Any:
        out = None if "out" in self._names else keywords.pop("out", None)
        if keywords or len(values) != len(self._names):
            values = self._bound(values, keywords)
            if out is None:
                return self(*values)
        result = evaluate(self.cascade, values, out)
        if isinstance(result, float) and not self._has_scalar_entry:
            self._add_scalar_entry()
        return result

    def _bound(self, values: tuple[Any, ...], keywords: dict[str, Any]) -> tuple[Any, ...]:
        rest, signature = self._names[len(values) :], f"the kernel takes ({', '.join(self._names)})"
        if len(values) > len(self._names):
            raise TypeError(f"{signature}, and got {len(values)} arguments")
        for name in keywords:
            if name not in rest:
                raise TypeError(
                    f"{signature}, and got {'two values for' if name in self._names else 'an unknown argument'} {name}"
                )
        if missing := [name for name in rest if name not in keywords]:
            raise TypeError(f"{signature}, and got no value for {', '.join(missing)}")
        return (*values, *(keywords[name] for name in rest))

    def _add_scalar_entry(self) -> None:
        self._has_scalar_entry, cascade = True, self.cascade
        if not cascade.quadratures:
            with precision():
                try:
                    value, accepted = cascade.workshop.checked(cascade.forms.fast, Mode.CAREFUL)
                except OutOfReach:
                    return
                self.__call__ = cascade.workshop.backend.scalar(
                    value, accepted, len(self.args), self._general
                )

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.expr, self.args, self.assume, self._request.lost_parts)

    def __repr__(self) -> str:
        where = f" for {self.domain}" if self.assume else ""
        return f"<kernel ({', '.join(self._names)}) -> {self.expr}{where}>"

    def _repr_latex_(self) -> str:
        names, conditions = (r",\ ".join(map(write, items)) for items in (self._request.names, self.assume))
        where = rf", \qquad {conditions}" if conditions else ""
        return rf"$\displaystyle ({names}) \mapsto {write(self.expr)}{where}$"


@lru_cache(maxsize=32)
def _rebuilt(
    expr: Expr, args: tuple[Symbol, ...], assume: tuple[Basic, ...], lost_parts: tuple[Expr, ...] = ()
) -> Kernel:
    """A pickle holds only the formula, so the code suits the machine that loads it."""
    with precision():
        asked = request(expr, args, assume)
        return Kernel(replace(asked, lost_parts=lost_parts or asked.lost_parts))

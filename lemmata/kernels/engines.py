"""Join the two engines: the symbolic one gives the forms and the limits that the numeric one runs."""

from functools import partial

import sympy
from sympy import Expr

from lemmata.cache.machine_code import MachineCode
from lemmata.kernels.inputs import Request
from lemmata_numeric.errors import InputError
from lemmata_numeric.kernels.backends import default_backend
from lemmata_numeric.kernels.cascade import Cascade
from lemmata_numeric.kernels.conditions import Conditions
from lemmata_numeric.kernels.ensemble import Ensemble
from lemmata_numeric.kernels.formula import PROMISE, Formula
from lemmata_numeric.kernels.graphs.translation import BOUND
from lemmata_symbolic.stable_forms.candidates import Stabiliser
from lemmata_symbolic.stable_forms.limits.at_point import limit_at


def ensemble_of(asked: Request) -> Ensemble:
    """The forms are derived only when a stage is not found on disk."""
    names, domain = asked.names, asked.domain
    whole = sympy.Tuple(*(sympy.Tuple(each.formula, *each.lost_parts) for each in asked.outputs))
    if asked.rtol < PROMISE and whole.has(sympy.Integral):
        raise InputError(f"a kernel with an integral takes no rtol below {PROMISE:g}")
    key = f"{sympy.srepr(sympy.Tuple(whole, names, domain.conditions))} {asked.rtol!r}"
    backend = default_backend(None if whole.has(*BOUND) else MachineCode(key))
    stabiliser, conditions = Stabiliser(domain), Conditions(domain.conditions, names)

    def cascade(place: int, formula: Expr, lost_parts: tuple[Expr, ...]) -> Cascade:
        limits = partial(limit_at, formula, names, domain)
        found = Formula(formula, names, domain.conditions, stabiliser, limits, lost_parts, asked.rtol)
        return Cascade(found, backend, conditions, str(place))

    return Ensemble([cascade(place, *output) for place, output in enumerate(asked.outputs)])

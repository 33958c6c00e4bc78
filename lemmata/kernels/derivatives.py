"""The derivatives of a kernel's formulas. At a kink they have a value only if it is the same from every side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy
from sympy import Dummy, Eq, Expr, Piecewise, S, Symbol, default_sort_key

from lemmata.kernels.guards import lost_parts
from lemmata.kernels.inputs import Output, Request, laid_out
from lemmata.kernels.plain import plain
from lemmata_numeric.errors import InputError
from lemmata_numeric.functions.table import derivative, record_of
from lemmata_numeric.kernels.functions import Beside, Seam
from lemmata_numeric.kernels.graphs.complex_parts import is_complex
from lemmata_numeric.kernels.graphs.translation import BOUND
from lemmata_symbolic.algebra.signs import sign
from lemmata_symbolic.core.domain import Domain
from lemmata_symbolic.latex.parser.guards import function_guards, guards_of, power_guards
from lemmata_symbolic.latex.parser.names import plain_name

_JUMPS = (Piecewise, sympy.sign, sympy.floor, sympy.ceiling)


def differentiated(asked: Request, wrt: Any, order: int) -> Request:
    """Return the request for the gradient or the Hessian of each part, which adds one or two last axes."""
    names, parts = _variables(asked, wrt), {}
    slopes: dict[tuple[Output, frozenset[Symbol]], Output] = {}

    def of(output: Output, by: Sequence[Symbol]) -> Output:
        if (key := (output, frozenset(by))) not in slopes:
            formula = output.formula
            for x in sorted(by, key=names.index):
                try:
                    formula = plain(_derivative(formula, x))
                except NotImplementedError:  # SymPy's, for cases inside a condition
                    raise InputError(f"the derivative of {output.formula} in {x} cannot be taken") from None
            lost = (*output.lost_parts, *_partial_parts(output.formula, formula, asked.domain))
            slopes[key] = Output(formula, tuple(dict.fromkeys(lost)))
        return slopes[key]

    pairs = [(x,) for x in names] if order == 1 else [(x, y) for x in names for y in names]
    for part in asked.layout.parts:
        outputs = [_whole(asked.outputs[entry[0]]) for entry in part.entries]
        parts[part.key] = (
            (*part.shape, *[len(names)] * order),
            [of(each, by) for each in outputs for by in pairs],
        )
    shown = tuple(
        sympy.ImmutableDenseNDimArray([each.formula for each in own], shape) for shape, own in parts.values()
    )
    outputs_, layout = laid_out(asked.layout.kind, parts)
    return replace(asked, shown=shown, outputs=outputs_, layout=layout)


def _partial_parts(formula: Expr, slope: Expr, domain: Domain) -> Iterator[Expr]:
    """Yield what must be real for the formula to have a value, if its derivative may have one elsewhere too."""
    walk = sympy.preorder_traversal(formula)
    for part in walk:
        if isinstance(part, Piecewise) and part.args[-1][1] is not S.true:
            walk.skip()
            yield part
        elif isinstance(part, (Piecewise, *BOUND)):
            walk.skip()
            guards = [guard for guard in guards_of(part) if not guard.expr.has(sympy.I)]
            yield from map(plain, lost_parts(guards, slope, (), domain))
        elif (part.is_Pow or record_of(part)) and not is_complex(part):
            guards = power_guards(*part.args) if part.is_Pow else function_guards(part.func, part.args)
            if any(each.kind != "nonzero" and sign(each.expr, domain) not in ("+", "0+") for each in guards):
                yield part


def _whole(output: Output) -> Output:
    """Return the complex formula, from its real part."""
    return (
        output._replace(formula=output.formula.args[0].args[0])
        if isinstance(output.formula, Beside)
        else output
    )


def _variables(asked: Request, wrt: Any) -> list[Symbol]:
    series = sympy.Tuple(*(each.formula for each in asked.outputs)).atoms(sympy.Sum, sympy.Product)
    whole = {
        *asked.domain.integers,
        *(x for each in series for x in sympy.Tuple(*each.limits[0][1:]).free_symbols),
    }
    by_name = {name.name: name for name in asked.names}
    items = wrt.split() if isinstance(wrt, str) else [wrt] if isinstance(wrt, Symbol) else wrt
    found = [name for name in asked.names if name not in whole] if wrt is None else []
    for item in items or ():
        text = item if isinstance(item, str) else getattr(item, "name", "")
        name = by_name.get(text) or (text and by_name.get(plain_name(text)))
        if not name or name in whole:
            problem = (
                "takes only whole values"
                if name
                else f"is not among the kernel's args ({', '.join(by_name)})"
            )
            raise InputError(f"there is no derivative in {item}, which {problem}")
        found.append(name)
    if not found:
        raise InputError("there is no argument to differentiate in")
    return found


def _derivative(expr: Expr, x: Symbol) -> Expr:
    """Apply the chain rule, with the parts that have corners or bound variables taken on their own."""
    if isinstance(expr, Seam):
        return expr
    if x not in expr.free_symbols:
        return S.Zero
    if _is_special(expr):
        return _of_special(expr, x)
    special: dict[Expr, Symbol] = {}
    walk = sympy.preorder_traversal(expr)
    for part in walk:
        if _is_special(part):
            special.setdefault(part, Dummy(real=True))
            walk.skip()
    smooth, back = expr.xreplace(special), {name: part for part, name in special.items()}
    through = (
        derivative(smooth, name).xreplace(back) * _derivative(part, x) for part, name in special.items()
    )
    return sympy.Add(derivative(smooth, x).xreplace(back), *through)


def _is_special(part: Any) -> bool:
    record = record_of(part)
    return isinstance(part, (Piecewise, *BOUND)) or bool(
        record and record.has_corners and part.func is not sympy.atan2
    )


def _of_special(expr: Any, x: Symbol) -> Expr:
    if isinstance(expr, BOUND):
        return _under(expr, x)
    if isinstance(expr, Piecewise):
        relations = {each for _, condition in expr.args for each in condition.atoms(sympy.Rel) if each.has(x)}
        seams = [(Seam(expr), Eq(each.lhs, each.rhs)) for each in sorted(relations, key=default_sort_key)]
        return Piecewise(*seams, *((_derivative(value, x), condition) for value, condition in expr.args))
    if isinstance(expr, _JUMPS):
        jump = Eq(expr.args[0], 0 if isinstance(expr, sympy.sign) else expr)
        return Piecewise((Seam(Piecewise((0, jump), (1, True))), jump), (0, True))
    first, *rest = expr.args
    other = -first if isinstance(expr, sympy.Abs) else expr.func(*rest)
    gap = (
        first
        if isinstance(expr, sympy.Abs)
        else (other - first if isinstance(expr, sympy.Min) else first - other)
    )
    return Piecewise((_derivative(first, x), gap > 0), (_derivative(other, x), gap < 0), (Seam(0), True))


def _under(expr: Any, x: Symbol) -> Expr:
    if isinstance(expr, sympy.Sum):
        return sympy.Sum(_derivative(expr.function, x), *expr.limits)
    if isinstance(expr, sympy.Product):
        return expr * sympy.Sum(_derivative(expr.function, x) / expr.function, *expr.limits)
    for part in expr.function.atoms(*_JUMPS):
        moving = [condition for _, condition in part.args] if isinstance(part, Piecewise) else part.args
        if any(each.has(x) for each in moving):
            raise InputError(
                f"the derivative in {x} of an integral whose integrand may jump with {x} is not taken"
            )
    ((variable, low, high),) = expr.limits
    inside = _derivative(expr.function, x).replace(Seam, lambda _: S.Zero)
    ends = (
        side * expr.function.subs(variable, end) * _derivative(end, x)
        for side, end in ((-1, low), (1, high))
        if end.has(x)
    )
    return sympy.Add(sympy.Integral(inside, *expr.limits) if inside != 0 else 0, *ends)

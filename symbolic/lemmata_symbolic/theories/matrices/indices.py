"""Find the sizes and the indices of a claim, and the vectors that its indexed symbols belong to."""

from collections.abc import Iterable, Sequence

import sympy
from sympy import Basic, Expr, Indexed, S, Symbol

from lemmata_numeric.errors import OutOfReach
from lemmata_symbolic.core.arrays import Array, Entry, Unit, entry
from lemmata_symbolic.notation import symbol


def sizes_of(exprs: Iterable[Basic]) -> list[Symbol]:
    """Return the symbols in shapes, and in the limits of sums over entries."""
    found: set[Symbol] = set()
    for expr in exprs:
        for array in expr.atoms(Array):
            found |= array.shape[0].free_symbols | array.shape[1].free_symbols
        for total in expr.atoms(sympy.Sum, sympy.Product):
            if total.has(Indexed, Array):
                limits = sympy.Tuple(*(limit[1:] for limit in total.limits))
                found |= limits.free_symbols & expr.free_symbols
    return sorted(found, key=str)


def free_indices(exprs: Iterable[Basic]) -> list[Symbol]:
    """Return the indices that no sum binds."""
    return sorted({index for expr in exprs for index in _free_indices(expr)}, key=str)


def _free_indices(expr: Basic) -> set[Symbol]:
    if isinstance(expr, Indexed | Unit):
        indices = expr.indices if isinstance(expr, Indexed) else expr.args[:1]
        return set(sympy.Tuple(*indices).free_symbols)
    if isinstance(expr, Entry):
        return _free_indices(expr.args[0]) | sympy.Tuple(*expr.args[1:]).free_symbols
    found = {index for arg in expr.args for index in _free_indices(arg)}
    return found - set(expr.variables) if isinstance(expr, sympy.Sum | sympy.Product) else found


def unify(exprs: Sequence[Basic]) -> dict[Basic, Expr]:
    """Return what makes each entry have one form, lest x_n pass for a symbol unrelated to x_i."""
    declared = {array.entries: array for expr in exprs for array in expr.atoms(Array)}
    indexed = {each for expr in exprs for each in expr.atoms(Indexed)}
    ranks = {str(each.base): each.rank for each in indexed}
    ranks |= {name: sum(size != 1 for size in array.shape) for name, array in declared.items()}
    counters = {str(each) for each in (*sizes_of(exprs), *free_indices(exprs))}

    def one_form(name: str, indices: Sequence[Expr]) -> Expr:
        return declared[name].entry(*indices) if name in declared else entry(name, *indices)

    forms = {each: one_form(str(each.base), each.indices) for each in indexed}
    for plain in {each for expr in exprs for each in expr.atoms(Symbol) if each.is_commutative}:
        name, _, subscript = plain.name.partition("_")
        marks = subscript.split(",") if "," in subscript or ranks.get(name) == 1 else list(subscript)
        if name not in ranks or not subscript:
            continue
        if len(marks) == ranks[name] and all(mark.isdecimal() or mark in counters for mark in marks):
            if name not in declared or "0" not in marks:
                forms[plain] = one_form(name, [S(int(m)) if m.isdecimal() else symbol(m) for m in marks])
        elif name not in declared:
            raise OutOfReach(f"{plain} may be a symbol of its own, or one of the indexed {name}")
    return forms


def infer_arrays(exprs: Sequence[Basic]) -> dict[Basic, Expr]:
    """Return each undeclared indexed symbol as an entry of an array as long as a sum over it."""
    lengths: dict[tuple[str, int, int], Expr] = {}
    for expr in exprs:
        for total in sympy.ordered(expr.atoms(sympy.Sum)):
            bound = {index for each in expr.atoms(sympy.Sum) for index in each.variables}
            ends = {i: end for i, _, end in total.limits if end != 1 and not end.free_symbols & bound}
            for each in total.atoms(Indexed):
                for place, index in enumerate(each.indices):
                    if index in ends:
                        lengths.setdefault((str(each.base), each.rank, place), ends[index])
    entries = {}
    for each in {each for expr in exprs for each in expr.atoms(Indexed)}:
        if each.rank > 2:
            raise OutOfReach(f"{each} has more than two indices")
        shape = [lengths.get((str(each.base), each.rank, p), symbol("size#")) for p in range(each.rank)]
        entries[each] = Array(str(each.base), (shape[0], shape[1] if shape[1:] else S.One)).entry(
            *each.indices
        )
    return entries

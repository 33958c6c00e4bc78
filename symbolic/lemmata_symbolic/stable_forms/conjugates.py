"""A sum with a square root, times its conjugate: p + q = (p² - q²)/(p - q)."""

from sympy import Abs, Add, Expr, Mul


def conjugate_parts(expr: Expr) -> tuple[Expr, Expr] | None:
    """Return p² - q² and p - q, if the sum splits so that squaring removes its roots.

    The new denominator does not cancel where the sum does, and the numerator is free of roots, so
    what cancels in it can be taken out exactly.
    """
    rooted = [term for term in Add.make_args(expr) if any(map(_is_root, Mul.make_args(term)))]
    if not expr.is_Add or not (len(rooted) == 1 or len(rooted) == len(expr.args) == 2):
        return None
    p, q = expr - rooted[0], rooted[0]
    return (q**2 - p**2, q - p) if (p - q).could_extract_minus_sign() else (p**2 - q**2, p - q)


def _is_root(factor: Expr) -> bool:
    varying = factor.is_Pow and factor.exp.is_Rational and factor.exp.q == 2 and not factor.is_number
    return bool(varying or isinstance(factor, Abs))

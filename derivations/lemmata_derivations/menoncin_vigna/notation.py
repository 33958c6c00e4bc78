"""How the paper's vectors and stochastic integrals are read."""

from functools import cache
from typing import Any, TypedDict

from sympy import Expr, exp

from lemmata import SDE, Audit
from lemmata_derivations.menoncin_vigna.model import paper, r, r0, rate, t

PRODUCTS = {
    r"A\left(2r": r"A \cdot \left(2r",
    r"\xi^\top\xi": r"(\xi_r^2 + \xi_s^2)",
    r"\omega^\top\xi": r"\sigma_r \xi_r ",
    r"\omega^\top\omega": r"\sigma_r^2 ",
    r"\omega^\top dW^{\mathbb{Q}}(t)": r"\sigma_r \, dW_r^{\mathbb{Q}}(t)",
    r"\omega^\top dW^{\mathbb{Q}_2}(t)": r"\sigma_r \, dW_r^{\mathbb{Q}_2}(t)",
    r"\omega^\top dW(t)": r"\sigma_r \, dW_r(t)",
    r"\left(-\xi^\top - 2g\omega^\top\right)dW^{\mathbb{Q}}(t)": r"\left((-\xi_r - 2g\sigma_r) \, dW_r^{\mathbb{Q}}(t) - \xi_s \, dW_s^{\mathbb{Q}}(t)\right)",
    r"\left(\xi^\top + g(t,T)\omega^\top\right)\left(\xi + g(t,T)\omega\right)": r"\left((\xi_r + g(t,T)\sigma_r)^2 + \xi_s^2\right)",
    r"\int_0^T\left(-\xi^\top - 2g(t,T)\omega^\top\right)dW(t)": r"\left(\int_0^T (-\xi_r - 2g(t,T)\sigma_r) \, dW_r(t) - \int_0^T \xi_s \, dW_s(t)\right)",
    r"\int_0^T\left(\xi^\top + g(t,T)\omega^\top\right)dW(t)": r"\left(\int_0^T (\xi_r + g(t,T)\sigma_r) \, dW_r(t) + \int_0^T \xi_s \, dW_s(t)\right)",
}

ON_PATHS = (
    "Both sides are a constant plus integrals of known functions against dW. Two such variables are equal if they agree "
    "on every path with dW_r = m_r e^{kt} dt and dW_s = m_s e^{kt} dt, since a Laplace transform determines its function; "
    "that is what is checked."
)

k, m_r, m_s = paper.symbols("k m_r m_s")


class Quoted(TypedDict):
    latex: str
    via: str


def by_components(latex: str) -> Quoted:
    """Quote a formula with products of vectors, and stand in for it with their components."""
    via = latex
    for product, components in PRODUCTS.items():
        via = via.replace(product, components)
    return {"latex": latex, "via": via}


def with_vectors(part: Audit) -> Audit:
    """Return a section that knows the vectors ξ, ω and dW."""
    section = part.section()
    for name in (r"\xi", r"\omega", "W"):
        section.matrix(name, 2, 1)
    section.let(r"\xi", r"\begin{bmatrix} \xi_r \\ \xi_s \end{bmatrix}")
    section.let(r"\omega", r"\begin{bmatrix} \sigma_r \\ 0 \end{bmatrix}")
    section.let("dW(t)", r"\begin{bmatrix} dW_r(t) \\ dW_s(t) \end{bmatrix}")
    return section


@cache
def rate_on_path() -> Expr:
    return along_path(rate, r, {r: r0})


def on_paths(part: Audit) -> Audit:
    """Return a section in which the Brownian motions follow the paths of `ON_PATHS`."""
    paths = part.section()
    paths.assume("k > a", added=True)
    paths.let("dW_r(t)", "m_r e^{k t} dt")
    paths.let("dW_s(t)", "m_s e^{k t} dt")
    paths.let("r(t)", rate_on_path)
    return paths


def along_path(linear: SDE, state: Expr, start: dict[Any, Any]) -> Expr:
    """Return the solution of a linear SDE with additive noise on such a path: its mean under that drift."""
    return linear.girsanov([-m_r * exp(k * t), -m_s * exp(k * t)]).moment(state, start=start)

"""Section 6.1: the calibration, and Table 1."""

from sympy import Rational, log, sqrt

from lemmata import solve
from lemmata_derivations.menoncin_vigna.market import holding
from lemmata_derivations.menoncin_vigna.model import (
    BASE,
    TEXT,
    K,
    S,
    a,
    b,
    paper,
    r,
    rolling_return,
    sigma_r,
    sigma_s,
    sigma_sr,
    stock,
    xi_r,
    xi_s,
)

on_bond, on_stock = holding(rolling_return).ito(log(S)), stock.ito(log(S))
stock_variance = sum(each**2 for each in on_stock.diffusion)
covariance = sum(one * other for one, other in zip(on_bond.diffusion, on_stock.diffusion, strict=True))

paper.claim(
    "Section 6.1",
    r"r(t) - g(0,10)\sigma_r\xi_r - \frac{1}{2}g(0,10)^2\sigma_r^2",
    part="mean log-return of the bond",
    equals=on_bond.drift.subs(K, 10),
    using=["8"],
)
paper.claim(
    "Section 6.1",
    r"\sigma_{sr}^2 + \sigma_s^2",
    part="variance of the stock's log-return",
    equals=stock_variance,
    using=["11"],
)
paper.claim(
    "Section 6.1",
    r"r(t) + \xi_r\sigma_{sr} + \xi_s\sigma_s - \frac{1}{2}\sigma_{sr}^2 - \frac{1}{2}\sigma_s^2",
    part="mean log-return of the stock",
    equals=on_stock.drift,
    using=["11"],
)
paper.claim(
    "Section 6.1", r"-g(0,K)\sigma_r\sigma_{sr}", part="covariance", equals=covariance, using=["8", "11"]
)

# The four parameters that the paper solves for, from the four sample moments that it prints.
fitted = {xi_r: solve(on_bond.drift.subs(r, b) - Rational("0.071"), xi_r)}
fitted[sigma_sr] = solve(covariance + Rational("0.0004552"), sigma_sr)
fitted[sigma_s] = sqrt(Rational("0.0223") - (stock_variance - sigma_s**2).subs(fitted))
fitted[xi_s] = solve(on_stock.drift.subs(r, b) - Rational("0.067"), xi_s).subs(fitted)

IN_TABLE = {name: BASE[name] for name in (a, b, sigma_r, K)}
IN_TEXT = {a: TEXT[a], b: TEXT[b]}
paper.number("Section 6.1", "-0.1912", fitted[xi_r], at=IN_TABLE | IN_TEXT, part="ξ_r")
paper.number("Section 6.1", "0.006162", fitted[sigma_sr], at=IN_TABLE | IN_TEXT, part="σ_sr")
paper.number("Section 6.1", "0.1492", fitted[sigma_s], at=IN_TABLE | IN_TEXT, part="σ_s")
paper.number("Section 6.1", "0.1322", fitted[xi_s], at=IN_TABLE | IN_TEXT, part="ξ_s")

paper.state(
    "Table 1",
    r"a = 0.1775, \quad b = 0.0595, \quad \sigma_r = 0.0158, \quad K = 10, \quad x_0 = 1, \quad c = 0.1, \quad T = 20",
    part="inputs",
    note="The text gives a = 0.1777 and b = 0.0596. The calibrated parameters come from the text's values, and Table 2 from these.",
)
paper.table(
    "Table 1",
    r"""
                  | $\xi_r$ | $\sigma_s$ | $\sigma_{sr}$ | $\xi_s$
    base scenario | -0.1913 | 0.1492     | 0.006162      | 0.1322
    """,
    columns=[fitted[xi_r], fitted[sigma_s], fitted[sigma_sr], fitted[xi_s]],
    at=IN_TABLE,
    instead=IN_TEXT,
    caption="The calibrated parameters of the base scenario.",
)
paper.unchecked(
    "The estimates of a, b and σ_r and the four sample moments of section 6.1, which come from market data."
)

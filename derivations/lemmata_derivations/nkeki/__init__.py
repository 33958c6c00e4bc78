"""Nkeki: mean-variance investment with cash, a stock and an inflation-linked bond."""

# The parts are imported for their statements, in the paper's order.
# isort: off
from .model import paper
from . import problem, solution, wealth, frontier, tables, corrected, witness, kernels, figures  # noqa: F401

__all__ = ["paper"]

"""Vigna (2011): CARA and CRRA investors in a pension scheme are mean-variance inefficient."""

# The parts are imported for their statements, in the paper's order.
# isort: off
from .model import paper
from . import mean_variance, targets, utilities, power_utility, lemma, theorem, tables  # noqa: F401
from . import appendix_frontier, appendix_utilities, kernels  # noqa: F401
from . import simulated, figures  # noqa: F401

__all__ = ["paper"]

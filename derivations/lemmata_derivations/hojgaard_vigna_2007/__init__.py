"""Højgaard and Vigna (2007): mean-variance investment in a defined contribution pension scheme."""

# The parts are imported for their statements, in the paper's order.
# isort: off
from .model import paper
from . import problem, frontier, many_assets, targets, kernels, figures  # noqa: F401
from . import simulated, appendix  # noqa: F401

__all__ = ["paper"]

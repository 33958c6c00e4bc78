"""Menoncin and Vigna: the mean-variance problem with a Vasicek rate, a rolling bond and a stock."""

# The parts are imported for their statements, in the paper's order.
# isort: off
from .model import paper
from . import market, problem, efficiency, targets, calibration, statics, profiles  # noqa: F401
from . import kernels, figures  # noqa: F401

__all__ = ["paper"]

"""Itô calculus and stochastic control: from an SDE to the optimal policy, its moments and the frontier."""

from lemmata_symbolic.core.errors import ControlError
from lemmata_symbolic.models.frontier import frontier
from lemmata_symbolic.models.hjb import maximize, minimize
from lemmata_symbolic.models.sde import SDE

__all__ = ["SDE", "ControlError", "frontier", "maximize", "minimize"]

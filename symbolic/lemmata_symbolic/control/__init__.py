"""Itô calculus and stochastic control: from an SDE to the optimal policy, its moments and the frontier."""

from lemmata_symbolic.control.errors import ControlError
from lemmata_symbolic.control.frontier import frontier
from lemmata_symbolic.control.hjb import maximize, minimize
from lemmata_symbolic.control.sde import SDE

__all__ = ["SDE", "ControlError", "frontier", "maximize", "minimize"]

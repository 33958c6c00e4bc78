"""Wang and Forsyth (2011): three mean-variance-like strategies, compared by solving HJB equations on grids."""

# The parts are imported for their statements, in the paper's order.
# isort: off
from .model import paper
from . import wealth_case, ratio_case, scheme, closed_forms, results, figures  # noqa: F401

__all__ = ["paper"]

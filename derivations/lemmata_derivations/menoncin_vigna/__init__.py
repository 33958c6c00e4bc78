"""Menoncin and Vigna: the mean-variance problem with a Vasicek rate, a rolling bond and a stock."""

from importlib import import_module

from lemmata_derivations.menoncin_vigna.model import paper

for _part in (
    "market",
    "problem",
    "efficiency",
    "targets",
    "calibration",
    "statics",
    "profiles",
    "kernels",
    "figures",
):
    import_module(f"{__name__}.{_part}")

__all__ = ["paper"]

"""A stored pickle of `Result.kernels` names this module."""

from lemmata.audits.runner import Kernels

__all__ = ["Kernels"]

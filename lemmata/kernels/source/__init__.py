"""Kernels as source code that needs nothing of Lemmata."""

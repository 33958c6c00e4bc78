"""Vectors, matrices and sums over an index, for every size."""

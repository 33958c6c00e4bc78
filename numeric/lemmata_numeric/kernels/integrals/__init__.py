"""Definite integrals, sums and products inside a kernel."""

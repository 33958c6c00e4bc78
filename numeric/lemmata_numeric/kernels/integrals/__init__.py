"""Definite integrals inside a kernel."""

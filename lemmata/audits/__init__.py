"""Audit files: stating claims, judging them, and running them."""

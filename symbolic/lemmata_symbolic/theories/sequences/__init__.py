"""Finite sums, products and recurrences, for every length."""

"""Exact algebra: normal forms, the zero test, signs and substitution."""

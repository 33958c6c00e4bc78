"""Rigorous enclosures of SymPy expressions, from Arb."""

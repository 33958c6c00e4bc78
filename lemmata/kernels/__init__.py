"""Verified array functions of formulas, and their export as source code."""

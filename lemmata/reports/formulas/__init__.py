"""Formulas for reports. LaTeX is parsed and written afresh, so only known mathematics gets through."""

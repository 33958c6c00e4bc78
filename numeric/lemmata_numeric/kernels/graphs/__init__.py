"""Formulas as straight-line programs, and the passes from one program to another."""

"""From SymPy to LaTeX, as a person would write it."""

"""From LaTeX to SymPy, and back."""

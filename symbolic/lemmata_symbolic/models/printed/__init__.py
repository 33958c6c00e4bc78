"""Read a model and its objective from LaTeX."""

"""HTML, LaTeX, Markdown and notebooks."""

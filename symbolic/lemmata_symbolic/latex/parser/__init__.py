"""From LaTeX to a tree with source spans, and from the tree to SymPy."""

"""The values of SymPy expressions: one evaluator, its arithmetics, and quadrature."""

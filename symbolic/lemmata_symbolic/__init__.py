"""Reading and writing LaTeX, deciding claims, and stochastic control. Not a public interface."""

"""Monte Carlo simulation of SDEs, with error bars."""

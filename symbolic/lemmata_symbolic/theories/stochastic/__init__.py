"""Brownian motions, Poisson processes, and what they drive."""

"""Enclosures, kernels, simulation and the PDE solver. Not a public interface."""

"""The public face of the simulator and of the grid solver."""

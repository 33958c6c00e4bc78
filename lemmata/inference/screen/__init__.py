"""Quick floating-point guesses, which choose what is worth an exact check and decide nothing."""

"""Array functions that evaluate a formula to a relative 1e-12, or say that it has no value."""

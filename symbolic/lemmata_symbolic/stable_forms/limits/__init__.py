"""The value that a formula tends to, from every direction, at a point where it has none."""

"""The cross-check of a kernel against mpmath, at the points where floating point fails."""

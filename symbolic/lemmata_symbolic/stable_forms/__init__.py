"""Forms of a formula that floating point evaluates well, and its limits where it has no value."""

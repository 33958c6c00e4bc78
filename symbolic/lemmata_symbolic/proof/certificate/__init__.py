"""The checker of certificates: all that a proof has to trust. It imports nothing from the search."""

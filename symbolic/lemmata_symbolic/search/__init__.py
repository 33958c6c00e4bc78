"""Searches for points and for proofs. They only propose."""

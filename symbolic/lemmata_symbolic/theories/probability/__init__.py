"""Means, variances and probabilities: of named laws, and of random variables that nothing is known of."""

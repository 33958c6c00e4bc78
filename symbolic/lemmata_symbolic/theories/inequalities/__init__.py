"""Inequalities: a search for proofs, a checker that replays them, and a search for counterexamples."""

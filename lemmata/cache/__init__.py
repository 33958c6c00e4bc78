"""Answers that are kept on disk, under the hash of the question and of the engine."""

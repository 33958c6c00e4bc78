"""From a statement that was read to findings."""

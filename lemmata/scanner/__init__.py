"""From a user's own document to findings."""

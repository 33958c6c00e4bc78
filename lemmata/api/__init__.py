"""The public functions that need no audit file."""

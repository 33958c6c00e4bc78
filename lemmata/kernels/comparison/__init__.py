"""The check of a user's own function against a formula."""

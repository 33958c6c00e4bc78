"""The search for a point where an inequality fails."""

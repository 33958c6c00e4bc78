"""Deciding claims: domains, the exact zero test, and witnesses."""

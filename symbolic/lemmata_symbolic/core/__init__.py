"""The values that every layer shares: statements, domains, sorts and obligations."""

"""The values that every layer shares: statements, domains, sorts and obligations."""

from lemmata_symbolic.core.factor_cache import keep_to_primes

keep_to_primes()

"""Keep SymPy 1.14 from raising on a root such as sqrt(2249999999999999999).

Its limited factoring hands composite factors to a cache that takes only primes. The next release mends
that (github.com/sympy/sympy/pull/28624), and this module can then go.
"""

from collections.abc import Iterable

from sympy import isprime
from sympy.ntheory import factor_cache


def keep_to_primes() -> None:
    add = factor_cache.add

    def add_primes(n: int, factors: Iterable[int]) -> None:
        add(n, list(filter(isprime, factors)))

    factor_cache.add = add_primes

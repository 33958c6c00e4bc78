"""The limits that keep every reading quick. Past one, the reader raises `LimitError`."""

LENGTH = 20_000  # characters in one formula
DEPTH = 40  # brackets, fractions, scripts and operators inside one another
LITERAL_DIGITS = 1_000  # in one printed number
NUMBER_DIGITS = 4_000  # in one computed number; Python will not print many more
TOTAL_DIGITS = 40_000  # in all the powers and factorials of one formula
EXPONENT = 10_000  # the size of a constant exponent
FACTORIAL = 1_000  # the argument of a factorial, a binomial coefficient or Γ
ARGUMENTS = 20  # of min or max
ORDER = 20  # of a derivative

"""The errors that every layer shares."""


class InputError(ValueError):
    """Bad input. The message names the cause and the place, and is all that a user needs to see."""


class OutOfReach(Exception):
    """A construct that a method does not cover, or a spent budget. The message says which."""

"""The errors of a derivation."""

from lemmata_numeric.errors import InputError


class ControlError(InputError):
    """A model that is ill-formed, or a step that cannot be taken. The message says what to change."""


class NotClosed(ControlError):
    """An ansatz, or a set of moments, that does not lead to a finite system of its own."""

"""The field's standard models, each derived from its statement. `MODELS` is what the `lemmata.gallery` entry point offers.

A claim with the label "known" is the formula that its source is known for, held against the derivation.
"""

from pkgutil import iter_modules

MODELS = {each.name.replace("_", "-"): f"{__name__}.{each.name}" for each in iter_modules(__path__)}

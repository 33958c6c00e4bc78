"""The field's standard models, each derived from its statement. The `lemmata.gallery` entry point offers `MODELS`.

A claim with the label "known" is a formula that the model's source is known for, held against the derivation.
"""

from pathlib import Path

_FILES = sorted(Path(__file__).parent.glob("[a-z]*.py"))

MODELS = {file.stem.replace("_", "-"): f"{__name__}.{file.stem}" for file in _FILES}

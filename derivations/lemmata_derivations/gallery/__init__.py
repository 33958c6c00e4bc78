"""The field's standard models, each derived from its statement. The `lemmata.gallery` entry point offers `MODELS`.

A claim with the label "known" is a formula that the model's source is known for, held against the derivation.
"""

_NAMES = """
    black-scholes cev-portfolio cir-bond dividends epstein-zin heston-portfolio heston-transform
    jumps-log jumps-power kim-omberg least-ruin life-insurance liquidation market-making
    merton-consumption merton-forever multi-period no-shorting noisy-regulator option-to-invest
    perpetual-put regulator reinsurance robust-portfolio time-consistent two-regimes vasicek-bond
"""

MODELS = {name: f"{__name__}.{name.replace('-', '_')}" for name in _NAMES.split()}

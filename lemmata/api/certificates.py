"""Check the certificate of an inequality again, without the search that found it."""

from collections.abc import Mapping
from typing import Any

import sympy

from lemmata.findings.finding import Finding, Line
from lemmata_numeric.errors import InputError
from lemmata_symbolic.latex.printer.latex import write
from lemmata_symbolic.proof.certificate import replay as checker
from lemmata_symbolic.proof.certificate.goals import Rejected
from lemmata_symbolic.theories.inequalities.proof_text import basis_of, tell


def replay(certificate: Mapping[str, Any]) -> Finding:
    """Replay the `certificate` of a finding, or of its JSON, and return what it proves.

    The result's `printed` and `assumptions` are the claim that the certificate itself states, so
    compare them with the claim that you care about. An invalid certificate raises `InputError`.
    """
    if not isinstance(certificate, Mapping):
        raise InputError(
            f"a certificate is the mapping of that name in a finding, not {type(certificate).__name__}"
        )
    try:
        claim, proofs = checker.replay(certificate)
    except Rejected as error:
        raise InputError(f"the certificate does not prove its claim: {error}") from None
    stated, *assumed = (
        write(sympy.Rel(left, right, relation, evaluate=False))
        for left, relation, right in (claim.statement, *claim.conditions)
    )
    whole = [rf"{write(name)} \in \mathbb{{Z}}" for name in sorted(claim.integers, key=str)]
    return Finding(
        None,
        None,
        "proved",
        stated,
        basis=basis_of(proofs),
        reason="The certificate was replayed from the claim that it states.",
        assumptions=(*assumed, *whole),
        proof=tuple(Line(step.text, step.latex) for step in tell(proofs)),
        certificate=certificate,
    )

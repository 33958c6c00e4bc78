"""Re-derive a paper's mathematics, and check what the paper printed against it.

Only the names in `__all__` are public. Each loads when it is first used, since SymPy alone takes
half a second to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lemmata.audits.audit import Audit as Audit
    from lemmata.audits.running import audit as audit
    from lemmata.findings.finding import Finding as Finding
    from lemmata.findings.result import Result as Result
    from lemmata.kernels.building import kernel as kernel
    from lemmata.numerical.simulating import simulate as simulate
    from lemmata.numerical.solving import solve_hjb as solve_hjb
    from lemmata.parsing import latex as latex
    from lemmata.parsing import parse as parse
    from lemmata.replaying import replay as replay
    from lemmata.scanning.document import Document as Document
    from lemmata.verifying import verify as verify
    from lemmata_numeric.errors import InputError as InputError
    from lemmata_numeric.errors import OutOfReach as OutOfReach
    from lemmata_numeric.estimate import Estimate as Estimate
    from lemmata_symbolic.control import SDE as SDE
    from lemmata_symbolic.control import frontier as frontier
    from lemmata_symbolic.control import maximize as maximize
    from lemmata_symbolic.control import minimize as minimize
    from lemmata_symbolic.deciding.solving import solve as solve
    from lemmata_symbolic.matrices.arrays import transpose as transpose
    from lemmata_symbolic.reading.errors import ParseError as ParseError

_EXPORTS = {
    "Audit": "lemmata.audits.audit",
    "Document": "lemmata.scanning.document",
    "Estimate": "lemmata_numeric.estimate",
    "Finding": "lemmata.findings.finding",
    "InputError": "lemmata_numeric.errors",
    "OutOfReach": "lemmata_numeric.errors",
    "ParseError": "lemmata_symbolic.reading.errors",
    "Result": "lemmata.findings.result",
    "SDE": "lemmata_symbolic.control",
    "audit": "lemmata.audits.running",
    "frontier": "lemmata_symbolic.control",
    "kernel": "lemmata.kernels.building",
    "latex": "lemmata.parsing",
    "maximize": "lemmata_symbolic.control",
    "minimize": "lemmata_symbolic.control",
    "parse": "lemmata.parsing",
    "replay": "lemmata.replaying",
    "simulate": "lemmata.numerical.simulating",
    "solve": "lemmata_symbolic.deciding.solving",
    "solve_hjb": "lemmata.numerical.solving",
    "transpose": "lemmata_symbolic.matrices.arrays",
    "verify": "lemmata.verifying",
}
__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("lemmata")
    if name not in _EXPORTS:
        raise AttributeError(f"module 'lemmata' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_EXPORTS[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted([*_EXPORTS, "__version__"])

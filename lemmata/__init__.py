"""Re-derive a paper's mathematics, and check what the paper printed against it.

Only the names in `__all__` are public. Each loads when it is first used, since SymPy alone takes
half a second to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lemmata.findings import views as _views

if TYPE_CHECKING:
    from lemmata.api.certificates import replay as replay
    from lemmata.api.claims import verify as verify
    from lemmata.audits.audit import Audit as Audit
    from lemmata.audits.runner import audit as audit
    from lemmata.documents.document import Document as Document
    from lemmata.findings.finding import Finding as Finding
    from lemmata.findings.result import Result as Result
    from lemmata.formulas import latex as latex
    from lemmata.formulas import parse as parse
    from lemmata.kernels.builder import kernel as kernel
    from lemmata.numerical.grid_solution import solve_hjb as solve_hjb
    from lemmata.numerical.simulation import simulate as simulate
    from lemmata_numeric.errors import InputError as InputError
    from lemmata_numeric.errors import OutOfReach as OutOfReach
    from lemmata_numeric.estimate import Estimate as Estimate
    from lemmata_symbolic.algebra.equations import solve as solve
    from lemmata_symbolic.core.arrays import transpose as transpose
    from lemmata_symbolic.latex.parser.errors import ParseError as ParseError
    from lemmata_symbolic.models import SDE as SDE
    from lemmata_symbolic.models import frontier as frontier
    from lemmata_symbolic.models import maximize as maximize
    from lemmata_symbolic.models import minimize as minimize

_EXPORTS = {
    "Audit": "lemmata.audits.audit",
    "Document": "lemmata.documents.document",
    "Estimate": "lemmata_numeric.estimate",
    "Finding": "lemmata.findings.finding",
    "InputError": "lemmata_numeric.errors",
    "OutOfReach": "lemmata_numeric.errors",
    "ParseError": "lemmata_symbolic.latex.parser.errors",
    "Result": "lemmata.findings.result",
    "SDE": "lemmata_symbolic.models",
    "audit": "lemmata.audits.runner",
    "frontier": "lemmata_symbolic.models",
    "kernel": "lemmata.kernels.builder",
    "latex": "lemmata.formulas",
    "maximize": "lemmata_symbolic.models",
    "minimize": "lemmata_symbolic.models",
    "parse": "lemmata.formulas",
    "replay": "lemmata.api.certificates",
    "simulate": "lemmata.numerical.simulation",
    "solve": "lemmata_symbolic.algebra.equations",
    "solve_hjb": "lemmata.numerical.grid_solution",
    "transpose": "lemmata_symbolic.core.arrays",
    "verify": "lemmata.api.claims",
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


def _markdown(shown: Any) -> str:
    from lemmata.reports.display import markdown

    return markdown(shown)


def _figures(result: Any) -> Any:
    from lemmata.reports.figures import figures_of

    return figures_of(result)


_views.markdown, _views.figures = _markdown, _figures

"""Re-derive a paper's mathematics, and check what the paper printed against it.

Only the names in `__all__` are public. Each loads when it is first used, since SymPy alone takes
half a second to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lemmata.findings import views as _views

if TYPE_CHECKING:
    from lemmata.api.certificates import replay as replay
    from lemmata.api.claims import check as check
    from lemmata.api.claims import verify as verify
    from lemmata.api.derivations import derive as derive
    from lemmata.api.derivations import pose as pose
    from lemmata.api.documents import scan as scan
    from lemmata.api.exports import export as export
    from lemmata.api.simplification import simplify as simplify
    from lemmata.audits.audit import Audit as Audit
    from lemmata.audits.model import Model as Model
    from lemmata.audits.places import Place as Place
    from lemmata.audits.runner import Kernels as Kernels
    from lemmata.audits.runner import audit as audit
    from lemmata.documents.document import Document as Document
    from lemmata.findings.finding import Cell as Cell
    from lemmata.findings.finding import Finding as Finding
    from lemmata.findings.finding import Line as Line
    from lemmata.findings.finding import Repair as Repair
    from lemmata.findings.finding import Witness as Witness
    from lemmata.findings.result import Derivation as Derivation
    from lemmata.findings.result import PrintedTable as PrintedTable
    from lemmata.findings.result import Result as Result
    from lemmata.formulas import parse as parse
    from lemmata.kernels.builder import kernel as kernel
    from lemmata.kernels.comparison.result import Comparison as Comparison
    from lemmata.kernels.comparison.search import compare as compare
    from lemmata.kernels.kernel import Kernel as Kernel
    from lemmata.numerical.cross_check import CrossCheck as CrossCheck
    from lemmata.numerical.cross_check import cross_check as cross_check
    from lemmata.numerical.grid_solution import solve_hjb as solve_hjb
    from lemmata.numerical.simulation import Simulation as Simulation
    from lemmata.numerical.simulation import simulate as simulate
    from lemmata.reports.figures import Figure as Figure
    from lemmata.reports.formulas.fitted import latex as latex
    from lemmata_numeric.errors import InputError as InputError
    from lemmata_numeric.errors import OutOfReach as OutOfReach
    from lemmata_numeric.estimate import Estimate as Estimate
    from lemmata_numeric.kernels.edges.table import Edge as Edge
    from lemmata_numeric.kernels.edges.table import EdgeTable as EdgeTable
    from lemmata_numeric.pde.solver import Solution as Solution
    from lemmata_numeric.pde.strategies import Level as Level
    from lemmata_numeric.simulation.paths import History as History
    from lemmata_symbolic.core.arrays import transpose as transpose
    from lemmata_symbolic.core.errors import ControlError as ControlError
    from lemmata_symbolic.core.steps import Step as Step
    from lemmata_symbolic.latex.parser.errors import ParseError as ParseError
    from lemmata_symbolic.models import SDE as SDE
    from lemmata_symbolic.models import frontier as frontier
    from lemmata_symbolic.models import maximize as maximize
    from lemmata_symbolic.models import minimize as minimize
    from lemmata_symbolic.models.answer import Answer as Answer
    from lemmata_symbolic.models.equations import solve as solve
    from lemmata_symbolic.models.expectation import FeynmanKac as FeynmanKac
    from lemmata_symbolic.models.frontier import Frontier as Frontier
    from lemmata_symbolic.models.hjb import HJB as HJB
    from lemmata_symbolic.models.moments import Moments as Moments
    from lemmata_symbolic.models.process import Dynamics as Dynamics
    from lemmata_symbolic.models.value import System as System
    from lemmata_symbolic.models.value import Value as Value

_EXPORTS = {
    "Answer": "lemmata_symbolic.models.answer",
    "Audit": "lemmata.audits.audit",
    "Cell": "lemmata.findings.finding",
    "Comparison": "lemmata.kernels.comparison.result",
    "ControlError": "lemmata_symbolic.core.errors",
    "CrossCheck": "lemmata.numerical.cross_check",
    "Derivation": "lemmata.findings.result",
    "Document": "lemmata.documents.document",
    "Dynamics": "lemmata_symbolic.models.process",
    "Edge": "lemmata_numeric.kernels.edges.table",
    "EdgeTable": "lemmata_numeric.kernels.edges.table",
    "Estimate": "lemmata_numeric.estimate",
    "FeynmanKac": "lemmata_symbolic.models.expectation",
    "Figure": "lemmata.reports.figures",
    "Finding": "lemmata.findings.finding",
    "Frontier": "lemmata_symbolic.models.frontier",
    "HJB": "lemmata_symbolic.models.hjb",
    "History": "lemmata_numeric.simulation.paths",
    "InputError": "lemmata_numeric.errors",
    "Kernel": "lemmata.kernels.kernel",
    "Kernels": "lemmata.audits.runner",
    "Level": "lemmata_numeric.pde.strategies",
    "Line": "lemmata.findings.finding",
    "Model": "lemmata.audits.model",
    "Moments": "lemmata_symbolic.models.moments",
    "OutOfReach": "lemmata_numeric.errors",
    "ParseError": "lemmata_symbolic.latex.parser.errors",
    "Place": "lemmata.audits.places",
    "PrintedTable": "lemmata.findings.result",
    "Repair": "lemmata.findings.finding",
    "Result": "lemmata.findings.result",
    "SDE": "lemmata_symbolic.models",
    "Simulation": "lemmata.numerical.simulation",
    "Solution": "lemmata_numeric.pde.solver",
    "Step": "lemmata_symbolic.core.steps",
    "System": "lemmata_symbolic.models.value",
    "Value": "lemmata_symbolic.models.value",
    "Witness": "lemmata.findings.finding",
    "audit": "lemmata.audits.runner",
    "check": "lemmata.api.claims",
    "compare": "lemmata.kernels.comparison.search",
    "cross_check": "lemmata.numerical.cross_check",
    "derive": "lemmata.api.derivations",
    "export": "lemmata.api.exports",
    "frontier": "lemmata_symbolic.models",
    "kernel": "lemmata.kernels.builder",
    "latex": "lemmata.reports.formulas.fitted",
    "maximize": "lemmata_symbolic.models",
    "minimize": "lemmata_symbolic.models",
    "parse": "lemmata.formulas",
    "pose": "lemmata.api.derivations",
    "replay": "lemmata.api.certificates",
    "scan": "lemmata.api.documents",
    "simplify": "lemmata.api.simplification",
    "simulate": "lemmata.numerical.simulation",
    "solve": "lemmata_symbolic.models.equations",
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

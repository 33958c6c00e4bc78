import json

import pytest
import sympy


@pytest.fixture(params=["tuned", "portable"])
def path(request, monkeypatch):
    monkeypatch.setenv("LEMMATA_PORTABLE", str(int(request.param == "portable")))
    return request.param


@pytest.fixture
def reference_cases(shared):
    """Each is a name, the arguments of `kernel`, and points with their values."""
    cases = []
    for case in json.loads((shared / "cases" / "kernels.json").read_text()):
        names = {name: sympy.Symbol(name, real=True) for name in case["args"]}
        expr, *assume = (sympy.sympify(text, names) for text in (case["expr"], *case["assume"]))
        points = [(point["at"], float(point["value"])) for point in case["points"]]
        cases.append((case["name"], (expr, list(names.values()), assume), points))
    return cases

"""Kernels that release bd0d58c pickled and exported, with the values that it gave."""

import ctypes
import pickle
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest

from lemmata.kernels.export import export

pytestmark = pytest.mark.filterwarnings("ignore::lemmata.kernels.export.ExportWarning")

STORED = Path(__file__).parents[2] / "stored" / "kernels"


@pytest.fixture(scope="module")
def stored():
    return pickle.loads((STORED / "kernels.pickle").read_bytes())


def test_pickled_kernels_give_the_same_values_and_edges(stored):
    for name, kernel in stored["kernels"].items():
        assert [kernel(*at) for at in stored["points"]] == pytest.approx(stored["values"][name], rel=1e-12)
    edges = stored["kernels"]["annuity"].edges()
    assert [row.reference for row in edges.rows] == [row.reference for row in stored["edges"].rows]
    with pytest.raises(ValueError, match="n is an integer"):
        stored["kernels"]["sum"](1, 2.5)


@pytest.mark.parametrize("suffix", [".py", ".c"])
def test_old_and_new_exports_have_the_same_names_and_values(stored, suffix, tmp_path):
    sources = (STORED / f"exported{suffix}.txt").read_text(), export(stored["kernels"], "a paper", {}, suffix)
    for age, source in enumerate(sources):
        (path := tmp_path / f"exported{age}{suffix}").write_text(source)
        if suffix == ".py":
            functions = runpy.run_path(str(path))
        elif compiler := shutil.which("cc"):
            subprocess.run([compiler, "-shared", "-fPIC", path, "-o", f"{path}.so", "-lm"], check=True)
            signature, library = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3), ctypes.CDLL(f"{path}.so")
            functions = {name: signature((name, library)) for name in stored["values"]}
        else:
            pytest.skip("there is no C compiler")
        for name, values in stored["values"].items():
            assert [functions[name](*at) for at in stored["points"]] == pytest.approx(values, rel=1e-12)

"""What programs and stored files rely on. Files in `stored` are added to, and never regenerated."""

import functools
import inspect
import json
import pickle
import runpy
from pathlib import Path

import pytest

import lemmata
from lemmata.cli.main import main

STORED = Path(__file__).parent / "stored"
INTERFACE = json.loads((STORED / "interface.json").read_text(encoding="utf-8"))


def test_every_export_is_recorded_and_loads():
    assert sorted(lemmata.__all__) == sorted(name for name in INTERFACE["python"] if "." not in name)
    assert all(getattr(lemmata, name) for name in lemmata.__all__)
    assert not hasattr(lemmata, "anything_else")


@pytest.mark.parametrize(("name", "recorded"), [item for item in INTERFACE["python"].items() if item[1]])
def test_a_recorded_call_still_binds(name, recorded):
    """A parameter is written `name`, `name=` if it has a default, and after `*` if it is a keyword."""
    signature = inspect.signature(functools.reduce(getattr, name.split("."), lemmata))
    positional, _, keywords = (part.split() for part in recorded.partition("*"))
    names = [word.rstrip("=") for word in positional]
    assert list(signature.parameters)[: len(names)] == names
    signature.bind(*names, **{word.rstrip("="): None for word in keywords})
    signature.bind(*(w for w in positional if "=" not in w), **{w: None for w in keywords if "=" not in w})


@pytest.mark.parametrize(("command", "flags"), INTERFACE["commands"].items())
def test_a_recorded_flag_is_still_offered(command, flags, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    offered = capsys.readouterr().out.replace(",", " ").split()
    assert [flag for flag in flags.split() if flag not in offered] == []


def test_each_returned_type_is_exported_and_has_its_recorded_attributes():
    values = [*runpy.run_path(STORED / "returned.py")["returned_values"](), lemmata.Place({})]
    answer = lemmata.derive(r"\dot x = u", r"\min_u \int_0^\infty (x^2 + u^2) dt")
    values += [lemmata.Audit("a").model(), lemmata.cross_check(answer, {"x": 1}, paths=100, steps=10)]
    named = [*((type(value).__name__, value) for value in values), ("Answer", answer)]
    assert sorted(name for name, _ in named) == sorted(INTERFACE["attributes"])
    for name, value in named:
        assert isinstance(value, getattr(lemmata, name))
        assert [each for each in INTERFACE["attributes"][name].split() if not hasattr(value, each)] == [], (
            name
        )


def test_a_pickled_result_of_the_first_release_still_opens(monkeypatch):
    monkeypatch.chdir(STORED)
    result = pickle.loads((STORED / "complete-result.pickle").read_bytes())
    slip = result.select("3").findings[0]
    assert (slip.outcome, slip.via, slip.sorts, slip.repair.after) == ("refuted", None, (), "x_0 e^{rt}")
    assert "8 of 13 claims hold" in result._repr_markdown_()
    assert result.kernels["growth"](0.0, 1.0) == 1.0
    assert list(result.figures) == ["Growth"]


@pytest.mark.parametrize("name", ["vasicek", "complete"])
def test_a_stored_audit_and_its_report_of_format_1_still_open(name, capsys):
    audit, report = STORED / f"{name}.py", STORED / f"{name}-format-1.json"
    assert main(["audit", str(audit), "--baseline", str(report), "--json"]) == 0
    old, new = (json.loads(text)["findings"] for text in (report.read_text("utf-8"), capsys.readouterr().out))
    for before, now in zip(old, new, strict=True):
        assert before.keys() <= now.keys()
        assert all(
            before[key] == now[key] for key in ("paper", "label", "part", "verdict", "root", "printed")
        )

"""What programs and stored files rely on. Files in `stored` are added to, and never regenerated."""

import functools
import inspect
import json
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


def test_a_stored_audit_and_its_report_of_format_1_still_open(capsys):
    audit, report = STORED / "vasicek.py", STORED / "vasicek-format-1.json"
    assert main(["audit", str(audit), "--baseline", str(report), "--json"]) == 0
    old, new = (json.loads(text)["findings"] for text in (report.read_text("utf-8"), capsys.readouterr().out))
    for before, now in zip(old, new, strict=True):
        assert before.keys() <= now.keys()
        assert all(
            before[key] == now[key] for key in ("paper", "label", "part", "verdict", "root", "printed")
        )

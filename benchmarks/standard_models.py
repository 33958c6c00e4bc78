"""Derive the standard models of ../shared/cases/models.json, and scan a short paper about each.

    python benchmarks/standard_models.py [-v] [NUMBER ...]

Each paper prints the model, the objective, the policy and the value. It is scanned as it is, and then with each
of up to three slips in its policy. What `lemmata derive` writes for it is compiled, and scanned too.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import lemmata
from lemmata.cli.main import main as command

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases" / "models.json"
SLIPS = [(" - ", " + "), ("^2", "^3"), (r"\frac{", r"\frac{3 \cdot "), (" + ", " - "), ("= ", r"= 2 \cdot ")]
FLAGS = ("suspect", "refuted")

Model = dict[str, Any]


def dynamics_of(model: Model) -> list[str]:
    """The cases give the range of a market maker's inventory only in its name."""
    return [*model["dynamics"], *[r"q \in \{-1, 0, 1\}"] * ("inventory" in model["name"])]


def results_of(model: Model) -> list[str]:
    """Return the formulas that a paper ends with: its policy, or else its threshold or its value."""
    policy = [each for each in model["policy"] if not each.startswith((r"\tau", r"\text"))]
    levels = [each for each in model["value"]["where"] if each.startswith("L =")]
    return policy or levels or [model["value"]["latex"]]


def paper(model: Model, with_value: bool = True) -> str:
    def shown(formulas: Sequence[str]) -> str:
        return "".join(f"\n\\begin{{equation}}\n{each}\n\\end{{equation}}\n" for each in formulas)

    value = model["value"]
    parts = [
        f"The state follows{shown(dynamics_of(model))}",
        f"with {', '.join(f'${each}$' for each in model['assume'])}. The objective is",
        shown([model["objective"]["latex"]]),
        f"The optimal policy is{shown(model['policy'])}" * bool(model["policy"]),
        f"The value is{shown([value['latex']])}" * (with_value or not model["policy"]),
        f"where{shown(value['where'])}" * bool(value["where"]),
    ]
    return "\\documentclass{article}\n\\begin{document}\n" + "".join(parts) + "\\end{document}\n"


def slipped(formula: str) -> list[str]:
    return [formula.replace(old, new, 1) for old, new in SLIPS if old in formula][:3]


def scanned(text: str, path: Path) -> Sequence[lemmata.Finding]:
    path.write_text(text)
    return lemmata.scan(path).findings


def written(source: Path) -> dict[str, int]:
    """Count what is wrong with the derivation that is written for a paper, and what a scan proves of it."""
    target = source.with_name("derived.tex")
    if command(["derive", str(source), "-o", str(target)]):
        return {"not written": 1}
    findings = lemmata.scan(target).findings
    counts = {
        "proved in derivations": sum(each.verdict == "proved" for each in findings),
        "flagged in derivations": sum(each.verdict in FLAGS for each in findings),
    }
    if shutil.which("pdflatex"):
        run = subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", target.name],
            cwd=target.parent,
            capture_output=True,
            check=False,
        )
        counts |= {
            "not compiled": int(run.returncode != 0),
            "lines too wide": run.stdout.count(b"Overfull \\hbox"),
        }
    return counts


def measured(model: Model, path: Path) -> Counter[str]:
    results = results_of(model)
    slips = [scanned(paper(model, False).replace(results[0], each), path) for each in slipped(results[0])]
    findings = scanned(paper(model), path)
    wanted = {re.sub(r"\s", "", each) for each in (*results, model["value"]["latex"])}
    for each in findings if "-v" in sys.argv else ():
        print(f"     {each.verdict:10} {each.printed[:50]:50} {each.reason[:110]}")
    counts = {
        "results": len(wanted),
        "proved": sum(
            each.verdict == "proved" and re.sub(r"\s", "", each.printed) in wanted for each in findings
        ),
        "false alarms": sum(each.verdict in FLAGS for each in findings),
        "slips": len(slips),
        "flagged": sum(any(each.verdict in FLAGS for each in found) for found in slips),
    }
    return Counter(counts | written(path))


def main() -> None:
    chosen, totals = [int(each) for each in sys.argv[1:] if each.isdigit()], Counter[str]()
    for number, model in enumerate(json.loads(CASES.read_text())["models"]):
        if not chosen or number in chosen:
            start = time.perf_counter()
            answer = lemmata.derive(dynamics_of(model), model["objective"]["latex"], assume=model["assume"])
            seconds = time.perf_counter() - start
            with tempfile.TemporaryDirectory() as folder:
                counts = measured(model, Path(folder) / "paper.tex")
            totals.update(counts)
            print(
                f"{number:2} {model['name'][:44]:44} {seconds:4.1f} s  {answer.family:20}", *counts.values()
            )
    print(", ".join(f"{count} {name}" for name, count in totals.items()))


if __name__ == "__main__":
    main()

"""Wall time and memory of whole commands, each in a new process."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import lemmata_derivations

# For each paper, a label whose formula is among the slowest to get.
LABELS = {
    "hojgaard-vigna-2007": "77",
    "vigna-2011": "Appendix B.3",
    "nkeki": "3.18",
    "menoncin-vigna": "27",
    "wang-forsyth-2011": "7.1",
}
EDIT = (
    "hojgaard_vigna_2007/problem.py",
    r"\frac{e^{\delta^2 T} - 1}{2\alpha}",
    r"\frac{e^{\delta^2 T} + 1}{2\alpha}",
)


def measure(arguments: list[str], cache: str, path: str = "") -> tuple[float, float]:
    """Return the seconds, and the peak of the resident megabytes of the command and its workers together."""
    environment = os.environ | {"LEMMATA_CACHE_DIR": cache, "PYTHONPATH": path}
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(
        [sys.executable, "-m", "lemmata", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
    )
    while True:
        with contextlib.suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
            )
        with contextlib.suppress(psutil.TimeoutExpired):
            if process.wait(0.1) not in (0, 1):
                raise SystemExit(f"lemmata {' '.join(arguments)} failed")
            return time.perf_counter() - started, peak / 1e6


def report(state: str, arguments: list[str], cache: str | None = None, path: str = "") -> None:
    with tempfile.TemporaryDirectory() as empty:
        seconds, megabytes = measure(arguments, cache or empty, path)
    print(
        f"| `{shlex.join(['lemmata', *arguments])}` | {state} | {seconds:.2f} | {megabytes:.0f} |", flush=True
    )


def main() -> None:
    print("| command | cache | seconds | MB |\n|---|---|---|---|")
    report("", ["--help"])
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as copy:
        report("empty", ["audit"], cache)
        report("full", ["audit"], cache)
        source = Path(lemmata_derivations.__file__).parent
        file = shutil.copytree(source, Path(copy, source.name)) / EDIT[0]
        file.write_text(file.read_text("utf-8").replace(*EDIT[1:]), "utf-8")
        report("full, but (30) is edited", ["audit", "hojgaard-vigna-2007"], cache, copy)
    for paper, label in LABELS.items():
        report("empty", ["latex", paper, label])
    for paper in LABELS:
        report("empty", ["audit", paper, "--symbolic"])


if __name__ == "__main__":
    main()

"""Wall time and memory of whole commands, each in a new process."""

import contextlib
import subprocess
import sys
import time

import psutil

RUNS = [
    (["--help"], "0.3 s"),
    (["audit", "hojgaard-vigna-2007", "--symbolic"], "10 s, 500 MB"),
    (["audit", "nkeki", "--symbolic"], "15 s"),
    (["audit", "vigna-2011", "--symbolic"], "20 s"),
    (["audit", "menoncin-vigna", "--symbolic"], ""),
    (["audit", "wang-forsyth-2011", "--symbolic"], ""),
    (["audit"], "60 s, 1 GB"),
]


def measure(arguments: list[str]) -> tuple[float, float]:
    """Return the seconds, and the peak of the resident megabytes of the command and its workers together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "lemmata", *arguments], stdout=subprocess.DEVNULL)
    while True:
        with contextlib.suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
            )
        with contextlib.suppress(psutil.TimeoutExpired):
            if process.wait(0.1) not in (0, 1):
                raise SystemExit(f"lemmata {' '.join(arguments)} failed")
            return time.perf_counter() - started, peak / 1e6


if __name__ == "__main__":
    print("| command | seconds | MB | target |\n|---|---|---|---|")
    for arguments, target in RUNS:
        seconds, megabytes = measure(arguments)
        print(f"| `lemmata {' '.join(arguments)}` | {seconds:.2f} | {megabytes:.0f} | {target} |", flush=True)

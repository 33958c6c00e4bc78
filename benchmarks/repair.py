"""How often, and how fast, one planted slip in Højgaard–Vigna's formulas gets a proved repair."""

import runpy
import statistics
import time
from pathlib import Path

from lemmata.judge.repair import repaired

MUTANTS = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "derivations" / "mutants.py"))

if __name__ == "__main__":
    seconds, mended = [], 0
    for mutant in MUTANTS["mutants"]("hojgaard-vigna-2007", 520):
        started = time.process_time()
        found = repaired(mutant.question)
        seconds.append(time.process_time() - started)
        mended += found is not None and found[1].edits == 1
    print("| figure | measured |\n|---|---|")
    print(
        f"| mutants with a proved one-edit repair | {mended} of {len(seconds)} ({mended / len(seconds):.1%}) |"
    )
    print(f"| median seconds for a repair | {statistics.median(seconds):.3f} |")
    print(f"| longest | {max(seconds):.2f} |")

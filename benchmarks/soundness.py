"""Check the verdicts on generated claims against mpmath: `soundness.py [--theories] [COUNT [FIRST_SEED]]`."""

import runpy
import sys
from collections import Counter
from pathlib import Path

NAME = "theories.py" if "--theories" in sys.argv else "generator.py"
GENERATOR = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "soundness" / NAME))


def main(count: int = 20_000, first: int = 1_000_000) -> int:
    """Print each claim that gets a wrong verdict or raises, and then the counts."""
    counts: Counter[tuple[str, str]] = Counter()
    distinct = set()
    for seed in range(first, first + count):
        claim = GENERATOR["claim"](seed)
        distinct.add(key := (claim.tex, *claim.assume, *claim.where))
        try:
            outcome = GENERATOR["check"](seed)
        except Exception as error:
            outcome = type(error).__name__, "wrong"
        counts[outcome] += 1
        if outcome[1] == "wrong":
            print(seed, outcome[0], *key, sep="  |  ", flush=True)
    for (verdict, judgement), number in sorted(counts.items()):
        print(f"{verdict:10} {judgement:7} {number:6}")
    print(f"{len(distinct)} of {count} claims are distinct")
    return int(any(judgement == "wrong" for _, judgement in counts))


if __name__ == "__main__":
    sys.exit(main(*(int(word) for word in sys.argv[1:] if word != "--theories")))

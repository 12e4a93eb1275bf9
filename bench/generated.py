"""Solve random problems that have a planted optimum or certificate, and judge every answer in NumPy."""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

import iipm

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from planted import planted_case
from verdicts import SOLVED, UNSOLVED, WRONG, judge

LEAST_SOLVED = 0.995


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20_000, help="how many problems (default 20,000)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first problem's seed")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--verbose", action="store_true", help="print each problem's iteration log")
    options = parser.parse_args()
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(options.first, options.first + options.count):
        case = planted_case(seed)
        result = iipm.solve(case.problem, method=options.method, verbose=options.verbose)
        verdict, reason = judge(case.problem, result, case.traits.status, case.objective)
        if verdict != SOLVED:
            print(f"seed {seed} ({case.traits}): {verdict}: {reason}", flush=True)
        for trait in ["all", *str(case.traits).split(", ")]:
            tallies[trait][verdict] += 1
    print(f"\n{'':18} {SOLVED:>8} {UNSOLVED:>8} {WRONG:>8}")
    for trait, tally in sorted(tallies.items()):
        print(f"{trait:18} {tally[SOLVED]:8} {tally[UNSOLVED]:8} {tally[WRONG]:8}")
    return int(tallies["all"][WRONG] > 0 or tallies["all"][SOLVED] < LEAST_SOLVED * options.count)


if __name__ == "__main__":
    sys.exit(main())

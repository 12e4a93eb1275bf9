"""Solve problem files with their rows and columns rescaled at random, or with rows repeated.

Each answer is carried back to the file's own problem, and judged there as leniently as a peer's in the race,
since the solver did not see those units.
"""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import math
import sys
import warnings
import zlib
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from racing.check import RIGHT, judge, problem_name, reference_of
from racing.isolate import isolated
from racing.task import Answer, Task

import iipm

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from disguises import DISGUISES

LEAST_SOLVED = 0.95


def run(file: Path, disguise: str, options: argparse.Namespace) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        problem = iipm.read(file, relax_integers=True)
    rng = np.random.default_rng([options.seed, zlib.crc32(file.name.encode())])
    changed = DISGUISES[disguise](problem, rng)
    result = iipm.solve(changed.problem, time_limit=options.time_limit, threads=1)
    x, y = changed.columns * result.x, changed.rows.T @ result.y
    answer = Answer(str(result.status), x, -y if problem.form == "inequality" else y, result.iterations)
    figures = judge(problem, Task.of(problem), answer, reference_of(file), trusted=False, lenient=True)
    return {"status": answer.status, "steps": result.iterations, **figures}


def run_folder(folder: Path, disguise: str, options: argparse.Namespace) -> bool:
    tally: Counter[str] = Counter()
    for file in sorted(folder.resolve().iterdir()):
        if options.max_seconds < (reference_of(file).peer_seconds or math.inf):
            continue
        outcome = isolated(partial(run, file, disguise, options), options.memory_limit)
        verdict = outcome.pop("verdict", "unsolved")
        tally[verdict] += 1
        if verdict != "solved":
            print(f"  {problem_name(file)}, {disguise}: {verdict}: {outcome}", flush=True)
    right = sum(tally[verdict] for verdict in RIGHT)
    counts = f"{right} of {tally.total()} solved ({tally['inaccurate']} inaccurate), {tally['wrong']} wrong"
    print(f"{folder.name}, {disguise}: {counts}")
    return tally["wrong"] == 0 and right >= LEAST_SOLVED * tally.total()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER")
    add("--only", choices=DISGUISES, help="one kind of change (default: each in turn)")
    add("--seed", type=int, default=0)
    add("--time-limit", type=float, default=40, metavar="S", help="seconds for a run (default 40)")
    add("--memory-limit", type=float, default=8, metavar="GB", help="gigabytes for a run (default 8)")
    add("--max-seconds", type=float, default=math.inf, metavar="S", help="only reference times up to this")
    options = parser.parse_args()
    for folder in options.folders:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    disguises = [options.only] if options.only else DISGUISES
    passed = [run_folder(folder, disguise, options) for folder in options.folders for disguise in disguises]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())

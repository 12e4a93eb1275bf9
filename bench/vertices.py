"""Crossover beside HiGHS: the pivots that it needs from iipm's basis, and the time to a vertex.

    python bench/vertices.py $IIPM_DATA/netlib $IIPM_DATA/lp-large
    python bench/vertices.py --no-race $IIPM_DATA/lp-hard

The peer's time is the least of its simplex method's, and of IPX's and HiPO's with crossover. All run on one
thread, from arrays in hand. A run of under 0.1 s is the best of five.
"""

import one_thread  # noqa: F401

# isort: split
import argparse
import math
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from racing.entrants import enter_iipm

import iipm

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from vertex_cases import highs_pivots, highs_with

MOST_PIVOTS = 2


def timed(run: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < 5 and min(times, default=0) < 0.1:
        start, found = time.perf_counter(), run()
        times.append(time.perf_counter() - start)
    return min(times), found


def highs_seconds(problem: iipm.Problem, limit: float) -> tuple[float, str]:
    best = math.inf, "none"
    for way in "ipx", "simplex", "hipo":

        def run(way: str = way, limit: float = min(limit, 1.2 * best[0] + 0.1)) -> str:
            highs = highs_with(problem, solver=way, run_crossover="on", time_limit=limit)
            highs.run()
            return highs.getModelStatus().name

        seconds, status = timed(run)
        best = min(best, (seconds, way)) if status == "kOptimal" else best
    return best


def race(folder: Path, limit: float, with_peer: bool) -> None:
    good, ratios = [], []
    for path in sorted(folder.glob("*.mps*")):
        problem = iipm.read(path, relax_integers=True)
        seconds, result = timed(enter_iipm(problem, vertex=True, threads=1, time_limit=limit).run)
        if result.status == "primal_infeasible":
            continue
        pivots = highs_pivots(problem, result.basis, time_limit=limit) if result.basis else math.inf
        good.append(pivots <= MOST_PIVOTS)
        line = f"{path.name:40} {result.status:10} {seconds:9.4f} s, then {pivots:3} pivots"
        if with_peer and (peer := highs_seconds(problem, limit))[0] < math.inf:
            ratios.append(seconds / peer[0] if result.basis else max(seconds / peer[0], 10))
            line += f"; {ratios[-1]:.2f} of {peer[1]}"
        print(line, flush=True)
    ratio = f"; time ratio {statistics.geometric_mean(ratios):.2f}" if ratios else ""
    print(f"{folder.name}: HiGHS needs at most {MOST_PIVOTS} pivots on {sum(good)} of {len(good)}{ratio}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--time-limit", type=float, default=120, metavar="S", help="for a run (default 120)")
    parser.add_argument("--no-race", action="store_true", help="count the pivots, but do not time HiGHS")
    options = parser.parse_args()
    for folder in options.folders:
        race(folder, options.time_limit, not options.no_race)

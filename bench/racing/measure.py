"""The measure of a race: counts, time ratios, DIMACS errors and the performance profile."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np

from .check import RIGHT

Record = dict[str, Any]  # one run of one solver on one problem; a line of the results file
Standings = dict[str, dict[str, Record]]  # by problem, each solver's best run

UNSOLVED_RATIO = 10.0
BEST_PEER = "best peer on each problem"
CURVE_STYLES = {
    "iipm": {"color": "black", "linewidth": 2.5, "zorder": 3},
    BEST_PEER: {"color": "0.4", "linewidth": 2, "linestyle": "--"},
}


def read_records(path: Path | None) -> list[Record]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path and path.exists() else []


def standings(records: Iterable[Record]) -> Standings:
    """A later record replaces an earlier one of the same run; then each solver keeps its best formulation."""
    latest = {(record["problem"], record["solver"], record["formulation"]): record for record in records}
    table: Standings = defaultdict(dict)
    for record in sorted(latest.values(), key=lambda run: (run["verdict"] not in RIGHT, run["seconds"])):
        table[record["problem"]].setdefault(record["solver"], record)
    return dict(sorted(table.items()))


def fastest_peer(runs: Iterable[Record]) -> Record | None:
    solved = (run for run in runs if run["solver"] != "iipm" and run["verdict"] in RIGHT)
    return min(solved, key=lambda run: run["seconds"], default=None)


def time_ratio(runs: dict[str, Record], solver: str) -> float | None:
    """None for a problem that the solver solved and no peer did: there is nothing to divide by."""
    run, best = runs[solver], fastest_peer(runs.values())
    ratio = run["seconds"] / best["seconds"] if best else None
    return ratio if run["verdict"] in RIGHT else max(ratio or 0, UNSOLVED_RATIO)


def _counted(table: Standings) -> Standings:
    return {name: runs for name, runs in table.items() if not any(run["ill_posed"] for run in runs.values())}


def _solvers(table: Standings) -> list[str]:
    return sorted({solver for runs in table.values() for solver in runs}, key=lambda s: (s != "iipm", s))


def _mean_ratio(table: Standings, solver: str) -> float:
    ratios = [ratio for runs in table.values() if solver in runs and (ratio := time_ratio(runs, solver))]
    return geometric_mean(ratios) if ratios else math.nan


def print_measure(table: Standings, worst: int) -> None:
    """A table for each folder and one for all together, then iipm's worst ratios and what it missed."""
    folders: dict[str, Standings] = defaultdict(dict)
    for name, runs in table.items():
        folders[name.partition("/")[0]][name] = runs
    for folder, part in (folders | ({"all": table} if len(folders) > 1 else {})).items():
        _print_counts(folder, part)
    ours = {name: runs for name, runs in table.items() if "iipm" in runs}
    _print_dimacs(ours)
    _print_worst(_counted(ours), worst)
    for name, runs in ours.items():
        if (run := runs["iipm"])["verdict"] != "solved":
            print(f"iipm {run['verdict']}: {name} ({run['status']}{', ill-posed' * run['ill_posed']})")


def _print_counts(title: str, table: Standings) -> None:
    counted = _counted(table)
    heading = f"{title}, {len(counted)} problems"
    print(f"\n{heading:<32}  ran  solved  inaccurate  wrong  cut off  fastest  time ratio")
    for solver in _solvers(table):
        verdicts = [runs[solver]["verdict"] for runs in counted.values() if solver in runs]
        wrong = sum(runs[solver]["verdict"] == "wrong" for runs in table.values() if solver in runs)
        fastest = sum(
            runs[solver]["verdict"] in RIGHT and next(iter(runs)) == solver
            for runs in counted.values()
            if solver in runs
        )
        # A peer that was cut off has no ratio of its own, though iipm's is unaffected.
        ratio = math.nan if "cut off" in verdicts else _mean_ratio(counted, solver)
        print(
            f"  {solver:<30}{len(verdicts):5}{verdicts.count('solved'):8}{verdicts.count('inaccurate'):12}"
            f"{wrong:7}{verdicts.count('cut off'):9}{fastest:9}"
            f"{'-' if math.isnan(ratio) else f'{ratio:.2f}':>12}"
        )
    slow = {
        name: runs
        for name, runs in counted.items()
        if "iipm" in runs and (best := fastest_peer(runs.values())) and best["seconds"] > 1
    }
    if slow:
        print(f"  iipm on the {len(slow)} that take the best peer over 1 s: {_mean_ratio(slow, 'iipm'):.2f}")


def _print_dimacs(table: Standings) -> None:
    errors = {name: runs["iipm"]["dimacs"] for name, runs in table.items() if "dimacs" in runs["iipm"]}
    if errors:
        print(f"\n{'DIMACS errors of iipm':<42}" + "".join(f"{f'err{k}':>10}" for k in range(1, 7)))
    for name, six in errors.items():
        print(f"  {name:<40}" + "".join(f"{error:10.1e}" for error in six))


def _print_worst(table: Standings, count: int) -> None:
    ratios = {name: time_ratio(runs, "iipm") for name, runs in table.items() if fastest_peer(runs.values())}
    if ratios and count:
        print(f"\n{'Worst ratios':<52} ratio   seconds  steps  fastest peer   seconds  steps")
    for name in sorted(ratios, key=ratios.get, reverse=True)[:count]:
        run, best = table[name]["iipm"], fastest_peer(table[name].values())
        print(
            f"  {name:<50}{ratios[name]:6.2f}{run['seconds']:10.3g}{run.get('iterations', '-'):>7}"
            f"  {best['solver']:<12}{best['seconds']:10.3g}{best['iterations']:7}"
        )


def _profile_times(table: Standings) -> dict[str, np.ndarray]:
    """For each curve, the seconds on each problem; infinite where it is unsolved.

    A peer has a curve of its own only if it ran to the end on every problem.
    """

    def seconds(run: Record | None) -> float:
        return run["seconds"] if run and run["verdict"] in RIGHT else math.inf

    times = {BEST_PEER: [seconds(fastest_peer(runs.values())) for runs in table.values()]}
    for solver in _solvers(table):
        if all(solver in runs and runs[solver]["verdict"] != "cut off" for runs in table.values()):
            times[solver] = [seconds(runs[solver]) for runs in table.values()]
    return {name: np.array(each) for name, each in times.items()}


def plot_profile(table: Standings, path: Path) -> None:
    """Dolan and Moré's profile: the share of problems solved within a factor of the fastest solver's time."""
    from matplotlib.figure import Figure

    table = _counted(table)
    times = _profile_times(table)
    least = np.min(list(times.values()), axis=0)
    factors = {name: np.sort(each[each < np.inf] / least[each < np.inf]) for name, each in times.items()}
    right = 1.2 * max([4, *(found.max(initial=1) for found in factors.values())])
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, found in factors.items():
        shares = np.append(np.arange(len(found) + 1), len(found)) / max(len(table), 1)
        axes.step([1, *found, right], shares, where="post", label=name, **CURVE_STYLES.get(name, {}))
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, right), ylim=(0, 1.02), ylabel=f"share of {len(table)} problems solved")
    axes.set_xlabel("time, as a multiple of the fastest solver's")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=130)

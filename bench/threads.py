"""How much faster more threads make a solve, and how its factorisations compare with dense `dpotrf`.

The rate charges the whole of each step to its factorisation, so the factorisation's own rate is higher.
"""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import time
from pathlib import Path

import numpy as np
from families import factor_size
from racing.entrants import load_iipm
from scipy.linalg.lapack import dpotrf

import iipm

# The two runs alternate, so that both meet the same load, for this many rounds or seconds.
ROUNDS, SECONDS = 15, 3.0


def dense_rate(order: int) -> float:
    """Flops a second."""
    matrix = np.asfortranarray(np.ones((order, order)) + order * np.eye(order))
    times = []
    for _ in range(3):
        copy = matrix.copy(order="F")
        start = time.perf_counter()
        dpotrf(copy, lower=True, clean=False, overwrite_a=True)
        times.append(time.perf_counter() - start)
    return order**3 / 3 / min(times)


def alternate(problem: iipm.Problem, threads: int) -> tuple[list[iipm.Result], list[float]]:
    """The results with one thread and with several, and their median times."""
    times: list[list[float]] = []
    while len(times) < ROUNDS and np.sum(times) < SECONDS:
        results = [iipm.solve(problem, threads=count) for count in (1, threads)]
        times.append([result.timings.total for result in results])
    return results, list(np.median(times, axis=0))


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--order", type=int, default=3000, help="of the dense matrix")
    options = parser.parse_args(arguments)
    load_iipm()
    dense = dense_rate(options.order)
    print(f"dpotrf of order {options.order} runs at {dense / 1e9:.1f} GFLOP/s on one thread.\n")
    print(
        f"{'file':<28}1 thread, s{options.threads:3} threads, s  speed-up   GFLOP  of dpotrf's rate  status"
    )
    gains = []
    for file in options.files:
        problem = iipm.read(file, relax_integers=True)
        (first, second), (alone, together) = alternate(problem, options.threads)
        gains.append(alone / together)
        flops = factor_size(first)[1]
        share = flops * first.iterations / first.timings.iterate / dense if first.iterations else np.nan
        figures = f"{alone:11.4g}{together:14.4g}{alone / together:10.2f}{flops / 1e9:8.2f}{share:18.0%}"
        print(
            f"{file.name:<28}{figures}  {'/'.join(dict.fromkeys([first.status, second.status]))}", flush=True
        )
    print(f"\nSpeed-up: geometric mean {np.exp(np.mean(np.log(gains))):.2f}, least {min(gains):.2f}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())

"""Time solve_lcp beside Clarabel on a folder of problems, or alone on an obstacle problem."""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
from racing.isolate import best_time, memory_in_use
from scipy import sparse

import iipm

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from cone_geometry import natural_residual
from lcp_cases import load_lcp, obstacle_problem

GOAL = 1e-6
# A matrix this near its transpose, beside its largest entry, goes to Clarabel as if it were symmetric.
NEARLY_SYMMETRIC = 1e-2


def equivalent_qp(M: sparse.csc_array, q: np.ndarray, cones: list[Any]) -> tuple[Any, ...]:
    """Clarabel's arguments: min x'Mx/2 + q'x over K; or else min x'(Mx + q) with x and Mx + q in K."""
    import clarabel

    kinds = {iipm.Nonnegative: clarabel.NonnegativeConeT, iipm.SecondOrder: clarabel.SecondOrderConeT}
    blocks = [kinds[type(cone)](cone.size) for cone in cones]
    P, A, b = (M + M.T) / 2, -sparse.eye_array(len(q)), np.zeros(len(q))
    if abs(M - M.T).max() > NEARLY_SYMMETRIC * abs(M).max():
        P, A, b, blocks = 2 * P, sparse.vstack([A, -M]), np.r_[b, q], 2 * blocks
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    return sparse.csc_matrix(sparse.triu(P)), q, sparse.csc_matrix(A), b, blocks, settings


def race_one(path: Path) -> tuple[float, float, float, float]:
    import clarabel

    M, q, cones = load_lcp(path)
    arguments = equivalent_qp(M, q, cones)
    seconds, result = best_time(lambda: iipm.solve_lcp(M, q, cones, threads=1))
    peer_seconds, found = best_time(lambda: clarabel.DefaultSolver(*arguments).solve())
    residual, peer_residual = (natural_residual(M, q, cones, np.array(x)) for x in (result.x, found.x))
    print(
        f"{path.stem[:40]:40} {len(q):6} | {result.iterations:5} {residual:8.0e} {1e3 * seconds:8.3f} | "
        f"{found.iterations:5} {peer_residual:8.0e} {1e3 * peer_seconds:8.3f} | {seconds / peer_seconds:5.2f}"
    )
    return residual, peer_residual, seconds, peer_seconds


def race(folder: Path) -> None:
    columns = "steps residual       ms"
    print(f"{'':47} | {'iipm':23} | Clarabel\n{'problem':40} {'size':>6} | {columns} | {columns} | ratio")
    residuals, peer_residuals, seconds, peer_seconds = np.transpose(
        [race_one(path) for path in sorted(folder.glob("*.npz"))]
    )
    for goal in (GOAL, 1e-8):
        ours, theirs = sum(residuals <= goal), sum(peer_residuals <= goal)
        print(f"natural residual within {goal:g}: iipm {ours}, Clarabel {theirs}, of {len(residuals)}")
    mean, total = geometric_mean(seconds / peer_seconds), seconds.sum() / peer_seconds.sum()
    print(f"time ratio: {mean:.2f} in geometric mean, {total:.2f} in total")


def obstacle(side: int, wind: float) -> None:
    M, q = obstacle_problem(side, wind)
    before = memory_in_use("VmRSS")
    result = iipm.solve_lcp(M, q, threads=1)
    added = memory_in_use("VmHWM") - before
    factor = 8 * int(result.linear_algebra.split()[-2])
    print(result)
    print(f"natural residual {natural_residual(M, q, [iipm.Nonnegative(len(q))], result.x):.1e}")
    print(f"peak memory {added / 1e6:.0f} MB above the data's, {added / factor:.1f} times the factor's")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("folder", nargs="?", type=Path, help="of .npz files")
    task.add_argument("--obstacle", type=int, metavar="SIDE", help="a grid of SIDE by SIDE unknowns")
    parser.add_argument(
        "--wind", type=float, default=0, help="convection: makes the obstacle's M unsymmetric"
    )
    options = parser.parse_args()
    if options.obstacle:
        obstacle(options.obstacle, options.wind)
    elif any(options.folder.glob("*.npz")):
        race(options.folder)
    else:
        parser.error(f"{options.folder} holds no .npz file")


if __name__ == "__main__":
    main()

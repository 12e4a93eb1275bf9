"""The throughput of `solve_many` beside a loop, and the memory in use over many solves."""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np
from families import network_flow
from racing.isolate import best_time, memory_in_use

import iipm

ROUNDS = 4


def loop(problems: list[iipm.Problem]) -> list[iipm.Result]:
    return [iipm.solve(problem, threads=1) for problem in problems]


def throughput(variables: int, threads: int, seconds: float) -> None:
    distinct = [network_flow(variables, seed) for seed in range(8)]
    problems = distinct * max(1, round(seconds / best_time(partial(loop, distinct))[0]))
    ways = partial(loop, problems), partial(iipm.solve_many, problems, threads=threads)
    # In turns, so that a slow spell of the machine does not fall on one of them alone.
    looped, batched = np.min([[best_time(way)[0] for way in ways] for _ in range(ROUNDS)], axis=0)
    rates = f"{len(problems) / looped:14.1f}{len(problems) / batched:20.1f}"
    print(f"{distinct[0].shape[1]:9}{len(problems):10}{rates}{looped / batched:7.2f}", flush=True)


def memory(solves: int, threads: int) -> None:
    """Each batch of problems is built anew and its results dropped, so what stays behind is a leak."""
    model, rounds = network_flow(24), 10
    parts = model.c, model.A, model.row_lower, model.row_upper, model.lower, model.upper
    print("\n   solves  MB in use")
    for finished in range(1, rounds + 1):
        problems = (iipm.Problem.linear(*parts) for _ in range(solves // rounds))
        assert all(result.status == "optimal" for result in iipm.solve_many(problems, threads=threads))
        print(f"{finished * (solves // rounds):9}{memory_in_use('VmRSS') / 1e6:11.1f}", flush=True)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--variables", type=int, nargs="+", default=[50, 500, 5000], help="sizes of the LPs")
    parser.add_argument("--seconds", type=float, default=0.5, help="about how long each loop takes")
    parser.add_argument(
        "--solves", type=int, default=100_000, help="how many solves to watch the memory over"
    )
    options = parser.parse_args(arguments)
    print("variables  problems  loop, per s  solve_many, per s  ratio")
    for variables in options.variables:
        throughput(variables, options.threads, options.seconds)
    memory(options.solves, options.threads)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())

"""Solve the dispatch model with each method, and count the Newton steps."""

from pathlib import Path

import iipm

METHODS = "auto", "darvay", "full-nt", "self-regular", "one-step", "large-update"


def main() -> dict[str, iipm.Result]:
    problem = iipm.read(Path(__file__).with_name("dispatch.mps"))
    results = {method: iipm.solve(problem, method=method) for method in METHODS}
    print("method        status        objective   steps  theorem's bound  milliseconds")
    for method, result in results.items():
        bound = "-" if result.iteration_bound is None else f"{result.iteration_bound:.3g}"
        print(
            f"{method:<14}{result.status:<12}{result.objective:11.2f}{result.iterations:8}"
            f"{bound:>17}{1000 * result.timings.total:14.2f}"
        )
    return results


if __name__ == "__main__":
    main()

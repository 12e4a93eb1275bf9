"""How many problems each published method solves in practical mode, and in how many Newton steps."""

import one_thread  # noqa: F401

# isort: split
import argparse
import statistics
import time
from pathlib import Path

from racing.check import RIGHT, judge, problem_name, reference_of
from racing.entrants import enter_iipm
from racing.task import Task

import iipm

METHODS = ["darvay", "full-nt", "large-update", "self-regular", "one-step"]
# A file that takes the fastest peer this many times the default's allowance is not even tried.
HOPELESS = 4


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER")
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add(
        "--default-seconds",
        type=float,
        default=1,
        metavar="S",
        help="only files the default solves this fast",
    )
    add("--seconds", type=float, default=60, metavar="S", help="of processor time for a run (default 60)")
    return parser.parse_args()


def steps_to_solve(file: Path, problem: iipm.Problem, method: str, seconds: float) -> tuple[int | None, str]:
    """The Newton steps, or None unless the answer is right; and a few words on the run."""
    started = time.process_time()
    entry = enter_iipm(
        problem, method=method, threads=1, callback=lambda _: time.process_time() > started + seconds
    )
    answer = entry.answer(entry.run())
    taken = time.process_time() - started
    verdict = judge(problem, Task.of(problem), answer, reference_of(file), trusted=False)["verdict"]
    words = f"{method} {verdict} ({answer.status}, {answer.iterations} steps, {taken:.2g} s)"
    return answer.iterations if verdict in RIGHT else None, words


def count(folder: Path, options: argparse.Namespace) -> list[str]:
    steps: dict[str, list[int | None]] = {method: [] for method in options.methods}
    for file in sorted(folder.resolve().iterdir()):
        reference = reference_of(file)
        if reference.ill_posed or (reference.peer_seconds or 0) > HOPELESS * options.default_seconds:
            continue
        problem = iipm.read(file, relax_integers=True)
        if steps_to_solve(file, problem, "auto", options.default_seconds)[0] is None:
            continue
        for method in options.methods:
            taken, words = steps_to_solve(file, problem, method, options.seconds)
            steps[method].append(taken)
            print(problem_name(file), words, flush=True)
    return [summary(folder.name, method, counts) for method, counts in steps.items()]


def summary(folder: str, method: str, counts: list[int | None]) -> str:
    solved = [steps for steps in counts if steps is not None]
    median = f"{statistics.median(solved):.0f}" if solved else "-"
    return f"{folder:<10}{method:<14}solved {len(solved)} of {len(counts)}, in a median of {median} steps"


if __name__ == "__main__":
    arguments = parse_arguments()
    print(*(line for folder in arguments.folders for line in count(folder, arguments)), sep="\n")

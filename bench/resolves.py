"""Update and solve again, over a control sequence and a portfolio frontier, on one thread.

iipm's warm solves stand beside its solves from scratch, and beside PIQP's and Clarabel's own updates. Every
solver meets the same sequence of problems. The first of them, which sets each solver up, is not timed.
"""

from __future__ import annotations

import one_thread  # noqa: F401

# isort: split
import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass

import clarabel
import numpy as np
import piqp
from families import control, portfolio
from racing.entrants import enter_iipm
from racing.libraries import ConicForm, clarabel_arguments, piqp_arguments
from racing.task import Task

import iipm

Step = Callable[[int], tuple[np.ndarray, int]]  # solves the problem at a place: x and the iterations
SAME_OBJECTIVE = 1e-6
REPEATS = 3


@dataclass(frozen=True)
class Sequence:
    problems: list[iipm.Problem]
    varying: str  # "c", or "b" for the right side of the equations


def control_sequence(masses: int, length: int) -> Sequence:
    """The closed loop of examples/control.py, with a disturbance that keeps it from coming to rest."""
    random, (F, G) = np.random.default_rng(0), control.dynamics(masses)
    state, problems = np.r_[np.linspace(-3.0, 2.0, masses), np.zeros(masses)], []
    for _ in range(length):
        problems.append(control.control_problem(F, G, state, horizon=30))
        plan = iipm.solve(problems[-1])
        if plan.status != "optimal":
            raise SystemExit(f"With {masses} masses, plan {len(problems)} of the sequence is {plan.status}.")
        state = F @ state + G @ plan.x[: G.shape[1]] + random.normal(0, 0.05, len(state))
    return Sequence(problems, "b")


def frontier(assets: int, length: int) -> Sequence:
    returns, loadings, variances = portfolio.market(assets, factors=20)
    base = portfolio.portfolio_problem(loadings, variances, cap=0.05)
    rest = base.A, base.row_lower, base.row_upper, base.lower, base.upper, base.P
    costs = (np.r_[-appetite * returns, np.zeros(20)] for appetite in np.geomspace(0.01, 3, length))
    return Sequence([iipm.Problem.linear(c, *rest) for c in costs], "c")


def from_scratch(sequence: Sequence) -> Step:
    entries = [enter_iipm(problem, threads=1) for problem in sequence.problems]

    def step(place: int) -> tuple[np.ndarray, int]:
        result = entries[place].run()
        return result.x, result.iterations

    return step


def iipm_update(sequence: Sequence, warm_start: bool = True) -> Step:
    names = ("c",) if sequence.varying == "c" else ("row_lower", "row_upper")
    changes = [{name: getattr(problem, name) for name in names} for problem in sequence.problems]
    solver = iipm.Solver(sequence.problems[0], threads=1)

    def step(place: int) -> tuple[np.ndarray, int]:
        solver.update(**changes[place])
        result = solver.solve(warm_start=warm_start)
        return result.x, result.iterations

    return step


def piqp_update(sequence: Sequence) -> Step:
    arguments = [piqp_arguments(Task.of(problem)) for problem in sequence.problems]
    solver = piqp.SparseSolver()
    solver.setup(**arguments[0])

    def step(place: int) -> tuple[np.ndarray, int]:
        solver.update(**{sequence.varying: arguments[place][sequence.varying]})
        solver.solve()
        return solver.result.x.copy(), solver.result.info.iter

    return step


def clarabel_update(sequence: Sequence) -> Step:
    tasks = [Task.of(problem) for problem in sequence.problems]
    forms = [ConicForm.of(task) for task in tasks]
    solver = clarabel.DefaultSolver(*clarabel_arguments(forms[0], tasks[0]))

    def step(place: int) -> tuple[np.ndarray, int]:
        solver.update(**({"q": tasks[place].c} if sequence.varying == "c" else {"b": forms[place].h}))
        solution = solver.solve()
        return solution.x, solution.iterations

    return step


WAYS = {
    "iipm, update and warm solve": iipm_update,
    "iipm, update and cold solve": lambda sequence: iipm_update(sequence, warm_start=False),
    "iipm, from scratch": from_scratch,
    "PIQP, update": piqp_update,
    "Clarabel, update": clarabel_update,
}


def play(step: Step, length: int) -> tuple[float, list[tuple[np.ndarray, int]]]:
    step(0)
    start = time.perf_counter()
    answers = [step(place) for place in range(1, length)]
    return (time.perf_counter() - start) / len(answers), answers


def compare(title: str, sequence: Sequence) -> bool:
    """Print a table, and say whether all the objectives agree."""
    tasks = [Task.of(problem) for problem in sequence.problems[1:]]
    times, objectives, differences = [], [], []
    print(f"\n{title:<34}ms a solve  steps  warm / this  objectives differ by")
    for name, way in WAYS.items():
        plays = (play(way(sequence), len(sequence.problems)) for _ in range(REPEATS))
        seconds, answers = min(plays, key=lambda played: played[0])
        times.append(seconds)
        objectives.append(
            np.array([t.objective(np.array(x)) for t, (x, _) in zip(tasks, answers, strict=True)])
        )
        differences.append(np.max(np.abs(objectives[-1] - objectives[0]) / (1 + np.abs(objectives[0]))))
        steps = np.mean([iterations for _, iterations in answers])
        print(
            f"  {name:<32}{1000 * seconds:10.3f}{steps:7.1f}{times[0] / seconds:13.2f}{differences[-1]:22.1e}"
        )
    return all(difference <= SAME_OBJECTIVE for difference in differences)


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--length", type=int, default=40, help="problems in each sequence")
    parser.add_argument("--masses", type=int, default=6, help="the size of the controlled system")
    parser.add_argument("--assets", type=int, default=500, help="the size of the portfolio")
    options = parser.parse_args(arguments)
    agree = [
        compare(f"Control of {options.masses} masses", control_sequence(options.masses, options.length)),
        compare(f"Frontier of {options.assets} assets", frontier(options.assets, options.length)),
    ]
    return int(not all(agree))


if __name__ == "__main__":
    raise SystemExit(main())

"""Judge an answer from its vectors and, where there is one, the reference value."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .sets import Kind, largest, psd_order, shares, triangle
from .task import OTHER_SIDE, Answer, Task

# The share of its own terms by which a row, bound, cone or dual column may fail. At an optimum, though not in
# a certificate, the terms include a 1.
SOLVED_ERROR = 1e-6
INACCURATE_ERROR = 1e-4
# The value of a certificate is at least this share of its terms: some thousands of roundings.
LEAST_MARGIN = 1e-12
# The verdicts that count as having solved the problem.
RIGHT = ("solved", "inaccurate")


@dataclass(frozen=True)
class Reference:
    """A line of reference.tsv; the default says nothing."""

    status: str = ""
    objective: float | None = None
    tolerance: float | None = None
    ill_posed: bool = False
    fastest_peer: str = ""
    peer_seconds: float | None = None

    def matches(self, objective: float) -> bool | None:
        """None if there is no reference value."""
        if self.objective is None:
            return None
        return abs(objective - self.objective) <= (self.tolerance or SOLVED_ERROR) * (1 + abs(self.objective))


def problem_name(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"


def reference_of(path: Path) -> Reference:
    """Look a file up in the reference.tsv that lies beside its folder."""
    return _read_references(path.parent.parent / "reference.tsv").get(problem_name(path), Reference())


@cache
def _read_references(table: Path) -> dict[str, Reference]:
    def number(text: str | None) -> float | None:
        return float(text) if text else None

    if not table.exists():
        return {}
    with table.open(newline="") as lines:
        return {
            row["file"]: Reference(
                row["status"],
                number(row.get("objective")),
                number(row.get("tolerance")),
                row.get("basis", "").startswith("ill-posed"),
                row.get("fastest_peer", ""),
                number(row.get("peer_seconds")),
            )
            for row in csv.DictReader(lines, delimiter="\t")
        }


def relative_errors(task: Task, answer: Answer, tolerance: float) -> dict[str, float]:
    x, y, rows, variables = answer.x, answer.y, task.rows, task.variables
    Px, magnitudes = task.P @ x, abs(task.A)
    s, s_terms = Px + task.c - task.A.T @ y, abs(task.P) @ abs(x) + abs(task.c) + magnitudes.T @ abs(y)
    value, bound = task.objective(x), rows.sides(y) @ y + variables.sides(s) @ s - x @ Px / 2
    return {
        "primal": max(
            rows.point_error(task.A @ x, 1 + magnitudes @ abs(x), tolerance),
            variables.point_error(x, 1 + abs(x), tolerance),
        ),
        "dual": max(
            rows.multiplier_error(y, 1 + abs(y), tolerance),
            variables.multiplier_error(s, 1 + s_terms, tolerance),
        ),
        "gap": abs(value - bound) / (1 + abs(value) + abs(bound)),
    }


def proves_infeasible(task: Task, y: np.ndarray) -> bool:
    s, s_terms = -(task.A.T @ y), abs(task.A).T @ abs(y)
    sides, bounds = task.rows.sides(y), task.variables.sides(s)
    return bool(
        sides @ y + bounds @ s > LEAST_MARGIN * (abs(sides) @ abs(y) + abs(bounds) @ s_terms)
        and task.rows.multiplier_error(y, abs(y), SOLVED_ERROR) <= SOLVED_ERROR
        and task.variables.multiplier_error(s, s_terms, SOLVED_ERROR) <= SOLVED_ERROR
    )


def is_improving_ray(task: Task, x: np.ndarray) -> bool:
    return bool(
        -task.c @ x > LEAST_MARGIN * abs(task.c) @ abs(x)
        and task.rows.ray_error(task.A @ x, abs(task.A) @ abs(x), SOLVED_ERROR) <= SOLVED_ERROR
        and task.variables.ray_error(x, abs(x), SOLVED_ERROR) <= SOLVED_ERROR
        and largest(shares(task.P @ x, abs(task.P) @ abs(x))) <= SOLVED_ERROR
    )


def certificate_holds(task: Task, answer: Answer) -> bool:
    holds, ray = (
        (proves_infeasible, answer.y)
        if answer.status == "primal_infeasible"
        else (is_improving_ray, answer.x)
    )
    return bool(np.isfinite(ray).all()) and holds(task, ray)


def dimacs_errors(task: Task, answer: Answer) -> list[float]:
    """The six errors of the seventh DIMACS challenge, for min c'x with Ax = b and x in the cones."""
    if not task.is_standard:
        task, answer = task.dual(), task.to_dual(answer)
    x, y, b, cones = answer.x, answer.y, task.rows.shift, task.variables.cones
    implied = task.c - task.A.T @ y
    z = implied if answer.slack is None else answer.slack
    entries = task.c.copy()
    for block in cones.blocks(Kind.PSD):
        entries[block] /= triangle(psd_order(block.stop - block.start))[2]
    b_size, c_size, value_size = 1 + largest(b), 1 + largest(entries), 1 + abs(task.c @ x) + abs(b @ y)
    errors = (
        np.linalg.norm(task.A @ x - b) / b_size,
        cones.violation(x) / b_size,
        np.linalg.norm(z - implied) / c_size,
        cones.dual().violation(z) / c_size,
        (task.c @ x - b @ y) / value_size,
        x @ z / value_size,
    )
    return [float(error) for error in errors]


def grade(status: str, errors: dict[str, float], matches: bool | None, lenient: bool) -> str:
    """The verdict on a claimed optimum. `matches` says whether it has the reference value, if any."""
    residual = max(errors["primal"], errors["dual"])
    right_value = errors["gap"] <= SOLVED_ERROR if matches is None else matches
    if status == "optimal" and right_value and residual <= SOLVED_ERROR:
        return "solved"
    if not lenient and residual > (SOLVED_ERROR if status == "optimal" else INACCURATE_ERROR):
        return "wrong"
    # With a reference value the multipliers are not needed to show that a feasible point is optimal.
    feasible = (errors["primal"] if matches else residual) <= INACCURATE_ERROR
    if right_value and feasible:
        return "inaccurate"
    undecided = matches is None and max(errors.values()) <= INACCURATE_ERROR
    return "wrong" if status == "optimal" and not undecided else "unsolved"


def judge(
    problem: Any, task: Task, answer: Answer, reference: Reference, trusted: bool, lenient: bool = False
) -> dict[str, Any]:
    """The verdict (solved, inaccurate, wrong or unsolved) and the figures behind it.

    Several peers report infeasibility without a certificate; a `trusted` solver needs none where the
    reference agrees with it. Nor do peers promise this measure: to a `lenient` judge, an `optimal` with the
    right value that is only roughly feasible is inaccurate, and not wrong.
    """
    if answer.status in OTHER_SIDE:
        proved = (trusted and reference.status == "infeasible") or certificate_holds(task, answer)
        return {"verdict": "solved" if proved and reference.status != "optimal" else "wrong"}
    claimed = answer.status == "optimal" or (answer.status == "inaccurate" and not lenient)
    failed = "wrong" if claimed else "unsolved"
    if not (np.isfinite(answer.x).all() and np.isfinite(answer.y).all()):
        return {"verdict": failed}

    strict = answer.status == "optimal" and not lenient
    errors = relative_errors(task, answer, SOLVED_ERROR if strict else INACCURATE_ERROR)
    objective = task.objective(answer.x) * (-1 if problem.maximize else 1) + problem.offset
    if answer.status not in ("optimal", "inaccurate") or reference.status == "infeasible":
        verdict = failed
    else:
        verdict = grade(answer.status, errors, reference.matches(objective), lenient)
    figures = {"verdict": verdict, "objective": objective, **errors}
    if task.problem_class == "SDP" and not task.P.nnz:
        figures["dimacs"] = dimacs_errors(task, answer)
    return figures

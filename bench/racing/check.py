"""Judge an answer from its vectors and, where there is one, the reference value."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .sets import Kind, largest, psd_order, triangle
from .task import OTHER_SIDE, Answer, Task

# Without a reference value: errors below the first count as solved, and `optimal` above the second is wrong.
# With one, the second still applies to the constraints, since an infeasible point can have the right value.
SOLVED_ERROR = 1e-6
WRONG_ERROR = 1e-4
# The violation allowed in a certificate, as a share of the margin by which it proves its claim.
CERTIFICATE_ERROR = 1e-6


@dataclass(frozen=True)
class Reference:
    """A line of reference.tsv; the default says nothing."""

    status: str = ""
    objective: float | None = None
    tolerance: float | None = None
    ill_posed: bool = False
    fastest_peer: str = ""
    peer_seconds: float | None = None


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


def relative_errors(task: Task, answer: Answer) -> dict[str, float]:
    x, y = answer.x, answer.y
    Ax, Px, Aty = task.A @ x, task.P @ x, task.A.T @ y
    s = Px + task.c - Aty
    primal = max(task.rows.violation(Ax), task.variables.violation(x))
    dual = max(task.rows.multiplier_violation(y), task.variables.multiplier_violation(s))
    value, bound = task.objective(x), task.rows.support(y) + task.variables.support(s) - x @ Px / 2
    return {
        "primal": primal / (1 + max(largest(Ax), largest(x))),
        "dual": dual / (1 + max(largest(task.c), largest(Px), largest(Aty))),
        "gap": abs(value - bound) / (1 + abs(value) + abs(bound)),
    }


def certificate_holds(task: Task, answer: Answer) -> bool:
    if answer.status == "primal_infeasible":
        y, s = answer.y, -(task.A.T @ answer.y)
        margin = task.rows.support(y) + task.variables.support(s)
        violation = max(task.rows.multiplier_violation(y), task.variables.multiplier_violation(s))
    else:
        x = answer.x
        margin = -task.c @ x
        violation = max(
            task.rows.ray_violation(task.A @ x), task.variables.ray_violation(x), largest(task.P @ x)
        )
    return bool(margin > 0 and violation <= CERTIFICATE_ERROR * margin)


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


def judge(problem: Any, task: Task, answer: Answer, reference: Reference, trusted: bool) -> dict[str, Any]:
    """The verdict (solved, wrong or unsolved) and the figures behind it.

    Several peers report infeasibility without a certificate; a `trusted` solver needs none
    where the reference agrees with it.
    """
    if answer.status in OTHER_SIDE:
        excused = trusted and reference.status == "infeasible"
        ray = answer.y if answer.status == "primal_infeasible" else answer.x
        proved = excused or (np.isfinite(ray).all() and certificate_holds(task, answer))
        return {"verdict": "solved" if proved and reference.status != "optimal" else "wrong"}
    failed = "wrong" if answer.status == "optimal" else "unsolved"
    if not (np.isfinite(answer.x).all() and np.isfinite(answer.y).all()):
        return {"verdict": failed}

    errors = relative_errors(task, answer)
    objective = task.objective(answer.x) * (-1 if problem.maximize else 1) + problem.offset
    if answer.status not in ("optimal", "inaccurate") or reference.status == "infeasible":
        verdict = failed
    elif reference.objective is not None:
        miss = abs(objective - reference.objective) / (1 + abs(reference.objective))
        right = miss <= (reference.tolerance or SOLVED_ERROR) and errors["primal"] <= WRONG_ERROR
        verdict = "solved" if right else failed
    elif max(errors.values()) <= SOLVED_ERROR:
        verdict = "solved"
    else:
        verdict = failed if max(errors.values()) > WRONG_ERROR else "unsolved"
    figures = {"verdict": verdict, "objective": objective, **errors}
    if task.problem_class == "SDP" and not task.P.nnz:
        figures["dimacs"] = dimacs_errors(task, answer)
    return figures

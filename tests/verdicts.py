"""Judges an answer row by row, from its vectors and the problem's public data, without the solver's check."""

from dataclasses import dataclass

import numpy as np
from row_errors import Box, ShiftedCones, share

# A hundred times the default tolerance, since these measures need not be the solver's own.
RESIDUAL_TOLERANCE = 1e-6
INACCURATE_TOLERANCE = 1e-4
OBJECTIVE_TOLERANCE = 1e-5
# The value of a certificate is at least this share of its terms: some thousands of roundings.
LEAST_MARGIN = 1e-12
SOLVED, INACCURATE, UNSOLVED, WRONG = VERDICTS = "solved", "inaccurate", "unsolved", "wrong"
CLAIMS = {
    "optimal": "optimal",
    "inaccurate": "optimal",
    "primal_infeasible": "primal_infeasible",
    "dual_infeasible": "dual_infeasible",
}


@dataclass(frozen=True)
class Answer:
    """What the judge reads of a `Result`. Without y, only the status, the value and x are judged."""

    status: str
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    s: np.ndarray | None = None
    objective: float = np.nan
    message: str = ""


def peak(*vectors):
    return np.max([np.max(abs(v), initial=0) for v in vectors])


class Constraints:
    """Any form as: minimise x'Px/2 + c'x with Ax in `rows` and x in `columns`; then A'y + s = Px + c."""

    def __init__(self, problem, tolerance):
        self.sign, self.form = -1 if problem.maximize else 1, problem.form
        self.c, self.A, self.P = self.sign * problem.c, problem.A, problem.P
        self.magnitudes = abs(self.A)
        n = len(self.c)
        if problem.form == "linear":
            self.rows = Box(problem.row_lower, problem.row_upper)
            self.columns = Box(problem.lower, problem.upper)
        elif problem.form == "standard":
            self.rows = Box(problem.b, problem.b)
            self.columns = ShiftedCones(problem.cones, np.zeros(n), tolerance)
        else:
            self.A = -self.A
            self.rows = ShiftedCones(problem.cones, -problem.b, tolerance)
            self.columns = Box(np.full(n, -np.inf), np.full(n, np.inf))

    def curvature(self, x):
        """Px and the sizes of its terms."""
        return (0 * x, 0 * x) if self.P is None else (self.sign * (self.P @ x), abs(self.P) @ abs(x))

    def value(self, x):
        return x @ (self.curvature(x)[0] / 2 + self.c)

    def primal_errors(self, x):
        return {
            "row": peak(self.rows.point_errors(self.A @ x, 1 + self.magnitudes @ abs(x))),
            "variable": peak(self.columns.point_errors(x, 1 + abs(x))),
        }

    def dual_errors(self, x, y, given_s):
        Px, Px_sizes = self.curvature(x)
        implied, sizes = Px + self.c - self.A.T @ y, 1 + Px_sizes + abs(self.c) + self.magnitudes.T @ abs(y)
        # Times a far bound, the residual in the implied multiplier would pass for a gap.
        s = given_s if self.form == "linear" and given_s is not None else implied
        primal, dual = self.value(x), self.rows.sides(y) @ y + self.columns.sides(s) @ s - x @ Px / 2
        return {
            "multiplier": peak(self.rows.multiplier_errors(y, 1 + abs(y))),
            "dual column": peak(self.columns.multiplier_errors(s, sizes), (s - implied) / (sizes + abs(s))),
            "gap": abs(primal - dual) / (1 + abs(primal) + abs(dual)),
        }

    def proof_errors(self, y):
        s, sizes = -(self.A.T @ y), self.magnitudes.T @ abs(y)
        sides, bounds = self.rows.sides(y), self.columns.sides(s)
        return {
            "multiplier": peak(self.rows.multiplier_errors(y, abs(y))),
            "dual column": peak(self.columns.multiplier_errors(s, sizes)),
            "value": margin_error(sides @ y + bounds @ s, abs(sides) @ abs(y) + abs(bounds) @ sizes),
        }

    def ray_errors(self, x):
        return {
            "row": peak(self.rows.ray_errors(self.A @ x, self.magnitudes @ abs(x))),
            "variable": peak(self.columns.ray_errors(x, abs(x))),
            "curvature": peak(share(*self.curvature(x))),
            "value": margin_error(-self.c @ x, abs(self.c) @ abs(x)),
        }


def margin_error(value, terms):
    return 0.0 if value > LEAST_MARGIN * terms else np.inf


def errors_of(constraints, result):
    if result.status == "primal_infeasible":
        return {} if result.y is None else constraints.proof_errors(result.y)
    if result.status == "dual_infeasible":
        return {} if result.x is None else constraints.ray_errors(result.x)
    errors = constraints.primal_errors(result.x)
    if result.y is not None:
        errors |= constraints.dual_errors(result.x, result.y, result.s)
    if result.status == "inaccurate":
        errors.pop("gap", None)
    return errors


def judge(problem, result, status, objective, floor=1.0, objective_tolerance=OBJECTIVE_TOLERANCE):
    """One of VERDICTS, and why, for a problem with this true status and optimal value.

    The value is judged relative to floor + |objective|. A floor of 0 suits a value that is not the result of
    cancellation, and may be tiny by its units.
    """
    if result.status not in CLAIMS:
        return UNSOLVED, f"{result.status}: {result.message}"
    if CLAIMS[result.status] != status:
        return WRONG, f"{result.status} instead of {status}"
    rough = result.status == "inaccurate"
    tolerance = INACCURATE_TOLERANCE if rough else RESIDUAL_TOLERANCE
    constraints = Constraints(problem, tolerance)
    for name, error in errors_of(constraints, result).items():
        if not error <= tolerance:
            return WRONG, f"{result.status}, with a {name} error of {error:.1e}"
    if status == "optimal":
        values = np.array([constraints.sign * constraints.value(result.x) + problem.offset, result.objective])
        miss = peak(values - objective) / (floor + abs(objective))
        if not miss <= objective_tolerance:
            return UNSOLVED if rough else WRONG, f"{result.status}, with the objective off by {miss:.1e}"
    return INACCURATE if rough else SOLVED, str(result.status)

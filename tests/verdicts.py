"""Judges an answer from its vectors and the problem's public data, without the solver's own check."""

import numpy as np
from cone_geometry import Box, ShiftedCones

# A hundred times the default tolerance, since these measures need not be the solver's own.
RESIDUAL_TOLERANCE = 1e-6
OBJECTIVE_TOLERANCE = 1e-5
SOLVED, UNSOLVED, WRONG = "solved", "unsolved", "wrong"


def peak(*vectors):
    return np.max([np.max(abs(v), initial=0) for v in vectors])


class Constraints:
    """Any form as: minimise x'Px/2 + c'x with Ax in `rows` and x in `columns`; then A'y + s = Px + c."""

    def __init__(self, problem):
        self.sign = -1 if problem.maximize else 1
        self.c, self.A, self.P = self.sign * problem.c, problem.A, problem.P
        n = len(self.c)
        if problem.form == "linear":
            self.rows = Box(problem.row_lower, problem.row_upper)
            self.columns = Box(problem.lower, problem.upper)
        elif problem.form == "standard":
            self.rows, self.columns = Box(problem.b, problem.b), ShiftedCones(problem.cones, np.zeros(n))
        else:
            self.A = -self.A
            self.rows = ShiftedCones(problem.cones, -problem.b)
            self.columns = Box(np.full(n, -np.inf), np.full(n, np.inf))

    def curvature(self, x):
        return np.zeros_like(x) if self.P is None else self.sign * (self.P @ x)

    def optimality_errors(self, x, y):
        Ax, Aty, Px = self.A @ x, self.A.T @ y, self.curvature(x)
        s = Px + self.c - Aty
        primal = x @ Px / 2 + self.c @ x
        dual = self.rows.least_product(y) + self.columns.least_product(s) - x @ Px / 2
        violation = peak(self.rows.outside(Ax), self.columns.outside(x))
        dual_violation = peak(self.rows.outside_multipliers(y), self.columns.outside_multipliers(s))
        return {
            "primal": violation / (1 + peak(Ax, x, self.right_side())),
            "dual": dual_violation / (1 + peak(self.c, Px, Aty, y)),
            "gap": abs(primal - dual) / (1 + abs(primal) + abs(dual)),
        }

    def right_side(self):
        return self.rows.outside(np.zeros(self.A.shape[0]))

    def proof_error(self, y):
        """The violation over the gain: no feasible point is smaller than its inverse."""
        s = -(self.A.T @ y)
        gain = self.rows.least_product(y) + self.columns.least_product(s)
        violation = peak(self.rows.outside_multipliers(y), self.columns.outside_multipliers(s))
        return violation / gain if gain > 0 else np.inf

    def ray_error(self, x):
        gain = -self.c @ x
        violation = peak(self.rows.outside_rays(self.A @ x), self.columns.outside_rays(x), self.curvature(x))
        return violation / gain if gain > 0 else np.inf


def judge(problem, result, status, objective):
    """SOLVED, UNSOLVED or WRONG, and why, for a problem with this true status and optimal value."""
    claimed = result.status in ("optimal", "primal_infeasible", "dual_infeasible")
    if claimed and result.status != status:
        return WRONG, f"{result.status} instead of {status}"
    if not claimed and (result.status, status) != ("inaccurate", "optimal"):
        return UNSOLVED, f"{result.status}: {result.message}"
    constraints = Constraints(problem)
    if status == "optimal":
        value = constraints.sign * result.x @ (constraints.curvature(result.x) / 2 + constraints.c)
        miss = peak(np.array([value + problem.offset, result.objective]) - objective) / (1 + abs(objective))
        if not miss <= OBJECTIVE_TOLERANCE:
            return WRONG if claimed else UNSOLVED, f"{result.status}, with the objective off by {miss:.1e}"
        errors = constraints.optimality_errors(result.x, result.y) if claimed else {}
    elif status == "primal_infeasible":
        errors = {"certificate": constraints.proof_error(result.y)}
    else:
        errors = {"ray": constraints.ray_error(result.x)}
    for name, error in errors.items():
        if not error <= RESIDUAL_TOLERANCE:
            return WRONG, f"{result.status}, with a {name} error of {error:.1e}"
    return SOLVED, str(result.status)

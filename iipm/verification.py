"""An answer's residuals, recomputed in NumPy from the problem's own data."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cones import PSD, Cone, Free, HermitianPSD, Nonnegative, RotatedSecondOrder, Zero, smat
from .errors import InputError
from .problem import Problem
from .result import Result, Status

__all__ = ["Report", "verify"]

Vector = NDArray[np.float64]

# A certificate's value must exceed this share of the terms that it sums, or it may be mere rounding.
_SIGNIFICANCE = 1e-14
# The solver sums in another order, so an error at the tolerance may come out a little above it here.
_ROUNDING_MARGIN = 1.5


@dataclass(frozen=True)
class Report:
    """True when the vectors prove the claim: an optimum, unless the status names a certificate.

    For a certificate, the errors that do not apply are NaN.
    """

    passed: bool
    claim: Status
    objective: float
    dual_objective: float
    primal_error: float
    dual_error: float
    gap: float
    tol: float

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        errors = {"primal error": self.primal_error, "dual error": self.dual_error, "gap": self.gap}
        measured = ", ".join(f"{name} {error:.1e}" for name, error in errors.items() if not math.isnan(error))
        return (
            f"{'passed' if self.passed else 'failed'} as {self.claim} at tolerance {self.tol:g}: {measured}"
        )


def verify(problem: Problem, result: Result, tol: float = 1e-8) -> Report:
    """Test a result against a problem, trusting nothing in it but the vectors and the kind of claim."""
    if not isinstance(problem, Problem) or not all(hasattr(result, name) for name in ("status", *"xys")):
        raise InputError("verify takes a Problem and a Result")
    checker = _Checker(problem, result)
    with np.errstate(all="ignore"):
        if result.status == Status.PRIMAL_INFEASIBLE:
            claim, value = Status.PRIMAL_INFEASIBLE, checker.sign * math.inf
            worst = checker.farkas_error()
            measures = (value, value, math.nan, worst, math.nan)
        elif result.status == Status.DUAL_INFEASIBLE:
            claim, value = Status.DUAL_INFEASIBLE, -checker.sign * math.inf
            worst = checker.ray_error()
            measures = (value, value, worst, math.nan, math.nan)
        else:
            claim, measures = Status.OPTIMAL, checker.optimum_measures()
            worst = _largest(measures[2:])
    return Report(worst <= _ROUNDING_MARGIN * tol, claim, *measures, tol)


class _Checker:
    def __init__(self, problem: Problem, result: Result) -> None:
        self.problem = problem
        self.A, self.P = problem.A, problem.P
        self.sign = -1.0 if problem.maximize else 1.0
        rows, columns = problem.shape
        self.x = _vector(result.x, "x", columns)
        self.y = _vector(result.y, "y", rows)
        self.s = _vector(result.s, "s", rows if problem.form == "inequality" else columns)
        self.Px = np.zeros(columns) if self.P is None else self.sign * (self.P @ self.x)

    def optimum_measures(self) -> tuple[float, float, float, float, float]:
        problem, x = self.problem, self.x
        sides = np.concatenate([part for name, part in problem._constraints().items() if name != "cones"])
        size = min(_largest(sides[np.isfinite(sides)]), _largest(self.A @ x, x))
        primal = self.primal_violation(x, self.s, 1.0) / (1 + size)
        dual = self.dual_violation(self.s, self.Px + self.sign * problem.c) / (
            1 + _largest(problem.c, self.Px)
        )
        curvature = float(x @ self.Px) / 2
        objective = self.sign * curvature + float(problem.c @ x) + problem.offset
        bound = self.sign * (float(self.dual_terms(self.s).sum()) - curvature) + problem.offset
        return objective, bound, primal, dual, _largest((objective - bound) / (1 + abs(objective)))

    def farkas_error(self) -> float:
        problem = self.problem
        if problem.form == "linear" and (
            np.any(problem.lower > problem.upper) or np.any(problem.row_lower > problem.row_upper)
        ):
            return 0.0
        s = -(self.A.T @ self.y)
        return _per_unit(self.dual_violation(s, np.zeros_like(s)), self.dual_terms(s))

    def ray_error(self) -> float:
        violation = self.primal_violation(self.x, -(self.A @ self.x), 0.0)
        return _per_unit(_largest(violation, self.Px), -self.sign * self.problem.c * self.x)

    def primal_violation(self, x: Vector, s: Vector, constant: float) -> float:
        """With the right-hand sides and the finite bounds times `constant`."""
        problem, Ax = self.problem, self.A @ x
        if problem.form == "linear":
            excess = [
                side * (constant * bound - value)[np.isfinite(bound)]
                for value, bounds in ((Ax, self.row_bounds()), (x, (problem.lower, problem.upper)))
                for side, bound in zip((1, -1), bounds, strict=True)
            ]
            return _largest(0 * x, *(np.maximum(part, 0) for part in excess))
        if problem.form == "standard":
            return _largest(Ax - constant * problem.b, _outside(problem.cones, x, dual=False))
        finite = np.isfinite(problem.b)
        residual = (Ax + s - constant * problem.b)[finite]
        return _largest(residual, _outside(problem.cones, np.where(finite, s, 0), dual=False))

    def dual_violation(self, s: Vector, gradient: Vector) -> float:
        problem, y = self.problem, self.y
        if problem.form == "inequality":
            outside = _outside(problem.cones, y, dual=True)
            return _largest(gradient + self.A.T @ y, outside, y[np.isinf(problem.b)])
        residual = gradient - self.A.T @ y - s
        if problem.form == "standard":
            return _largest(residual, _outside(problem.cones, s, dual=True))
        multipliers, bounds = self.priced_bounds(s)
        return _largest(residual, multipliers[np.isinf(bounds)])

    def dual_terms(self, s: Vector) -> Vector:
        """Each multiplier times its bound."""
        if self.problem.form == "linear":
            multipliers, bounds = self.priced_bounds(s)
        else:
            multipliers, bounds = self.y if self.problem.form == "standard" else -self.y, self.problem.b
        return (multipliers * bounds)[np.isfinite(bounds)]

    def row_bounds(self) -> tuple[Vector, Vector]:
        return self.problem.row_lower, self.problem.row_upper

    def priced_bounds(self, s: Vector) -> tuple[Vector, Vector]:
        of_rows = np.where(self.y > 0, *self.row_bounds())
        return np.append(self.y, s), np.append(
            of_rows, np.where(s > 0, self.problem.lower, self.problem.upper)
        )


def _vector(value: Any, name: str, length: int) -> Vector:
    vector = np.asarray(value, float)
    if vector.shape != (length,):
        raise InputError(f"the result's {name} has shape {vector.shape}, but the problem needs ({length},)")
    return vector


def _largest(*parts: Any) -> float:
    """The largest magnitude; infinite if anything is NaN."""
    most = float(np.max([np.max(np.abs(part), initial=0.0) for part in parts]))
    return math.inf if math.isnan(most) else most


def _per_unit(violation: float, terms: Vector) -> float:
    value = float(terms.sum())
    return violation / value if value > _SIGNIFICANCE * np.abs(terms).sum() else math.inf


def _outside(cones: tuple[Cone, ...], vector: Vector, dual: bool) -> float:
    """The size of the most negative eigenvalue, or of the largest entry that should be zero."""
    if not np.all(np.isfinite(vector)):
        return math.inf
    starts: dict[Cone, list[int]] = {}
    end = 0
    for cone in cones:
        starts.setdefault(cone, []).append(end)
        end += cone.size
    worst = 0.0
    for cone, firsts in starts.items():
        if cone.size:
            blocks = vector[np.add.outer(firsts, np.arange(cone.size))]
            worst = max(worst, -float(np.min(_least_eigenvalues(cone, blocks, dual))))
    return worst


def _least_eigenvalues(cone: Cone, blocks: Vector, dual: bool) -> Any:
    if isinstance(cone, Free | Zero):
        return -np.abs(blocks) if isinstance(cone, Free) == dual else 0.0
    if isinstance(cone, Nonnegative):
        return blocks
    if isinstance(cone, PSD | HermitianPSD):
        return np.linalg.eigvalsh([smat(block, isinstance(cone, HermitianPSD)) for block in blocks])
    if isinstance(cone, RotatedSecondOrder):
        blocks[:, :2] = blocks[:, :2] @ np.array([[1, 1], [1, -1]]) / math.sqrt(2)
    return blocks[:, 0] - np.linalg.norm(blocks[:, 1:], axis=1)

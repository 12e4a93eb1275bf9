"""An answer's errors, recomputed in NumPy from the problem's own data. docs/statuses.md defines them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from ._membership import cone_errors, share
from ._restate import light_cones, noise_rows
from .errors import InputError
from .problem import Problem, Vector, _wrap
from .result import Result, Status

__all__ = ["Report", "verify"]

# src/model/optimality.pyx and certificate.pyx give the reasons for these.
_TINY_DATA, _MOST_CANCELLATION, _ROUNDING, _SUM_ROUNDING, _NOISE = 1e3, 1e3, 1e-13, 1e-15, 1e-14
_SIGNIFICANCE, _DEFECT_ROUNDING = 5e-14, 2e-15
# The solver sums in another order, so an error at the tolerance may come out a little above it here.
_ROUNDING_MARGIN = 1.5
# Entries of a certificate below this share of its largest may be set to zero, in so many rounds.
_NEGLIGIBLE, _MOST_CLEANINGS = 1e-6, 100
# Light-cone coordinates are differences of the given ones, and have lost most of their digits.
_LIGHT_CONE_DEFECT = 0.1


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
    rows, columns = problem.shape
    x, y = _vector(result.x, "x", columns), _vector(result.y, "y", rows)
    s = _vector(result.s, "s", rows if problem.form == "inequality" else columns)
    infinity = -math.inf if problem.maximize else math.inf
    with np.errstate(all="ignore"):
        if result.status == Status.PRIMAL_INFEASIBLE:
            claim = Status.PRIMAL_INFEASIBLE
            worst = 0.0 if _bounds_cross(problem) else _certificate_error(problem, y, tol, farkas=True)
            measures = (infinity, infinity, math.nan, worst, math.nan)
        elif result.status == Status.DUAL_INFEASIBLE:
            claim, worst = Status.DUAL_INFEASIBLE, _certificate_error(problem, x, tol, farkas=False)
            measures = (-infinity, -infinity, worst, math.nan, math.nan)
        else:
            claim, measures = Status.OPTIMAL, _optimum_measures(problem, x, y, s)
            worst = _largest(measures[2:])
    return Report(worst <= _ROUNDING_MARGIN * tol, claim, *measures, tol)


class _Equations:
    """The rows, whose constants are the sides; or the dual columns, whose constants are the costs."""

    def __init__(self, matrix: Any, vector: Vector, largest_constant: float) -> None:
        self.terms, self.largest = _terms(matrix, vector), largest_constant
        self.scale = _line_units(matrix)
        self.units, self.unit = self._unit(self.scale), float(self._unit(1))

    def _unit(self, scale: Any) -> Any:
        return np.minimum(_TINY_DATA * min(self.largest or 1, 1) * scale, 1)

    def judge(self, residual: Vector, constant: Vector, multiplier: Vector) -> tuple[float, float]:
        """The error, and the residual's effect on the objective."""
        self.terms = np.maximum(self.terms, abs(constant))
        side = np.where(
            abs(constant) > _computed_zero(self.largest) * self.scale, abs(constant), self.largest
        )
        beyond_rounding = share(
            abs(residual) - _ROUNDING * self.terms, _MOST_CANCELLATION * (self.units + side)
        )
        effect = abs(multiplier @ residual) - _SUM_ROUNDING * abs(multiplier) @ self.terms
        return _largest(residual / (self.units + self.terms), beyond_rounding), max(float(effect), 0.0)

    def size_of(self, slack: Vector) -> Vector:
        return self.units + np.maximum(self.terms, abs(slack))


def _optimum_measures(
    problem: Problem, x: Vector, y: Vector, s: Vector
) -> tuple[float, float, float, float, float]:
    A, P, sign = problem.A, _curvature(problem), -1.0 if problem.maximize else 1.0
    rows, columns = _Equations(A, x, _largest_side(problem)), _Equations(A.T, y, _largest_cost(problem))
    columns.terms = np.maximum(columns.terms, _terms(P, x))
    Ax, gradient = A @ x, sign * (P @ x + problem.c)
    residual = gradient + A.T @ y if problem.form == "inequality" else gradient - A.T @ y - s
    dual, dual_effect = columns.judge(residual, problem.c, x)
    if problem.form == "linear":
        lower, upper = problem.row_lower, problem.row_upper
        nearer = _finite(np.where(Ax - lower < upper - Ax, lower, upper))
        primal, effect = rows.judge(Ax - np.minimum(np.maximum(Ax, lower), upper), nearer, y)
        outside = share(np.maximum(problem.lower - x, x - problem.upper), rows.unit + abs(x))
        sides, bounds = np.where(y > 0, lower, upper), np.where(s > 0, problem.lower, problem.upper)
        signs = np.append((y / columns.unit)[np.isinf(sides)], (s / columns.size_of(s))[np.isinf(bounds)])
        value = y @ _finite(sides) + s @ _finite(bounds)
    elif problem.form == "standard":
        primal, effect = rows.judge(Ax - problem.b, problem.b, y)
        outside = cone_errors(problem.cones, x, rows.unit + abs(x), dual=False)
        signs, value = cone_errors(problem.cones, s, columns.size_of(s), dual=True), y @ problem.b
    else:
        absent, b = np.isinf(problem.b), _finite(problem.b)
        s = np.where(absent, 0, s)
        primal, effect = rows.judge(np.where(absent, 0, Ax + s - b), b, y)
        outside = cone_errors(problem.cones, s, rows.size_of(s), dual=False)
        signs = np.append(
            cone_errors(problem.cones, y, columns.unit + abs(y), dual=True), y[absent] / columns.unit
        )
        value = -y @ b
    curvature = float(x @ (P @ x)) / 2
    objective = curvature + float(problem.c @ x) + problem.offset
    bound = sign * float(value) - curvature + problem.offset
    gap = _largest(objective - bound, effect, dual_effect) / (min(rows.unit, columns.unit) + abs(objective))
    return objective, bound, _largest(primal, outside), _largest(dual, signs), _largest(gap)


class _Certificate:
    """A vector in one cone whose image lies in another: y and -A'y, or x and both Ax and Px."""

    def __init__(self, problem: Problem, vector: Vector, farkas: bool, tol: float) -> None:
        self.problem, self.farkas = problem, farkas
        A = -problem.A if farkas or problem.form == "inequality" else problem.A
        self.matrix = sp.csr_array(A.T if farkas else sp.vstack([A, _curvature(problem)]))
        self.vector = np.where(noise_rows(problem), 0, vector) if farkas else vector
        negligible = abs(self.vector) < _NEGLIGIBLE * _largest(self.vector)
        for _ in range(_MOST_CLEANINGS):
            own, of_image = self.errors()
            failing = (own > tol) | (abs(self.matrix.T) @ (of_image > tol) > 0)
            if not np.any(dropped := failing & negligible & (self.vector != 0)):
                break
            self.vector = np.where(dropped, 0, self.vector)
        self.defect = _largest(*self.errors())

    def errors(self) -> tuple[Vector, Vector]:
        problem, z, m = self.problem, self.vector, self.problem.shape[0]
        image, terms = self.matrix @ z, _terms(self.matrix, z)
        own, of_image = 0 * z, share(abs(image), terms)
        if problem.form == "linear":
            sides, bounds = (problem.row_lower, problem.row_upper), (problem.lower, problem.upper)
            if self.farkas:
                return own + ((z != 0) & np.isinf(np.where(z > 0, *sides))), of_image * np.isinf(
                    np.where(image > 0, *bounds)
                )
            of_image[:m] *= np.isfinite(np.where(image[:m] < 0, *sides))
            return own + ((z != 0) & np.isfinite(np.where(z < 0, *bounds))), of_image
        if self.farkas == (problem.form == "inequality"):
            own = cone_errors(problem.cones, z, abs(z), self.farkas)
        else:
            held = slice(None if self.farkas else m)
            of_image[held] = cone_errors(problem.cones, image[held], terms[held], self.farkas)
        if self.farkas:
            return own + ((z != 0) & np.isinf(problem.b)), of_image
        of_image[:m][np.isinf(problem.b)] = 0
        return own, of_image

    def gain(self) -> tuple[float, float]:
        """The value, or zero if rounding in the data could account for it; and the sum of its terms."""
        problem, z, sizes = self.problem, self.vector, abs(self.vector)
        if not self.farkas:
            constants = problem.c if problem.maximize else -problem.c
        elif problem.form != "linear":
            constants = problem.b if problem.form == "standard" else -problem.b
        else:
            s = self.matrix @ z
            sides, bounds = (
                np.where(z > 0, problem.row_lower, problem.row_upper),
                np.where(s > 0, problem.lower, problem.upper),
            )
            sizes = np.append(sizes, _terms(self.matrix, z) * (s != 0))
            z, constants = np.append(z, s), np.append(sides, bounds)
        value, terms = float(z @ _finite(constants)), float(sizes @ abs(_finite(constants)))
        largest = _largest_side(problem) if self.farkas else _largest_cost(problem)
        noise = _computed_zero(largest) * float(abs(self.vector) @ _line_units(self.matrix.T))
        return value if value > _SIGNIFICANCE * terms + noise / 2 else 0.0, terms


def _certificate_error(problem: Problem, vector: Vector, tol: float, farkas: bool) -> float:
    certificate = _Certificate(problem, vector, farkas, tol)
    value, terms = certificate.gain()
    if not value > 0:
        return math.inf
    if turned := light_cones(problem._statement):
        restated = turned.inverses[farkas] @ certificate.vector
        other = _Certificate(_wrap(turned.statement, None, None), restated, farkas, _LIGHT_CONE_DEFECT)
        if other.defect > _LIGHT_CONE_DEFECT or not other.gain()[0] > 0:
            return math.inf
    return max(certificate.defect, (certificate.defect - _DEFECT_ROUNDING) * terms / value)


def _bounds_cross(problem: Problem) -> bool:
    if problem.form != "linear":
        return False
    return bool(np.any(problem.lower > problem.upper) or np.any(problem.row_lower > problem.row_upper))


def _curvature(problem: Problem) -> Any:
    return sp.csc_array((problem.shape[1],) * 2) if (P := problem.P) is None else P


def _largest_side(problem: Problem) -> float:
    return _largest(*(_finite(part) for name, part in problem._constraints().items() if name != "cones"))


def _largest_cost(problem: Problem) -> float:
    return _largest(problem.c, abs(_curvature(problem)).sum(axis=0) * min(_largest_side(problem), 1))


def _computed_zero(largest: float) -> float:
    return 2e-15 * min(largest, 1e4)


def _terms(matrix: Any, vector: Vector) -> Vector:
    """The largest product in each row."""
    entries, terms = matrix.tocoo(), np.zeros(matrix.shape[0])
    np.maximum.at(terms, entries.row, abs(entries.data * vector[entries.col]))
    return terms


def _line_units(matrix: Any) -> Vector:
    heaviest = _terms(matrix, np.ones(matrix.shape[1]))
    return np.where((heaviest > _NOISE) & (heaviest < 1), heaviest, 1)


def _finite(values: Vector) -> Vector:
    return np.where(np.isinf(values), 0, values)


def _vector(value: Any, name: str, length: int) -> Vector:
    vector = np.asarray(value, float)
    if vector.shape != (length,):
        raise InputError(f"the result's {name} has shape {vector.shape}, but the problem needs ({length},)")
    return vector


def _largest(*parts: Any) -> float:
    """The largest magnitude; infinite if anything is NaN."""
    most = float(np.max([np.max(np.abs(part), initial=0.0) for part in parts]))
    return math.inf if math.isnan(most) else most

"""The optimality conditions that every method follows, their Newton step, and the record of a run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..cones import Cone
from ..errors import InputError
from ..problem import Problem
from .algebra import Algebra, Array


class Step(NamedTuple):
    """The state after a Newton step."""

    x: Array
    y: Array
    s: Array
    mu: float
    nu: float
    theta: float
    proximity: float


@dataclass(frozen=True)
class Run:
    """The last point, every Newton step on the way, and the theorem's bound on their number."""

    x: Array
    y: Array
    s: Array
    steps: list[Step]
    main_iterations: int
    iteration_bound: int


class System:
    """Ax = b,  A'y + s = Mx + c,  x∘s = 0,  with x and s in the cones and M monotone."""

    def __init__(self, c: Array, A: Array, b: Array, M: Array, cones: Sequence[Cone]) -> None:
        self.c, self.A, self.b, self.M, self.cones = c, A, b, M, cones
        self.algebra = Algebra(cones)
        # Dependent rows leave Δy undetermined, and dependent free columns their part of Δx.
        free_columns = np.vstack([A, M])[:, self.algebra.free]
        self.singular = any(
            rows.size and np.linalg.matrix_rank(rows) < len(rows) for rows in (A, free_columns.T)
        )

    @classmethod
    def of_problem(cls, problem: Problem) -> "System":
        """The optimality conditions of a problem in standard form."""
        if problem.form != "standard":
            raise InputError(f"the reference methods take the standard form, not the {problem.form} form")
        sign = -1 if problem.maximize else 1
        P = np.zeros((problem.c.size,) * 2) if problem.P is None else problem.P.toarray()
        return cls(sign * problem.c, problem.A.toarray(), problem.b, sign * P, problem.cones)

    @classmethod
    def of_lcp(cls, M: ArrayLike, q: ArrayLike, cones: Sequence[Cone]) -> "System":
        """The complementarity problem s = Mx + q."""
        q = np.asarray(q, dtype=float)
        return cls(q, np.zeros((0, q.size)), np.zeros(0), np.asarray(M, dtype=float), cones)

    def residuals(self, x: Array, y: Array, s: Array) -> tuple[Array, Array]:
        return self.b - self.A @ x, self.c + self.M @ x - self.A.T @ y - s


class Point:
    """An iterate (x, y, s), with its scaling D and the parameter μ that v refers to."""

    def __init__(self, system: System, x: Array, y: Array, s: Array, mu: float) -> None:
        self.system, self.x, self.y, self.s, self.mu = system, x, y, s, mu
        self.D = system.algebra.scaling(x, s)

    @property
    def v(self) -> Array:
        return self.D @ self.s / (np.sqrt(self.mu) * self.system.algebra.root_weight)

    @property
    def spectrum(self) -> Array:
        return self.system.algebra.eigenvalues(self.v)

    def step(
        self, p: Callable[[Array], Array], r_b: Array | float = 0, r_c: Array | float = 0, alpha: float = 1
    ) -> None:
        """Move by alpha along the solution of  AΔx = r_b,  A'Δy + Δs − MΔx = r_c,  dx + ds = p(v)."""
        A, M, algebra = self.system.A, self.system.M, self.system.algebra
        m, n = A.shape
        # Times √μ·D, the last equation is Δx + D²Δs = target. On a free coordinate it gives way to Δs = 0.
        target = np.sqrt(self.mu) * algebra.root_weight * (self.D @ algebra.map(p, self.v))
        on_x, on_s = np.diag(1.0 - algebra.free), self.D @ self.D + np.diag(algebra.free)
        r_b, r_c = np.broadcast_to(r_b, m), np.broadcast_to(r_c, n)
        matrix = np.block([[on_x + on_s @ M, -on_s @ A.T], [A, np.zeros((m, m))]])
        right = np.concatenate([target - on_s @ r_c, r_b])
        solution = (
            np.linalg.lstsq(matrix, right, rcond=None)[0]
            if self.system.singular
            else np.linalg.solve(matrix, right)
        )
        dx, dy = solution[:n], solution[n:]
        ds = np.where(algebra.free, 0, r_c + M @ dx - A.T @ dy)
        self.x, self.y, self.s = self.x + alpha * dx, self.y + alpha * dy, self.s + alpha * ds
        if min(algebra.eigenvalues(self.x).min(), algebra.eigenvalues(self.s).min()) <= 0:
            raise ArithmeticError("the step left the cone: the start is too small, or theta too large")
        self.D = algebra.scaling(self.x, self.s)

    def record(self, nu: float, theta: float, proximity: Callable[[Array], float]) -> Step:
        return Step(self.x, self.y, self.s, self.mu, nu, theta, proximity(self.spectrum))

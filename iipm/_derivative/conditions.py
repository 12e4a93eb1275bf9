"""The optimality conditions of one problem, linearised at its optimum and factored as a sparse matrix.

The *lines* are M = [A; I], with a multiplier each, so that sign * (Px + c) = M' multipliers. A change in the
data enters as `a` in the first equation and `g` in the second:

    sign * P dx - M' dl = a
    D (M dx + g) + (I - D) dl = 0

D comes from projections.py. The map from (a, g) to (dx, dl) is symmetric, so it also serves to go backward.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..cones import Free, Zero, _LinearCone
from ..problem import Problem
from .projections import Array, Slope, slope, told_apart

# The matrix, whose entries are near 1, is singular if it makes a vector grow by more than this.
_SINGULAR_GROWTH = 1e10
# A singular matrix is shifted by this, and the shift's effect is then cancelled.
_SHIFT = 1e-5
# If the gap is this share of the cost of x, then x is zero, and its size is only its error.
_ALL_GAP = 1e-3


class Conditions:
    def __init__(self, problem: Problem, x: Array, y: Array, s: Array, tol: float) -> None:
        m, n = problem.shape
        A, P = problem.A, sparse.csc_array((n, n)) if problem.P is None else problem._data.sign * problem.P
        self._columns = 1 / _sizes(P.diagonal() if np.all(P.diagonal() > 0) else A.power(2).sum(0))
        columns = sparse.diags_array(self._columns)
        lines = sparse.csr_array(sparse.vstack([A, sparse.eye_array(n)]) @ columns)
        blocks, held, points, multipliers = _pairs(problem, x, y, s)
        squares = lines.power(2).sum(1)
        for _, places in blocks:
            squares[places] = squares[places].mean()
        size = abs(x / self._columns).max(initial=0) or 1
        costs = self._columns * np.maximum(abs(P @ x), abs(problem.c))
        cost, paired = costs.max(initial=0) or 1, (held != 1) & np.isfinite(points)
        if abs(points[paired] @ multipliers[paired]) > _ALL_GAP * cost * size:
            size /= np.sqrt(tol)
        self._lines, self._curvature = 1 / _sizes(squares), cost / size
        points, multipliers = points * self._lines, multipliers / self._lines / self._curvature

        undecided = np.isnan(held)
        held[undecided] = abs(multipliers[undecided]) > abs(points[undecided])
        self.regular = told_apart(points[undecided], multipliers[undecided], tol * size)
        slopes = [(at, slope(cone, points[at], multipliers[at], tol * size)) for cone, at in blocks]
        self.regular &= all(one.sure for _, one in slopes)
        self._D, self._vectors, self._weights = _assemble(held, slopes)
        curved = np.zeros(m + n, bool)
        for _, places in blocks:
            curved[places] = True
        apart = np.where(curved, points - multipliers, 0)
        misfit = curved * multipliers + self._D @ apart
        misfit += self._vectors @ (self._weights * (self._vectors.T @ apart))
        self._misfit = -misfit if problem.form == "inequality" else misfit
        self._factor(columns @ P @ columns / self._curvature, sparse.diags_array(self._lines) @ lines)

    def _factor(self, P: Any, M: Any) -> None:
        """The low-rank part of D gets unknowns of its own, which keeps a large cone sparse."""
        D, V, n, lines = self._D, self._vectors, M.shape[1], sparse.eye_array(M.shape[0])
        for self._shift in 0, _SHIFT:
            matrix = sparse.block_array(
                [
                    [P + self._shift * sparse.eye_array(n), -M.T, None],
                    [D @ M, lines - (1 - self._shift) * D, V @ sparse.diags_array(self._weights)],
                    [V.T @ M, (self._shift - 1) * V.T, -sparse.eye_array(V.shape[1])],
                ],
                format="csc",
            )
            matrix.eliminate_zeros()
            try:
                self._lu = splu(matrix)
            except RuntimeError:  # exactly singular
                continue
            probe = np.random.default_rng(0).uniform(-1, 1, matrix.shape[0])
            if abs(self._lu.solve(probe)).max(initial=0) < _SINGULAR_GROWTH:
                break
        self.regular &= self._shift == 0

    def _solve(self, a: Array, g: Array) -> tuple[Array, Array]:
        found = self._lu.solve(np.concatenate([a, -(self._D @ g), -(self._vectors.T @ g)]))
        return found[: len(a)], found[len(a) : len(a) + len(g)]

    def settling_step(self) -> tuple[Array, Array]:
        """Newton's for D point + (I - D) multiplier = 0 in each curved cone."""
        n, lines = len(self._columns), len(self._lines)
        found = self._lu.solve(np.r_[np.zeros(n), -self._misfit, np.zeros(len(self._weights))])
        return found[:n] * self._columns, found[n : n + lines] * self._lines * self._curvature

    def solve(self, a: Array, g: Array) -> tuple[Array, Array]:
        """Where the matrix is singular, the least-squares solution of least norm, in scaled units."""
        dx, dl = term = self._solve(a * self._columns / self._curvature, g * self._lines)
        # With r = shift / (eigenvalue + shift), the sum 1 + r - 2 r^2 is 0 on the null space, and elsewhere
        # undoes the shift to second order.
        for weight in (1, -2) if self._shift else ():
            term = self._solve(self._shift * term[0], -self._shift * term[1])
            dx, dl = dx + weight * term[0], dl + weight * term[1]
        return dx * self._columns, dl * self._lines * self._curvature


def _sizes(squares: Array) -> Array:
    return np.sqrt(np.where(squares > 0, squares, 1))


def _pairs(problem: Problem, x: Array, y: Array, s: Array) -> tuple[list[Any], Array, Array, Array]:
    """The curved cones with their lines; and for each line whether it is held, its slack and its multiplier.

    Held is NaN for an inequality, where the slack and the multiplier must decide.
    """
    m, n = problem.shape
    if problem.form == "linear":
        lower, upper = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
        values = np.r_[problem.A @ x, x]
        points = np.minimum(values - lower, upper - values)
        return [], np.where(lower == upper, 1, np.where(np.isinf(points), 0, np.nan)), points, np.r_[y, s]
    rows = problem.form == "inequality"
    points = np.r_[s, np.zeros(n)] if rows else np.r_[np.zeros(m), x]
    held, end, blocks = np.r_[np.ones(m), np.zeros(n)], 0 if rows else m, []
    for cone in problem.cones or ():
        places = slice(end, end := end + cone.size)
        if isinstance(cone, _LinearCone):
            held[places] = 1 if isinstance(cone, Zero) else 0 if isinstance(cone, Free) else np.nan
        else:
            held[places] = 0
            blocks.append((cone, places))
    held[np.isinf(points)] = 0
    return blocks, held, points, np.r_[y, np.zeros(n) if rows else s]


def _assemble(diagonal: Array, slopes: list[tuple[slice, Slope]]) -> tuple[Any, Any, Array]:
    """D as a sparse matrix, and the vectors and weights of its low-rank part."""
    dense, vectors = [], []
    weights: list[float] = []
    for places, one in slopes:
        diagonal[places] = one.diagonal
        if one.dense is not None:
            dense.append((places.start, places.start, one.dense))
        if one.vectors is not None and one.weights is not None:
            vectors.append((places.start, len(weights), one.vectors))
            weights += one.weights.tolist()
    size = len(diagonal)
    D = sparse.diags_array(diagonal) + _placed(dense, (size, size))
    return D, _placed(vectors, (size, len(weights))), np.array(weights)


def _placed(blocks: list[tuple[int, int, Array]], shape: tuple[int, int]) -> Any:
    if not blocks:
        return sparse.csr_array(shape)
    places = [np.indices(block.shape).reshape(2, -1) + np.c_[[row, column]] for row, column, block in blocks]
    values = np.concatenate([block.ravel() for _, _, block in blocks])
    return sparse.csr_array((values, tuple(np.hstack(places))), shape)

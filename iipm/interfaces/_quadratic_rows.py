"""Solves a problem whose rows have quadratic terms, by making a cone of each such row."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from ..formats._mps_cones import ConicPart
from ..formats._source import Source
from ..problem import Problem
from ..result import Result
from ._bounds import Vector
from ._linear import Answer, solve_priced


class Products(NamedTuple):
    """The sum of the weights times x[left] times x[right]."""

    left: Any
    right: Any
    weights: Any

    def hessian(self, order: int) -> coo_array:
        half = coo_array((self.weights, (self.left, self.right)), shape=(order, order), dtype=float)
        return half + half.T


class QuadraticRow(NamedTuple):
    """What is added to a row that has one finite limit. The name is for messages, and must be unique."""

    row: int
    name: str
    products: Products


def solve_with_rows(parts: dict[str, Any], rows: list[QuadraticRow], settings: dict[str, Any]) -> Answer:
    """`parts` are the arguments of `Problem.linear`."""
    blocks = [(row, block) for row in rows if (block := _block(row))]
    if not blocks:
        return solve_priced(Problem.linear(**parts), settings)
    m, n = parts["A"].shape
    names = {row.row: row.name for row in rows}
    linear = Problem.linear(**parts, row_names=[names.get(i, "") for i in range(m)], column_names=[""] * n)
    problem = ConicPart(Source("the model", b""), linear).add([block for _, block in blocks])
    lower, upper = np.r_[linear.row_lower, linear.lower], np.r_[linear.row_upper, linear.upper]
    curved = [row.row for row, _ in blocks]
    signs = np.where(upper[curved] < np.inf, -1.0, 1.0)
    lower[curved], upper[curved] = -np.inf, np.inf

    def multipliers(result: Result) -> tuple[Vector, Vector]:
        # The problem's rows are the equations, the upper limits, the lower limits, and then the cones.
        found, start, fixed = np.zeros(m + n), 0, lower == upper
        for chosen, sign in (fixed, -1), (~fixed & (upper < np.inf), -1), (~fixed & (lower > -np.inf), 1):
            found[chosen] += sign * result.y[start : (start := start + chosen.sum())]
        # A cone's y is its s, reflected, times the row's multiplier. At the tip, s = 0, the row has none.
        starts = np.cumsum([start, *(cone.size for cone in problem.cones[-len(curved) : -1])])
        y, s = (np.hypot.reduceat(vector, starts) for vector in (result.y, result.s))
        found[curved] = signs * np.divide(y, s, out=np.zeros(len(s)), where=s > 0)
        return found[:m], found[m:]

    return solve_priced(problem, settings, multipliers)


def _block(row: QuadraticRow) -> Any:
    """The row as a file's reader would state it, or None if its terms cancel."""
    left, right, weights = row.products
    used, places = np.unique([*left, *right], return_inverse=True)
    hessian = Products(places[: len(left)], places[len(left) :], weights).hessian(len(used))
    checked = Problem.linear(np.zeros(len(used)), hessian, None, None)._data.A
    return ("QCMATRIX", row.name, None, (used, checked)) if checked.entries else None

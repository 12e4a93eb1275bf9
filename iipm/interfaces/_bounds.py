"""Inequalities with one entry, as bounds on their variables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

Vector = NDArray[np.float64]

# From this size on, Problem takes a bound for a missing one.
_INFINITE = 1e20


class BoundRows:
    """States Ax ≤ b, whose first rows are equations, in the linear form; and takes its multipliers back."""

    def __init__(self, A: csc_array, b: Vector, equations: int) -> None:
        n = A.shape[1]
        single = np.bincount(A.indices, minlength=len(b)) == 1
        single[:equations] = False
        entries = np.flatnonzero(single[A.indices])
        rows, values = A.indices[entries], A.data[entries]
        columns = np.repeat(np.arange(n), np.diff(A.indptr))[entries]
        self._equations, self._single_rows, self._single_sides = equations, rows, b[rows]

        # Place j holds the limit on -x[j], and place n + j that on x[j].
        places = columns + n * (values > 0)
        with np.errstate(all="ignore"):
            limits = self._single_sides / abs(values)
        usable = (abs(limits) < _INFINITE) | (self._single_sides == np.inf)
        tightest = np.full(2 * n, np.inf)
        np.minimum.at(tightest, places[usable], limits[usable])
        # Bounds that cross stay rows: only so do they get a certificate, or pass if rounding crossed them.
        crossed = -tightest[:n] > tightest[n:]
        tightest[np.tile(crossed, 2)] = np.inf
        usable &= ~crossed[columns]
        self._lower, self._upper = 0.0 - tightest[:n], tightest[n:]

        self._kept = np.ones(len(b), bool)
        self._kept[rows[usable]] = False
        self._A = _kept_rows(A, self._kept) if usable.any() else A

        # Of several rows that give one bound, a tightest takes the whole multiplier.
        binding = np.flatnonzero(usable & (limits == tightest[places]) & (limits < np.inf))
        owner = np.full(2 * n, -1)
        owner[places[binding]] = binding
        owner = owner[owner >= 0]
        self._rows, self._columns, self._values = rows[owner], columns[owner], values[owner]

    def serves(self, b: Vector) -> bool:
        """Whether these sides give the same bounds."""
        return np.array_equal(b[self._single_rows], self._single_sides)

    def constraints(self, b: Vector) -> dict[str, Any]:
        """The arguments of `Problem.linear`."""
        row_lower, row_upper = b[self._kept], b[self._kept]
        row_lower[self._equations :] = -np.inf
        return dict(A=self._A, row_lower=row_lower, row_upper=row_upper, lower=self._lower, upper=self._upper)

    def multipliers(self, y: Vector, s: Vector) -> Vector:
        """Of the rows of Ax ≤ b, from those of the linear form's rows and bounds."""
        multipliers = np.zeros(len(self._kept))
        multipliers[self._kept] = -y
        multipliers[self._rows] = np.maximum(-s[self._columns] / self._values, 0)
        return multipliers


def _kept_rows(A: csc_array, kept: NDArray[np.bool_]) -> csc_array:
    stays = kept[A.indices]
    starts = np.concatenate([[0], np.cumsum(stays)])[A.indptr]
    rows = (np.cumsum(kept) - 1)[A.indices[stays]]
    return csc_array((A.data[stays], rows, starts), shape=(np.count_nonzero(kept), A.shape[1]))

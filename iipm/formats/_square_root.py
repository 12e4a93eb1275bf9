"""A sparse factor of a quadratic form, which makes a cone of a quadratic row."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

# With the diagonal scaled to 1, what may be left over: files hold semidefinite matrices to few digits.
_ROUNDING = 1e-6
# Pivots below this, on the same scale, are rounding errors of the factorisation itself.
_SMALLEST_PIVOT = 1e-13
# Up to this order, a dense factorisation costs less than setting up a sparse one.
_SMALL_ORDER = 100


class Entries(NamedTuple):
    """A sparse matrix. A file may have 100,000 small ones, and each of SciPy's costs more than its factor."""

    row: Any
    column: Any
    value: Any
    rows: int

    def diagonal(self) -> Any:
        return np.bincount(self.row, self.value * (self.row == self.column), self.rows)


def square_root(H: Entries) -> Entries | None:
    """F with F'F = H, or None if the symmetric H is not positive semidefinite."""
    diagonal = H.diagonal()
    if (diagonal[H.row] <= 0).any():
        return None
    scale = np.sqrt(diagonal)
    if (H.row == H.column).all():
        return Entries(np.arange(len(H.row)), H.row, scale[H.row], len(H.row))
    unit = H._replace(value=H.value / scale[H.row] / scale[H.column])
    if abs(unit.value).max() > 1 + _ROUNDING:
        return None
    parts, count = [], 0
    for members, block in _independent_blocks(unit):
        if (factor := _block_root(block)) is None:
            return None
        columns = members[factor.column]
        parts.append((count + factor.row, columns, factor.value * scale[columns]))
        count += factor.rows
    row, column, value = map(np.concatenate, zip(*parts, strict=True))
    return Entries(row, column, value, count)


def _independent_blocks(H: Entries) -> Iterator[tuple[Any, Entries]]:
    """The columns of each block, and its entries numbered among them."""
    if H.rows <= _SMALL_ORDER:
        yield np.arange(H.rows), H
        return
    labels = connected_components(coo_array((H.value, (H.row, H.column))), directed=False)[1][H.row]
    order = np.argsort(labels, kind="stable")
    for chosen in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        members, rows = np.unique(H.row[chosen], return_inverse=True)
        yield (
            members,
            Entries(rows, np.searchsorted(members, H.column[chosen]), H.value[chosen], len(members)),
        )


def _block_root(H: Entries) -> Entries | None:
    if (
        H.rows > _SMALL_ORDER
        and (root := _definite_root(csc_array((H.value, (H.row, H.column))))) is not None
    ):
        return Entries(root.row, root.col, root.data, H.rows)
    matrix = np.zeros((H.rows, H.rows))
    matrix[H.row, H.column] = H.value
    if (factor := _pivoted_root(matrix)) is None:
        return None
    rows, columns = factor.nonzero()
    return Entries(rows, columns, factor[rows, columns], len(factor))


def _definite_root(matrix: csc_array) -> Any:
    """By sparse elimination down the diagonal, which a shift at the level of rounding keeps positive."""
    shifted = matrix + diags_array(np.full(matrix.shape[0], _SMALLEST_PIVOT))
    try:
        lu = splu(csc_array(shifted), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    pivots = lu.U.diagonal()
    if (lu.perm_r != lu.perm_c).any() or not (pivots > 0).all():
        return None
    return coo_array(diags_array(1 / np.sqrt(pivots)) @ csc_array(lu.U)[:, lu.perm_c])


def _pivoted_root(matrix: Any) -> Any:
    upper, pivots, rank, _ = lapack.dpstrf(matrix, tol=_SMALLEST_PIVOT)
    factor = np.triu(upper[:rank])[:, np.argsort(pivots)]
    if abs(factor.T @ factor - matrix).max() <= _ROUNDING:
        return factor
    # Elimination magnifies the rounding in a singular matrix; its eigenvalues do not.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -_ROUNDING * eigenvalues[-1]:
        return None
    kept = eigenvalues > _SMALLEST_PIVOT
    return (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T

"""A sparse factor of a quadratic form, which makes a cone of a quadratic row."""

from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import coo_array, csc_array, diags_array, vstack
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ._forms import selection

# With the diagonal scaled to 1, what may be left over: files hold semidefinite matrices to few digits.
_ROUNDING = 1e-6
# Pivots below this, on the same scale, are rounding errors of the factorisation itself.
_SMALLEST_PIVOT = 1e-13
# Up to this order, a dense factorisation costs less than setting up a sparse one.
_SMALL_ORDER = 100


def square_root(H: coo_array) -> coo_array | None:
    """F with F'F = H, or None if the symmetric H is not positive semidefinite."""
    diagonal = H.diagonal()
    if (diagonal[H.row] <= 0).any():
        return None
    scale, size = np.sqrt(diagonal), H.shape[0]
    coupled = np.isin(np.arange(size), H.row[H.row != H.col])
    alone = np.flatnonzero(~coupled & (diagonal > 0))
    if not coupled.any():
        return coo_array((scale[alone], (np.arange(len(alone)), alone)), shape=(len(alone), size))
    with np.errstate(over="ignore"):
        unit = csc_array((H.data / scale[H.row] / scale[H.col], (H.row, H.col)), shape=H.shape)
    if abs(unit.data).max() > 1 + _ROUNDING:
        return None
    factors = [selection(alone, size, scale[alone])]
    for members in _components(unit, np.flatnonzero(coupled)):
        block = unit[:, members][members]
        factor = _definite_root(block) if len(members) > _SMALL_ORDER else None
        if factor is None and (factor := _pivoted_root(block.toarray())) is None:
            return None
        factors.append(factor @ selection(members, size, scale[members]))
    return coo_array(vstack(factors))


def _components(matrix: csc_array, among: Any) -> list[Any]:
    labels = connected_components(matrix, directed=False)[1][among]
    order = np.argsort(labels, kind="stable")
    return np.split(among[order], np.flatnonzero(np.diff(labels[order])) + 1)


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
    return diags_array(1 / np.sqrt(pivots)) @ csc_array(lu.U)[:, lu.perm_c]


def _pivoted_root(matrix: Any) -> Any:
    upper, pivots, rank, _ = lapack.dpstrf(matrix, tol=_SMALLEST_PIVOT)
    factor = np.triu(upper[:rank])[:, np.argsort(pivots)]
    if abs(factor.T @ factor - matrix).max() <= _ROUNDING:
        return csc_array(factor)
    # Elimination magnifies the rounding in a singular matrix; its eigenvalues do not.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < -_ROUNDING * eigenvalues[-1]:
        return None
    kept = eigenvalues > _SMALLEST_PIVOT
    return csc_array((vectors[:, kept] * np.sqrt(eigenvalues[kept])).T)

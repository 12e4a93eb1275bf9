"""Mends a quadratic objective that a modelling tool takes for convex, but Problem does not."""

import warnings
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..problem import Problem

# CVXPY lets an eigenvalue of a constant fall to -1e-10, and one of a parameter to -1e-8, whatever the
# matrix's size. A shift up to this, or this share of the largest entry, is such noise.
_NOISE = 1e-7
# A weight on the term magnifies the noise. Beyond this share of the largest entry, P is nonconvex.
_MOST_SHIFT = 1e-3
# The shifts that are tried, as shares of a block's largest entry.
_SHIFTS = 4.0 ** np.arange(-23, 16)


def convexified(P: Any) -> sp.csc_array:
    """The symmetric part of P, with its diagonal raised in each block that has a negative eigenvalue.

    If that takes more than a small change, the symmetric part is returned for Problem to refuse.
    """
    P = sp.csc_array(P / 2 + P.T / 2)
    P.eliminate_zeros()
    largest = abs(P.data).max(initial=0)
    labels = connected_components(P, directed=False)[1]
    sizes = np.bincount(labels)
    shifts = np.maximum(-P.diagonal(), 0)
    order, ends = np.argsort(labels), np.cumsum(sizes)
    by_block = P[order][:, order]
    for block in np.flatnonzero(sizes > 1):
        span = slice(ends[block] - sizes[block], ends[block])
        shifts[order[span]] = _least_shift(by_block[span, span])
    if (shift := shifts.max()) > max(_NOISE, _MOST_SHIFT * largest):
        return P
    if shift > _NOISE * max(1, largest):
        warnings.warn(
            f"the objective is not quite convex; P's diagonal is raised by {shift:.1e}", stacklevel=1
        )
    return P + sp.diags_array(shifts, format="csc")


def _least_shift(block: sp.csc_array) -> float:
    order = block.shape[0]
    costs, no_rows, identity = np.zeros(order), sp.csc_array((0, order)), sp.eye_array(order, format="csc")
    for shift in (0.0, *(_SHIFTS * abs(block.data).max())):
        try:
            Problem.linear(costs, no_rows, None, None, P=block + shift * identity)
        except InputError:
            continue
        return float(shift)
    return np.inf

"""Restatements of a problem that keep its optimal value. bench/disguised.py applies them to whole sets."""

from dataclasses import dataclass

import numpy as np
from cone_geometry import LINEAR_KINDS, random_units, slices
from scipy import sparse

import iipm

DECADES = 3
REPEATED_SHARE = 0.5


@dataclass(frozen=True)
class Disguise:
    """The original's x is columns * x, and its y is rows.T @ y."""

    problem: iipm.Problem
    rows: sparse.csr_array
    columns: np.ndarray


def restate(problem, rows, columns, row_cones=None):
    """With A as rows @ A @ diag(columns). Each row of `rows` has one entry, which is positive."""
    right = sparse.diags_array(columns)
    if problem.form == "linear":
        row_bounds = rows @ problem.row_lower, rows @ problem.row_upper
        constraints = (*row_bounds, problem.lower / columns, problem.upper / columns)
    else:
        constraints = rows @ problem.b, row_cones or problem.cones
    restated = getattr(iipm.Problem, problem.form)(
        columns * problem.c,
        rows @ problem.A @ right,
        *constraints,
        P=None if problem.P is None else right @ problem.P @ right,
        offset=problem.offset,
        maximize=problem.maximize,
    )
    return Disguise(restated, rows, columns)


def rescaled(problem, rng):
    """Every row and column, or whole cone, times a factor between 1e-3 and 1e3."""
    row_cones, column_cones = (
        problem.cones if problem.form == form else [iipm.Free(size)]
        for form, size in zip(("inequality", "standard"), problem.shape, strict=True)
    )
    rows = sparse.diags_array(random_units(rng, row_cones, DECADES), format="csr")
    return restate(problem, rows, random_units(rng, column_cones, DECADES))


def repeated(problem, rng):
    """About half of the rows, or of the whole cones, stated a second time."""
    m, n = problem.shape
    cones = problem.cones if problem.form == "inequality" else [iipm.Zero(m)]
    order, added = [np.arange(m)], []
    for cone, part in slices(cones):
        indices = np.arange(part.start, part.stop)
        if isinstance(cone, LINEAR_KINDS):
            order.append(indices[rng.random(cone.size) < REPEATED_SHARE])
            added.append(type(cone)(len(order[-1])))
        elif rng.random() < REPEATED_SHARE:
            order.append(indices)
            added.append(cone)
    rows = sparse.eye_array(m, format="csr")[np.concatenate(order)]
    return restate(problem, rows, np.ones(n), [*cones, *added] if problem.form == "inequality" else None)


DISGUISES = {"rescaled": rescaled, "repeated": repeated}

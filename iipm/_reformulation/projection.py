"""The repair of an answer on the user's own data, when only the equations on its conic vector are out."""

import numpy as np
import scipy.sparse as sp

from .._core.model import OPTIMUM, Answer, ProblemData, check
from ..problem import _wrap
from .units import anchors_of

# Least squares stop at this share of the residual, or after so many steps.
_SHARE, _MOST_STEPS = 1e-4, 100


def projected(data: ProblemData, answer: Answer) -> Answer:
    """After the least change that meets them, with each coordinate measured against its own size.

    That of a matrix entry is the geometric mean of its two diagonal entries. Where those dwarf the sides, a
    change in the last digits is enough.
    """
    from scipy.sparse.linalg import lsqr

    problem = _wrap(data, None, None)
    standard = problem.form == "standard"
    if standard:
        A, v, side = problem.A, answer.x, problem.b
    else:
        gradient = problem.c if problem.P is None else problem.c + problem.P @ answer.x
        A, v, side = problem.A.T, answer.y, -data.sign * gradient
    size = np.sqrt(abs(v))[anchors_of(problem.cones)].prod(axis=0)
    scaled = sp.csr_array(A) @ sp.diags_array(size)
    weight = 1 / np.maximum(abs(scaled).max(axis=1).toarray().ravel(), np.finfo(float).tiny ** 0.5)
    residual = weight * (side - A @ v)
    unit = abs(residual).max() or 1.0
    change = lsqr(sp.diags_array(weight) @ scaled, residual / unit, atol=0, btol=_SHARE, iter_lim=_MOST_STEPS)[0]
    v = v + unit * size * change
    return check(data, OPTIMUM, v if standard else answer.x, answer.y if standard else v, answer.s)

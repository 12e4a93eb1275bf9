"""The Newton system on NumPy arrays, for the tests and benchmarks. Sizes are trusted."""

cimport numpy as cnp

from iipm._core.linalg.sparse cimport add_product
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.point cimport Point
from iipm._core.model.problem_data cimport data
from iipm._core.model.standard_form cimport StandardForm
from iipm._core.newton.right_side cimport RightSide
from iipm._core.newton.system cimport Accuracy, Newton

import numpy as np

cnp.import_array()


def matrices(StandardForm form):
    """A, P and Q, all dense and at full size; and the boxes' widths."""
    cdef int j
    A, P = np.zeros((form.columns, form.equations)), np.zeros((form.columns, form.columns))
    Q = np.zeros((form.equations, form.equations))
    for j, unit in enumerate(np.eye(form.columns)):
        add_product(&form.A, 1, data(unit), data(A[j]))
        add_product(&form.P, 1, data(unit), data(P[j]))
    for j, unit in enumerate(np.eye(form.equations)):
        add_product(&form.Q, 1, data(unit), data(Q[j]))
    return A.T, P, Q, np.array([form.width[j] for j in range(form.boxed)])


def unit(Newton newton):
    out = np.zeros(newton.form.columns)
    newton.cones.unit(data(out) + newton.form.free)
    return out


def solve(Newton newton, x, s, primal, dual, target, bint refined):
    """dx, dy, ds and Theta ds, at the interior point x, s."""
    cdef StandardForm form = newton.form
    cdef RightSide residual = RightSide(form)
    cdef Accuracy allowed = Accuracy(1e-12, 1e-12, 1e-20, 20)
    cdef Point out = form.new_point()
    if not newton.cones.scale(data(x) + form.free, data(s) + form.free):
        raise ValueError("the point is not interior")
    assign(form.equations, data(primal), residual.primal)
    assign(form.span, data(dual), residual.dual)
    residual.x, residual.tau, residual.held = data(x), 1, 1
    dx, ds, scaled = np.zeros((3, form.columns))
    dy = np.zeros(form.equations)
    out.x, out.y, out.s = data(dx), data(dy), data(ds)
    newton.factor()
    residual.fold(newton.cones)
    assign(form.columns, data(target), residual.target_for(out))
    newton.solve(residual, 1, residual.target_for(out), &allowed if refined else NULL, out)
    newton.cones.apply(out.s + form.free, data(scaled) + form.free)
    return dx, dy, ds, scaled

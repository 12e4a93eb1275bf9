"""The Newton system on NumPy arrays, for the tests and benchmarks. Sizes are trusted."""

cimport numpy as cnp

from iipm._core.linalg.sparse cimport add_product
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.statement cimport data
from iipm._core.newton.system cimport Newton, Residual
from iipm._core.presolve.program cimport Point, Program

import numpy as np

cnp.import_array()


def matrices(Program program):
    """A, P and Q, all dense and at full size; and the boxes' widths."""
    cdef int j
    A, P = np.zeros((program.columns, program.equations)), np.zeros((program.columns, program.columns))
    Q = np.zeros((program.equations, program.equations))
    for j, unit in enumerate(np.eye(program.columns)):
        add_product(&program.A, 1, data(unit), data(A[j]))
        add_product(&program.P, 1, data(unit), data(P[j]))
    for j, unit in enumerate(np.eye(program.equations)):
        add_product(&program.Q, 1, data(unit), data(Q[j]))
    return A.T, P, Q, np.array([program.width[j] for j in range(program.boxed)])


def unit(Newton newton):
    out = np.zeros(newton.program.columns)
    newton.cones.unit(data(out) + newton.program.free)
    return out


def solve(Newton newton, x, s, primal, dual, target, bint refined):
    """dx, dy, ds and Theta ds, at the interior point x, s."""
    cdef Program program = newton.program
    cdef Residual residual = Residual(program)
    cdef Point out = program.new_point()
    if not newton.cones.scale(data(x) + program.free, data(s) + program.free):
        raise ValueError("the point is not interior")
    assign(program.equations, data(primal), residual.primal)
    assign(program.span, data(dual), residual.dual)
    residual.x, residual.tau, residual.held = data(x), 1, 1
    dx, ds, scaled = np.zeros((3, program.columns))
    dy = np.zeros(program.equations)
    out.x, out.y, out.s = data(dx), data(dy), data(ds)
    newton.checking = refined
    newton.factor()
    newton.prepare(residual)
    assign(program.columns, data(target), newton.target_for(out))
    newton.solve(residual, 1, newton.target_for(out), out)
    newton.cones.apply(out.s + program.free, data(scaled) + program.free)
    return dx, dy, ds, scaled

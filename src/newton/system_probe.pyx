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
    """A with its bound rows, P and Q, all dense and at full size."""
    cdef int j
    A, P = np.zeros((program.columns, program.rows)), np.zeros((program.columns, program.columns))
    Q = np.zeros((program.rows, program.rows))
    for j, unit in enumerate(np.eye(program.columns)):
        program.multiply(1, data(unit), data(A[j]))
        add_product(&program.P, 1, data(unit), data(P[j]))
    for j, unit in enumerate(np.eye(program.rows)):
        add_product(&program.Q, 1, data(unit), data(Q[j]))
    return A.T, P, Q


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
    assign(program.rows, data(primal), residual.primal)
    assign(program.columns, data(dual), residual.dual)
    dx, ds, scaled = np.zeros((3, program.columns))
    dy = np.zeros(program.rows)
    out.x, out.y, out.s = data(dx), data(dy), data(ds)
    newton.checking = refined
    newton.factor()
    newton.prepare(residual)
    newton.solve(residual, 1, data(target), out)
    newton.cones.apply(out.s + program.free, data(scaled) + program.free)
    return dx, dy, ds, scaled

"""Estimates of a solve's memory, in bytes."""

from iipm._core.cones.semidefinite cimport semidefinite_bytes
from iipm._core.linalg.sparse cimport entry_count
from iipm._core.model.model cimport PSD, Model
from iipm._core.newton.reduced cimport Reduced
from iipm._core.newton.system cimport POINTS, SLICES, TABLES
from iipm._core.presolve.program cimport Program

# Vectors that the iteration keeps: for a linear column, more for a box and with P, for a coordinate of a
# cone, and for a row.
cdef double LINEAR = 8.5, BOX = 5, CURVED = 2.5, CONIC = 16, ROW = 12
# Of a sparse matrix.
cdef double ENTRY = 12
# Of a sparse factor, with its padding and indices.
cdef double FACTOR_ENTRY = 8.5, FACTOR_ROW = 80


def working_bytes(Program program, bint nesterov_todd, int threads):
    """What a solve needs beside its factor, with no extras."""
    cdef Model model = program.model
    cdef int k = 0
    cdef double total = (LINEAR + CURVED * program.quadratic) * program.linear + BOX * program.boxed
    total = 8 * (total + CONIC * (program.columns - program.conic) + ROW * program.equations)
    total += (ENTRY + 4) * entries(program)
    if model.source is None:  # it is not the user's own data
        total += data_bytes(program)
    while k < model.cone_count and model.cone_kind[k] < PSD:
        k += 1
    if k == model.cone_count:
        return total
    return total + semidefinite_bytes(
        model.cone_count - k, model.cone_kind + k, model.cone_order + k, nesterov_todd, threads
    )


def factor_bytes(Reduced reduced):
    if reduced.dense:
        return 8.0 * reduced.order * reduced.order
    return FACTOR_ENTRY * reduced.factor.entries + FACTOR_ROW * reduced.order


def extra_bytes(Program program, Reduced reduced):
    """Each extra with its size, those first that save the most time for it."""
    return (
        (<int>POINTS, 32.0 * (program.columns + program.equations)),
        (<int>SLICES, 2 * ENTRY * entries(program) + 5.0 * (program.span + program.equations)),
        (<int>TABLES, 2 * ENTRY * entry_count(&program.A) + FACTOR_ROW * reduced.order),
    )


def data_bytes(Program program):
    """Of the linear form: the nonzeros, and three numbers for each column and row."""
    return ENTRY * entries(program) + 24.0 * (program.model.columns + program.model.rows)


cdef double entries(Program program) noexcept:
    return <double>entry_count(&program.A) + entry_count(&program.P) + entry_count(&program.Q)

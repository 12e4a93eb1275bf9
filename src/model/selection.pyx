"""A model made of some of another's columns."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from iipm._core.linalg.sparse cimport Csc, pad_square
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.model cimport new_model


cdef Model select_columns(Model source, int columns, const int* origin, int linear, ConeList cones):
    cdef const Csc* old = &source.A
    cdef Py_ssize_t entries = 0
    cdef int j, first, count
    for j in range(columns):
        entries += old.start[origin[j] + 1] - old.start[origin[j]] if origin[j] >= 0 else 0
    cdef Model model = new_model(source.rows, columns, linear, cones, entries)
    cdef Csc* A = &model.A
    for j in range(columns):
        count = 0
        if origin[j] >= 0:
            first, count = old.start[origin[j]], old.start[origin[j] + 1] - old.start[origin[j]]
            memcpy(A.index + A.start[j], old.index + first, count * sizeof(int))
            assign(count, old.value + first, A.value + A.start[j])
            model.c[j] = source.c[origin[j]]
        A.start[j + 1] = A.start[j] + count
    for j in range(linear):
        model.lower[j] = source.lower[j] if j < source.linear else -INFINITY
        model.upper[j] = source.upper[j] if j < source.linear else INFINITY
    assign(source.rows, source.row_lower, model.row_lower)
    assign(source.rows, source.row_upper, model.row_upper)
    model.source, model.offset, model.Q = source, source.offset, source.Q
    pad_square(model, &source.P, linear, &model.P)
    return model

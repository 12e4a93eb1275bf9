from iipm._core.linalg.arena cimport Arena
from iipm._core.simplex.lu.active cimport Active
from iipm._core.simplex.lu.pivots cimport Pivots


cdef class Nucleus(Arena):
    # Nucleus(pivots, most_columns): what is left after the singletons. Only its columns have values.
    cdef Pivots pivots
    cdef Active rows, columns
    cdef Py_ssize_t entries
    cdef double* largest     # in each column
    cdef double* multiplier  # by rows, of the pivot in hand; otherwise zero
    cdef int* seen           # by rows: the last column that was found to have an entry there

    cdef int eliminate(self) except -1 nogil

from iipm._core.linalg.arena cimport Arena
from iipm._core.small.limits cimport Limits, Vectors
from iipm._core.small.working_set cimport WorkingSet


cdef class ActiveSet(Arena):
    # ActiveSet(limits), for a problem with linear cones alone.
    cdef Limits limits
    cdef WorkingSet working
    cdef int n, lines
    cdef int steps        # of the last solve
    cdef Py_ssize_t stride
    cdef double* L        # by rows: sign * P = L L'. The lines' rows follow it,
    cdef double* rows     # each times inverse(L'), and divided by its norm
    cdef bint has_rows    # they are found only when a limit is first violated
    cdef double* norm
    cdef double* shift    # inverse(L) c, and then its product with each row
    cdef double* u        # L'x + inverse(L) c
    cdef double* value    # of each row at u
    cdef char* held       # whether a line is in the working set
    # For each member of the working set.
    cdef double* side     # 1 at its lower limit, -1 at its upper one
    cdef double* weight   # its multiplier
    cdef double* target
    cdef double* work

    # After the matrices have changed. False unless P is safely definite.
    cdef bint factor(self) noexcept nogil
    # After `factor` and `limits.load`. True if `out` then holds an optimum that has passed the check. With
    # `warm`, it starts from the last working set.
    cdef bint solve(self, bint warm, Vectors out, double tol) except -1 nogil

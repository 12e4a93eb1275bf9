from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.factorisation.small_ldl cimport SmallLdl
from iipm._core.small.limits cimport Limits, Vectors
from iipm._core.small.working_set cimport WorkingSet


cdef struct Member:
    int line
    double side  # 1 at its lower limit, -1 at its upper one


cdef class ActiveSet(Arena):
    # From `active_set(limits)`, for a problem with linear cones alone.
    cdef Limits limits
    cdef SmallLdl own     # None while the problem brings its factor along
    cdef void* ldl        # the one in use
    cdef int n, steps     # of the last solve
    cdef double* centre   # the lines' values at the objective's own minimum; they end with that x
    cdef double* work
    # The rest is made only when a limit is first violated.
    cdef WorkingSet working
    cdef int lines        # that have been transformed: none, the rows, or all
    cdef Py_ssize_t stride
    cdef double* columns  # of [A; I] inverse(D L')
    cdef double* root     # of D
    cdef double* scale    # of each line: the inverse of its row's norm, when x is measured by P
    cdef double* lower    # its limits from the centre, scaled
    cdef double* upper
    cdef double* value    # likewise
    cdef double* violation
    cdef double* u        # a sum of the members' rows
    cdef double rounding
    # For each member of the working set, and the candidate.
    cdef Member* member
    cdef double* weight   # its multiplier
    cdef double* residual
    cdef double* step

    # After the matrices have changed. False unless P is safely definite.
    cdef bint factor(self) except -1 nogil
    # After `factor` and `limits.load`. True if `out` then holds an optimum that has passed the check. With
    # `warm`, it starts from the last working set.
    cdef bint solve(self, bint warm, Vectors out, double tol) except -1 nogil


cdef ActiveSet active_set(Limits limits)

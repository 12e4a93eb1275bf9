from iipm._core.cones.product cimport Product
from iipm._core.linalg.arena cimport Arena
from iipm._core.methods.monitor cimport Row
from iipm._core.small.limits cimport Limits, Vectors
from iipm._core.small.saddle cimport Saddle

cdef enum:
    MOST_DENSE_STEPS = 40


cdef struct DensePoint:
    double* x
    double* free         # the multipliers of the equations
    double* multipliers  # of the pairs
    double* slacks


cdef class DenseInterior(Arena):
    # DenseInterior(saddle), after `limits.load`. Each finite limit of a line that is no equation is a *pair*
    # of a slack and a multiplier, as is each coordinate of a cone; the cones' pairs come last.
    cdef Limits limits
    cdef Saddle saddle
    cdef Product cones
    cdef int n, linear, pairs, equations
    cdef int* line        # of each pair, and then of each equation
    cdef double* sign     # a slack is this times its line's value less its limit
    cdef double* limit
    cdef char* kind       # of each line: which limits it has
    cdef DensePoint point, direction
    cdef double* dual     # residuals: of the variables,
    cdef double* primal   # and of the pairs and the equations
    cdef double* target
    cdef double* per_line
    cdef double* per_pair
    cdef double* plus     # scratch for one row
    cdef double curvature
    cdef int steps
    cdef Row history[MOST_DENSE_STEPS]

    # After `limits.load`: whether its lines have the same kinds of limit as when this was made.
    cdef bint fits(self) noexcept nogil
    # After that and `saddle.load`. True if `out` then holds an optimum that has passed the check.
    cdef bint solve(self, Vectors out, double tol) except -1 nogil

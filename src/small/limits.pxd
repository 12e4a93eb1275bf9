from iipm._core.linalg.arena cimport Arena
from iipm._core.model.check.optimality cimport Errors
from iipm._core.model.statement cimport Statement


cdef struct Curved:
    # A second-order cone on some lines. Its point is `sign` times their values less their anchors.
    int first, size
    double sign


cdef struct Vectors:
    # The user's.
    double* x
    double* y
    double* s


cdef class Limits(Arena):
    # A small problem in one shape for all three forms. Its *lines* are the rows of A and then the variables:
    #     minimise  sign * (x'Px / 2 + c'x)  subject to  lower <= [A; I] x <= upper, and the cones.
    # At the optimum, sign * (Px + c) = [A; I]' multipliers. A line in a cone has its anchor in both limits.
    cdef Statement problem
    cdef int m, n, lines, cone_count
    cdef long long most_steps
    cdef double* lower
    cdef double* upper
    cdef Curved* cone
    cdef char* in_cone
    cdef bint plain          # every cone is linear or an unrotated second-order cone
    # A method's answer. The slacks b - Ax are read only in the inequality form.
    cdef double* x
    cdef double* multipliers
    cdef double* slacks
    cdef Errors errors       # of the latest answer that was judged
    cdef double* scratch

    # For problems of this one's shape and cones.
    cdef int shape(self, const Statement* problem) except -1
    # After any change to `problem`. False if a line's limits cross.
    cdef bint load(self) noexcept nogil
    # The answer in the user's terms.
    cdef void write(self, Vectors out) noexcept nogil
    # The same. True if it passes the check, in its small parts too.
    cdef bint deliver(self, Vectors out, double tol) except -1 nogil

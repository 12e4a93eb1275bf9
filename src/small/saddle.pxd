from iipm._core.linalg.arena cimport Arena
from iipm._core.small.limits cimport Limits


cdef class Saddle(Arena):
    # Saddle(limits): the dense system  H dx - E'v = a,  E dx = g,  where H is sign * P plus a sum of squares.
    cdef Limits limits
    cdef int n, m
    cdef double* P         # times the sign
    cdef double* rows      # of A, one after another
    cdef double* H         # then its Cholesky factor
    cdef int squares, equations
    cdef double* square    # vectors whose outer products are still to be added to H
    cdef double* E         # its rows; then each times the inverse of that factor
    cdef double* penalty   # for each of them: H gains this times its square, which makes H definite
    cdef double* schur
    cdef double* work

    # After the matrices have changed.
    cdef void load(self) noexcept nogil
    # out = [A; I] x; and out += factor * [A; I]' v.
    cdef void multiply(self, const double* x, double* out) noexcept nogil
    cdef void add_transposed(self, double factor, const double* v, double* out) noexcept nogil
    # out += factor * the row of [A; I]
    cdef void add_line(self, int line, double factor, double* out) noexcept nogil

    # Building a system: H starts as sign * P, with no equations. The caller fills in the zeros that the next
    # two return. The second gives NULL if there would be more equations than variables.
    cdef void begin(self) noexcept nogil
    cdef double* new_square(self) noexcept nogil
    cdef double* new_equation(self) noexcept nogil
    cdef void add_weighted(self, int line, double weight) noexcept nogil
    # `curvature` is a typical entry of H. Each diagonal entry grows by the share `shift`. False if a pivot
    # is below the share `least` of its entry.
    cdef bint factor(self, double curvature, double shift, double least) noexcept nogil
    # a becomes dx, and g becomes v.
    cdef void solve(self, double* a, double* g) noexcept nogil

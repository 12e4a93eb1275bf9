from iipm._core.linalg.arena cimport Arena
from iipm._core.methods.monitor cimport Row
from iipm._core.newton.complementarity cimport Complementarity


cdef class Judge(Arena):
    # Measures would-be solutions and certificates in the user's units, and keeps the best of each.
    cdef Complementarity problem
    cdef readonly double residual   # the natural residual of `best`
    cdef readonly double defect     # how far `certificate` is from proving that there is no solution
    cdef readonly bint conclusive   # whether it is so near that no solution could be found in its place
    cdef double* best
    cdef double* certificate
    # Times these, x and s are the user's, over the norm of q; x is also times the largest entry of M.
    cdef double* x_weight
    cdef double* s_weight
    cdef double* x                  # the latest candidate, projected on the cones
    cdef double* s
    cdef double* difference
    cdef double* projection

    # Measures the point's projection on the cones: its natural residual is the row's primal error.
    cdef void consider(self, const double* point, Row* row) noexcept nogil
    cdef void describe(self, Row* row) noexcept nogil
    cdef double natural_residual(self) noexcept nogil
    # The defect of the ray's projection.
    cdef double consider_certificate(self, const double* ray) noexcept nogil

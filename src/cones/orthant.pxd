from iipm._core.cones.cone cimport SymmetricCone


cdef class Orthant(SymmetricCone):
    # Valid after `scale`.
    cdef const double* x
    cdef const double* s
    cdef double* inverse_s
    cdef double* hessian  # s / x, the inverse of Theta


cdef inline double pull_into(double value, double low, double high) noexcept nogil:
    # Gondzio's change to one complementarity product.
    return max(min(max(value, low), high) - value, -high)

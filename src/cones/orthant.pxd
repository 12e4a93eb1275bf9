from iipm._core.cones.cone cimport SymmetricCone


cdef class Orthant(SymmetricCone):
    # It has no storage of its own. `target` and `recenter` may write over ds, and the latter does not read
    # `out`: it takes that to be the target that gave the direction.
    cdef const double* x
    cdef const double* s


cdef inline double pull_into(double value, double low, double high) noexcept nogil:
    # Gondzio's change to one complementarity product.
    return max(min(max(value, low), high) - value, -high)

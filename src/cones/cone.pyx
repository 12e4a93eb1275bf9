"""The interfaces of a cone family; cone.pxd states the contracts. The bases are the cone of size 0."""

from libc.math cimport INFINITY


cdef class Cone(Arena):
    cdef void unit(self, double* out) noexcept nogil:
        pass

    cdef double margin(self, const double* x) noexcept nogil:
        return INFINITY

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        return True

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        pass

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        pass

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        pass

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        pass


cdef class SymmetricCone(Cone):
    cdef void spectrum(self, double* out) noexcept nogil:
        pass

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        pass

    cdef void scaling_point(self, double* out) noexcept nogil:
        pass

    cdef void product(self, const double* u, const double* v, double* out) noexcept nogil:
        pass

    cdef void divide(self, const double* u, const double* v, double* out) noexcept nogil:
        pass

    cdef void quadratic(self, const double* u, const double* v, double* out) noexcept nogil:
        pass

    cdef void eigenvalues(self, const double* u, double* out) noexcept nogil:
        pass

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        pass

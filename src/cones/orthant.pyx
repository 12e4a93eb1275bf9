"""The nonnegative orthant, where every operation is entry by entry."""

from libc.math cimport INFINITY, sqrt

from iipm._core.cones.cone cimport ScalarMap


cdef class Orthant(SymmetricCone):
    def __init__(self, int size):
        self.size = self.degree = self.rank = size
        self.flops = 10.0 * size

    cdef void unit(self, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = 1

    cdef double margin(self, const double* x) noexcept nogil:
        cdef double least = INFINITY
        cdef Py_ssize_t i
        for i in range(self.size):
            least = min(least, x[i])
        return least

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        cdef Py_ssize_t i
        self.x = x
        self.s = s
        for i in range(self.size):
            if not (x[i] > 0 and s[i] > 0):
                return False
        return True

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = self.x[i] / self.s[i] * v[i]

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        cdef Py_ssize_t i
        if dx == NULL and mu == 0:
            for i in range(self.size):
                out[i] = -self.x[i]
        elif dx == NULL:
            for i in range(self.size):
                out[i] = mu / self.s[i] - self.x[i]
        else:
            for i in range(self.size):
                out[i] = (mu - dx[i] * ds[i]) / self.s[i] - self.x[i]

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        cdef Py_ssize_t i
        cdef double product
        for i in range(self.size):
            product = (self.x[i] + primal * dx[i]) * (self.s[i] + dual * ds[i])
            out[i] = dx[i] + (self.x[i] * ds[i] + pull_into(product, low, high)) / self.s[i]

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        primal[0] = step_to_zero(self.size, self.x, dx, primal[0])
        dual[0] = step_to_zero(self.size, self.s, ds, dual[0])

    cdef void spectrum(self, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = sqrt(self.x[i] * self.s[i])

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = sqrt(self.x[i] / self.s[i]) * values[i]

    cdef void scaling_point(self, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = sqrt(self.x[i] / self.s[i])

    cdef void product(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = u[i] * v[i]

    cdef void divide(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = v[i] / u[i]

    cdef void quadratic(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = u[i] * u[i] * v[i]

    cdef void eigenvalues(self, const double* u, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = u[i]

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = function(u[i], context)


cdef inline double step_to_zero(Py_ssize_t n, const double* v, const double* dv, double step) noexcept nogil:
    # Few entries lower the step, so the branch is predictable and the division rare.
    cdef Py_ssize_t i
    for i in range(n):
        if v[i] + step * dv[i] < 0:
            step = -v[i] / dv[i]
    return step

# Loops over vectors, inlined: most vectors here are too short to repay a BLAS call.

from libc.math cimport fabs
from libc.string cimport memcpy, memset


cdef inline void clear(Py_ssize_t n, double* out) noexcept nogil:
    memset(out, 0, n * sizeof(double))


cdef inline void assign(Py_ssize_t n, const double* v, double* out) noexcept nogil:
    memcpy(out, v, n * sizeof(double))


cdef inline void assign_scaled(Py_ssize_t n, double factor, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = factor * v[i]


cdef inline void add_scaled(Py_ssize_t n, double factor, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] += factor * v[i]


cdef inline void combine(Py_ssize_t n, double share, const double* v, double own, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = own * out[i] + share * v[i]


cdef inline double inner(Py_ssize_t n, const double* u, const double* v) noexcept nogil:
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t i = 0
    while i + 4 <= n:
        a += u[i] * v[i]
        b += u[i + 1] * v[i + 1]
        c += u[i + 2] * v[i + 2]
        d += u[i + 3] * v[i + 3]
        i += 4
    while i < n:
        a += u[i] * v[i]
        i += 1
    return (a + c) + (b + d)


cdef inline double largest(Py_ssize_t n, const double* v) noexcept nogil:
    # The infinity norm. NaN is passed over.
    cdef double even = 0, odd = fabs(v[n - 1]) if n else 0
    cdef Py_ssize_t i
    for i in range(n // 2):
        even = max(even, fabs(v[2 * i]))
        odd = max(odd, fabs(v[2 * i + 1]))
    return max(even, odd)


cdef inline double largest_weighted(Py_ssize_t n, const double* v, const double* weight) noexcept nogil:
    cdef double even = 0, odd = fabs(v[n - 1] * weight[n - 1]) if n else 0
    cdef Py_ssize_t i
    for i in range(n // 2):
        even = max(even, fabs(v[2 * i] * weight[2 * i]))
        odd = max(odd, fabs(v[2 * i + 1] * weight[2 * i + 1]))
    return max(even, odd)

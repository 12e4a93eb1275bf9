# Loops over vectors, inlined: most vectors here are too short to repay a BLAS call.

from libc.math cimport fabs
from libc.stdint cimport uint64_t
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


cdef inline bint is_mirrored(Py_ssize_t n, const double* square, Py_ssize_t stride) noexcept nogil:
    # Whether it is symmetric to the last bit.
    cdef uint64_t above, below, differences = 0
    cdef Py_ssize_t i, j
    for j in range(n):
        for i in range(j):
            memcpy(&above, square + j * stride + i, sizeof(double))
            memcpy(&below, square + i * stride + j, sizeof(double))
            differences |= above ^ below
    return differences == 0


cdef inline bint copy_within(
    Py_ssize_t n, const double* v, double least, double most, double* out
) noexcept nogil:
    # Copies v, and tells whether all its sizes lie between the two. Sizes are ordered as their bits are, with
    # NaN last, and compilers vectorise this test but not a comparison.
    cdef uint64_t bits, low, high, outside = 0
    cdef Py_ssize_t i
    memcpy(&low, &least, sizeof(double))
    memcpy(&high, &most, sizeof(double))
    for i in range(n):
        memcpy(&bits, v + i, sizeof(double))
        memcpy(out + i, &bits, sizeof(double))
        bits = bits << 1 >> 1
        outside |= (bits - low) | (high - bits)
    return outside >> 63 == 0

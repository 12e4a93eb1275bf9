"""Products with the rows of a small dense matrix, four rows at a time."""

from iipm._core.kernels.interface cimport LANES
from iipm._core.kernels.lanes cimport Lanes, less_product, load, spread, store, total


cdef inline const double* row_at(
    const double* rows, Py_ssize_t stride, const int* which, int k
) noexcept nogil:
    return rows + stride * (which[k] if which else k)


cdef inline void strip_products(
    int first, int length, const double* rows, Py_ssize_t stride, const int* which, const double* x,
    double* out, int height
) noexcept nogil:
    cdef const double* row[LANES]
    cdef Lanes sums[LANES]
    cdef Lanes entries
    cdef Py_ssize_t j = 0, k
    for k in range(height):
        row[k], sums[k] = row_at(rows, stride, which, first + k), spread(0)
    while j < length:
        entries = load(x + j)
        for k in range(height):
            sums[k] = less_product(sums[k], load(row[k] + j), entries)
        j += LANES
    for k in range(height):
        out[first + k] = -total(sums[k])


cdef void row_products(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* x,
    double* out
) noexcept nogil:
    cdef int k = 0
    while k + LANES <= count:
        strip_products(k, length, rows, stride, which, x, out, LANES)
        k += LANES
    while k < count:
        strip_products(k, length, rows, stride, which, x, out, 1)
        k += 1


cdef inline void subtract_strip(
    int first, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
    double* out, int height
) noexcept nogil:
    cdef const double* row[LANES]
    cdef Lanes factors[LANES]
    cdef Lanes rest
    cdef Py_ssize_t j = 0, k
    for k in range(height):
        row[k], factors[k] = row_at(rows, stride, which, first + k), spread(weights[first + k])
    while j < length:
        rest = load(out + j)
        for k in range(height):
            rest = less_product(rest, load(row[k] + j), factors[k])
        store(out + j, rest)
        j += LANES


cdef void subtract_rows(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
    double* out
) noexcept nogil:
    cdef int k = 0
    while k + LANES <= count:
        subtract_strip(k, length, rows, stride, which, weights, out, LANES)
        k += LANES
    while k < count:
        subtract_strip(k, length, rows, stride, which, weights, out, 1)
        k += 1

"""Products with the rows of a small dense matrix, four rows at a time."""

from libc.math cimport fabs

from iipm._core.kernels.interface cimport LANES
from iipm._core.kernels.lanes cimport Lanes, larger, less_product, load, plus, spread, store, times, total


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


cdef Terms dense_terms(int count, const double* a, const double* x) noexcept nogil:
    cdef Lanes products, sums = spread(0), sizes = spread(0)
    cdef double most[LANES]
    cdef Py_ssize_t i = 0
    while i + LANES <= count:
        products = times(load(a + i), load(x + i))
        sums, sizes = plus(sums, products), larger(sizes, products)
        i += LANES
    store(most, sizes)
    cdef Terms terms = Terms(total(sums), max(max(most[0], most[1]), max(most[2], most[3])))
    while i < count:
        terms = Terms(terms.total + a[i] * x[i], max(terms.largest, fabs(a[i] * x[i])))
        i += 1
    return terms

"""Products with the rows of a small dense matrix."""

from libc.math cimport fabs

from iipm._core.kernels.interface cimport LANES, padded
from iipm._core.kernels.lanes cimport Lanes, larger, less_product, load, plus, spread, store, times, total


cdef enum:
    WIDEST_PART = 8
    # Long rows come from memory, and the processor reads ahead in only so many at once.
    LONG_ROW = 256
    MOST_STREAMS = 8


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


cdef inline void subtract_part(
    int count, const double* rows, Py_ssize_t stride, const int* which, const double* weights, double* out,
    int vectors
) noexcept nogil:
    """From that many vectors of `out`, which stay in registers."""
    cdef Lanes rest[WIDEST_PART]
    cdef Lanes factor
    cdef const double* row
    cdef int k, v
    for v in range(vectors):
        rest[v] = load(out + LANES * v)
    for k in range(count):
        row, factor = row_at(rows, stride, which, k), spread(weights[k])
        for v in range(vectors):
            rest[v] = less_product(rest[v], load(row + LANES * v), factor)
    for v in range(vectors):
        store(out + LANES * v, rest[v])


cdef void subtract_rows(
    int count, int length, const double* rows, Py_ssize_t stride, const int* which, const double* weights,
    double* out
) noexcept nogil:
    cdef int j = 0, vectors = padded(length) // LANES
    while count > MOST_STREAMS and length > LONG_ROW and not which:
        subtract_rows(MOST_STREAMS, length, rows, stride, NULL, weights, out)
        count, rows, weights = count - MOST_STREAMS, rows + MOST_STREAMS * stride, weights + MOST_STREAMS
    while vectors >= WIDEST_PART:
        subtract_part(count, rows + j, stride, which, weights, out + j, WIDEST_PART)
        j, vectors = j + LANES * WIDEST_PART, vectors - WIDEST_PART
    rows, out = rows + j, out + j
    if vectors == 7:
        subtract_part(count, rows, stride, which, weights, out, 7)
    elif vectors == 6:
        subtract_part(count, rows, stride, which, weights, out, 6)
    elif vectors == 5:
        subtract_part(count, rows, stride, which, weights, out, 5)
    elif vectors == 4:
        subtract_part(count, rows, stride, which, weights, out, 4)
    elif vectors == 3:
        subtract_part(count, rows, stride, which, weights, out, 3)
    elif vectors == 2:
        subtract_part(count, rows, stride, which, weights, out, 2)
    elif vectors == 1:
        subtract_part(count, rows, stride, which, weights, out, 1)


cdef Terms dense_terms(int count, const double* a, const double* x) noexcept nogil:
    cdef Lanes products, sums = spread(0), sizes = spread(0)
    cdef Py_ssize_t i = 0
    while i + LANES <= count:
        products = times(load(a + i), load(x + i))
        sums, sizes = plus(sums, products), larger(sizes, products)
        i += LANES
    cdef Terms terms = Terms(total(sums), largest_lane(sizes))
    while i < count:
        terms = Terms(terms.total + a[i] * x[i], max(terms.largest, fabs(a[i] * x[i])))
        i += 1
    return terms


cdef double raise_to_terms(int count, const double* a, double x, double* largest) noexcept nogil:
    cdef Lanes entries, sizes = spread(0)
    cdef Py_ssize_t i = 0
    while i + LANES <= count:
        entries = load(a + i)
        store(largest + i, larger(load(largest + i), times(entries, spread(x))))
        sizes = larger(sizes, entries)
        i += LANES
    cdef double most = largest_lane(sizes)
    while i < count:
        largest[i], most = max(largest[i], fabs(a[i] * x)), max(most, fabs(a[i]))
        i += 1
    return most


cdef inline double largest_lane(Lanes sizes) noexcept nogil:
    cdef double lanes[LANES]
    store(lanes, sizes)
    return max(max(lanes[0], lanes[1]), max(lanes[2], lanes[3]))

"""Conversions between Hermitian matrices and their coordinates."""

from libc.math cimport sqrt
from libc.string cimport memset

from iipm._core.linalg.square cimport column_doubles, mirror, place

cdef double ROOT_TWO = sqrt(2), ROOT_HALF = sqrt(0.5)


cdef inline Py_ssize_t below_diagonal(Shape shape, int j) noexcept nogil:
    return <Py_ssize_t>(shape.order - j - 1) * shape.width


cdef void unpack_lower(Shape shape, const double* packed, double* A) noexcept nogil:
    cdef Py_ssize_t i
    cdef int j
    cdef double* column
    cdef double weight = ROOT_HALF
    for j in range(shape.order):
        column = A + place(shape, j, j)
        column[shape.width - 1] = 0
        column[0] = packed[0]
        column += shape.width
        for i in range(below_diagonal(shape, j)):
            column[i] = weight * packed[i + 1]
        packed += 1 + below_diagonal(shape, j)


cdef void unpack(Shape shape, const double* packed, double* A) noexcept nogil:
    unpack_lower(shape, packed, A)
    mirror(shape, A)


cdef void unpack_moved(
    Shape shape, const double* packed, double step, const double* direction, double* A
) noexcept nogil:
    cdef Py_ssize_t i, p = 0
    cdef int j
    cdef double* column
    cdef double weight = ROOT_HALF
    for j in range(shape.order):
        column = A + place(shape, j, j)
        column[shape.width - 1] = 0
        column[0] = packed[p] + step * direction[p]
        column += shape.width
        p += 1
        for i in range(below_diagonal(shape, j)):
            column[i] = weight * (packed[p + i] + step * direction[p + i])
        p += below_diagonal(shape, j)


cdef inline void append(Csc* out, int width, int row, int column, double real, double imaginary) noexcept nogil:
    cdef Py_ssize_t p = out.start[column + 1]
    out.start[column + 1] += 1
    out.index[p] = row
    out.value[(p + 1) * width - 1] = imaginary
    out.value[p * width] = real


cdef bint count_entries(Shape shape, const double* packed, Py_ssize_t capacity, int* counts) noexcept nogil:
    cdef int i, j, width = shape.width
    for j in range(shape.order):
        counts[j] += packed[0] != 0
        capacity -= 1
        packed += 1
        for i in range(j + 1, shape.order):
            if packed[0] != 0 or packed[width - 1] != 0:
                counts[i] += 1
                counts[j] += 1
                capacity -= 2
            packed += width
        if capacity < 0:
            return False
    return True


cdef bint unpack_sparse(Shape shape, const double* packed, Py_ssize_t capacity, Csc* out) noexcept nogil:
    cdef int n = shape.order, width = shape.width, i, j
    out.rows = out.columns = n
    # Counted two places up, so that filling leaves each start in its own place.
    memset(out.start, 0, (n + 2) * sizeof(int))
    if not count_entries(shape, packed, capacity, out.start + 2):
        return False
    for j in range(n):
        out.start[j + 2] += out.start[j + 1]
    for j in range(n):
        if packed[0] != 0:
            append(out, width, j, j, packed[0], 0)
        packed += 1
        for i in range(j + 1, n):
            if packed[0] != 0 or packed[width - 1] != 0:
                append(out, width, i, j, ROOT_HALF * packed[0], ROOT_HALF * packed[width - 1])
                append(out, width, j, i, ROOT_HALF * packed[0], -ROOT_HALF * packed[width - 1])
            packed += width
    return True


cdef void pack(Shape shape, double factor, const double* A, bint add, double* packed) noexcept nogil:
    cdef Py_ssize_t stride = column_doubles(shape), i
    cdef int j
    cdef double weight = factor * ROOT_HALF
    cdef const double* corner
    for j in range(shape.order):
        corner = A + place(shape, j, j)
        if not add:
            memset(packed, 0, (1 + below_diagonal(shape, j)) * sizeof(double))
        packed[0] += factor * corner[0]
        if shape.width == 1:
            for i in range(1, shape.order - j):
                packed[i] += weight * (corner[i] + corner[i * stride])
        else:
            for i in range(1, shape.order - j):
                packed[2 * i - 1] += weight * (corner[2 * i] + corner[i * stride])
                packed[2 * i] += weight * (corner[2 * i + 1] - corner[i * stride + 1])
        packed += 1 + below_diagonal(shape, j)


cdef void pack_difference(
    Shape shape, double factor, const double* A, const double* subtrahend, double* packed
) noexcept nogil:
    cdef Py_ssize_t i, p = 0
    cdef int j
    cdef double weight = factor * ROOT_TWO
    cdef const double* column
    for j in range(shape.order):
        column = A + place(shape, j, j)
        packed[p] = factor * column[0] - subtrahend[p]
        column += shape.width
        p += 1
        for i in range(below_diagonal(shape, j)):
            packed[p + i] = weight * column[i] - subtrahend[p + i]
        p += below_diagonal(shape, j)

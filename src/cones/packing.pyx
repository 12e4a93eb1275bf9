"""Conversions between Hermitian matrices and their coordinates."""

from libc.math cimport sqrt
from libc.string cimport memset

from iipm._core.linalg.square cimport column_doubles, mirror, place

cdef enum:
    # Entries that vote on a background. If a tenth of all differ from it, they seldom outvote it.
    SAMPLE = 9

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


cdef double find_background(Shape shape, const double* packed) noexcept nogil:
    cdef double leader = 0, entry
    cdef int lead = 0, k
    for k in range(SAMPLE if shape.width == 1 and shape.order > 2 * SAMPLE else 0):
        entry = packed[coordinate(shape, shape.order - 1 - k, k)]
        if lead == 0:
            leader = entry
        lead += 1 if entry == leader else -1
    return ROOT_HALF * leader if lead > 1 else 0


cdef Py_ssize_t find_entries(
    Shape shape, const double* packed, double background, Py_ssize_t most, int* found
) noexcept nogil:
    """List the row and column of each off-diagonal entry that stands out, and count them; -1 if too many."""
    cdef Py_ssize_t count = 0, i
    cdef double weight = ROOT_HALF
    cdef int j
    for j in range(shape.order):
        packed += 1
        if shape.width == 1:
            for i in range(shape.order - j - 1):
                if weight * packed[i] != background:
                    found[2 * count], found[2 * count + 1] = j + 1 + i, j
                    count += 1
        else:
            for i in range(shape.order - j - 1):
                if packed[2 * i] != 0 or packed[2 * i + 1] != 0:
                    found[2 * count], found[2 * count + 1] = j + 1 + i, j
                    count += 1
        if count > most:
            return -1
        packed += below_diagonal(shape, j)
    return count


cdef inline void append(
    Csc* out, int width, int row, int column, double real, double imaginary
) noexcept nogil:
    cdef Py_ssize_t p = out.start[column + 1]
    out.start[column + 1] += 1
    out.index[p] = row
    out.value[(p + 1) * width - 1] = imaginary
    out.value[p * width] = real


cdef bint unpack_sparse(
    Shape shape, const double* packed, double background, Py_ssize_t capacity, int* scratch, Csc* out
) noexcept nogil:
    cdef int n = shape.order, width = shape.width, i, j
    cdef Py_ssize_t count = find_entries(shape, packed, background, (capacity - n) // 2, scratch), k
    cdef const double* entry
    if count < 0:
        return False
    out.rows = out.columns = n
    # Counted two places up, so that filling leaves each start in its own place.
    memset(out.start, 0, (n + 2) * sizeof(int))
    for k in range(2 * count):
        out.start[scratch[k] + 2] += 1
    for j in range(n):
        out.start[j + 2] += out.start[j + 1] + (packed[diagonal_coordinate(shape, j)] != background)
    for j in range(n):
        if packed[diagonal_coordinate(shape, j)] != background:
            append(out, width, j, j, packed[diagonal_coordinate(shape, j)] - background, 0)
    for k in range(count):
        i, j = scratch[2 * k], scratch[2 * k + 1]
        entry = packed + coordinate(shape, i, j)
        append(out, width, i, j, ROOT_HALF * entry[0] - background, ROOT_HALF * entry[width - 1])
        append(out, width, j, i, ROOT_HALF * entry[0] - background, -ROOT_HALF * entry[width - 1])
    return True


cdef inline void put(double* out, bint add, double value) noexcept nogil:
    out[0] = out[0] + value if add else value


cdef void pack(Shape shape, double factor, const double* A, bint add, double* packed) noexcept nogil:
    cdef Py_ssize_t stride = column_doubles(shape), i
    cdef int j
    cdef double weight = factor * ROOT_HALF
    cdef const double* corner
    for j in range(shape.order):
        corner = A + place(shape, j, j)
        put(packed, add, factor * corner[0])
        if shape.width == 1:
            for i in range(1, shape.order - j):
                put(packed + i, add, weight * (corner[i] + corner[i * stride]))
        else:
            for i in range(1, shape.order - j):
                put(packed + 2 * i - 1, add, weight * (corner[2 * i] + corner[i * stride]))
                put(packed + 2 * i, add, weight * (corner[2 * i + 1] - corner[i * stride + 1]))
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

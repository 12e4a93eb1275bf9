from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.vectors cimport assign_scaled, clear


cdef struct Csc:
    # Compressed columns. Rows ascend within a column and do not repeat; start has columns + 1 entries.
    int rows
    int columns
    int* start
    int* index
    double* value


cdef class Matrix(Arena):
    # A Csc that Python can hold.
    cdef Csc csc
    # Of a problem's P: its `column_norm`, or 0 until that is known; and a SmallLdl or None.
    cdef double norm
    cdef object factor


# Room for `entries` nonzeros in `owner`; start is all zero, so the matrix is valid and empty.
cdef int allocate_csc(Arena owner, Csc* out, int rows, int columns, Py_ssize_t entries) except -1
# Copies foreign arrays with `stored` entries, if they are a Csc whose entries are finite and not zero.
cdef bint copy_canonical(Arena owner, const Csc* given, Py_ssize_t stored, Csc* out) except -1
# A copy of a square matrix, with empty rows and columns up to this order.
cdef int pad_square(Arena owner, const Csc* matrix, int order, Csc* out) except -1
# The result has ascending rows even if `matrix` does not.
cdef int transpose(Arena owner, const Csc* matrix, Csc* out) except -1
cdef double column_norm(const Csc* matrix) noexcept nogil
# out += factor * matrix * vector
cdef void add_product(const Csc* matrix, double factor, const double* vector, double* out) noexcept nogil
# out += factor * matrix' * vector
cdef void add_transposed_product(
    const Csc* matrix, double factor, const double* vector, double* out
) noexcept nogil


cdef inline int entry_count(const Csc* matrix) noexcept nogil:
    return matrix.start[matrix.columns]


cdef inline void spread_column(
    const Csc* matrix, Py_ssize_t j, double factor, Py_ssize_t length, double* out
) noexcept nogil:
    # Times the factor, and with zeros on to `length`.
    cdef Py_ssize_t p
    if matrix.start[j + 1] - matrix.start[j] == matrix.rows:
        assign_scaled(matrix.rows, factor, matrix.value + matrix.start[j], out)
        clear(length - matrix.rows, out + matrix.rows)
        return
    clear(length, out)
    for p in range(matrix.start[j], matrix.start[j + 1]):
        out[matrix.index[p]] = factor * matrix.value[p]

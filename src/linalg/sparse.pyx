"""Compressed-column matrices and their products."""

cimport numpy as cnp
from libc.float cimport DBL_MAX, DBL_MIN
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy

from iipm._core.linalg.vectors cimport add_scaled, copy_within

cnp.import_array()


cdef class Matrix(Arena):
    @property
    def shape(self):
        return self.csc.rows, self.csc.columns

    @property
    def entries(self):
        return entry_count(&self.csc)

    @property
    def smallest(self):
        """Of the entries, in size."""
        cdef double least = INFINITY
        cdef int p
        for p in range(entry_count(&self.csc)):
            least = min(least, fabs(self.csc.value[p]))
        return least

    def arrays(self):
        """Copies of the values, row indices and column starts."""
        cdef cnp.npy_intp count = entry_count(&self.csc), starts = self.csc.columns + 1
        cdef cnp.ndarray value = cnp.PyArray_EMPTY(1, &count, cnp.NPY_DOUBLE, 0)
        cdef cnp.ndarray index = cnp.PyArray_EMPTY(1, &count, cnp.NPY_INT32, 0)
        cdef cnp.ndarray start = cnp.PyArray_EMPTY(1, &starts, cnp.NPY_INT32, 0)
        memcpy(cnp.PyArray_DATA(value), self.csc.value, count * sizeof(double))
        memcpy(cnp.PyArray_DATA(index), self.csc.index, count * sizeof(int))
        memcpy(cnp.PyArray_DATA(start), self.csc.start, starts * sizeof(int))
        return value, index, start


cdef int allocate_csc(Arena owner, Csc* out, int rows, int columns, Py_ssize_t entries) except -1:
    if entries > INT_MAX:
        raise MemoryError(f"a sparse matrix would have {entries} entries; the limit is {INT_MAX}")
    out.rows = rows
    out.columns = columns
    out.start = owner.ints(<Py_ssize_t>columns + 2)
    out.index = owner.ints(entries)
    out.value = owner.doubles(entries)
    return 0


cdef bint copy_canonical(Arena owner, const Csc* given, Py_ssize_t stored, Csc* out) except -1:
    cdef const int* start = given.start
    cdef const int* index = given.index
    cdef int j, count = entry_count(given), descents = 0
    cdef Py_ssize_t p
    if start[0] != 0 or not 0 <= count <= stored:
        return False
    for j in range(given.columns):
        if not start[j] <= start[j + 1] <= count:
            return False
        if start[j] < start[j + 1]:
            if index[start[j]] < 0 or index[start[j + 1] - 1] >= given.rows:
                return False
            descents -= start[j] > 0 and index[start[j]] <= index[start[j] - 1]
    for p in range(1, count):
        descents += index[p] <= index[p - 1]
    if descents:
        return False
    out.rows, out.columns, out.start = given.rows, given.columns, owner.ints(<Py_ssize_t>given.columns + 2)
    out.index = <int*>memcpy(owner.allocate_raw(count, sizeof(int)), index, count * sizeof(int))
    out.value = <double*>owner.allocate_raw(count, sizeof(double))
    memcpy(out.start, start, (given.columns + 1) * sizeof(int))
    return copy_within(count, given.value, DBL_MIN, DBL_MAX, out.value)


cdef int transpose(Arena owner, const Csc* matrix, Csc* out) except -1:
    cdef int i, j, p, q
    allocate_csc(owner, out, matrix.columns, matrix.rows, entry_count(matrix))
    # Counted two places up, so that filling leaves each start in its own place.
    cdef int* start = out.start
    for p in range(entry_count(matrix)):
        start[matrix.index[p] + 2] += 1
    for i in range(matrix.rows):
        start[i + 2] += start[i + 1]
    for j in range(matrix.columns):
        for p in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.index[p] + 1
            q = start[i]
            start[i] = q + 1
            out.index[q] = j
            out.value[q] = matrix.value[p]
    return 0


cdef double column_norm(const Csc* matrix) noexcept nogil:
    cdef const double* value = matrix.value
    cdef double sums[4]
    cdef double norm = 0
    cdef Py_ssize_t j, k, p = 0
    for j in range(matrix.columns):
        for k in range(4):
            sums[k] = 0
        while p + 4 <= matrix.start[j + 1]:
            for k in range(4):
                sums[k] += fabs(value[p + k])
            p += 4
        while p < matrix.start[j + 1]:
            sums[0] += fabs(value[p])
            p += 1
        norm = max(norm, (sums[0] + sums[2]) + (sums[1] + sums[3]))
    return norm


cdef void add_product(const Csc* matrix, double factor, const double* vector, double* out) noexcept nogil:
    cdef const int* start = matrix.start
    cdef const int* index = matrix.index
    cdef const double* value = matrix.value
    cdef Py_ssize_t j, p
    cdef double scaled
    if entry_count(matrix) == 0:
        return
    for j in range(matrix.columns):
        scaled = factor * vector[j]
        if start[j + 1] - start[j] == matrix.rows:
            add_scaled(matrix.rows, scaled, value + start[j], out)
            continue
        for p in range(start[j], start[j + 1]):
            out[index[p]] += scaled * value[p]


cdef void add_transposed_product(
    const Csc* matrix, double factor, const double* vector, double* out
) noexcept nogil:
    cdef const int* start = matrix.start
    cdef const int* index = matrix.index
    cdef const double* value = matrix.value
    cdef Py_ssize_t j, p = 0, end
    cdef double even, odd
    if entry_count(matrix) == 0:
        return
    for j in range(matrix.columns):
        end = start[j + 1]
        even = odd = 0
        while p + 1 < end:
            even += value[p] * vector[index[p]]
            odd += value[p + 1] * vector[index[p + 1]]
            p += 2
        if p < end:
            even += value[p] * vector[index[p]]
            p += 1
        out[j] += factor * (even + odd)


cdef int pad_square(Arena owner, const Csc* matrix, int order, Csc* out) except -1:
    cdef int entries = entry_count(matrix), j
    allocate_csc(owner, out, order, order, entries)
    memcpy(out.index, matrix.index, entries * sizeof(int))
    memcpy(out.value, matrix.value, entries * sizeof(double))
    for j in range(order + 1):
        out.start[j] = matrix.start[min(j, matrix.columns)]
    return 0

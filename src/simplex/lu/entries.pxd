from iipm._core.linalg.arena cimport Arena


cdef struct Packed:
    # A sparse vector, in no order.
    int count
    int* index
    double* value


cdef struct Lines:
    # Sparse vectors, one after another. Entries are pushed on the open one, which is number `count`.
    int count
    Py_ssize_t size, room
    Py_ssize_t* start
    int* index
    double* value


cdef Packed new_packed(Arena owner, Py_ssize_t room) except *
# The owner calls `free_lines` when it goes.
cdef int new_lines(Arena owner, Lines* lines, Py_ssize_t most) except -1
cdef void free_lines(Lines* lines) noexcept nogil
# For that many more entries, which may move the others.
cdef int reserve_entries(Lines* lines, Py_ssize_t more) except -1 nogil
# The first `order` lines, as those of a square matrix.
cdef int transpose_lines(const Lines* lines, int order, Lines* out) except -1 nogil


cdef inline void append(Packed* vector, int index, double value) noexcept nogil:
    vector.index[vector.count], vector.value[vector.count] = index, value
    vector.count += 1


cdef inline void subtract_packed(const Packed* vector, double times, double* out) noexcept nogil:
    cdef int k
    for k in range(vector.count):
        out[vector.index[k]] -= times * vector.value[k]


cdef inline void push(Lines* lines, int index, double value) noexcept nogil:
    lines.index[lines.size], lines.value[lines.size] = index, value
    lines.size += 1


cdef inline void close_line(Lines* lines) noexcept nogil:
    lines.count += 1
    lines.start[lines.count] = lines.size


cdef inline void empty_lines(Lines* lines) noexcept nogil:
    lines.count = lines.size = lines.start[0] = 0

"""Sparse vectors, and files of them that grow."""

from libc.stdlib cimport free, realloc
from libc.string cimport memset


cdef Packed new_packed(Arena owner, Py_ssize_t room) except *:
    return Packed(0, <int*>owner.allocate_raw(room + 1, 4), <double*>owner.allocate_raw(room + 1, 8))


cdef int new_lines(Arena owner, Lines* lines, Py_ssize_t most) except -1:
    lines.start = <Py_ssize_t*>owner.allocate(most + 2, sizeof(Py_ssize_t))
    return 0


cdef void free_lines(Lines* lines) noexcept nogil:
    free(lines.index)
    free(lines.value)


cdef int reserve_entries(Lines* lines, Py_ssize_t more) except -1 nogil:
    if lines.size + more <= lines.room:
        return 0
    cdef Py_ssize_t room = 2 * lines.size + more + 256
    cdef int* index = <int*>realloc(lines.index, room * sizeof(int))
    lines.index = index if index else lines.index
    cdef double* value = <double*>realloc(lines.value, room * sizeof(double))
    lines.value = value if value else lines.value
    if not (index and value):
        with gil:
            raise MemoryError(f"cannot allocate {room * 12 / 1e9:.3g} GB")
    lines.room = room
    return 0


cdef int transpose_lines(const Lines* lines, int order, Lines* out) except -1 nogil:
    cdef Py_ssize_t p, q, size = lines.start[order]
    cdef Py_ssize_t* start = out.start
    cdef int i
    empty_lines(out)
    reserve_entries(out, size)
    out.count, out.size = order, size
    memset(start, 0, (order + 2) * sizeof(Py_ssize_t))
    for p in range(size):
        start[lines.index[p] + 2] += 1
    for i in range(order):
        start[i + 2] += start[i + 1]
    for i in range(order):
        for p in range(lines.start[i], lines.start[i + 1]):
            q = start[lines.index[p] + 1]
            start[lines.index[p] + 1] = q + 1
            out.index[q], out.value[q] = i, lines.value[p]
    return 0

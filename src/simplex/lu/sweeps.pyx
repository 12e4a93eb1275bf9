"""Triangular solves whose time follows the nonzeros of the answer, however few or many they are."""

from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

# Right sides have entries near 1, so a smaller one than this is what rounding left of a zero.
cdef double SWEPT_ZERO = 1e-14


cdef Marked new_marked(Arena owner, Py_ssize_t size) except *:
    return Marked(owner.doubles(size + 8), <char*>owner.allocate((size >> GROUP_BITS) + 16, 1), 0)


cdef inline bint are_unmarked(const char* marks) noexcept nogil:
    """Eight of them."""
    cdef uint64_t word
    memcpy(&word, marks, 8)
    return word == 0


cdef inline int next_group(const Marked* x, int group, int end) noexcept nogil:
    group += 1
    while group << GROUP_BITS < end and are_unmarked(x.mark + group):
        group += 8
    return group


cdef inline void erase_group(Marked* x, int group) noexcept nogil:
    x.mark[group] = False
    memset(x.value + (group << GROUP_BITS), 0, sizeof(double) << GROUP_BITS)


cdef inline void settle_entry(Marked* x, const Lines* lines, int i, const double* inverse) noexcept nogil:
    cdef double entry = x.value[i]
    if entry == 0:
        return
    entry = entry * inverse[i] if inverse else entry
    if fabs(entry) > SWEPT_ZERO:
        x.value[i] = entry
        subtract_line(x, lines, i, entry)
    else:
        x.value[i] = 0


cdef void sweep_up(Marked* x, const Lines* lines, int first, int end, const double* inverse) noexcept nogil:
    cdef int i, group = first >> GROUP_BITS
    while group << GROUP_BITS < end:
        if x.mark[group]:
            for i in range(max(group << GROUP_BITS, first), min((group + 1) << GROUP_BITS, end)):
                settle_entry(x, lines, i, inverse)
        group = next_group(x, group, end)


cdef void sweep_down(Marked* x, const Lines* lines, int first, int end, const double* inverse) noexcept nogil:
    cdef int i, group = (end - 1) >> GROUP_BITS, last = first >> GROUP_BITS
    while group >= last:
        if x.mark[group]:
            for i in range(min((group + 1) << GROUP_BITS, end) - 1, max(group << GROUP_BITS, first) - 1, -1):
                settle_entry(x, lines, i, inverse)
        while group - 8 >= last and are_unmarked(x.mark + group - 8):
            group -= 8
        group -= 1


cdef void pack_marked(Marked* x, int end, const int* names, Packed* out) noexcept nogil:
    cdef double* value = x.value
    cdef int i, count = 0, group = 0
    while group << GROUP_BITS < end:
        if x.mark[group]:
            for i in range(group << GROUP_BITS, (group + 1) << GROUP_BITS):
                out.index[count], out.value[count] = i, value[i]
                count += fabs(value[i]) > SWEPT_ZERO
            if names:
                erase_group(x, group)
        group = next_group(x, group, end)
    for i in range(count if names else 0):
        out.index[i] = names[out.index[i]]
    out.count = count
    x.work += 4 * count + end // 32


cdef void erase_marked(Marked* x, int end) noexcept nogil:
    cdef int group = 0
    while group << GROUP_BITS < end:
        if x.mark[group]:
            erase_group(x, group)
        group = next_group(x, group, end)

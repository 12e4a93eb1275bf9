from iipm._core.linalg.arena cimport Arena
from iipm._core.simplex.lu.entries cimport Lines, Packed

cdef enum:
    # One mark stands for 1 << GROUP_BITS entries.
    GROUP_BITS = 3


cdef struct Marked:
    # A full vector that is zero wherever it is not marked, so that a sparse one is quickly passed over.
    double* value
    char* mark
    double work  # entries touched


cdef Marked new_marked(Arena owner, Py_ssize_t size) except *
# Triangular solves over the entries from `first` to `end`. Each in turn is multiplied by its `inverse`, if
# there are any, and its line is then subtracted that many times.
cdef void sweep_up(Marked* x, const Lines* lines, int first, int end, const double* inverse) noexcept nogil
cdef void sweep_down(Marked* x, const Lines* lines, int first, int end, const double* inverse) noexcept nogil
# Packs the entries before `end`. With `names`, they go under those, and x is left as zeros.
cdef void pack_marked(Marked* x, int end, const int* names, Packed* out) noexcept nogil
cdef void erase_marked(Marked* x, int end) noexcept nogil


cdef inline void put(Marked* x, int i, double value) noexcept nogil:
    x.value[i], x.mark[i >> GROUP_BITS] = value, True


cdef inline void subtract_line(Marked* x, const Lines* lines, int k, double times) noexcept nogil:
    cdef double* value = x.value
    cdef char* mark = x.mark
    cdef const int* index = lines.index
    cdef const double* entry = lines.value
    cdef Py_ssize_t i, p, first = lines.start[k], end = lines.start[k + 1]
    for p in range(first, end):
        i = index[p]
        value[i] -= times * entry[p]
        mark[i >> GROUP_BITS] = True
    x.work += end - first + 8


cdef inline double line_product(const Lines* lines, int k, const double* x) noexcept nogil:
    cdef double even = 0, odd = 0
    cdef Py_ssize_t p = lines.start[k], end = lines.start[k + 1]
    while p + 1 < end:
        even += lines.value[p] * x[lines.index[p]]
        odd += lines.value[p + 1] * x[lines.index[p + 1]]
        p += 2
    return even + odd + (lines.value[p] * x[lines.index[p]] if p < end else 0)

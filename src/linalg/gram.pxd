from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc


cdef class Gram(Arena):
    # Adds E diag(weight) E', over the short columns of E, to a lower triangle. A table gives the place of
    # each product, and the columns go in order of length, so that no loop's end is mispredicted.
    cdef int longest       # of the offered columns, it has taken those with up to so many entries
    cdef int count
    cdef int* columns
    cdef unsigned* targets

    # E has the pattern that the table was made for.
    cdef void add(self, const Csc* E, const double* weight, double* values) noexcept nogil


# Column j is offered if role[j] == offered. The triangle is laid out as `sparse_factor` takes it; or if
# `start` is NULL, as `dense_factor` does.
cdef Gram plan_gram(const Csc* E, const int* role, int offered, int order, const int* start, const int* index)

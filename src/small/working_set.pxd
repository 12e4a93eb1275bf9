from iipm._core.linalg.arena cimport Arena


cdef class WorkingSet(Arena):
    # Independent rows of norm 1, and the triangular T that makes them orthonormal.
    cdef int count, length
    cdef Py_ssize_t stride
    cdef double* rows
    cdef int* slot     # of each member among the rows; the free ones follow
    cdef double* T     # by rows. Each has zeros from its diagonal on to the end of its strip
    cdef double* inner
    cdef double distance  # of the candidate from the members' span

    cdef int shape(self, int length) except -1
    # Where the caller writes the row that may join next.
    cdef double* candidate(self) noexcept nogil
    # Finds the members' weights in its projection on their span. False if it lies in that span.
    cdef bint project(self, double* weights) noexcept nogil
    # The candidate joins, given those weights.
    cdef void add(self, const double* weights) noexcept nogil
    # The candidate stays where it is.
    cdef void remove(self, int member) noexcept nogil
    # out = the members' rows times v; and out -= their sum with these weights.
    cdef void multiply(self, const double* v, double* out) noexcept nogil
    cdef void subtract(self, const double* weights, double* out) noexcept nogil
    # In place, with their Gram matrix. Like all these vectors, v has room for `length` + LANES entries.
    cdef void solve(self, double* v) noexcept nogil

from iipm._core.linalg.arena cimport Arena


cdef class WorkingSet(Arena):
    # Some rows of a matrix, and the LDL' of their Gram matrix. Only the last may depend on the others.
    cdef int count, length
    cdef Py_ssize_t stride, room
    cdef const double* rows
    cdef int* line         # of each member
    cdef double* L         # by rows, `room` apart, without the diagonal of ones
    cdef double* pivot     # 0 for a last member that is dependent
    cdef double* scratch

    # The rows have this length, norm 1, and zeros on to `stride`.
    cdef int shape(self, const double* rows, int length, Py_ssize_t stride) except -1
    cdef void add(self, int line) noexcept nogil
    cdef void remove(self, int member) noexcept nogil
    # out = the members' rows times v; and out -= their sum with these weights.
    cdef void multiply(self, const double* v, double* out) noexcept nogil
    cdef void subtract(self, const double* weights, double* out) noexcept nogil
    # In place, with the Gram matrix; and with L'.
    cdef void solve(self, double* v) noexcept nogil
    cdef void solve_transposed(self, double* v) noexcept nogil

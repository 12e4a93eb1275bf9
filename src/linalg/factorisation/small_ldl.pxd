from iipm._core.kernels.interface cimport Panel
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc


cdef class SmallLdl(Arena):
    # From `small_ldl(order)`, with an order of at most WIDEST_ALONE. Once factored, threads may share it.
    cdef Panel panel
    cdef double* floor

    # Takes sign * matrix.
    cdef void load(self, const Csc* matrix, double sign) noexcept nogil
    cdef bint is_symmetric(self) noexcept nogil
    # False unless the matrix is safely definite.
    cdef bint factor(self) noexcept nogil
    # In place, with the whole matrix; and with D L'. `work` has room for the order, padded.
    cdef void solve(self, double* v, double* work) noexcept nogil
    cdef void backward(self, double* v, double* work) noexcept nogil


cdef SmallLdl small_ldl(int order)

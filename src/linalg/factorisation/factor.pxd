from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.threads.team cimport Team


cdef class Factor(Arena):
    # An LDL' without pivoting of a quasi-definite matrix whose first `positive` pivots are positive and the
    # rest negative. Every index is in the caller's numbering. factorise.pxd has the constructors.
    cdef readonly int order
    cdef readonly int positive
    # Known after analysis: operations of one factorisation, and entries of L with its diagonal.
    cdef readonly double flops
    cdef readonly double entries
    # Whether `factor` may take its large products in single precision.
    cdef bint single
    # Where the caller assembles the matrix before each factorisation; NULL until `reserve`.
    cdef double* values

    # Before `reserve`: tries nested dissection if its likely gain repays its time, keeps the better
    # ordering, and says whether it changed. It calls `stop` now and then, and gives up if that returns true.
    cpdef bint reorder(self, stop=*) except -1
    # Claims the numeric storage. Analysis is cheap in memory, so costs can be compared or refused first.
    cpdef int reserve(self, Team team) except -1
    # Instead of `reserve`, with no second copy of the matrix: `values` is the factor's own storage, and entry
    # p of a sparse pattern belongs at values[slots[p]]. The pattern is not read again. A `compact` factor
    # gives up some speed for room.
    cdef int reserve_in_place(self, Team team, unsigned* slots, bint compact) except -1
    # After `reserve_in_place`, before each assembly.
    cdef void clear(self) noexcept nogil
    # After `reserve_in_place`: the factor is not needed again until the next `clear`.
    cdef void release(self) noexcept nogil
    # Where sign * pivot k is not above floor[k], or is NaN, it becomes sign * max(substitute[k], |pivot|).
    # Returns how many pivots were replaced.
    cdef int factor(self, const double* floor, const double* substitute) noexcept nogil
    # Solves in place for `count` (1 or 2) contiguous right-hand sides.
    cdef void solve(self, double* x, int count) noexcept nogil

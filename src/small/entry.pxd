from iipm._core.linalg.arena cimport Arena
from iipm._core.model.problem_data cimport ProblemData
from iipm._core.small.active_set cimport ActiveSet
from iipm._core.small.interior cimport DenseInterior
from iipm._core.small.limits cimport Limits, Vectors
from iipm._core.small.saddle cimport Saddle

ctypedef int Way
cpdef enum:
    UNSOLVED
    ACTIVE_SET
    DENSE_INTERIOR


cdef class SmallSolver(Arena):
    # From `small_solver(data)`, for problems of its shape and cones.
    cdef ProblemData data
    cdef Limits limits
    cdef ActiveSet active         # each is None until it is needed
    cdef Saddle saddle
    cdef DenseInterior interior
    cdef readonly bint tries_active, tries_interior
    cdef bint factored, definite, spread  # what is known of the present matrices

    cdef void forget_matrices(self) noexcept nogil
    # On the problem in `limits`. True if `out` then holds an optimum that has passed the check.
    cdef bint run(self, Way way, bint warm, Vectors out, double tol) except -1 nogil
    cdef int spread_matrices(self) except -1 nogil

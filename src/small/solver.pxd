from iipm._core.linalg.arena cimport Arena
from iipm._core.model.problem_data cimport ProblemData
from iipm._core.model.statement cimport Statement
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
    # From `small_solver`, for problems of its shape and cones.
    cdef ProblemData data
    cdef Limits limits
    cdef ActiveSet active         # each is None until it is needed
    cdef Saddle saddle
    cdef DenseInterior interior
    cdef bint tries_active, tries_interior
    cdef bint factored, definite, spread  # what is known of the present matrices

    # Turns to it, if it has the same shape, cones and kind of objective.
    cdef bint take(self, ProblemData problem) noexcept
    cdef int steps(self, Way way) noexcept nogil
    cdef void forget_matrices(self) noexcept nogil
    # On the problem in `limits`. True if `out` then holds an optimum that has passed the check.
    cdef bint run(self, Way way, bint warm, Vectors out, double tol) except -1 nogil
    cdef int spread_matrices(self) except -1 nogil


# None if the general method suits the problem better.
cdef SmallSolver small_solver(ProblemData problem, long long most_steps, bint in_batch)


cdef inline double cube_of(const Statement* problem) noexcept:
    return <double>problem.columns * problem.columns * (problem.rows + problem.columns)

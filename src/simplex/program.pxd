from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc
from iipm._core.model.problem_data cimport ProblemData
from iipm._core.small.limits cimport Limits


cdef class Program(Arena):
    # Program(problem, x, row_units=None), for one with linear cones and no P:
    #     minimise  cost'x  subject to  [A, -I] x = 0  and  lower <= x <= upper,
    # scaled by powers of two. Its variables are the user's columns, and then a *logical* for each row.
    cdef ProblemData problem
    cdef Limits limits
    cdef int m, n, variables
    cdef Csc matrix, by_rows  # the second without the fixed variables
    cdef double* cost
    cdef double* lower
    cdef double* upper
    cdef double* start        # the values at the user's x
    cdef double* unit         # the user's value of a variable is this times ours
    cdef double cost_unit     # likewise of the objective


cdef inline int line_of(Program self, int variable) noexcept nogil:
    # Its number in Limits, where the rows come first.
    return variable + self.m if variable < self.n else variable - self.n

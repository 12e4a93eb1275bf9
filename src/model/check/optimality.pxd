from iipm._core.model.check.parts cimport Parts
from iipm._core.model.problem_data cimport ProblemData


cdef struct Errors:
    double objective, dual_objective
    double primal, dual, gap  # what a status promises
    Parts parts               # what the solver aims at besides


# Sets s to infinity where b is.
# Huge terms are a sign that a part has drifted for want of a solution; unless they were `amplified` from
# moderate ones, by undoing a reduction.
cdef Errors judge_optimum(
    ProblemData problem, const double* x, const double* y, double* s, bint amplified
) except *

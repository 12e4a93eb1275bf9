from iipm._core.model.statement cimport Statement


cdef struct Errors:
    double objective, dual_objective
    double primal, dual, gap  # what a status promises
    # The same in the worst part of the problem, against that part's own size with no unit added.
    double part_residual, part_gap


# Sets s to infinity where b is.
cdef Errors judge_optimum(Statement problem, const double* x, const double* y, double* s) except *

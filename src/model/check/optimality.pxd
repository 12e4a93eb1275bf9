from iipm._core.model.check.parts cimport Parts
from iipm._core.model.statement cimport Statement


cdef struct Errors:
    double objective, dual_objective
    double primal, dual, gap  # what a status promises
    Parts parts               # what the solver aims at besides


cdef inline Py_ssize_t judging_room(const Statement* problem) noexcept nogil:
    return 5 * <Py_ssize_t>problem.rows + 4 * <Py_ssize_t>problem.columns


# Sets s to infinity where b is. `scratch` has `judging_room` zeros.
# Huge terms are a sign that a part has drifted for want of a solution; unless they were `amplified` from
# moderate ones, by undoing a reduction.
cdef int judge_optimum(
    const Statement* problem, const double* x, const double* y, double* s, bint amplified,
    double* scratch, Errors* out,
) except -1 nogil

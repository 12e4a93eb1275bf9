from iipm._core.model.check.equations cimport Equations
from iipm._core.model.statement cimport Statement


cpdef enum:
    # Each part of a problem is solved to this many times the tolerance in its own size, if it can be.
    PART_ALLOWANCE = 100


cdef struct Parts:
    # The worst errors of an optimum in any part of the problem, each against that part's own size.
    double residual
    double gap


# Given the sizes of the objective and of its gap. Overwrites the equations' terms and coefficients.
cdef Parts judge_parts(
    const Statement* problem, const double* x, const double* y, const double* s, Equations* rows,
    Equations* columns,
    double objective, double gap,
) noexcept nogil

from iipm._core.model.equations cimport Equations
from iipm._core.model.statement cimport Statement


cdef struct Parts:
    # The worst errors of an optimum in any part of the problem, each against that part's own size.
    double residual
    double gap


# `objective` is the size that the whole gap is measured against. Overwrites the terms and the coefficients.
cdef Parts judge_parts(
    Statement problem, const double* x, const double* y, const double* s, Equations* rows, Equations* columns,
    double objective,
) noexcept

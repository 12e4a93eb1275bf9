from iipm._core.small.limits cimport Vectors
from iipm._core.small.saddle cimport Saddle


# The linearised optimality conditions at an optimum, as iipm/_derivative/conditions.py states them. After
# `limits.load` and `saddle.load`; `a` becomes dx, and `g` the change in the multipliers. False, with both
# spoilt, where the optimum is degenerate or nearly so. `work` has room for 4 * lines.
# With `settle`, `a` and `g` begin as zero, and become a Newton step that aligns each cone's pair.
cdef bint differentiate(
    Saddle saddle, Vectors optimum, double tol, bint settle, double* a, double* g, double* work
) noexcept nogil

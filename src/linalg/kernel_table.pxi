from cpython.pycapsule cimport PyCapsule_New
from libc.math cimport fabs

from iipm._core.linalg.kernels cimport (
    LANES, LONGEST_SHORT, WIDEST_PANEL, Kernels, Panel, PivotRule, Run, ShortColumns, padded,
)
from iipm._core.linalg.lanes cimport Lanes, less_product, load, plus, prefetch, spread, store, times, total


cdef inline double accepted(double pivot, int row, PivotRule* rule) noexcept nogil:
    cdef double sign = 2 * (row < rule.positive) - 1
    if sign * pivot > rule.floor[row]:
        return pivot
    rule.replaced += 1
    return sign * (fabs(pivot) if fabs(pivot) > rule.substitute[row] else rule.substitute[row])


# In these files, an inline function is called with constant sizes so that the compiler unrolls its loops and
# keeps its small arrays in registers.
include "short_kernels.pxi"
include "panel_kernels.pxi"
include "solve_kernels.pxi"

cdef Kernels functions = Kernels(
    factor_short, forward_short, backward_short, factor_columns, update, scatter, forward, backward
)
table = PyCapsule_New(&functions, NULL, NULL)

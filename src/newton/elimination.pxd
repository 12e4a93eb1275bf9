from iipm._core.linalg.arena cimport Arena
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.linear_columns cimport LinearColumns
from iipm._core.newton.reduced cimport Reduced
from iipm._core.newton.right_side cimport RightSide


cdef class Elimination(Arena):
    # The regularised Newton system, solved through the factor alone: Elimination(expansion, reduced).
    cdef StandardForm form
    cdef Expansion expansion
    cdef Reduced reduced
    cdef LinearColumns columns
    cdef int replaced  # pivots, in the latest factorisation
    cdef double* side  # of the reduced system, then its solution


cdef void factor_reduced(Elimination self, bint single) noexcept nogil
# As Newton.solve. Only the equations of `residual` are left with an error. Unless `pull` is NULL, it gets
# A'dy on the linear columns.
cdef void eliminate(
    Elimination self, RightSide residual, double weight, const double* target, Point out, double* pull
) noexcept nogil
# From the equations' right side in `side`, and dx as it would be if dy were zero. Leaves A'dy in dx.
cdef void solve_reduced(Elimination self, double* dx, double* dy) noexcept nogil
# After that: sets dx on the linear columns that are kept.
cdef void place_kept(Elimination self, double* dx) noexcept nogil

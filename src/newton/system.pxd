from iipm._core.cones.product cimport Product
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.team cimport Team
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.reduced cimport Reduced
from iipm._core.newton.shifts cimport Shifts
from iipm._core.presolve.program cimport Point, Program


cdef class Residual(Arena):
    # The right-hand sides of the two linear equations: Residual(program).
    cdef double* primal
    cdef double* dual
    cdef double* folded  # set by Newton.prepare


cdef class Newton(Arena):
    # Solves   A dx + Q dy = weight * primal,   A'dy + ds - P dx = weight * dual,   dx + Theta ds = target,
    # with ds = 0 on the free columns. Newton(program, team, nesterov_todd), then `use(reduced)`.
    cdef readonly Program program
    cdef readonly Product cones       # over the columns from program.free on
    cdef readonly Expansion expansion
    cdef readonly Reduced reduced
    cdef Team team
    # `solve` refines until the 2-norms of its errors in the two equations are within these. With
    # `checking` off it neither measures nor refines.
    cdef double allowed_primal, allowed_dual
    cdef bint checking
    cdef double first_error, last_error  # of the latest checked solve, as multiples of what is allowed
    cdef Shifts shifts
    cdef int replaced                    # pivots, in the latest factorisation
    cdef double explained                # the part of first_error that the shifts account for
    cdef readonly long long solves

    cdef double* curvature   # the diagonal of P
    cdef double* eliminated  # a linear column's weight, or 0 if it is kept
    cdef double* gradient
    cdef double* Aty         # A'dy of the latest elimination
    cdef double* side
    cdef double* zeros
    cdef Residual defect
    cdef double* error
    cdef double* images
    cdef double* corrections
    cdef Point correction

    # After `cones.scale`.
    cdef void factor(self) noexcept nogil
    # Back to the regularisation of a first iteration.
    cdef void reset(self) noexcept nogil
    # If rounding has spoilt the latest checked solve, regularise more and return True: factor again.
    cdef bint stabilise(self) noexcept nogil
    # After `factor`, and again whenever the residual changes.
    cdef void prepare(self, Residual residual) noexcept nogil
    # `target` has an entry for every column; the free ones are not read. NULL means zeros.
    cdef void solve(self, Residual residual, double weight, const double* target, Point out) noexcept nogil

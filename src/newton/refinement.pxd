from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.krylov cimport Krylov
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm
from iipm._core.newton.elimination cimport Elimination
from iipm._core.newton.linear_columns cimport LinearColumns
from iipm._core.newton.right_side cimport RightSide
from iipm._core.newton.system cimport Accuracy


cdef class Refinement(Arena):
    # Refinement(system, lean), where `lean` says that memory is short. It also adapts the shifts.
    cdef Elimination system
    cdef StandardForm form
    cdef LinearColumns columns
    cdef Accuracy allowed
    cdef double first_error, last_error  # as in Newton
    cdef int corrections                 # likewise
    cdef double explained                # the part of first_error that the shifts account for
    cdef double* error       # of the equations, then of the linear columns, over what each is allowed
    cdef double* outside     # a dx, out of the cones' frame
    cdef Krylov krylov
    cdef Krylov row_krylov   # a smaller one, for the normal equations where memory is short; or None


# After `eliminate`. If columns are kept, its `pull` must have been their place in `error`.
cdef void refine(Refinement self, RightSide residual, double weight, Point direction) noexcept nogil
# As Newton.stabilise.
cdef bint regularise_more(Refinement self) noexcept nogil

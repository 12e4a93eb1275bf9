from iipm._core.cones.product cimport Product
from iipm._core.linalg.arena cimport Arena
from iipm._core.model.point cimport Point
from iipm._core.model.standard_form cimport StandardForm


cdef class RightSide(Arena):
    # Of the Newton system's linear equations: RightSide(form).
    cdef StandardForm form
    cdef double* primal
    cdef double* dual
    cdef double* folded  # Theta times `dual`, on the curved cones
    cdef double* target  # NULL if there are none
    # Those of the boxes are not stored: they are tau * width, less `held` times the two slacks in x.
    cdef const double* x
    cdef double tau, held

    # Takes `dual` into the cones' frame and sets `folded`: once for each `dual`, after `cones.scale`.
    cdef void fold(self, Product cones) noexcept nogil
    # Room for the target of a solve into `out`. With no curved cones that is out.s, which the solve
    # overwrites; otherwise it is the same for every `out`, and lasts.
    cdef double* target_for(self, Point out) noexcept nogil


cdef inline double box_residual(RightSide side, Py_ssize_t k) noexcept nogil:
    cdef double rest = side.tau * side.form.width[k] - side.held * side.x[side.form.free + k]
    return rest - side.held * side.x[side.form.linear + k]

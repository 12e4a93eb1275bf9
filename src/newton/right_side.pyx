"""The right-hand side of a Newton system."""

from iipm._core.cones.cone cimport DUAL_IN


cdef class RightSide(Arena):
    def __init__(self, StandardForm form):
        self.form = form
        self.primal, self.dual = self.doubles(form.equations), self.doubles(form.span)
        if form.conic < form.columns:
            self.folded, self.target = self.doubles(form.columns - form.conic), self.doubles(form.columns)

    cdef void fold(self, Product cones) noexcept nogil:
        cones.carry_curved(DUAL_IN, self.dual + self.form.conic)
        cones.apply_curved(self.dual + self.form.conic, self.folded)

    cdef double* target_for(self, Point out) noexcept nogil:
        return self.target if self.target else out.s

"""The Newton system by a regularised factor of the reduced matrix, refined against the whole."""

from iipm._core.linalg.vectors cimport clear
from iipm._core.model.point cimport Point
from iipm._core.newton.elimination cimport Elimination, eliminate, factor_reduced
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.reduced cimport Reduced
from iipm._core.newton.refinement cimport Refinement, refine, regularise_more
from iipm._core.newton.right_side cimport RightSide
from iipm._core.newton.shifts cimport raise_relative, reset_shifts
from iipm._core.newton.system cimport POINTS, SLICES, TABLES, Accuracy, Newton


cdef class DirectNewton(Newton):
    cdef readonly Expansion expansion
    cdef readonly Reduced reduced
    cdef Elimination elimination
    cdef Refinement refinement

    def __init__(self, Expansion expansion, Reduced reduced, int extras):
        """Claims all the storage that the iteration will need."""
        self.form, self.cones, self.extras = expansion.form, expansion.cones, extras
        self.expansion, self.reduced = expansion, reduced
        reduced.reserve(expansion, extras & TABLES)
        if extras & SLICES:
            self.form.slice_matrices()
        self.elimination = Elimination(expansion, reduced)
        self.refinement = Refinement(self.elimination, not extras & POINTS)
        self.reset()

    cdef void reset(self) noexcept nogil:
        reset_shifts(&self.elimination.columns.shifts, self.reduced.kept and not self.expansion.clique_count)
        self.first_error = self.last_error = self.corrections = 0

    cdef void factor(self) noexcept nogil:
        factor_reduced(self.elimination)
        while self.cones.framed and self.expansion.clique_count and self.elimination.replaced:
            if not raise_relative(&self.elimination.columns.shifts):
                break
            factor_reduced(self.elimination)

    cdef void solve(
        self, RightSide side, double weight, const double* target, const Accuracy* allowed, Point out
    ) noexcept nogil:
        cdef double* pull = self.refinement.error + self.form.equations
        cdef bint measured = allowed != NULL and self.reduced.kept > 0
        if target == NULL:
            target = side.target_for(out)
            clear(out.columns, <double*>target)
        eliminate(self.elimination, side, weight, target, out, pull if measured else NULL)
        if allowed:
            self.refinement.allowed = allowed[0]
            refine(self.refinement, side, weight, out)
            self.first_error, self.last_error = self.refinement.first_error, self.refinement.last_error
            self.corrections = self.refinement.corrections

    cdef bint stabilise(self) noexcept nogil:
        return regularise_more(self.refinement)

    cdef void release(self) noexcept nogil:
        self.reduced.factor.release()

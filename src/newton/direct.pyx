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
    # The factor's large products are in single precision, until a direction needs refinement.
    cdef public bint starts_single
    cdef bint single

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
        self.single = self.starts_single

    cdef void factor(self) noexcept nogil:
        factor_reduced(self.elimination, self.single)
        while self.elimination.replaced and self.can_spare_pivots():
            factor_reduced(self.elimination, self.single)

    cdef bint can_spare_pivots(self) noexcept nogil:
        """Changes what may have lost them, if there is such a thing."""
        if self.single:
            self.single = False
            return True
        if self.cones.framed and self.expansion.clique_count:
            return raise_relative(&self.elimination.columns.shifts)
        return False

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
            self.corrections, self.rough = self.refinement.corrections, self.reduced.factor.single
            self.single &= self.first_error <= 1

    cdef bint stabilise(self) noexcept nogil:
        if self.rough:
            return not self.last_error <= 1
        if self.cones.framed and self.expansion.clique_count:
            return False
        return regularise_more(self.refinement)

    cdef void release(self) noexcept nogil:
        self.reduced.factor.release()

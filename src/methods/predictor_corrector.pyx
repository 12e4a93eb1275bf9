"""The default method's loop: from one start to a claim, a limit or a stall.

The homogeneous embedding is slower than an infeasible start where there is an optimum, but also converges to
a certificate where there is none.
"""

from libc.math cimport INFINITY

from iipm._core.cones.cone cimport DUAL_OUT, PRIMAL_OUT
from iipm._core.linalg.arena cimport discard
from iipm._core.linalg.vectors cimport inner
from iipm._core.methods.best_point cimport BestPoint
from iipm._core.methods.embedding cimport Embedding
from iipm._core.methods.giving_up cimport has_stalled
from iipm._core.methods.mehrotra cimport Mehrotra
from iipm._core.methods.monitor cimport CONVERGED, RUNNING, STALLED, Monitor, Outcome
from iipm._core.methods.polish cimport needs_polish, polish
from iipm._core.methods.stall cimport Stall, reset_stall
from iipm._core.methods.start cimport cold_start
from iipm._core.methods.warm cimport move_off_boundary
from iipm._core.model.point cimport Point
from iipm._core.newton.system cimport ALL_EXTRAS, POINTS, Newton

# A warm start's mu, as a share of its largest residual. After each step shorter than CRAMPED the share is
# multiplied by WIDENING, while that keeps it below WIDEST.
cdef double WARM_ROOM = 0.002, CRAMPED = 0.3, WIDENING = 30, WIDEST = 2
# The least x's from which the embedding's first kappa is taken.
cdef double LEAST_FIRST_GAP = 1e-2
# A step in a frame costs several plain ones. So the cones take one only when the digits run short: near an
# optimum, after a solve whose error was this many times too large; or very near one, after a short step.
cdef double NEAR = 1e-3, STRAINED = 10, VERY_NEAR = 1e-5, HINDERED = 0.5


ctypedef int Start
cpdef enum:
    COLD
    WARM  # from `point`, the optimum of similar data
    HOMOGENEOUS


cdef class PredictorCorrector(Mehrotra):
    cdef readonly BestPoint best
    cdef Monitor monitor
    cdef double room  # of a warm start
    cdef Stall stall
    cdef Point outside, earlier  # the last two points out of the cones' frame; None if they take none

    def __init__(self, Newton newton, int correctors):
        Mehrotra.__init__(self, newton, correctors)
        # Where memory is short, a point with no correct digit is not kept.
        self.best = BestPoint(self.form, INFINITY if newton.extras & POINTS else 1)
        if self.form.conic < self.form.columns:
            self.outside, self.earlier = self.form.new_point(), self.form.new_point()

    def start(self, Monitor monitor, Start kind):
        self.monitor = monitor
        if self.newton.cones.framed:
            self.newton.cones.leave_frame()
            self.point.swap(self.latest)
            self.latest = self.point
        self.best.secure(self.point)
        self.embedding = Embedding(self.newton, self.residuals, self.point) if kind == HOMOGENEOUS else None
        self.room = WARM_ROOM if kind == WARM else INFINITY
        self.point.tau, self.point.kappa = 1, 0
        reset_stall(&self.stall)
        with nogil:
            self.newton.reset()
            if kind != WARM:
                cold_start(self.newton, self.point, self.direction, self.residuals)
                self.point.tau, self.point.kappa = 1, 0
                if kind == HOMOGENEOUS:
                    self.point.kappa = inner(self.point.columns, self.point.x, self.point.s)
                    self.point.kappa = max(self.point.kappa, LEAST_FIRST_GAP) / max(self.progress.degree, 1)
                self.rescale()
            self.review()
            if kind == WARM:
                self.interior = False
                if self.progress.verdict() == RUNNING:
                    self.widen()

    def run(self, bint once=False):
        """Iterate to an outcome. After a claim, demand more of `progress` and call again to go on.

        With `once`, the caller judges progress: unless something else comes of one step, it is CONVERGED.
        """
        cdef Outcome outcome = RUNNING
        with nogil:
            if not once:
                outcome = self.progress.verdict()
            while outcome == RUNNING:
                outcome = self.iterate(once)
            if self.newton.extras != ALL_EXTRAS:
                self.release_memory()
        return outcome

    def polished(self):
        """After CONVERGED: a sharper optimum of a degenerate quadratic program, or None."""
        if not (self.form.quadratic and self.form.conic == self.form.columns):
            return None
        if not needs_polish(self.newton, self.point, self.progress.tolerance):
            return None
        cdef bint better
        with nogil:
            better = polish(self.newton, self.progress, self.point, self.spare, self.direction)
        return self.spare if better else None

    cdef Outcome iterate(self, bint once) noexcept nogil:
        cdef Outcome outcome = self.monitor.outcome()
        if outcome != RUNNING:
            return outcome
        if self.interior and self.wants_frame():
            self.enter_frame()
        if not self.interior or (not once and self.stalled()) or not self.step():
            return STALLED
        self.review()
        self.monitor.record(&self.progress.row)
        if self.progress.row.step < CRAMPED and self.room * WIDENING < WIDEST:
            self.room *= WIDENING
            self.widen()
        outcome = self.progress.verdict()
        # A point that needs a frame has rows whose terms dwarf their sides, which only the check allows for.
        once = once or self.newton.cones.framed and self.progress.row.gap <= self.progress.tolerance
        return CONVERGED if once and outcome == RUNNING else outcome

    cdef void review(self) noexcept nogil:
        if not self.newton.cones.framed:
            self.progress.measure(self.point)
            self.best.rank(self.progress.error, self.direction)
            return
        self.latest.swap(self.earlier)
        self.latest.copy(self.point)
        self.newton.cones.carry_curved(PRIMAL_OUT, self.latest.x + self.form.conic)
        self.newton.cones.carry_curved(DUAL_OUT, self.latest.s + self.form.conic)
        self.progress.measure(self.latest, self.point)
        self.best.rank(self.progress.error, self.earlier)

    cdef bint wants_frame(self) noexcept nogil:
        if self.outside is None or self.newton.cones.framed or self.embedding is not None:
            return False
        if self.newton.first_error > STRAINED and not self.newton.rough:
            return self.progress.row.gap < NEAR
        return self.progress.row.gap < VERY_NEAR and self.progress.row.step < HINDERED

    cdef void enter_frame(self) noexcept nogil:
        self.outside.copy(self.point)
        with gil:
            self.latest = self.outside
        self.newton.cones.enter_frame(self.point.x + self.form.free, self.point.s + self.form.free)
        self.rescale()

    cdef bint stalled(self) noexcept nogil:
        return has_stalled(
            &self.stall, self.progress, self.best.error, self.point.tau, self.newton.last_error > 1
        )

    cdef void widen(self) noexcept nogil:
        self.best.secure(self.point)
        move_off_boundary(self.newton, self.progress, self.point, self.room, self.direction.x)
        self.rescale()
        self.review()

    cdef void release_memory(self) noexcept nogil:
        """For the answer and its check."""
        self.newton.release()
        discard(self.point.columns, self.direction.x)
        discard(self.point.columns, self.direction.s)

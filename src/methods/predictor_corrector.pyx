"""The default method: Mehrotra's predictor-corrector, with Gondzio's centrality correctors.

It runs from an infeasible start with separate primal and dual steps, which is fastest where there is an
optimum; or in the homogeneous embedding, which also converges to a certificate where there is none.
"""

from libc.math cimport INFINITY, isfinite, log2, sqrt

from iipm._core.cones.orthant cimport pull_into
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sliced cimport add_dots
from iipm._core.linalg.sparse cimport entry_count
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner
from iipm._core.methods.monitor cimport CONVERGED, RUNNING, STALLED, Monitor, Outcome
from iipm._core.methods.polish cimport needs_polish, polish
from iipm._core.methods.progress cimport Progress
from iipm._core.methods.start cimport cold_start
from iipm._core.methods.warm cimport make_room
from iipm._core.newton.system cimport Newton
from iipm._core.presolve.program cimport Point, Program

include "../knob.pxi"
cdef double FRACTION = knob(b"FRACTION", 0.99999)
cdef double CONE_FRACTION = knob(b"CONE_FRACTION", 0.99)
cdef double LOW_FRACTION = knob(b"LOW_FRACTION", 0.9)
cdef double SIGMA_POWER = knob(b"SIGMA_POWER", 4)
cdef double BAND_LOW = knob(b"BAND_LOW", 0.4)
cdef double BAND_HIGH = knob(b"BAND_HIGH", 4)
cdef double REACH = knob(b"REACH", 0.5)
cdef double GAIN = knob(b"GAIN", 1.01)
cdef double ENOUGH = knob(b"ENOUGH", 0.9)
cdef int CORRECTORS = <int>knob(b"CORRECTORS", -1)
cdef int PATIENCE = <int>knob(b"PATIENCE", 8)
cdef int QP_SPLIT = <int>knob(b"QP_SPLIT", 2)
cdef double SPLIT = knob(b"SPLIT", 30)
cdef double INFL = knob(b"INFL", 3), INFL_TOP = knob(b"INFL_TOP", 10), JAM = knob(b"JAM", 2)
cdef double ROOM = knob(b"ROOM", 0.002), CRAMPED = knob(b"CRAMPED", 0.3), WIDEN = knob(b"WIDEN", 30)
cdef double SHORT = knob(b"SHORT", 0.15)
cdef int DAMP = <int>knob(b"DAMP", 1), ETA = <int>knob(b"ETA", 0), MEHROTRA = <int>knob(b"MEHROTRA", 1)
cdef int TRACE = <int>knob(b"TRACE", 0)
from libc.stdio cimport printf

# With semidefinite blocks, sigma is the predictor's reduction of the gap to a power between these: the
# longer its steps, the higher.
cdef double LEAST_POWER = knob(b"EXLOW", 2), MOST_POWER = knob(b"EXHIGH", 3)
# A dual residual below this share of s is rounding error, and not worth a product of dense blocks.
cdef double SETTLED = knob(b"SETTLE", 1e-14)
cdef int SDP_PATIENCE = <int>knob(b"SDP_PATIENCE", 2)


cpdef enum Start:
    COLD
    WARM  # from `point`, the optimum of similar data
    HOMOGENEOUS


cdef struct Steps:
    double primal
    double dual


cdef class PredictorCorrector(Arena):
    cdef readonly Newton newton
    cdef readonly Progress progress
    cdef readonly Point point
    cdef readonly bint homogeneous
    cdef bint semidefinite
    cdef Program program
    cdef Monitor monitor
    cdef Point direction, trial
    cdef Point scaling_direction  # with the point added, the response to a unit change of tau
    cdef double tau_pivot, boost, room
    cdef double* target           # has one more entry than columns, for kappa
    cdef int correctors
    cdef int idle                 # iterations since anything improved
    cdef double least[6]

    def __init__(self, Newton newton, double tolerance, int correctors):
        self.newton = newton
        self.program = program = newton.program
        self.semidefinite = newton.cones.semidefinite is not None
        self.progress = Progress(program, newton.cones.degree, tolerance)
        self.point, self.direction = self.program.new_point(), self.program.new_point()
        self.trial = self.program.new_point()
        self.target = self.doubles(self.program.columns + 1)
        self.correctors = correctors if CORRECTORS < 0 else CORRECTORS

    def start(self, Monitor monitor, Start kind, double tolerance):
        cdef int k
        self.progress.tolerance = self.progress.certificate_tolerance = tolerance
        self.monitor = monitor
        self.homogeneous = kind == HOMOGENEOUS
        if self.homogeneous and self.scaling_direction is None:
            self.scaling_direction = self.program.new_point()
        self.room = ROOM if kind == WARM else INFINITY
        self.idle = 0
        for k in range(6):
            self.least[k] = INFINITY
        with nogil:
            self.newton.reset()
            if kind == WARM:
                self.progress.measure(self.point)
                if self.progress.verdict() == RUNNING:
                    make_room(self.newton, self.progress, self.point, self.room, self.target)
            else:
                cold_start(self.newton, self.point, self.direction, self.trial, self.progress.residual)
            self.point.tau, self.point.kappa = 1, 0
            if self.homogeneous:
                self.point.kappa = max(inner(self.point.columns, self.point.x, self.point.s), 1e-2)
                self.point.kappa /= max(self.newton.cones.degree, 1)
            if not self.rescale():
                self.idle = PATIENCE
            self.progress.measure(self.point)

    def run(self):
        """Iterate to an outcome. After a claim, lower a tolerance and call again to go on."""
        cdef Outcome outcome
        with nogil:
            while True:
                outcome = self.progress.verdict()
                if outcome == RUNNING:
                    outcome = self.monitor.outcome()
                if outcome == RUNNING and (self.stalled() or not self.step()):
                    outcome = STALLED
                if outcome != RUNNING:
                    break
                self.progress.measure(self.point)
                self.monitor.record(&self.progress.row)
                if self.room < 0.5 and self.progress.row.step < CRAMPED:
                    self.room *= WIDEN
                    make_room(self.newton, self.progress, self.point, self.room, self.target)
                    if not self.rescale():
                        self.idle = PATIENCE
                    self.progress.measure(self.point)
        return <int>outcome

    def polished(self):
        """After CONVERGED: a sharper optimum of a degenerate quadratic program, or None."""
        cdef bint better = False
        if not (self.program.quadratic and self.program.conic == self.program.columns):
            return None
        with nogil:
            if needs_polish(self.newton, self.point, self.progress.tolerance):
                better = polish(self.newton, self.progress, self.point, self.trial, self.direction, self.target)
        return self.trial if better else None

    def demand(self, int claim, double factor):
        """After a claim failed the check: ask for `factor` times its error before making it again."""
        if claim == CONVERGED:
            self.progress.tolerance = factor * self.progress.error if self.progress.error > 0 else -1
        else:
            factor *= min(self.progress.farkas_error, self.progress.ray_error)
            self.progress.certificate_tolerance = factor if factor > 0 else -1

    cdef bint step(self) noexcept nogil:
        cdef Steps steps
        cdef double sigma, shorter, mu = self.progress.row.mu
        self.progress.allow(self.newton)
        if self.semidefinite:
            self.drop_rounding()
        while True:
            self.newton.factor()
            self.newton.prepare(self.progress.residual)
            self.newton.checking = self.homogeneous or self.newton.first_error > 1
            if self.homogeneous:
                self.find_scaling_direction()

            self.aim(0, None)
            steps = self.find_direction(1, self.direction)
            sigma = self.centering(steps)
            shorter = min(steps.primal, steps.dual)
            if DAMP == 1 and shorter < SHORT:
                assign_scaled(self.point.columns, shorter / SHORT, self.direction.x, self.direction.x)
                self.direction.tau *= shorter / SHORT
            if DAMP == 2:
                shorter = min(steps.primal / SHORT, 1.0) * min(steps.dual / SHORT, 1.0)
                assign_scaled(self.point.columns, shorter, self.direction.x, self.direction.x)
                self.direction.tau *= shorter

            self.newton.checking = True
            if not self.homogeneous and self.progress.complementarity > 0:
                self.boost = max(1.0, min(INFL * self.progress.infeasibility / self.progress.complementarity, INFL_TOP))
                if min(steps.primal, steps.dual) < JAM:
                    sigma *= self.boost
            self.aim(sigma * mu, self.direction)
            steps = self.find_direction(1 - sigma if self.homogeneous or ETA else 1, self.direction)
            if TRACE:
                printf("   sig %.0e st %.3f %.3f err %.0e %.0e ex %.0e |x| %.0e |y| %.0e rp %.0e rd %.0e tau %.0e k %.0e far %.0e ray %.0e sh %.0e %.0e %.0e\n", sigma, steps.primal, steps.dual, self.newton.first_error, self.newton.last_error, self.newton.explained, self.progress.x_norm, self.progress.y_norm, self.progress.primal_norm, self.progress.dual_norm, self.point.tau, self.point.kappa, self.progress.farkas_error, self.progress.ray_error, self.newton.used.free, self.newton.used.column, self.newton.used.row)
            if not self.newton.stabilise():
                break
        self.newton.checking = self.newton.first_error > 1
        steps = self.repeat(sigma, steps) if self.semidefinite else self.correct(sigma, steps)
        return self.advance(steps)

    cdef void drop_rounding(self) noexcept nogil:
        if self.progress.dual_norm <= SETTLED * sqrt(inner(self.point.columns, self.point.s, self.point.s)):
            clear(self.point.columns, self.progress.residual.dual)

    cdef void aim(self, double mu, Point predictor) noexcept nogil:
        cdef int free = self.program.free
        cdef double second_order = 0
        if predictor is None:
            self.newton.cones.target(mu, NULL, NULL, self.target + free)
        else:
            self.newton.cones.target(mu, predictor.x + free, predictor.s + free, self.target + free)
            second_order = predictor.tau * predictor.kappa
        self.target[self.program.columns] = (mu - second_order) / self.point.tau - self.point.kappa

    cdef double gap_change(self, Point direction) noexcept nogil:
        """The change along a direction, at fixed tau, of  b'y - c'x - (x'Px + y'Qy) / tau."""
        cdef double change = inner(direction.rows, self.program.b, direction.y)
        change -= inner(direction.columns, self.program.c, direction.x)
        if self.program.quadratic:
            change -= 2 / self.point.tau * inner(self.program.linear, self.progress.Px, direction.x)
            change -= 2 / self.point.tau * inner(self.program.equations, self.progress.Qy, direction.y)
        return change

    cdef inline double gap_residual(self) noexcept nogil:
        return self.point.kappa + self.progress.cx + self.progress.quadratic / self.point.tau - self.progress.by

    cdef void find_scaling_direction(self) noexcept nogil:
        # Solving for (b, c) itself would cancel; its solution is the point plus this small one, over tau.
        assign_scaled(self.point.columns, -2, self.point.x, self.target)
        self.newton.solve(self.progress.residual, 1, self.target, self.scaling_direction)
        self.tau_pivot = self.gap_change(self.scaling_direction) - self.gap_residual() + 2 * self.point.kappa
        self.scaling_direction.add(self.point, 1, 1)

    cdef Steps find_direction(self, double weight, Point out) noexcept nogil:
        """Solves for the target, and returns the steps to the boundary, if they are below about 1."""
        cdef Steps steps
        cdef int free = self.program.free
        cdef double growth, kappa_target = self.target[out.columns]
        steps.primal = steps.dual = 1 / LOW_FRACTION
        self.newton.solve(self.progress.residual, weight, self.target, out)
        out.tau = out.kappa = 0
        if self.homogeneous:
            growth = (weight * self.gap_residual() + kappa_target - self.gap_change(out)) / self.tau_pivot
            out.add(self.scaling_direction, growth, growth)
            out.tau = growth * self.point.tau
            out.kappa = kappa_target - growth * self.point.kappa
            if out.tau < 0:
                steps.primal = min(steps.primal, -self.point.tau / out.tau)
            if out.kappa < 0:
                steps.primal = min(steps.primal, -self.point.kappa / out.kappa)
        self.newton.cones.steps(out.x + free, out.s + free, &steps.primal, &steps.dual)
        if self.homogeneous or self.program.quadratic and not QP_SPLIT:
            steps.primal = steps.dual = min(steps.primal, steps.dual)
        return steps

    cdef double centering(self, Steps steps) noexcept nogil:
        cdef int n = self.point.columns
        cdef double primal = min(steps.primal, 1.0), dual = min(steps.dual, 1.0)
        cdef double reached = (
            (self.point.tau + primal * self.direction.tau) * (self.point.kappa + dual * self.direction.kappa)
            + inner_at(n, self.point.x, self.direction.x, primal, self.point.s, self.direction.s, dual)
        )
        if not self.progress.complementarity > 0:
            return 0
        cdef double power = SIGMA_POWER
        if self.semidefinite:
            power = max(LEAST_POWER, MOST_POWER * min(primal, dual) ** 2)
        return min(max(reached / self.progress.complementarity, 0.0), 1.0) ** power

    cdef Steps repeat(self, double sigma, Steps steps) noexcept nogil:
        """Correct again, with the second-order term of the corrected direction.

        On semidefinite blocks that gains more than a centrality corrector, and needs no eigenvectors.
        """
        cdef Steps longer
        for _ in range(self.correctors):
            if min(steps.primal, steps.dual) >= 1 or self.newton.last_error > 1:
                break
            self.aim(sigma * self.progress.row.mu, self.direction)
            longer = self.find_direction(1 - sigma if self.homogeneous else 1, self.trial)
            if not longer.primal * longer.dual > steps.primal * steps.dual:
                break
            swap(self.direction, self.trial)
            steps = longer
        return steps

    cdef Steps correct(self, double sigma, Steps steps) noexcept nogil:
        cdef int k, free = self.program.free
        cdef double primal, dual, product, mu = sigma * self.progress.row.mu
        cdef Steps longer
        for k in range(self.correctors):
            if min(steps.primal, steps.dual) >= ENOUGH:
                break
            primal, dual = min(steps.primal + REACH, 1.0), min(steps.dual + REACH, 1.0)
            self.newton.cones.recenter(
                self.direction.x + free, self.direction.s + free, primal, dual, BAND_LOW * mu, BAND_HIGH * mu,
                self.target + free,
            )
            product = (self.point.tau + primal * self.direction.tau) * (self.point.kappa + dual * self.direction.kappa)
            self.target[self.point.columns] += pull_into(product, BAND_LOW * mu, BAND_HIGH * mu) / self.point.tau
            longer = self.find_direction(1 - sigma if self.homogeneous or ETA else 1, self.trial)
            if not min(longer.primal, 1.0) * min(longer.dual, 1.0) > min(steps.primal, 1.0) * min(steps.dual, 1.0):
                break
            swap(self.direction, self.trial)
            product = min(longer.primal, 1.0) * min(longer.dual, 1.0) / (min(steps.primal, 1.0) * min(steps.dual, 1.0))
            steps = longer
            if product < GAIN * GAIN:
                break
        return steps

    cdef bint advance(self, Steps steps) noexcept nogil:
        cdef int attempt
        cdef double top = FRACTION if self.program.conic == self.program.columns else CONE_FRACTION
        cdef double fraction = LOW_FRACTION + (top - LOW_FRACTION) * min(steps.primal, steps.dual, 1.0)
        cdef double primal = min(fraction * steps.primal, 1.0), dual = min(fraction * steps.dual, 1.0)
        if MEHROTRA == 1 and not self.semidefinite:
            primal = min((LOW_FRACTION + (top - LOW_FRACTION) * min(steps.primal, 1.0)) * steps.primal, 1.0)
            dual = min((LOW_FRACTION + (top - LOW_FRACTION) * min(steps.dual, 1.0)) * steps.dual, 1.0)
        if self.program.quadratic and QP_SPLIT == 2 and primal != dual and not self.split_pays(primal, dual):
            primal = dual = min(primal, dual)
        if not isfinite(inner(self.point.columns, self.direction.x, self.direction.s)):
            return False
        self.point.add(self.direction, primal, dual)
        for attempt in range(12):
            if self.rescale():
                self.progress.row.step = min(primal, dual)
                return True
            self.point.add(self.direction, -0.25 * primal, -0.25 * dual)
            primal *= 0.75
            dual *= 0.75
        return False

    cdef bint split_pays(self, double primal, double dual) noexcept nogil:
        """Unequal steps add their difference times P dx to the dual residual, and Q dy to the primal."""
        cdef double* change = self.trial.x
        cdef int n = self.program.linear
        if self.program.conic < self.program.columns or entry_count(&self.program.Q):
            return False
        clear(n, change)
        add_dots(&self.program.P_columns, primal - dual, self.direction.x, change)
        cdef double room = self.progress.complementarity / (1 + self.progress.x_norm)
        return sqrt(inner(n, change, change)) <= SPLIT * max(self.progress.dual_norm, room)

    cdef inline bint rescale(self) noexcept nogil:
        return self.newton.cones.scale(self.point.x + self.program.free, self.point.s + self.program.free)

    cdef bint stalled(self) noexcept nogil:
        cdef double errors[6]
        cdef double tau = self.point.tau
        cdef int k
        errors[0] = self.progress.primal_norm / tau if self.progress.row.primal_error > self.progress.tolerance or self.progress.row.gap > 1e-3 else INFINITY
        errors[1] = self.progress.dual_norm / tau if self.progress.row.dual_error > self.progress.tolerance or self.progress.row.gap > 1e-3 else INFINITY
        errors[2] = self.progress.complementarity / (tau * tau) if self.progress.row.gap > 1e-2 else INFINITY
        errors[3] = self.progress.error
        errors[4] = min(self.progress.farkas_error, self.progress.ray_error)
        errors[5] = 1 / (1 + min(self.progress.x_norm * self.progress.y_norm / (tau * tau), 1e20)) ** 0.3 if self.progress.best_error > 1e-6 else INFINITY
        self.idle += 1
        for k in range(6):
            if errors[k] < 0.8 * self.least[k]:
                self.least[k] = errors[k]
                self.idle = 0
        return self.idle >= (PATIENCE if self.progress.best_error > 1e-6 else SDP_PATIENCE if self.semidefinite else 3) or self.progress.error == INFINITY


cdef inline void swap(Point first, Point second) noexcept nogil:
    first.x, second.x = second.x, first.x
    first.y, second.y = second.y, first.y
    first.s, second.s = second.s, first.s
    first.tau, second.tau = second.tau, first.tau
    first.kappa, second.kappa = second.kappa, first.kappa


cdef double inner_at(
    Py_ssize_t n, const double* x, const double* dx, double primal, const double* s, const double* ds, double dual
) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += (x[i] + primal * dx[i]) * (s[i] + dual * ds[i])
    return total

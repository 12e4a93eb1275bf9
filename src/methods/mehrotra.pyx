"""A step of the default method: Mehrotra's predictor and corrector, and then further correctors.

From an infeasible start the primal and the dual step may differ, which is fastest where there is an optimum.
In the homogeneous embedding they are equal. What differs between cones is in their StepPolicy.
"""

from libc.math cimport fabs, isfinite, sqrt

from iipm._core.cones.cone cimport pull_into
from iipm._core.linalg.sparse cimport entry_count
from iipm._core.linalg.vectors cimport assign_scaled, clear, inner
from iipm._core.methods.forcing cimport step_accuracy
from iipm._core.methods.stepper cimport Correctors, damped, longest_steps
from iipm._core.newton.system cimport POINTS
from iipm._core.products.sliced cimport add_dots

# Where this many times the residuals' effect on the gap outweighs x's, mu has fallen too fast, and sigma is
# raised in proportion. Otherwise the iterates jam against the boundary while still infeasible.
cdef double RESIDUAL_WEIGHT = 3
# Nor may x's fall below this share of the effect that a step leaves, which would only strain the factor; but
# that asks for no more than the last sigma.
cdef double KEEPING_UP = 0.1
cdef double MOST_KEPT = 0.5
# A predictor that goes less far than this says little of the curvature, so its second-order term is cut.
cdef double SHORT_STEP = 0.15

# Unequal steps on a QP may multiply the dual residual by this much, until its error is this many times the
# gap. After that they may add only the last share of it.
cdef double SPLIT_ALLOWANCE = 30, SPLIT_UNTIL = 10, LATE_SPLIT_SHARE = 0.1
# A dual residual below this share of s is rounding error, and not worth a dense product.
cdef double SETTLED = 1e-14
# A step that the cones refuse is cut to this share.
cdef double BACKTRACK = 0.75
# A point that is outside the neighbourhood already may keep as little as this share of its centrality.
cdef double WORSENING = 0.5

cdef enum:
    MOST_REFACTORINGS = 2
    MOST_BACKTRACKS = 12
    # A direction that took this many corrections for each corrector allowed is not worth finding again.
    LABORIOUS = 2
    # Conjugate gradients that a direction may take; and as many again for each corrector, where it is cheap.
    EFFORT = 20


cdef class Mehrotra(Stepper):
    def __init__(self, Newton newton, int correctors):
        self.newton, self.form, self.policy = newton, newton.form, newton.cones.policy
        self.progress = Progress(self.form, newton.cones.degree)
        self.residuals = self.progress.residuals
        self.point, self.direction = self.form.new_point(), self.form.new_point()
        self.latest, self.spare = self.point, self.form.new_point()
        self.trial = self.spare if newton.extras & POINTS else self.direction
        self.correctors = Correctors(correctors, reach=0.5, low=0.4, high=4, least_gain=1.02)

    cdef bint step(self) noexcept nogil:
        cdef Steps steps
        cdef int attempt
        self.allowed = step_accuracy(self.progress, EFFORT * (1 + self.correctors.count))
        if self.policy.dense_products:
            drop_rounding(self)
        self.residuals.fold(self.newton.cones)
        for attempt in range(MOST_REFACTORINGS + 1):
            self.factor()
            self.predict()
            steps = self.correct()
            if attempt == MOST_REFACTORINGS or not self.newton.stabilise():
                break
        return self.advance(self.improve(steps))

    cdef void factor(self) noexcept nogil:
        self.newton.factor()
        # The predictor is refined only if the last corrector needed it.
        self.refining = self.embedding is not None or self.newton.first_error > 1
        if self.embedding is not None:
            self.embedding.prepare(&self.allowed)

    cdef void predict(self) noexcept nogil:
        """Leaves the predictor in `direction`, and sets sigma."""
        self.newton.cones.target(0, NULL, NULL, cone_target(self, self.direction))
        self.kappa_target = -self.point.kappa
        cdef Steps steps = self.find_direction(0, self.direction)
        cdef double primal = min(steps.primal, 1.0), dual = min(steps.dual, 1.0), shorter = min(primal, dual)
        self.sigma = 0
        if not self.progress.complementarity > 0:
            return
        self.sigma = centring(self, self.complementarity_after(primal, dual), shorter)
        if shorter < SHORT_STEP:
            assign_scaled(self.point.columns, shorter / SHORT_STEP, self.direction.x, self.direction.x)
            self.direction.tau *= shorter / SHORT_STEP

    cdef Steps correct(self) noexcept nogil:
        self.refining = True
        aim(self, self.direction)
        return self.find_direction(self.sigma, self.direction)

    cdef Steps improve(self, Steps steps) noexcept nogil:
        # A factor that needed no refinement for one direction is trusted for the others.
        self.refining = self.newton.first_error > 1
        if self.policy.recenters:
            return self.recenter(self.sigma, self.progress.row.mu, steps)
        return correct_again(self, steps)

    cdef bint advance(self, Steps steps) noexcept nogil:
        cdef double shorter = min(steps.primal, steps.dual), most = self.policy.fraction
        cdef bint together = self.policy.damps_together
        cdef double primal = damped(steps.primal, shorter if together else steps.primal, most)
        cdef double dual = damped(steps.dual, shorter if together else steps.dual, most)
        if self.form.quadratic and primal != dual and not split_pays(self, primal - dual):
            primal = dual = min(primal, dual)
        if not isfinite(inner(self.point.columns, self.direction.x, self.direction.s)):
            return False
        cdef double least = self.policy.neighbourhood
        if least > 0:
            least = min(least, WORSENING * centrality_share(self))
        self.direction.blend(primal, dual, self.point, 1)
        self.point.swap(self.direction)
        self.progress.row.step = min(primal, dual)
        for _ in range(MOST_BACKTRACKS):
            if self.rescale() and (least == 0 or centrality_share(self) >= least):
                return True
            self.point.blend(BACKTRACK, BACKTRACK, self.direction, 1 - BACKTRACK)
            self.progress.row.step *= BACKTRACK
        self.point.swap(self.direction)
        return False

    cdef bint rescale(self) noexcept nogil:
        self.interior = self.newton.cones.scale(self.point.x + self.form.free, self.point.s + self.form.free)
        return self.interior

    cdef void aim_at_band(self, double primal, double dual, double low, double high) noexcept nogil:
        cdef int free = self.form.free
        cdef double product = self.point.tau + primal * self.direction.tau
        product *= self.point.kappa + dual * self.direction.kappa
        self.kappa_target += pull_into(product, low, high) / self.point.tau
        self.newton.cones.recenter(
            self.direction.x + free, self.direction.s + free, primal, dual, low, high,
            cone_target(self, self.trial),
        )

    cdef Steps find_direction(self, double sigma, Point out) noexcept nogil:
        cdef int free = self.form.free
        cdef double weight = 1 if self.embedding is None else 1 - sigma
        cdef const Accuracy* allowed = &self.allowed if self.refining else NULL
        cdef Steps steps = longest_steps()
        self.newton.solve(self.residuals, weight, self.residuals.target_for(out), allowed, out)
        out.tau = out.kappa = 0
        if self.embedding is not None:
            steps.primal = min(steps.primal, self.embedding.complete(weight, self.kappa_target, out))
        self.newton.cones.steps(out.x + free, out.s + free, &steps.primal, &steps.dual)
        if self.embedding is not None:
            steps.primal = steps.dual = min(steps.primal, steps.dual)
        return steps

    cdef Steps recover(self) noexcept nogil:
        self.predict()
        return self.correct()


cdef inline double* cone_target(Mehrotra self, Point out) noexcept nogil:
    return self.residuals.target_for(out) + self.form.free


cdef double centrality_share(Mehrotra self) noexcept nogil:
    """Of mu, at the scaled `point`."""
    cdef double total = inner(self.point.columns, self.point.x, self.point.s)
    total += self.point.tau * self.point.kappa
    return self.newton.cones.centrality * (self.progress.degree + (self.point.kappa > 0)) / total


cdef void drop_rounding(Mehrotra self) noexcept nogil:
    if self.residuals.dual_norm <= SETTLED * sqrt(inner(self.form.columns, self.latest.s, self.latest.s)):
        clear(self.form.span, self.residuals.dual)


cdef double centring(Mehrotra self, double predicted, double step) noexcept nogil:
    """Sigma, from the x's that the predictor would leave, and its shorter step."""
    cdef double now = self.progress.complementarity
    cdef double from_primal = self.progress.from_primal, from_dual = self.progress.from_dual
    cdef double power = max(self.policy.least_power, self.policy.most_power * step * step)
    cdef double sigma = min(max(predicted / now, 0.0), 1.0) ** power
    if self.embedding is None:
        # Only the terms that carry one objective past the other count here.
        sigma *= min(max(RESIDUAL_WEIGHT * max(from_primal, -from_dual) / now, 1.0), self.policy.most_boost)
    cdef double left = 1 if self.newton.last_error > 1 else 1 - step
    return max(sigma, min(KEEPING_UP * left * max(fabs(from_primal), fabs(from_dual)) / now, MOST_KEPT))


cdef void aim(Mehrotra self, Point out) noexcept nogil:
    """Sets the corrector's target, with `direction` as the predictor."""
    cdef int free = self.form.free
    cdef double mu = self.sigma * self.progress.row.mu
    self.newton.cones.target(mu, self.direction.x + free, self.direction.s + free, cone_target(self, out))
    mu -= self.direction.tau * self.direction.kappa
    self.kappa_target = mu / self.point.tau - self.point.kappa


cdef Steps correct_again(Mehrotra self, Steps steps) noexcept nogil:
    """With the second-order term of the corrected direction."""
    cdef Steps longer
    for _ in range(self.correctors.count):
        if min(steps.primal, steps.dual) >= 1 or self.newton.last_error > 1:
            break
        if self.newton.corrections > LABORIOUS * self.correctors.count:
            break
        aim(self, self.spare)
        longer = self.find_direction(self.sigma, self.spare)
        if not longer.primal * longer.dual > steps.primal * steps.dual:
            break
        self.direction.swap(self.spare)
        steps = longer
    return steps


cdef bint split_pays(Mehrotra self, double difference) noexcept nogil:
    """Unequal steps add their difference times P dx to the dual residual, and Q dy to the primal."""
    cdef double* change = self.residuals.Px  # not read again before the next measurement
    cdef double allowed = LATE_SPLIT_SHARE * self.residuals.dual_norm
    cdef int n = self.form.linear
    if self.form.conic < self.form.columns or entry_count(&self.form.Q):
        return False
    if self.progress.row.dual_error < SPLIT_UNTIL * self.progress.row.gap:
        allowed = self.progress.complementarity / (1 + self.residuals.x_norm)
        allowed = SPLIT_ALLOWANCE * max(self.residuals.dual_norm, allowed)
    clear(n, change)
    add_dots(&self.form.P_columns, difference, self.direction.x, change)
    return sqrt(inner(n, change, change)) <= allowed

"""The central paths of a conic program and of its self-dual embedding."""

from libc.math cimport INFINITY, hypot, sqrt

from iipm._core.linalg.vectors cimport largest
from iipm._core.methods.forcing cimport step_accuracy
from iipm._core.methods.monitor cimport Monitor, Outcome
from iipm._core.model.point cimport Point

# An exact solve is refined until its error is this share of the point's norm.
cdef double ROUNDING = 1e-14
# The solution of a scaled LP or SOCP is about as large as its data. That of an SDP, or of an unscaled
# problem, is often this many times larger.
cdef double HEADROOM = 100
# Equations contradict each other if refinement cannot halve a relative error this large.
cdef double CONTRADICTION = 1e-9


# Conjugate gradients that a direction may take.
cdef int PATH_EFFORT = 20


cdef class ConicPath(Path):
    def __init__(self, Newton newton, Monitor monitor, bint exact):
        self.newton, self.form, self.exact = newton, newton.form, exact
        self.progress = Progress(self.form, newton.cones.degree)
        self.residuals, self.best = self.progress.residuals, BestPoint(self.form, INFINITY)
        self.refinement = &self.allowed
        cdef int extra_rank = isinstance(self, EmbeddedPath)
        self.attach(newton.cones, self.form.equations, self.form.columns, extra_rank, monitor)

    def expected_size(self):
        # Upper bounds count only where the start does not allow for them.
        cdef int rows = self.form.equations + (self.form.boxed if self.exact else 0)
        cdef double size = max(largest(rows, self.form.b), largest(self.form.span, self.form.c))
        return max(size, 1.0) * (HEADROOM if self.exact or self.cones.policy.distant_start else 1)

    cdef void centre(self, double primal, double dual) noexcept nogil:
        cdef int k, slack
        Path.centre(self, primal, dual)
        # The slack of a far upper bound is measured in a larger unit, or it alone would decide the start.
        for k in range(0 if self.exact else self.form.boxed):
            slack = self.form.linear + k
            self.point.x[slack] = max(primal, self.form.width[k])
            self.point.s[slack] = self.mu / self.point.x[slack]

    cdef bint scale(self, Point point) noexcept nogil:
        return self.cones.scale(point.x + self.free, point.s + self.free)

    cdef void factor(self) noexcept nogil:
        self.newton.factor()
        self.residuals.fold(self.cones)
        if self.exact:
            self.allowed.primal = ROUNDING * (1 + self.residuals.x_norm)
            self.allowed.dual = ROUNDING * (1 + self.residuals.y_norm)
        else:
            self.allowed = step_accuracy(self.progress, PATH_EFFORT)

    cdef void solve(self, double share, Point out) noexcept nogil:
        self.aim()
        self.newton.solve(self.residuals, share, self.target, self.refinement, out)

    cdef void measure(self) noexcept nogil:
        cdef const double* dual = self.residuals.dual
        self.progress.measure(self.point)
        self.best.rank(self.progress.error, self.trial)
        self.best.secure(self.point)
        self.row, self.gap = self.progress.row, self.progress.complementarity
        self.residual = max(self.residuals.primal_norm, self.residuals.dual_norm)
        self.trace_error = max(
            self.trace_product(self.point.columns, self.point.x, self.point.s),
            hypot(self.residuals.primal_norm, sqrt(self.trace_product(self.form.span, dual, dual))),
        )

    cdef Outcome verdict(self) noexcept nogil:
        return self.progress.verdict()


cdef class EmbeddedPath(ConicPath):
    def __init__(self, Newton newton, Monitor monitor, bint exact):
        ConicPath.__init__(self, newton, monitor, exact)
        self.embedding = Embedding(newton, self.residuals, self.point)

    cdef void centre(self, double primal, double dual) noexcept nogil:
        ConicPath.centre(self, primal, dual)
        self.point.kappa = self.mu

    cdef bint begin(self) noexcept nogil:
        # Where rows or free columns contradict each other, only the sum of a direction's two solves has a
        # solution, and their errors cancel in it only if neither is refined. The centre is the place to tell.
        Path.begin(self)
        ConicPath.factor(self)
        self.allowed.primal = self.allowed.dual = CONTRADICTION * (1 + self.residual)
        self.newton.solve(self.residuals, 1, NULL, &self.allowed, self.embedding.response)
        cdef bint consistent = self.newton.last_error <= max(self.newton.first_error / 2, 1.0)
        self.refinement = &self.allowed if consistent else NULL
        return True

    cdef bint observe(self, Point point, double mu) noexcept nogil:
        if not (point.tau > 0 and point.kappa > 0):
            return False
        self.v[self.rank - 1] = sqrt(point.tau * point.kappa / mu)
        return Path.observe(self, point, mu)

    cdef void factor(self) noexcept nogil:
        ConicPath.factor(self)
        self.embedding.prepare(self.refinement)

    cdef void solve(self, double share, Point out) noexcept nogil:
        cdef double kappa_target = sqrt(self.mu * self.point.kappa / self.point.tau) * self.p[self.rank - 1]
        ConicPath.solve(self, share, out)
        self.embedding.complete(share, kappa_target, out)

    cdef void measure(self) noexcept nogil:
        ConicPath.measure(self)
        self.nu = self.gap / self.rank

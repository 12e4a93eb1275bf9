"""Residuals, errors and the best point."""

from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt

from iipm._core.linalg.sliced cimport add_dots
from iipm._core.linalg.vectors cimport add_scaled, assign_scaled, clear, inner, largest, largest_weighted
from iipm._core.methods.monitor cimport CONVERGED, INFEASIBLE, RUNNING, UNBOUNDED

include "../knob.pxi"
# A step may leave this share of a residual, or an error that changes the gap by this share.
cdef double RESIDUAL_SHARE = knob(b"RSHARE", 0.02)
cdef double GAP_SHARE = knob(b"GSHARE", 0.01)
cdef double GAP_SHARE2 = knob(b"GSHARE2", 0.001)
# No solve is asked for an error below this share of the point's norm.
cdef double ROUNDING = knob(b"ROUNDING", 1e-15)


cdef class Progress(Arena):
    def __init__(self, Program program, int degree, double tolerance):
        cdef int i, j
        self.program = program
        self.degree = degree
        self.tolerance = self.certificate_tolerance = tolerance
        self.best = program.new_point()
        self.best.tau = 1
        self.residual = Residual(program)
        self.row.nu = self.row.theta = self.row.proximity = NAN
        self.Px, self.Qy = self.doubles(program.linear), self.doubles(program.equations)
        self.primal_weight = program.row_unit
        self.dual_weight = self.doubles(program.columns)
        for j in range(program.columns):
            self.dual_weight[j] = program.objective_unit / fabs(program.column_unit[j])
        self.forget()

    def forget(self):
        """Start afresh, after the program's vectors have changed."""
        self.best_error = INFINITY
        self.primal_scale = largest_weighted(self.program.rows, self.program.b, self.primal_weight)
        self.dual_scale = largest_weighted(self.program.columns, self.program.c, self.dual_weight)

    cdef void measure(self, Point point) noexcept nogil:
        cdef int j, rows = self.program.rows, columns = self.program.columns, linear = self.program.linear
        cdef double* primal = self.residual.primal
        cdef double* dual = self.residual.dual
        cdef const double* b = self.program.b
        cdef const double* c = self.program.c
        cdef double tau = point.tau, primal_scale = self.primal_scale, dual_scale = self.dual_scale
        self.cx, self.by = inner(columns, c, point.x), inner(rows, b, point.y)
        # Left-hand sides first: they are the residuals of the certificates.
        clear(rows, primal)
        self.program.multiply(-1, point.x, primal)
        assign_scaled(columns, -1, point.s, dual)
        self.program.multiply_transposed(-1, point.y, dual)
        if self.program.quadratic:
            clear(linear, self.Px)
            clear(self.program.equations, self.Qy)
            add_dots(&self.program.P_columns, 1, point.x, self.Px)
            add_dots(&self.program.Q_columns, 1, point.y, self.Qy)
            self.quadratic = inner(linear, point.x, self.Px) + inner(self.program.equations, point.y, self.Qy)
        measure_certificates(self, point)
        add_scaled(rows, tau, b, primal)
        add_scaled(columns, tau, c, dual)
        cdef double of_P = 0
        if self.program.quadratic:
            add_scaled(self.program.equations, -1, self.Qy, primal)
            add_scaled(linear, 1, self.Px, dual)
            primal_scale = max(primal_scale, largest_weighted(self.program.equations, self.Qy, self.primal_weight) / tau)
            dual_scale = max(dual_scale, largest_weighted(linear, self.Px, self.dual_weight) / tau)
            of_P = inner(linear, point.x, self.Px)
        self.primal_norm, self.dual_norm = sqrt(inner(rows, primal, primal)), sqrt(inner(columns, dual, dual))
        self.x_norm, self.y_norm = sqrt(inner(columns, point.x, point.x)), sqrt(inner(rows, point.y, point.y))
        cdef double xs = inner(columns, point.x, point.s), unit = self.program.objective_unit / tau
        self.complementarity = xs + tau * point.kappa
        self.row.mu = self.complementarity / max(self.degree + (point.kappa > 0), 1)
        self.row.objective = self.program.offset + unit * (self.cx + self.quadratic / (2 * tau))
        self.row.dual_objective = self.program.offset + unit * (self.by - self.quadratic / (2 * tau))
        self.row.primal_error = largest_weighted(rows, primal, self.primal_weight) / (tau * (1 + primal_scale))
        self.row.dual_error = largest_weighted(columns, dual, self.dual_weight) / (tau * (1 + dual_scale))
        # The gap is x's - y'primal + x'dual. Each term must be small, or they could hide one another.
        cdef double from_primal = inner(rows, point.y, primal), from_dual = inner(columns, point.x, dual)
        cdef double gap = max(xs, fabs(from_primal), fabs(from_dual), fabs(xs - from_primal + from_dual))
        self.row.gap = gap * unit / tau / (1 + min(fabs(self.row.objective), fabs(self.row.dual_objective)))
        self.infeasibility = max(from_primal, -from_dual)
        cdef double level = min(max(self.row.gap, self.tolerance), 1.0)
        self.primal_slack = harmless(self.primal_norm, self.row.primal_error, fabs(from_primal), self.y_norm, level, self.complementarity)
        self.dual_slack = harmless(self.dual_norm, self.row.dual_error, fabs(from_dual), self.x_norm, level, self.complementarity)
        self.error = max(self.row.primal_error, self.row.dual_error, self.row.gap)
        if not isfinite(self.primal_norm + self.dual_norm + self.row.gap):
            self.error = INFINITY
        if self.error < self.best_error:
            self.best_error = self.error
            self.best.copy(point)

    cdef Outcome verdict(self) noexcept nogil:
        if self.error <= self.tolerance:
            return CONVERGED
        if self.farkas_error <= self.certificate_tolerance:
            return INFEASIBLE
        return UNBOUNDED if self.ray_error <= self.certificate_tolerance else RUNNING

    cdef void allow(self, Newton newton) noexcept nogil:
        newton.allowed_primal = max(self.primal_slack, ROUNDING * (1 + self.x_norm))
        newton.allowed_dual = max(self.dual_slack, ROUNDING * (1 + self.y_norm))


cdef double harmless(double norm, double error, double effect, double size, double gap, double xs) noexcept nogil:
    """How large a residual a step may leave, if it resembles the present one.

    That has this `norm` and relative `error`, and changes the gap by `effect`, through a vector of this `size`.
    Asking for more than is needed does harm: where there is no interior, it drives the multipliers to infinity.
    """
    cdef double room = min(xs / (effect + 1e-300), gap / (error + 1e-300))
    return max(RESIDUAL_SHARE * norm, GAP_SHARE * norm * room, GAP_SHARE2 * xs / (1 + size))


cdef void measure_certificates(Progress self, Point point) noexcept nogil:
    """Each in the program's own units, where data of any size cannot make a false one look true."""
    self.farkas_error = self.ray_error = INFINITY
    if self.by > 0:
        self.farkas_error = max(
            largest(self.program.columns, self.residual.dual), largest(self.program.equations, self.Qy)
        ) / self.by
    if self.cx < 0:
        self.ray_error = max(
            largest(self.program.rows, self.residual.primal), largest(self.program.linear, self.Px)
        ) / -self.cx

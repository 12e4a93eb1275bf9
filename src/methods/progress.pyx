"""How far an iterate is from an optimum or a certificate, and whether that is near enough."""

from libc.math cimport INFINITY, NAN, fabs, isfinite

from iipm._core.linalg.vectors cimport inner, largest_weighted
from iipm._core.methods.certificates cimport certificate_errors
from iipm._core.methods.monitor cimport CONVERGED, INFEASIBLE, RUNNING, UNBOUNDED

# A certificate is not claimed before this error, however loose `tol` is.
cdef double CERTIFICATE_TOLERANCE = 1e-8
# An error is relative to 1 + a size. Where the data are far below 1, that would pass any point, so the 1
# shrinks to this many times their size.
cdef double TINY_DATA = 1e3


cdef class Progress(Arena):
    def __init__(self, StandardForm form, int degree):
        self.form, self.degree, self.residuals = form, degree, Residuals(form)
        self.row.nu = self.row.theta = self.row.proximity = NAN
        self.take_scales()

    def take_scales(self):
        """Again whenever the form's vectors have changed."""
        cdef StandardForm form = self.form
        self.primal_scale = max(
            largest_weighted(form.equations, form.b, form.row_unit),
            largest_weighted(form.boxed, form.width, form.column_unit + form.free),
        )
        self.dual_scale = largest_dual(form, form.span, form.c)

    def require(self, double tolerance):
        self.tolerance, self.certificate_tolerance = tolerance, min(tolerance, CERTIFICATE_TOLERANCE)

    def demand(self, int claim, double factor):
        """After a claim failed the check: ask for `factor` times its error before making it again."""
        if claim == CONVERGED:
            self.tolerance = factor * self.error if factor * self.error > 0 else -1
        else:
            factor *= min(self.certificates.farkas, self.certificates.ray)
            self.certificate_tolerance = factor if factor > 0 else -1

    cdef void measure(self, Point point, Point framed=None) noexcept nogil:
        self.residuals.find_left_sides(point)
        self.certificates = certificate_errors(self.residuals, point, self.certificate_tolerance)
        self.residuals.complete(point)
        if framed is None:
            measure_errors(self, self.residuals, point, inner(point.columns, point.x, point.s))
        else:
            measure_errors(self, self.residuals, point, inner(point.columns, framed.x, framed.s))

    cdef Outcome verdict(self) noexcept nogil:
        if self.error <= self.tolerance:
            return CONVERGED
        if self.certificates.farkas <= self.certificate_tolerance:
            return INFEASIBLE
        return UNBOUNDED if self.certificates.ray <= self.certificate_tolerance else RUNNING


cdef double largest_dual(StandardForm form, Py_ssize_t count, const double* v) noexcept nogil:
    """Of the first columns' dual quantities, in the model's units."""
    cdef const double* unit = form.column_unit
    cdef double most = 0
    cdef Py_ssize_t j
    for j in range(count):
        if fabs(v[j]) > most * fabs(unit[j]):
            most = fabs(v[j] / unit[j])
    return most * form.objective_unit


cdef void measure_errors(Progress self, Residuals residuals, Point point, double xs) noexcept nogil:
    cdef Row* row = &self.row
    cdef int equations = self.form.equations
    cdef const double* row_unit = self.form.row_unit
    cdef const double* primal = residuals.primal
    cdef const double* dual = residuals.dual
    cdef double tau = point.tau, primal_scale = self.primal_scale, dual_scale = self.dual_scale
    if self.form.quadratic:
        primal_scale = max(primal_scale, largest_weighted(equations, residuals.Qy, row_unit) / tau)
        dual_scale = max(dual_scale, largest_dual(self.form, self.form.linear, residuals.Px) / tau)
    row.primal_error = max(largest_weighted(equations, primal, row_unit), residuals.boxes.largest_weighted)
    row.primal_error /= tau
    row.primal_error /= primal_scale + unit_for(self.primal_scale)
    row.dual_error = largest_dual(self.form, self.form.span, dual) / tau
    row.dual_error /= dual_scale + unit_for(self.dual_scale)

    cdef double unit = self.form.objective_unit / tau
    self.complementarity = xs + tau * point.kappa
    row.mu = self.complementarity / max(self.degree + (point.kappa > 0), 1)
    row.objective = self.form.offset + unit * (residuals.cx + residuals.quadratic / (2 * tau))
    row.dual_objective = self.form.offset + unit * (residuals.by - residuals.quadratic / (2 * tau))
    # The gap is x's - y'primal + x'dual. Each term must be small, or they could hide one another.
    cdef double from_primal = inner(point.rows, point.y, primal) - residuals.boxes.priced
    cdef double from_dual = inner(self.form.span, point.x, dual)
    unit /= tau * (min(fabs(row.objective), fabs(row.dual_objective)) + unit_for(self.form.objective_unit))
    row.gap = unit * max(xs, fabs(from_primal), fabs(from_dual), fabs(xs - from_primal + from_dual))
    self.own_gap = unit * xs
    self.error = max(row.primal_error, row.dual_error, row.gap)
    if not isfinite(residuals.primal_norm + residuals.dual_norm + row.gap):
        self.error = INFINITY
    self.open_gap = min(max(row.gap, self.tolerance), 1.0)
    self.from_primal, self.from_dual = from_primal, from_dual


cdef inline double unit_for(double size) noexcept nogil:
    return min(TINY_DATA * size, 1.0) if size > 0 else 1

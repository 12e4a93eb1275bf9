"""The tests that decide how a complementarity problem ends.

The problem is scaled by powers of two, which lose no digit, so these are tests on the user's own data.
"""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isfinite, sqrt

from iipm._core.linalg.sparse cimport add_transposed_product
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.model.statement cimport data

cnp.import_array()

# The solution of an ill-conditioned problem is itself a certificate, up to the inverse of the condition
# number. So one is conclusive only if it holds almost to rounding: beside its gain, or beside its own size if
# the gain is small but still certain.
cdef double ALMOST_ROUNDING = 1e-13
cdef double ROUNDING = 1e-15
cdef double CERTAIN = 1e-8


cdef class Judge(Arena):
    def __init__(self, Complementarity problem):
        cdef int i, n = problem.size
        self.problem = problem
        self.best, self.certificate = self.doubles(n), self.doubles(n)
        self.x_weight, self.s_weight = self.doubles(n + 1), self.doubles(n + 1)
        self.x, self.s = self.doubles(n), self.doubles(n)
        self.difference, self.projection = self.doubles(n), self.doubles(n)
        for i in range(n):
            self.x_weight[i] = problem.x_unit[i] * problem.largest_entry / problem.q_norm
            self.s_weight[i] = problem.s_unit[i] / problem.q_norm
        self.defect = INFINITY
        assign(n, problem.q, self.s)
        self.residual = self.natural_residual()

    cdef void consider(self, const double* point, Row* row) noexcept nogil:
        cdef int n = self.problem.size
        row.primal_error = INFINITY
        if not isfinite(inner(n, point, point)):
            return
        self.problem.project(point, self.x)
        clear(n, self.s)
        self.problem.multiply(1, self.x, self.s)
        add_scaled(n, 1, self.problem.q, self.s)
        self.describe(row)
        row.primal_error = self.natural_residual()
        if row.primal_error < self.residual:
            self.residual = row.primal_error
            assign(n, self.x, self.best)

    cdef void describe(self, Row* row) noexcept nogil:
        """x's, as the objective and, relative to the sizes of x and s, as the gap."""
        cdef int i, n = self.problem.size
        cdef double size = 0, product = inner(n, self.x, self.s)
        for i in range(n):
            size += (self.x[i] * self.x_weight[i]) ** 2 + (self.s[i] * self.s_weight[i]) ** 2
        row.objective = product * self.problem.x_unit[0] * self.problem.s_unit[0]
        row.gap = fabs(product) * self.x_weight[0] * self.s_weight[0] / (1 + 2 * sqrt(size))

    cdef double natural_residual(self) noexcept nogil:
        cdef int i, n = self.problem.size, free = self.problem.free, linear = self.problem.linear
        cdef double x, s, total = 0, size = 0
        for i in range(linear):
            x, s = self.x[i] * self.x_weight[i], self.s[i] * self.s_weight[i]
            total += s * s if i < free or s < x else x * x
            size += (self.x[i] * self.s_weight[i]) ** 2
        for i in range(linear, n):
            self.difference[i] = self.x[i] * self.x_weight[i] - self.s[i] * self.s_weight[i]
        if linear < n:
            self.problem.project(self.difference, self.projection)
        for i in range(linear, n):
            x = self.x[i] * self.x_weight[i]
            total += (x - self.projection[i]) ** 2
            size += x * x
        # A huge x swallows q and s in these sums, and can seem to solve a problem that has no solution.
        return sqrt(total) + DBL_EPSILON / 2 * sqrt(size) if isfinite(total) else INFINITY

    cdef double consider_certificate(self, const double* ray) noexcept nogil:
        """No x in K has Mx + q in K* if y is in K, -M'y is in K* and q'y < 0."""
        cdef int i, n = self.problem.size
        cdef const double* q = self.problem.q
        if not isfinite(inner(n, ray, ray)):
            return INFINITY
        self.problem.project(ray, self.x)
        cdef double gain = -inner(n, q, self.x), weighted = 0
        if not gain > 0:
            return INFINITY
        clear(n, self.difference)
        add_transposed_product(&self.problem.M, 1, self.x, self.difference)
        self.problem.project(self.difference, self.projection)
        for i in range(n):
            weighted += (self.projection[i] * self.s_weight[i]) ** 2
        # It must hold in the scaled problem too: a row of small entries is no less a constraint.
        cdef double given = sqrt(weighted) / (self.x_weight[0] * self.s_weight[0])
        cdef double violation = sqrt(inner(n, self.projection, self.projection))
        cdef double size = sqrt(inner(n, self.x, self.x))
        cdef double defect = max(given, violation * sqrt(inner(n, q, q)), DBL_EPSILON * size) / gain
        if defect < self.defect:
            self.defect = defect
            self.conclusive = defect <= (CERTAIN if violation <= ROUNDING * size else ALMOST_ROUNDING)
            assign_scaled(n, 1 / largest(n, self.x), self.x, self.certificate)
        return defect

    def solution(self):
        """The best x, its s, x's, the distance of s from its cones over the norm of q, and the gap."""
        cdef cnp.ndarray x = self.problem.restore(self.best)
        cdef int i, n = self.problem.size
        cdef double outside = 0
        cdef Row row
        assign(n, self.best, self.x)
        assign(n, self.problem.q, self.s)
        self.problem.multiply(1, self.x, self.s)
        self.describe(&row)
        assign_scaled(n, -1, self.s, self.difference)
        self.problem.project(self.difference, self.projection)
        for i in range(n):
            outside += (self.projection[i] * self.s_weight[i]) ** 2
        return frozen(x), frozen(self.problem.given_slack(x)), row.objective, sqrt(outside), row.gap

    def proof(self):
        """The best certificate, with its largest entry 1 in size."""
        cdef cnp.ndarray y = self.problem.restore(self.certificate)
        assign_scaled(y.shape[0], 1 / largest(y.shape[0], data(y)), data(y), data(y))
        return frozen(y)


cdef cnp.ndarray frozen(cnp.ndarray array):
    cnp.PyArray_CLEARFLAGS(array, cnp.NPY_ARRAY_WRITEABLE)
    return array

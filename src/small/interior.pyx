"""The predictor-corrector method on a small dense problem, with no presolve, scaling or certificates.

It gives up at the first difficulty, and leaves the problem to the general method.
"""

from libc.math cimport NAN, fabs, isinf, sqrt

from iipm._core.cones.cone_list cimport ConeList, new_cone_list
from iipm._core.cones.family cimport Family
from iipm._core.cones.product cimport product_cone
from iipm._core.linalg.arena cimport clock
from iipm._core.linalg.dense.blas cimport gemv
from iipm._core.linalg.threads.team cimport Team
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.methods.stepper cimport damped
from iipm._core.model.statement cimport INEQUALITY
from iipm._core.small.limits cimport Curved

cdef enum:
    HAS_LOWER = 1
    HAS_UPPER = 2
    IS_EQUATION = 4
    # Answers that the check may turn down.
    MOST_REFUSALS = 4

cdef double DENSE_SHIFT = 1e-14
# A shorter step than this is a sign of infeasibility, or of bad units.
cdef double SHORTEST_DENSE_STEP = 1e-2
# The start lies this share of its size inside the cones.
cdef double START_MARGIN = 0.2
# A QP with a pair whose members are within this ratio is degenerate, and needs the general method.
cdef double UNDECIDED_RATIO = 1e-2


cdef class DenseInterior(Arena):
    def __init__(self, Saddle saddle):
        cdef Limits limits = saddle.limits
        cdef ConeList given = None if limits.problem.cones == NULL else <ConeList>limits.problem.cones
        cdef ConeList curved = new_cone_list(limits.cone_count, given)
        cdef int k
        self.limits, self.saddle, self.n = limits, saddle, limits.n
        self.line, self.kind = self.ints(2 * limits.lines), <char*>self.allocate(limits.lines, 1)
        self.sign, self.limit = self.doubles(2 * limits.lines), self.doubles(2 * limits.lines)
        list_pairs(self)
        for k in range(0 if given is None else given.count):
            if not (<Family>given.block[k].family).linear:
                curved.append(given.block + k)
        self.cones = product_cone(self.linear, curved, True, Team(1))
        self.point, self.direction = new_dense_point(self), new_dense_point(self)
        self.dual, self.primal = self.doubles(self.n), self.doubles(self.pairs + self.equations)
        self.target, self.per_pair = self.doubles(self.pairs), self.doubles(self.pairs + self.equations)
        self.per_line, self.plus = self.doubles(limits.lines), self.doubles(self.n)

    cdef bint fits(self) noexcept nogil:
        cdef int k
        for k in range(self.limits.lines):
            if kind_of(self.limits, k) != self.kind[k]:
                return False
        return 0 < self.pairs and self.equations <= self.n

    cdef bint solve(self, Vectors out, double tol) except -1 nogil:
        cdef double step = 1, started = clock()
        cdef int refusals = 0
        cdef Row* row
        self.steps = 0
        if not start_inside(self):
            return False
        measure_point(self, self.history)
        while self.steps < MOST_DENSE_STEPS and refusals <= MOST_REFUSALS:
            step = take_step(self)
            if not step > SHORTEST_DENSE_STEP:
                return False
            row = self.history + self.steps
            self.steps += 1
            measure_point(self, row)
            row.iteration, row.step, row.seconds = self.steps, step, clock() - started
            if max(row.gap, row.primal_error, row.dual_error) <= tol:
                write_point(self)
                if self.limits.deliver(out, tol):
                    return not is_degenerate(self, tol)
                refusals += 1
        return False


cdef char kind_of(Limits limits, int line) noexcept nogil:
    if limits.in_cone[line]:
        return 0
    if limits.lower[line] == limits.upper[line]:
        return IS_EQUATION
    return HAS_LOWER * (not isinf(limits.lower[line])) + HAS_UPPER * (not isinf(limits.upper[line]))


cdef void list_pairs(DenseInterior self) noexcept:
    cdef int k, line, count = 0
    cdef Curved cone
    for line in range(self.limits.lines):
        self.kind[line] = kind_of(self.limits, line)
        for k in range(HAS_LOWER, HAS_UPPER + 1):
            if self.kind[line] & k:
                self.line[count], self.sign[count] = line, 1 if k == HAS_LOWER else -1
                count += 1
    self.linear = count
    for k in range(self.limits.cone_count):
        cone = self.limits.cone[k]
        for line in range(cone.first, cone.first + cone.size):
            self.line[count], self.sign[count] = line, cone.sign
            count += 1
    self.pairs = count
    for line in range(self.limits.lines):
        if self.kind[line] == IS_EQUATION:
            self.line[count], self.sign[count] = line, 1
            count += 1
    self.equations = count - self.pairs


cdef DensePoint new_dense_point(DenseInterior self) except *:
    cdef double* multipliers = self.doubles(self.pairs + self.equations)
    return DensePoint(self.doubles(self.n), multipliers + self.pairs, multipliers, self.doubles(self.pairs))


cdef void gather_pairs(DenseInterior self, const double* x, int count, double* out) noexcept nogil:
    cdef int k
    self.saddle.multiply(x, self.per_line)
    for k in range(count):
        out[k] = self.sign[k] * self.per_line[self.line[k]]


cdef void scatter_pairs(DenseInterior self, const double* v, int count, double* per_line) noexcept nogil:
    cdef int k
    clear(self.limits.lines, per_line)
    for k in range(count):
        per_line[self.line[k]] += self.sign[k] * v[k]


cdef void measure_point(DenseInterior self, Row* row) noexcept nogil:
    cdef DensePoint* point = &self.point
    cdef const double* c = self.limits.problem.c
    cdef double sign = self.limits.problem.sign
    cdef int n = self.n, count = self.pairs + self.equations
    gemv(b"N", n, n, 1, self.saddle.P, n, point.x, 0, self.dual)
    cdef double quadratic = inner(n, point.x, self.dual) / 2, size = max(largest(n, self.dual), largest(n, c))
    add_scaled(n, sign, c, self.dual)
    scatter_pairs(self, point.multipliers, count, self.per_line)
    self.saddle.add_transposed(-1, self.per_line, self.dual)
    gather_pairs(self, point.x, count, self.primal)
    add_scaled(count, -1, self.limit, self.primal)
    add_scaled(self.pairs, -1, point.slacks, self.primal)
    row.objective = inner(n, c, point.x) + sign * quadratic + self.limits.problem.offset
    row.dual_objective = sign * (inner(count, self.limit, point.multipliers) - quadratic)
    row.dual_objective += self.limits.problem.offset
    row.primal_error = largest(count, self.primal) / (1 + largest(count, self.limit))
    row.dual_error = largest(n, self.dual) / (1 + size)
    row.mu = inner(self.pairs, point.slacks, point.multipliers)
    row.gap, row.mu = row.mu / (1 + fabs(row.objective)), row.mu / self.cones.degree
    row.nu = row.theta = row.proximity = NAN


cdef bint factor_point_system(DenseInterior self) noexcept nogil:
    cdef DensePoint* point = &self.point
    cdef int k, line
    if not self.cones.scale(point.multipliers, point.slacks):
        return False
    self.saddle.begin()
    clear(self.limits.lines, self.per_line)
    for k in range(self.linear):
        self.per_line[self.line[k]] += point.multipliers[k] / point.slacks[k]
    for line in range(self.limits.lines):
        self.saddle.add_weighted(line, self.per_line[line])
    for k in range(self.limits.cone_count):
        add_cone(self, k, self.limits.cone[k])
    for k in range(self.pairs, self.pairs + self.equations):
        self.saddle.add_line(self.line[k], 1, self.saddle.new_equation())
    return self.saddle.factor(self.curvature, DENSE_SHIFT, 0)


cdef void add_cone(DenseInterior self, int block, Curved cone) noexcept nogil:
    """Its rows times the root of Theta, which differs from a multiple of I along two orthogonal vectors."""
    cdef double* u = self.per_pair
    cdef double* v = self.direction.slacks
    cdef double* along_v = self.direction.x
    cdef double* square
    cdef double theta = self.cones.low_rank_form(block, u, v), root = sqrt(theta)
    cdef double greatest = sqrt(theta + inner(cone.size, u, u))  # root eigenvalue; the least is theta / it
    cdef double more = 1 / (greatest + root), less = 1 / (theta / greatest + root)
    cdef int j
    clear(self.n, self.plus)
    clear(self.n, along_v)
    for j in range(cone.size):
        self.saddle.add_line(cone.first + j, more * u[j], self.plus)
        self.saddle.add_line(cone.first + j, less * v[j], along_v)
    for j in range(cone.size):
        square = self.saddle.new_square()
        self.saddle.add_line(cone.first + j, root, square)
        add_scaled(self.n, u[j], self.plus, square)
        add_scaled(self.n, -v[j], along_v, square)


cdef void find_dense_direction(DenseInterior self) noexcept nogil:
    """For `target`."""
    cdef DensePoint* out = &self.direction
    cdef int pairs = self.pairs
    self.cones.apply(self.primal, out.multipliers)
    assign(pairs, self.target, self.per_pair)
    add_scaled(pairs, -1, out.multipliers, self.per_pair)
    scatter_pairs(self, self.per_pair, pairs, self.per_line)
    assign_scaled(self.n, -1, self.dual, out.x)
    self.saddle.add_transposed(1, self.per_line, out.x)
    assign_scaled(self.equations, -1, self.primal + pairs, out.free)
    self.saddle.solve(out.x, out.free)
    gather_pairs(self, out.x, pairs, out.slacks)
    add_scaled(pairs, 1, self.primal, out.slacks)
    self.cones.apply(out.slacks, self.per_pair)
    assign(pairs, self.target, out.multipliers)
    add_scaled(pairs, -1, self.per_pair, out.multipliers)


cdef void move_point(DenseInterior self, double primal, double dual) noexcept nogil:
    add_scaled(self.n, primal, self.direction.x, self.point.x)
    add_scaled(self.pairs, primal, self.direction.slacks, self.point.slacks)
    add_scaled(self.pairs + self.equations, dual, self.direction.multipliers, self.point.multipliers)


cdef double take_step(DenseInterior self) noexcept nogil:
    """Returns its length, or 0 if there is none."""
    cdef DensePoint* point = &self.point
    cdef DensePoint* move = &self.direction
    cdef double primal = 1, dual = 1, now = inner(self.pairs, point.slacks, point.multipliers), after = 0
    cdef double slack
    cdef int k
    if not factor_point_system(self):
        return 0
    self.cones.target(0, NULL, NULL, self.target)
    find_dense_direction(self)
    self.cones.steps(move.multipliers, move.slacks, &dual, &primal)
    for k in range(self.pairs):
        slack = point.slacks[k] + primal * move.slacks[k]
        after += slack * (point.multipliers[k] + dual * move.multipliers[k])
    cdef double mu = (after / now) ** 3 * now / self.cones.degree
    self.cones.target(mu, move.multipliers, move.slacks, self.target)
    find_dense_direction(self)
    primal = dual = 2
    self.cones.steps(move.multipliers, move.slacks, &dual, &primal)
    cdef double shorter = min(primal, dual), most = min(self.cones.policy.fraction, 0.999)
    if self.limits.problem.P.columns:
        primal = dual = shorter
    move_point(self, damped(primal, shorter, most), damped(dual, shorter, most))
    return damped(shorter, shorter, most)


cdef bint start_inside(DenseInterior self) noexcept nogil:
    """From least squares with all weights alike, moved into the cones."""
    cdef DensePoint* point = &self.point
    cdef double* unit = self.target
    cdef int k, n = self.n, count = self.pairs + self.equations
    for k in range(count):
        self.limit[k] = (self.limits.lower if self.sign[k] > 0 else self.limits.upper)[self.line[k]]
        self.limit[k] *= self.sign[k]
    self.curvature = (largest(n, self.limits.problem.c) or 1) / (largest(count, self.limit) or 1)
    for k in range(n):
        self.curvature += self.saddle.P[<Py_ssize_t>k * (n + 1)] / n
    clear(n, point.x)
    clear(self.equations, point.free)
    self.cones.unit(point.slacks)
    assign_scaled(self.pairs, self.curvature, point.slacks, point.multipliers)
    if not factor_point_system(self):
        return False
    assign_scaled(n, self.limits.problem.sign, self.limits.problem.c, self.dual)
    assign_scaled(count, -1, self.limit, self.primal)
    clear(self.pairs, self.target)
    find_dense_direction(self)
    clear(self.pairs, point.slacks)
    clear(self.pairs, point.multipliers)
    move_point(self, 1, 1)
    self.cones.unit(unit)
    shift_into_cones(self, point.slacks, False, largest(count, self.limit))
    shift_into_cones(self, point.multipliers, True, largest(n, self.limits.problem.c))
    return True


cdef void shift_into_cones(DenseInterior self, double* v, bint dual, double scale) noexcept nogil:
    cdef double size = sqrt(inner(self.pairs, v, v) / self.cones.degree) or scale or 1
    add_scaled(self.pairs, max(-self.cones.margin(v, dual), 0.0) + START_MARGIN * size, self.target, v)


cdef void write_point(DenseInterior self) noexcept nogil:
    cdef DensePoint* point = &self.point
    cdef int k, line, m = self.limits.m
    cdef double* x = self.limits.x
    scatter_pairs(self, point.multipliers, self.pairs + self.equations, self.limits.multipliers)
    for k in range(self.n):
        x[k] = min(max(point.x[k], self.limits.lower[m + k]), self.limits.upper[m + k])
    if self.limits.problem.form == INEQUALITY:
        self.saddle.multiply(x, self.per_line)
        for line in range(m):
            self.per_line[line] = self.limits.problem.b[line] - self.per_line[line]
            self.limits.slacks[line] = 0 if self.kind[line] else self.per_line[line]
        for k in range(self.pairs):
            self.limits.slacks[self.line[k]] = point.slacks[k]
    else:
        for k in range(self.linear, self.pairs):
            x[self.line[k] - m] = point.slacks[k]


cdef bint is_degenerate(DenseInterior self, double tol) noexcept nogil:
    cdef double slack, multiplier
    cdef int k
    for k in range(self.linear if self.limits.problem.P.columns else 0):
        slack, multiplier = self.point.slacks[k], self.point.multipliers[k] / self.curvature
        if min(slack, multiplier) > max(UNDECIDED_RATIO * max(slack, multiplier), tol):
            return True
    return False

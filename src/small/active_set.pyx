"""A dual active-set method for a small, strictly convex QP.

It is Goldfarb and Idnani's, in the form that Arnström, Bemporad and Axehill give it: a change of variables
makes the problem that of the point u of least norm in a polyhedron. The multipliers stay feasible, and each
step adds the most violated row to the working set, or drops one whose multiplier reaches zero.
"""

from libc.math cimport INFINITY, fabs, isinf, sqrt
from libc.string cimport memmove

from iipm._core.kernels.interface cimport LANES, Panel, padded
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.factorisation.small_ldl cimport small_ldl
from iipm._core.linalg.sparse cimport Csc, add_product, add_transposed_product, spread_column
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.model.statement cimport INEQUALITY, Statement

# A violation below this share of the numbers that made it is rounding.
cdef double VIOLATION_ROUNDING = 2e-14
# Steps allowed for each variable, and besides.
cdef int STEPS_EACH = 6, STEPS_BESIDES = 30
cdef int MOST_POLISHINGS = 2
# Lines that are transformed together, so that they stay in the cache.
cdef int TRANSFORMED_AT_ONCE = 48


cdef ActiveSet active_set(Limits limits):
    cdef ActiveSet self = ActiveSet.__new__(ActiveSet)
    self.limits, self.n = limits, limits.n
    self.centre, self.work = limits.doubles(limits.lines), limits.doubles(padded(limits.n))
    return self


cdef class ActiveSet(Arena):
    cdef bint factor(self) except -1 nogil:
        self.lines, self.ldl = 0, self.limits.problem.P_factor
        if self.ldl:
            return True
        if self.own is None:
            with gil:
                self.own = small_ldl(self.n)
        self.ldl = <void*>self.own
        self.own.load(&self.limits.problem.P, self.limits.problem.sign)
        return self.own.factor()

    cdef bint solve(self, bint warm, Vectors out, double tol) except -1 nogil:
        cdef int attempt
        self.steps = 1
        if find_centre(self):
            empty_working_set(self)
            write_answer(self)
            if self.limits.deliver(out, tol):
                return True
        if self.working is None:
            with gil:
                make_room(self)
        if transform_lines(self):
            empty_working_set(self)
        measure_limits(self)
        cdef bint resumed = warm and resume(self)
        self.steps = -1 if resumed else 0  # trying the last working set is no step
        if not resumed:
            hold_equations(self)
        if find_optimum(self):
            for attempt in range(MOST_POLISHINGS + 1):
                if attempt:
                    polish_optimum(self)
                else:
                    move_by_members(self, self.weight)
                write_answer(self)
                if self.limits.deliver(out, tol):
                    return True
        empty_working_set(self)
        return False


cdef int make_room(ActiveSet self) except -1:
    cdef int room = self.n + LANES
    self.stride = padded(self.limits.m if self.limits.problem.form == INEQUALITY else self.limits.lines)
    self.columns = <double*>self.allocate_raw(self.n * self.stride, sizeof(double))
    self.scale, self.value = self.doubles(self.stride), self.doubles(self.limits.lines + LANES)
    self.lower, self.upper = self.doubles(self.stride), self.doubles(self.stride)
    self.violation = self.doubles(self.stride)
    self.root, self.u, self.weight = self.doubles(self.n), self.doubles(room), self.doubles(room)
    self.residual, self.step = self.doubles(room), self.doubles(room)
    self.member = <Member*>self.allocate(room, sizeof(Member))
    cdef WorkingSet working = WorkingSet.__new__(WorkingSet)
    working.shape(self.n)
    self.working = working
    return 0


cdef bint find_centre(ActiveSet self) noexcept nogil:
    """Returns whether it meets every limit."""
    cdef const Statement* problem = &self.limits.problem
    cdef double* x = self.limits.x
    cdef int line
    assign_scaled(self.n, -problem.sign, problem.c, x)
    (<SmallLdl>self.ldl).solve(x, self.work)
    evaluate_lines(self, self.centre)
    for line in range(self.limits.lines):
        if not self.limits.lower[line] <= self.centre[line] <= self.limits.upper[line]:
            return False
    return True


cdef void evaluate_lines(ActiveSet self, double* values) noexcept nogil:
    clear(self.limits.m, values)
    add_product(&self.limits.problem.A, 1, self.limits.x, values)
    assign(self.n, self.limits.x, values + self.limits.m)


cdef bint transform_lines(ActiveSet self) noexcept nogil:
    """The variables' lines only if one has a bound. False if there was nothing to do."""
    cdef const Csc* A = &self.limits.problem.A
    cdef const Panel* panel = &(<SmallLdl>self.ldl).panel
    cdef Py_ssize_t i, j, m = self.limits.m, lines = m, first = 0
    cdef double* column
    for j in range(m, self.limits.lines):
        if self.limits.lower[j] > -INFINITY or self.limits.upper[j] < INFINITY:
            lines = self.limits.lines
    if lines <= self.lines:
        return False
    self.lines = lines
    for j in range(self.n):
        column, self.root[j] = self.columns + j * self.stride, sqrt(panel.pivots[j])
        spread_column(A, j, 1, padded(lines), column)
        if lines > m:
            column[m + j] = 1
    while first < lines:
        i = min(TRANSFORMED_AT_ONCE, lines - first)
        kernel.divide_rows(panel, self.columns + first, self.stride, i, max(first - m, 0) & -LANES)
        first += i
    clear(lines, self.scale)
    for j in range(self.n):
        gather_squares(min(lines, m + j + 1), panel.pivots[j], self.columns + j * self.stride, self.scale)
    for i in range(lines):
        self.scale[i] = 1 / sqrt(self.scale[i] or 1)
    return True


cdef inline void gather_squares(Py_ssize_t count, double factor, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        out[i] += factor * v[i] * v[i]


cdef void measure_limits(ActiveSet self) noexcept nogil:
    cdef int line
    for line in range(self.lines):
        self.lower[line] = (self.limits.lower[line] - self.centre[line]) * self.scale[line]
        self.upper[line] = (self.limits.upper[line] - self.centre[line]) * self.scale[line]
    self.rounding = sqrt(fabs(inner(self.n, self.limits.problem.c, self.limits.x)))


cdef void move_by_members(ActiveSet self, const double* weights) noexcept nogil:
    """By the members' rows times these weights."""
    combine_members(self, weights)
    (<SmallLdl>self.ldl).backward(self.u, self.work)
    add_scaled(self.n, -1, self.u, self.limits.x)


cdef inline void combine_members(ActiveSet self, const double* weights) noexcept nogil:
    """Leaves minus their sum in u, times the root of D."""
    cdef int j
    clear(padded(self.n), self.u)
    self.working.subtract(weights, self.u)
    for j in range(self.n):
        self.u[j] *= self.root[j]


cdef inline double limit_of(ActiveSet self, int k) noexcept nogil:
    return (self.limits.lower if self.member[k].side > 0 else self.limits.upper)[self.member[k].line]


cdef inline double distance_to(ActiveSet self, int k) noexcept nogil:
    """Its limit, from the centre."""
    return (self.lower if self.member[k].side > 0 else self.upper)[self.member[k].line]


cdef inline bint is_equation(ActiveSet self, int line) noexcept nogil:
    return self.limits.lower[line] == self.limits.upper[line]


cdef void empty_working_set(ActiveSet self) noexcept nogil:
    if self.working is not None:
        self.working.count = 0


cdef bint resume(ActiveSet self) noexcept nogil:
    """With the last working set and multipliers, unless a member has lost its limit."""
    cdef int k
    clear(padded(self.n), self.u)
    self.working.subtract(self.weight, self.u)
    self.working.multiply(self.u, self.residual)
    for k in range(self.working.count):
        if self.weight[k]:
            self.member[k].side = 1 if self.weight[k] > 0 else -1
        if isinf(limit_of(self, k)):
            return False
        self.residual[k] += distance_to(self, k)
    return self.working.count > 0


cdef void hold_equations(ActiveSet self) noexcept nogil:
    cdef int line
    empty_working_set(self)
    for line in range(self.lines):
        if is_equation(self, line):
            propose(self, line, 1, self.lower[line])
            if self.working.project(self.step):
                self.working.add(self.step)


cdef void propose(ActiveSet self, int line, double side, double residual) noexcept nogil:
    cdef int j, k = self.working.count
    cdef double* row = self.working.candidate()
    self.member[k], self.weight[k], self.residual[k] = Member(line, side), 0, residual
    clear(LANES, row + padded(self.n) - LANES)
    for j in range(self.n):
        row[j] = self.columns[j * self.stride + line] * self.root[j] * self.scale[line]


cdef void release(ActiveSet self, int k) noexcept nogil:
    cdef size_t later = self.working.count - k
    memmove(self.member + k, self.member + k + 1, later * sizeof(Member))
    memmove(self.weight + k, self.weight + k + 1, later * sizeof(double))
    memmove(self.residual + k, self.residual + k + 1, later * sizeof(double))
    self.working.remove(k)


cdef bint find_optimum(ActiveSet self) noexcept nogil:
    """False if the problem seems infeasible, or the steps run out."""
    cdef double* step = self.step
    cdef int k, count
    cdef double length
    cdef bint proposed = False
    while self.steps < min(STEPS_EACH * self.n + STEPS_BESIDES, self.limits.most_steps):
        self.steps += 1
        count = self.working.count
        if proposed and not self.working.project(step):
            # The multipliers can move along this without changing u.
            assign_scaled(count, -self.member[count].side, step, step)
            step[count], count, length = self.member[count].side, count + 1, INFINITY
        else:
            if proposed:
                self.working.add(step)
            count, length, proposed = self.working.count, 1, False
            assign(count, self.residual, step)
            self.working.solve(step)
        k = find_blocking(self, &length)
        if isinf(length):
            return False
        add_scaled(count, length, step, self.weight)
        if k >= 0:
            assign_scaled(count, 1 if proposed else 1 - length, self.residual, self.residual)
            release(self, k)
        else:
            proposed = propose_most_violated(self)
            if not proposed:
                return True
    return False


cdef int find_blocking(ActiveSet self, double* length) noexcept nogil:
    """The member whose multiplier shortens the step by reaching zero, or -1."""
    cdef int k, blocking = -1
    for k in range(self.working.count):
        if fabs(self.weight[k]) < -length[0] * self.member[k].side * self.step[k]:
            if not is_equation(self, self.member[k].line):
                blocking, length[0] = k, fabs(self.weight[k] / self.step[k])
    return blocking


cdef bint propose_most_violated(ActiveSet self) noexcept nogil:
    """It also measures the members' residuals anew, so that the next step corrects this one's errors."""
    cdef const double* lower = self.lower
    cdef const double* upper = self.upper
    cdef double* value = self.value
    cdef double* violation = self.violation
    cdef int k, line
    clear(padded(self.lines), value)
    if self.working.count:
        combine_members(self, self.weight)
        kernel.subtract_rows(self.n, self.lines, self.columns, self.stride, NULL, self.u, value)
    for line in range(self.lines):
        value[line] *= self.scale[line]
        violation[line] = max(max(lower[line] - value[line], value[line] - upper[line]), 0.0)
    for k in range(self.working.count):
        line = self.member[k].line
        self.residual[k], violation[line] = distance_to(self, k) - value[line], 0
    cdef double most = largest(self.lines, violation)
    if not most > VIOLATION_ROUNDING * (largest(self.working.count, self.weight) + self.rounding):
        return False
    line = 0
    while violation[line] != most:
        line += 1
    cdef double side = 1 if value[line] < lower[line] else -1
    propose(self, line, side, side * most)
    return True


cdef void write_answer(ActiveSet self) noexcept nogil:
    """Variables and slacks that are held at a limit get its exact value."""
    cdef int k, line, m = self.limits.m, count = 0 if self.working is None else self.working.count
    cdef double* x = self.limits.x
    cdef double* slacks = self.limits.slacks
    clear(self.limits.lines, self.limits.multipliers)
    for k in range(self.n):
        x[k] = min(max(x[k], self.limits.lower[m + k]), self.limits.upper[m + k])
    for k in range(count):
        line = self.member[k].line
        if is_equation(self, line) or self.weight[k] * self.member[k].side > 0:
            self.limits.multipliers[line] = self.weight[k] * self.scale[line]
        if line >= m:
            x[line - m] = limit_of(self, k)
    if self.limits.problem.form == INEQUALITY:
        assign(m, self.limits.problem.b, slacks)
        add_product(&self.limits.problem.A, -1, x, slacks)
        for k in range(m):
            if self.limits.upper[k] < INFINITY:
                slacks[k] = 0 if is_equation(self, k) else max(slacks[k], 0.0)
        for k in range(count):
            slacks[self.member[k].line] = 0


cdef void polish_optimum(ActiveSet self) noexcept nogil:
    """One step of refinement on the working set, with residuals from the user's data."""
    cdef const Statement* problem = &self.limits.problem
    cdef double* dual = self.u
    cdef int k, line
    assign_scaled(self.n, problem.sign, problem.c, dual)
    add_transposed_product(&problem.P, problem.sign, self.limits.x, dual)
    add_transposed_product(&problem.A, -1, self.limits.multipliers, dual)
    add_scaled(self.n, -1, self.limits.multipliers + self.limits.m, dual)
    (<SmallLdl>self.ldl).solve(dual, self.work)
    add_scaled(self.n, -1, dual, self.limits.x)
    evaluate_lines(self, self.value)
    for k in range(self.working.count):
        line = self.member[k].line
        self.step[k] = (limit_of(self, k) - self.value[line]) * self.scale[line]
    self.working.solve(self.step)
    add_scaled(self.working.count, 1, self.step, self.weight)
    move_by_members(self, self.step)

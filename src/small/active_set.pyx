"""A dual active-set method for a small, strictly convex QP.

It is Goldfarb and Idnani's, in the form that Arnström, Bemporad and Axehill give it: a change of variables
makes the problem that of the point u of least norm in a polyhedron. The multipliers stay feasible, and each
step adds the most violated row to the working set, or drops one whose multiplier reaches zero.
"""

from libc.math cimport INFINITY, fabs, isinf, sqrt
from libc.string cimport memmove, memset

from iipm._core.kernels.interface cimport padded
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.sparse cimport add_product, add_transposed_product
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.model.statement cimport INEQUALITY, Statement

# P is taken for singular if a pivot falls below this share of its diagonal entry.
cdef double LEAST_CURVATURE = 1e-11
# A violation below this share of the numbers that made it is rounding.
cdef double VIOLATION_ROUNDING = 2e-14
# Steps allowed for each variable, and besides.
cdef int STEPS_EACH = 6, STEPS_BESIDES = 30
cdef int MOST_POLISHINGS = 2


cdef class ActiveSet(Arena):
    def __init__(self, Limits limits):
        self.limits, self.n, self.stride = limits, limits.n, padded(limits.n)
        self.lines = limits.m if limits.problem.form == INEQUALITY else limits.lines  # that can have limits
        self.L = self.doubles((self.n + self.lines) * self.stride)
        self.rows = self.L + self.n * self.stride
        self.norm, self.value = self.doubles(self.lines), self.doubles(limits.lines)
        self.shift, self.u = self.doubles(self.stride + self.lines), self.doubles(self.stride)
        self.held, self.work = <char*>self.allocate(limits.lines, 1), self.doubles(self.stride)
        self.side, self.weight = self.doubles(self.n + 1), self.doubles(self.n + 1)
        self.target = self.doubles(self.n + 1)
        self.working = WorkingSet.__new__(WorkingSet)
        self.working.shape(self.rows, self.n, self.stride)

    cdef bint factor(self) noexcept nogil:
        cdef const Statement* problem = &self.limits.problem
        cdef Py_ssize_t i, j, p, stride = self.stride, n = self.n
        cdef double* sums = self.value
        cdef double own
        self.working.count, self.has_rows = 0, False
        memset(self.held, 0, self.limits.lines)
        clear(n * stride, self.L)
        for j in range(n):
            own = 0
            kernel.row_products(n - j, j, self.L + j * stride, stride, NULL, self.L + j * stride, sums)
            for p in range(problem.P.start[j], problem.P.start[j + 1]):
                i = problem.P.index[p] - j
                if i >= 0:
                    sums[i] -= problem.sign * problem.P.value[p]
                    own = own if i else problem.sign * problem.P.value[p]
            if not -sums[0] > LEAST_CURVATURE * fabs(own):
                return False
            write_column(n - j, -1 / sqrt(-sums[0]), sums, self.L + j * (stride + 1), stride)
        return True

    cdef bint solve(self, bint warm, Vectors out, double tol) except -1 nogil:
        cdef int line, attempt
        assign_scaled(self.n, self.limits.problem.sign, self.limits.problem.c, self.shift)
        divide_by_factor(self, self.shift)
        if not self.has_rows:
            if is_unconstrained(self) and self.limits.deliver(out, tol):
                return True
            transform_rows(self)
        multiply_lines(self, self.shift, self.shift + self.stride)
        cdef bint resumed = warm and resume(self)
        self.steps = -1 if resumed else 0  # trying the last working set is no step
        if not resumed:
            self.working.count = 0
            memset(self.held, 0, self.lines)
            for line in range(self.lines):
                if self.limits.lower[line] == self.limits.upper[line]:
                    hold(self, line, 1)
                    if self.working.pivot[self.working.count - 1] == 0:
                        release(self, self.working.count - 1)
        if find_optimum(self):
            for attempt in range(MOST_POLISHINGS + 1):
                if attempt:
                    polish_optimum(self)
                else:
                    combine_members(self, self.weight, self.shift, self.limits.x)
                write_answer(self)
                if self.limits.deliver(out, tol):
                    return True
        self.working.count = 0
        return False


cdef inline void write_column(
    Py_ssize_t count, double factor, const double* values, double* column, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        column[i * stride] = factor * values[i]


cdef bint is_unconstrained(ActiveSet self) noexcept nogil:
    """Whether the objective's own minimum meets every limit. If so, it is written as the answer."""
    cdef int line, m = self.limits.m
    combine_members(self, self.weight, self.shift, self.limits.x)
    clear(m, self.value)
    add_product(&self.limits.problem.A, 1, self.limits.x, self.value)
    assign(self.n, self.limits.x, self.value + m)
    for line in range(self.lines):
        if not self.limits.lower[line] <= self.value[line] <= self.limits.upper[line]:
            return False
    self.steps = 1
    write_answer(self)
    return True


cdef void transform_rows(ActiveSet self) noexcept nogil:
    """By columns. Those of the identity stay triangular."""
    cdef const Statement* problem = &self.limits.problem
    cdef Py_ssize_t i, j, p, count, stride = self.stride, m = self.limits.m
    cdef double* sums = self.value
    cdef double* row
    clear(self.lines * stride, self.rows)
    for j in range(self.n):
        count = min(m + j + 1, self.lines)
        kernel.row_products(count, j, self.rows, stride, NULL, self.L + j * stride, sums)
        for p in range(problem.A.start[j], problem.A.start[j + 1]):
            sums[problem.A.index[p]] -= problem.A.value[p]
        sums[m + j] -= 1
        write_column(count, -1 / self.L[j * (stride + 1)], sums, self.rows + j, stride)
    for i in range(self.lines):
        row = self.rows + i * stride
        kernel.row_products(1, self.n, row, stride, NULL, row, sums)
        self.norm[i] = sqrt(sums[0]) or 1
        assign_scaled(self.n, 1 / self.norm[i], row, row)
    self.has_rows = True


cdef inline void multiply_lines(ActiveSet self, const double* v, double* out) noexcept nogil:
    kernel.row_products(self.lines, self.n, self.rows, self.stride, NULL, v, out)


cdef void divide_by_factor(ActiveSet self, double* v) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(self.n):
        v[i] = (v[i] - inner(i, self.L + i * self.stride, v)) / self.L[i * (self.stride + 1)]


cdef void combine_members(
    ActiveSet self, const double* weights, const double* less, double* x
) noexcept nogil:
    """x = inverse(L') (the members' rows times the weights - less)"""
    cdef Py_ssize_t i
    assign(self.stride, less, self.u)
    self.working.subtract(weights, self.u)
    assign_scaled(self.n, -1, self.u, x)
    for i in range(self.n - 1, -1, -1):
        x[i] /= self.L[i * (self.stride + 1)]
        add_scaled(i, -x[i], self.L + i * self.stride, x)


cdef inline double limit_of(ActiveSet self, int member) noexcept nogil:
    return (self.limits.lower if self.side[member] > 0 else self.limits.upper)[self.working.line[member]]


cdef bint resume(ActiveSet self) noexcept nogil:
    """With the last working set and multipliers, unless a member has lost its limit."""
    cdef int k
    for k in range(self.working.count):
        if self.weight[k]:
            self.side[k] = 1 if self.weight[k] > 0 else -1
        if isinf(limit_of(self, k)):
            return False
    return self.working.count > 0


cdef void hold(ActiveSet self, int line, double side) noexcept nogil:
    self.side[self.working.count], self.weight[self.working.count], self.held[line] = side, 0, True
    self.working.add(line)


cdef void release(ActiveSet self, int member) noexcept nogil:
    cdef size_t later = (self.working.count - 1 - member) * sizeof(double)
    self.held[self.working.line[member]] = False
    memmove(self.side + member, self.side + member + 1, later)
    memmove(self.weight + member, self.weight + member + 1, later)
    self.working.remove(member)


cdef bint find_optimum(ActiveSet self) noexcept nogil:
    """False if the problem seems infeasible, or the steps run out."""
    cdef double* step = self.target
    cdef int k, count, line
    cdef bint dependent
    while self.steps < min(STEPS_EACH * self.n + STEPS_BESIDES, self.limits.most_steps):
        self.steps += 1
        count = self.working.count
        dependent = count > 0 and self.working.pivot[count - 1] == 0
        if dependent:
            # The multipliers can move along this without changing u.
            clear(count, step)
            step[count - 1] = self.side[count - 1]
            self.working.solve_transposed(step)
        else:
            for k in range(count):
                line = self.working.line[k]
                step[k] = limit_of(self, k) / self.norm[line] + self.shift[self.stride + line]
            self.working.solve(step)
            add_scaled(count, -1, self.weight, step)
        k = move_weights(self, step, INFINITY if dependent else 1)
        if k >= 0:
            release(self, k)
        elif dependent:
            return False
        elif not hold_most_violated(self):
            return True
    return False


cdef int move_weights(ActiveSet self, const double* step, double length) noexcept nogil:
    """Returns the member whose multiplier stops them by reaching zero, or -1."""
    cdef int k, line, blocking = -1
    for k in range(self.working.count):
        line = self.working.line[k]
        if self.side[k] * step[k] < 0 and self.limits.lower[line] < self.limits.upper[line]:
            if fabs(self.weight[k]) < length * fabs(step[k]):
                blocking, length = k, fabs(self.weight[k] / step[k])
    if length < INFINITY:
        add_scaled(self.working.count, length, step, self.weight)
    return blocking


cdef bint hold_most_violated(ActiveSet self) noexcept nogil:
    cdef const double* lower = self.limits.lower
    cdef const double* upper = self.limits.upper
    cdef double* minus_u = self.u
    cdef double value, violation, side = 0
    cdef int line, worst = -1
    clear(self.stride, minus_u)
    self.working.subtract(self.weight, minus_u)
    multiply_lines(self, minus_u, self.value)
    cdef double most = largest(self.working.count, self.weight) + largest(self.n, self.shift)
    most *= VIOLATION_ROUNDING
    for line in range(self.lines):
        value = -(self.value[line] + self.shift[self.stride + line]) * self.norm[line]
        violation = max(lower[line] - value, value - upper[line])
        if violation > most * self.norm[line] and not self.held[line]:
            worst, most, side = line, violation / self.norm[line], 1 if value < lower[line] else -1
    if worst >= 0:
        hold(self, worst, side)
    return worst >= 0


cdef void write_answer(ActiveSet self) noexcept nogil:
    """Variables and slacks that are held at a limit get its exact value."""
    cdef int k, line, m = self.limits.m
    cdef double* x = self.limits.x
    cdef double* slacks = self.limits.slacks
    cdef bint equation
    clear(self.limits.lines, self.limits.multipliers)
    for k in range(self.n):
        x[k] = min(max(x[k], self.limits.lower[m + k]), self.limits.upper[m + k])
    for k in range(self.working.count):
        line = self.working.line[k]
        equation = self.limits.lower[line] == self.limits.upper[line]
        if equation or self.weight[k] * self.side[k] > 0:
            self.limits.multipliers[line] = self.weight[k] / self.norm[line]
        if line >= m:
            x[line - m] = limit_of(self, k)
    if self.limits.problem.form == INEQUALITY:
        assign(m, self.limits.problem.b, slacks)
        add_product(&self.limits.problem.A, -1, x, slacks)
        for k in range(m):
            if self.held[k] or self.limits.lower[k] == self.limits.upper[k]:
                slacks[k] = 0
            elif self.limits.upper[k] < INFINITY:
                slacks[k] = max(slacks[k], 0.0)


cdef void polish_optimum(ActiveSet self) noexcept nogil:
    """One step of refinement on the working set, with residuals from the user's data."""
    cdef const Statement* problem = &self.limits.problem
    cdef double* x = self.limits.x
    cdef double* dual = self.work
    cdef double* values = self.value
    cdef int k, line, m = self.limits.m
    assign_scaled(self.n, problem.sign, problem.c, dual)
    add_transposed_product(&problem.P, problem.sign, x, dual)
    add_transposed_product(&problem.A, -1, self.limits.multipliers, dual)
    add_scaled(self.n, -1, self.limits.multipliers + m, dual)
    divide_by_factor(self, dual)
    clear(m, values)
    add_product(&problem.A, 1, x, values)
    assign(self.n, x, values + m)
    self.working.multiply(dual, self.target)
    for k in range(self.working.count):
        line = self.working.line[k]
        self.target[k] += (limit_of(self, k) - values[line]) / self.norm[line]
    self.working.solve(self.target)
    add_scaled(self.working.count, 1, self.target, self.weight)
    combine_members(self, self.target, dual, values)
    add_scaled(self.n, 1, values, x)

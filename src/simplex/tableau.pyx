"""A basis with its rows and columns, and its primal and dual solutions."""

from libc.math cimport INFINITY, fabs

from iipm._core.linalg.sparse cimport Csc, add_product, add_transposed_product, entry_count
from iipm._core.linalg.vectors cimport assign, assign_scaled, clear, largest
from iipm._core.model.statement cimport INEQUALITY
from iipm._core.simplex.lu.entries cimport append, new_packed, subtract_packed
from iipm._core.simplex.side cimport new_side

# On the scaled problem; and the most that this may come to in the user's units, unless it is below the last.
cdef double SCALED_TOLERANCE = 1e-9, USERS_TOLERANCE = 1e-8, LEAST_TOLERANCE = 1e-12
# A pivot that two computations give with a larger relative difference is inaccurate.
cdef double PIVOT_AGREEMENT = 1e-7
# A basic column depends on the others if elimination leaves no larger entry in it.
cdef double SINGULAR = 1e-11
# A smaller entry of a row is what rounding left of a zero.
cdef double ROW_ZERO = 1e-13
# Solves for a basic solution, each on the residual of the last.
cdef int BASIC_SOLVES = 2


cdef class Tableau(Arena):
    def __init__(self, Program program, Monitor monitor):
        cdef int j, count = program.variables
        self.program, self.monitor, self.most_work = program, monitor, INFINITY
        self.factor = BasisFactor.__new__(BasisFactor)
        self.factor.shape(&program.matrix, min(count, 2 * program.m))
        self.primal = new_side(self, count, program.lower, program.upper)
        self.dual = new_side(self, count, self.doubles(count), self.doubles(count))
        self.y, self.sums, self.listed = self.doubles(program.m), self.doubles(count), self.ints(count + 1)
        self.column = new_packed(self, self.factor.most_places)
        self.inverse_row, self.residual = new_packed(self, program.m), new_packed(self, program.m)
        self.row, self.key, self.sorted = new_packed(self, count), self.ints(count), self.ints(count)
        for j in range(count):
            self.primal.value[j], self.primal.tolerance[j] = program.start[j], tolerance_for(program.unit[j])
            self.dual.tolerance[j] = tolerance_for(program.cost_unit / program.unit[j])

    cdef void take_multipliers(self, const double* y) noexcept:
        cdef Program program = self.program
        cdef double sign = -1 if program.problem.form == INEQUALITY else 1
        cdef int i
        for i in range(program.m):
            self.y[i] = sign * y[i] * program.unit[program.n + i] / program.cost_unit
        assign(program.variables, program.cost, self.dual.value)
        add_transposed_product(&program.matrix, -1, self.y, self.dual.value)

    cdef void find_column(self, int variable) noexcept nogil:
        self.factor.solve_column(variable, &self.column)
        self.work += 6 * self.column.count

    cdef void find_row(self, int variable) noexcept nogil:
        cdef const Csc* rows = &self.program.by_rows
        cdef const int* place = self.factor.place
        cdef double* sums = self.sums
        cdef int* listed = self.listed
        cdef Py_ssize_t i, j, k, p, count = 0
        cdef double weight
        self.factor.solve_unit(variable, &self.inverse_row)
        for k in range(self.inverse_row.count):
            i, weight = self.inverse_row.index[k], self.inverse_row.value[k]
            self.work += 2 * (rows.start[i + 1] - rows.start[i]) + 8
            for p in range(rows.start[i], rows.start[i + 1]):
                j = listed[count] = rows.index[p]
                count += sums[j] == 0
                # The tiny term keeps a sum that cancels from being listed twice.
                sums[j] = (sums[j] + weight * rows.value[p]) + 1e-300
        self.row.count = 0
        for k in range(count):
            j = listed[k]
            self.row.index[self.row.count], self.row.value[self.row.count] = j, sums[j]
            self.row.count += (fabs(sums[j]) > ROW_ZERO) & (place[j] < 0)
            sums[j] = 0
        self.work += 6 * count

    cdef bint exchange(self, int leaving, int entering, double entry) except -1 nogil:
        cdef double own = self.factor.prepare(leaving, entering)
        cdef bint accurate = fabs(own - entry) <= PIVOT_AGREEMENT * fabs(entry)
        if not accurate and self.factor.etas.count:
            self.refactor()
            return False
        self.factor.replace(leaving, entering, own if accurate else entry)
        self.pivots += 1
        if self.factor.is_worn() or not accurate:
            self.refactor()
        return True

    cdef int refactor(self) except -1 nogil:
        cdef int j, count = 0
        for j in range(self.program.variables):
            self.listed[count] = j
            count += is_basic(self, j)
        self.factorisations += 1
        if self.factor.choose(self.listed, count, SINGULAR):
            for j in range(self.program.variables):
                note_position(self, j)
        return 0

    cdef void find_targets(self) noexcept nogil:
        find_primal(self)
        find_dual(self)
        self.work += 2 * BASIC_SOLVES * entry_count(&self.program.matrix)

    cdef bint may_step(self) noexcept nogil:
        self.steps += 1
        return total_work(self) <= self.most_work and not self.monitor.is_over()


cdef void find_primal(Tableau self) noexcept nogil:
    cdef double* x = self.primal.target
    cdef double size
    cdef int i, j
    for j in range(self.program.variables):
        x[j] = 0 if is_basic(self, j) else self.primal.value[j]
    for _ in range(BASIC_SOLVES):
        add_product(&self.program.matrix, 1, x, self.sums)
        size, self.residual.count = largest(self.program.m, self.sums), 0
        for i in range(self.program.m):
            if self.sums[i]:
                append(&self.residual, i, self.sums[i] / size)
        clear(self.program.m, self.sums)
        self.factor.solve(&self.residual, &self.column)
        subtract_packed(&self.column, size, x)


cdef void find_dual(Tableau self) noexcept nogil:
    cdef double* z = self.dual.target
    cdef double size
    cdef int j
    clear(self.program.m, self.y)
    assign(self.program.variables, self.program.cost, z)
    for _ in range(BASIC_SOLVES):
        self.residual.count = 0
        for j in range(self.program.variables):
            if is_basic(self, j) and z[j]:
                append(&self.residual, j, z[j])
        size = largest(self.residual.count, self.residual.value)
        assign_scaled(self.residual.count, 1 / size, self.residual.value, self.residual.value)
        self.factor.solve_transposed(&self.residual, &self.inverse_row)
        subtract_packed(&self.inverse_row, -size, self.y)
        assign(self.program.variables, self.program.cost, z)
        add_transposed_product(&self.program.matrix, -1, self.y, z)
    for j in range(self.program.variables):
        z[j] = 0 if is_basic(self, j) else z[j]
        note_position(self, j)


cdef void note_position(Tableau self, int j) noexcept nogil:
    """A reduced cost may have a sign only if its variable cannot move to gain from that."""
    cdef bint basic = is_basic(self, j)
    self.dual.lower[j] = 0 if basic or self.primal.value[j] < self.primal.upper[j] else -INFINITY
    self.dual.upper[j] = 0 if basic or self.primal.value[j] > self.primal.lower[j] else INFINITY


cdef double total_work(Tableau self) noexcept nogil:
    return self.work + self.factor.work + self.factor.x.work + 200 * self.steps


cdef int position_of(Tableau tableau, int j) noexcept nogil:
    cdef const Side* primal = &tableau.primal
    if is_basic(tableau, j):
        return BASIC
    if primal.lower[j] == primal.upper[j]:
        return AT_UPPER if tableau.dual.target[j] < 0 else AT_LOWER
    if primal.value[j] == primal.lower[j]:
        return AT_LOWER
    return AT_UPPER if primal.value[j] == primal.upper[j] else FREE_AT_ZERO


cdef inline double tolerance_for(double unit) noexcept:
    return max(min(SCALED_TOLERANCE, USERS_TOLERANCE / unit), LEAST_TOLERANCE)

"""A linear program in the form that the simplex method works on."""

from libc.math cimport INFINITY, fabs, frexp, isfinite, ldexp, sqrt

from iipm._core.linalg.sparse cimport add_product, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.check.equations cimport nearer
from iipm._core.model.problem_data cimport data

# Of geometric scaling. After them, each column's largest entry is brought near 1.
cdef int GEOMETRIC_PASSES = 2
# An entry below this share of its line's largest has no say in the scaling.
cdef double SCALING_RANGE = 1e-8


cdef class Program(Arena):
    def __init__(self, ProblemData problem, x, row_units=None):
        self.problem, self.limits = problem, Limits.__new__(Limits)
        self.limits.shape(&problem.statement)
        self.limits.load()
        self.m, self.n, self.variables = problem.rows, problem.columns, problem.rows + problem.columns
        self.cost, self.unit = self.doubles(self.variables), self.doubles(self.variables)
        self.lower, self.upper = self.doubles(self.variables), self.doubles(self.variables)
        self.start = self.doubles(self.variables)
        assign(self.n, data(x), self.start)
        add_product(&problem.A.csc, 1, self.start, self.start + self.n)
        if row_units is None:
            find_units(self, &problem.A.csc, self.doubles(self.m), self.doubles(self.m))
        else:
            assign(self.m, data(row_units), self.unit + self.n)
            find_column_units(self, &problem.A.csc, True)
        scale_vectors(self)
        scale_matrix(self, &problem.A.csc)


cdef inline double power_near(double size) noexcept nogil:
    """Of two, or 1 if the size is of no use."""
    cdef int exponent
    frexp(size * sqrt(2.0), &exponent)
    return ldexp(1, exponent - 1) if 1e-150 < size < 1e150 else 1


cdef inline double middle_size(double least, double most) noexcept nogil:
    return sqrt(max(least, SCALING_RANGE * most)) * sqrt(most) if most > 0 else 1


cdef void find_units(Program self, const Csc* A, double* least, double* most) noexcept nogil:
    cdef double size
    cdef int i, j, p, turn
    for turn in range(GEOMETRIC_PASSES):
        for i in range(self.m):
            least[i], most[i] = INFINITY, 0
        for j in range(self.n):
            for p in range(A.start[j], A.start[j + 1]):
                i, size = A.index[p], fabs(A.value[p]) * (self.unit[j] if turn else 1)
                least[i], most[i] = min(least[i], size), max(most[i], size)
        for i in range(self.m):
            self.unit[self.n + i] = power_near(middle_size(least[i], most[i]))
        find_column_units(self, A, turn == GEOMETRIC_PASSES - 1)


cdef void find_column_units(Program self, const Csc* A, bint by_largest) noexcept nogil:
    cdef double size, least, most
    cdef int j, p
    for j in range(self.n):
        least, most = INFINITY, 0
        for p in range(A.start[j], A.start[j + 1]):
            size = fabs(A.value[p]) / self.unit[self.n + A.index[p]]
            least, most = min(least, size), max(most, size)
        self.unit[j] = power_near(1 / (most if by_largest else middle_size(least, most)))


cdef struct Typical:
    # A geometric mean.
    double exponents, count


cdef inline void count_in(Typical* typical, double value) noexcept nogil:
    cdef int exponent
    if value != 0 and isfinite(value):
        frexp(value, &exponent)
        typical[0] = Typical(typical.exponents + exponent - 1, typical.count + 1)


cdef inline double typical_size(Typical typical) noexcept nogil:
    return power_near(ldexp(1, <int>(typical.exponents / max(typical.count, 1))))


cdef void scale_vectors(Program self) noexcept nogil:
    """So that a typical cost is near 1, and so is a typical bound of those that matter at the start."""
    cdef const double* c = self.limits.problem.c
    cdef Typical bounds = Typical(0, 0), costs = Typical(0, 0)
    cdef double bound, cost
    cdef int j
    for j in range(self.variables):
        self.lower[j] = self.limits.lower[line_of(self, j)] / self.unit[j]
        self.upper[j] = self.limits.upper[line_of(self, j)] / self.unit[j]
        self.cost[j] = self.limits.problem.sign * c[j] * self.unit[j] if j < self.n else 0
        self.start[j] /= self.unit[j]
        bound = nearer(self.start[j], self.lower[j], self.upper[j])
        count_in(&bounds, bound if fabs(self.start[j] - bound) < fabs(bound) / 2 else 0)
        count_in(&costs, self.cost[j])
    bound, cost = typical_size(bounds), typical_size(costs)
    self.cost_unit = bound * cost
    for j in range(self.variables):
        self.lower[j], self.upper[j] = self.lower[j] / bound, self.upper[j] / bound
        self.start[j], self.cost[j] = self.start[j] / bound, self.cost[j] / cost
        self.unit[j] *= bound


cdef int scale_matrix(Program self, const Csc* A) except -1:
    cdef Csc* out = &self.matrix
    cdef Csc movable
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int i, j, p, count = 0
    allocate_csc(self, out, self.m, self.variables, <Py_ssize_t>entry_count(A) + self.m)
    for j in range(self.n):
        out.start[j + 1] = A.start[j + 1]
        for p in range(A.start[j], A.start[j + 1]):
            i = out.index[p] = A.index[p]
            out.value[p] = A.value[p] * (self.unit[j] / self.unit[self.n + i])
    for i in range(self.m):
        p = entry_count(A) + i
        out.index[p], out.value[p], out.start[self.n + i + 1] = i, -1, p + 1
    allocate_csc(scratch, &movable, self.m, self.variables, entry_count(out))
    for j in range(self.variables):
        for p in range(out.start[j], out.start[j + 1] if self.lower[j] < self.upper[j] else 0):
            movable.index[count], movable.value[count] = out.index[p], out.value[p]
            count += 1
        movable.start[j + 1] = count
    return transpose(self, &movable, &self.by_rows)

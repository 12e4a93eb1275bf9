"""A conic model restated as its dual."""

from libc.math cimport INFINITY, fabs

from iipm._core.cones.cone_list cimport family_of
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, entry_count, transpose
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, Model, Solution, Stage, new_model, new_solution

# Solving for y divides by the entry, which must not be a tiny one in its row.
cdef double LEAST_PIVOT = 1e-4

# Assembling a Schur complement of this order costs about as much as factoring it.
cdef double CUBE_PER_ENTRY = 150

cdef enum:
    NO_ROW = -1


cdef class Dual(Stage):
    """minimise y'Qy/2 - b'y subject to c - A'y in the dual cones, for a model of a conic form with no P.

    Each column of the source gives a row, unless it has one entry. Then a nonnegative column is a bound on
    its y, and a cone coordinate takes the place of its y: that is how a matrix variable, which modelling
    tools state as a free variable plus a copy in the cone, becomes a cone variable again.
    """

    cdef Model source
    cdef int* row_of     # for each column of the source, its row here, or NO_ROW
    cdef int* column_of  # for each y, its column here
    cdef int* replaced   # for each y, 1 + the cone column of the source that took its place, or 0
    cdef int* bounded    # likewise for the columns that gave its lower and its upper bound, in turn

    def __init__(self, Model source):
        cdef Csc by_rows
        cdef Arena scratch = Arena.__new__(Arena)
        cdef int i, j, rows = 0, linear = 0, conic = source.columns - source.linear
        self.source = source
        transpose(scratch, &source.A, &by_rows)
        self.row_of = self.ints(source.columns)
        self.column_of = self.ints(source.rows)
        self.replaced = self.ints(source.rows)
        self.bounded = self.ints(2 * <Py_ssize_t>source.rows)
        self.find_copies(&by_rows)
        self.find_bounds()
        for j in range(source.columns):
            if self.row_of[j] != NO_ROW:
                self.row_of[j] = rows
                rows += 1
        for i in range(source.rows):
            self.column_of[i] = linear
            linear += not self.replaced[i]
        self.model = new_model(
            rows, linear + conic, linear, source.cones.duals(), entry_count(&source.A) + conic
        )
        self.model.source = source
        self.model.offset = -source.offset
        self.fill_rows()
        self.fill_linear_columns(&by_rows)
        self.fill_cone_columns(&by_rows)
        self.fill_quadratic()

    cdef inline int lone_row(self, int j) noexcept:
        cdef const Csc* A = &self.source.A
        return A.index[A.start[j]] if A.start[j + 1] == A.start[j] + 1 else NO_ROW

    cdef inline double lone_entry(self, int j) noexcept:
        return self.source.A.value[self.source.A.start[j]]

    cdef inline double limit(self, int j) noexcept:
        """The value of y at which the dual slack of a column with one entry is zero."""
        return self.source.c[j] / self.lone_entry(j)

    cdef void find_copies(self, const Csc* by_rows) noexcept:
        cdef const int* quadratic = self.source.Q.start
        cdef int i, j, p, best
        cdef double largest
        for i in range(self.source.rows):
            if quadratic[i + 1] > quadratic[i]:
                continue
            largest, best = 0, -1
            # The last candidate wins, so semidefinite blocks have first claim.
            for p in range(by_rows.start[i], by_rows.start[i + 1]):
                j = by_rows.index[p]
                largest = max(largest, fabs(by_rows.value[p]))
                if j >= self.source.linear and self.lone_row(j) == i:
                    best = j
            if best >= 0 and fabs(self.lone_entry(best)) >= LEAST_PIVOT * largest:
                self.replaced[i] = best + 1
                self.row_of[best] = NO_ROW

    cdef void find_bounds(self) noexcept:
        cdef int i, j, side, opposite
        for j in range(self.source.linear):
            i = self.lone_row(j)
            if self.source.upper[j] == 0:
                self.row_of[j] = NO_ROW
            elif i != NO_ROW and self.source.lower[j] == 0 and not self.replaced[i]:
                side = self.lone_entry(j) > 0
                opposite = self.bounded[2 * i + 1 - side]
                if self.bounded[2 * i + side]:
                    continue
                if not opposite or (self.limit(j) - self.limit(opposite - 1)) * self.lone_entry(j) >= 0:
                    self.bounded[2 * i + side] = j + 1
                    self.row_of[j] = NO_ROW

    cdef void fill_rows(self) noexcept:
        cdef Model source = self.source
        cdef int j, p, row
        cdef double side
        for j in range(source.columns):
            row = self.row_of[j]
            if row == NO_ROW:
                continue
            side = source.c[j]
            for p in range(source.A.start[j], source.A.start[j + 1]):
                if self.replaced[source.A.index[p]]:
                    side -= source.A.value[p] * self.limit(self.replaced[source.A.index[p]] - 1)
            self.model.row_upper[row] = side
            self.model.row_lower[row] = -INFINITY if j < source.linear and source.lower[j] == 0 else side

    cdef void copy_column(self, const Csc* by_rows, int i, double factor, int column) noexcept:
        cdef Csc* A = &self.model.A
        cdef int p, count = A.start[column]
        for p in range(by_rows.start[i], by_rows.start[i + 1]):
            if self.row_of[by_rows.index[p]] != NO_ROW:
                A.index[count] = self.row_of[by_rows.index[p]]
                A.value[count] = factor * by_rows.value[p]
                count += 1
        A.start[column + 1] = count
        self.model.c[column] = -factor * self.source.row_lower[i]

    cdef void fill_linear_columns(self, const Csc* by_rows) noexcept:
        cdef int i, below, above
        for i in range(self.source.rows):
            if not self.replaced[i]:
                below, above = self.bounded[2 * i], self.bounded[2 * i + 1]
                self.copy_column(by_rows, i, 1, self.column_of[i])
                self.model.lower[self.column_of[i]] = self.limit(below - 1) if below else -INFINITY
                self.model.upper[self.column_of[i]] = self.limit(above - 1) if above else INFINITY

    cdef void fill_cone_columns(self, const Csc* by_rows) noexcept:
        cdef Csc* A = &self.model.A
        cdef int j, column = self.model.linear
        for j in range(self.source.linear, self.source.columns):
            if self.row_of[j] == NO_ROW:
                self.copy_column(by_rows, self.lone_row(j), -1 / self.lone_entry(j), column)
                self.model.offset -= self.source.row_lower[self.lone_row(j)] * self.limit(j)
            else:
                A.index[A.start[column]] = self.row_of[j]
                A.value[A.start[column]] = 1
                A.start[column + 1] = A.start[column] + 1
            column += 1

    cdef int fill_quadratic(self) except -1:
        cdef Csc* P = &self.model.P
        cdef const Csc* Q = &self.source.Q
        cdef int i, p
        if entry_count(Q) == 0:
            return 0
        P.value = Q.value
        P.index = self.model.ints(entry_count(Q))
        for p in range(entry_count(Q)):
            P.index[p] = self.column_of[Q.index[p]]
        for i in range(Q.columns):
            if not self.replaced[i]:
                P.start[self.column_of[i] + 1] = Q.start[i + 1]
        return 0

    cpdef Solution undo(self, Solution solution):
        cdef Model source = self.source
        cdef Solution out = new_solution(OPTIMUM, source.rows, source.columns)
        cdef double constant = solution.claim == OPTIMUM, slack
        cdef int i, j, p, side, shift = self.model.linear - source.linear
        if solution.claim != OPTIMUM:
            out.claim = RAY if solution.claim == FARKAS else FARKAS
        for j in range(source.linear, source.columns):
            out.x[j], out.s[j] = solution.s[j + shift], solution.x[j + shift]
        for i in range(source.rows):
            if self.replaced[i]:
                j = self.replaced[i] - 1
                out.y[i] = (constant * source.c[j] - out.s[j]) / self.lone_entry(j)
                continue
            out.y[i] = solution.x[self.column_of[i]]
            for side in range(2):
                j = self.bounded[2 * i + side] - 1
                if j >= 0:
                    out.x[j] = max(0.0, -solution.s[self.column_of[i]] / self.lone_entry(j))
        for j in range(source.linear):
            if self.row_of[j] != NO_ROW:
                out.x[j] = max(source.lower[j], -solution.y[self.row_of[j]])
            if source.lower[j] == 0:
                slack = constant * source.c[j]
                for p in range(source.A.start[j], source.A.start[j + 1]):
                    slack -= source.A.value[p] * out.y[source.A.index[p]]
                out.s[j] = slack if source.upper[j] == 0 else max(slack, 0.0)
        return out


def dual_rows(Model model):
    """A lower bound on the number of rows of a model's `Dual`, without building it."""
    cdef int j, count = 0
    for j in range(model.linear, model.columns):
        count += model.A.start[j + 1] != model.A.start[j] + 1
    return count


def newton_cost(Model model):
    """A measure of the Newton system's cost that is good enough to choose between a model and its dual."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int* seen = scratch.ints(model.rows)
    cdef int j, k, p, first, end = model.linear
    cdef double touched, free = 0, total = model.rows, cubes = 0
    for j in range(model.linear):
        free += model.lower[j] == -INFINITY and model.upper[j] == INFINITY
    for k in range(model.cones.count):
        first, end = end, end + model.cones.block[k].size
        if family_of(model.cones.block + k, False).dense_schur:
            touched = 0
            for p in range(model.A.start[first], model.A.start[end]):
                touched += seen[model.A.index[p]] != k + 1
                seen[model.A.index[p]] = k + 1
            total += touched * touched
            cubes += (touched + min(free, touched)) ** 3
    return total + free + min(cubes, (model.rows + free) ** 3) / CUBE_PER_ENTRY

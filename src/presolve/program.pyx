"""A model in scaled standard form, and the way back."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcmp

from iipm._core.linalg.sliced cimport add_dots, slice_columns
from iipm._core.linalg.sparse cimport add_product, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, new_solution
from iipm._core.presolve.equilibration cimport equilibrate, nearest_power
from iipm._core.presolve.rotation cimport unrotate

cdef enum:
    FREE
    BOXED
    ONE_SIDED
    ABSENT


cdef class Point(Arena):
    cdef void copy(self, Point other) noexcept nogil:
        assign(self.columns, other.x, self.x)
        assign(self.rows, other.y, self.y)
        assign(self.columns, other.s, self.s)
        self.tau, self.kappa = other.tau, other.kappa

    cdef void add(self, Point direction, double primal, double dual) noexcept nogil:
        add_scaled(self.columns, primal, direction.x, self.x)
        add_scaled(self.rows, dual, direction.y, self.y)
        add_scaled(self.columns, dual, direction.s, self.s)
        self.tau += primal * direction.tau
        self.kappa += dual * direction.kappa


cdef class Program(Arena):
    def __init__(self, Model model, bint scaled=True):
        self.rotation = unrotate(model)
        self.model = model = model if self.rotation is None else self.rotation.model
        cdef Arena scratch = Arena.__new__(Arena)
        cdef double* row_scale = scratch.doubles(model.rows)
        cdef double* column_scale = scratch.doubles(model.columns + model.rows)
        cdef int i
        if scaled:
            equilibrate(model, row_scale, column_scale)
        else:
            for i in range(model.rows):
                row_scale[i] = 1
            for i in range(model.columns):
                column_scale[i] = 1
        for i in range(model.rows):
            column_scale[model.columns + i] = 1 / row_scale[i]
        lay_out(self, row_scale, column_scale)
        fill_matrix(self, row_scale)
        self.objective_unit = 1
        fill_vectors(self)
        restrict(self, &model.P, self.column_of, self.column_unit, False, self.linear, &self.P)
        restrict(self, &model.Q, self.row_of, self.row_unit, True, self.equations, &self.Q)
        self.quadratic = entry_count(&self.P) > 0 or entry_count(&self.Q) > 0
        if scaled:
            normalise(self)
        slice_matrices(self)

    def reload(self, Model model):
        """Take the vectors of another model, if it has the same matrices, cones and kinds of bound."""
        cdef Stage rotation = unrotate(model)
        if rotation is not None:
            model = rotation.model
        if not (same_layout(self, model) and same_values(self.model, model)):
            return False
        self.rotation, self.model = rotation, model
        fill_vectors(self)
        return True

    def resembles(self, Program other):
        """Whether both have the same pattern, so that one's analysis and points serve the other."""
        cdef int j
        if not same_layout(other, self.model):
            return False
        for j in range(self.free, self.free + self.boxed):
            if self.column_unit[j] * other.column_unit[j] < 0:
                return False
        return True

    def convert(self, Program source, Point point, Point out):
        """Restate a point of a program that this one resembles."""
        cdef double dual = source.objective_unit / self.objective_unit / point.tau, ratio
        cdef int i
        for i in range(self.columns):
            ratio = source.column_unit[i] / self.column_unit[i]
            out.x[i], out.s[i] = point.x[i] * ratio / point.tau, point.s[i] * dual / ratio
        for i in range(self.rows):
            out.y[i] = point.y[i] * dual * self.row_unit[i] / source.row_unit[i]
        out.tau, out.kappa = 1, 0

    cdef void multiply(self, double factor, const double* x, double* out) noexcept nogil:
        cdef Py_ssize_t k
        add_dots(&self.A_rows, factor, x, out)
        for k in range(self.boxed):
            out[self.equations + k] += factor * (x[self.free + k] + x[self.linear + k])

    cdef void multiply_transposed(self, double factor, const double* y, double* out) noexcept nogil:
        add_dots(&self.A_columns, factor, y, out)
        add_scaled(self.boxed, factor, y + self.equations, out + self.free)
        add_scaled(self.boxed, factor, y + self.equations, out + self.linear)

    cdef Point new_point(self):
        cdef Point point = Point.__new__(Point)
        point.rows, point.columns = self.rows, self.columns
        point.x = self.doubles(self.columns)
        point.y = self.doubles(self.rows)
        point.s = self.doubles(self.columns)
        return point

    cpdef Solution solution(self, Point point, Claim claim):
        cdef Solution out = new_solution(claim, self.model.rows, self.model.columns)
        cdef double weight = 1 / point.tau if claim == OPTIMUM else 1
        if claim != FARKAS:
            recover_primal(self, point, weight, out)
        if claim != RAY:
            recover_dual(self, point, weight * self.objective_unit, out)
        return out if self.rotation is None else self.rotation.undo(out)


cdef inline (double, double) bounds_of(Model model, int j) noexcept:
    """Of a linear column; or, past the columns, of a row, whose slack is a column like any other."""
    if j < model.columns:
        return model.lower[j], model.upper[j]
    return model.row_lower[j - model.columns], model.row_upper[j - model.columns]


cdef inline int class_of(Model model, int j) noexcept:
    cdef double lower, upper
    lower, upper = bounds_of(model, j)
    if lower == upper:
        return ABSENT
    if lower == -INFINITY and upper == INFINITY:
        return FREE if j < model.columns else ABSENT
    return ONE_SIDED if lower == -INFINITY or upper == INFINITY else BOXED


cdef int lay_out(Program self, const double* row_scale, const double* column_scale) except -1:
    """Numbers the rows and columns, and measures each bounded column from its bound nearest zero."""
    cdef Model model = self.model
    cdef int i, j, kind, column, total = model.columns + model.rows
    cdef int[4] count = [0, 0, 0, 0]
    cdef double lower, upper
    self.row_of = self.ints(model.rows)
    self.column_of = self.ints(total)
    self.shift = self.doubles(total)
    for j in range(total):
        if not model.linear <= j < model.columns:
            self.column_of[j] = class_of(model, j)
            count[self.column_of[j]] += 1
    for i in range(model.rows):
        self.row_of[i] = -1
        if model.row_lower[i] > -INFINITY or model.row_upper[i] < INFINITY:
            self.row_of[i] = self.equations
            self.equations += 1
    self.free, self.boxed = count[FREE], count[BOXED]
    self.linear = self.free + self.boxed + count[ONE_SIDED]
    self.conic = self.linear + self.boxed
    self.columns = self.conic + model.columns - model.linear
    self.rows = self.equations + self.boxed
    self.column_unit, self.c = self.doubles(self.columns), self.doubles(self.columns)
    self.row_unit, self.b = self.doubles(self.rows), self.doubles(self.rows)
    for i in range(model.rows):
        if self.row_of[i] >= 0:
            self.row_unit[self.row_of[i]] = 1 / row_scale[i]
    count[FREE], count[BOXED], count[ONE_SIDED] = 0, self.free, self.free + self.boxed
    for j in range(total):
        if model.linear <= j < model.columns:
            self.column_of[j] = self.conic + j - model.linear
            self.column_unit[self.column_of[j]] = column_scale[j]
            continue
        kind = self.column_of[j]
        lower, upper = bounds_of(model, j)
        if kind == ABSENT:
            self.column_of[j] = -1
            continue
        self.column_of[j] = column = count[kind]
        count[kind] += 1
        self.column_unit[column] = -column_scale[j] if fabs(upper) < fabs(lower) else column_scale[j]
        if kind == BOXED:
            self.column_unit[column - self.free + self.linear] = column_scale[j]
            self.row_unit[column - self.free + self.equations] = column_scale[j]
    return 0


cdef int fill_matrix(Program self, const double* row_scale) except -1:
    cdef Model model = self.model
    cdef const Csc* source = &model.A
    cdef Csc* A = &self.A
    cdef int i, j, p, column, count
    allocate_csc(self, A, self.equations, self.columns, <Py_ssize_t>entry_count(source) + model.rows)
    for j in range(model.columns + model.rows):
        if self.column_of[j] < 0:
            continue
        count = 1
        if j < model.columns:
            count = source.start[j + 1] - source.start[j]
            if self.equations < model.rows:
                for p in range(source.start[j], source.start[j + 1]):
                    count -= self.row_of[source.index[p]] < 0
        A.start[self.column_of[j] + 1] = count
    for j in range(self.columns):
        A.start[j + 1] += A.start[j]
    for j in range(model.columns + model.rows):
        column = self.column_of[j]
        if column < 0:
            continue
        count = A.start[column]
        if j >= model.columns:
            A.index[count] = self.row_of[j - model.columns]
            A.value[count] = -row_scale[j - model.columns] * self.column_unit[column]
            continue
        for p in range(source.start[j], source.start[j + 1]):
            i = source.index[p]
            if self.row_of[i] >= 0:
                A.index[count] = self.row_of[i]
                A.value[count] = row_scale[i] * source.value[p] * self.column_unit[column]
                count += 1
    return 0


cdef int slice_matrices(Program self) except -1:
    transpose(self, &self.A, &self.At)
    slice_columns(self, &self.At, &self.A_rows)
    slice_columns(self, &self.A, &self.A_columns)
    slice_columns(self, &self.P, &self.P_columns)
    return slice_columns(self, &self.Q, &self.Q_columns)


cdef bint same_layout(Program self, Model model) noexcept:
    cdef Model own = self.model
    cdef int j, kind, column
    cdef double lower, upper
    if not (
        same_pattern(&own.A, &model.A) and same_pattern(&own.P, &model.P) and same_pattern(&own.Q, &model.Q)
        and own.cone_count == model.cone_count
        and memcmp(own.cone_kind, model.cone_kind, own.cone_count * sizeof(int)) == 0
        and memcmp(own.cone_order, model.cone_order, own.cone_count * sizeof(int)) == 0
    ):
        return False
    for j in range(model.columns + model.rows):
        if model.linear <= j < model.columns:
            continue
        kind, column = class_of(model, j), self.column_of[j]
        lower, upper = bounds_of(model, j)
        if kind != class_of(own, j):
            return False
        if j >= model.columns and kind == ABSENT and (lower == upper) != (self.row_of[j - model.columns] >= 0):
            return False
        if kind == ONE_SIDED and (lower == -INFINITY) != (self.column_unit[column] < 0):
            return False
    return True


cdef bint same_pattern(const Csc* first, const Csc* second) noexcept:
    return (
        first.rows == second.rows and first.columns == second.columns
        and memcmp(first.start, second.start, (first.columns + 1) * sizeof(int)) == 0
        and memcmp(first.index, second.index, entry_count(first) * sizeof(int)) == 0
    )


cdef bint same_values(Model first, Model second) noexcept:
    return (
        memcmp(first.A.value, second.A.value, entry_count(&first.A) * sizeof(double)) == 0
        and memcmp(first.P.value, second.P.value, entry_count(&first.P) * sizeof(double)) == 0
        and memcmp(first.Q.value, second.Q.value, entry_count(&first.Q) * sizeof(double)) == 0
    )


cdef void find_shifts(Program self) noexcept:
    cdef Model model = self.model
    cdef int j, column, row
    cdef double lower, upper
    for j in range(model.columns + model.rows):
        column = self.column_of[j]
        if 0 <= column < self.free or column >= self.conic:
            continue
        lower, upper = bounds_of(model, j)
        if column < 0:
            self.shift[j] = lower if lower == upper else 0
            continue
        self.shift[j] = upper if self.column_unit[column] < 0 else lower
        if column < self.free + self.boxed:
            row = column - self.free + self.equations
            self.b[row] = (upper - lower) / self.row_unit[row]


cdef int fill_vectors(Program self) except -1:
    cdef Model model = self.model
    cdef Arena scratch = Arena.__new__(Arena)
    cdef double* side = scratch.doubles(model.rows)
    cdef double* slope = scratch.doubles(model.columns)
    cdef int i, j, p, column
    cdef double per_objective = 1 / self.objective_unit
    find_shifts(self)
    assign(model.rows, self.shift + model.columns, side)
    add_product(&model.P, 1, self.shift, slope)
    self.offset = model.offset
    for j in range(model.columns):
        if self.column_of[j] >= 0:
            column = self.column_of[j]
            self.c[column] = (model.c[j] + slope[j]) * self.column_unit[column] * per_objective
        if self.shift[j] != 0:
            self.offset += self.shift[j] * (model.c[j] + slope[j] / 2)
            for p in range(model.A.start[j], model.A.start[j + 1]):
                side[model.A.index[p]] -= model.A.value[p] * self.shift[j]
    for i in range(model.rows):
        if self.row_of[i] >= 0:
            self.b[self.row_of[i]] = side[i] / self.row_unit[self.row_of[i]]
    return 0


cdef int restrict(
    Program self, const Csc* matrix, const int* place, const double* unit, bint inverse, int size, Csc* out
) except -1:
    """A symmetric matrix with its rows and columns moved to `place` and multiplied, or divided, by `unit`."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef Csc unsorted
    cdef int j, p, q
    cdef double factor
    if entry_count(matrix) == 0:
        return allocate_csc(self, out, size, size, 0)
    allocate_csc(scratch, &unsorted, size, size, entry_count(matrix))
    for j in range(matrix.columns):
        if place[j] >= 0:
            for p in range(matrix.start[j], matrix.start[j + 1]):
                unsorted.start[place[j] + 1] += place[matrix.index[p]] >= 0
    for j in range(size):
        unsorted.start[j + 1] += unsorted.start[j]
    for j in range(matrix.columns):
        if place[j] >= 0:
            q = unsorted.start[place[j]]
            for p in range(matrix.start[j], matrix.start[j + 1]):
                if place[matrix.index[p]] >= 0:
                    unsorted.index[q] = place[matrix.index[p]]
                    factor = unit[place[j]] * unit[unsorted.index[q]]
                    unsorted.value[q] = matrix.value[p] / factor if inverse else matrix.value[p] * factor
                    q += 1
    return transpose(self, &unsorted, out)


cdef double typical_size(int count, const double* v) noexcept:
    """Of the nonzero entries: the fourth power of their mean fourth root, which a few outliers do not sway."""
    cdef double total = 0
    cdef int i, nonzero = 0
    for i in range(count):
        if v[i] != 0:
            total += sqrt(sqrt(fabs(v[i])))
            nonzero += 1
    return (total / nonzero) ** 4 if nonzero else 0


cdef double typical_diagonal(const Csc* matrix) noexcept:
    cdef double total = 0
    cdef int j, p, nonzero = 0
    for j in range(matrix.columns if entry_count(matrix) else 0):
        for p in range(matrix.start[j], matrix.start[j + 1]):
            if matrix.index[p] == j:
                total += sqrt(sqrt(fabs(matrix.value[p])))
                nonzero += 1
    return (total / nonzero) ** 4 if nonzero else 0


cdef void normalise(Program self) noexcept:
    """Chooses the units of x and of s so that both are about 1."""
    cdef double primal = typical_size(self.equations, self.b), dual = typical_size(self.columns, self.c)
    cdef double of_P = typical_diagonal(&self.P), of_Q = typical_diagonal(&self.Q)
    if primal == 0:
        primal = typical_size(self.boxed, self.b + self.equations)
    if primal == 0 and of_P > 0:
        primal = dual / of_P
    if dual == 0 and of_Q > 0:
        dual = primal / of_Q
    primal, dual = max(primal, of_Q * dual), max(dual, of_P * primal)
    primal = nearest_power(primal) if primal > 0 else 1
    dual = nearest_power(dual) if dual > 0 else 1
    assign_scaled(self.rows, 1 / primal, self.b, self.b)
    assign_scaled(self.columns, 1 / dual, self.c, self.c)
    assign_scaled(entry_count(&self.P), primal / dual, self.P.value, self.P.value)
    assign_scaled(entry_count(&self.Q), dual / primal, self.Q.value, self.Q.value)
    assign_scaled(self.rows, primal, self.row_unit, self.row_unit)
    assign_scaled(self.columns, primal, self.column_unit, self.column_unit)
    self.objective_unit = primal * dual


cdef void recover_primal(Program self, Point point, double weight, Solution out) noexcept:
    cdef Model model = self.model
    cdef int j, column
    for j in range(model.columns):
        column = self.column_of[j]
        if column >= 0:
            out.x[j] = weight * point.x[column] * self.column_unit[column]
        if out.claim == OPTIMUM and j < model.linear:
            out.x[j] = min(max(out.x[j] + self.shift[j], model.lower[j]), model.upper[j])
        elif self.free <= column < self.free + self.boxed:
            out.x[j] = 0


cdef void recover_dual(Program self, Point point, double weight, Solution out) noexcept:
    cdef Model model = self.model
    cdef int i, j, p, column
    cdef double multiplier
    for i in range(model.rows):
        if self.row_of[i] >= 0:
            multiplier = weight * point.y[self.row_of[i]] / self.row_unit[self.row_of[i]]
            if fabs(model.row_lower[i] if multiplier > 0 else model.row_upper[i]) < INFINITY:
                out.y[i] = multiplier
    for j in range(model.columns):
        column = self.column_of[j]
        if column >= 0:
            multiplier = point.s[column]
            if self.free <= column < self.free + self.boxed:
                multiplier -= point.s[column - self.free + self.linear]
            out.s[j] = weight * multiplier / self.column_unit[column]
            continue
        if out.claim == OPTIMUM:
            out.s[j] = model.c[j]
            for p in range(model.P.start[j], model.P.start[j + 1]):
                out.s[j] += model.P.value[p] * out.x[model.P.index[p]]
        for p in range(model.A.start[j], model.A.start[j + 1]):
            out.s[j] -= model.A.value[p] * out.y[model.A.index[p]]

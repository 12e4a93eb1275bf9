# From a model's bounds and ranges to the standard form.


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
    self.span = self.columns if model.cone_count else self.linear
    self.column_unit, self.c = self.doubles(self.span), self.doubles(self.span)
    self.row_unit, self.b = self.doubles(self.equations), self.doubles(self.equations + self.boxed)
    self.width = self.b + self.equations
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
    return 0


cdef bint keeps_order(Program self) noexcept:
    cdef int j
    if self.equations != self.model.rows or self.span != self.model.columns:
        return False
    for j in range(self.span):
        if self.column_of[j] != j:
            return False
    return True


cdef int borrow_matrix(Program self, const double* row_scale) except -1:
    """Shares the model's pattern; and its values, unless scaling changes one."""
    cdef const Csc* source = &self.model.A
    cdef int j, p
    cdef double factor
    self.lender, self.A = self.model, source[0]
    for j in range(self.span):
        for p in range(source.start[j], source.start[j + 1]):
            factor = row_scale[source.index[p]] * self.column_unit[j]
            if factor != 1:
                if self.A.value == source.value:
                    self.A.value = self.doubles(entry_count(source))
                    assign(entry_count(source), source.value, self.A.value)
                self.A.value[p] *= factor
    return 0


cdef int fill_matrix(Program self, const double* row_scale) except -1:
    if keeps_order(self):
        return borrow_matrix(self, row_scale)
    cdef Model model = self.model
    cdef const Csc* source = &model.A
    cdef Csc* A = &self.A
    cdef int i, j, p, column, count
    allocate_csc(self, A, self.equations, self.span, <Py_ssize_t>entry_count(source) + model.rows)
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
    for j in range(self.span):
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


cdef inline double shift_of(Program self, int j) noexcept:
    cdef int column = self.column_of[j]
    cdef double lower, upper
    if 0 <= column < self.free or column >= self.conic:
        return 0
    lower, upper = bounds_of(self.model, j)
    if column < 0:
        return lower if lower == upper else 0
    return upper if self.column_unit[column] < 0 else lower


cdef int fill_vectors(Program self) except -1:
    cdef Model model = self.model
    cdef Arena scratch = Arena.__new__(Arena)
    cdef double* shift = scratch.doubles(model.columns + model.rows)
    cdef double* side = shift + model.columns
    cdef double* slope = scratch.doubles(model.columns)
    cdef int i, j, p, column
    cdef double per_objective = 1 / self.objective_unit, lower, upper
    for j in range(model.columns + model.rows):
        shift[j], column = shift_of(self, j), self.column_of[j]
        if self.free <= column < self.free + self.boxed:
            lower, upper = bounds_of(model, j)
            self.width[column - self.free] = (upper - lower) / fabs(self.column_unit[column])
    add_product(&model.P, 1, shift, slope)
    self.offset = model.offset
    for j in range(model.columns):
        if self.column_of[j] >= 0:
            column = self.column_of[j]
            self.c[column] = (model.c[j] + slope[j]) * self.column_unit[column] * per_objective
        if shift[j] != 0:
            self.offset += shift[j] * (model.c[j] + slope[j] / 2)
            for p in range(model.A.start[j], model.A.start[j + 1]):
                side[model.A.index[p]] -= model.A.value[p] * shift[j]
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

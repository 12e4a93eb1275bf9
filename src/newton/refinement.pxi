# The error of a direction in the unregularised system, and its removal.
#
# A correction is stored as its dx up to `span`, its dy, and the ds of its cones; the rest follows from those.


cdef void add_row_sides(
    Newton self, double factor, const double* dx, const double* dy, double* out
) noexcept nogil:
    add_dots(&self.program.A_rows, factor, dx, out)
    add_dots(&self.program.Q_columns, factor, dy, out)


cdef double measure_rows(Newton self, Residual residual, double weight, Point direction) noexcept nogil:
    cdef Py_ssize_t equations = self.program.equations
    assign_scaled(equations, weight / self.allowed_primal, residual.primal, self.error)
    add_row_sides(self, -1 / self.allowed_primal, direction.x, direction.y, self.error)
    return sqrt(inner(equations, self.error, self.error))


cdef double measure_columns(Newton self, Residual residual, double weight, Point direction) noexcept nogil:
    """Where columns are kept. `eliminate` has left A'dy in their place in `error`."""
    cdef Py_ssize_t free = self.program.free, linear = self.program.linear
    cdef double* error = self.error + self.program.equations
    add_scaled(linear, 1, direction.s, error)
    add_scaled(self.program.boxed, -1, direction.s + linear, error + free)
    add_dots(&self.program.P_columns, -1, direction.x, error)
    combine(linear, weight / self.allowed_dual, residual.dual, -1 / self.allowed_dual, error)
    return sqrt(inner(linear, error, error))


cdef void account_for_shifts(Newton self, Point direction, double known) noexcept nogil:
    """Sets `first_error`: `known`, and where no column is kept, what the columns' shifts leave in theirs."""
    cdef int j, free = self.program.free, bounded = self.program.linear - free
    cdef double of_free = sqrt(inner(free, direction.x, direction.x)) / self.allowed_dual
    cdef double of_columns = sqrt(inner(bounded, direction.x + free, direction.x + free)) / self.allowed_dual
    cdef double of_rows = sqrt(inner(self.program.equations, direction.y, direction.y)) / self.allowed_primal
    cdef double squares = 0
    self.first_error = known
    if not self.reduced.kept:
        for j in range(free):
            squares += (shift_on(self, j) * direction.x[j]) ** 2
        self.first_error = hypot(
            known, hypot(sqrt(squares) / self.allowed_dual, self.shifts.column.value * of_columns)
        )
    self.explained = self.shifts.free.value * of_free + self.shifts.column.value * of_columns
    self.explained += self.shifts.row.value * of_rows
    # A spoilt factor gives a huge direction, which is no reason to shift less.
    if self.first_error < (SPOILT if self.replaced else 1e8):
        adapt_shifts(&self.shifts, of_free, of_columns, of_rows)


cdef void find_correction(Newton self, double* dx, double* image) noexcept nogil:
    """One solve for `error`, and the left sides that it gives, in the units of `error`."""
    cdef Py_ssize_t j, equations = self.program.equations, linear = self.program.linear
    cdef Py_ssize_t conic = self.program.conic, curved = self.program.columns - conic
    cdef const double* weight = self.expansion.weight
    cdef const double* error = self.error + equations
    cdef double* dy = dx + self.program.span
    cdef double* ds = dy + equations
    cdef double* dual = image + equations
    cdef double unit = self.allowed_dual
    for j in range(linear):
        dx[j] = -weight[j] * (unit * error[j])
    clear(self.program.span - linear, dx + linear)
    assign_scaled(equations, self.allowed_primal, self.error, self.side)
    solve_reduced(self, dx, dy)
    assign(linear, dx, dual)
    for j in range(linear):
        dx[j] = weight[j] * (dx[j] - unit * error[j])
    place_kept(self, dx)
    assign_scaled(curved, -1, dx + conic, ds)
    apply_blocks(self, ds, dx + conic)
    assign_scaled(curved, -1, dx + conic, dx + conic)

    clear(equations, image)
    add_row_sides(self, 1 / self.allowed_primal, dx, dy, image)
    add_multipliers(self, dx, dual)
    add_dots(&self.program.P_columns, -1, dx, dual)
    assign_scaled(linear, 1 / unit, dual, dual)


cdef void add_correction(Newton self, double share, const double* dx, Point direction) noexcept nogil:
    cdef Py_ssize_t span = self.program.span, conic = self.program.conic, equations = self.program.equations
    add_scaled(span, share, dx, direction.x)
    add_scaled(equations, share, dx + span, direction.y)
    add_scaled(self.program.columns - conic, share, dx + span + equations, direction.s + conic)
    follow_columns(self, share, dx, direction)


cdef void refine(Newton self, Residual residual, double weight, Point direction) noexcept nogil:
    cdef Py_ssize_t j
    cdef double share, known = measure_rows(self, residual, weight, direction)
    if self.reduced.kept:
        known = hypot(known, measure_columns(self, residual, weight, direction))
    account_for_shifts(self, direction, known)
    self.krylov.begin(self.first_error)
    if self.first_error > 1 and not self.reduced.kept:
        for j in range(self.program.linear):
            self.error[self.program.equations + j] = -shift_on(self, j) * direction.x[j] / self.allowed_dual
    while self.krylov.wants_step(1):
        find_correction(self, self.krylov.correction, self.krylov.image)
        share = self.krylov.step(self.error)
        if share != 0:
            add_correction(self, share, self.krylov.correction, direction)
    self.last_error = self.krylov.norm

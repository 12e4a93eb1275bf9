"""The error of a direction in the unregularised system, and its removal.

A correction is stored as its dx up to `span`, its dy, and the ds of its cones; the rest follows from those.
"""

from libc.math cimport hypot, sqrt

from iipm._core.cones.cone cimport PRIMAL_OUT
from iipm._core.linalg.sparse cimport Csc, entry_count
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, combine, inner
from iipm._core.newton.elimination cimport place_kept, solve_reduced
from iipm._core.newton.linear_columns cimport add_multipliers, follow_columns, move_column, shift_on
from iipm._core.newton.shifts cimport Shifts, adapt_shifts, raise_proximal, raise_shifts
from iipm._core.products.sliced cimport add_dots

# A share of the allowed error that refinement may overlook.
cdef double NEGLIGIBLE = 0.1
# A direction whose error is this many times what is allowed, even after refinement, is not worth taking.
cdef double SPOILT = 10
# One that is this far out before refinement comes from a factor with no accuracy left; and beyond the last,
# its size says nothing about the shifts, even if no pivot was replaced.
cdef double BROKEN = 1e6, MEANINGLESS = 1e8
# The shifts explain an error up to this many times their estimated share of it.
cdef double EXPLAINED = 10
# Outside a frame, conjugate gradients are kept for an error of this many times what is allowed.
cdef double GRADIENTS_FROM = 100
# Until so little energy is allowed, the columns have too far to go for a proximal term.
cdef double LATE = 1e-9


cdef class Refinement(Arena):
    def __init__(self, Elimination system, bint lean):
        cdef StandardForm form = system.form
        cdef Py_ssize_t errors = form.equations + form.linear, curved = form.columns - form.conic
        self.system, self.form, self.columns = system, form, system.columns
        self.error, self.outside = self.doubles(errors), self.doubles(form.span if curved else 0)
        self.krylov = Krylov.__new__(Krylov, errors, curved + form.span + form.equations)
        if lean and not (curved or system.reduced.kept or entry_count(&form.Q)):
            self.row_krylov = Krylov.__new__(Krylov, form.equations, form.equations)


cdef bint regularise_more(Refinement self) noexcept nogil:
    cdef bint replaced = self.system.replaced > 0, raised = False
    if not replaced and self.first_error < EXPLAINED * self.explained:
        return False
    if self.last_error > 1 and self.form.conic == self.form.columns and self.allowed.energy < LATE:
        raised = raise_proximal(&self.columns.shifts)
    if not self.last_error <= SPOILT and (replaced or not self.first_error < BROKEN):
        raised |= raise_shifts(&self.columns.shifts)
    return raised


cdef void add_row_sides(
    Refinement self, double factor, const double* dx, const double* dy, double* out
) noexcept nogil:
    if self.columns.cones.framed:
        assign(self.form.span, dx, self.outside)
        self.columns.cones.carry_curved(PRIMAL_OUT, self.outside + self.form.conic)
        dx = self.outside
    add_dots(&self.form.A_rows, factor, dx, out)
    add_dots(&self.form.Q_columns, factor, dy, out)


cdef double measure_rows(Refinement self, RightSide residual, double weight, Point direction) noexcept nogil:
    cdef Py_ssize_t equations = self.form.equations
    assign_scaled(equations, weight / self.allowed.primal, residual.primal, self.error)
    add_row_sides(self, -1 / self.allowed.primal, direction.x, direction.y, self.error)
    return sqrt(inner(equations, self.error, self.error))


cdef double measure_columns(
    Refinement self, RightSide residual, double weight, Point direction
) noexcept nogil:
    """Where columns are kept. `eliminate` has left A'dy in their place in `error`."""
    cdef Py_ssize_t free = self.form.free, linear = self.form.linear
    cdef double* error = self.error + self.form.equations
    add_scaled(linear, 1, direction.s, error)
    add_scaled(self.form.boxed, -1, direction.s + linear, error + free)
    add_dots(&self.form.P_columns, -1, direction.x, error)
    if self.columns.shifts.proximal:
        add_scaled(linear, -self.columns.shifts.proximal, direction.x, error)
    combine(linear, weight / self.allowed.dual, residual.dual, -1 / self.allowed.dual, error)
    return sqrt(inner(linear, error, error))


cdef double account_for_shifts(Refinement self, Point direction, double measured) noexcept nogil:
    """Sets `first_error`, and returns its unmeasured part: an eliminated column is out by its shift alone."""
    cdef int j, free = self.form.free, bounded = self.form.linear - free
    cdef double of_free = sqrt(inner(free, direction.x, direction.x)) / self.allowed.dual
    cdef double of_columns = sqrt(inner(bounded, direction.x + free, direction.x + free)) / self.allowed.dual
    cdef double of_rows = sqrt(inner(self.form.equations, direction.y, direction.y)) / self.allowed.primal
    cdef Shifts* shifts = &self.columns.shifts
    cdef double squares = 0, unmeasured = 0
    if not self.system.reduced.kept:
        for j in range(free):
            squares += (shift_on(self.columns, j) * direction.x[j]) ** 2
        unmeasured = hypot(sqrt(squares) / self.allowed.dual, shifts.column.value * of_columns)
    self.first_error = hypot(measured, unmeasured)
    self.explained = shifts.free.value * of_free + shifts.column.value * of_columns
    self.explained += shifts.row.value * of_rows
    # A spoilt factor gives a huge direction, which is no reason to shift less.
    if self.first_error < (SPOILT if self.system.replaced else MEANINGLESS):
        adapt_shifts(shifts, of_free, of_columns, of_rows)
    return unmeasured


cdef void find_correction(Refinement self, double* dx, double* image) noexcept nogil:
    """One solve for `error`, and the left sides that it gives, in the units of `error`."""
    cdef Py_ssize_t j, equations = self.form.equations, linear = self.form.linear
    cdef Py_ssize_t conic = self.form.conic, curved = self.form.columns - conic
    cdef const double* weight = self.columns.weight
    cdef const double* error = self.error + equations
    cdef double* dy = dx + self.form.span
    cdef double* ds = dy + equations
    cdef double* dual = image + equations
    # Conjugate gradients need a definite system, so they leave the columns' errors for later.
    cdef double unit = 0 if self.krylov.energy else self.allowed.dual
    for j in range(linear):
        dx[j] = -weight[j] * (unit * error[j])
    clear(self.form.span - linear, dx + linear)
    assign_scaled(equations, self.allowed.primal, self.error, self.system.side)
    solve_reduced(self.system, dx, dy)
    assign(linear, dx, dual)
    for j in range(linear):
        dx[j] = weight[j] * (dx[j] - unit * error[j])
    place_kept(self.system, dx)
    assign_scaled(curved, -1, dx + conic, ds)
    self.columns.cones.apply_curved(ds, dx + conic)
    assign_scaled(curved, -1, dx + conic, dx + conic)

    clear(equations, image)
    add_row_sides(self, 1 / self.allowed.primal, dx, dy, image)
    add_multipliers(self.columns, dx, dual)
    add_dots(&self.form.P_columns, -1, dx, dual)
    assign_scaled(linear, 1 / self.allowed.dual, dual, dual)


cdef void add_correction(Refinement self, double share, const double* dx, Point direction) noexcept nogil:
    cdef Py_ssize_t span = self.form.span, conic = self.form.conic, equations = self.form.equations
    add_scaled(span, share, dx, direction.x)
    add_scaled(equations, share, dx + span, direction.y)
    add_scaled(self.form.columns - conic, share, dx + span + equations, direction.s + conic)
    follow_columns(self.columns, share, dx, direction)


cdef inline double column_change(Refinement self, Py_ssize_t j, const double* dy) noexcept nogil:
    cdef const Csc* A = &self.form.A
    cdef double pull = 0
    cdef Py_ssize_t p
    for p in range(A.start[j], A.start[j + 1]):
        pull += A.value[p] * dy[A.index[p]]
    return self.columns.weight[j] * pull


cdef void refine_rows(Refinement self, double error, Point direction) noexcept nogil:
    """Where only the rows of the normal equations are out, dy is all that needs storing."""
    cdef Py_ssize_t j, p, equations = self.form.equations
    cdef const Csc* A = &self.form.A
    cdef double* dy
    cdef double* image
    cdef double share, change
    self.row_krylov.begin(error)
    while self.row_krylov.wants_step(1):
        dy, image = self.row_krylov.correction, self.row_krylov.image
        assign_scaled(equations, self.allowed.primal, self.error, dy)
        self.system.reduced.factor.solve(dy, 1)
        clear(equations, image)
        for j in range(self.form.linear):
            change = column_change(self, j, dy) / self.allowed.primal
            for p in range(A.start[j], A.start[j + 1]):
                image[A.index[p]] += A.value[p] * change
        share = self.row_krylov.step(self.error)
        if share != 0:
            add_scaled(equations, share, dy, direction.y)
            for j in range(self.form.linear):
                move_column(self.columns, j, share * column_change(self, j, dy), direction)
    self.last_error = self.row_krylov.norm


cdef void refine(Refinement self, RightSide residual, double weight, Point direction) noexcept nogil:
    cdef Py_ssize_t j
    cdef double* of_columns = self.error + self.form.equations
    self.corrections = 0
    cdef double measured = measure_rows(self, residual, weight, direction)
    if self.system.reduced.kept:
        measured = hypot(measured, measure_columns(self, residual, weight, direction))
    cdef double unmeasured = account_for_shifts(self, direction, measured)
    if self.row_krylov is not None and self.first_error > 1 and unmeasured < NEGLIGIBLE:
        refine_rows(self, measured, direction)
        return
    if self.first_error > 1 and not self.system.reduced.kept:
        for j in range(self.form.linear):
            of_columns[j] = -shift_on(self.columns, j) * direction.x[j] / self.allowed.dual
    cdef bint framed = self.columns.cones.framed
    self.krylov.begin(self.first_error, framed)
    correct(self, direction)
    if self.form.conic < self.form.columns and self.krylov.norm > (1 if framed else GRADIENTS_FROM):
        # A correction where the matrix is nearly singular brings rounding errors elsewhere that outweigh its
        # gain in the norm, but have little energy. So they are let in, and then removed.
        self.krylov.begin_gradients(
            self.form.span, self.form.equations, self.allowed.energy / self.allowed.primal,
            self.allowed.effort,
        )
        correct(self, direction)
        self.krylov.begin(self.krylov.norm)
        correct(self, direction)
    self.last_error = self.krylov.norm
    self.columns.shifts.easing = self.first_error < 1


cdef void correct(Refinement self, Point direction) noexcept nogil:
    cdef double share
    while self.krylov.wants_step(1):
        find_correction(self, self.krylov.correction, self.krylov.image)
        share = self.krylov.step(self.error)
        self.corrections += 1
        if share != 0:
            add_correction(self, share, self.krylov.correction, direction)

"""From the Newton system down to the reduced matrix, and back."""

from iipm._core.cones.cone cimport DUAL_IN, PRIMAL_OUT
from iipm._core.linalg.vectors cimport assign, assign_scaled, clear
from iipm._core.newton.linear_columns cimport balance_columns, find_weights, follow_columns, meet_target
from iipm._core.newton.shifts cimport Shifts, take_next
from iipm._core.products.sliced cimport add_dots

cdef double SINGLE_ROUNDING = 1e-7


cdef class Elimination(Arena):
    def __init__(self, Expansion expansion, Reduced reduced):
        self.form, self.expansion, self.reduced = expansion.form, expansion, reduced
        self.columns = LinearColumns(expansion)
        self.side = self.doubles(reduced.order)


cdef void factor_reduced(Elimination self, bint single) noexcept nogil:
    cdef Shifts* shifts = &self.columns.shifts
    take_next(shifts)
    find_weights(self.columns)
    self.expansion.update()
    self.reduced.factor.single = single
    cdef double relative = SINGLE_ROUNDING if single else shifts.relative
    self.replaced = self.reduced.refactor(self.expansion, shifts.row.value, relative, shifts.noise)


cdef void solve_reduced(Elimination self, double* dx, double* dy) noexcept nogil:
    cdef Py_ssize_t j, k, linear = self.form.linear, equations = self.form.equations
    cdef double* kept_side = self.side + self.reduced.rows
    for k in range(self.reduced.kept):
        j, kept_side[k] = self.reduced.kept_column[k], 0
        if j < linear:
            kept_side[k], dx[j] = -dx[j] / self.expansion.weight[j], 0
    self.expansion.cones.carry_curved(PRIMAL_OUT, dx + self.form.conic)
    add_dots(&self.form.A_rows, -1, dx, self.side)
    clear(self.reduced.rows - equations, self.side + equations)
    self.reduced.factor.solve(self.side, 1)
    assign(equations, self.side, dy)
    clear(linear, dx)
    clear(self.form.columns - self.form.conic, dx + self.form.conic)
    add_dots(&self.form.A_columns, 1, dy, dx)
    self.expansion.cones.carry_curved(DUAL_IN, dx + self.form.conic)


cdef void place_kept(Elimination self, double* dx) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(self.reduced.kept):
        if self.reduced.kept_column[k] < self.form.linear:
            dx[self.reduced.kept_column[k]] = self.side[self.reduced.rows + k]


cdef void eliminate(
    Elimination self, RightSide residual, double weight, const double* target, Point out, double* pull
) noexcept nogil:
    cdef Py_ssize_t j, conic = self.form.conic, columns = self.form.columns
    cdef const double* dual = residual.dual
    cdef double* dx = out.x
    cdef double* ds = out.s
    meet_target(self.columns, residual, weight, target, out)
    balance_columns(self.columns, dual, weight, out, False)
    for j in range(conic, columns):
        dx[j] = target[j] - weight * residual.folded[j - conic]
    assign_scaled(self.form.equations, weight, residual.primal, self.side)

    solve_reduced(self, dx, out.y)

    if pull != NULL:
        assign(self.form.linear, dx, pull)
    balance_columns(self.columns, dual, weight, out, True)
    place_kept(self, dx)
    follow_columns(self.columns, 1, dx, out)
    for j in range(conic, columns):
        ds[j] = weight * dual[j] - dx[j]
    self.expansion.cones.apply_curved(ds + conic, dx + conic)
    for j in range(conic, columns):
        dx[j] = target[j] - dx[j]

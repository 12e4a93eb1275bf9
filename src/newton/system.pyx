"""The Newton system: elimination down to the reduced matrix, and refinement against the whole."""

from libc.math cimport INFINITY, sqrt

from iipm._core.cones.product cimport product_cone
from iipm._core.cones.semidefinite cimport semidefinite_bytes
from iipm._core.linalg.sliced cimport add_dots
from iipm._core.linalg.sparse cimport entry_count
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner
from iipm._core.model.model cimport PSD, Model
from iipm._core.newton.schur cimport SchurTerm, schur_term
from iipm._core.newton.shifts cimport adapt_shifts, raise_shifts, reset_shifts, take_next

# Roughly how many vectors of each length a solve keeps.
cdef int VECTORS = 30

cdef int MOST_REFINEMENTS = 8
# Refinement gives up after two steps in a row that leave more than this share of the error.
cdef double SLOW = 0.7
# A direction whose error is this many times what is allowed, even after refinement, is not worth taking.
cdef double SPOILT = 10
# And one that is this far out before refinement comes from a factor with no accuracy left.
cdef double BROKEN = 1e3


cdef class Residual(Arena):
    def __init__(self, Program program):
        self.primal = self.doubles(program.rows)
        self.dual = self.doubles(program.columns)
        self.folded = self.doubles(program.columns)


cdef class Newton(Arena):
    def __init__(self, Program program, Team team, bint nesterov_todd):
        cdef SchurTerm schur = None
        cdef int j, p
        self.program = program
        self.team = team
        self.cones = product_cone(
            program.conic - program.free, program.model.cone_count, program.model.cone_kind,
            program.model.cone_order, nesterov_todd, team,
        )
        if self.cones.semidefinite is not None:
            j = program.conic + self.cones.second_order.size
            schur = schur_term(self.cones.semidefinite, &program.A, j, team)
        self.expansion = Expansion(program, self.cones.second_order, schur)
        self.curvature = self.doubles(program.linear)
        for j in range(program.linear if program.quadratic else 0):
            for p in range(program.P.start[j], program.P.start[j + 1]):
                if program.P.index[p] == j:
                    self.curvature[j] = max(program.P.value[p], 0.0)
        self.checking = True
        self.allowed_primal = self.allowed_dual = 1e-12

    @property
    def cone_flops(self):
        """Of the cones' work on one direction."""
        return self.cones.flops

    @property
    def schur_flops(self):
        return 0 if self.expansion.schur is None else self.expansion.schur.flops

    def use(self, Reduced reduced):
        """Settle on a reduced matrix, and claim all storage."""
        cdef Program program = self.program
        cdef Py_ssize_t errors = program.equations + program.linear
        reduced.reserve(self.expansion, self.team)
        self.reduced = reduced
        self.reset()
        self.side = self.doubles(reduced.order)
        self.eliminated, self.gradient = self.doubles(program.linear), self.doubles(program.linear)
        self.Aty, self.zeros = self.doubles(program.columns), self.doubles(program.columns)
        self.defect = Residual(program)
        self.error = self.doubles(errors)
        self.images = self.doubles(MOST_REFINEMENTS * errors)
        self.corrections = self.doubles(MOST_REFINEMENTS * (program.rows + 2 * <Py_ssize_t>program.columns))
        self.correction = Point.__new__(Point)
        self.correction.rows, self.correction.columns = program.rows, program.columns

    cdef void factor(self) noexcept nogil:
        cdef Py_ssize_t j, free = self.program.free, linear = self.program.linear
        cdef double* weight = self.expansion.weight
        cdef const double* hessian = self.cones.orthant.hessian - free
        cdef const double* of_bound = hessian + linear - free
        cdef const double* curvature = self.curvature
        take_next(&self.shifts)
        cdef double shift = self.shifts.column.value
        for j in range(free):
            weight[j] = 1 / (curvature[j] + (self.shifts.free.value if curvature[j] == 0 else shift))
        for j in range(free, free + self.program.boxed):
            weight[j] = 1 / (curvature[j] + hessian[j] + of_bound[j] + shift)
        for j in range(free + self.program.boxed, linear):
            weight[j] = 1 / (curvature[j] + hessian[j] + shift)
        assign(linear, weight, self.eliminated)
        for j in range(self.reduced.kept):
            if self.reduced.kept_column[j] < linear:
                self.eliminated[self.reduced.kept_column[j]] = 0
        self.expansion.update(self.cones.second_order)
        self.replaced = self.reduced.refactor(self.expansion, self.shifts.row.value, self.shifts.relative)

    cdef void reset(self) noexcept nogil:
        reset_shifts(&self.shifts, self.reduced.kept > 0 and self.cones.semidefinite is None)
        self.first_error = self.last_error = 0

    cdef bint stabilise(self) noexcept nogil:
        if self.last_error <= SPOILT or not self.replaced and self.first_error < 10 * self.explained:
            return False
        return raise_shifts(&self.shifts, self.replaced > 0 or not self.first_error < BROKEN)

    cdef void prepare(self, Residual residual) noexcept nogil:
        cdef Py_ssize_t k, free = self.program.free, linear = self.program.linear
        cdef const double* of_bound = self.cones.orthant.hessian + linear - free
        cdef const double* bound_row = residual.primal + self.program.equations
        assign(linear, residual.dual, residual.folded)
        for k in range(self.program.boxed):
            residual.folded[free + k] -= residual.dual[linear + k] + of_bound[k] * bound_row[k]
        apply_blocks(self, residual.dual, residual.folded)

    cdef void solve(self, Residual residual, double weight, const double* target, Point out) noexcept nogil:
        eliminate(self, residual, weight, target if target else self.zeros, out)
        if self.checking:
            refine(self, residual, weight, out)


cdef void apply_blocks(Newton self, const double* v, double* out) noexcept nogil:
    """Theta v, on the second-order and semidefinite columns."""
    cdef int first = self.program.conic
    if self.cones.second_order.count:
        self.cones.second_order.apply(v + first, out + first)
    if self.cones.semidefinite is not None:
        first += self.cones.second_order.size
        self.cones.semidefinite.apply(v + first, out + first)


cdef void eliminate(
    Newton self, Residual residual, double weight, const double* target, Point out
) noexcept nogil:
    """One solve with the factor. Only the equations of `residual` are left with an error."""
    cdef Py_ssize_t j, k, free = self.program.free, boxed = self.program.boxed, linear = self.program.linear
    cdef Py_ssize_t conic = self.program.conic, columns = self.program.columns
    cdef Py_ssize_t equations = self.program.equations
    cdef const double* hessian = self.cones.orthant.hessian - free
    cdef const double* folded = residual.folded
    cdef const double* eliminated = self.eliminated
    cdef const int* kept = self.reduced.kept_column
    cdef double* gradient = self.gradient
    cdef double* side = self.side
    cdef double* kept_side = side + self.reduced.rows
    cdef double* Aty = self.Aty
    cdef double* dx = out.x
    cdef double* ds = out.s

    assign_scaled(free, weight, folded, gradient)
    for j in range(free, linear):
        gradient[j] = weight * folded[j] - hessian[j] * target[j]
    for k in range(boxed):
        gradient[free + k] += hessian[linear + k] * target[linear + k]
    for j in range(linear):
        dx[j] = -eliminated[j] * gradient[j]
    for j in range(conic, columns):
        dx[j] = target[j] - weight * folded[j]
    assign_scaled(equations, weight, residual.primal, side)
    add_dots(&self.program.A_rows, -1, dx, side)
    clear(self.reduced.rows - equations, side + equations)
    for k in range(self.reduced.kept):
        kept_side[k] = gradient[kept[k]] if kept[k] < linear else 0

    self.reduced.factor.solve(side, 1)
    self.solves += 1

    assign(equations, side, out.y)
    clear(columns, Aty)
    add_dots(&self.program.A_columns, 1, side, Aty)
    for j in range(linear):
        dx[j] = eliminated[j] * (Aty[j] - gradient[j])
    for k in range(self.reduced.kept):
        if kept[k] < linear:
            dx[kept[k]] = kept_side[k]
    for k in range(boxed):
        dx[linear + k] = weight * residual.primal[equations + k] - dx[free + k]
    for j in range(free, conic):
        ds[j] = hessian[j] * (target[j] - dx[j])
    for k in range(boxed):
        out.y[equations + k] = weight * residual.dual[linear + k] - ds[linear + k]
    for j in range(conic, columns):
        ds[j] = weight * residual.dual[j] - Aty[j]
    apply_blocks(self, ds, dx)
    for j in range(conic, columns):
        dx[j] = target[j] - dx[j]


cdef void find_image(Newton self, Point direction, double* out) noexcept nogil:
    """The left-hand sides of the latest elimination: its equations, then its linear columns."""
    cdef Py_ssize_t j, equations = self.program.equations
    cdef double* dual = out + equations
    clear(equations, out)
    add_dots(&self.program.A_rows, 1, direction.x, out)
    for j in range(self.program.linear):
        dual[j] = self.Aty[j] + direction.s[j]
    add_scaled(self.program.boxed, 1, direction.y + equations, dual + self.program.free)
    if self.program.quadratic:
        add_dots(&self.program.Q_columns, 1, direction.y, out)
        add_dots(&self.program.P_columns, -1, direction.x, dual)


cdef inline double weighted_inner(Newton self, const double* u, const double* v) noexcept nogil:
    cdef Py_ssize_t equations = self.program.equations
    return (
        inner(equations, u, v) / (self.allowed_primal * self.allowed_primal)
        + inner(self.program.linear, u + equations, v + equations) / (self.allowed_dual * self.allowed_dual)
    )


cdef void account_for_shifts(Newton self, Point direction) noexcept nogil:
    cdef int free = self.program.free, bounded = self.program.linear - free
    cdef double of_free = sqrt(inner(free, direction.x, direction.x)) / self.allowed_dual
    cdef double of_columns = sqrt(inner(bounded, direction.x + free, direction.x + free)) / self.allowed_dual
    cdef double of_rows = sqrt(inner(self.program.equations, direction.y, direction.y)) / self.allowed_primal
    self.explained = self.shifts.free.value * of_free + self.shifts.column.value * of_columns
    self.explained += self.shifts.row.value * of_rows
    # A spoilt factor gives a huge direction, which is no reason to shift less.
    if self.first_error < (SPOILT if self.replaced else 1e8):
        adapt_shifts(&self.shifts, of_free, of_columns, of_rows)


cdef void refine(Newton self, Residual residual, double weight, Point direction) noexcept nogil:
    """Conjugate residuals, with the factor as preconditioner.

    Plain refinement stalls on the few directions that regularisation distorts; this removes one a step.
    """
    cdef Py_ssize_t j, equations = self.program.equations, linear = self.program.linear
    cdef Py_ssize_t size = equations + linear, stride = direction.rows + 2 * <Py_ssize_t>direction.columns
    cdef double* error = self.error
    cdef double* image
    cdef double* stored
    cdef double overlap, norm, before
    cdef int k, earlier, slow = 0
    find_image(self, direction, error)
    for j in range(equations):
        error[j] = weight * residual.primal[j] - error[j]
    for j in range(linear):
        error[equations + j] = weight * residual.dual[j] - error[equations + j]
    self.first_error = self.last_error = sqrt(weighted_inner(self, error, error))
    account_for_shifts(self, direction)
    for k in range(MOST_REFINEMENTS):
        if not 1 < self.last_error < INFINITY or slow == 2:
            return
        image, stored = self.images + k * size, self.corrections + k * stride
        self.correction.x, self.correction.s = stored, stored + direction.columns
        self.correction.y = stored + 2 * direction.columns
        assign(equations, error, self.defect.primal)
        assign(linear, error + equations, self.defect.folded)
        eliminate(self, self.defect, 1, self.zeros, self.correction)
        find_image(self, self.correction, image)
        for earlier in range(k):
            overlap = weighted_inner(self, image, self.images + earlier * size)
            add_scaled(size, -overlap, self.images + earlier * size, image)
            add_scaled(stride, -overlap, self.corrections + earlier * stride, stored)
        norm = sqrt(weighted_inner(self, image, image))
        if not 0 < norm < INFINITY:
            return
        assign_scaled(size, 1 / norm, image, image)
        assign_scaled(stride, 1 / norm, stored, stored)
        overlap = weighted_inner(self, image, error)
        add_scaled(size, -overlap, image, error)
        direction.add(self.correction, overlap, overlap)
        before, self.last_error = self.last_error, sqrt(weighted_inner(self, error, error))
        slow = slow + 1 if self.last_error > SLOW * before else 0


def working_bytes(Model model, bint nesterov_todd, int threads):
    """An estimate of the memory that a solve needs beside its factor."""
    cdef int k = 0
    while k < model.cone_count and model.cone_kind[k] < PSD:
        k += 1
    cdef double total = 8.0 * VECTORS * (model.rows + model.columns) + 60.0 * entry_count(&model.A)
    if k == model.cone_count:
        return total
    return total + semidefinite_bytes(
        model.cone_count - k, model.cone_kind + k, model.cone_order + k, nesterov_todd, threads
    )

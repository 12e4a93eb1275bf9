"""A model in scaled standard form, and the way back."""

from libc.math cimport INFINITY, fabs

from iipm._core.linalg.sliced cimport slice_columns, unsliced
from iipm._core.linalg.sparse cimport add_product, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, combine, inner
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, new_solution
from iipm._core.presolve.equilibration cimport equilibrate
from iipm._core.presolve.rotation cimport unrotate

cdef enum:
    FREE
    BOXED
    ONE_SIDED
    ABSENT

include "program_form.pxi"
include "program_likeness.pxi"
include "program_units.pxi"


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

    cdef void blend(self, double primal, double dual, Point other, double share) noexcept nogil:
        combine(self.columns, share, other.x, primal, self.x)
        combine(self.rows, share, other.y, dual, self.y)
        combine(self.columns, share, other.s, dual, self.s)
        self.tau = primal * self.tau + share * other.tau
        self.kappa = dual * self.kappa + share * other.kappa

    cdef void swap(self, Point other) noexcept nogil:
        self.x, other.x = other.x, self.x
        self.y, other.y = other.y, self.y
        self.s, other.s = other.s, self.s
        self.tau, other.tau = other.tau, self.tau
        self.kappa, other.kappa = other.kappa, self.kappa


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
        self.A_rows, self.A_columns = unsliced(&self.A, True), unsliced(&self.A, False)
        self.P_columns, self.Q_columns = unsliced(&self.P, False), unsliced(&self.Q, False)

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
        cdef int i, column
        for i in range(self.columns):
            column = i - self.linear + self.free if self.linear <= i < self.conic else i
            ratio = source.column_unit[column] / self.column_unit[column]
            out.x[i], out.s[i] = point.x[i] * ratio / point.tau, point.s[i] * dual / ratio
        for i in range(self.equations):
            out.y[i] = point.y[i] * dual * self.row_unit[i] / source.row_unit[i]
        out.tau, out.kappa = 1, 0

    cdef double shift(self, int j) noexcept:
        return shift_of(self, j)

    cdef int slice_matrices(self) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef Csc rows
        transpose(scratch, &self.A, &rows)
        slice_columns(self, &rows, &self.A_rows)
        scratch = None
        slice_columns(self, &self.A, &self.A_columns)
        slice_columns(self, &self.P, &self.P_columns)
        return slice_columns(self, &self.Q, &self.Q_columns)

    cdef double dual_value(self, Point point) noexcept nogil:
        return inner(self.equations, self.b, point.y) - inner(self.boxed, self.width, point.s + self.linear)

    cdef Point new_point(self):
        cdef Point point = Point.__new__(Point)
        point.rows, point.columns = self.equations, self.columns
        point.x = self.doubles(self.columns)
        point.y = self.doubles(self.equations)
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


cdef void recover_primal(Program self, Point point, double weight, Solution out) noexcept:
    cdef Model model = self.model
    cdef int j, column
    for j in range(model.columns):
        column = self.column_of[j]
        if column >= 0:
            out.x[j] = weight * point.x[column] * self.column_unit[column]
        if out.claim == OPTIMUM and j < model.linear:
            out.x[j] = min(max(out.x[j] + shift_of(self, j), model.lower[j]), model.upper[j])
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

"""A small problem as limits on lines, and the way back to the user's vectors."""

from libc.math cimport INFINITY, isfinite

from iipm._core.cones.cone_list cimport ConeList
from iipm._core.cones.family cimport Family
from iipm._core.linalg.vectors cimport assign, assign_scaled, clear, inner
from iipm._core.model.check.optimality cimport judge_optimum, judging_room
from iipm._core.model.check.parts cimport PART_ALLOWANCE
from iipm._core.model.statement cimport INEQUALITY, LINEAR


cdef class Limits(Arena):
    cdef int shape(self, const Statement* problem) except -1:
        cdef int j, k, first = 0 if problem.form == INEQUALITY else problem.rows
        cdef Family family
        self.problem, self.m, self.n, self.plain = problem[0], problem.rows, problem.columns, True
        self.lines = self.m + self.n
        self.lower, self.upper = self.doubles(self.lines), self.doubles(self.lines)
        self.x, self.multipliers = self.doubles(self.n), self.doubles(self.lines)
        self.slacks, self.scratch = self.doubles(self.m), self.doubles(judging_room(problem))
        self.in_cone = <char*>self.allocate(self.lines, 1)
        if problem.form == LINEAR:
            return 0
        cdef ConeList cones = <ConeList>problem.cones
        self.cone = <Curved*>self.allocate(cones.count, sizeof(Curved))
        for k in range(cones.count):
            family = <Family>cones.block[k].family
            if not family.linear:
                self.plain &= family.low_rank and family.unrotated is None
                self.cone[self.cone_count] = Curved(first, cones.block[k].size, 1 if first >= self.m else -1)
                self.cone_count += 1
                for j in range(first, first + cones.block[k].size):
                    self.in_cone[j] = True
            first += cones.block[k].size
        return 0

    cdef bint load(self) noexcept nogil:
        cdef const Statement* problem = &self.problem
        cdef int i
        if problem.form == LINEAR:
            assign(self.m, problem.row_lower, self.lower)
            assign(self.m, problem.row_upper, self.upper)
            assign(self.n, problem.lower, self.lower + self.m)
            assign(self.n, problem.upper, self.upper + self.m)
        else:
            limits_of_cones(self, <ConeList>problem.cones)
        for i in range(self.lines):
            if not self.lower[i] <= self.upper[i] or self.lower[i] == INFINITY or self.upper[i] == -INFINITY:
                return False
        return True

    cdef void write(self, Vectors out) noexcept nogil:
        assign(self.n, self.x, out.x)
        if self.problem.form == INEQUALITY:
            assign_scaled(self.m, -1, self.multipliers, out.y)
            assign(self.m, self.slacks, out.s)
        else:
            assign(self.m, self.multipliers, out.y)
            assign(self.n, self.multipliers + self.m, out.s)

    cdef bint deliver(self, Vectors out, double tol) except -1 nogil:
        cdef Errors* errors = &self.errors
        self.write(out)
        if not isfinite(inner(self.n, out.x, out.x) + inner(self.lines, self.multipliers, self.multipliers)):
            return False
        clear(judging_room(&self.problem), self.scratch)
        judge_optimum(&self.problem, out.x, out.y, out.s, False, self.scratch, errors)
        if not (errors.primal <= tol and errors.dual <= tol and errors.gap <= tol):
            return False
        return max(errors.parts.residual, errors.parts.gap) <= PART_ALLOWANCE * tol


cdef void limits_of_cones(Limits self, ConeList cones) noexcept nogil:
    cdef bint rows = self.problem.form == INEQUALITY
    cdef const double* b = self.problem.b
    cdef int i, k, end = 0 if rows else self.m
    cdef double lower, upper
    assign(self.m, b, self.lower)
    assign(self.m, b, self.upper)
    for i in range(self.m, self.lines):
        self.lower[i], self.upper[i] = -INFINITY, INFINITY
    for k in range(cones.count):
        lower, upper = (<Family>cones.block[k].family).lower, (<Family>cones.block[k].family).upper
        if not (<Family>cones.block[k].family).linear:
            lower = upper = 0
        for i in range(end, end + cones.block[k].size):
            if rows:
                self.lower[i], self.upper[i] = -INFINITY if upper else b[i], b[i] - lower
            else:
                self.lower[i], self.upper[i] = lower, upper
        end += cones.block[k].size

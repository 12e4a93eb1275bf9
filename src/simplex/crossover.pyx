"""Crossover as Python sees it: from the user's vectors to a basis, and back."""

from libc.math cimport fabs

from iipm._core.methods.monitor cimport Monitor
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, Solution, new_solution
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.model.statement cimport INEQUALITY
from iipm._core.simplex.cleanup cimport AT_VERTEX, COLUMN_UNBOUNDED, ROW_INFEASIBLE, Culprit, Ending, clean_up
from iipm._core.simplex.program cimport Program, line_of
from iipm._core.simplex.push cimport cross_over
from iipm._core.simplex.side cimport Side
from iipm._core.simplex.tableau cimport Tableau, is_basic, position_of, total_work
from iipm._core.small.limits cimport Vectors

import numpy as np

from iipm._core.model import Answer

# A value that is within this many tolerances of a bound, or of zero, is put on it.
cdef double SNAP = 1e-3


cdef class Crossover:
    """For a linear program, from its x and y. Work is counted in entries touched."""

    cdef Tableau tableau
    cdef Culprit culprit

    def __init__(self, ProblemData problem, Monitor monitor, x, y):
        self.tableau = Tableau(Program(problem, x), monitor)
        self.tableau.take_multipliers(data(y))

    @property
    def pivots(self):
        return self.tableau.pivots

    @property
    def work(self):
        return total_work(self.tableau)

    def push(self, double most_work):
        """To a first basis. False if a limit cut that short."""
        cdef bint done
        self.tableau.most_work = most_work
        with nogil:
            done = cross_over(self.tableau)
        return done

    def clean_up(self, double most_work):
        """The Answer that is the vertex, or a certificate that it will pass over next time; or None."""
        cdef Ending ending
        self.tableau.most_work = most_work
        with nogil:
            ending = clean_up(self.tableau, &self.culprit)
        cdef Program program = self.tableau.program
        cdef Solution solution = new_solution(OPTIMUM, program.m, max(program.m, program.n))
        if ending == AT_VERTEX:
            write_vertex(self.tableau, Vectors(solution.x, solution.y, solution.s))
        elif ending == ROW_INFEASIBLE:
            solution.claim = FARKAS
            write_farkas(self.tableau, self.culprit, solution.y)
        elif ending == COLUMN_UNBOUNDED:
            solution.claim = RAY
            write_ray(self.tableau, self.culprit, solution.x)
        else:
            return None
        return Answer(program.problem, solution)

    def tighten(self, double factor):
        cdef int j
        for j in range(self.tableau.primal.count):
            self.tableau.primal.tolerance[j] *= factor
            self.tableau.dual.tolerance[j] *= factor

    def positions(self):
        """Of the columns and then the rows, at the last vertex."""
        positions = np.empty(self.tableau.primal.count, np.intc)
        cdef int* out = <int*>data(positions)
        cdef int j
        for j in range(self.tableau.primal.count):
            out[j] = position_of(self.tableau, j)
        return positions


cdef inline double snapped(const Side* side, int j) noexcept nogil:
    cdef double value = side.target[j], near = SNAP * side.tolerance[j]
    if value <= side.lower[j] + near:
        return side.lower[j]
    return side.upper[j] if value >= side.upper[j] - near else 0 if fabs(value) < near else value


cdef void write_vertex(Tableau tableau, Vectors out) noexcept:
    cdef Program program = tableau.program
    cdef double value
    cdef int j, line
    for j in range(program.variables):
        value = snapped(&tableau.primal, j) if is_basic(tableau, j) else tableau.primal.value[j]
        line = line_of(program, j)
        program.limits.multipliers[line] = snapped(&tableau.dual, j) * program.cost_unit / program.unit[j]
        if j < program.n:
            program.limits.x[j] = value * program.unit[j]
        elif program.problem.form == INEQUALITY:
            program.limits.slacks[line] = program.problem.statement.b[line] - value * program.unit[j]
    program.limits.write(out)


cdef void write_farkas(Tableau tableau, Culprit culprit, double* y) noexcept:
    cdef Program program = tableau.program
    cdef double sign = culprit.sign if program.problem.form == INEQUALITY else -culprit.sign
    cdef int i, k
    for k in range(tableau.inverse_row.count):
        i = tableau.inverse_row.index[k]
        y[i] = sign * tableau.inverse_row.value[k] / program.unit[program.n + i]


cdef void write_ray(Tableau tableau, Culprit culprit, double* x) noexcept:
    cdef int j, k
    for k in range(-1, tableau.column.count):
        j = culprit.variable if k < 0 else tableau.column.index[k]
        if j < tableau.program.n:
            x[j] = culprit.sign * (1 if k < 0 else -tableau.column.value[k]) * tableau.program.unit[j]

"""Crossover as Python sees it: from the user's vectors to a basis, and back."""

from libc.math cimport fabs, isinf

from iipm._core.methods.monitor cimport Monitor
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, Claim, Solution, new_solution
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

# Below this, the simplex method would chase its own rounding errors.
cdef double TIGHTEST_TOLERANCE = 1e-14


cdef class Crossover:
    """For a linear program, from its x and y. Units are powers of two; work is in entries touched."""

    cdef Tableau tableau
    cdef Culprit culprit

    def __init__(self, ProblemData problem, Monitor monitor, x, y, row_units=None):
        self.tableau = Tableau(Program(problem, x, row_units), monitor)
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
        """The claim of the answer that it has reached, or None. It passes over a certificate next time."""
        cdef Ending ending
        self.tableau.most_work = most_work
        with nogil:
            ending = clean_up(self.tableau, &self.culprit)
        return {AT_VERTEX: OPTIMUM, ROW_INFEASIBLE: FARKAS, COLUMN_UNBOUNDED: RAY}.get(ending)

    def answer(self, Claim claim, double noise=0):
        """At a vertex, a scaled value that is within `noise` of a bound, or of zero, is put on it."""
        cdef Program program = self.tableau.program
        cdef Solution solution = new_solution(claim, program.m, max(program.m, program.n))
        if claim == OPTIMUM:
            write_vertex(self.tableau, noise, Vectors(solution.x, solution.y, solution.s))
        elif claim == FARKAS:
            write_farkas(self.tableau, self.culprit, solution.y)
        else:
            write_ray(self.tableau, self.culprit, solution.x)
        return Answer(program.problem, solution)

    def tighten(self, double factor):
        cdef double* primal = self.tableau.primal.tolerance
        cdef double* dual = self.tableau.dual.tolerance
        cdef int j
        for j in range(self.tableau.primal.count):
            primal[j] = max(factor * primal[j], TIGHTEST_TOLERANCE)
            dual[j] = max(factor * dual[j], TIGHTEST_TOLERANCE)

    def positions(self):
        """Of the columns and then the rows, at the last vertex."""
        positions = np.empty(self.tableau.primal.count, np.intc)
        cdef int* out = <int*>data(positions)
        cdef int j
        for j in range(self.tableau.primal.count):
            out[j] = position_of(self.tableau, j)
        return positions


cdef inline double snapped(const Side* side, int j, double near) noexcept nogil:
    cdef double value = side.target[j]
    if value <= side.lower[j] + near:
        return side.lower[j]
    return side.upper[j] if value >= side.upper[j] - near else 0 if fabs(value) < near else value


cdef void write_vertex(Tableau tableau, double noise, Vectors out) noexcept:
    cdef Program program = tableau.program
    cdef double value, price
    cdef int j, line
    for j in range(program.variables):
        value = snapped(&tableau.primal, j, noise) if is_basic(tableau, j) else tableau.primal.value[j]
        line = line_of(program, j)
        price = snapped(&tableau.dual, j, noise)
        program.limits.multipliers[line] = price * program.cost_unit / program.unit[j]
        if j < program.n:
            program.limits.x[j] = value * program.unit[j]
        elif program.problem.form == INEQUALITY and not isinf(program.problem.statement.b[line]):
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

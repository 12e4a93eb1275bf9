"""How far each cost and bound can move while a basis stays optimal."""

from libc.math cimport INFINITY, isinf

from iipm._core.methods.monitor cimport Monitor
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.simplex.lu.entries cimport Packed
from iipm._core.simplex.program cimport Program
from iipm._core.simplex.side cimport Side, approach_targets, find_block
from iipm._core.simplex.tableau cimport AT_LOWER, AT_UPPER, BASIC, Tableau, is_basic, position_of

import numpy as np

from iipm._core.errors import InputError

# A smaller entry of the tableau is taken for zero.
cdef double RANGING_ZERO = 1e-11


cdef struct Range:
    double least, most


def find_ranges(ProblemData problem, x, positions):
    """Arrays of Ranges: of the costs; and of the lower and the upper bounds, columns before rows."""
    cdef Monitor monitor = Monitor(0, INFINITY, None)
    cdef Tableau tableau = Tableau(Program(problem, x), monitor)
    cdef int j, n = problem.columns, count = tableau.primal.count
    take_basis(tableau, <const int*>data(positions))
    found = np.empty((n, 2)), np.empty((count, 2)), np.empty((count, 2))
    cdef Range* cost = <Range*>data(found[0])
    cdef Range* lower = <Range*>data(found[1])
    cdef Range* upper = <Range*>data(found[2])
    with nogil:
        for j in range(count):
            if not tableau.may_step():
                break
            range_bounds(tableau, j, lower + j, upper + j)
            if j < n:
                cost[j] = range_cost(tableau, j)
    if monitor.exception is not None:
        raise monitor.exception
    return found


cdef int take_basis(Tableau tableau, const int* positions) except -1:
    cdef Side* primal = &tableau.primal
    cdef int j, count = 0
    cdef bint fits = True
    for j in range(primal.count):
        tableau.listed[count] = j
        count += positions[j] == BASIC
        primal.value[j] = 0
        if positions[j] == AT_LOWER or positions[j] == AT_UPPER:
            primal.value[j] = (primal.lower if positions[j] == AT_LOWER else primal.upper)[j]
        fits &= not isinf(primal.value[j])
    if not fits or count != tableau.program.m or tableau.factor.choose(tableau.listed, count, 1e-100):
        raise InputError("the result's basis is not one of this problem")
    tableau.find_targets()
    approach_targets(primal, 1)
    approach_targets(&tableau.dual, 1)
    return 0


cdef inline Range free_moves(const Side* side, const Packed* direction) noexcept nogil:
    return Range(
        -find_block(side, direction, -1, INFINITY, RANGING_ZERO, 0).length,
        find_block(side, direction, 1, INFINITY, RANGING_ZERO, 0).length,
    )


cdef Range range_cost(Tableau tableau, int j) noexcept nogil:
    cdef const Side* dual = &tableau.dual
    cdef Range change = Range(dual.lower[j] - dual.value[j], dual.upper[j] - dual.value[j])
    if is_basic(tableau, j):
        tableau.find_row(j)
        change = free_moves(dual, &tableau.row)
    cdef double cost = tableau.program.problem.statement.c[j]
    cdef double unit = tableau.program.problem.sign * tableau.program.cost_unit / tableau.program.unit[j]
    if unit < 0:
        change = Range(change.most, change.least)
    return Range(cost + unit * change.least, cost + unit * change.most)


cdef void range_bounds(Tableau tableau, int j, Range* lower, Range* upper) noexcept nogil:
    """Equal bounds move together."""
    cdef const Side* primal = &tableau.primal
    cdef double unit = tableau.program.unit[j], value = unit * primal.value[j]
    cdef int position = position_of(tableau, j)
    cdef Range moved = Range(0, 0)
    if position == AT_LOWER or position == AT_UPPER:
        tableau.find_column(j)
        moved = free_moves(primal, &tableau.column)
    moved = Range(value + unit * moved.least, value + unit * moved.most)
    lower[0], upper[0] = Range(-INFINITY, value), Range(value, INFINITY)
    if primal.lower[j] == primal.upper[j]:
        lower[0] = upper[0] = moved
    elif position == AT_LOWER:
        lower[0] = Range(moved.least, min(moved.most, unit * primal.upper[j]))
    elif position == AT_UPPER:
        upper[0] = Range(max(moved.least, unit * primal.lower[j]), moved.most)

"""The moves that the push phases and the simplex method share."""

from libc.math cimport copysign

from iipm._core.simplex.side cimport Side, move_values
from iipm._core.simplex.tableau cimport note_position


cdef void take_primal_step(Tableau tableau, int variable, Block block, double goal) noexcept nogil:
    cdef Side* primal = &tableau.primal
    cdef double sign = copysign(1, goal - primal.value[variable])
    cdef const double* bounds
    move_values(primal, &tableau.column, sign * block.length)
    if block.variable < 0:
        primal.value[variable] = goal
    else:
        primal.value[variable] += sign * block.length
        bounds = primal.lower if sign * block.entry > 0 else primal.upper
        primal.value[block.variable] = bounds[block.variable]
        note_position(tableau, block.variable)
    note_position(tableau, variable)


cdef void take_dual_step(Tableau tableau, int variable, Block block, double step) noexcept nogil:
    move_values(&tableau.dual, &tableau.row, step)
    tableau.dual.value[variable] -= step
    note_position(tableau, variable)
    if block.variable >= 0:
        tableau.dual.value[block.variable] = 0
        note_position(tableau, block.variable)

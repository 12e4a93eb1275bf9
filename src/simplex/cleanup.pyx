"""A parametric simplex method, for a basis that is nearly optimal.

The basis is optimal for a problem with slightly other sides and costs. The sides are moved to the true ones,
with a dual step whenever a value reaches a bound; and then the costs, with a primal step whenever a reduced
cost reaches zero. So every basis on the way is optimal for a nearby problem, and no pricing is needed.
"""

from libc.math cimport INFINITY, copysign, fabs, isinf
from libc.stdint cimport uint64_t

from iipm._core.linalg.ordering.random cimport random_below
from iipm._core.simplex.lu.entries cimport Packed, subtract_packed
from iipm._core.simplex.push cimport push_primal
from iipm._core.simplex.side cimport Block, Side, approach_targets, clamped, find_block, first_to_leave
from iipm._core.simplex.steps cimport take_dual_step, take_primal_step
from iipm._core.simplex.tableau cimport is_basic

cdef int MOST_PASSES = 30, STEPS_EACH_VARIABLE = 20
# The ratio test overlooks smaller entries, and may overstep bounds by this many tolerances.
cdef double SIMPLEX_PIVOT = 1e-9, SIMPLEX_LEEWAY = 0.5
# To break ties, values are put about this many tolerances from their bounds: at first, and again after so
# many steps in a row that have not moved.
cdef double SPREAD = 100
cdef int LONGEST_STANDSTILL = 100
# A violation below this share of the terms that make it is their rounding.
cdef double TERM_ROUNDING = 1e-13


cdef Ending clean_up(Tableau tableau, Culprit* culprit) except -1 nogil:
    cdef Ending ending
    cdef long before
    for _ in range(MOST_PASSES):
        before = tableau.steps
        tableau.find_targets()
        ending = follow_targets(tableau, &tableau.primal, &tableau.dual, culprit)
        ending = ending or follow_targets(tableau, &tableau.dual, &tableau.primal, culprit)
        if ending != AT_VERTEX:
            return ending
        if not push_primal(tableau):
            return CUT_SHORT
        if tableau.steps == before:
            return AT_VERTEX
    return UNSETTLED


cdef Ending follow_targets(Tableau tableau, Side* side, Side* other, Culprit* culprit) except -1 nogil:
    cdef bint primal = side == &tableau.primal
    cdef int standstill = 0, factorisations = tableau.factorisations
    cdef long long last_step = tableau.steps + <long long>STEPS_EACH_VARIABLE * side.count
    cdef double length
    cdef Block first = first_to_leave(side)
    if first.variable >= 0:
        spread_values(tableau, side)
        spread_values(tableau, other)
        first = first_to_leave(side)
    while first.variable >= 0:
        if not tableau.may_step() or tableau.steps > last_step:
            return CUT_SHORT
        approach_targets(side, first.length)
        culprit[0] = Culprit(first.variable, -copysign(1, first.entry))
        length = step_dual(tableau, culprit[0]) if primal else step_primal(tableau, culprit[0])
        if isinf(length) and excuse(side, first, row_terms(tableau) if primal else cost_terms(tableau)):
            return ROW_INFEASIBLE if primal else COLUMN_UNBOUNDED
        standstill = 0 if length else standstill + 1
        if standstill % LONGEST_STANDSTILL == LONGEST_STANDSTILL - 1:
            spread_values(tableau, other)
        if tableau.factorisations > factorisations:
            factorisations = tableau.factorisations
            tableau.find_targets()
        first = first_to_leave(side)
        tableau.work += 3 * side.count
    approach_targets(side, 1)
    return AT_VERTEX


cdef void spread_values(Tableau tableau, Side* side) noexcept nogil:
    cdef uint64_t state = tableau.steps
    cdef double room
    cdef int j
    for j in range(side.count):
        if is_basic(tableau, j) == (side == &tableau.primal):
            room = min(SPREAD * side.tolerance[j], (side.upper[j] - side.lower[j]) / 2)
            room *= 0.5 + random_below(&state, 1 << 20) / <double>(1 << 21)
            side.value[j] = min(max(side.value[j], side.lower[j] + room), side.upper[j] - room)


cdef double step_dual(Tableau tableau, Culprit leaving) except -1 nogil:
    """Returns its length, which is infinite if nothing can enter."""
    cdef int j = leaving.variable
    tableau.find_row(j)
    cdef Block block = find_block(
        &tableau.dual, &tableau.row, -leaving.sign, INFINITY, SIMPLEX_PIVOT, SIMPLEX_LEEWAY
    )
    if block.variable >= 0:
        tableau.find_column(block.variable)
        if tableau.exchange(j, block.variable, block.entry):
            tableau.primal.value[j] = clamped(&tableau.primal, j, tableau.primal.target[j])
            take_dual_step(tableau, j, block, -leaving.sign * block.length)
            exchange_targets(tableau, j, block.variable, block.entry)
    return block.length


cdef double step_primal(Tableau tableau, Culprit entering) except -1 nogil:
    """Likewise, if nothing can leave."""
    cdef Side* primal = &tableau.primal
    cdef int j = entering.variable
    cdef double goal = (primal.upper if entering.sign > 0 else primal.lower)[j]
    tableau.find_column(j)
    cdef Block block = find_block(
        primal, &tableau.column, entering.sign, fabs(goal - primal.value[j]), SIMPLEX_PIVOT, SIMPLEX_LEEWAY
    )
    tableau.dual.value[j] = 0
    if block.variable >= 0:
        tableau.find_row(block.variable)
        if tableau.exchange(block.variable, j, block.entry):
            take_primal_step(tableau, j, block, goal)
            exchange_targets(tableau, block.variable, j, block.entry)
    elif not isinf(goal):
        take_primal_step(tableau, j, block, goal)
        subtract_packed(&tableau.column, goal - primal.target[j], primal.target)
        primal.target[j] = goal
    return block.length


cdef void exchange_targets(Tableau tableau, int leaving, int entering, double entry) noexcept nogil:
    cdef double* x = tableau.primal.target
    cdef double* z = tableau.dual.target
    cdef double step = (x[leaving] - tableau.primal.value[leaving]) / entry
    subtract_packed(&tableau.column, step, x)
    x[leaving], x[entering] = tableau.primal.value[leaving], x[entering] + step
    step = z[entering] / entry
    subtract_packed(&tableau.row, step, z)
    z[leaving], z[entering] = -step, 0


cdef bint excuse(Side* side, Block violation, double terms) noexcept nogil:
    """For one that no step can mend. Returns whether it is more than rounding."""
    side.tolerance[violation.variable] = 2 * fabs(violation.entry)
    return fabs(violation.entry) > TERM_ROUNDING * terms


cdef double row_terms(Tableau tableau) noexcept nogil:
    return sum_of_terms(&tableau.inverse_row, tableau.primal.value + tableau.program.n)


cdef double cost_terms(Tableau tableau) noexcept nogil:
    return sum_of_terms(&tableau.column, tableau.program.cost)


cdef double sum_of_terms(const Packed* weights, const double* values) noexcept nogil:
    cdef double terms = 0
    cdef int k
    for k in range(weights.count):
        terms += fabs(weights.value[k] * values[weights.index[k]])
    return terms

"""The repair of a basis that is nearly singular, though no pivot shows it, as in a long chain of rows.

To exchange a variable for the logical where the inverse has a huge entry multiplies the determinant by that.
"""

from libc.math cimport fabs
from libc.stdint cimport uint64_t

from iipm._core.linalg.ordering.random cimport random_below
from iipm._core.linalg.vectors cimport clear
from iipm._core.simplex.lu.entries cimport Packed, append, subtract_packed
from iipm._core.simplex.tableau cimport is_basic, note_position

# In the scaled problem.
cdef double HUGE_INVERSE = 1e6
cdef int MOST_PROBES = 30
# The probe is updated after an exchange, but from this size on that leaves only rounding errors.
cdef double PROBE_RANGE = 1e18


cdef void probe_inverse(Tableau tableau) noexcept nogil:
    """Its product with a random vector, in the tableau's column."""
    cdef uint64_t state = tableau.pivots
    cdef int i
    tableau.residual.count = 0
    for i in range(tableau.program.m):
        append(&tableau.residual, i, random_below(&state, 2001) / 1e3 - 1)
    tableau.factor.solve(&tableau.residual, &tableau.column)


cdef bint improve_conditioning(Tableau tableau) except -1 nogil:
    cdef double* probe = tableau.sums
    cdef int j, k, count, turn
    cdef double size
    cdef bint changed
    for turn in range(MOST_PROBES):
        probe_inverse(tableau)
        count, changed = 0, False
        subtract_packed(&tableau.column, -1, probe)
        for k in range(tableau.column.count):
            tableau.sorted[count] = tableau.column.index[k]
            count += not fabs(tableau.column.value[k]) < HUGE_INVERSE
        for k in range(count):
            j = tableau.sorted[k]
            if is_basic(tableau, j) and not fabs(probe[j]) < HUGE_INVERSE and tableau.may_step():
                size = fabs(probe[j])
                changed |= exchange_at_peak(tableau, j, probe)
                if not size < PROBE_RANGE:
                    break
        clear(tableau.program.variables, probe)
        if not changed:
            return turn > 0
    return True


cdef bint exchange_at_peak(Tableau tableau, int j, double* probe) except -1 nogil:
    """From this variable's row of the inverse, to an entry that is the largest of its column."""
    tableau.factor.solve_unit(j, &tableau.inverse_row)
    cdef int k = place_of_largest(&tableau.inverse_row)
    if k < 0 or fabs(tableau.inverse_row.value[k]) < HUGE_INVERSE:
        return False
    cdef int logical = tableau.program.n + tableau.inverse_row.index[k]
    if is_basic(tableau, logical):
        return False
    tableau.find_column(logical)
    k = place_of_largest(&tableau.column)
    j = tableau.column.index[k]
    if tableau.exchange(j, logical, tableau.column.value[k]):
        subtract_packed(&tableau.column, probe[j] / tableau.column.value[k], probe)
    note_position(tableau, j)
    note_position(tableau, logical)
    return True


cdef int place_of_largest(const Packed* vector) noexcept nogil:
    cdef int k, best = 0 if vector.count else -1
    for k in range(vector.count):
        best = k if fabs(vector.value[k]) > fabs(vector.value[best]) else best
    return best

"""Substitution, a step that several rules share, and its limits on fill and growth.

An equation is solved for one of its columns, which then leaves every other row and the objective. What
remains of the equation carries the column's bounds as its sides, and goes if they are redundant.
"""

from libc.math cimport INFINITY, fabs

from iipm._core.presolve.reduction.intervals cimport Interval, clip, scaled
from iipm._core.presolve.reduction.journal cimport PostsolvePoint, Terms, claim_value, dot
from iipm._core.presolve.reduction.lines cimport DOWN, UP, Entry, Line, is_free
from iipm._core.presolve.reduction.tolerances cimport NEGLIGIBLE, difference
from iipm._core.presolve.reduction.working_model cimport (
    WorkingModel, move_to_sides, remove_column, remove_entry, remove_row, subtract_from_entry, widen_sides,
)

# No entry may grow beyond this multiple of its row's original size, however many substitutions reach it,
# nor shrink by more than it below the smallest original entry.
GROWTH = 1e3
# New entries of A and of AA' that are about worth a row and a column. A free column is worth more, as it
# cannot be eliminated from the Newton system.
cdef double ENTRY_FILL = 8
cdef double PRODUCT_FILL = 100
cdef double FREE_ENTRY_FILL = 10
cdef double FREE_PRODUCT_FILL = 40
# With this many rows for each column, the factor's cost lies in A'A.
cdef double TALL = 2


cdef struct Substitution:
    int row
    int column
    double pivot
    double side
    double cost
    Interval bounds
    Terms row_terms     # both without the pivot
    Terms column_terms


cdef bint is_stable(WorkingModel work, int i, int j, double pivot) noexcept nogil:
    cdef const Line* row = &work.rows.lines[i]
    cdef const Line* column = &work.columns.lines[j]
    cdef double largest = 0, smallest = INFINITY, factor
    cdef int p, k
    if fabs(pivot) < NEGLIGIBLE * work.activity[i].scale:
        return False
    work.budget -= row.size + column.size
    for p in range(row.size):
        if row.entries[p].index != j:
            largest = max(largest, fabs(row.entries[p].value))
            smallest = min(smallest, fabs(row.entries[p].value))
    for p in range(column.size):
        k = column.entries[p].index
        factor = fabs(column.entries[p].value / pivot)
        if k != i and (factor * largest > GROWTH * work.activity[k].scale
                       or factor * smallest * GROWTH < work.smallest_entry):
            return False
    return True


cdef inline int coupled_rows(WorkingModel work, int j) noexcept nogil:
    """How many rows column j ties together in the normal equations, where a cone acts as one column."""
    cdef int size = work.columns.lines[j].size
    if j < work.linear:
        return size
    return max(size, work.cone_entries[work.cone_of[j - work.linear]])


cdef bint keeps_sparsity(WorkingModel work, int i, int j) noexcept nogil:
    """Whether neither A nor AA' grows by much.

    The other rows of column j inherit the neighbours of row i in AA'. With one other row that only merges
    two nodes of the graph, which is always a gain. So it is with two columns, in a tall model.
    """
    cdef const Line* row = &work.rows.lines[i]
    cdef const Line* column = &work.columns.lines[j]
    cdef double other_rows = column.size - 1, neighbours = 0
    cdef int p
    cdef bint free = is_free(column)
    if other_rows <= 1 or row.size == 2 and work.rows.remaining > TALL * <double>work.columns.remaining:
        return True
    if (other_rows - 1) * (row.size - 2) - 2 > (FREE_ENTRY_FILL if free else ENTRY_FILL):
        return False
    work.budget -= row.size
    for p in range(row.size):
        if row.entries[p].index != j:
            neighbours += coupled_rows(work, row.entries[p].index) - 1
    cdef double fill = (other_rows - 1) * neighbours - other_rows
    if free:
        # Its rows were not neighbours of one another yet.
        return fill + other_rows * (other_rows - 1) / 2 - column.size <= FREE_PRODUCT_FILL
    return fill <= PRODUCT_FILL


cdef int substitute(WorkingModel work, int i, int position, bint free) except -1 nogil:
    cdef Line* row = &work.rows.lines[i]
    cdef int p, j = row.entries[position].index
    cdef const Line* column = &work.columns.lines[j]
    cdef Substitution* step = <Substitution*>work.journal.add(undo_substitution, sizeof(Substitution))
    step.row = i
    step.column = j
    step.pivot = row.entries[position].value
    step.side = row.bound[DOWN]
    step.cost = work.cost[j]
    step.bounds = Interval(column.bound[DOWN], column.bound[UP])
    remove_entry(work, i, position)
    work.journal.save(&step.row_terms, row.entries, row.size)
    work.journal.save(&step.column_terms, column.entries, column.size)
    work.budget -= row.size
    remove_column(work, j)
    if free:
        remove_row(work, i)
    else:
        widen_sides(work, i, scaled(step.pivot, column.bound[DOWN], column.bound[UP]))
    cdef double constant = step.side / step.pivot
    work.offset += step.cost * constant
    for p in range(column.size):
        move_to_sides(work, column.entries[p].index, column.entries[p].value * constant)
    return eliminate(work, column, step.cost, step.pivot, &step.row_terms)


cdef int eliminate(
    WorkingModel work, const Line* column, double cost, double pivot, const Terms* rest
) except -1 nogil:
    cdef const Entry* term
    cdef double factor
    cdef int p, q
    for q in range(column.size):
        factor = column.entries[q].value / pivot
        for p in range(rest.size):
            term = &rest.entries[p]
            subtract_from_entry(work, column.entries[q].index, term.index, factor * term.value)
    factor = cost / pivot
    for p in range(rest.size):
        term = &rest.entries[p]
        work.cost[term.index] = difference(work.cost[term.index], factor * term.value)
    return 0


cdef void undo_substitution(const void* record, PostsolvePoint* point) noexcept nogil:
    cdef const Substitution* step = <const Substitution*>record
    cdef double value = (claim_value(point, step.side) - dot(&step.row_terms, point.x)) / step.pivot
    if step.column_terms.size == 0:
        # The reduced row's residual stays in the row, and is not divided by the pivot.
        value = clip(value, claim_value(point, step.bounds.lower), claim_value(point, step.bounds.upper))
    point.x[step.column] = value
    point.s[step.column] = -step.pivot * point.y[step.row]
    point.y[step.row] += (claim_value(point, step.cost) - dot(&step.column_terms, point.y)) / step.pivot

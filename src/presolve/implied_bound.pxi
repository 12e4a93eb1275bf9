# A second bound costs the solver a slack and a multiplier, so one that a row implies is dropped. The last
# bound always stays: a free column would cost more. The multiplier is zero, so there is nothing to undo.

cdef void drop_implied_bounds(Workspace work) noexcept nogil:
    cdef const Line* column
    cdef int j, needless
    for j in range(work.linear):
        column = &work.columns.lines[j]
        if column.removed or not 0 < column.upper - column.lower < INFINITY:
            continue
        needless = needless_bounds(work, j)
        if needless:
            drop_bound(work, j, UPPER if needless & UPPER else LOWER)


cdef void drop_bound(Workspace work, int j, int which) noexcept nogil:
    """The rows' ranges are updated in place, as a dense row may lose thousands of bounds in turn."""
    cdef Line* column = &work.columns.lines[j]
    cdef double* bound = &column.upper if which == UPPER else &column.lower
    cdef const Entry* entry
    cdef Activity* activity
    cdef int p
    for p in range(column.size):
        entry = &column.entries[p]
        activity = &work.activity[entry.index]
        if (entry.value > 0) == (which == UPPER):
            activity.most -= entry.value * bound[0]
            activity.open_above += 1
        else:
            activity.least -= entry.value * bound[0]
            activity.open_below += 1
    bound[0] = INFINITY if which == UPPER else -INFINITY
    work.dropped_bounds += 1

# The range of each row over the columns' bounds, and the column bounds that it makes needless.

# A bound that a row implies is kept only to that row's residual over the entry, so the entry must not be
# much smaller than its row.
cdef double WEAKEST_IMPLICATION = 1e-3

cdef enum:
    # Nothing follows from a row with two unbounded terms each way. Counting a few more spares it from being
    # measured again after each change.
    OPEN_ENOUGH = 6


cdef void measure_row(Workspace work, int i) noexcept nogil:
    cdef Line* row = &work.rows.lines[i]
    cdef const Line* column
    cdef double least = 0, most = 0, at_lower, at_upper, low, high
    cdef int p, open_below = 0, open_above = 0
    for p in range(row.size):
        column = &work.columns.lines[row.entries[p].index]
        at_lower = row.entries[p].value * column.bound[DOWN]
        at_upper = row.entries[p].value * column.bound[UP]
        low = min(at_lower, at_upper)
        high = max(at_lower, at_upper)
        open_below += low == -INFINITY
        open_above += high == INFINITY
        least += low if low > -INFINITY else 0
        most += high if high < INFINITY else 0
        if min(open_below, open_above) >= OPEN_ENOUGH:
            break
    cdef Activity* activity = &work.activity[i]
    activity.extreme[DOWN], activity.extreme[UP] = least, most
    activity.open[DOWN], activity.open[UP] = open_below, open_above
    row.changes = 0


cdef inline double reach(const Activity* activity, bint way) noexcept nogil:
    if activity.open[way]:
        return INFINITY if way == UP else -INFINITY
    return activity.extreme[way]


cdef inline bint bound_is_needless(Workspace work, int j, bint way) noexcept nogil:
    """Whether column j has no bound this way, or one that follows from a row and the other bounds."""
    cdef const Line* column = &work.columns.lines[j]
    cdef const Line* row
    cdef const Entry* entry
    cdef int p, own_open = not is_bounded(column, not way)
    cdef bint side
    if not is_bounded(column, way):
        return True
    for p in range(column.size):
        entry = &column.entries[p]
        row = &work.rows.lines[entry.index]
        side = (entry.value > 0) == way
        # A change closes at most one open term.
        if is_bounded(row, side) & (work.activity[entry.index].open[not side] - row.changes <= own_open):
            if row_implies_bound(work, column, entry, way):
                return True
    return False


cdef bint row_implies_bound(Workspace work, const Line* column, const Entry* entry, bint way) noexcept nogil:
    """Whether the row passes its side with the column at its bound, however the other terms pull back."""
    cdef int i = entry.index
    cdef const Line* row = &work.rows.lines[i]
    cdef const Activity* activity = &work.activity[i]
    cdef bint side = (entry.value > 0) == way, own_open = not is_bounded(column, not way)
    if row.changes:
        if work.credit < 0:
            return False
        work.credit -= row.size
        enqueue(&work.rows, i)
        measure_row(work, i)
    if activity.open[not side] != own_open or fabs(entry.value) < WEAKEST_IMPLICATION * activity.scale:
        return False
    cdef double own = 0 if own_open else entry.value * column.bound[not way]
    cdef double excess = activity.extreme[not side] - own + entry.value * column.bound[way] - row.bound[side]
    return sign_of(side) * excess >= DBL_EPSILON * fabs(own) - TIE * side_size(work, i, row.bound[side])


cdef inline bint is_implied_free(Workspace work, int j) noexcept nogil:
    return bound_is_needless(work, j, DOWN) and bound_is_needless(work, j, UP)

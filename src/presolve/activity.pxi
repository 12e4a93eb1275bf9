# The range of each row over the columns' bounds, and the column bounds that it makes needless.

# A bound that a row implies is kept only to that row's residual over the entry, so the entry must not be
# much smaller than its row.
cdef double WEAKEST_IMPLICATION = 1e-3

cdef enum:
    LOWER = 1
    UPPER = 2
    BOTH = 3


cdef void measure_row(Workspace work, int i) noexcept nogil:
    cdef Line* row = &work.rows.lines[i]
    cdef const Line* column
    cdef double least = 0, most = 0, at_lower, at_upper, low, high
    cdef int p, open_below = 0, open_above = 0
    for p in range(row.size):
        column = &work.columns.lines[row.entries[p].index]
        at_lower = row.entries[p].value * column.lower
        at_upper = row.entries[p].value * column.upper
        low = min(at_lower, at_upper)
        high = max(at_lower, at_upper)
        open_below += low == -INFINITY
        open_above += high == INFINITY
        least += low if low > -INFINITY else 0
        most += high if high < INFINITY else 0
    cdef Activity* activity = &work.activity[i]
    activity.least = least
    activity.most = most
    activity.open_below = open_below
    activity.open_above = open_above
    row.changes = 0


cdef inline bint caps_term(
    Workspace work, int i, double side, double least, int unbounded, double low, double high
) noexcept nogil:
    """Whether `row <= side` keeps one of its terms, which ranges over [low, high], at or below high."""
    cdef double own = low if low > -INFINITY else 0
    if side == INFINITY or unbounded != (low == -INFINITY):
        return False
    return least - own + high - DBL_EPSILON * fabs(own) >= side - TIE * side_size(work, i, side)


cdef inline int implied_by_row(Workspace work, const Line* column, const Entry* entry) noexcept nogil:
    cdef int i = entry.index
    cdef const Line* row = &work.rows.lines[i]
    cdef const Activity* activity = &work.activity[i]
    if row.changes:
        if not is_due(row) and work.credit < 0:
            return 0
        work.credit -= row.size
        enqueue(&work.rows, i)
        measure_row(work, i)
    if min(activity.open_below, activity.open_above) > 1:
        return 0
    if fabs(entry.value) < WEAKEST_IMPLICATION * activity.scale:
        return 0
    cdef Interval term = scaled(entry.value, column.lower, column.upper)
    cdef bint above = caps_term(
        work, i, row.upper, activity.least, activity.open_below, term.lower, term.upper)
    cdef bint below = caps_term(
        work, i, -row.lower, -activity.most, activity.open_above, -term.upper, -term.lower)
    return below * LOWER + above * UPPER if entry.value > 0 else below * UPPER + above * LOWER


cdef int needless_bounds(Workspace work, int j) noexcept nogil:
    """Which bounds of column j are absent, or follow from one row and the other columns' bounds."""
    cdef const Line* column = &work.columns.lines[j]
    cdef int p, needless = (column.lower == -INFINITY) * LOWER + (column.upper == INFINITY) * UPPER
    for p in range(column.size):
        if needless == BOTH:
            break
        needless |= implied_by_row(work, column, &column.entries[p])
    return needless

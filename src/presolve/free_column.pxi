# A column that is free, or whose bounds its rows imply, is substituted out together with a row: an
# equation, or an inequality that the objective is sure to make tight.

cdef int reduce_free_column(Workspace work, int j) except -1 nogil:
    cdef const Line* column = &work.columns.lines[j]
    cdef const Entry* entry
    cdef const Line* row
    cdef double side = 0
    cdef int needless = needless_bounds(work, j)
    if needless == 0:
        return 0
    cdef int position = shortest_equation(work, j) if needless == BOTH else -1
    if position >= 0:
        side = work.rows.lines[column.entries[position].index].lower
    else:
        position = tight_inequality(work, j, needless, &side)
        if position < 0:
            return 0
    entry = &column.entries[position]
    row = &work.rows.lines[entry.index]
    # With one bound left the row stays, unless it is a doubleton and so becomes a bound in turn.
    if needless != BOTH and (row.size > 2 or row.entries[row.size - 1 - entry.twin].index >= work.linear):
        return 0
    if keeps_sparsity(work, entry.index, j) and is_stable(work, entry.index, j, entry.value):
        substitute(work, entry.index, entry.twin, side, needless)
    return 0


cdef int shortest_equation(Workspace work, int j) noexcept nogil:
    """The position in column j of the shortest equation where its entry is not small, or -1."""
    cdef const Line* column = &work.columns.lines[j]
    cdef const Line* row
    cdef int p, i, best = -1, best_size = INT_MAX
    for p in range(column.size):
        i = column.entries[p].index
        row = &work.rows.lines[i]
        if is_equation(row) and row.size < best_size and (
            column.size == 1 or fabs(column.entries[p].value) * GROWTH >= work.activity[i].scale
        ):
            best = p
            best_size = row.size
    return best


cdef int tight_inequality(Workspace work, int j, int needless, double* side) noexcept nogil:
    """The position of an inequality that alone stops column j from moving downhill, or -1.

    The column's dual constraint gives that row's multiplier the sign of the side that stops it.
    """
    cdef const Line* column = &work.columns.lines[j]
    cdef const Line* row
    cdef int direction, position
    for direction in range(-1, 2, 2):
        if direction * work.cost[j] > 0 or not needless & (UPPER if direction > 0 else LOWER):
            continue
        position = next_lock(work, column, direction, 0)
        if position == column.size or next_lock(work, column, direction, position + 1) < column.size:
            continue
        row = &work.rows.lines[column.entries[position].index]
        if not is_equation(row):
            side[0] = row.upper if direction * column.entries[position].value > 0 else row.lower
            return position
    return -1


cdef int reduce_free_columns(Workspace work) except -1 nogil:
    """Short columns go first: they cause no fill."""
    cdef const Line* column
    cdef int j
    cdef int merging
    for merging in range(1, -1, -1):
        for j in range(work.linear):
            column = &work.columns.lines[j]
            if (column.size <= 2) == merging and is_plain(column) and work.credit > 0:
                reduce_free_column(work, j)
    return 0

# An equation with two entries makes one column a copy of the other. Substitution leaves a singleton row,
# which passes the copy's bounds on; those two rules undo it.

cdef int reduce_doubleton_equation(Workspace work, int i) except -1 nogil:
    cdef const Entry* entries = work.rows.lines[i].entries
    cdef int first_size = work.columns.lines[entries[0].index].size
    cdef int second_size = work.columns.lines[entries[1].index].size
    # Moving the shorter column is less work; between equals the larger pivot is safer.
    cdef int position = second_size < first_size
    if first_size == second_size:
        position = fabs(entries[1].value) > fabs(entries[0].value)
    return eliminate_copy(work, i, position) or eliminate_copy(work, i, 1 - position)


cdef bint eliminate_copy(Workspace work, int i, int position) except -1 nogil:
    cdef const Line* row = &work.rows.lines[i]
    cdef Entry copy = row.entries[position], kept = row.entries[1 - position]
    cdef int needless = 0
    if work.columns.lines[copy.index].role != PLAIN or work.credit < 0:
        return False
    # The copy is recovered with the other column's error times their ratio.
    if fabs(copy.value) * GROWTH < fabs(kept.value) or fabs(kept.value) < NEGLIGIBLE * work.activity[i].scale:
        return False
    if not keeps_sparsity(work, i, copy.index) or not is_stable(work, i, copy.index, copy.value):
        return False
    if work.columns.lines[kept.index].role == CONIC:
        # A cone's coordinate can take no bounds.
        needless = needless_bounds(work, copy.index)
        if needless != BOTH:
            return False
    substitute(work, i, position, row.lower, needless)
    return True

# A column that lacks a bound constrains the multipliers of its rows. Where the bounds on y that follow give
# another column's reduced cost one sign, that column goes to its bound.

cdef struct DualBox:
    Interval* y
    # Columns that bounds on y rest on. They stay, or the argument could go round in a circle.
    char* witness


cdef inline void tighten_multiplier(
    Workspace work, DualBox* box, int j, const Entry* entry, int direction, double limit
) noexcept nogil:
    """Apply direction * entry * y <= limit."""
    cdef Interval* y = &box.y[entry.index]
    cdef double bound = limit / (direction * entry.value)
    if fabs(entry.value) < WEAKEST_IMPLICATION * work.activity[entry.index].scale:
        return
    if direction * entry.value > 0:
        if y.lower <= bound < y.upper:
            y.upper = bound
            box.witness[j] = True
    elif y.lower < bound <= y.upper:
        y.lower = bound
        box.witness[j] = True


cdef void bound_multipliers(Workspace work, DualBox* box, int j, int direction) noexcept nogil:
    """Column j is unbounded in this direction, so direction * (a'y - cost) <= 0."""
    cdef const Line* column = &work.columns.lines[j]
    cdef const Entry* entry
    cdef double room = direction * work.cost[j], least
    cdef int p, unbounded = -1
    for p in range(column.size):
        entry = &column.entries[p]
        least = scaled(direction * entry.value, box.y[entry.index].lower, box.y[entry.index].upper).lower
        if least > -INFINITY:
            room -= least
        elif unbounded >= 0:
            return
        else:
            unbounded = p
    if unbounded >= 0:
        tighten_multiplier(work, box, j, &column.entries[unbounded], direction, room)
        return
    for p in range(column.size):
        entry = &column.entries[p]
        least = scaled(direction * entry.value, box.y[entry.index].lower, box.y[entry.index].upper).lower
        tighten_multiplier(work, box, j, entry, direction, room + least)


cdef int fix_if_dominated(Workspace work, const DualBox* box, int j) except -1 nogil:
    cdef const Line* column = &work.columns.lines[j]
    cdef Interval price = Interval(0, 0), term
    cdef const Interval* y
    cdef int p
    for p in range(column.size):
        y = &box.y[column.entries[p].index]
        term = scaled(column.entries[p].value, y.lower, y.upper)
        price = Interval(price.lower + term.lower, price.upper + term.upper)
        if price.lower == -INFINITY and price.upper == INFINITY:
            return 0
    if column.lower > -INFINITY and difference(price.upper, work.cost[j]) <= 0:
        return fix_column(work, j, column.lower, 1)
    if column.upper < INFINITY and difference(price.lower, work.cost[j]) >= 0:
        return fix_column(work, j, column.upper, -1)
    return 0


cdef int reduce_dominated_columns(Workspace work, DualBox* box) except -1 nogil:
    cdef const Line* line
    cdef int i, j
    cdef int singletons
    for i in range(work.rows.count):
        line = &work.rows.lines[i]
        box.y[i].lower = -INFINITY if line.upper < INFINITY else 0
        box.y[i].upper = INFINITY if line.lower > -INFINITY else 0
    memset(box.witness, 0, work.linear)
    # Singletons go first: their bounds rest on no others.
    for singletons in range(1, -1, -1):
        for j in range(work.linear):
            line = &work.columns.lines[j]
            if (line.size == 1) == singletons and is_plain(line):
                if line.upper == INFINITY:
                    bound_multipliers(work, box, j, 1)
                if line.lower == -INFINITY:
                    bound_multipliers(work, box, j, -1)
    if memchr(box.witness, True, work.linear) == NULL:
        return 0
    for j in range(work.linear):
        line = &work.columns.lines[j]
        if is_plain(line) and not box.witness[j]:
            fix_if_dominated(work, box, j)
    return 0

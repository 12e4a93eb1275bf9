# The model while it is being reduced: a matrix stored by rows and by columns, with O(1) deletion.

# A difference this small beside its operands is rounding, and becomes an exact zero.
cdef double CANCELLATION = 1e-13
# Two sides this close, beside the terms that made them, are equal: far inside the final check's 1e-8.
cdef double TIE = 1e-11
# A violation this large is no accident of rounding. Between the two, the solver decides.
cdef double CLEAR = 1e-6
# No multiplier is recovered through an entry this small beside its row: it may be left from cancellation.
cdef double NEGLIGIBLE = 1e-8

cdef enum:
    # A line is read again once one entry in this many has changed, so that dense lines cost linear time.
    PATIENCE = 16


cdef enum:
    # The two ways along a row or a column. They index bounds, and `not` turns one into the other.
    DOWN = 0
    UP = 1


cdef enum Role:
    PLAIN   # open to every rule
    CURVED  # P touches it: it may be bounded or fixed, but not substituted or merged
    CONIC   # it stays; its bounds are those that its cone implies


cdef struct Line:
    # A row or a column. Entries are in no order.
    Entry* entries
    int size
    int capacity
    double bound[2]
    int changes  # since it was last read
    char removed
    char queued
    char role


cdef struct Axis:
    # All the rows or all the columns, and a ring of those that wait to be examined.
    Line* lines
    int count
    int remaining
    int* ring
    int head
    int waiting


cdef struct Activity:
    # The range of a row over the columns' bounds: finite parts, and how many terms are unbounded.
    double extreme[2]
    int open[2]
    double scale   # the row's largest original entry
    double folded  # the largest constant that has been moved into its sides


@cython.final
cdef class Workspace(Arena):
    cdef Axis rows, columns
    cdef Activity* activity  # of a row; current when the row has no changes
    cdef double* cost
    cdef double offset
    cdef int linear
    cdef const Csc* P
    cdef Journal journal
    cdef Py_ssize_t entries, first_size
    cdef Py_ssize_t credit   # entries that the rules which are not linear by nature may still visit
    cdef double largest_cost, smallest_entry
    cdef double side_unit    # 1, or less if some sides or bounds are tiny
    cdef double side_noise   # a smaller violation is a tie, however tiny they are
    cdef int dropped_bounds
    cdef bint infeasible, unbounded
    cdef int* cone_of        # for each conic column
    cdef int* cone_entries


cdef inline double difference(double first, double second) noexcept nogil:
    cdef double result = first - second
    return 0 if fabs(result) < CANCELLATION * fabs(second) else result


cdef inline int sign_of(bint way) noexcept nogil:
    return 2 * way - 1


cdef inline bint is_bounded(const Line* line, bint way) noexcept nogil:
    return fabs(line.bound[way]) < INFINITY


cdef inline bint is_equation(const Line* row) noexcept nogil:
    return row.bound[DOWN] == row.bound[UP]


cdef inline bint is_free(const Line* line) noexcept nogil:
    return line.bound[DOWN] == -INFINITY and line.bound[UP] == INFINITY


cdef inline bint is_plain(const Line* line) noexcept nogil:
    return line.role == PLAIN and not line.removed


cdef inline bint is_due(const Line* line) noexcept nogil:
    return line.changes >= <int>(<unsigned>line.size // PATIENCE)


cdef inline void enqueue(Axis* axis, int k) noexcept nogil:
    cdef Py_ssize_t slot = <Py_ssize_t>axis.head + axis.waiting
    if not axis.lines[k].queued:
        axis.lines[k].queued = True
        axis.ring[slot if slot < axis.count else slot - axis.count] = k
        axis.waiting += 1


cdef inline int dequeue(Axis* axis) noexcept nogil:
    cdef int k = axis.ring[axis.head]
    axis.head = axis.head + 1 if axis.head + 1 < axis.count else 0
    axis.waiting -= 1
    axis.lines[k].queued = False
    return k


cdef inline void touch(Axis* axis, int k) noexcept nogil:
    axis.lines[k].changes += 1
    if is_due(&axis.lines[k]):
        enqueue(axis, k)


cdef void touch_crossing(const Line* line, Axis* crossing) noexcept nogil:
    cdef int p
    for p in range(line.size):
        touch(crossing, line.entries[p].index)


cdef inline void unlink(Axis* axis, Axis* crossing, int k, int position) noexcept nogil:
    """Take an entry out of line k, but not out of the line that crosses there."""
    cdef Line* line = &axis.lines[k]
    cdef Entry last = line.entries[line.size - 1]
    line.size -= 1
    if position < line.size:
        line.entries[position] = last
        crossing.lines[last.index].entries[last.twin].twin = position
    touch(axis, k)


cdef void remove_line(Workspace work, Axis* axis, Axis* crossing, int k) noexcept nogil:
    """The removed line keeps its entries, for the caller to read."""
    cdef Line* line = &axis.lines[k]
    cdef int p
    for p in range(line.size):
        unlink(crossing, axis, line.entries[p].index, line.entries[p].twin)
    line.removed = True
    axis.remaining -= 1
    work.entries -= line.size


cdef inline void remove_row(Workspace work, int i) noexcept nogil:
    remove_line(work, &work.rows, &work.columns, i)


cdef inline void remove_column(Workspace work, int j) noexcept nogil:
    remove_line(work, &work.columns, &work.rows, j)


cdef void remove_entry(Workspace work, int i, int position) noexcept nogil:
    cdef Entry entry = work.rows.lines[i].entries[position]
    unlink(&work.columns, &work.rows, entry.index, entry.twin)
    unlink(&work.rows, &work.columns, i, position)
    work.entries -= 1


cdef inline int find_entry(Workspace work, int i, int j) noexcept nogil:
    """The position of column j in row i, or -1."""
    cdef const Line* row = &work.rows.lines[i]
    cdef const Line* column = &work.columns.lines[j]
    cdef int p
    work.credit -= 1 + min(row.size, column.size) // 4
    if row.size <= column.size:
        for p in range(row.size):
            if row.entries[p].index == j:
                return p
    else:
        for p in range(column.size):
            if column.entries[p].index == i:
                return column.entries[p].twin
    return -1


cdef int append(Workspace work, Line* line, double value, int index, int twin) except -1 nogil:
    cdef Entry* entries = line.entries
    if line.size == line.capacity:
        line.capacity += line.capacity // 2 + 4
        line.entries = <Entry*>work.allocate(line.capacity, sizeof(Entry))
        memcpy(line.entries, entries, line.size * sizeof(Entry))
    line.entries[line.size] = Entry(value, index, twin)
    line.size += 1
    return 0


cdef int subtract_from_entry(Workspace work, int i, int j, double amount) except -1 nogil:
    cdef Line* row = &work.rows.lines[i]
    cdef Line* column = &work.columns.lines[j]
    cdef int position = find_entry(work, i, j)
    cdef Entry* entry
    if position < 0:
        append(work, row, -amount, j, column.size)
        append(work, column, -amount, i, row.size - 1)
        work.entries += 1
    else:
        entry = &row.entries[position]
        entry.value = difference(entry.value, amount)
        column.entries[entry.twin].value = entry.value
        if entry.value == 0:
            remove_entry(work, i, position)
    touch(&work.rows, i)
    touch(&work.columns, j)
    return 0


cdef inline void move_to_sides(Workspace work, int i, double constant) noexcept nogil:
    """Row i has lost a term of this constant value."""
    cdef Line* row = &work.rows.lines[i]
    row.bound[DOWN] = difference(row.bound[DOWN], constant)
    row.bound[UP] = difference(row.bound[UP], constant)
    work.activity[i].folded = max(work.activity[i].folded, fabs(constant))


cdef void set_bounds(Axis* axis, Axis* crossing, int k, double lower, double upper) noexcept nogil:
    axis.lines[k].bound[DOWN] = lower
    axis.lines[k].bound[UP] = upper
    touch(axis, k)
    enqueue(axis, k)
    touch_crossing(&axis.lines[k], crossing)


cdef inline double side_size(Workspace work, int i, double side) noexcept nogil:
    """What a violation of this finite side of row i is measured against."""
    cdef double scale = work.activity[i].scale, unit = max(work.side_unit, work.side_noise / TIE)
    unit *= scale if 0 < scale < 1 else 1
    return fabs(side) + work.activity[i].folded * (CANCELLATION / TIE) + unit


cdef inline bint is_clear(Workspace work, int i, double violation, double side) noexcept nogil:
    """Whether a violation of row i is worth a certificate."""
    cdef double size = fabs(side) + work.activity[i].folded * (CANCELLATION / TIE) + 2 * work.side_unit
    return violation > CLEAR * size + 10 * work.side_noise

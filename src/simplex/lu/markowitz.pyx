"""Sparse elimination by Markowitz's rule with threshold pivoting, searched as Suhl and Suhl (1990) do."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memset

from iipm._core.linalg.sparse cimport Csc
from iipm._core.simplex.lu.active cimport (
    Span, delist, drop_index, enlist, find_entry, new_active, open_line, widen,
)
from iipm._core.simplex.lu.dense_nucleus cimport eliminate_densely
from iipm._core.simplex.lu.entries cimport Lines, empty_lines, free_lines, push, reserve_entries
from iipm._core.simplex.lu.pivots cimport DEPENDENT_COLUMN, UNPIVOTED, record_pivot

# The least share of its column's largest entry that a pivot may be.
cdef double PIVOT_THRESHOLD = 0.1
# Rows and columns that are searched once there is a candidate.
cdef int SEARCHED_LINES = 4
# An entry that falls to this share of its former size has cancelled.
cdef double CANCELLED = 1e-14
# From this share of nonzeros and this many rows on, the rest is taken as dense.
cdef double DENSE_NUCLEUS = 0.3
cdef int FEWEST_DENSE_ROWS = 24


cdef struct Choice:
    int row, column
    double fill, size


cdef class Nucleus(Arena):
    def __init__(self, Pivots pivots, int most_columns):
        self.pivots = pivots
        new_active(self, &self.rows, pivots.rows, max(pivots.rows, most_columns))
        new_active(self, &self.columns, most_columns, max(pivots.rows, most_columns))
        self.largest, self.multiplier = self.doubles(most_columns), self.doubles(pivots.rows)
        self.seen = self.ints(pivots.rows)

    def __dealloc__(self):
        free_lines(&self.rows.store)
        free_lines(&self.columns.store)

    cdef int eliminate(self) except -1 nogil:
        cdef Choice choice
        if self.pivots.rank == self.pivots.rows:
            return 0
        load_nucleus(self)
        while self.entries:
            while self.rows.first[0] >= 0:
                delist(&self.rows, self.rows.first[0])
                self.rows.left -= 1
            if self.entries > DENSE_NUCLEUS * self.rows.left * self.columns.left:
                if self.rows.left >= FEWEST_DENSE_ROWS and max(self.rows.first[1], self.columns.first[1]) < 0:
                    return eliminate_densely(self.pivots, &self.columns)
            choice = choose_pivot(self)
            pivot_on(self, choice.row, choice.column)
        return 0


cdef int load_nucleus(Nucleus self) except -1 nogil:
    cdef const Csc* A = self.pivots.matrix
    cdef Span* column
    cdef int i, k, p, longest = max(self.pivots.rows, self.pivots.columns)
    cdef Py_ssize_t q
    empty_lines(&self.rows.store)
    empty_lines(&self.columns.store)
    memset(self.rows.first, -1, (longest + 1) * sizeof(int))
    memset(self.columns.first, -1, (longest + 1) * sizeof(int))
    self.entries = self.rows.left = self.columns.left = 0
    for i in range(self.pivots.rows):
        if self.pivots.of_row[i] == UNPIVOTED:
            open_line(&self.rows, i, self.pivots.in_row[i] + 4)
    for k in range(self.pivots.columns - 1, -1, -1):
        if self.pivots.of_column[k] != UNPIVOTED:
            continue
        open_line(&self.columns, k, self.pivots.in_column[k] + 4)
        column, self.largest[k] = self.columns.line + k, 0
        for p in range(A.start[self.pivots.chosen[k]], A.start[self.pivots.chosen[k] + 1]):
            if self.pivots.of_row[A.index[p]] == UNPIVOTED:
                add_entry(self, A.index[p], k, A.value[p])
        self.entries += column.count
        self.columns.left += 1
        if self.largest[k] < self.pivots.least:
            for q in range(column.start, column.start + column.count):
                self.rows.line[self.columns.store.index[q]].count -= 1
            retire_column(self, k)
        else:
            enlist(&self.columns, k)
    for i in range(self.pivots.rows):
        if self.pivots.of_row[i] == UNPIVOTED:
            enlist(&self.rows, i)
            self.rows.left += 1
    return 0


cdef inline int add_entry(Nucleus self, int i, int k, double value) except -1 nogil:
    """Its column must have room."""
    cdef Span* column = self.columns.line + k
    cdef Span* row = self.rows.line + i
    if row.count == row.room:
        widen(&self.rows, i)
    self.columns.store.index[column.start + column.count] = i
    self.columns.store.value[column.start + column.count] = value
    self.rows.store.index[row.start + row.count] = k
    column.count, row.count = column.count + 1, row.count + 1
    self.largest[k] = max(self.largest[k], fabs(value))
    return 0


cdef inline void retire_column(Nucleus self, int k) noexcept nogil:
    self.pivots.of_column[k] = DEPENDENT_COLUMN
    self.entries -= self.columns.line[k].count
    self.columns.left -= 1


cdef Choice choose_pivot(Nucleus self) noexcept nogil:
    cdef Choice best = Choice(-1, -1, INFINITY, 0)
    cdef int i, k, count = 0, searched = 0
    cdef Py_ssize_t p
    while True:
        count += 1
        k = self.columns.first[count]
        while k >= 0:
            for p in range(self.columns.line[k].start, self.columns.line[k].start + count):
                consider(self, &best, self.columns.store.index[p], k, p)
            searched += 1
            if searched >= SEARCHED_LINES or best.fill <= (count - 1.0) ** 2:
                return best
            k = self.columns.line[k].next
        i = self.rows.first[count]
        while i >= 0:
            for p in range(self.rows.line[i].start, self.rows.line[i].start + count):
                k = self.rows.store.index[p]
                if (count - 1.0) * (self.columns.line[k].count - 1) <= best.fill:
                    consider(self, &best, i, k, find_entry(&self.columns, k, i))
            searched += 1
            if best.row >= 0 and (searched >= SEARCHED_LINES or best.fill <= count * (count - 1.0)):
                return best
            i = self.rows.line[i].next
        if best.fill <= <double>count * count:
            return best


cdef inline void consider(Nucleus self, Choice* best, int i, int k, Py_ssize_t place) noexcept nogil:
    cdef double fill = (self.rows.line[i].count - 1.0) * (self.columns.line[k].count - 1)
    cdef double size = fabs(self.columns.store.value[place])
    cdef bint better = fill < best.fill or fill == best.fill and size > best.size
    if better and size >= PIVOT_THRESHOLD * self.largest[k]:
        best[0] = Choice(i, k, fill, size)


cdef int pivot_on(Nucleus self, int row, int column) except -1 nogil:
    cdef Lines* lower = &self.pivots.lower
    cdef Lines* upper = &self.pivots.upper
    cdef Span own = self.columns.line[column]
    cdef Py_ssize_t p, first = lower.size, first_upper = upper.size
    cdef double pivot = self.columns.store.value[find_entry(&self.columns, column, row)]
    cdef int i, k
    delist(&self.columns, column)
    retire_column(self, column)
    reserve_entries(lower, own.count)
    reserve_entries(upper, self.rows.line[row].count)
    for p in range(own.start, own.start + own.count):
        i = self.columns.store.index[p]
        delist(&self.rows, i)
        drop_index(&self.rows, i, column)
        if i != row:
            self.multiplier[i], self.seen[i] = self.columns.store.value[p] / pivot, column
            push(lower, i, self.multiplier[i])
    for i in range(self.rows.line[row].count):
        k = self.rows.store.index[self.rows.line[row].start + i]
        delist(&self.columns, k)
        push(upper, k, update_column(self, k, row, first))
    for p in range(first, lower.size):
        self.multiplier[lower.index[p]] = 0
        enlist(&self.rows, lower.index[p])
    for p in range(first_upper, upper.size):
        keep_or_drop(self, upper.index[p])
    self.rows.left -= 1
    record_pivot(self.pivots, row, column, pivot)
    return 0


cdef double update_column(Nucleus self, int k, int row, Py_ssize_t first) except? -1 nogil:
    """Returns its entry in the pivot's row, which leaves it. The pivot's multipliers begin at `first`."""
    cdef const Lines* lower = &self.pivots.lower
    cdef Span* column = self.columns.line + k
    cdef int* index = self.columns.store.index + column.start
    cdef double* value = self.columns.store.value + column.start
    cdef Py_ssize_t p = find_entry(&self.columns, k, row) - column.start
    cdef double old, new, entry = value[p], largest = 0
    cdef int i, kept = 0, before = column.count
    index[p], value[p] = index[before - 1], value[before - 1]
    for p in range(before - 1):
        i, old = index[p], value[p]
        self.seen[i], new = k, old - self.multiplier[i] * entry
        if fabs(new) >= CANCELLED * fabs(old):
            index[kept], value[kept], largest = i, new, max(largest, fabs(new))
            kept += 1
        else:
            drop_index(&self.rows, i, k)
    column.count, self.largest[k] = kept, largest
    for p in range(first, lower.size):
        if self.seen[lower.index[p]] != k and lower.value[p] * entry != 0:
            if column.count == column.room:
                widen(&self.columns, k)
            add_entry(self, lower.index[p], k, -lower.value[p] * entry)
    self.entries += column.count - before
    self.pivots.work += 3 * (before + lower.size - first) + 20
    return entry


cdef void keep_or_drop(Nucleus self, int k) noexcept nogil:
    cdef Span column = self.columns.line[k]
    cdef Py_ssize_t p
    if self.largest[k] >= self.pivots.least:
        enlist(&self.columns, k)
        return
    retire_column(self, k)
    for p in range(column.start, column.start + column.count):
        delist(&self.rows, self.columns.store.index[p])
        drop_index(&self.rows, self.columns.store.index[p], k)
        enlist(&self.rows, self.columns.store.index[p])

"""The record of an elimination, and its first phase: columns and rows with a single entry."""

from libc.math cimport fabs
from libc.string cimport memset

from iipm._core.simplex.lu.entries cimport empty_lines, free_lines, new_lines, push, reserve_entries


cdef class Pivots(Arena):
    def __init__(self, int rows, int most_columns):
        self.rows, self.value = rows, self.doubles(rows)
        self.of_row, self.of_column = self.ints(rows), self.ints(most_columns)
        self.in_row, self.in_column = self.ints(rows), self.ints(most_columns)
        self.queue = self.ints(max(rows, most_columns) + 1)
        new_lines(self, &self.lower, rows)
        new_lines(self, &self.upper, rows)
        new_lines(self, &self.by_rows, rows)

    def __dealloc__(self):
        free_lines(&self.lower)
        free_lines(&self.upper)
        free_lines(&self.by_rows)

    cdef int take_singletons(
        self, const Csc* matrix, const int* chosen, int count, double least
    ) except -1 nogil:
        self.matrix, self.chosen, self.columns, self.least, self.rank = matrix, chosen, count, least, 0
        memset(self.of_row, UNPIVOTED, self.rows * sizeof(int))
        memset(self.of_column, UNPIVOTED, count * sizeof(int))
        copy_by_rows(self)
        self.work = 8 * self.by_rows.size + 30 * self.rows
        empty_lines(&self.lower)
        empty_lines(&self.upper)
        reserve_entries(&self.lower, self.by_rows.size)
        reserve_entries(&self.upper, self.by_rows.size)
        take_column_singletons(self)
        take_row_singletons(self)
        return 0


cdef int copy_by_rows(Pivots self) except -1 nogil:
    cdef const Csc* A = self.matrix
    cdef Lines* rows = &self.by_rows
    cdef Py_ssize_t q
    cdef int i, k, p
    memset(self.in_row, 0, self.rows * sizeof(int))
    for k in range(self.columns):
        self.in_column[k] = A.start[self.chosen[k] + 1] - A.start[self.chosen[k]]
        for p in range(A.start[self.chosen[k]], A.start[self.chosen[k] + 1]):
            self.in_row[A.index[p]] += 1
    empty_lines(rows)
    q = 0
    for i in range(self.rows):
        rows.start[i + 1] = q
        q += self.in_row[i]
    reserve_entries(rows, q)
    rows.size = q
    for k in range(self.columns):
        for p in range(A.start[self.chosen[k]], A.start[self.chosen[k] + 1]):
            q = rows.start[A.index[p] + 1]
            rows.start[A.index[p] + 1] = q + 1
            rows.index[q], rows.value[q] = k, A.value[p]
    return 0


cdef void take_column_singletons(Pivots self) noexcept nogil:
    cdef const Csc* A = self.matrix
    cdef const Lines* rows = &self.by_rows
    cdef int i, k, other, p, taken = 0, waiting = 0
    cdef Py_ssize_t q
    for k in range(self.columns):
        self.queue[waiting] = k
        waiting += self.in_column[k] == 1
    while taken < waiting:
        k, taken = self.queue[taken], taken + 1
        if self.in_column[k] == 0:
            continue
        p = A.start[self.chosen[k]]
        while self.of_row[A.index[p]] != UNPIVOTED:
            p += 1
        i = A.index[p]
        if fabs(A.value[p]) < self.least:
            self.of_column[k] = DEPENDENT_COLUMN
            self.in_row[i] -= 1
            continue
        for q in range(rows.start[i], rows.start[i + 1]):
            other = rows.index[q]
            if other != k and self.of_column[other] == UNPIVOTED:
                push(&self.upper, other, rows.value[q])
                self.in_column[other] -= 1
                self.queue[waiting] = other
                waiting += self.in_column[other] == 1
        record_pivot(self, i, k, A.value[p])


cdef void take_row_singletons(Pivots self) noexcept nogil:
    cdef const Csc* A = self.matrix
    cdef const Lines* rows = &self.by_rows
    cdef int i, k, other, p, taken = 0, waiting = 0
    cdef Py_ssize_t q
    for i in range(self.rows):
        self.queue[waiting] = i
        waiting += self.in_row[i] == 1 and self.of_row[i] == UNPIVOTED
    while taken < waiting:
        i, taken = self.queue[taken], taken + 1
        if self.in_row[i] == 0:
            continue
        q = rows.start[i]
        while self.of_column[rows.index[q]] != UNPIVOTED:
            q += 1
        k = rows.index[q]
        if fabs(rows.value[q]) < self.least:
            continue
        for p in range(A.start[self.chosen[k]], A.start[self.chosen[k] + 1]):
            other = A.index[p]
            if other != i and self.of_row[other] == UNPIVOTED:
                push(&self.lower, other, A.value[p] / rows.value[q])
                self.in_row[other] -= 1
                self.queue[waiting] = other
                waiting += self.in_row[other] == 1
        record_pivot(self, i, k, rows.value[q])

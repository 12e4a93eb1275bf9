"""The factor of a simplex basis, with the updates of Forrest and Tomlin (1972).

An entering column takes a new place at the end of U, and a row eta carries the leaving row there. Nothing is
deleted: what lands on an empty place meets an inverse of zero.
"""

from libc.string cimport memset

from iipm._core.simplex.lu.entries cimport (
    close_line, empty_lines, free_lines, new_lines, new_packed, push, reserve_entries, transpose_lines,
)
from iipm._core.simplex.lu.pivots cimport UNPIVOTED
from iipm._core.simplex.lu.sweeps cimport (
    erase_marked, line_product, new_marked, pack_marked, put, subtract_line, sweep_down, sweep_up,
)

cdef int MOST_UPDATES = 2000


cdef class BasisFactor(Arena):
    def __dealloc__(self):
        free_lines(&self.L)
        free_lines(&self.U)
        free_lines(&self.etas)
        free_lines(&self.L_rows)
        free_lines(&self.U_rows)

    cdef int shape(self, const Csc* matrix, int most_candidates) except -1:
        cdef int rows = matrix.rows, places = rows + min(rows + 20, MOST_UPDATES)
        self.matrix, self.rows, self.most_places, self.most_candidates = matrix, rows, places, most_candidates
        self.pivots = Pivots(rows, most_candidates)
        self.nucleus = Nucleus(self.pivots, most_candidates)
        self.place, self.variable, self.row = self.ints(matrix.columns), self.ints(places), self.ints(rows)
        self.replaced, self.inverse = self.ints(places - rows), self.doubles(places)
        memset(self.place, -1, matrix.columns * sizeof(int))
        new_lines(self, &self.L, rows)
        new_lines(self, &self.U, places)
        new_lines(self, &self.etas, places - rows)
        new_lines(self, &self.L_rows, rows)
        new_lines(self, &self.U_rows, rows)
        self.x = new_marked(self, places)
        self.spike, self.inverse_row = new_packed(self, places), new_packed(self, places)
        return 0

    cdef int choose(self, const int* candidates, int count, double least) except -1 nogil:
        cdef int i, k, rows = self.rows
        self.pivots.take_singletons(self.matrix, candidates, count, least)
        self.nucleus.eliminate()
        for k in range(self.end):
            if self.variable[k] >= 0:
                self.place[self.variable[k]] = -1
        for k in range(count):
            if self.pivots.of_column[k] >= 0:
                self.variable[self.pivots.of_column[k]] = candidates[k]
        k = self.pivots.rank
        for i in range(rows):
            if self.pivots.of_row[i] == UNPIVOTED:
                self.pivots.of_row[i], self.pivots.value[k] = k, -1
                self.variable[k] = self.matrix.columns - rows + i
                k += 1
            self.row[self.pivots.of_row[i]] = i
        for k in range(rows):
            self.place[self.variable[k]], self.inverse[k] = k, 1 / self.pivots.value[k]
        renumber(&self.pivots.lower, self.pivots.of_row, rows, &self.L)
        renumber(&self.pivots.upper, self.pivots.of_column, rows, &self.U_rows)
        transpose_lines(&self.L, rows, &self.L_rows)
        transpose_lines(&self.U_rows, rows, &self.U)
        empty_lines(&self.etas)
        self.first_lower = 0
        while self.first_lower < rows and self.L.start[self.first_lower + 1] == 0:
            self.first_lower += 1
        self.end, self.spike_of, self.inverse_row_of, self.update_work = rows, -1, -1, 0
        self.pivots.work += 6 * (self.L.size + self.U.size)
        self.work += self.pivots.work
        return rows - self.pivots.rank

    cdef void solve(self, const Packed* side, Packed* out) noexcept nogil:
        solve_before_upper(self, side)
        solve_upper(self, out)

    cdef void solve_column(self, int variable, Packed* out) noexcept nogil:
        """Without `out`, only as far as an update needs."""
        cdef int first = self.matrix.start[variable], count = self.matrix.start[variable + 1] - first
        cdef Packed column = Packed(count, self.matrix.index + first, self.matrix.value + first)
        solve_before_upper(self, &column)
        pack_marked(&self.x, self.end, NULL, &self.spike)
        self.spike_of = variable
        if out:
            solve_upper(self, out)

    cdef void solve_transposed(self, const Packed* side, Packed* out) noexcept nogil:
        solve_upper_transposed(self, side)
        solve_after_upper(self, out)

    cdef void solve_unit(self, int variable, Packed* out) noexcept nogil:
        """Likewise."""
        cdef double one = 1
        cdef Packed unit = Packed(1, &variable, &one)
        solve_upper_transposed(self, &unit)
        pack_marked(&self.x, self.end, NULL, &self.inverse_row)
        self.inverse_row_of = variable
        if out:
            solve_after_upper(self, out)

    cdef double prepare(self, int leaving, int entering) noexcept nogil:
        cdef double entry = 0
        cdef int p, q = 0
        if self.spike_of != entering:
            self.solve_column(entering, NULL)
            erase_marked(&self.x, self.end)
        if self.inverse_row_of != leaving:
            self.solve_unit(leaving, NULL)
            erase_marked(&self.x, self.end)
        for p in range(self.inverse_row.count):  # both ascend
            while q < self.spike.count and self.spike.index[q] < self.inverse_row.index[p]:
                q += 1
            if q < self.spike.count and self.spike.index[q] == self.inverse_row.index[p]:
                entry += self.spike.value[q] * self.inverse_row.value[p]
        return entry

    cdef int replace(self, int leaving, int entering, double entry) except -1 nogil:
        cdef int p, old = self.place[leaving], new = self.end
        reserve_entries(&self.U, self.spike.count)
        reserve_entries(&self.etas, self.inverse_row.count)
        for p in range(self.spike.count):
            if self.spike.index[p] != old:
                push(&self.U, self.spike.index[p], self.spike.value[p])
        for p in range(self.inverse_row.count):
            if self.inverse_row.index[p] != old:
                push(&self.etas, self.inverse_row.index[p], -self.inverse_row.value[p] / self.inverse[old])
        self.replaced[self.etas.count] = old
        close_line(&self.U)
        close_line(&self.etas)
        self.inverse[new], self.inverse[old] = self.inverse[old] / entry, 0
        self.variable[new], self.variable[old] = entering, -1
        self.place[entering], self.place[leaving] = new, -1
        self.end, self.spike_of, self.inverse_row_of = new + 1, -1, -1
        return 0

    cdef bint is_worn(self) noexcept nogil:
        return self.end == self.most_places or self.update_work > self.pivots.work + 2e3


cdef int renumber(const Lines* lines, const int* places, int count, Lines* out) except -1 nogil:
    """Entries with no place are left out, and empty lines make up the count."""
    cdef Py_ssize_t p
    cdef int k
    empty_lines(out)
    reserve_entries(out, lines.size)
    for k in range(count):
        if k < lines.count:
            for p in range(lines.start[k], lines.start[k + 1]):
                if places[lines.index[p]] >= 0:
                    push(out, places[lines.index[p]], lines.value[p])
        close_line(out)
    return 0


cdef void solve_before_upper(BasisFactor self, const Packed* side) noexcept nogil:
    cdef double* x = self.x.value
    cdef double entry
    cdef int k
    for k in range(side.count):
        put(&self.x, self.pivots.of_row[side.index[k]], side.value[k])
    sweep_up(&self.x, &self.L, self.first_lower, self.pivots.rank, NULL)
    for k in range(self.etas.count):
        entry = x[self.replaced[k]] - line_product(&self.etas, k, x)
        if entry:
            put(&self.x, self.rows + k, entry)
        x[self.replaced[k]] = 0
    count_updates(self, self.etas.size)


cdef void solve_upper(BasisFactor self, Packed* out) noexcept nogil:
    sweep_down(&self.x, &self.U, 0, self.end, self.inverse)
    pack_marked(&self.x, self.end, self.variable, out)


cdef void solve_upper_transposed(BasisFactor self, const Packed* side) noexcept nogil:
    cdef double* x = self.x.value
    cdef double entry
    cdef int k, first = self.end
    for k in range(side.count):
        put(&self.x, self.place[side.index[k]], side.value[k])
        first = min(first, self.place[side.index[k]])
    sweep_up(&self.x, &self.U_rows, first, self.rows, self.inverse)
    for k in range(max(first, self.rows), self.end):
        entry = (x[k] - line_product(&self.U, k, x)) * self.inverse[k] if self.inverse[k] else 0
        if entry or x[k]:
            put(&self.x, k, entry)
    count_updates(self, self.U.size - self.U.start[max(first, self.rows)])


cdef void solve_after_upper(BasisFactor self, Packed* out) noexcept nogil:
    cdef double entry
    cdef int k
    for k in range(self.etas.count - 1, -1, -1):
        entry = self.x.value[self.rows + k]
        if entry:
            self.x.value[self.rows + k] = 0
            put(&self.x, self.replaced[k], entry)
            subtract_line(&self.x, &self.etas, k, entry)
    sweep_down(&self.x, &self.L_rows, self.first_lower, self.rows, NULL)
    pack_marked(&self.x, self.rows, self.row, out)


cdef inline void count_updates(BasisFactor self, Py_ssize_t entries) noexcept nogil:
    self.update_work += 0.7 * entries + 4 * self.etas.count
    self.x.work += 0.7 * entries + 4 * self.etas.count

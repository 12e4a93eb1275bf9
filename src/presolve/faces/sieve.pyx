"""Facial reduction by inspection, after Zhu, Pataki and Tran-Dinh's Sieve-SDP.

If a row's scalar terms leave no room at their bounds, and its matrix is positive definite on some vertices
and zero elsewhere, then X is zero on those. What is left of other rows may then be of that kind. Bounds that
rows imply are passed on too, which finds the diagonal reductions (Permenter and Parrilo) that follow a chain.
"""

from libc.math cimport INFINITY, M_SQRT1_2, fabs, isinf

from iipm._core.cones.cone_list cimport family_of
from iipm._core.cones.family cimport ConeBlock
from iipm._core.cones.semidefinite.family cimport SemidefiniteFamily, shape_of
from iipm._core.cones.semidefinite.packing cimport coordinate
from iipm._core.linalg.dense.square cimport cholesky
from iipm._core.linalg.sparse cimport entry_count, transpose
from iipm._core.linalg.threads.team cimport Team
from iipm._core.model.noise cimport computed_zero

# As shares of a row's terms: room that is only rounding, and a lack of room that cannot be.
cdef double NO_ROOM = 1e-14, CLEAR_LACK = 1e-9
# A matrix is definite if it stays so when its diagonal loses this share.
cdef double DEFINITE_MARGIN = 1e-8
# Passes over the matrix that the search may take.
cdef double MOST_SIEVINGS = 30


cdef struct RowSummary:
    # Of a row's terms, times a sign, with the scalar ones at their least.
    double room, size
    int diagonal, off_diagonal  # entries of matrices
    int unbounded, unfixed      # scalar terms
    int loose                   # the place of the last of the first of those kinds that it has


cdef double real_entry(Shape shape, const double* packed, int u, int v) noexcept:
    if u < v:
        u, v = v, u
    cdef int i = u // shape.width, j = v // shape.width, turn = u % shape.width - v % shape.width
    if i == j:
        return 0 if turn else packed[coordinate(shape, i, j)]
    return M_SQRT1_2 * (turn if turn else 1) * packed[coordinate(shape, i, j) + (turn != 0)]


cdef class Sieve(Arena):
    def __init__(self, Model system):
        cdef int i, sign
        cdef double side, heaviest = 0, work = MOST_SIEVINGS * <double>(entry_count(&system.A) + system.rows)
        self.system = system
        transpose(self, &system.A, &self.by_rows)
        number_vertices(self)
        self.step = <Deduction*>self.allocate(2 * <Py_ssize_t>system.columns + 1, sizeof(Deduction))
        self.queue, self.queued = self.ints(system.rows), <char*>self.allocate(system.rows, 1)
        for i in range(system.rows):
            self.queue[i], self.queued[i] = i, True
            for side in (system.row_lower[i], system.row_upper[i]):
                heaviest = max(heaviest, 0 if isinf(side) else fabs(side))
        self.waiting = system.rows
        while self.waiting and work > 0 and not self.clash.sign:
            i = self.queue[self.head]
            self.head, self.waiting, self.queued[i] = (self.head + 1) % system.rows, self.waiting - 1, False
            work -= 1 + self.by_rows.start[i + 1] - self.by_rows.start[i]
            for sign in range(-1, 2, 2):
                sift_row(self, Deduction(i, sign), computed_zero(heaviest))

    cdef bint is_left(self, int column, int step) noexcept:
        cdef Cell cell = self.cell[column]
        if cell.row == 0:
            return False
        return not (0 < self.removed_by[cell.row] < step or 0 < self.removed_by[cell.column] < step)

    cdef int run_end(self, int p, int end) noexcept:
        cdef int block = self.block_of[self.cell[self.by_rows.index[p]].row]
        while p < end and self.block_of[self.cell[self.by_rows.index[p]].row] == block:
            p += 1
        return p

    cdef double* matrix_of(self, Arena owner, int p, int end, int sign, int step, int* count) except NULL:
        cdef const int* index = self.by_rows.index
        cdef MatrixBlock block = self.block[self.block_of[self.cell[index[p]].row]]
        cdef int q, u, v, n = 0, width = block.shape.width
        for q in range(p, end):
            self.packed[index[q] - block.first_column] = sign * self.by_rows.value[q]
            if self.is_left(index[q], step) and self.cell[index[q]].row == self.cell[index[q]].column:
                for u in range(width):
                    self.support[n] = width * (self.cell[index[q]].row - block.first_vertex) + u
                    n += 1
        cdef double* matrix = owner.doubles(<Py_ssize_t>n * n + 1)
        for v in range(n):
            for u in range(v, n):
                matrix[u + <Py_ssize_t>n * v] = real_entry(
                    block.shape, self.packed, self.support[u], self.support[v]
                )
        for q in range(p, end):
            self.packed[index[q] - block.first_column] = 0
        count[0] = n
        return matrix


cdef int number_vertices(Sieve self) except -1:
    """And takes the bounds of the scalar columns."""
    cdef Model system = self.system
    cdef const ConeBlock* cone
    cdef int i, j, k, column = system.linear, largest = 0, orders = 1
    for k in range(system.cones.count):
        orders, largest = orders + system.cones.block[k].order, max(largest, system.cones.block[k].size)
    self.cell = <Cell*>self.allocate(system.columns, sizeof(Cell))
    self.block = <MatrixBlock*>self.allocate(system.cones.count + 1, sizeof(MatrixBlock))
    self.block_of, self.removed_by, self.support = self.ints(orders), self.ints(orders), self.ints(2 * orders)
    self.bound = self.doubles(2 * <Py_ssize_t>system.columns)
    self.bounded_by, self.packed = self.ints(2 * <Py_ssize_t>system.columns), self.doubles(largest)
    for j in range(system.linear):
        self.bound[2 * j], self.bound[2 * j + 1] = system.lower[j], system.upper[j]
    for k in range(system.cones.count):
        cone = system.cones.block + k
        if not isinstance(family_of(cone, False), SemidefiniteFamily):
            for j in range(column, column + cone.size):
                self.bound[2 * j], self.bound[2 * j + 1] = -INFINITY, INFINITY
            column += cone.size
            continue
        self.blocks += 1
        self.block[self.blocks] = MatrixBlock(shape_of(cone), column, self.vertices + 1)
        for j in range(self.vertices + 1, self.vertices + 1 + cone.order):
            self.block_of[j] = self.blocks
            for i in range(j, self.vertices + 1 + cone.order):
                for _ in range(shape_of(cone).width if i > j else 1):
                    self.cell[column] = Cell(i, j)
                    column += 1
        self.vertices += cone.order
    return 0


cdef bint summarise(Sieve self, Deduction row, RowSummary* terms) noexcept:
    """False if nothing can follow from the row."""
    cdef double value, least
    cdef double side = (self.system.row_upper if row.sign > 0 else self.system.row_lower)[row.row]
    cdef int p, j
    terms[0] = RowSummary(row.sign * side, fabs(side), 0, 0, 0, 0, 0)
    if isinf(side):
        return False
    for p in range(self.by_rows.start[row.row], self.by_rows.start[row.row + 1]):
        j, value = self.by_rows.index[p], row.sign * self.by_rows.value[p]
        if self.cell[j].row:
            if not self.is_left(j, self.steps + 1):
                continue
            if self.cell[j].row != self.cell[j].column:
                terms.off_diagonal += 1
            elif value > 0:
                terms.diagonal += 1
            else:
                return False
        elif value != 0:
            least = value * self.bound[2 * j + (value < 0)]
            if isinf(least):
                terms.unbounded, terms.loose = terms.unbounded + 1, p
                if terms.unbounded > 1:
                    return False
                continue
            terms.room, terms.size = terms.room - least, terms.size + fabs(least)
            if self.bound[2 * j] < self.bound[2 * j + 1]:
                terms.unfixed, terms.loose = terms.unfixed + 1, terms.loose if terms.unbounded else p
    return terms.diagonal > 1 or not terms.off_diagonal


cdef int sift_row(Sieve self, Deduction row, double noise) except -1:
    cdef RowSummary terms
    if not summarise(self, row, &terms):
        return 0
    cdef bint forcing = fabs(terms.room) <= NO_ROOM * terms.size
    cdef bint lacking = terms.room < -max(CLEAR_LACK * terms.size, noise)
    if terms.unbounded or not (forcing or lacking):
        if not terms.off_diagonal and (terms.unbounded or terms.unfixed == 1 and terms.room > 0):
            bound_loose_term(self, row, &terms)
    elif terms.off_diagonal and not is_definite(self, row):
        if forcing:
            self.singular = row
    elif lacking:
        self.clash = row
    elif terms.diagonal or terms.unfixed:
        force_row(self, row)
    return 0


cdef bint is_definite(Sieve self, Deduction row) except -1:
    """Whether the row's matrices are positive definite on their diagonal entries, and zero elsewhere."""
    cdef const int* index = self.by_rows.index
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int p = self.by_rows.start[row.row], last = self.by_rows.start[row.row + 1], end, q, n, u, v
    cdef Py_ssize_t given, found
    cdef double* matrix
    while p < last:
        end = self.run_end(p, last)
        if self.cell[index[p]].row:
            matrix, given, found = self.matrix_of(scratch, p, end, row.sign, self.steps + 1, &n), 0, 0
            for q in range(p, end):
                given += self.is_left(index[q], self.steps + 1) and self.by_rows.value[q] != 0
            for v in range(n):
                matrix[<Py_ssize_t>v * (n + 1)] *= 1 - DEFINITE_MARGIN
                for u in range(v, n):
                    found += matrix[u + <Py_ssize_t>n * v] != 0
            given *= self.block[self.block_of[self.cell[index[p]].row]].shape.width
            if found < given or not cholesky(Team(1), Shape(n, 1), matrix):
                return False
        p = end
    return True


cdef void bound_loose_term(Sieve self, Deduction row, const RowSummary* terms) noexcept:
    cdef int j = self.by_rows.index[terms.loose]
    cdef double value = row.sign * self.by_rows.value[terms.loose]
    cdef double room = 0 if fabs(terms.room) <= NO_ROOM * terms.size else terms.room
    cdef double bound = room / value + (0 if terms.unbounded else self.bound[2 * j + (value < 0)])
    if value * (bound - self.bound[2 * j + (value > 0)]) < 0 and not self.bounded_by[2 * j + (value > 0)]:
        self.steps += 1
        self.step[self.steps] = row
        set_bound(self, j, value > 0, bound)


cdef void force_row(Sieve self, Deduction row) noexcept:
    cdef int p, j, step = self.steps + 1
    cdef bint upper, changed = False
    for p in range(self.by_rows.start[row.row], self.by_rows.start[row.row + 1]):
        j, upper = self.by_rows.index[p], row.sign * self.by_rows.value[p] > 0
        if self.cell[j].row:
            if self.cell[j].row == self.cell[j].column and self.is_left(j, step):
                remove_vertex(self, self.cell[j].row, step)
                changed = True
        elif self.by_rows.value[p] != 0 and self.bound[2 * j] < self.bound[2 * j + 1]:
            if not self.bounded_by[2 * j + upper]:
                self.steps, changed = step, True
                set_bound(self, j, upper, self.bound[2 * j + (not upper)])
    if changed:
        self.steps, self.step[step] = step, row


cdef void set_bound(Sieve self, int column, bint upper, double bound) noexcept:
    self.bound[2 * column + upper], self.bounded_by[2 * column + upper] = bound, self.steps
    revisit_rows(self, column)


cdef void remove_vertex(Sieve self, int vertex, int step) noexcept:
    cdef MatrixBlock block = self.block[self.block_of[vertex]]
    cdef int i, part, own = vertex - block.first_vertex
    self.removed_by[vertex] = step
    self.removed += 1
    for i in range(block.shape.order):
        for part in range(1 if i == own else block.shape.width):
            revisit_rows(self, block.first_column + coordinate(block.shape, max(i, own), min(i, own)) + part)


cdef void revisit_rows(Sieve self, int column) noexcept:
    cdef const Csc* A = &self.system.A
    cdef int p
    for p in range(A.start[column], A.start[column + 1]):
        if not self.queued[A.index[p]]:
            self.queue[(self.head + self.waiting) % A.rows], self.queued[A.index[p]] = A.index[p], True
            self.waiting += 1

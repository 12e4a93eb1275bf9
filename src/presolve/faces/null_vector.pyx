"""A row a'Xa = 0 gives X a null vector, as the row <ee', X> = 0 does in graph partitioning.

So X = V Z V' for a Z of one order less. V is the identity with one more row v, at the largest entry of a.
"""

from libc.math cimport INFINITY, M_SQRT1_2, M_SQRT2, fabs

from iipm._core.cones.cone_list cimport ConeList, new_cone_list
from iipm._core.cones.family cimport ConeBlock
from iipm._core.cones.semidefinite.packing cimport coordinate, diagonal_coordinate, unpack_lower
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, add_transposed_product, allocate_csc, entry_count, transpose
from iipm._core.linalg.threads.team cimport Team
from iipm._core.linalg.vectors cimport assign, inner
from iipm._core.model.model cimport OPTIMUM, RAY, Model, Solution, new_solution
from iipm._core.model.selection cimport select_columns
from iipm._core.presolve.faces.lifting cimport definite_multiple
from iipm._core.presolve.faces.sieve cimport Cell, Deduction, MatrixBlock, real_entry

# What rounding leaves of a matrix of rank one, as a share of each entry.
cdef double RANK_ROUNDING = 4e-15
# The share of its diagonal by which S may fall short of semidefinite. The row's multiplier grows as the
# inverse root of this, and multiplies the rounding error of a'Xa in the gap.
cdef double NULL_SLACK = 3e-10


cdef class NullVector(Stage):
    cdef Model original
    cdef MatrixBlock block
    cdef Deduction row
    cdef int pivot
    cdef double* v      # zero at the pivot
    cdef double weight  # the row's matrix is this times (v - e)(v - e)', for the pivot's unit vector e
    cdef int* origin    # of each column

    cdef inline int column(self, int i, int j) noexcept:
        return self.block.first_column + coordinate(self.block.shape, max(i, j), min(i, j))

    cpdef Solution undo(self, Solution solution):
        cdef Model original = self.original
        cdef Solution out = new_solution(solution.claim, original.rows, original.columns)
        cdef double* x = out.x + self.block.first_column
        cdef double* product = out.doubles(self.block.shape.order)
        cdef int i, j, n = self.block.shape.order
        assign(out.rows, solution.y, out.y)
        for j in range(self.model.columns):
            out.x[self.origin[j]], out.s[self.origin[j]] = solution.x[j], solution.s[j]
        for j in range(n):
            for i in range(n):
                product[j] += real_entry(self.block.shape, x, i, j) * self.v[i]
        for j in range(n):
            out.x[self.column(self.pivot, j)] = M_SQRT2 * product[j]
        out.x[self.column(self.pivot, self.pivot)] = inner(n, product, self.v)
        if out.claim != RAY:
            self.lift(out)
        return out

    cdef int lift(self, Solution out) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef int i, j, n = self.block.shape.order, first = self.block.first_column
        cdef double* matrix = scratch.doubles(<Py_ssize_t>n * n)
        cdef double* exposing = scratch.doubles(<Py_ssize_t>n * n)
        self.find_slack(out)
        unpack_lower(Team(1), self.block.shape, out.s + first, matrix)
        for j in range(n):
            for i in range(j, n):
                exposing[i + <Py_ssize_t>n * j] = self.exposing_entry(i, j)
        out.y[self.row.row] -= self.row.sign * definite_multiple(n, matrix, exposing, NULL_SLACK)
        self.find_slack(out)
        return 0

    cdef void find_slack(self, Solution out) noexcept:
        """In the block."""
        cdef int j, first = self.block.first_column
        cdef Csc A = self.original.A
        A.start, A.columns = A.start + first, diagonal_coordinate(self.block.shape, self.block.shape.order)
        for j in range(first, first + A.columns):
            out.s[j] = self.original.c[j] if out.claim == OPTIMUM else 0
        add_transposed_product(&A, -1, out.y, out.s + first)

    cdef inline double exposing_entry(self, int i, int j) noexcept:
        return self.weight * (self.v[i] - (i == self.pivot)) * (self.v[j] - (j == self.pivot))

    cdef bint take_row(self, Sieve sieve) except -1:
        """Whether it lies in one real block, and has rank one."""
        cdef const Csc* rows = &sieve.by_rows
        cdef int p, i, j, first = rows.start[self.row.row], end = rows.start[self.row.row + 1]
        cdef Py_ssize_t support = 0
        cdef Cell cell = sieve.cell[rows.index[first]]
        cdef double entry
        self.block = sieve.block[sieve.block_of[cell.row]]
        if self.block.shape.width != 1 or sieve.run_end(first, end) != end:
            return False
        self.v = self.doubles(self.block.shape.order)
        for p in range(first, end):
            cell, entry = sieve.cell[rows.index[p]], self.row.sign * rows.value[p]
            support += cell.row == cell.column
            if cell.row == cell.column and entry >= self.weight:
                self.weight, self.pivot = entry, cell.row - self.block.first_vertex
        for p in range(first, end):
            cell, entry = sieve.cell[rows.index[p]], self.row.sign * rows.value[p] * M_SQRT1_2
            i, j = cell.row - self.block.first_vertex, cell.column - self.block.first_vertex
            if (i == self.pivot) != (j == self.pivot):
                self.v[i + j - self.pivot] = -entry / self.weight
        for p in range(first, end):
            cell, entry = sieve.cell[rows.index[p]], self.row.sign * rows.value[p]
            i, j = cell.row - self.block.first_vertex, cell.column - self.block.first_vertex
            entry *= 1 if i == j else M_SQRT1_2
            if fabs(entry - self.exposing_entry(i, j)) > RANK_ROUNDING * fabs(entry):
                return False
        return end - first == support * (support + 1) // 2

    cdef double fill(self) noexcept:
        """A bound on the entries that the other rows gain."""
        cdef const int* start = self.original.A.start
        cdef double support = 0, total = 0
        cdef int j, column
        for j in range(self.block.shape.order):
            support += self.v[j] != 0
        for j in range(self.block.shape.order):
            column = self.column(self.pivot, j)
            total += (start[column + 1] - start[column] - (self.v[j] != 0 or j == self.pivot)) * (
                support * (support + 1) / 2 if j == self.pivot else support
            )
        return total

    cdef int substitute(self, Sieve sieve) except -1:
        """Makes the model, where each matrix M of the block has become V'MV."""
        cdef Model original = self.original
        cdef ConeList cones = new_cone_list(original.cones.count, original.cones)
        cdef ConeBlock cone
        cdef int j, k, columns = 0, first = original.linear, vertex = self.block.first_vertex + self.pivot
        for k in range(original.cones.count):
            cone = original.cones.block[k]
            if first == self.block.first_column:
                cone.size, cone.order = cone.size - cone.order, cone.order - 1
            first += original.cones.block[k].size
            cones.append(&cone)
        self.origin = self.ints(original.columns)
        for j in range(original.columns):
            if sieve.cell[j].row != vertex and sieve.cell[j].column != vertex:
                self.origin[columns] = j
                columns += 1
        self.model = select_columns(original, columns, self.origin, original.linear, cones)
        self.model.row_lower[self.row.row], self.model.row_upper[self.row.row] = -INFINITY, INFINITY
        return self.combine_columns(sieve)

    cdef int combine_columns(self, Sieve sieve) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef const Csc* old = &self.original.A
        cdef Csc A, by_rows
        cdef int* place = scratch.ints(old.rows)  # of each row's latest entry in A, plus 1
        cdef int[4] parts
        cdef double[4] shares
        cdef int j, k, p, count = 0
        allocate_csc(scratch, &A, old.rows, self.model.columns, entry_count(old) + <Py_ssize_t>self.fill())
        for j in range(A.columns):
            self.model.c[j] = 0
            for k in range(self.list_parts(sieve, self.origin[j], parts, shares)):
                self.model.c[j] += shares[k] * self.original.c[parts[k]]
                for p in range(old.start[parts[k]], old.start[parts[k] + 1] if shares[k] else 0):
                    if old.index[p] == self.row.row:
                        continue
                    if place[old.index[p]] <= A.start[j]:
                        A.index[count], place[old.index[p]] = old.index[p], count + 1
                        count += 1
                    A.value[place[old.index[p]] - 1] += shares[k] * old.value[p]
            A.start[j + 1] = count
        transpose(scratch, &A, &by_rows)
        return transpose(self.model, &by_rows, &self.model.A)

    cdef int list_parts(self, Sieve sieve, int column, int* parts, double* shares) noexcept:
        """The original columns that make up the one that takes this one's place. Returns how many."""
        cdef int i = sieve.cell[column].row - self.block.first_vertex
        cdef int j = sieve.cell[column].column - self.block.first_vertex
        cdef double scale = M_SQRT1_2 if i == j else 1
        parts[0], shares[0] = column, 1
        if not 0 <= i < self.block.shape.order:
            return 1
        parts[1], shares[1] = self.column(self.pivot, j), scale * self.v[i]
        parts[2], shares[2] = self.column(self.pivot, i), scale * self.v[j]
        parts[3], shares[3] = self.column(self.pivot, self.pivot), self.v[i] * self.v[j]
        shares[3] *= 1 if i == j else M_SQRT2
        return 4


cdef Stage remove_null_vector(Sieve sieve):
    cdef NullVector stage = NullVector.__new__(NullVector)
    stage.original, stage.row = sieve.system, sieve.singular
    if not stage.take_row(sieve) or stage.fill() > 2.0 * entry_count(&sieve.system.A):
        return None
    stage.substitute(sieve)
    return stage

"""The pattern and the assembly of the matrix that is factored."""

from libc.limits cimport INT_MAX
from libc.math cimport fabs

from iipm._core.linalg.factorise cimport dense_factor, sparse_factor
from iipm._core.linalg.gram cimport plan_gram
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport clear
from iipm._core.newton.expansion cimport has_pivot
from iipm._core.newton.panel cimport find_panel

# A triangle that fills this share of the square is factored densely, with no ordering.
cdef double DENSE_SHARE = 0.25
# A pivot this far below its diagonal entry is rounding noise.
cdef double NOISE = 1e-15
# Its stand-in, as a share of that entry and at least 1, all but drops the row: a small one amplifies the
# noise.
cdef double STAND_IN = 1e-4


cdef class Reduced(Arena):
    def __init__(self, Expansion expansion, int longest):
        """Eliminates the columns that have a pivot and at most `longest` entries."""
        cdef const Csc* E = &expansion.E
        cdef Arena scratch = Arena.__new__(Arena)
        cdef Csc cliques, membership
        cdef int j, length
        self.rows = E.rows
        self.role = self.ints(E.columns)
        self.kept_column = self.ints(E.columns)
        for j in range(E.columns):
            self.role[j] = ELIMINATED
            if E.start[j + 1] - E.start[j] > longest or not has_pivot(expansion.program, j):
                self.role[j] = self.rows + self.kept
                self.kept_column[self.kept] = j
                self.kept += 1
        self.order = self.rows + self.kept
        self.panel = find_panel(E, self.role, ELIMINATED)
        if self.panel is not None:
            for j in range(self.panel.width):
                self.role[self.panel.columns[j]] = IN_PANEL
            self.blas_flops = <double>self.panel.height * self.panel.height * self.panel.width
        list_terms(self, E)
        length = list_cliques(self, expansion, scratch, &cliques)
        self.dense = 0.5 * length * length >= DENSE_SHARE * self.order * self.order
        if not self.dense:
            transpose(scratch, &cliques, &membership)
            find_pattern(self, expansion, &cliques, &membership)
        if self.dense:
            self.factor = dense_factor(self.order, self.rows)
        else:
            self.factor = sparse_factor(self.order, self.rows, self.start, self.index)

    cdef int reserve(self, Expansion expansion, Team team) except -1:
        if self.team is not None:
            return 0
        self.factor.reserve(team)
        self.floor, self.substitute = self.doubles(self.order), self.doubles(self.order)
        if self.panel is not None:
            self.panel.reserve()
        if not self.dense:
            self.work = self.doubles(self.order)
            if self.panel is not None or expansion.schur is not None:
                find_slots(self, expansion)
        tabulate_short_columns(self, &expansion.E)
        self.team = team
        return 0

    cdef int refactor(self, Expansion expansion, double absolute, double relative) noexcept nogil:
        assemble(self, expansion)
        self.gram.add(&expansion.E, expansion.weight, self.factor.values)
        if self.panel is not None:
            self.panel.multiply(&expansion.E, expansion.weight, self.team)
            add_panel(self)
        if expansion.schur is not None and self.dense:
            expansion.schur.add_dense(self.factor.values, self.order)
        elif expansion.schur is not None:
            expansion.schur.add_sparse(self.factor.values, self.slots)
        regularise(self, expansion, absolute, relative)
        return self.factor.factor(self.floor, self.substitute)


cdef void regularise(Reduced self, Expansion expansion, double absolute, double relative) noexcept nogil:
    """Shifts the rows and sets the floors. Without P, elimination only adds to a shift or a kept pivot."""
    cdef int i, equations = expansion.program.equations
    cdef double kept_floor = NOISE if entry_count(&expansion.program.P) else 0.1, size
    cdef double* diagonal
    for i in range(self.order):
        diagonal = self.factor.values + (i * (<Py_ssize_t>self.order + 1) if self.dense else self.start[i])
        size = fabs(diagonal[0])
        self.substitute[i] = max(STAND_IN * size, 1.0)
        if i < equations:
            diagonal[0] += relative * size + absolute
            self.floor[i] = NOISE * size + 0.1 * absolute
        elif i < self.rows:
            diagonal[0] += relative * size + expansion.extra_diagonal[i - equations]
            self.floor[i] = NOISE * size
        else:
            self.floor[i] = kept_floor * size


cdef int list_terms(Reduced self, const Csc* E) except -1:
    cdef int i, j, p, length
    cdef Term* term
    # Counted two places up, so that filling leaves each start in its own place.
    self.term_start = self.ints(E.rows + 2)
    for j in range(E.columns):
        if self.role[j] != IN_PANEL:
            length = E.start[j + 1] - E.start[j]
            self.assembly_flops += length * (length + 1.0) if self.role[j] == ELIMINATED else 2.0 * length
            for p in range(E.start[j], E.start[j + 1]):
                self.term_start[E.index[p] + 2] += 1
    for i in range(E.rows):
        self.term_start[i + 2] += self.term_start[i + 1]
    self.terms = <Term*>self.allocate(self.term_start[E.rows + 1], sizeof(Term))
    for j in range(E.columns):
        if self.role[j] != IN_PANEL:
            for p in range(E.start[j], E.start[j + 1]):
                term = self.terms + self.term_start[E.index[p] + 1]
                self.term_start[E.index[p] + 1] += 1
                term.column, term.place = j, p
                term.end = E.start[j + 1] if self.role[j] == ELIMINATED else -self.role[j]
    return 0


cdef int tabulate_short_columns(Reduced self, const Csc* E) except -1:
    cdef int i, k, first = 0, count = 0
    cdef Term term
    cdef const int* start = NULL if self.dense else self.start
    self.gram = plan_gram(E, self.role, ELIMINATED, self.order, start, self.index)
    for i in range(E.rows):
        for k in range(first, self.term_start[i + 1]):
            term = self.terms[count] = self.terms[k]
            count += (term.end < 0) | (term.end - E.start[term.column] > self.gram.longest)
        first, self.term_start[i + 1] = self.term_start[i + 1], count
    return 0


cdef int list_cliques(Reduced self, Expansion expansion, Arena owner, Csc* out) except -1:
    """A column for each semidefinite block and for the panel; an entry's value is its place in its column.

    Returns the size of the largest.
    """
    cdef int k, p, blocks = 0, count = 0, height = 0, largest = 0
    if expansion.schur is not None:
        blocks = expansion.schur.block_count
        count = expansion.schur.row_start[blocks]
    if self.panel is not None:
        height = self.panel.height
    allocate_csc(owner, out, self.rows, blocks + 1, count + height)
    for k in range(blocks + 1):
        out.start[k + 1] = expansion.schur.row_start[k + 1] if k < blocks else count + height
        largest = max(largest, out.start[k + 1] - out.start[k])
        for p in range(out.start[k], out.start[k + 1]):
            out.index[p] = expansion.schur.row_index[p] if k < blocks else self.panel.rows[p - count]
            out.value[p] = p - out.start[k]
    return largest


cdef inline int add_rows(
    const int* rows, int first, int end, int column, int* seen, int* out, int count
) noexcept nogil:
    cdef int p
    for p in range(first, end):
        out[count] = rows[p]
        count += seen[rows[p]] != column
        seen[rows[p]] = column
    return count


cdef int find_pattern(Reduced self, Expansion expansion, const Csc* cliques, const Csc* membership) except -1:
    """Gives up, and sets `dense`, as soon as the pattern is known to be dense."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef const Csc* P = &expansion.program.P
    cdef const Csc* Q = &expansion.program.Q
    cdef const Term* term
    cdef int i, j, k, p, count = 0
    cdef double bound = self.assembly_flops / 2 + entry_count(P) + entry_count(Q) + self.order
    cdef double most = min(DENSE_SHARE * self.order * self.order, INT_MAX - 2.0 * self.order)
    for k in range(cliques.columns):
        bound += 0.5 * (cliques.start[k + 1] - cliques.start[k]) * (cliques.start[k + 1] - cliques.start[k])
    self.start = self.ints(self.order + 1)
    self.index = self.ints(<Py_ssize_t>min(bound, most) + self.order + 1)
    cdef int* index = self.index
    cdef int* seen = scratch.ints(self.order)
    with nogil:
        for i in range(self.order):
            index[count] = i
            count += 1
            seen[i] = i + 1
            if i >= self.rows:
                j = self.kept_column[i - self.rows]
                if j < P.columns:
                    for p in range(P.start[j], P.start[j + 1]):
                        index[count] = self.role[P.index[p]]
                        count += P.index[p] > j
            else:
                for k in range(self.term_start[i], self.term_start[i + 1]):
                    term = self.terms + k
                    if term.end < 0:
                        index[count] = -term.end
                        count += 1
                    count = add_rows(expansion.E.index, term.place + 1, term.end, i + 1, seen, index, count)
                for p in range(membership.start[i], membership.start[i + 1]):
                    k = membership.index[p]
                    j = cliques.start[k] + <int>membership.value[p]
                    count = add_rows(cliques.index, j, cliques.start[k + 1], i + 1, seen, index, count)
                if i < Q.columns:
                    p = Q.start[i]
                    while p < Q.start[i + 1] and Q.index[p] <= i:
                        p += 1
                    count = add_rows(Q.index, p, Q.start[i + 1], i + 1, seen, index, count)
            self.start[i + 1] = count
            if count >= most:
                self.dense = True
                break
    return 0


cdef int find_slots(Reduced self, Expansion expansion) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef Csc cliques, membership
    cdef int i, k, p, q, size
    list_cliques(self, expansion, scratch, &cliques)
    transpose(scratch, &cliques, &membership)
    cdef Py_ssize_t* filled = <Py_ssize_t*>scratch.allocate(cliques.columns + 1, sizeof(Py_ssize_t))
    cdef int* place = scratch.ints(self.order)
    for k in range(cliques.columns):
        size = cliques.start[k + 1] - cliques.start[k]
        filled[k + 1] = filled[k] + <Py_ssize_t>size * (size + 1) // 2
    self.first_panel_slot = filled[cliques.columns - 1]
    self.slots = self.ints(filled[cliques.columns])
    for i in range(self.rows):
        for p in range(self.start[i], self.start[i + 1]):
            place[self.index[p]] = p
        for p in range(membership.start[i], membership.start[i + 1]):
            k = membership.index[p]
            for q in range(cliques.start[k] + <int>membership.value[p], cliques.start[k + 1]):
                self.slots[filled[k]] = place[cliques.index[q]]
                filled[k] += 1
    return 0


cdef void assemble(Reduced self, Expansion expansion) noexcept nogil:
    """All but the cliques and the gram. A column is summed in a dense vector: in place, if that is dense."""
    cdef const Csc* P = &expansion.program.P
    cdef const Csc* Q = &expansion.program.Q
    cdef const int* index = expansion.E.index
    cdef const double* value = expansion.E.value
    cdef const double* weight = expansion.weight
    cdef double* values = self.factor.values
    cdef double* work = self.work
    cdef Term term
    cdef Py_ssize_t i, j, k, p
    cdef double scaled, diagonal
    if not self.dense:
        clear(self.start[self.order], values)
    for i in range(self.order):
        if self.dense:
            work = values + i * self.order
            clear(self.order - i, work + i)
        if i < self.rows and self.term_start[i] == self.term_start[i + 1] and entry_count(Q) == 0:
            continue
        if i >= self.rows:
            j = self.kept_column[i - self.rows]
            work[i] = -1 / weight[j]
            if j < P.columns:
                for p in range(P.start[j], P.start[j + 1]):
                    if P.index[p] > j:
                        work[self.role[P.index[p]]] = -P.value[p]
        else:
            diagonal = 0
            for k in range(self.term_start[i], self.term_start[i + 1]):
                term = self.terms[k]
                if term.end < 0:
                    work[-term.end] = value[term.place]
                    continue
                scaled = weight[term.column] * value[term.place]
                diagonal += scaled * value[term.place]
                for p in range(term.place + 1, term.end):
                    work[index[p]] += scaled * value[p]
            work[i] = diagonal
            if i < Q.columns:
                for p in range(Q.start[i], Q.start[i + 1]):
                    if Q.index[p] >= i:
                        work[Q.index[p]] += Q.value[p]
        if not self.dense:
            for p in range(self.start[i], self.start[i + 1]):
                values[p] = work[self.index[p]]
                work[self.index[p]] = 0


cdef void add_panel(Reduced self) noexcept nogil:
    cdef Py_ssize_t i, j, height = self.panel.height, slot = self.first_panel_slot
    cdef const int* rows = self.panel.rows
    cdef const double* total = self.panel.total
    cdef double* values = self.factor.values
    for j in range(height):
        for i in range(j, height):
            if self.dense:
                values[<Py_ssize_t>rows[j] * self.order + rows[i]] += total[j * height + i]
            else:
                values[self.slots[slot]] += total[j * height + i]
                slot += 1

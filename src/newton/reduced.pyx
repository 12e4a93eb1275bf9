"""The assembly of the matrix that is factored, straight into the factor's storage."""

from libc.math cimport fabs

from iipm._core.cones.share cimport Share
from iipm._core.linalg.factorisation.factorise cimport dense_factor, sparse_factor
from iipm._core.linalg.sparse cimport Csc, entry_count
from iipm._core.newton.pattern cimport ELIMINATED
from iipm._core.products.gram cimport TabledGram, Triangle, spread_slots, tabled_gram
from iipm._core.products.gram_by_nodes cimport gram_by_nodes
from iipm._core.products.gram_by_rows cimport gram_by_rows

# A pivot this far below its diagonal entry is rounding noise.
cdef double NOISE = 1e-15
# Its stand-in, as a share of that entry and at least 1, all but drops the row: a small one amplifies the
# noise.
cdef double STAND_IN = 1e-4


cdef class Reduced(Arena):
    def __init__(self, Expansion expansion, int longest, stop=None):
        """Eliminates the columns that have a pivot and at most `longest` entries."""
        cdef Pattern pattern = Pattern(expansion, longest)
        cdef int j
        self.pattern, self.panel, self.dense = pattern, pattern.panel, pattern.dense
        self.rows, self.order, self.kept = pattern.rows, pattern.order, pattern.order - pattern.rows
        self.kept_column = self.ints(self.kept)
        for j in range(expansion.E.columns if self.kept else 0):
            if pattern.role[j] >= 0:
                self.kept_column[pattern.role[j] - self.rows] = j
        self.assembly_flops = pattern.assembly_flops
        if self.panel is not None:
            self.blas_flops = <double>self.panel.height * self.panel.height * self.panel.width
        if self.dense:
            self.factor = dense_factor(self.order, self.rows)
        else:
            self.factor = sparse_factor(self.order, self.rows, pattern.start, pattern.index, stop)

    cdef int reserve(self, Expansion expansion, bint tables) except -1:
        if self.team is not None:
            return 0
        cdef const Csc* E = &expansion.E
        cdef Pattern pattern = self.pattern
        cdef unsigned* slots = NULL if self.dense else <unsigned*>pattern.ints(pattern.start[self.order])
        cdef Triangle triangle = Triangle(self.order, pattern.start, pattern.index, slots)
        cdef TabledGram table
        self.factor.reserve_in_place(expansion.team, slots, not tables)
        self.floor, self.substitute = self.doubles(self.order), self.doubles(self.order)
        if self.panel is not None:
            self.panel.reserve()
        if not self.dense:
            find_kept_slots(self, E, triangle)
            find_curved_slots(self, &expansion.form.Q, triangle)
            if entry_count(&pattern.cliques):
                find_clique_slots(self, triangle)
        if tables:
            self.gram = table = tabled_gram(E, pattern.role, ELIMINATED, triangle)
            if not table.whole:
                self.long_gram = gram_by_rows(E, pattern.role, ELIMINATED, table.longest, triangle)
        else:
            self.gram = gram_by_nodes(E, pattern.role, ELIMINATED, self.factor, self.diagonal_slots)
        if self.long_gram is None and not self.dense:
            self.pattern = None
        self.team = expansion.team
        return 0

    cdef int refactor(
        self, Expansion expansion, double absolute, double relative, double noise
    ) noexcept nogil:
        self.factor.clear()
        add_kept(self, expansion)
        add_curvature(self, &expansion.form.P, &expansion.form.Q)
        if self.long_gram is not None:
            self.long_gram.add(&expansion.E, expansion.weight, self.factor.values)
        self.gram.add(&expansion.E, expansion.weight, self.factor.values)
        if self.panel is not None:
            self.panel.multiply(&expansion.E, expansion.weight, self.team)
            add_panel(self)
        add_cliques(self, expansion, noise)
        regularise(self, expansion, absolute, relative)
        return self.factor.factor(self.floor, self.substitute)


cdef inline double* diagonal_entry(Reduced self, Py_ssize_t i) noexcept nogil:
    return self.factor.values + (i * (self.order + 1) if self.dense else self.diagonal_slots[i])


cdef inline double* next_entry(Reduced self, const unsigned** slots, int row, int column) noexcept nogil:
    if self.dense:
        return self.factor.values + <Py_ssize_t>column * self.order + row
    slots[0] += 1
    return self.factor.values + (slots[0] - 1)[0]


cdef void regularise(Reduced self, Expansion expansion, double absolute, double relative) noexcept nogil:
    """Shifts the rows and sets the floors. Without P, elimination only adds to a shift or a kept pivot."""
    cdef int i, equations = expansion.form.equations
    cdef double kept_floor = NOISE if entry_count(&expansion.form.P) else 0.1, size
    cdef double* diagonal
    for i in range(self.order):
        diagonal = diagonal_entry(self, i)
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


cdef void add_kept(Reduced self, Expansion expansion) noexcept nogil:
    cdef const Csc* E = &expansion.E
    cdef const unsigned* slots = self.kept_slots
    cdef int i, j, p
    for i in range(self.rows, self.order):
        j = self.kept_column[i - self.rows]
        diagonal_entry(self, i)[0] = -1 / expansion.weight[j]
        for p in range(E.start[j], E.start[j + 1]):
            next_entry(self, &slots, i, E.index[p])[0] = E.value[p]


cdef void add_curvature(Reduced self, const Csc* P, const Csc* Q) noexcept nogil:
    """P's diagonal is part of the weights."""
    cdef const unsigned* slots = self.curved_slots
    cdef int i, j, p, row = 0
    for j in range(Q.columns if entry_count(Q) else 0):
        for p in range(Q.start[j], Q.start[j + 1]):
            if Q.index[p] >= j:
                next_entry(self, &slots, Q.index[p], j)[0] = Q.value[p]
    for i in range(self.rows, self.order if entry_count(P) else 0):
        j = self.kept_column[i - self.rows]
        if j >= P.columns:
            break
        for p in range(P.start[j], P.start[j + 1]):
            if P.index[p] > j:
                if self.dense:
                    row = self.pattern.role[P.index[p]]
                next_entry(self, &slots, row, i)[0] = -P.value[p]


cdef void add_cliques(Reduced self, Expansion expansion, double noise) noexcept nogil:
    cdef const unsigned* slots = self.clique_slots
    cdef int k
    for k in range(expansion.share_count):
        (<Share>expansion.share[k]).noise = noise
        if self.dense:
            (<Share>expansion.share[k]).add_dense(self.factor.values, self.order)
        else:
            slots = (<Share>expansion.share[k]).add_sparse(self.factor.values, slots)


cdef void add_panel(Reduced self) noexcept nogil:
    cdef Py_ssize_t i, j, height = self.panel.height
    cdef const unsigned* slots = self.clique_slots + self.first_panel_slot
    cdef const int* rows = self.panel.rows
    cdef const double* total = self.panel.total
    for j in range(height):
        for i in range(j, height):
            next_entry(self, &slots, rows[i], rows[j])[0] += total[j * height + i]


cdef int find_kept_slots(Reduced self, const Csc* E, Triangle triangle) except -1:
    """And those of the diagonal."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int* filled = scratch.ints(self.kept + 1)
    cdef int i, k, p
    self.diagonal_slots = <unsigned*>self.ints(self.order)
    for i in range(self.order):
        self.diagonal_slots[i] = triangle.slots[triangle.start[i]]
    for k in range(self.kept):
        filled[k + 1] = filled[k] + E.start[self.kept_column[k] + 1] - E.start[self.kept_column[k]]
    self.kept_slots = <unsigned*>self.ints(filled[self.kept])
    for p in range(triangle.start[self.rows] if self.kept else 0):
        k = triangle.index[p] - self.rows
        if k >= 0:
            self.kept_slots[filled[k]] = triangle.slots[p]
            filled[k] += 1
    return 0


cdef int find_curved_slots(Reduced self, const Csc* Q, Triangle triangle) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef unsigned* slot_of = <unsigned*>scratch.ints(self.order if entry_count(Q) else 0)
    cdef Py_ssize_t count = 0, of_P = triangle.start[self.order] - triangle.start[self.rows] - self.kept
    cdef int i, p
    self.curved_slots = <unsigned*>self.ints(entry_count(Q) + of_P)
    for i in range(Q.columns if entry_count(Q) else 0):
        spread_slots(triangle, i, slot_of)
        for p in range(Q.start[i], Q.start[i + 1]):
            if Q.index[p] >= i:
                self.curved_slots[count] = slot_of[Q.index[p]]
                count += 1
    for i in range(self.rows, self.order):
        for p in range(triangle.start[i] + 1, triangle.start[i + 1]):
            self.curved_slots[count] = triangle.slots[p]
            count += 1
    return 0


cdef int find_clique_slots(Reduced self, Triangle triangle) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef const Csc* cliques = &self.pattern.cliques
    cdef const Csc* membership = &self.pattern.membership
    cdef Py_ssize_t* filled = <Py_ssize_t*>scratch.allocate(cliques.columns + 1, sizeof(Py_ssize_t))
    cdef unsigned* slot_of = <unsigned*>scratch.ints(self.order)
    cdef int i, k, p, q, size
    for k in range(cliques.columns):
        size = cliques.start[k + 1] - cliques.start[k]
        filled[k + 1] = filled[k] + <Py_ssize_t>size * (size + 1) // 2
    self.first_panel_slot = filled[cliques.columns - 1]
    self.clique_slots = <unsigned*>self.ints(filled[cliques.columns])
    for i in range(self.rows):
        spread_slots(triangle, i, slot_of)
        for p in range(membership.start[i], membership.start[i + 1]):
            k = membership.index[p]
            for q in range(cliques.start[k] + <int>membership.value[p], cliques.start[k + 1]):
                self.clique_slots[filled[k]] = slot_of[cliques.index[q]]
                filled[k] += 1
    return 0

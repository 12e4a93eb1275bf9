"""Folds a symmetric LP, after Grohe, Kersting, Mladenov and Selman.

Rows and columns are coloured, until two have the same colour only if they have the same data and meet each
colour with the same entries. Averaging over colours then keeps a point feasible and its objective the same.
So one variable stands for all the columns of a colour, and one row for all the rows.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.model.model cimport Model, Solution, Stage, new_model, new_solution
from iipm._core.presolve.reduction.tolerances cimport difference

# A model with fewer entries is solved before folding could repay the search.
cdef int FEWEST_FOLDED = 10000
# The search ends once there are this many colours for each row and column, or after so many rounds.
cdef double MOST_COLOURS = 0.7
cdef int MOST_COLOURINGS = 24


cdef struct Colouring:
    # Of the rows, or the columns.
    int lines, colours
    uint64_t* code  # a hash of all that tells a line from others
    int* colour
    int* first      # line of each colour
    int* size


cdef class Folding(Stage):
    cdef Colouring rows, columns

    cpdef Solution undo(self, Solution solution):
        cdef Solution out = new_solution(solution.claim, self.rows.lines, self.columns.lines)
        cdef int i, colour
        for i in range(out.rows):
            colour = self.rows.colour[i]
            out.y[i] = solution.y[colour] / self.rows.size[colour]
        for i in range(out.columns):
            colour = self.columns.colour[i]
            out.x[i], out.s[i] = solution.x[colour], solution.s[colour] / self.columns.size[colour]
        return out

    cdef bint find_colours(self, Model model) except -1 nogil:
        cdef const Csc* A = &model.A
        cdef uint64_t* met = <uint64_t*>self.allocate(A.rows, sizeof(uint64_t))
        cdef int* table = self.ints(4 * <Py_ssize_t>max(A.rows, A.columns))
        cdef uint64_t own
        cdef int i, j, p, before = 0
        self.rows, self.columns = self.new_colouring(A.rows), self.new_colouring(A.columns)
        for i in range(A.rows):
            self.rows.code[i] = stir(stir(0, model.row_lower[i]), model.row_upper[i])
        for j in range(A.columns):
            self.columns.code[j] = stir(stir(stir(0, model.lower[j]), model.upper[j]), model.c[j])
        for _ in range(MOST_COLOURINGS):
            for j in range(A.columns):
                own = self.columns.code[j]
                for p in range(A.start[j], A.start[j + 1]):
                    own += stir(self.rows.code[A.index[p]], A.value[p])
                self.columns.code[j] = own = stir(own, 0)
                for p in range(A.start[j], A.start[j + 1]):
                    met[A.index[p]] += stir(own, A.value[p])
            for i in range(A.rows):
                self.rows.code[i], met[i] = stir(self.rows.code[i] + met[i], 0), 0
            number_colours(&self.rows, table)
            number_colours(&self.columns, table)
            if self.rows.colours + self.columns.colours > MOST_COLOURS * (A.rows + <double>A.columns):
                return False
            if self.rows.colours + self.columns.colours == before:
                return True
            before = self.rows.colours + self.columns.colours
        return False

    cdef Colouring new_colouring(self, int lines) except * nogil:
        cdef uint64_t* code = <uint64_t*>self.allocate(lines, sizeof(uint64_t))
        return Colouring(lines, 0, code, self.ints(lines), self.ints(lines), self.ints(lines))

    cdef int fold(self, Model source) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef Model model = new_model(self.rows.colours, self.columns.colours, self.columns.colours, None, 0)
        cdef int* place = scratch.ints(model.columns)  # of each colour's latest entry, plus 1
        cdef int k, p, i, colour, count = 0
        cdef Csc by_rows, folded
        cdef double* total
        transpose(scratch, &source.A, &by_rows)
        allocate_csc(scratch, &folded, model.columns, model.rows, entry_count(&by_rows))
        for k in range(model.rows):
            i = self.rows.first[k]
            model.row_lower[k], model.row_upper[k] = source.row_lower[i], source.row_upper[i]
            for p in range(by_rows.start[i], by_rows.start[i + 1]):
                colour = self.columns.colour[by_rows.index[p]]
                if place[colour] == 0:
                    folded.index[count], folded.value[count], place[colour] = colour, 0, count + 1
                    count += 1
                total = folded.value + place[colour] - 1
                total[0] = difference(total[0], -by_rows.value[p])
            count = folded.start[k + 1] = drop_cancelled(&folded, folded.start[k], count, place)
        for k in range(model.columns):
            i = self.columns.first[k]
            model.lower[k], model.upper[k] = source.lower[i], source.upper[i]
            model.c[k] = source.c[i] * self.columns.size[k]
        model.offset, self.model = source.offset, model
        return transpose(model, &folded, &model.A)


cdef int drop_cancelled(Csc* folded, int first, int end, int* place) noexcept:
    """From the sums of one row. Returns their new end."""
    cdef int p
    for p in range(first, end):
        place[folded.index[p]] = 0
        folded.index[first], folded.value[first] = folded.index[p], folded.value[p]
        first += folded.value[p] != 0
    return first


cdef inline uint64_t stir(uint64_t code, double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # which turns -0 into 0
    memcpy(&bits, &value, sizeof(bits))
    code = (code ^ bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL + 1
    code = (code ^ code >> 32) * 0x9E3779B97F4A7C15ULL
    return code ^ code >> 29


cdef void number_colours(Colouring* side, int* table) noexcept nogil:
    cdef Py_ssize_t slot, slots = 1
    cdef int i
    while slots < 2 * <Py_ssize_t>side.lines:
        slots *= 2
    memset(table, -1, slots * sizeof(int))
    side.colours = 0
    for i in range(side.lines):
        slot = side.code[i] & (slots - 1)
        while table[slot] >= 0 and side.code[side.first[table[slot]]] != side.code[i]:
            slot = (slot + 1) & (slots - 1)
        if table[slot] < 0:
            table[slot], side.first[side.colours], side.size[side.colours] = side.colours, i, 0
            side.colours += 1
        side.colour[i] = table[slot]
        side.size[table[slot]] += 1


def fold(Model model not None):
    """The stage that folds an LP, or None if that gains too little."""
    if model.cones.count or entry_count(&model.P) or entry_count(&model.Q):
        return None
    if entry_count(&model.A) < FEWEST_FOLDED:
        return None
    cdef Folding stage = Folding.__new__(Folding)
    cdef bint found
    with nogil:
        found = stage.find_colours(model)
    if not found:
        return None
    stage.fold(model)
    return stage

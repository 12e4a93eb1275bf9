"""Facial reduction as a stage: of the model's own matrices X, or of their multipliers S.

Where X must be zero, its columns go. Where S must be, the same entries of X become free.
"""

from libc.math cimport INFINITY, isinf

from iipm._core.cones.cone_list cimport ConeList, new_cone_list
from iipm._core.cones.family cimport ConeBlock
from iipm._core.cones.semidefinite.packing cimport diagonal_coordinate
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.square cimport Shape
from iipm._core.linalg.sparse cimport Csc, add_transposed_product, entry_count, transpose
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, Model, Solution, Stage, new_model, new_solution
from iipm._core.model.selection cimport select_columns
from iipm._core.presolve.faces.lifting cimport lift_multipliers
from iipm._core.presolve.faces.null_vector cimport remove_null_vector
from iipm._core.presolve.faces.sieve cimport MatrixBlock, Sieve


cdef class Face(Stage):
    cdef Model original
    cdef Sieve sieve
    cdef bint dual
    cdef int shift    # from a conic column of the model to the sieve's
    cdef int* origin  # of each column

    cpdef Solution undo(self, Solution solution):
        cdef Model original = self.original
        cdef Solution out = new_solution(solution.claim, original.rows, original.columns)
        cdef int j
        assign(solution.rows, solution.y, out.y)
        if not self.dual and out.claim != RAY:
            assign(original.columns if out.claim == OPTIMUM else 0, original.c, out.s)
            add_transposed_product(&original.A, -1, out.y, out.s)
        for j in range(self.model.columns):
            out.x[self.origin[j]], out.s[self.origin[j]] = solution.x[j], solution.s[j]
        self.lift(out)
        return out

    cdef int lift(self, Solution out) except -1:
        cdef Model system = self.sieve.system
        cdef int j, linear = self.original.linear
        if out.claim == (FARKAS if self.dual else RAY):
            return 0
        if not self.dual:
            return lift_multipliers(self.sieve, out.y, out.s)
        cdef Solution multipliers = new_solution(OPTIMUM, system.rows, system.columns)
        assign(out.columns - linear, out.x + linear, multipliers.s + system.linear)
        lift_multipliers(self.sieve, multipliers.y, multipliers.s)
        for j in range(out.columns):
            out.x[j] -= multipliers.y[j]
        return 0

    cdef int select(self) except -1:
        cdef Model original = self.original
        cdef const int* start = original.A.start
        cdef int j, columns = 0
        self.origin = self.ints(original.columns)
        for j in range(original.columns):
            if j < original.linear or self.dual and self.is_removed(j) and (
                start[j + 1] > start[j] or original.c[j] != 0
            ):
                self.origin[columns] = j
                columns += 1
        cdef int linear = columns
        for j in range(original.linear, original.columns):
            if not self.is_removed(j):
                self.origin[columns] = j
                columns += 1
        self.model = select_columns(original, columns, self.origin, linear, self.smaller_cones())
        return release_empty_rows(self.model)

    cdef bint is_removed(self, int column) noexcept:
        column += self.shift
        return self.sieve.cell[column].row and not self.sieve.is_left(column, self.sieve.steps + 1)

    cdef ConeList smaller_cones(self):
        cdef ConeList given = self.original.cones, cones = new_cone_list(given.count, given)
        cdef int k, v, vertex, column = self.sieve.system.linear
        cdef MatrixBlock block
        cdef ConeBlock cone
        for k in range(given.count):
            cone, vertex, column = given.block[k], self.sieve.cell[column].row, column + given.block[k].size
            if vertex:
                block = self.sieve.block[self.sieve.block_of[vertex]]
                for v in range(vertex, vertex + block.shape.order):
                    cone.order -= self.sieve.removed_by[v] != 0
                cone.size = diagonal_coordinate(Shape(cone.order, block.shape.width), cone.order)
            if cone.size:
                cones.append(&cone)
        return cones

    cdef Solution clash_proof(self):
        """Of the original model. It holds only if the infeasibility is not weak."""
        cdef Model original = self.original
        cdef Solution out = new_solution(RAY if self.dual else FARKAS, original.rows, original.columns)
        if self.dual:
            out.x[self.sieve.clash.row] = self.sieve.clash.sign
        else:
            out.y[self.sieve.clash.row] = -self.sieve.clash.sign
            add_transposed_product(&original.A, -1, out.y, out.s)
        self.lift(out)
        return out


cdef int release_empty_rows(Model model) except -1:
    cdef Arena scratch = Arena.__new__(Arena)
    cdef char* used = <char*>scratch.allocate(model.rows, 1)
    cdef int i
    for i in range(entry_count(&model.A)):
        used[model.A.index[i]] = True
    for i in range(model.rows):
        if not used[i] and model.row_lower[i] <= 0 <= model.row_upper[i]:
            if model.Q.start[i] == model.Q.start[i + 1]:
                model.row_lower[i], model.row_upper[i] = -INFINITY, INFINITY
    return 0


cdef Model dual_constraints(Model model):
    """A'y + s = c, with a column for each y, and for each s that is in a cone."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int i, j, conic = model.columns - model.linear, entries = entry_count(&model.A)
    cdef ConeList cones = model.cones.duals()
    cdef Model system = new_model(model.columns, model.rows + conic, model.rows, cones, entries + conic)
    cdef Csc* A = &system.A
    cdef Csc by_rows
    transpose(scratch, &model.A, &by_rows)
    for i in range(entries):
        A.index[i], A.value[i] = by_rows.index[i], by_rows.value[i]
    for i in range(model.rows):
        A.start[i + 1] = by_rows.start[i + 1]
        system.lower[i] = 0 if isinf(model.row_upper[i]) else -INFINITY
        system.upper[i] = 0 if isinf(model.row_lower[i]) else INFINITY
    for j in range(conic):
        A.index[entries + j], A.value[entries + j] = model.linear + j, 1
        A.start[model.rows + j + 1] = entries + j + 1
    for j in range(model.columns):
        system.row_lower[j] = model.c[j] if j >= model.linear or isinf(model.lower[j]) else -INFINITY
        system.row_upper[j] = model.c[j] if j >= model.linear or isinf(model.upper[j]) else INFINITY
    return system


def reduce_face(Model model not None, bint dual):
    """The stage that shrinks the blocks of X, or with `dual` of S; or None.

    If the constraints of that side have no solution, its model is the given one, and it has a `proof`.
    """
    if entry_count(&model.P if dual else &model.Q):
        return None
    cdef Face face = Face.__new__(Face)
    face.original, face.dual, face.shift = model, dual, model.rows - model.linear if dual else 0
    face.sieve = Sieve(dual_constraints(model) if dual else model)
    if face.sieve.removed == 0:
        return remove_null_vector(face.sieve) if face.sieve.singular.sign and not dual else None
    if not face.sieve.clash.sign:
        face.select()
        return face
    cdef Stage clash = Stage()
    clash.model, clash.proof = model, face.clash_proof()
    return clash

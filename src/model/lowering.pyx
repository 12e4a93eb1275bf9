"""From the three forms of a problem to a Model.

The inequality form is the dual of a standard form, and is lowered as that:
    minimise b'y + x'Px/2  subject to  A'y + Px = -c,  y in the dual cones.
"""

from libc.math cimport INFINITY, isinf

from iipm._core.cones.cone_list cimport ConeList, family_of, new_cone_list, position_of
from iipm._core.cones.family cimport Family
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport assign, assign_scaled
from iipm._core.model.model cimport FARKAS, OPTIMUM, RAY, Model, Solution, Stage, new_model, new_solution
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.model.statement cimport INEQUALITY, LINEAR


def lower(ProblemData problem):
    """The stage whose `undo` gives the user's x, y and s."""
    return LinearLowering(problem) if problem.form == LINEAR else ConicLowering(problem)


cdef class LinearLowering(Stage):
    def __init__(self, ProblemData problem):
        cdef Model model = new_model(problem.rows, problem.columns, problem.columns, None, 0)
        self.model = model
        model.source = problem
        model.A = problem.A.csc
        model.lower, model.upper = data(problem.lower), data(problem.upper)
        model.row_lower, model.row_upper = data(problem.row_lower), data(problem.row_upper)
        model.offset = problem.sign * problem.offset
        if problem.sign > 0:
            model.c = data(problem.c)
        else:
            assign_scaled(model.columns, -1, data(problem.c), model.c)
        if problem.P is not None:
            share_scaled(model, &problem.P.csc, problem.sign, &model.P)
        if problem.bounds_cross():
            # Crossed bounds are their own certificate: it takes no multiplier to see it.
            self.proof = new_solution(FARKAS, model.rows, model.columns)


cdef int share_scaled(Model owner, const Csc* matrix, double factor, Csc* out) except -1:
    out[0] = matrix[0]
    if factor != 1:
        out.value = owner.doubles(entry_count(matrix))
        assign_scaled(entry_count(matrix), factor, matrix.value, out.value)
    return 0


cdef class ConicLowering(Stage):
    """Puts the linear columns first. A cone coordinate that P touches gets a free copy to carry that term."""

    cdef ProblemData problem
    cdef bint transposed
    cdef int rows, columns  # of the standard form
    cdef int* place         # of each of its columns in the model
    cdef int* carrier       # the model's column that carries its share of P

    def __init__(self, ProblemData problem):
        cdef Csc A = problem.A.csc
        cdef ConeList curved = new_cone_list(problem.cones.count, problem.cones)
        cdef int linear, copies
        self.problem = problem
        self.transposed = problem.form == INEQUALITY
        if self.transposed:
            transpose(self, &problem.A.csc, &A)
        self.rows, self.columns = A.rows, A.columns
        linear, copies = self.place_columns(problem.cones, curved)
        self.model = new_model(
            A.rows + copies, A.columns + copies, linear, curved, entry_count(&A) + 2 * copies
        )
        self.model.source = problem
        self.copy_matrix(&A)
        self.set_bounds(problem.cones)
        self.copy_vectors()
        if problem.P is None:
            return
        if self.transposed:
            share_scaled(self.model, &problem.P.csc, problem.sign, &self.model.Q)
        else:
            self.copy_quadratic(&problem.P.csc)

    cdef (int, int) place_columns(self, ConeList cones, ConeList curved) except *:
        """Family by family. Also fills `curved`."""
        cdef int position = 0, j, k, first, end, linear = 0, copies = 0, placed = 0
        cdef const int* P_start = NULL
        if self.problem.P is not None and not self.transposed:
            P_start = self.problem.P.csc.start
        self.place = self.ints(self.columns)
        self.carrier = self.ints(self.columns) if P_start else self.place
        while position >= 0:
            end = 0
            for k in range(cones.count):
                first, end = end, end + cones.block[k].size
                if position_of(cones.block + k) == position:
                    if position:
                        curved.append(cones.block + k, family_of(cones.block + k, self.transposed))
                    for j in range(first, end):
                        self.place[j] = placed
                        if not (P_start != NULL and position > 0 and P_start[j + 1] > P_start[j]):
                            self.carrier[j] = placed
                        placed += 1
                elif position == 0 and P_start != NULL:
                    for j in range(first, end):
                        if P_start[j + 1] > P_start[j]:
                            self.carrier[j] = placed
                            placed += 1
                            copies += 1
            if position == 0:
                linear = placed
            position = cones.next_position(position)
        return linear, copies

    cdef void copy_matrix(self, const Csc* A) noexcept:
        cdef Csc* out = &self.model.A
        cdef int j, p, q, row = A.rows
        for j in range(A.columns):
            out.start[self.carrier[j] + 1] = 1
            out.start[self.place[j] + 1] = A.start[j + 1] - A.start[j] + (self.carrier[j] != self.place[j])
        for j in range(out.columns):
            out.start[j + 1] += out.start[j]
        for j in range(A.columns):
            q = out.start[self.place[j]]
            for p in range(A.start[j], A.start[j + 1]):
                out.index[q], out.value[q] = A.index[p], A.value[p]
                q += 1
            if self.carrier[j] != self.place[j]:
                out.index[q], out.value[q] = row, 1
                q = out.start[self.carrier[j]]
                out.index[q], out.value[q] = row, -1
                row += 1

    cdef void set_bounds(self, ConeList cones) noexcept:
        cdef Model model = self.model
        cdef Family family
        cdef int j, k, first, end = 0
        for j in range(model.linear):
            model.lower[j], model.upper[j] = -INFINITY, INFINITY
        for k in range(cones.count):
            first, end, family = end, end + cones.block[k].size, family_of(cones.block + k, self.transposed)
            for j in range(first, end if family.linear else first):
                model.lower[self.place[j]], model.upper[self.place[j]] = family.lower, family.upper

    cdef void copy_vectors(self) noexcept:
        cdef Model model = self.model
        cdef double sign = self.problem.sign
        cdef const double* b = data(self.problem.b)
        cdef const double* c = data(self.problem.c)
        cdef int j
        model.row_upper = model.row_lower
        if self.transposed:
            model.offset = -sign * self.problem.offset
            assign_scaled(self.rows, -sign, c, model.row_lower)
            for j in range(self.columns):
                if isinf(b[j]):
                    model.upper[self.place[j]] = 0
                else:
                    model.c[self.place[j]] = b[j]
        else:
            model.offset = sign * self.problem.offset
            assign(self.rows, b, model.row_lower)
            for j in range(self.columns):
                model.c[self.place[j]] = sign * c[j]

    cdef int copy_quadratic(self, const Csc* P) except -1:
        # Carriers keep the order of the user's columns, so rows still ascend.
        cdef Csc* out = &self.model.P
        cdef int j, p
        allocate_csc(self.model, out, self.model.linear, self.model.linear, entry_count(P))
        for j in range(P.columns):
            if P.start[j + 1] > P.start[j]:
                out.start[self.carrier[j] + 1] = P.start[j + 1] - P.start[j]
        for j in range(out.columns):
            out.start[j + 1] += out.start[j]
        for p in range(entry_count(P)):
            out.index[p] = self.carrier[P.index[p]]
            out.value[p] = self.problem.sign * P.value[p]
        return 0

    cpdef Solution undo(self, Solution solution):
        cdef Solution out = new_solution(solution.claim, self.columns, max(self.rows, self.columns))
        cdef int j
        if not self.transposed:
            out.y = out.doubles(self.rows)
            assign(self.rows, solution.y, out.y)
        else:
            assign(self.rows, solution.y, out.x)
            if solution.claim != OPTIMUM:
                out.claim = RAY if solution.claim == FARKAS else FARKAS
        cdef double* primal = out.y if self.transposed else out.x
        for j in range(self.columns):
            primal[j] = solution.x[self.place[j]]
            out.s[j] = solution.s[self.place[j]]
        out.rows, out.columns = self.problem.rows, self.problem.columns
        return out

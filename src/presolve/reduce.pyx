"""Presolve as a stage: it reduces a model, and maps a solution of the reduced model back.

The rules are in rules/, one to a file, and reduction/driver.pyx runs them.
"""

cimport cython

from iipm._core.linalg.sparse cimport entry_count
from iipm._core.model.model cimport FARKAS, RAY, Model, Solution, Stage, new_model, new_solution
from iipm._core.presolve.reduction.driver cimport run_rules
from iipm._core.presolve.reduction.extraction cimport reduced_model
from iipm._core.presolve.reduction.journal cimport Journal, PostsolvePoint
from iipm._core.presolve.reduction.working_model cimport WorkingModel, model_size

# Removing less than this share does not repay building a new model and undoing its solution.
cdef double LEAST_REDUCTION = 0.01
# With fewer entries, getting the GIL back from another thread would take longer than the rules do.
cdef int FEW_ENTRIES = 1000
# Of matrix variables alone only repeated rows can go. They are looked for if the cube of the number of rows
# is this many times the size of the model.
cdef double COSTLY_FACTOR = 5e3


@cython.final
cdef class Reduction(Stage):
    cdef Model original
    cdef Journal journal
    cdef int* row_origin
    cdef int* column_origin

    cpdef Solution undo(self, Solution solution):
        cdef Solution full = new_solution(solution.claim, self.original.rows, self.original.columns)
        cdef PostsolvePoint point = PostsolvePoint(solution.claim, full.x, full.y, full.s, &self.original.P)
        cdef int i, j
        for i in range(self.model.rows):
            full.y[self.row_origin[i]] = solution.y[i]
        for j in range(self.model.columns):
            full.x[self.column_origin[j]] = solution.x[j]
            full.s[self.column_origin[j]] = solution.s[j]
        self.journal.replay(&point)
        return full


def presolve(Model model not None):
    """The stage that reduces `model`, or None if too little can be removed."""
    if entry_count(&model.Q):
        return None
    if model.linear == 0 and model.cones.dense_schur:
        if (<double>model.rows) ** 3 < COSTLY_FACTOR * (model.columns + entry_count(&model.A)):
            return None
    cdef WorkingModel work = WorkingModel.__new__(WorkingModel)
    work.journal = Journal.__new__(Journal)
    if entry_count(&model.A) < FEW_ENTRIES:
        run_rules(work, model)
    else:
        with nogil:
            run_rules(work, model)
    cdef bint settled = work.infeasible or work.unbounded
    cdef bint little = model_size(work) >= (1 - LEAST_REDUCTION) * work.first_size
    if model.cones.dense_schur:
        little &= work.rows.remaining >= (1 - LEAST_REDUCTION) * model.rows
    if little and not settled:
        return None
    cdef Reduction stage = Reduction.__new__(Reduction)
    stage.original = model
    stage.journal = work.journal
    if settled:
        stage.model = new_model(0, 0, 0, None, 0)
        stage.proof = new_solution(FARKAS if work.infeasible else RAY, 0, 0)
    else:
        stage.row_origin = stage.ints(work.rows.remaining)
        stage.column_origin = stage.ints(work.columns.remaining)
        stage.model = reduced_model(work, model, stage.row_origin, stage.column_origin)
    return stage

"""One compiled entry for a small problem: from its data to a checked answer, with no Python between."""

cimport numpy as cnp
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from libc.limits cimport INT_MAX
from libc.math cimport NAN

from iipm._core.linalg.sparse cimport entry_count
from iipm._core.methods.monitor cimport Row
from iipm._core.model.check.optimality cimport Errors
from iipm._core.model.problem_data cimport data
from iipm._core.model.statement cimport INEQUALITY, Statement

cnp.import_array()

cdef int MOST_SMALL_VARIABLES = 400
cdef double MOST_SMALL_AREA = 4e5
# Rough nanoseconds of a solve: of the general method, fixed and for each entry, row and column; and of the
# two dense methods for each of n * n * (m + n).
cdef double GENERAL_CALL = 8e4, GENERAL_ENTRY = 700, ACTIVE_CUBE = 0.25, INTERIOR_CUBE = 1.2
# Alone, a problem goes to the dense interior-point method only if its matrices are this full, and it has
# this many variables. Otherwise presolve and scaling are worth their time.
cdef double DENSE_FILL = 0.3
cdef int FEWEST_DENSE_VARIABLES = 8
# Below this n * n * (m + n), a solve is over before another thread could take the GIL.
cdef double BRIEF_CUBE = 2e4


cdef inline double cube_of(const Statement* problem) noexcept:
    return <double>problem.columns * problem.columns * (problem.rows + problem.columns)


def small_solver(ProblemData problem, most_steps, bint in_batch=False):
    """A SmallSolver, or None if the general method suits the problem better."""
    cdef const Statement* given = &problem.statement
    cdef double n = given.columns, area = n * given.rows
    if not 0 < n <= MOST_SMALL_VARIABLES or area > MOST_SMALL_AREA:
        return None
    cdef bint quadratic = given.P.columns > 0
    cdef double entries = entry_count(&given.A) + (entry_count(&given.P) if quadratic else 0)
    cdef double general = GENERAL_CALL + GENERAL_ENTRY * (entries + given.rows + n)
    cdef bint active = quadratic and ACTIVE_CUBE * cube_of(given) < general
    cdef bint interior = INTERIOR_CUBE * cube_of(given) < general and (
        in_batch or n >= FEWEST_DENSE_VARIABLES and entries >= DENSE_FILL * (area + quadratic * n * n)
    )
    if not (active or interior):
        return None
    cdef SmallSolver solver = SmallSolver.__new__(SmallSolver)
    solver.data, solver.limits = problem, Limits.__new__(Limits)
    solver.limits.shape(given)
    solver.limits.most_steps = INT_MAX if most_steps is None else most_steps
    solver.tries_active, solver.tries_interior = active and not solver.limits.cone_count, interior
    return solver if solver.limits.plain and (solver.tries_active or interior) else None


cdef class SmallSolver(Arena):
    def takes(self, ProblemData problem):
        """Whether it has the same shape, cones and kind of objective."""
        cdef ProblemData own = self.data
        return (
            problem.form == own.form and problem.rows == own.rows and problem.columns == own.columns
            and problem.cones is own.cones and (problem.P is None) == (own.P is None)
        )

    def solve(self, ProblemData problem, double tol, bint warm, Way way):
        """By that way alone: None, or the vectors, the objectives, the errors and the history as bytes."""
        if problem.A is not self.data.A or problem.P is not self.data.P:
            self.forget_matrices()
        self.data, self.limits.problem = problem, problem.statement
        x, y = new_vector(problem.columns), new_vector(problem.rows)
        s = new_vector(problem.rows if problem.form == INEQUALITY else problem.columns)
        cdef Vectors out = Vectors(data(x), data(y), data(s))
        cdef bint solved
        if cube_of(&problem.statement) < BRIEF_CUBE:
            solved = self.run(way, warm, out, tol)
        else:
            with nogil:
                solved = self.run(way, warm, out, tol)
        if not solved:
            return None
        cdef Errors* errors = &self.limits.errors
        if way == ACTIVE_SET:
            steps = unmeasured_history(self.active.steps, errors)
        else:
            steps = PyBytes_FromStringAndSize(<char*>self.interior.history, self.interior.steps * sizeof(Row))
        return x, y, s, errors.objective, errors.dual_objective, errors.primal, errors.dual, errors.gap, steps

    cdef void forget_matrices(self) noexcept nogil:
        self.factored = self.spread = False

    cdef bint run(self, Way way, bint warm, Vectors out, double tol) except -1 nogil:
        if not ((self.tries_active if way == ACTIVE_SET else self.tries_interior) and self.limits.load()):
            return False
        if way == ACTIVE_SET:
            if self.active is None:
                with gil:
                    self.active = ActiveSet(self.limits)
            if not self.factored:
                self.factored, self.definite = True, self.active.factor()
            return self.definite and self.active.solve(warm, out, tol)
        self.spread_matrices()
        if self.interior is None or not self.interior.fits():
            with gil:
                self.interior = DenseInterior(self.saddle)
        return self.interior.fits() and self.interior.solve(out, tol)

    cdef int spread_matrices(self) except -1 nogil:
        if self.saddle is None:
            with gil:
                self.saddle = Saddle(self.limits)
        if not self.spread:
            self.saddle.load()
        self.spread = True
        return 0


cdef bytes unmeasured_history(int steps, const Errors* last):
    cdef bytes history = PyBytes_FromStringAndSize(NULL, steps * sizeof(Row))
    cdef Row* row = <Row*>PyBytes_AS_STRING(history)
    cdef int k
    for k in range(steps):
        row[k] = Row(k + 1, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN)
    if steps:
        row += steps - 1
        row.objective, row.dual_objective = last.objective, last.dual_objective
        row.primal_error, row.dual_error, row.gap = last.primal, last.dual, last.gap
    return history


cdef object new_vector(cnp.npy_intp size):
    """Read-only to Python."""
    cdef cnp.ndarray vector = cnp.PyArray_EMPTY(1, &size, cnp.NPY_DOUBLE, 0)
    cnp.PyArray_CLEARFLAGS(vector, cnp.NPY_ARRAY_WRITEABLE)
    return vector

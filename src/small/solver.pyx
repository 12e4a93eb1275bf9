"""The choice between the two dense methods, and what they keep from one solve to the next."""

from iipm._core.kernels.interface cimport WIDEST_ALONE
from iipm._core.linalg.sparse cimport entry_count
from iipm._core.small.active_set cimport active_set

cdef double MOST_SMALL_AREA = 4e5
# Rough nanoseconds of a solve: of the general method, fixed and for each entry, row and column; and of the
# two dense methods for each of n * n * (m + n).
cdef double GENERAL_CALL = 8e4, GENERAL_ENTRY = 700, ACTIVE_CUBE = 0.25, INTERIOR_CUBE = 1.2
# Alone, a problem goes to the dense interior-point method only if its matrices are this full, and it has
# this many variables. Otherwise presolve and scaling are worth their time.
cdef double DENSE_FILL = 0.3
cdef int FEWEST_DENSE_VARIABLES = 8


cdef SmallSolver small_solver(ProblemData problem, long long most_steps, bint in_batch):
    cdef const Statement* given = &problem.statement
    cdef double n = given.columns, area = n * given.rows
    if not 0 < n <= WIDEST_ALONE or area > MOST_SMALL_AREA:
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
    solver.limits.most_steps = most_steps
    solver.tries_active, solver.tries_interior = active and not solver.limits.cone_count, interior
    return solver if solver.limits.plain and (solver.tries_active or interior) else None


cdef class SmallSolver(Arena):
    cdef bint take(self, ProblemData problem) noexcept:
        cdef ProblemData own = self.data
        if not (
            problem.form == own.form and problem.rows == own.rows and problem.columns == own.columns
            and problem.cones is own.cones and (problem.P is None) == (own.P is None)
        ):
            return False
        if problem.A is not own.A or problem.P is not own.P:
            self.forget_matrices()
        self.data, self.limits.problem = problem, problem.statement
        return True

    cdef int steps(self, Way way) noexcept nogil:
        return self.active.steps if way == ACTIVE_SET else self.interior.steps if way else 0

    cdef void forget_matrices(self) noexcept nogil:
        self.factored = self.spread = False

    cdef bint run(self, Way way, bint warm, Vectors out, double tol) except -1 nogil:
        if not ((self.tries_active if way == ACTIVE_SET else self.tries_interior) and self.limits.load()):
            return False
        if way == ACTIVE_SET:
            if self.active is None:
                with gil:
                    self.active = active_set(self.limits)
            if not self.factored:
                self.definite, self.factored = self.active.factor(), True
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

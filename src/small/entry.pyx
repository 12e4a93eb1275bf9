"""One compiled entry for a small problem: from its data to a checked Result, with no Python between."""

from libc.limits cimport INT_MAX
from libc.math cimport NAN
from libc.string cimport memcpy

from iipm._core.linalg.arena cimport clock
from iipm._core.methods.monitor cimport Row
from iipm._core.model.check.optimality cimport Errors
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.model.statement cimport INEQUALITY
from iipm._core.small.limits cimport Vectors
from iipm._core.small.results cimport Results, new_vector
from iipm._core.small.solver cimport ACTIVE_SET, DENSE_INTERIOR, SmallSolver, Way, cube_of, small_solver

# The compiled methods keep no best iterate, so they run only where a limit is far off.
cdef int AMPLE_ITERATIONS = 100
cdef double AMPLE_SECONDS = 0.2
# Below this n * n * (m + n), a solve is over before another thread could take the GIL.
cdef double BRIEF_CUBE = 2e4


cdef class SmallEntry:
    """For one set of Settings. It keeps the last solver, with its factors and its working set."""

    cdef Results results
    cdef SmallSolver idle
    cdef readonly bint allowed
    cdef double tol
    cdef long long most_steps

    def __cinit__(self, Results results, settings):
        method, self.tol, iterations, seconds, _, verbose, callback, vertex = <tuple>settings
        self.results, self.most_steps = results, INT_MAX if iterations is None else iterations
        self.allowed = method is None and callback is None and not verbose and not vertex
        self.allowed &= <double>seconds >= AMPLE_SECONDS and self.most_steps >= AMPLE_ITERATIONS

    def batch_solver(self, ProblemData problem):
        return small_solver(problem, self.most_steps, True)

    def solve(self, ProblemData problem, bint warm):
        """An optimal Result, or None."""
        if not self.allowed:
            return None
        cdef double started = clock()
        # Taken out while in use, so that a concurrent call makes its own.
        cdef SmallSolver solver = self.idle
        self.idle = None
        if solver is None or not solver.take(problem):
            solver = small_solver(problem, self.most_steps, False)
            if solver is None:
                return None
        result = self.attempt(solver, ACTIVE_SET, warm, started) if solver.tries_active else None
        if result is None and solver.tries_interior:
            with self.results.serial_blas_for(problem.rows + problem.columns):
                result = self.attempt(solver, DENSE_INTERIOR, warm, started)
        self.idle = solver
        return result

    cdef object attempt(self, SmallSolver solver, Way way, bint warm, double started):
        cdef ProblemData problem = solver.data
        x, y = new_vector(problem.columns), new_vector(problem.rows)
        s = new_vector(problem.rows if problem.form == INEQUALITY else problem.columns)
        cdef Vectors out = Vectors(data(x), data(y), data(s))
        cdef bint solved
        if cube_of(&problem.statement) < BRIEF_CUBE:
            solved = solver.run(way, warm, out, self.tol)
        else:
            with nogil:
                solved = solver.run(way, warm, out, self.tol)
        if not solved:
            return None
        cdef int steps = solver.steps(way)
        history = self.results.new_history(steps)
        if way == ACTIVE_SET:
            write_unmeasured(steps, &solver.limits.errors, <Row*>data(history))
        else:
            memcpy(data(history), solver.interior.history, steps * sizeof(Row))
        return self.results.make(way, x, y, s, &solver.limits.errors, steps, history, clock() - started)


cdef void write_unmeasured(int steps, const Errors* last, Row* row) noexcept:
    cdef int k
    for k in range(steps):
        row[k] = Row(k + 1, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN)
    if steps:
        row += steps - 1
        row.objective, row.dual_objective = last.objective, last.dual_objective
        row.primal_error, row.dual_error, row.gap = last.primal, last.dual, last.gap

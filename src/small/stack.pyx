"""Many small problems of one shape, solved or differentiated by a team with no GIL."""

from libc.math cimport fabs

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.blas cimport potrf
from iipm._core.linalg.sparse cimport Csc, allocate_csc, column_norm
from iipm._core.linalg.threads.team cimport Team, next_ticket
from iipm._core.linalg.vectors cimport is_mirrored
from iipm._core.model.check.optimality cimport Errors
from iipm._core.model.problem_data cimport data
from iipm._core.model.statement cimport INEQUALITY, Statement
from iipm._core.small.limits cimport Vectors
from iipm._core.small.sensitivity cimport differentiate
from iipm._core.small.solver cimport ACTIVE_SET, DENSE_INTERIOR, UNSOLVED, SmallSolver, Way

# A member's P must be this near to symmetric and to semidefinite, beside its diagonal. If it is not, the
# general intake decides.
cdef double STACKED_ROUNDING = 1e-12

cpdef enum:
    # For each member: its way, the Newton steps, the two objectives and the three errors.
    FIGURES = 7


cdef struct Stacked:
    # Each has a row for each member, or is NULL if all share the problem's. Matrices are dense, by rows.
    const double* c
    const double* A
    const double* P
    const double* b
    const double* lower
    const double* upper
    const double* row_lower
    const double* row_upper
    const double* offset


cdef class StackWorker(Arena):
    """One thread's solver, and its copy of the member in hand."""

    cdef SmallSolver solver
    cdef Statement* problem
    cdef double* work
    cdef double* symmetric  # part of a P that is not quite so

    def __init__(self, SmallSolver solver, bint own_A, bint own_P):
        self.solver, self.problem = solver, &solver.limits.problem
        cdef Py_ssize_t n = self.problem.columns
        self.work = self.doubles(max(4 * solver.limits.lines, n * n if own_P else 0))
        if own_A:
            self.make_full(&self.problem.A, self.problem.rows)
        if own_P:
            self.make_full(&self.problem.P, n)
            self.symmetric = self.problem.P.value

    cdef int make_full(self, Csc* matrix, int rows) except -1:
        cdef int i, j, n = self.problem.columns
        allocate_csc(self, matrix, rows, n, <Py_ssize_t>rows * n)
        for j in range(n):
            matrix.start[j + 1] = (j + 1) * rows
            for i in range(rows):
                matrix.index[j * rows + i] = i
        return 0

    cdef bint take(self, const Stacked* stack, Py_ssize_t k) noexcept nogil:
        """False if its P is not symmetric."""
        cdef Statement* out = self.problem
        cdef Py_ssize_t i, j, m = out.rows, n = out.columns
        cdef const double* given
        out.c = stack.c + k * n if stack.c else out.c
        out.b = stack.b + k * m if stack.b else out.b
        out.lower = stack.lower + k * n if stack.lower else out.lower
        out.upper = stack.upper + k * n if stack.upper else out.upper
        out.row_lower = stack.row_lower + k * m if stack.row_lower else out.row_lower
        out.row_upper = stack.row_upper + k * m if stack.row_upper else out.row_upper
        out.offset = stack.offset[k] if stack.offset else out.offset
        if stack.A or stack.P:
            self.solver.forget_matrices()
        if stack.A:
            turn_over(m, n, stack.A + k * m * n, out.A.value)
        if not stack.P:
            return True
        given = out.P.value = <double*>stack.P + k * n * n
        out.P_factor, out.P_norm = NULL, column_norm(&out.P)
        if is_mirrored(n, given, n):
            return True
        out.P.value = self.symmetric
        for i in range(n):
            for j in range(i + 1):
                out.P.value[j * n + i] = out.P.value[i * n + j] = given[i * n + j] / 2 + given[j * n + i] / 2
                if given[i * n + j] != given[j * n + i] and not (
                    (given[i * n + j] - given[j * n + i]) ** 2
                    <= STACKED_ROUNDING * fabs(given[i * (n + 1)] * given[j * (n + 1)])
                ):
                    return False
        return True

    cdef bint is_convex(self) noexcept nogil:
        cdef Py_ssize_t k, n = self.problem.columns
        cdef double largest = 1e-300
        for k in range(n * n):
            self.work[k] = self.problem.sign * self.problem.P.value[k]
            largest = max(largest, self.work[k])
        for k in range(n):
            self.work[k * (n + 1)] += STACKED_ROUNDING * self.work[k * (n + 1)] + 1e-15 * largest
        return potrf(n, self.work, n) == 0

    cdef Way solve(self, bint own_P, Vectors out, double tol) noexcept nogil:
        if self.problem.P.columns and self.solver.run(ACTIVE_SET, False, out, tol):
            return ACTIVE_SET
        if (not own_P or self.is_convex()) and self.solver.run(DENSE_INTERIOR, False, out, tol):
            return DENSE_INTERIOR
        return UNSOLVED


cdef class Stack(Arena):
    """With a solver for each thread, and a row of x, y and s for each member.

    `arrays` maps some of the names of Stacked to contiguous arrays of doubles that hold no NaN.
    """

    cdef Stacked stacked
    cdef Team team
    cdef object keeps
    cdef void** workers
    cdef Vectors vectors
    cdef double tol
    cdef const char* wanted
    cdef long next_member, end
    # Of the job in hand. One that differentiates has `a`.
    cdef double* figures
    cdef double* a
    cdef double* g
    cdef bint settle

    def __init__(self, list solvers, dict arrays, x, y, s, double tol):
        cdef list workers = [StackWorker(solver, "A" in arrays, "P" in arrays) for solver in solvers]
        self.stacked = Stacked(
            stacked(arrays, "c"), stacked(arrays, "A"), stacked(arrays, "P"), stacked(arrays, "b"),
            stacked(arrays, "lower"), stacked(arrays, "upper"), stacked(arrays, "row_lower"),
            stacked(arrays, "row_upper"), stacked(arrays, "offset"),
        )
        self.team, self.tol, self.vectors = Team(len(workers)), tol, Vectors(data(x), data(y), data(s))
        self.keeps = workers, arrays, x, y, s
        self.workers = <void**>self.allocate(len(workers), sizeof(void*))
        for k, worker in enumerate(workers):
            self.workers[k] = <void*>worker

    def solve(self, long first, long end, wanted, figures):
        """The members in that range for which `wanted`, an array of booleans, is true."""
        self.figures, self.a = data(figures), NULL
        self.run(first, end, wanted)

    def differentiate(self, long first, long end, wanted, a, g, done, bint settle):
        """Likewise, in place in the rows of `a` and `g`. Sets `done` to 1 where it succeeds."""
        self.figures, self.a, self.g, self.settle = data(done), data(a), data(g), settle
        self.run(first, end, wanted)

    cdef void run(self, long first, long end, wanted) noexcept:
        self.next_member, self.end, self.wanted = first, end, <const char*>data(wanted)
        with nogil:
            self.team.run(stack_share, <void*>self)

    cdef void work_on(self, StackWorker worker, Py_ssize_t k) noexcept nogil:
        cdef Py_ssize_t m = worker.problem.rows, n = worker.problem.columns
        cdef Py_ssize_t slacks = m if worker.problem.form == INEQUALITY else n
        cdef Vectors own = self.vectors
        own = Vectors(own.x + k * n, own.y + k * m, own.s + k * slacks)
        if not (self.wanted[k] and worker.take(&self.stacked, k)):
            return
        if self.a:
            worker.solver.spread_matrices()
            self.figures[k] = worker.solver.limits.load() and differentiate(
                worker.solver.saddle, own, self.tol, self.settle, self.a + k * n, self.g + k * (m + n),
                worker.work,
            )
            return
        cdef double* figures = self.figures + k * FIGURES
        cdef const Errors* errors = &worker.solver.limits.errors
        cdef Way way = worker.solve(self.stacked.P != NULL, own, self.tol)
        figures[0], figures[1] = way, worker.solver.steps(way)
        figures[2], figures[3] = errors.objective, errors.dual_objective
        figures[4], figures[5], figures[6] = errors.primal, errors.dual, errors.gap


cdef void turn_over(Py_ssize_t m, Py_ssize_t n, const double* rows, double* columns) noexcept nogil:
    """Four rows at a time, so that both sides move along cache lines."""
    cdef Py_ssize_t i, j, first = 0
    while first + 4 <= m:
        for j in range(n):
            for i in range(4):
                columns[j * m + first + i] = rows[(first + i) * n + j]
        first += 4
    for i in range(first, m):
        for j in range(n):
            columns[j * m + i] = rows[i * n + j]


cdef const double* stacked(dict arrays, str name) except? NULL:
    return data(arrays[name]) if name in arrays else NULL


cdef void stack_share(void* stack, int member, int members) noexcept nogil:
    cdef long k = next_ticket(&(<Stack>stack).next_member)
    while k < (<Stack>stack).end:
        (<Stack>stack).work_on(<StackWorker>(<Stack>stack).workers[member], k)
        k = next_ticket(&(<Stack>stack).next_member)

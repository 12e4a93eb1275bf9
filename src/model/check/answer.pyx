"""The test of an answer on the user's own data. iipm/verification.py states the same measures in NumPy."""

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, exp2, isfinite, logb, sqrt

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.vectors cimport assign, assign_scaled, inner, largest
from iipm._core.model.check.certificate cimport Proof, judge_farkas, judge_ray
from iipm._core.model.check.optimality cimport Errors, judge_optimum, judging_room
from iipm._core.model.model cimport FARKAS, OPTIMUM, Claim, Solution, new_solution
from iipm._core.model.problem_data cimport ProblemData, data
from iipm._core.model.statement cimport INEQUALITY, LINEAR, Statement

cnp.import_array()


cdef class Answer:
    """The user's vectors, with their objectives and errors. A certificate is scaled to a value of 1."""

    cdef readonly Claim claim
    cdef readonly cnp.ndarray x, y, s
    cdef readonly double objective, dual_objective, primal_error, dual_error, gap
    cdef readonly double error  # the largest of those that apply; infinite rather than NaN
    cdef readonly double part_residual, part_gap  # of an optimum, as in `Parts`
    cdef readonly double defect, reach            # of a certificate, as in `Proof`

    def __init__(self, ProblemData problem, Solution solution, bint amplified=False):
        self.claim = solution.claim
        self.x = to_array(problem.columns, solution.x)
        self.y = to_array(problem.rows, solution.y)
        self.s = to_array(problem.rows if problem.form == INEQUALITY else problem.columns, solution.s)
        self.primal_error = self.dual_error = self.gap = NAN
        cdef double squares = 0
        for vector in (self.x, self.y, self.s):
            squares += inner(cnp.PyArray_SIZE(vector), data(vector), data(vector))
        if self.claim == OPTIMUM:
            self.take_optimum(&problem.statement, amplified)
        elif self.claim == FARKAS:
            self.take_farkas(problem)
        else:
            self.take_ray(problem)
        if not (isfinite(squares) and isfinite(self.error)):
            self.error = INFINITY
        for vector in (self.x, self.y, self.s):
            cnp.PyArray_CLEARFLAGS(vector, cnp.NPY_ARRAY_WRITEABLE)

    cdef int take_optimum(self, const Statement* problem, bint amplified) except -1:
        cdef Arena scratch = Arena.__new__(Arena)
        cdef double* room = scratch.doubles(judging_room(problem))
        cdef Errors errors
        judge_optimum(problem, data(self.x), data(self.y), data(self.s), amplified, room, &errors)
        self.objective, self.dual_objective = errors.objective, errors.dual_objective
        self.primal_error, self.dual_error, self.gap = errors.primal, errors.dual, errors.gap
        self.error = max(errors.primal, errors.dual, errors.gap) if isfinite(errors.gap) else INFINITY
        self.part_residual, self.part_gap = errors.parts.residual, errors.parts.gap
        return 0

    cdef int take_farkas(self, ProblemData problem) except -1:
        self.objective = self.dual_objective = problem.sign * INFINITY
        if not (problem.form == LINEAR and problem.bounds_cross()):
            self.normalise(self.y)
            self.take_proof(judge_farkas(problem, data(self.y), data(self.s)), self.y)
        self.dual_error = self.error
        fill(self.x, NAN)
        if problem.form == INEQUALITY:
            fill(self.s, NAN)
        return 0

    cdef int take_ray(self, ProblemData problem) except -1:
        self.objective = self.dual_objective = -problem.sign * INFINITY
        self.normalise(self.x)
        self.take_proof(judge_ray(problem, data(self.x), data(self.s)), self.x)
        self.primal_error = self.error
        fill(self.y, NAN)
        if problem.form != INEQUALITY:
            fill(self.s, NAN)
        return 0

    cdef void take_proof(self, Proof proof, cnp.ndarray vector) noexcept:
        self.error, self.defect, self.reach = proof.error, proof.defect, proof.reach
        self.divide(vector, proof.value)

    cdef void normalise(self, cnp.ndarray vector) noexcept:
        """By a power of two, so that its products with the data do not underflow."""
        self.divide(vector, exp2(logb(largest(vector.shape[0], data(vector)))))

    cdef void divide(self, cnp.ndarray vector, double size) noexcept:
        if size > 0:
            assign_scaled(vector.shape[0], 1 / size, data(vector), data(vector))
            assign_scaled(self.s.shape[0], 1 / size, data(self.s), data(self.s))


def check(ProblemData problem, Claim claim, x=None, y=None, s=None):
    """The answer that has these vectors. Those left out are zero, and so are entries that are not finite."""
    cdef Solution solution = new_solution(claim, problem.rows, max(problem.rows, problem.columns))
    take_finite(x, problem.columns, solution.x)
    take_finite(y, problem.rows, solution.y)
    take_finite(s, problem.rows if problem.form == INEQUALITY else problem.columns, solution.s)
    cdef Answer answer = Answer(problem, solution)
    answer.reach = 0  # which holds only for vectors that are known to lie in their cones
    return answer


cdef int take_finite(object vector, Py_ssize_t size, double* out) except -1:
    cdef Py_ssize_t i
    if vector is None:
        return 0
    cdef cnp.ndarray array = cnp.PyArray_FROMANY(vector, cnp.NPY_DOUBLE, 1, 1, cnp.NPY_ARRAY_CARRAY_RO)
    assert array.shape[0] == size
    for i in range(size):
        out[i] = data(array)[i] if isfinite(data(array)[i]) else 0
    return 0


cdef cnp.ndarray to_array(cnp.npy_intp size, const double* values):
    cdef cnp.ndarray array = cnp.PyArray_EMPTY(1, &size, cnp.NPY_DOUBLE, 0)
    assign(size, values, data(array))
    return array


cdef void fill(cnp.ndarray array, double value) noexcept:
    cdef Py_ssize_t i
    for i in range(array.shape[0]):
        data(array)[i] = value


def loose_tolerance(double tol):
    """Within which an answer is `inaccurate`."""
    return max(sqrt(tol), 1e-4)

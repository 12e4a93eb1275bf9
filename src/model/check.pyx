"""The test of an answer on the user's own data. iipm/verification.py states the same measures in NumPy."""

cimport numpy as cnp
from libc.math cimport INFINITY, M_SQRT1_2, NAN, fabs, isfinite, isinf, sqrt
from scipy.linalg.cython_lapack cimport zpotrf

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.blas cimport potrf
from iipm._core.linalg.sparse cimport add_product, add_transposed_product
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.model.model cimport (
    FARKAS, FREE, HERMITIAN, NONNEGATIVE, OPTIMUM, PSD, RAY, ROTATED, ZERO, Claim, Solution,
    block_size, new_solution,
)
from iipm._core.model.statement cimport INEQUALITY, LINEAR, STANDARD, Blocks, Statement, data

cnp.import_array()

# A certificate's value must exceed this share of the terms that it sums, or it may be mere rounding.
cdef double SIGNIFICANCE = 1e-13


cdef class Answer:
    """The user's vectors, with their objectives and errors. A certificate is scaled to a value of 1."""

    cdef readonly Claim claim
    cdef readonly cnp.ndarray x, y, s
    cdef readonly double objective, dual_objective, primal_error, dual_error, gap
    cdef readonly double error  # the largest of those that apply; infinite rather than NaN
    cdef Statement problem
    cdef int slacks
    # Only while it is being judged.
    cdef double* Ax
    cdef double* Px
    cdef double* work

    def __init__(self, Statement problem, Solution solution):
        self.problem = problem
        self.claim = solution.claim
        self.slacks = problem.rows if problem.form == INEQUALITY else problem.columns
        self.x = to_array(problem.columns, solution.x)
        self.y = to_array(problem.rows, solution.y)
        self.s = to_array(self.slacks, solution.s)
        cdef Arena scratch = Arena.__new__(Arena)
        self.Ax = scratch.doubles(problem.rows)
        self.Px = scratch.doubles(problem.columns)
        self.work = scratch.doubles(max(problem.rows, problem.columns))
        self.primal_error = self.dual_error = self.gap = NAN
        cdef double squares = 0
        for vector in (self.x, self.y, self.s):
            squares += inner(cnp.PyArray_SIZE(vector), data(vector), data(vector))
        if self.claim == OPTIMUM:
            self.judge_optimum()
        elif self.claim == FARKAS:
            self.judge_farkas()
        else:
            self.judge_ray()
        if not (isfinite(squares) and isfinite(self.error)):
            self.error = INFINITY
        for vector in (self.x, self.y, self.s):
            cnp.PyArray_CLEARFLAGS(vector, cnp.NPY_ARRAY_WRITEABLE)

    cdef int judge_optimum(self) except -1:
        cdef Statement problem = self.problem
        cdef int n = problem.columns
        cdef const double* c = data(problem.c)
        cdef double terms = 0, violation = self.primal_violation(1)
        self.primal_error = violation / (1 + self.primal_scale())
        assign(n, self.Px, self.work)
        add_scaled(n, problem.sign, c, self.work)
        self.dual_error = self.dual_violation() / (1 + max(largest(n, c), largest(n, self.Px)))
        cdef double curvature = inner(n, data(self.x), self.Px) / 2
        self.objective = problem.sign * curvature + inner(n, c, data(self.x)) + problem.offset
        self.dual_objective = problem.sign * (self.dual_value(&terms) - curvature) + problem.offset
        self.gap = fabs(self.objective - self.dual_objective) / (1 + fabs(self.objective))
        self.error = max(self.primal_error, self.dual_error, self.gap) if isfinite(self.gap) else INFINITY
        return 0

    cdef int judge_farkas(self) except -1:
        cdef Statement problem = self.problem
        cdef double terms = 0, value
        self.objective = self.dual_objective = problem.sign * INFINITY
        fill(self.x, NAN)
        if problem.form == LINEAR:
            if problem.bounds_cross():
                self.error = self.dual_error = 0
                return 0
            clear(self.slacks, data(self.s))
            add_transposed_product(&problem.A.csc, -1, data(self.y), data(self.s))
        value = self.dual_value(&terms)
        self.error = self.dual_error = INFINITY
        if value > SIGNIFICANCE * terms:
            assign_scaled(problem.rows, 1 / value, data(self.y), data(self.y))
            assign_scaled(self.slacks, 1 / value, data(self.s), data(self.s))
            self.error = self.dual_error = self.dual_violation()
        if problem.form == INEQUALITY:
            fill(self.s, NAN)
        return 0

    cdef int judge_ray(self) except -1:
        cdef Statement problem = self.problem
        cdef int j, n = problem.columns
        cdef double* x = data(self.x)
        cdef double terms = 0, descent = -problem.sign * inner(n, data(problem.c), x), violation
        self.objective = self.dual_objective = -problem.sign * INFINITY
        for j in range(n):
            terms += fabs(data(problem.c)[j] * x[j])
        self.error = self.primal_error = INFINITY
        if descent > SIGNIFICANCE * terms:
            assign_scaled(n, 1 / descent, x, x)
            assign_scaled(self.slacks, 1 / descent, data(self.s), data(self.s))
            violation = self.primal_violation(0)
            self.error = self.primal_error = max(violation, largest(n, self.Px))
        fill(self.y, NAN)
        if problem.form != INEQUALITY:
            fill(self.s, NAN)
        return 0

    cdef double primal_violation(self, double constant) except -1:
        """Of the constraints, with their sides and finite bounds times `constant`. Sets Ax and Px."""
        cdef Statement problem = self.problem
        cdef double* s = data(self.s)
        cdef double outside, worst = 0
        cdef int i
        add_product(&problem.A.csc, 1, data(self.x), self.Ax)
        if problem.P is not None:
            add_product(&problem.P.csc, problem.sign, data(self.x), self.Px)
        if problem.form == LINEAR:
            return max(
                bound_violation(self.Ax, problem.row_lower, problem.row_upper, constant),
                bound_violation(data(self.x), problem.lower, problem.upper, constant),
            )
        cdef const double* b = data(problem.b)
        if problem.form == STANDARD:
            for i in range(problem.rows):
                worst = max(worst, fabs(self.Ax[i] - constant * b[i]))
            return max(worst, cone_violation(problem.blocks, data(self.x), False))
        for i in range(problem.rows):
            if isinf(b[i]):
                s[i] = INFINITY
            else:
                worst = max(worst, fabs(self.Ax[i] + s[i] - constant * b[i]))
        outside = cone_violation(problem.blocks, s, False)
        return max(worst, outside)

    cdef double primal_scale(self) noexcept:
        """The smaller of the sizes of the data and of the point, so that neither can flatter the error."""
        cdef Statement problem = self.problem
        cdef double point = max(largest(problem.rows, self.Ax), largest(problem.columns, data(self.x)))
        if problem.form != LINEAR:
            return min(point, largest_finite(problem.b))
        return min(point, max(
            largest_finite(problem.row_lower), largest_finite(problem.row_upper),
            largest_finite(problem.lower), largest_finite(problem.upper),
        ))

    cdef double dual_violation(self) except -1:
        """Of the dual constraints, where `work` holds the objective's gradient."""
        cdef Statement problem = self.problem
        cdef const double* y = data(self.y)
        cdef double outside = 0
        cdef int i
        add_transposed_product(&problem.A.csc, 1 if problem.form == INEQUALITY else -1, y, self.work)
        if problem.form == INEQUALITY:
            outside = cone_violation(problem.blocks, y, True)
            for i in range(problem.rows):
                if isinf(data(problem.b)[i]):
                    outside = max(outside, fabs(y[i]))
            return max(outside, largest(problem.columns, self.work))
        add_scaled(problem.columns, -1, data(self.s), self.work)
        if problem.form == STANDARD:
            outside = cone_violation(problem.blocks, data(self.s), True)
        else:
            outside = max(
                sign_violation(y, problem.row_lower, problem.row_upper),
                sign_violation(data(self.s), problem.lower, problem.upper),
            )
        return max(outside, largest(problem.columns, self.work))

    cdef double dual_value(self, double* terms) noexcept:
        """The sum of each multiplier times its bound. Adds the sizes of the terms to terms[0]."""
        cdef Statement problem = self.problem
        if problem.form == LINEAR:
            return (
                priced(data(self.y), problem.row_lower, problem.row_upper, terms)
                + priced(data(self.s), problem.lower, problem.upper, terms)
            )
        return priced(data(self.y), problem.b, problem.b, terms) * (-1 if problem.form == INEQUALITY else 1)


def origin(Statement problem):
    """The answer of a solve that was stopped before it had an iterate."""
    return Answer(problem, new_solution(OPTIMUM, problem.rows, max(problem.rows, problem.columns)))


def as_ray(Statement problem, cnp.ndarray x):
    """The check of another answer's x as a ray of this problem."""
    cdef Solution solution = new_solution(RAY, problem.rows, max(problem.rows, problem.columns))
    assign(problem.columns, data(x), solution.x)
    if problem.form == INEQUALITY:
        add_product(&problem.A.csc, -1, solution.x, solution.s)
    return Answer(problem, solution)


cdef cnp.ndarray to_array(cnp.npy_intp size, const double* values):
    cdef cnp.ndarray array = cnp.PyArray_EMPTY(1, &size, cnp.NPY_DOUBLE, 0)
    assign(size, values, data(array))
    return array


cdef void fill(cnp.ndarray array, double value) noexcept:
    cdef Py_ssize_t i
    for i in range(array.shape[0]):
        data(array)[i] = value


cdef double largest_finite(cnp.ndarray array) noexcept:
    cdef const double* value = data(array)
    cdef double most = 0
    cdef Py_ssize_t i
    for i in range(array.shape[0]):
        if most < fabs(value[i]) < INFINITY:
            most = fabs(value[i])
    return most


cdef double bound_violation(const double* v, cnp.ndarray lower, cnp.ndarray upper, double constant) noexcept:
    cdef double worst = 0
    cdef Py_ssize_t i
    for i in range(lower.shape[0]):
        if data(lower)[i] > -INFINITY:
            worst = max(worst, constant * data(lower)[i] - v[i])
        if data(upper)[i] < INFINITY:
            worst = max(worst, v[i] - constant * data(upper)[i])
    return worst


cdef double sign_violation(const double* multiplier, cnp.ndarray lower, cnp.ndarray upper) noexcept:
    cdef double worst = 0
    cdef Py_ssize_t i
    for i in range(lower.shape[0]):
        if data(lower)[i] == -INFINITY:
            worst = max(worst, multiplier[i])
        if data(upper)[i] == INFINITY:
            worst = max(worst, -multiplier[i])
    return worst


cdef double priced(const double* multiplier, cnp.ndarray lower, cnp.ndarray upper, double* terms) noexcept:
    cdef double bound, total = 0
    cdef Py_ssize_t i
    for i in range(lower.shape[0]):
        bound = data(lower)[i] if multiplier[i] > 0 else data(upper)[i]
        if fabs(bound) < INFINITY:
            total += multiplier[i] * bound
            terms[0] += fabs(multiplier[i] * bound)
    return total


cdef double cone_violation(Blocks blocks, const double* v, bint dual) except -1:
    """The size of the most negative eigenvalue, or of the largest entry that should be zero."""
    cdef double worst = 0, head, squares
    cdef int i, k, kind, size
    for k in range(blocks.count):
        kind, size = blocks.kind[k], block_size(blocks.kind[k], blocks.order[k])
        if kind == (FREE if dual else ZERO):
            worst = max(worst, largest(size, v))
        elif kind == NONNEGATIVE or kind > NONNEGATIVE and size < 2:
            for i in range(size):
                worst = max(worst, -v[i])
        elif kind >= PSD:
            worst = max(worst, indefiniteness(blocks.order[k], kind == HERMITIAN, v))
        elif kind > NONNEGATIVE:
            head, squares = v[0], v[1] * v[1]
            if kind == ROTATED:
                head, squares = (v[0] + v[1]) * M_SQRT1_2, (v[0] - v[1]) * (v[0] - v[1]) / 2
            worst = max(worst, sqrt(squares + inner(size - 2, v + 2, v + 2)) - head)
        v += size
    return worst


cdef double indefiniteness(int order, bint hermitian, const double* v) except -1:
    """A bound on the negative eigenvalues, from Cholesky with growing shifts: cheaper than finding them."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef int i, j, part, failed, width = 1 + hermitian
    cdef double* matrix = scratch.doubles(<Py_ssize_t>order * order * width)
    cdef double* column
    cdef const double* entry
    cdef double size = largest(block_size(HERMITIAN if hermitian else PSD, order), v), shift = 0
    if size == 0:
        return 0
    while shift < 10 * order * size:
        entry = v
        for j in range(order):
            column = matrix + <Py_ssize_t>j * order * width
            column[j * width + hermitian] = 0
            column[j * width] = entry[0] + shift
            entry += 1
            for i in range(j + 1, order):
                for part in range(width):
                    column[i * width + part] = entry[part] * M_SQRT1_2
                entry += width
        with nogil:
            if hermitian:
                zpotrf(b"L", &order, <double complex*>matrix, &order, &failed)
            else:
                failed = potrf(order, matrix, order)
        if not failed:
            break
        shift = max(8 * shift, 1e-15 * size, 1e-300)
    return shift

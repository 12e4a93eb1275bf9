"""The errors of an optimum, each row and column against its own terms. docs/statuses.md defines them."""

from libc.math cimport INFINITY, fabs, isinf

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc
from iipm._core.model.membership cimport block_error, share
from iipm._core.model.model cimport FREE, NONNEGATIVE, ZERO, block_size
from iipm._core.model.noise cimport computed_zero, line_unit
from iipm._core.model.statement cimport INEQUALITY, LINEAR, STANDARD, Blocks, data

# An error is relative to 1 + a size. Where the data are far below 1, that would pass any point, so the 1
# shrinks to this many times their size.
cdef double TINY_DATA = 1e3
# A huge point would pass any row in which its terms cancel. So they count for no more than this many times
# the side, except in that share of them which rounding leaves.
cdef double MOST_CANCELLATION = 1e3
cdef double ROUNDING = 1e-13
# The same share for a sum of products of multipliers and residuals, in which the errors do not add up.
cdef double SUM_ROUNDING = 1e-15
# A violation of this share of a side is a sign that its part may have no solution.
cdef double TELLING = 1e-3
# Beside curved cones, residuals seldom fall far below this share of the unit. There, those that have fallen
# so far count against a tiny constant only while some part's gap is larger than this too. Otherwise the
# constant is just a small entry, as in a kernel matrix, and no sign of a small part.
cdef double FAINT = 1e-8


cdef class Equations(Arena):
    """The rows, where the constants are the sides; or the dual columns, where they are the costs."""

    cdef double* value
    cdef double* violation
    cdef double* terms    # the largest in size; after `judge`, the size of the part that the equation is in
    cdef double* heaviest  # coefficient
    cdef double largest, smallest  # constant, of those that are more than noise
    cdef double error, part_error, faint_error
    # The largest violation of an equation that has no constant; and of one whose terms are no larger.
    cdef double unsided, vanishing
    cdef double effect, effect_terms  # of the residuals on the objective

    def __cinit__(self, int count, double largest):
        self.value, self.terms = self.doubles(count), self.doubles(count)
        self.heaviest, self.violation = self.doubles(count), self.doubles(count)
        self.largest, self.smallest = largest, INFINITY

    cdef inline double unit(self, double heaviest) noexcept:
        cdef double size = min(self.largest, 1.0) if self.largest > 0 else 1
        return min(TINY_DATA * size * line_unit(heaviest), 1.0)

    cdef inline void judge(self, int i, double residual, double constant, double multiplier) noexcept:
        cdef double unit = self.unit(self.heaviest[i]), terms = max(self.terms[i], fabs(constant))
        cdef double violation = fabs(residual), noise = computed_zero(self.largest) * line_unit(self.heaviest[i])
        cdef bint real = fabs(constant) > noise
        cdef double side = fabs(constant) if real else self.largest
        self.error = max(
            self.error,
            violation / (unit + terms),
            (violation - ROUNDING * terms) / (MOST_CANCELLATION * (unit + side)),
        )
        self.effect += multiplier * residual
        self.effect_terms += fabs(multiplier) * terms
        self.violation[i] = violation
        # The sign tells `part_size` which it is.
        self.terms[i] = terms if real else -(unit + terms)
        if not real:
            self.unsided = max(self.unsided, violation / unit)
            if violation > max(noise, TELLING * terms):
                self.vanishing = max(self.vanishing, violation / line_unit(self.heaviest[i]))
            return
        self.smallest = min(self.smallest, side)
        if violation <= noise:
            return
        cdef double error = max(violation / terms, drift(violation - min(ROUNDING * terms, TELLING * unit), side))
        if violation > FAINT * unit:
            self.part_error = max(self.part_error, error)
        else:
            self.faint_error = max(self.faint_error, error)

    cdef double part_residual(self, bint faint) noexcept:
        cdef double error = max(self.part_error, drift(self.unsided, max(self.smallest, 1.0)))
        return max(error, self.faint_error, drift(self.vanishing, self.smallest)) if faint else error

    cdef inline double part_size(self, int i) noexcept:
        """An equation with no constant has no size of its own when its terms all vanish."""
        if self.terms[i] > 0:
            return self.terms[i]
        return max(-self.terms[i], self.smallest if self.smallest < INFINITY else 0)


cdef class Judge(Arena):
    cdef Statement problem
    cdef const double* x
    cdef const double* y
    cdef double* s
    cdef Equations rows, columns
    cdef double curvature, dual_value

    cdef void multiply(self) noexcept:
        """Ax; and Px - A'y, or Px + A'y in the inequality form."""
        cdef const Csc* A = &self.problem.A.csc
        cdef const Csc* P = NULL if self.problem.P is None else &self.problem.P.csc
        cdef double* Ax = self.rows.value
        cdef double* row_terms = self.rows.terms
        cdef double* row_heaviest = self.rows.heaviest
        cdef double entry, total, Px, most, heaviest, own
        cdef int i, j, p
        for j in range(A.columns):
            own, total, Px, most, heaviest = self.x[j], 0, 0, 0, 0
            for p in range(A.start[j], A.start[j + 1]):
                i, entry = A.index[p], A.value[p]
                Ax[i] += entry * own
                row_terms[i] = max(row_terms[i], fabs(entry * own))
                row_heaviest[i] = max(row_heaviest[i], fabs(entry))
                total += entry * self.y[i]
                most, heaviest = max(most, fabs(entry * self.y[i])), max(heaviest, fabs(entry))
            if P:
                for p in range(P.start[j], P.start[j + 1]):
                    entry = P.value[p] * self.x[P.index[p]]
                    Px, most = Px + entry, max(most, fabs(entry))
                Px *= self.problem.sign
                self.curvature += own * Px / 2
            self.columns.value[j] = Px + (total if self.problem.form == INEQUALITY else -total)
            self.columns.terms[j], self.columns.heaviest[j] = most, heaviest

    cdef void judge_columns(self) noexcept:
        cdef Statement problem = self.problem
        cdef double cost, residual
        cdef int j
        for j in range(problem.columns):
            cost = problem.sign * data(problem.c)[j]
            residual = self.columns.value[j] + cost - (0 if problem.form == INEQUALITY else self.s[j])
            self.columns.judge(j, residual, cost, self.x[j])

    cdef void judge_conic_rows(self) noexcept:
        cdef bint slack = self.problem.form == INEQUALITY
        cdef double b
        cdef int i
        for i in range(self.problem.rows):
            b = data(self.problem.b)[i]
            if isinf(b):
                self.s[i] = self.rows.terms[i] = INFINITY
                self.columns.error = max(self.columns.error, fabs(self.y[i]) / self.columns.unit(1))
            else:
                self.rows.judge(i, self.rows.value[i] - b + (self.s[i] if slack else 0), b, self.y[i])
                self.dual_value += -b * self.y[i] if slack else b * self.y[i]

    cdef void judge_bounds(self) noexcept:
        cdef Statement problem = self.problem
        cdef double value, side, lower, upper, size
        cdef int i, j
        for i in range(problem.rows):
            value, lower, upper = self.rows.value[i], data(problem.row_lower)[i], data(problem.row_upper)[i]
            side = nearer(value, lower, upper)
            self.rows.judge(i, value - min(max(value, lower), upper), side, self.y[i])
            self.price(self.y[i], lower, upper, self.columns.unit(1))
        for j in range(problem.columns):
            value, lower, upper = self.x[j], data(problem.lower)[j], data(problem.upper)[j]
            side = fabs(nearer(value, lower, upper))
            if side > computed_zero(self.rows.largest):
                self.rows.smallest = min(self.rows.smallest, side)
            if not lower <= value <= upper:
                size = self.rows.unit(1) + fabs(value)
                self.rows.error = max(self.rows.error, max(lower - value, value - upper) / size)
            size = max(self.columns.unit(self.columns.heaviest[j]), fabs(self.columns.terms[j]))
            self.price(self.s[j], lower, upper, size)

    cdef inline void price(self, double multiplier, double lower, double upper, double size) noexcept:
        cdef double bound = lower if multiplier > 0 else upper
        if isinf(bound):
            self.columns.error = max(self.columns.error, fabs(multiplier) / size)
        else:
            self.dual_value += multiplier * bound

    cdef int judge_cones(self) except -1:
        cdef Statement problem = self.problem
        cdef bint standard = problem.form == STANDARD
        cdef const double* s = self.s
        cdef double* sizes = self.doubles(problem.columns if standard else problem.rows)
        cone_errors(problem.blocks, self.x if standard else s, False, self.rows, not standard, sizes)
        return cone_errors(problem.blocks, s if standard else self.y, True, self.columns, standard, sizes)

    cdef void find_part_sizes(self) noexcept:
        """Leaves in `heaviest` the inverse of the size at which an entry of x or y would begin to matter."""
        cdef const Csc* A = &self.problem.A.csc
        cdef const Csc* P = NULL if self.problem.P is None else &self.problem.P.csc
        cdef double* per_row = self.rows.terms
        cdef double* per_y = self.rows.heaviest
        cdef double per_x, per_column
        cdef int i, j, p
        for i in range(A.rows):
            per_row[i], per_y[i] = 1 / self.rows.part_size(i), 0
        for j in range(A.columns):
            per_x, per_column = 0, 1 / self.columns.part_size(j)
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                per_x = max(per_x, fabs(A.value[p]) * per_row[i])
                per_y[i] = max(per_y[i], fabs(A.value[p]) * per_column)
            if P and P.start[j + 1] > P.start[j]:
                self.columns.violation[j] = 0  # the curvature takes it up
            self.columns.heaviest[j], self.columns.terms[j] = per_x, per_column

    cdef double part_gap(self) noexcept:
        """The largest product of a slack and its multiplier, over that of their sizes."""
        cdef Statement problem = self.problem
        self.find_part_sizes()
        if problem.form == STANDARD:
            return cone_gap(problem.blocks, self.x, self.s, self.columns)
        if problem.form == INEQUALITY:
            return cone_gap(problem.blocks, self.y, self.s, self.rows)
        cdef double slack, bound, per_x, worst = 0
        cdef int i, j
        for i in range(problem.rows):
            slack = self.rows.value[i] - data(problem.row_lower if self.y[i] > 0 else problem.row_upper)[i]
            if not isinf(slack):
                slack = min(fabs(slack) * self.rows.terms[i], 1.0)
                worst = max(worst, slack * min(fabs(self.y[i]) * self.rows.heaviest[i], 1.0))
        for j in range(problem.columns):
            bound, per_x = data(problem.lower if self.s[j] > 0 else problem.upper)[j], self.columns.heaviest[j]
            if fabs(bound) > computed_zero(self.rows.largest):
                per_x = max(per_x, 1 / fabs(bound))
            if not isinf(bound):
                slack = min(fabs(self.x[j] - bound) * min(per_x, 1 / fabs(self.x[j])), 1.0)
                worst = max(worst, slack * fabs(self.s[j]) * self.columns.terms[j])
        return worst


cdef double possible_effect(Equations side, int count, Equations other) noexcept:
    """Of one residual on the objective, if its multiplier grew until it mattered. After `part_gap`."""
    cdef double most = 0, least_inverse = 1 / (1 + other.largest)
    cdef int i
    for i in range(count):
        if side.heaviest[i] > 0:
            most = max(most, side.violation[i] / max(side.heaviest[i], least_inverse))
    return most


cdef inline double drift(double violation, double side) noexcept:
    """A part with no solution can drift until its violation is lost in its terms, but not in its sides."""
    return violation / side if violation > TELLING * side else 0


cdef bint has_curved_cones(Statement problem) noexcept:
    cdef int k
    for k in range(0 if problem.form == LINEAR else problem.blocks.count):
        if problem.blocks.kind[k] > NONNEGATIVE:
            return True
    return False


cdef inline double nearer(double value, double lower, double upper) noexcept:
    cdef double bound = lower if value - lower < upper - value else upper
    return 0 if isinf(bound) else bound


cdef int cone_errors(
    Blocks blocks, const double* v, bint dual, Equations side, bint is_slack, double* sizes
) except -1:
    """A slack has the terms of its equation. Any other entry is its own."""
    cdef int j, k, kind, first, end = 0
    cdef double error = 0
    for k in range(blocks.count):
        kind, first = blocks.kind[k], end
        end += block_size(kind, blocks.order[k])
        if kind == (ZERO if dual else FREE):
            continue
        for j in range(first, end):
            sizes[j] = side.unit(side.heaviest[j] if is_slack else 1) + fabs(v[j])
            if is_slack:
                sizes[j] = max(sizes[j], fabs(side.terms[j]))
        if kind > NONNEGATIVE and end - first > 1:
            error = max(error, block_error(kind, blocks.order[k], v + first, sizes + first, 1, NULL))
        else:
            for j in range(first, end):
                error = max(error, share(fabs(v[j]) if kind < NONNEGATIVE else -v[j], sizes[j]))
    side.error = max(side.error, min(error, 1.0))
    return 0


cdef double cone_gap(Blocks blocks, const double* v, const double* slack, Equations side) noexcept:
    cdef int j, k, kind, first, end = 0
    cdef double product = 0, size = 0, worst = 0
    for k in range(blocks.count):
        kind, first = blocks.kind[k], end
        end += block_size(kind, blocks.order[k])
        for j in range(first, end if kind >= NONNEGATIVE else 0):
            if not isinf(slack[j]):
                product += v[j] * slack[j]
                size += max(fabs(v[j]), 1 / side.heaviest[j] if side.heaviest[j] else 1) / side.terms[j]
            if kind == NONNEGATIVE or j == end - 1:
                worst, product, size = max(worst, share(product, size)), 0, 0
    return worst


cdef Errors judge_optimum(Statement problem, const double* x, const double* y, double* s) except *:
    cdef Judge judge = Judge.__new__(Judge)
    cdef Equations rows = Equations(problem.rows, problem.largest_side())
    cdef Equations columns = Equations(problem.columns, problem.largest_cost())
    cdef Errors errors
    cdef int j
    judge.problem, judge.x, judge.y, judge.s, judge.rows, judge.columns = problem, x, y, s, rows, columns
    judge.multiply()
    judge.judge_columns()
    if problem.form == LINEAR:
        judge.judge_bounds()
    else:
        judge.judge_conic_rows()
        judge.judge_cones()
    errors.primal, errors.dual = rows.error, columns.error
    errors.objective = problem.sign * judge.curvature + problem.offset
    for j in range(problem.columns):
        errors.objective += data(problem.c)[j] * x[j]
    errors.dual_objective = problem.sign * (judge.dual_value - judge.curvature) + problem.offset
    # The residuals could move both objectives alike, and leave no gap between them.
    cdef double size = min(rows.unit(1), columns.unit(1)) + fabs(errors.objective)
    errors.gap = max(
        fabs(errors.objective - errors.dual_objective),
        fabs(rows.effect) - SUM_ROUNDING * rows.effect_terms,
        fabs(columns.effect) - SUM_ROUNDING * columns.effect_terms,
    ) / size
    errors.part_gap = judge.part_gap()
    errors.part_gap = max(
        errors.part_gap,
        possible_effect(rows, problem.rows, columns) / size,
        possible_effect(columns, problem.columns, rows) / size,
    )
    cdef bint faint = errors.part_gap > FAINT or not has_curved_cones(problem)
    errors.part_residual = max(rows.part_residual(faint), columns.part_residual(faint))
    return errors

"""The errors of an optimum, each row and column against its own terms, as in docs/guide/statuses.md."""

from libc.math cimport INFINITY, fabs, isinf

from iipm._core.cones.cone_list cimport ConeList
from iipm._core.cones.family cimport ConeBlock, Family, share
from iipm._core.kernels.interface cimport Terms
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.vectors cimport assign_scaled
from iipm._core.model.check.equations cimport Equations, beyond_rounding, nearer, unit_of
from iipm._core.model.check.parts cimport judge_parts
from iipm._core.model.check.terms cimport column_terms, is_full, multiply_full, multiply_sparse
from iipm._core.model.noise cimport computed_zero, line_unit
from iipm._core.model.statement cimport INEQUALITY, LINEAR, STANDARD, Statement, largest_cost, largest_side

# A huge point would pass any row in which its terms cancel. So beyond their rounding, they count for no more
# than this many times the side.
cdef double MOST_CANCELLATION = 1e3
# What rounding leaves in a sum of products of multipliers and residuals, as a share of its terms.
cdef double SUM_ROUNDING = 1e-15


cdef int judge_optimum(
    const Statement* problem, const double* x, const double* y, double* s, bint amplified,
    double* scratch, Errors* out,
) except -1 nogil:
    cdef Equations rows = new_equations(&scratch, problem.rows, largest_side(problem))
    cdef Equations columns = new_equations(&scratch, problem.columns, largest_cost(problem))
    cdef Errors errors = Errors(problem.offset, 0, 0, 0, 0, Parts(0, 0))
    cdef double curvature = multiply(problem, x, y, &rows, &columns)
    cdef int j
    columns.constant = problem.c
    for j in range(problem.columns):
        errors.objective += columns.constant[j] * x[j]
        columns.violation[j] = columns.value[j] + problem.sign * columns.constant[j]
        if problem.form != INEQUALITY:
            columns.violation[j] -= s[j]
    if problem.form == LINEAR:
        find_bounded_rows(problem, &rows, scratch)
    else:
        find_conic_rows(problem, &rows, s)
    cdef double effect = max(judge(&rows, y, &errors.primal), judge(&columns, x, &errors.dual))
    if problem.form == LINEAR:
        judge_bounds(problem, x, y, s, &rows, &columns, &errors)
    else:
        judge_cones(problem, x, y, s, &rows, &columns, &errors)
    errors.objective += problem.sign * curvature
    errors.dual_objective = problem.sign * (errors.dual_objective - curvature) + problem.offset
    # The residuals could move both objectives alike, and leave no gap between them.
    cdef double gap = max(fabs(errors.objective - errors.dual_objective), effect)
    cdef double size = fabs(errors.objective)
    errors.gap = gap / (min(unit_of(&rows, 1), unit_of(&columns, 1)) + size)
    if amplified:
        forgive_rounding(&rows)
        forgive_rounding(&columns)
    errors.parts = judge_parts(problem, x, y, s, &rows, &columns, size, gap)
    out[0] = errors
    return 0


cdef void forgive_rounding(Equations* equations) noexcept nogil:
    cdef int i
    for i in range(equations.count):
        equations.violation[i] = max(beyond_rounding(equations.violation[i], equations.terms[i]), 0.0)


cdef Equations new_equations(double** scratch, Py_ssize_t count, double largest) noexcept nogil:
    cdef Equations equations = Equations(count, scratch[0], NULL, scratch[0] + count, NULL, NULL, largest)
    equations.terms, equations.heaviest = scratch[0] + 2 * count, scratch[0] + 3 * count
    scratch[0] += 4 * count
    return equations


cdef double multiply(
    const Statement* problem, const double* x, const double* y, Equations* rows, Equations* columns
) noexcept nogil:
    """Finds Ax; and Px - A'y, or Px + A'y in the inequality form. Returns x'Px / 2."""
    cdef Terms curved
    cdef double curvature = 0
    cdef int j
    if is_full(&problem.A):
        multiply_full(&problem.A, x, y, rows, columns)
    else:
        multiply_sparse(&problem.A, x, y, rows, columns)
    if problem.form != INEQUALITY:
        assign_scaled(problem.columns, -1, columns.value, columns.value)
    for j in range(problem.P.columns):
        curved = column_terms(&problem.P, j, x)
        curvature += x[j] * problem.sign * curved.total / 2
        columns.value[j] += problem.sign * curved.total
        columns.terms[j] = max(columns.terms[j], curved.largest)
    return curvature


cdef void find_bounded_rows(const Statement* problem, Equations* rows, double* sides) noexcept nogil:
    cdef double value, lower, upper
    cdef int i
    rows.constant = sides
    for i in range(problem.rows):
        value, lower, upper = rows.value[i], problem.row_lower[i], problem.row_upper[i]
        sides[i], rows.violation[i] = nearer(value, lower, upper), value - min(max(value, lower), upper)


cdef void find_conic_rows(const Statement* problem, Equations* rows, double* s) noexcept nogil:
    cdef int i
    rows.constant = problem.b
    for i in range(problem.rows):
        if isinf(rows.constant[i]):
            s[i] = INFINITY
        else:
            rows.violation[i] = rows.value[i] - rows.constant[i] + (s[i] if problem.form == INEQUALITY else 0)


cdef double judge(Equations* equations, const double* multiplier, double* error) noexcept nogil:
    """Takes signed violations, and leaves their sizes. Returns their effect on the objective."""
    cdef double unit, terms, side, violation, effect = 0, effect_terms = 0, worst = 0
    cdef double noise = computed_zero(equations.largest)
    cdef int i
    for i in range(equations.count):
        side, violation = fabs(equations.constant[i]), equations.violation[i]
        equations.terms[i] = terms = max(equations.terms[i], side)
        if isinf(side):
            continue
        effect += multiplier[i] * violation
        effect_terms += fabs(multiplier[i]) * terms
        equations.violation[i] = violation = fabs(violation)
        unit = unit_of(equations, equations.heaviest[i])
        if violation > worst * unit:
            if side <= noise * line_unit(equations.heaviest[i]):
                side = equations.largest
            worst = max(worst, violation / (unit + terms))
            worst = max(worst, beyond_rounding(violation, terms) / (MOST_CANCELLATION * (unit + side)))
    error[0] = worst
    return fabs(effect) - SUM_ROUNDING * effect_terms


cdef void judge_bounds(
    const Statement* problem, const double* x, const double* y, const double* s, const Equations* rows,
    const Equations* columns, Errors* errors,
) noexcept nogil:
    cdef double lower, upper, size
    cdef int i, j
    for i in range(problem.rows):
        price(y[i], problem.row_lower[i], problem.row_upper[i], unit_of(columns, 1), errors)
    for j in range(problem.columns):
        lower, upper = problem.lower[j], problem.upper[j]
        size = unit_of(rows, 1) + fabs(x[j])
        errors.primal = max(errors.primal, share(max(lower - x[j], x[j] - upper), size))
        price(s[j], lower, upper, unit_of(columns, columns.heaviest[j]) + columns.terms[j], errors)


cdef inline void price(
    double multiplier, double lower, double upper, double size, Errors* errors
) noexcept nogil:
    cdef double bound = lower if multiplier > 0 else upper
    if isinf(bound):
        errors.dual = max(errors.dual, share(fabs(multiplier), size))
    else:
        errors.dual_objective += multiplier * bound


cdef int judge_cones(
    const Statement* problem, const double* x, const double* y, const double* s, const Equations* rows,
    const Equations* columns, Errors* errors,
) except -1 nogil:
    cdef bint standard = problem.form == STANDARD
    cdef double side
    cdef int i
    for i in range(problem.rows):
        side = rows.constant[i] if standard else -rows.constant[i]
        price(y[i], side, side, unit_of(columns, 1), errors)
    cdef double outside = cone_error(<ConeList>problem.cones, x if standard else s, False, rows, not standard)
    errors.primal = max(errors.primal, outside)
    errors.dual = max(
        errors.dual, cone_error(<ConeList>problem.cones, s if standard else y, True, columns, standard)
    )
    return 0


cdef double cone_error(
    ConeList cones, const double* v, bint dual, const Equations* equations, bint is_slack
) except -1 nogil:
    cdef const ConeBlock* block
    cdef void* family
    cdef int k, first = 0
    cdef double error = 0
    for k in range(cones.count):
        block = cones.block + k
        family = <void*>(<Family>block.family).dual if dual else block.family
        if not (<Family>family).is_plainly_inside(block, v + first):
            with gil:
                error = max(error, block_error(<Family>family, block, first, v, equations, is_slack))
        first += block.size
    return min(error, 1.0)


cdef double block_error(
    Family family, const ConeBlock* block, int first, const double* v, const Equations* equations,
    bint is_slack,
) except -1:
    """A slack has the terms of its equation. Any other entry is its own."""
    cdef Arena scratch = Arena.__new__(Arena)
    cdef double* sizes = scratch.doubles(block.size)
    cdef int j
    for j in range(first, first + block.size):
        sizes[j - first] = unit_of(equations, equations.heaviest[j] if is_slack else 1)
        sizes[j - first] += max(fabs(v[j]), equations.terms[j] if is_slack else 0)
    return family.distance(block, v + first, sizes, 1, NULL)

"""The test of a Farkas certificate or a ray on the user's own data."""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, isinf

from iipm._core.cones.family cimport share
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc, allocate_csc, entry_count, transpose
from iipm._core.linalg.vectors cimport assign
from iipm._core.model.check.conditions cimport EITHER, FALLS, RISES, Conditions, excess
from iipm._core.model.check.sharpening cimport sharpen
from iipm._core.model.noise cimport computed_zero, line_unit
from iipm._core.model.problem_data cimport data
from iipm._core.model.statement cimport INEQUALITY, LINEAR, STANDARD, largest_cost, largest_side

# A condition fails if it is out by more than this share of its terms; or before sharpening, by the second.
cdef double LARGEST_DEFECT = 1e-8
cdef double ROUGH_DEFECT = 1e-5
# A defect this small is the rounding of the sum that measured it.
cdef double ROUNDING = 5e-16
# The value must exceed this share of its terms, or it may be mere rounding.
cdef double SIGNIFICANCE = 1e-13


cdef void take_bounds(
    int count, const double* lower, const double* upper, bint dual, char* signs
) noexcept:
    """The signs of a multiplier, or else of a direction."""
    cdef int i
    for i in range(count):
        if dual:
            signs[i] = RISES * (lower[i] > -INFINITY) | FALLS * (upper[i] < INFINITY)
        else:
            signs[i] = RISES * (upper[i] == INFINITY) | FALLS * (lower[i] == -INFINITY)


cdef struct Sum:
    double value, terms


cdef void add_priced(
    Sum* total, int count, const double* multiplier, const double* size, const double* lower,
    const double* upper,
) noexcept:
    cdef double bound
    cdef int i
    for i in range(count):
        bound = lower[i] if multiplier[i] > 0 else upper[i]
        if multiplier[i] != 0 and fabs(bound) < INFINITY:
            total.value += multiplier[i] * bound
            total.terms += fabs(size[i] * bound)


cdef Sum farkas_value(ProblemData problem, Conditions conditions) noexcept:
    cdef Sum total = Sum(0, 0)
    cdef const double* y = conditions.z
    if problem.form == LINEAR:
        add_priced(&total, problem.rows, y, y, data(problem.row_lower), data(problem.row_upper))
        add_priced(
            &total, problem.columns, conditions.image, conditions.terms, data(problem.lower),
            data(problem.upper),
        )
    else:
        add_priced(&total, problem.rows, y, y, data(problem.b), data(problem.b))
    if problem.form == INEQUALITY:
        total.value = -total.value
    return total


cdef double find_reach(ProblemData problem, Conditions conditions, const double* s) noexcept:
    """A solution's product with the violations of the conditions is at least the value."""
    cdef double total = 0
    cdef int j
    for j in range(problem.columns):
        conditions.evaluate(j)
        total += excess(conditions.image[j], conditions.image_signs[j]) + DBL_EPSILON * conditions.terms[j]
        if problem.form == STANDARD and conditions.cone_of[j]:
            total += fabs(conditions.image[j] - s[j])
    cdef Sum gain = farkas_value(problem, conditions)
    return share(gain.value - SIGNIFICANCE * gain.terms, total) if total > 0 else 0


cdef double noise_gain(Conditions conditions, double largest) noexcept:
    """What z would gain from computed zeros, each in the unit of its largest coefficient if below 1."""
    cdef double most, most_gain = 0
    cdef int i, p
    for i in range(conditions.entries):
        if conditions.z[i] == 0:
            continue
        most = 0
        for p in range(conditions.by_entry.start[i], conditions.by_entry.start[i + 1]):
            most = max(most, fabs(conditions.by_entry.value[p]))
        most_gain += fabs(conditions.z[i]) * line_unit(most)
    return computed_zero(largest) * most_gain


cdef double purify(Conditions conditions) except -1:
    """Cleans and sharpens z, and returns its defect."""
    cdef int count = conditions.entries
    cdef double defect = conditions.clean(ROUGH_DEFECT)
    if not ROUNDING < defect < INFINITY:
        return defect
    cdef double* rough = conditions.doubles(count)
    assign(count, conditions.z, rough)
    sharpen(conditions, ROUGH_DEFECT)
    cdef double sharp = conditions.clean(ROUGH_DEFECT)
    if sharp >= defect or count_zeros(count, conditions.z) > count_zeros(count, rough):
        assign(count, rough, conditions.z)
    elif sharp <= LARGEST_DEFECT:
        return sharp
    return conditions.clean(LARGEST_DEFECT)


cdef int count_zeros(int count, const double* v) noexcept:
    cdef int i, zeros = 0
    for i in range(count):
        zeros += v[i] == 0
    return zeros


cdef Proof conclude(Sum gain, double noise, double defect, double reach) noexcept:
    if not gain.value > SIGNIFICANCE * gain.terms + noise:
        return Proof(0, INFINITY, INFINITY, reach)
    # Without an interior, multipliers that gain nothing can be tilted to gain as much as their defect.
    return Proof(gain.value, defect, max(defect, (defect - ROUNDING) * gain.terms / gain.value), reach)


cdef Proof judge_farkas(ProblemData problem, double* y, double* s) except *:
    cdef Conditions conditions = Conditions.__new__(Conditions)
    cdef int i, rows = problem.rows, columns = problem.columns
    transpose(conditions, &problem.A.csc, &conditions.transposed)
    conditions.hold(&problem.A.csc, &conditions.transposed, -1, y)
    if problem.form == LINEAR:
        take_bounds(rows, data(problem.row_lower), data(problem.row_upper), True, conditions.z_signs)
        take_bounds(columns, data(problem.lower), data(problem.upper), True, conditions.image_signs)
    else:
        conditions.take_cones(problem.cones, problem.form == INEQUALITY, True)
    for i in range(rows):
        if excess(y[i], conditions.z_signs[i]) or problem.form == INEQUALITY and isinf(data(problem.b)[i]):
            y[i] = 0
    cdef double reach = find_reach(problem, conditions, s), defect = purify(conditions)
    if problem.form != INEQUALITY:
        assign(columns, conditions.image, s)
    cdef double noise = noise_gain(conditions, largest_side(&problem.statement))
    return conclude(farkas_value(problem, conditions), noise, defect, reach)


cdef Proof judge_ray(ProblemData problem, double* x, double* s) except *:
    cdef Conditions conditions = Conditions.__new__(Conditions)
    cdef int i, rows = problem.rows, columns = problem.columns
    cdef const Csc* by_entry = &problem.A.csc
    cdef const double* c = data(problem.c)
    if problem.P is not None:
        stack(conditions, by_entry, &problem.P.csc, &conditions.stacked)
        by_entry = &conditions.stacked
    transpose(conditions, by_entry, &conditions.transposed)
    conditions.hold(&conditions.transposed, by_entry, -1 if problem.form == INEQUALITY else 1, x)
    if problem.form == LINEAR:
        take_bounds(columns, data(problem.lower), data(problem.upper), False, conditions.z_signs)
        take_bounds(rows, data(problem.row_lower), data(problem.row_upper), False, conditions.image_signs)
    else:
        conditions.take_cones(problem.cones, problem.form == STANDARD, False)
    for i in range(rows if problem.form == INEQUALITY else 0):
        if isinf(data(problem.b)[i]):
            conditions.image_signs[i] = EITHER
    cdef double defect = purify(conditions)
    for i in range(rows if problem.form == INEQUALITY else 0):
        s[i] = INFINITY if isinf(data(problem.b)[i]) else conditions.image[i]
    cdef Sum gain = Sum(0, 0)
    add_priced(&gain, columns, x, x, c, c)
    gain.value *= -problem.sign
    return conclude(gain, noise_gain(conditions, largest_cost(&problem.statement)), defect, 0)


cdef int stack(Arena owner, const Csc* top, const Csc* bottom, Csc* out) except -1:
    cdef int j, p, count = 0
    cdef Py_ssize_t entries = <Py_ssize_t>entry_count(top) + entry_count(bottom)
    allocate_csc(owner, out, top.rows + bottom.rows, top.columns, entries)
    for j in range(top.columns):
        for p in range(top.start[j], top.start[j + 1]):
            out.index[count], out.value[count] = top.index[p], top.value[p]
            count += 1
        for p in range(bottom.start[j], bottom.start[j + 1]):
            out.index[count], out.value[count] = top.rows + bottom.index[p], bottom.value[p]
            count += 1
        out.start[j + 1] = count
    return 0

"""Whether the small parts of a problem are solved too.

The errors that a status promises add 1 to each size, and there is one gap for the whole objective. So a part
in tiny units could have no solution, or a small part be far from its optimum, and still pass. A part shows
its size in its sides and costs, and these measures use those alone.
"""

from libc.math cimport INFINITY, exp2, fabs, isinf
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from iipm._core.cones.cone_list cimport ConeList
from iipm._core.cones.family cimport Family, share
from iipm._core.cones.linear cimport NONNEGATIVE
from iipm._core.linalg.factorisation.dispatch cimport kernel
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.vectors cimport clear
from iipm._core.model.check.equations cimport beyond_rounding, nearer, unit_of
from iipm._core.model.check.terms cimport column_terms, is_full
from iipm._core.model.noise cimport computed_zero, line_unit
from iipm._core.model.statement cimport LINEAR, STANDARD, Statement

# A violation of this share of a side is a sign that its part may have no solution.
cdef double TELLING = 1e-3
# Beside matrix cones, residuals seldom fall far below this share of the unit. There, those that have fallen
# so far count only while some part's gap is above it. Otherwise a tiny constant is just a small entry, as in
# a kernel matrix, and no sign of a small part.
cdef double FAINT = 1e-8
# But such entries come in all sizes. Constants that stand apart from all larger ones by this many powers of
# two are those of a small part.
cdef int APART = 24


cdef struct Residuals:
    double plain, faint
    double typical  # constant: the geometric mean of those that are more than noise


cdef Parts judge_parts(
    const Statement* problem, const double* x, const double* y, const double* s, Equations* rows,
    Equations* columns, double objective, double gap,
) noexcept nogil:
    cdef Residuals primal = judge_residuals(rows, smallest_bound(problem, x, computed_zero(rows.largest)))
    cdef Residuals dual = judge_residuals(columns, INFINITY)
    cdef Parts parts = Parts(max(primal.plain, dual.plain), 0)
    size_unknowns(problem, rows, columns)
    if problem.form == LINEAR:
        parts.gap = bound_gap(problem, x, y, s, rows, columns)
    elif problem.form == STANDARD:
        parts.gap = cone_gap(<ConeList>problem.cones, x, s, columns)
    else:
        parts.gap = cone_gap(<ConeList>problem.cones, y, s, rows)
    cdef double effect = max(possible_effect(rows, columns), possible_effect(columns, rows))
    parts.gap = max(parts.gap, max(effect, untried_effect(problem, y, rows, columns)) / (1 + objective))
    # The whole objective can be tiny too, where only a few of the data are not.
    parts.gap = max(parts.gap, gap / (objective + min(primal.typical * dual.typical, 1.0)))
    if parts.gap > FAINT or problem.form == LINEAR or not (<ConeList>problem.cones).dense_schur:
        parts.residual = max(parts.residual, primal.faint, dual.faint)
    return parts


cdef double smallest_bound(const Statement* problem, const double* x, double noise) noexcept nogil:
    cdef double bound, least = INFINITY
    cdef int j
    for j in range(problem.columns if problem.form == LINEAR else 0):
        bound = fabs(nearer(x[j], problem.lower[j], problem.upper[j]))
        if bound > noise:
            least = min(least, bound)
    return least


cdef Residuals judge_residuals(Equations* equations, double smallest) noexcept nogil:
    """Given the smallest bound. Also turns each equation's terms into the inverse of its size."""
    cdef Residuals worst = Residuals(0, 0, 1)
    cdef double side, violation, terms, scale, unit, error, noise = computed_zero(equations.largest)
    cdef double exponents = 0
    cdef uint64_t sizes = 0  # a bit for each power of two below the largest that some constant has
    cdef int i, count = 0
    for i in range(equations.count):
        side = fabs(equations.constant[i])
        if noise * line_unit(equations.heaviest[i]) < side < INFINITY:
            smallest, exponents, count = min(smallest, side), exponents + exponent_of(side), count + 1
            sizes |= <uint64_t>1 << min(max(exponent_of(equations.largest) - exponent_of(side), 0), 63)
    worst.typical = exp2(exponents / max(count, 1))
    smallest = 1 if isinf(smallest) else smallest
    for i in range(equations.count):
        side, violation, terms = fabs(equations.constant[i]), equations.violation[i], equations.terms[i]
        scale, unit = line_unit(equations.heaviest[i]), unit_of(equations, equations.heaviest[i])
        # An equation with no constant has no size of its own when its terms all vanish.
        equations.terms[i] = 1 / (terms if side > noise * scale else max(unit + terms, smallest))
        if violation <= noise * scale:
            continue
        if side <= noise * scale:
            worst.plain = max(worst.plain, drift(violation, unit * max(smallest, 1.0)))
            if violation > TELLING * terms:
                worst.faint = max(worst.faint, drift(violation, scale * smallest))
            continue
        error = drift(max(beyond_rounding(violation, terms), violation - TELLING * unit), side)
        error = max(error, violation / terms)
        if violation > FAINT * unit:
            worst.plain = max(worst.plain, error)
        else:
            worst.faint = max(worst.faint, error)
    if has_gap(sizes):
        worst.plain = max(worst.plain, worst.faint)
    return worst


cdef inline int exponent_of(double size) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &size, sizeof(double))
    return <int>(bits >> 52) - 1023


cdef bint has_gap(uint64_t sizes) noexcept nogil:
    while sizes & ((<uint64_t>1 << APART) - 1):
        sizes >>= 1
    return sizes != 0


cdef inline double drift(double violation, double side) noexcept nogil:
    """A part with no solution can drift until its violation is lost in its terms, but not in its sides."""
    return violation / side if violation > TELLING * side else 0


cdef void size_unknowns(const Statement* problem, Equations* rows, Equations* columns) noexcept nogil:
    """Turns `heaviest` into the inverse of the size at which its unknown would matter in an equation."""
    cdef const Csc* A = &problem.A
    cdef const int* curved = problem.P.start
    cdef double* per_y = rows.heaviest
    cdef double per_x, per_column
    cdef int i, j, p
    clear(A.rows, per_y)
    for j in range(A.columns):
        per_x, per_column = 0, columns.terms[j]
        if is_full(A):
            per_x = column_terms(A, j, rows.terms).largest
            kernel.raise_to_terms(A.rows, A.value + A.start[j], per_column, per_y)
        else:
            for p in range(A.start[j], A.start[j + 1]):
                i = A.index[p]
                per_x = max(per_x, fabs(A.value[p]) * rows.terms[i])
                per_y[i] = max(per_y[i], fabs(A.value[p]) * per_column)
        columns.heaviest[j] = per_x
        if curved and curved[j + 1] > curved[j]:
            columns.violation[j] = 0  # it can have no effect, since a small move takes it up


cdef double bound_gap(
    const Statement* problem, const double* x, const double* y, const double* s, const Equations* rows,
    const Equations* columns,
) noexcept nogil:
    """The largest product of a slack and its multiplier, over that of their sizes."""
    cdef double slack, bound, per_x, worst = 0, noise = computed_zero(rows.largest)
    cdef int i, j
    for i in range(problem.rows):
        bound = problem.row_lower[i] if y[i] > 0 else problem.row_upper[i]
        if not isinf(bound):
            slack = min(fabs(rows.value[i] - bound) * rows.terms[i], 1.0)
            worst = max(worst, slack * min(fabs(y[i]) * rows.heaviest[i], 1.0))
    for j in range(problem.columns):
        bound = problem.lower[j] if s[j] > 0 else problem.upper[j]
        if not isinf(bound) and fabs(s[j]) * columns.terms[j] > worst:
            per_x = max(columns.heaviest[j], 1 / fabs(bound) if fabs(bound) > noise else 0)
            slack = min(fabs(x[j] - bound) * min(per_x, 1 / fabs(x[j])), 1.0)
            worst = max(worst, slack * fabs(s[j]) * columns.terms[j])
    return worst


cdef double cone_gap(
    ConeList cones, const double* v, const double* slack, const Equations* equations
) noexcept nogil:
    """Likewise, with a curved cone as one pair."""
    cdef bint linear
    cdef int j, k, first, end = 0
    cdef double product = 0, size = 0, worst = 0, per_v
    for k in range(cones.count):
        linear, first, end = (<Family>cones.block[k].family).linear, end, end + cones.block[k].size
        if linear and cones.block[k].family != <void*>NONNEGATIVE:
            continue
        for j in range(first, end):
            if not isinf(slack[j]):
                per_v = equations.heaviest[j]
                product += v[j] * slack[j]
                size += max(fabs(v[j]), 1 / per_v if per_v else 1) / equations.terms[j]
            if linear or j == end - 1:
                worst, product, size = max(worst, share(product, size)), 0, 0
    return worst


cdef double possible_effect(const Equations* equations, const Equations* others) noexcept nogil:
    """Of one residual on the objective, if its multiplier grew until it mattered, or to the data's size."""
    cdef double per_multiplier, most = 0, least = 1 / (1 + others.largest)
    cdef int i
    for i in range(equations.count):
        per_multiplier = max(equations.heaviest[i], least)
        if equations.heaviest[i] > 0 and equations.violation[i] > most * per_multiplier:
            most = equations.violation[i] / per_multiplier
    return most


cdef double untried_effect(
    const Statement* problem, const double* y, const Equations* rows, const Equations* columns
) noexcept nogil:
    """Likewise of a costless column whose residual is as large as its terms, if it grew to its largest side.

    That is how a chain looks whose worth decays from a huge start, and that the iterates have left at zero.
    """
    cdef const Csc* A = &problem.A
    cdef double terms, room, side, most = 0, noise = computed_zero(columns.largest)
    cdef int j, p
    for j in range(A.columns):
        if columns.constant[j] != 0 or columns.violation[j] == 0:
            continue
        terms = room = 0
        if problem.form == LINEAR:
            room = max(finite_size(problem.lower[j]), finite_size(problem.upper[j]))
        for p in range(A.start[j], A.start[j + 1]):
            terms, side = max(terms, fabs(A.value[p] * y[A.index[p]])), fabs(rows.constant[A.index[p]])
            if room * fabs(A.value[p]) < side < INFINITY and fabs(A.value[p]) > noise:
                room = side / fabs(A.value[p])
        if columns.violation[j] > TELLING * terms:
            most = max(most, columns.violation[j] * room)
    return most


cdef inline double finite_size(double bound) noexcept nogil:
    return 0 if isinf(bound) else fabs(bound)

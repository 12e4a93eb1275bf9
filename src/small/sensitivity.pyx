"""Derivatives of a small problem's optimum. Each active limit becomes an equation, and each cone whose point
lies on its boundary an equation along the normal, with the boundary's curvature added to P."""

from libc.math cimport fabs, isinf, sqrt

from iipm._core.linalg.dense.blas cimport gemv
from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest
from iipm._core.model.statement cimport INEQUALITY
from iipm._core.small.limits cimport Curved

# A smaller pivot, as a share of its diagonal entry, would cost the derivative its digits.
cdef double LEAST_SENSITIVE_PIVOT = 1e-9
# A slack and its multiplier are told apart if they differ by this many times their geometric mean.
cdef double TOLD_APART = 10

cdef enum Activity:
    IDLE
    BINDING
    TANGENT  # of a cone: both its point and its multiplier are on the boundary
    UNSURE


cdef struct Pairs:
    double* slack       # of each line, beyond the nearer limit
    double* multiplier
    double* side        # of each equation
    Activity* activity  # of each line
    double curvature    # a typical multiplier over a typical x
    double noise        # in x
    bint settle


cdef bint differentiate(
    Saddle saddle, Vectors optimum, double tol, bint settle, double* a, double* g, double* work
) noexcept nogil:
    cdef int k, lines = saddle.limits.lines
    cdef Activity* activity = <Activity*>(work + 3 * lines)
    cdef Pairs pairs = Pairs(work, work + lines, work + 2 * lines, activity, 0, 0, settle)
    read_pairs(saddle, optimum, tol, &pairs)
    saddle.begin()
    for k in range(lines):
        if not saddle.limits.in_cone[k] and not linearise_line(saddle, &pairs, k, g):
            return False
    for k in range(saddle.limits.cone_count):
        if not linearise_cone(saddle, &pairs, saddle.limits.cone[k], a, g):
            return False
    if not saddle.factor(pairs.curvature, 0, LEAST_SENSITIVE_PIVOT):
        return False
    saddle.solve(a, pairs.side)
    find_multipliers(saddle, &pairs, a, g)
    return True


cdef void read_pairs(Saddle saddle, Vectors optimum, double tol, Pairs* pairs) noexcept nogil:
    cdef int line, m = saddle.m, n = saddle.n
    cdef const double* lower = saddle.limits.lower
    cdef const double* upper = saddle.limits.upper
    cdef double size = largest(n, optimum.x) or 1, value
    gemv(b"N", n, n, 1, saddle.P, n, optimum.x, 0, pairs.side)
    pairs.curvature = (max(largest(n, pairs.side), largest(n, saddle.limits.problem.c)) or 1) / size
    pairs.noise = TOLD_APART * tol * size
    saddle.multiply(optimum.x, pairs.slack)
    for line in range(saddle.limits.lines):
        value = pairs.slack[line]
        pairs.slack[line] -= lower[line] if value - lower[line] < upper[line] - value else upper[line]
    if saddle.limits.problem.form == INEQUALITY:
        assign_scaled(m, -1, optimum.y, pairs.multiplier)
        clear(n, pairs.multiplier + m)
    else:
        assign(m, optimum.y, pairs.multiplier)
        assign(n, optimum.s, pairs.multiplier + m)


cdef double line_norm(Saddle saddle, int first, int count) noexcept nogil:
    cdef const double* rows = saddle.rows + <Py_ssize_t>first * saddle.n
    return (sqrt(inner(<Py_ssize_t>count * saddle.n, rows, rows) / count) or 1) if first < saddle.m else 1


cdef Activity decide(const Pairs* pairs, double norm, double slack, double multiplier) noexcept nogil:
    slack, multiplier = fabs(slack) / norm, fabs(multiplier) * norm / pairs.curvature
    if isinf(slack):
        return IDLE
    if fabs(slack - multiplier) <= TOLD_APART * sqrt(slack * multiplier) + pairs.noise:
        return UNSURE
    return BINDING if multiplier > slack else IDLE


cdef bint bind_line(Saddle saddle, Pairs* pairs, int line, const double* g) noexcept nogil:
    cdef double* row = saddle.new_equation()
    if row != NULL:
        saddle.add_line(line, 1, row)
        pairs.side[saddle.equations - 1] = -g[line]
    return row != NULL


cdef bint linearise_line(Saddle saddle, Pairs* pairs, int line, const double* g) noexcept nogil:
    cdef Activity activity = BINDING
    if saddle.limits.lower[line] < saddle.limits.upper[line]:
        activity = decide(pairs, line_norm(saddle, line, 1), pairs.slack[line], pairs.multiplier[line])
    pairs.activity[line] = activity
    return bind_line(saddle, pairs, line, g) if activity == BINDING else activity == IDLE


cdef bint linearise_cone(Saddle saddle, Pairs* pairs, Curved cone, double* a, double* g) noexcept nogil:
    """For a tangent cone, leaves the normal in its slacks, and the curvature as its first multiplier."""
    cdef double* u = pairs.slack + cone.first
    cdef double* w = pairs.multiplier + cone.first
    cdef int j, tail = cone.size - 1
    cdef double norm = line_norm(saddle, cone.first, cone.size), head_u = fabs(u[0]), head_w = fabs(w[0])
    cdef double tail_u = sqrt(inner(tail, u + 1, u + 1)), tail_w = sqrt(inner(tail, w + 1, w + 1))
    # Each one's lesser eigenvalue pairs with the other's greater.
    cdef Activity weak = decide(pairs, norm, head_u - tail_u, head_w + tail_w)
    cdef Activity strong = decide(pairs, norm, head_u + tail_u, head_w - tail_w)
    if weak == UNSURE or strong == UNSURE:
        return False
    pairs.activity[cone.first] = weak if weak == strong else TANGENT
    if weak == strong:
        for j in range(cone.first, cone.first + cone.size if weak == BINDING else 0):
            if not bind_line(saddle, pairs, j, g):
                return False
        return True
    cdef double* normal = saddle.new_equation()
    if normal == NULL:
        return False
    cdef double scale = norm * norm / pairs.curvature, curvature = (head_w + tail_w) / (head_u + tail_u)
    for j in range(1, cone.size):
        if pairs.settle:
            g[cone.first + j] = u[j] + w[j] / curvature
        u[j] = cone.sign * (scale * w[j] - u[j])
    assign_scaled(tail, 1 / sqrt(inner(tail, u + 1, u + 1)), u + 1, u + 1)
    u[0], w[0] = 1, curvature
    if pairs.settle:
        g[cone.first] = -inner(tail, u + 1, g + cone.first + 1)
    pairs.side[saddle.equations - 1] = -inner(cone.size, u, g + cone.first)
    add_curvature(saddle, cone, u, w[0], normal, a, g + cone.first)
    return True


cdef void add_curvature(
    Saddle saddle, Curved cone, const double* u, double curvature, double* normal, double* a, const double* g
) noexcept nogil:
    """That is curvature * (I - t t') on the cone's tail, where the normal u is (1, t)."""
    cdef double* square
    cdef double root = sqrt(curvature)
    cdef int j
    for j in range(1, cone.size):
        saddle.add_line(cone.first + j, u[j], normal)
    for j in range(1, cone.size):
        square = saddle.new_square()
        saddle.add_line(cone.first + j, root, square)
        add_scaled(saddle.n, -root * u[j], normal, square)
        add_scaled(saddle.n, -root * g[j], square, a)
    saddle.add_line(cone.first, 1, normal)


cdef void find_multipliers(Saddle saddle, Pairs* pairs, const double* dx, double* g) noexcept nogil:
    """From those of the equations, which are in the order in which they were made."""
    cdef const double* found = pairs.side
    cdef double* change = saddle.limits.multipliers
    cdef const double* u
    cdef double along
    cdef Curved cone
    cdef int j, k
    saddle.multiply(dx, change)
    add_scaled(saddle.limits.lines, 1, g, change)
    clear(saddle.limits.lines, g)
    for k in range(saddle.limits.lines):
        if not saddle.limits.in_cone[k] and pairs.activity[k] == BINDING:
            g[k], found = found[0], found + 1
    for k in range(saddle.limits.cone_count):
        cone = saddle.limits.cone[k]
        if pairs.activity[cone.first] == BINDING:
            assign(cone.size, found, g + cone.first)
            found += cone.size
        elif pairs.activity[cone.first] == TANGENT:
            u = pairs.slack + cone.first
            along = inner(cone.size - 1, u + 1, change + cone.first + 1)
            for j in range(1, cone.size):
                g[cone.first + j] = pairs.multiplier[cone.first] * (along * u[j] - change[cone.first + j])
            add_scaled(cone.size, found[0], u, g + cone.first)
            found += 1

"""Starting points for the default method."""

from libc.math cimport fabs, isfinite, sqrt

from iipm._core.linalg.vectors cimport add_scaled, assign, assign_scaled, clear, inner, largest

include "../knob.pxi"
cdef double LEAST_SHIFT = knob(b"LEAST_SHIFT", 0.3)
cdef double OVERSHOOT = knob(b"OVERSHOOT", 1.1)
cdef double CENTER = knob(b"CENTER", 0.5)
cdef double FAR = knob(b"FAR", 1e3)
# A semidefinite start lies this many times further out than the data suggest. Too far costs a step for each
# factor of 100; too near costs tens of short steps, and S is the side that is commonly underestimated.
cdef double PRIMAL_REACH = knob(b"XS", 5), DUAL_REACH = knob(b"SS", 300)


cdef void distant_start(Newton newton, Point point) noexcept nogil:
    """Multiples of the unit, meant to dominate the optimum."""
    cdef int i, free = newton.program.free, size = newton.cones.size
    cdef const int* start = newton.program.At.start
    cdef const double* row
    cdef double primal = 1, dual = sqrt(max(inner(point.columns, newton.program.c, newton.program.c), 1.0))
    for i in range(newton.program.equations):
        row = newton.program.At.value + start[i]
        if start[i + 1] > start[i]:
            primal = max(primal, fabs(newton.program.b[i]) / sqrt(inner(start[i + 1] - start[i], row, row)))
    primal *= PRIMAL_REACH * sqrt(newton.cones.degree)
    dual *= DUAL_REACH
    clear(point.rows, point.y)
    clear(free, point.x)
    clear(free, point.s)
    newton.cones.unit(point.x + free)
    assign_scaled(size, dual, point.x + free, point.s + free)
    assign_scaled(size, primal, point.x + free, point.x + free)
    cdef const double* bound = newton.program.b + newton.program.equations
    for i in range(newton.program.boxed):
        point.x[newton.program.linear + i] = max(primal, bound[i] - primal)
        point.s[newton.program.linear + i] *= primal / point.x[newton.program.linear + i]


cdef void cold_start(Newton newton, Point point, Point unit, Point scratch, Residual side) noexcept nogil:
    cdef int k, free = newton.program.free, linear = newton.program.linear, boxed = newton.program.boxed
    cdef int equations = newton.program.equations, size = newton.cones.size, columns = point.columns
    cdef const double* bound = newton.program.b + equations
    if newton.cones.semidefinite is not None:
        distant_start(newton, point)
        return
    newton.cones.unit(unit.x + free)
    newton.cones.unit(unit.s + free)
    # A far upper bound must not pull its variable to the middle of the box.
    for k in range(boxed):
        if bound[k] > 1:
            unit.x[linear + k] = bound[k] * bound[k]
    newton.cones.scale(unit.x + free, unit.s + free)
    newton.factor()
    newton.checking = False

    assign(point.rows, newton.program.b, side.primal)
    clear(columns, side.dual)
    newton.prepare(side)
    newton.solve(side, 1, NULL, point)
    clear(point.rows, side.primal)
    assign(columns, newton.program.c, side.dual)
    newton.prepare(side)
    newton.solve(side, 1, NULL, scratch)
    if newton.program.quadratic:
        point.add(scratch, 1, 1)
    else:
        assign(point.rows, scratch.y, point.y)
        assign(columns, scratch.s, point.s)
    newton.checking = True
    if not isfinite(inner(columns, point.x, point.x) + inner(columns, point.s, point.s)):
        clear(columns, point.x)
        clear(columns, point.s)
        clear(point.rows, point.y)

    cdef double* x = point.x + free
    cdef double* s = point.s + free
    cdef double* e = unit.s + free
    if size == 0:
        return
    cdef double shift_x = max(-OVERSHOOT * newton.cones.margin(x), 0.0)
    cdef double shift_s = max(-OVERSHOOT * newton.cones.margin(s), 0.0)
    add_scaled(size, shift_x, e, x)
    add_scaled(size, shift_s, e, s)
    cdef double reach = FAR * (1 + shift_x)
    for k in range(boxed):
        scratch.x[k] = point.x[linear + k]
        point.x[linear + k] = min(point.x[linear + k], reach)
    cdef double xs = inner(size, x, s), sum_x = inner(size, e, x), sum_s = inner(size, e, s)
    shift_x = max(CENTER * xs / sum_s if sum_s > 0 else 0, LEAST_SHIFT)
    shift_s = max(CENTER * xs / sum_x if sum_x > 0 else 0, LEAST_SHIFT)
    add_scaled(size, shift_x, e, x)
    add_scaled(size, shift_s, e, s)
    for k in range(boxed):
        if scratch.x[k] > reach:
            point.s[linear + k] *= reach / scratch.x[k]
            point.x[linear + k] = scratch.x[k]
        point.y[equations + k] = -point.s[linear + k]

"""The last step on a degenerate quadratic program.

Where a variable and its multiplier are both zero at the optimum, the iterates approach it only as the square
root of the gap: a gap of 1e-8 leaves x wrong by 1e-4. One Newton step that decides those pairs lands on it.
"""

from iipm._core.linalg.vectors cimport assign_scaled
from iipm._core.methods.forcing cimport step_accuracy
from iipm._core.newton.system cimport Accuracy

# A pair is undecided when its smaller member is above this share of the larger.
cdef double UNDECIDED = 1e-2
# The ratio given to a pair to decide it.
cdef double DECIDED = 1e-10
# In the standard form's units, as a multiple of the tolerance.
cdef double MOST_OVERSHOOT = 10


cdef inline bint undecided(double x, double s) noexcept nogil:
    return min(x, s) > UNDECIDED * max(x, s)


cdef bint needs_polish(Newton newton, Point point, double tolerance) noexcept nogil:
    cdef int j
    for j in range(newton.form.free, newton.form.conic):
        if undecided(point.x[j], point.s[j]) and point.x[j] > tolerance * point.tau:
            return True
    return False


cdef bint polish(Newton newton, Progress progress, Point point, Point out, Point direction) noexcept nogil:
    cdef double* target = progress.residuals.target_for(direction)
    cdef int j, free = newton.form.free, conic = newton.form.conic
    out.copy(point)
    assign_scaled(point.columns, -1, point.x, target)
    for j in range(free, conic):
        if not undecided(point.x[j], point.s[j]):
            continue
        if point.x[j] < point.s[j]:
            out.x[j] *= DECIDED
        else:
            out.s[j] *= DECIDED
            target[j] /= DECIDED
    if not newton.cones.scale(out.x + free, out.s + free):
        return False
    newton.factor()
    cdef Accuracy allowed = step_accuracy(progress, 0)
    newton.solve(progress.residuals, 1, target, &allowed, direction)
    direction.tau = direction.kappa = 0
    out.copy(point)
    out.add(direction, 1, 1)
    # A pair that was decided wrongly overshoots. In the user's units a light row could hide that.
    cdef double margin = newton.cones.margin(out.x + free, False)
    margin = min(margin, newton.cones.margin(out.s + free, True))
    if not -margin <= MOST_OVERSHOOT * progress.tolerance * point.tau:
        return False
    for j in range(free, conic):
        out.x[j], out.s[j] = max(out.x[j], 0.0), max(out.s[j], 0.0)
    progress.measure(out)
    return progress.error <= progress.tolerance

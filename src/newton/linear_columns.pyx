"""The linear columns' share of a solve, worked in the direction's own arrays.

The ratios s / x are found again where they are needed: storing them saves no measurable time. Each loop has
few arrays, or the compiler would not vectorise it.
"""

from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.vectors cimport add_scaled, clear
from iipm._core.newton.expansion cimport Expansion
from iipm._core.newton.right_side cimport box_residual


cdef class LinearColumns(Arena):
    def __init__(self, Expansion expansion):
        cdef const Csc* P = &expansion.form.P
        cdef int j, p
        self.form, self.cones, self.weight = expansion.form, expansion.cones, expansion.weight
        self.curvature = self.doubles(self.form.linear)
        for j in range(self.form.linear if self.form.quadratic else 0):
            for p in range(P.start[j], P.start[j + 1]):
                if P.index[p] == j:
                    self.curvature[j] = max(P.value[p], 0.0)


cdef void find_weights(LinearColumns self) noexcept nogil:
    cdef Py_ssize_t j, free = self.form.free, linear = self.form.linear, far = linear - free
    cdef const double* x = self.cones.x - free
    cdef const double* s = self.cones.s - free
    cdef const double* curvature = self.curvature
    cdef double* weight = self.weight
    cdef double shift = self.shifts.column.value + self.shifts.proximal
    for j in range(free):
        weight[j] = 1 / (curvature[j] + shift_on(self, j) + self.shifts.proximal)
    for j in range(free, free + self.form.boxed):
        weight[j] = x[j] / (s[j] + x[j] * (curvature[j] + s[j + far] / x[j + far] + shift))
    for j in range(free + self.form.boxed, linear):
        weight[j] = x[j] / (s[j] + x[j] * (curvature[j] + shift))


cdef void meet_target(
    LinearColumns self, RightSide residual, double weight, const double* target, Point out
) noexcept nogil:
    cdef Py_ssize_t j, free = self.form.free, linear = self.form.linear
    cdef const double* x = self.cones.x - free
    cdef const double* s = self.cones.s - free
    cdef double* slack = out.x + linear
    cdef double* ds = out.s
    clear(free, ds)
    for j in range(free, linear):
        ds[j] = s[j] / x[j] * target[j]
    for j in range(self.form.boxed):
        slack[j] = weight * box_residual(residual, j)
    for j in range(linear, self.form.conic):
        ds[j] = s[j] / x[j] * (target[j] - slack[j - linear])


cdef void balance_columns(
    LinearColumns self, const double* dual, double share, Point out, bint pulled
) noexcept nogil:
    cdef Py_ssize_t j, free = self.form.free, linear = self.form.linear, far = linear - free
    cdef const double* weight = self.weight
    cdef const double* ds = out.s
    cdef double* dx = out.x
    for j in range(free):
        dx[j] = weight[j] * ((dx[j] if pulled else 0) - share * dual[j])
    for j in range(free, free + self.form.boxed):
        dx[j] = weight[j] * ((dx[j] if pulled else 0) - (share * dual[j] - ds[j] + ds[j + far]))
    for j in range(free + self.form.boxed, linear):
        dx[j] = weight[j] * ((dx[j] if pulled else 0) - (share * dual[j] - ds[j]))


cdef void follow_columns(LinearColumns self, double share, const double* change, Point out) noexcept nogil:
    cdef Py_ssize_t j, free = self.form.free, linear = self.form.linear, far = linear - free
    cdef const double* x = self.cones.x - free
    cdef const double* s = self.cones.s - free
    cdef double* ds = out.s
    for j in range(free, linear):
        ds[j] -= s[j] / x[j] * (share * change[j])
    for j in range(linear, self.form.conic):
        ds[j] += s[j] / x[j] * (share * change[j - far])
    add_scaled(self.form.boxed, -share, change + free, out.x + linear)


cdef void move_column(LinearColumns self, Py_ssize_t j, double change, Point out) noexcept nogil:
    cdef Py_ssize_t near = j - self.form.free, far = near + self.form.linear - self.form.free
    cdef const double* x = self.cones.x
    cdef const double* s = self.cones.s
    out.x[j] += change
    if near >= 0:
        out.s[j] -= s[near] / x[near] * change
    if 0 <= near < self.form.boxed:
        out.x[self.form.linear + near] -= change
        out.s[self.form.linear + near] += s[far] / x[far] * change


cdef void add_multipliers(LinearColumns self, const double* change, double* out) noexcept nogil:
    cdef Py_ssize_t j, free = self.form.free, linear = self.form.linear, far = linear - free
    cdef const double* x = self.cones.x - free
    cdef const double* s = self.cones.s - free
    for j in range(free, linear):
        out[j] -= s[j] / x[j] * change[j]
    for j in range(free, free + self.form.boxed):
        out[j] -= s[j + far] / x[j + far] * change[j]
    if self.shifts.proximal:
        add_scaled(linear, -self.shifts.proximal, change, out)

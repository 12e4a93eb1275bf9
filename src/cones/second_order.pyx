"""Second-order cones. Every operation is linear in the dimension; see the .pxd for the notation."""

from libc.math cimport INFINITY, sqrt

from iipm._core.cones.cone cimport ScalarMap
from iipm._core.cones.orthant cimport pull_into

# The sweeps call each block kernel with a literal 3 for that commonest dimension, so that it is unrolled.


cdef SecondOrder second_order_cone(int count, const int* order):
    cdef SecondOrder cone = SecondOrder.__new__(SecondOrder)
    cdef int k, longest = 0
    cone.count = cone.degree = count
    cone.rank = 2 * count
    cone.start = cone.ints(count + 1)
    for k in range(count):
        cone.start[k + 1] = cone.start[k] + order[k]
        longest = max(longest, order[k])
    cone.size = cone.start[count]
    cone.flops = 30.0 * cone.size + 60.0 * count
    cone.w = cone.doubles(cone.size)
    cone.center = cone.doubles(cone.size)
    cone.theta = cone.doubles(count)
    cone.root_x = cone.doubles(count)
    cone.root_s = cone.doubles(count)
    cone.scaled_dx = cone.doubles(longest)
    cone.scaled_ds = cone.doubles(longest)
    return cone


cdef class SecondOrder(SymmetricCone):
    cdef void unit(self, double* out) noexcept nogil:
        cdef int i
        for i in range(self.size):
            out[i] = 0
        for i in range(self.count):
            out[self.start[i]] = 1

    cdef double margin(self, const double* x) noexcept nogil:
        cdef double least = INFINITY
        cdef int k, at
        for k in range(self.count):
            at = self.start[k]
            least = min(least, x[at] - tail_norm(self.start[k + 1] - at, x + at))
        return least

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        cdef int k, n
        self.x = x
        self.s = s
        for k in range(self.count):
            n = self.start[k + 1] - self.start[k]
            if not (scale_block(self, k, 3) if n == 3 else scale_block(self, k, n)):
                return False
        return True

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        cdef int k, at, n
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            if n == 3:
                reflect(3, self.w + at, 2 * self.theta[k], self.theta[k], v + at, out + at)
            else:
                reflect(n, self.w + at, 2 * self.theta[k], self.theta[k], v + at, out + at)

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        cdef int k, n
        for k in range(self.count):
            n = self.start[k + 1] - self.start[k]
            if n == 3:
                target_block(self, k, 3, mu, dx, ds, out)
            else:
                target_block(self, k, n, mu, dx, ds, out)

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        cdef int k, n
        for k in range(self.count):
            n = self.start[k + 1] - self.start[k]
            if n == 3:
                recenter_block(self, k, 3, dx, ds, primal, dual, low, high, out)
            else:
                recenter_block(self, k, n, dx, ds, primal, dual, low, high, out)

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        cdef int k, at, n
        cdef double step_x = primal[0], step_s = dual[0]
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            if n == 3 and stays(3, self.x + at, dx + at, step_x) and stays(3, self.s + at, ds + at, step_s):
                continue
            if not stays(n, self.x + at, dx + at, step_x):
                step_x = min(step_x, step_to_boundary(n, self.x + at, self.root_x[k], dx + at))
            if not stays(n, self.s + at, ds + at, step_s):
                step_s = min(step_s, step_to_boundary(n, self.s + at, self.root_s[k], ds + at))
        primal[0] = step_x
        dual[0] = step_s

    cdef void spectrum(self, double* out) noexcept nogil:
        cdef int k, at
        cdef double root, larger
        for k in range(self.count):
            at = self.start[k]
            root = sqrt(self.root_x[k] * self.root_s[k])
            larger = self.center[at] + tail_norm(self.start[k + 1] - at, self.center + at)
            out[2 * k] = root * larger
            out[2 * k + 1] = root / larger

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        cdef int k, at, n
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            compose(n, self.center + at, values[2 * k], values[2 * k + 1], self.scaled_dx)
            boost(n, self.w + at, 1, sqrt(self.theta[k]), self.scaled_dx, out + at)

    cdef void scaling_point(self, double* out) noexcept nogil:
        cdef int k, i
        for k in range(self.count):
            for i in range(self.start[k], self.start[k + 1]):
                out[i] = sqrt(self.theta[k]) * self.w[i]

    cdef void product(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.start[k]
            arrow(self.start[k + 1] - at, u + at, v + at, out + at)

    cdef void divide(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef int k, at, n
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            inverse_arrow(n, u + at, 1 / determinant(n, u + at), v + at, out + at)

    cdef void quadratic(self, const double* u, const double* v, double* out) noexcept nogil:
        cdef int k, at, n
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            reflect(n, u + at, 2, determinant(n, u + at), v + at, out + at)

    cdef void eigenvalues(self, const double* u, double* out) noexcept nogil:
        cdef int k, at
        cdef double norm
        for k in range(self.count):
            at = self.start[k]
            norm = tail_norm(self.start[k + 1] - at, u + at)
            out[2 * k] = u[at] + norm
            out[2 * k + 1] = u[at] - norm

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        cdef int k, at, n
        cdef double norm
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            norm = tail_norm(n, u + at)
            compose(n, u + at, function(u[at] + norm, context), function(u[at] - norm, context), out + at)


cdef inline bint scale_block(SecondOrder cone, int k, int n) noexcept nogil:
    cdef int i, at = cone.start[k]
    cdef const double* x = cone.x + at
    cdef const double* s = cone.s + at
    cdef double* w = cone.w + at
    cdef double* center = cone.center + at
    cdef double det_x = determinant(n, x), det_s = determinant(n, s)
    if not (det_x > 0 and det_s > 0 and x[0] > 0 and s[0] > 0):
        return False
    cone.root_x[k] = sqrt(det_x)
    cone.root_s[k] = sqrt(det_s)
    cdef double per_x = 1 / cone.root_x[k], per_s = 1 / cone.root_s[k]
    cdef double gamma = sqrt((1 + max((x[0] * s[0] + tail_dot(n, x, s)) * per_x * per_s, 1.0)) / 2)
    cdef double half = 0.5 / gamma, share = 1 / (x[0] * per_x + s[0] * per_s + 2 * gamma)
    cdef double from_x = (gamma + s[0] * per_s) * share * per_x
    cdef double from_s = (gamma + x[0] * per_x) * share * per_s
    for i in range(1, n):
        w[i] = (x[i] * per_x - s[i] * per_s) * half
        center[i] = from_x * x[i] + from_s * s[i]
    # From the tail, so that det w = 1 holds to rounding however close x and s are to the boundary.
    w[0] = sqrt(1 + tail_dot(n, w, w))
    center[0] = gamma
    cone.theta[k] = cone.root_x[k] * per_s
    return True


cdef inline void target_block(
    SecondOrder cone, int k, int n, double mu, const double* dx, const double* ds, double* out
) noexcept nogil:
    cdef int i, at = cone.start[k]
    cdef double per_root = 1 / cone.root_s[k]
    cdef double weight = mu * per_root * per_root
    out[at] = weight * cone.s[at] - cone.x[at]
    for i in range(at + 1, at + n):
        out[i] = -weight * cone.s[i] - cone.x[i]
    if dx != NULL:
        boost(n, cone.w + at, -1, 1, dx + at, cone.scaled_dx)
        boost(n, cone.w + at, 1, 1, ds + at, cone.scaled_ds)
        arrow(n, cone.scaled_dx, cone.scaled_ds, cone.scaled_dx)
        add_unscaled(cone, at, n, -per_root, out)


cdef inline void recenter_block(
    SecondOrder cone, int k, int n, const double* dx, const double* ds, double primal, double dual,
    double low, double high, double* out,
) noexcept nogil:
    cdef int i, at = cone.start[k]
    cdef double* product = cone.scaled_dx
    # D's factor sqrt(theta) cancels in the product, so both trial points leave it out.
    boost(n, cone.w + at, -1, primal, dx + at, product)
    boost(n, cone.w + at, 1, dual, ds + at, cone.scaled_ds)
    for i in range(n):
        product[i] += cone.root_x[k] * cone.center[at + i]
        cone.scaled_ds[i] += cone.root_s[k] * cone.center[at + i]
    arrow(n, product, cone.scaled_ds, product)
    cdef double norm = tail_norm(n, product)
    cdef double larger = pull_into(product[0] + norm, low, high)
    cdef double smaller = pull_into(product[0] - norm, low, high)
    if larger != 0 or smaller != 0:
        compose(n, product, larger, smaller, product)
        add_unscaled(cone, at, n, 1 / cone.root_s[k], out)


cdef inline void add_unscaled(SecondOrder cone, int at, int n, double factor, double* out) noexcept nogil:
    """out += factor * root_s * D inverse(Arw(lambda)) scaled_dx"""
    cdef int i
    inverse_arrow(n, cone.center + at, 1, cone.scaled_dx, cone.scaled_dx)
    boost(n, cone.w + at, 1, factor, cone.scaled_dx, cone.scaled_dx)
    for i in range(n):
        out[at + i] += cone.scaled_dx[i]


# Kernels on one block of dimension n. In these, `out` may be one of the inputs.

cdef inline double tail_dot(int n, const double* u, const double* v) noexcept nogil:
    cdef double total = 0
    cdef int i
    for i in range(1, n):
        total += u[i] * v[i]
    return total


cdef inline double tail_norm(int n, const double* u) noexcept nogil:
    return sqrt(tail_dot(n, u, u))


cdef inline double determinant(int n, const double* u) noexcept nogil:
    # Not head**2 - norm**2: near the boundary the squares cancel.
    cdef double norm = tail_norm(n, u)
    return (u[0] - norm) * (u[0] + norm)


cdef inline void arrow(int n, const double* u, const double* v, double* out) noexcept nogil:
    cdef double head = u[0] * v[0] + tail_dot(n, u, v), u0 = u[0], v0 = v[0]
    cdef int i
    for i in range(1, n):
        out[i] = u0 * v[i] + v0 * u[i]
    out[0] = head


cdef inline void inverse_arrow(
    int n, const double* u, double per_determinant, const double* v, double* out
) noexcept nogil:
    cdef double head = (u[0] * v[0] - tail_dot(n, u, v)) * per_determinant, per_head = 1 / u[0]
    cdef int i
    for i in range(1, n):
        out[i] = (v[i] - head * u[i]) * per_head
    out[0] = head


cdef inline void reflect(
    int n, const double* u, double along, double across, const double* v, double* out
) noexcept nogil:
    """out = (along u u' - across J) v"""
    cdef double weight = along * (u[0] * v[0] + tail_dot(n, u, v))
    cdef int i
    out[0] = weight * u[0] - across * v[0]
    for i in range(1, n):
        out[i] = weight * u[i] + across * v[i]


cdef inline void boost(
    int n, const double* w, double sign, double factor, const double* v, double* out
) noexcept nogil:
    """out = factor * (D / sqrt(theta)) ** sign * v"""
    cdef double overlap = tail_dot(n, w, v)
    cdef double weight = sign * v[0] + overlap / (1 + w[0])
    cdef int i
    out[0] = factor * (w[0] * v[0] + sign * overlap)
    for i in range(1, n):
        out[i] = factor * (v[i] + weight * w[i])


cdef inline void compose(int n, const double* u, double larger, double smaller, double* out) noexcept nogil:
    """The element with u's Jordan frame and the given eigenvalues."""
    cdef double norm = tail_norm(n, u)
    cdef double weight = (larger - smaller) / (2 * norm) if norm > 0 else 0
    cdef int i
    for i in range(1, n):
        out[i] = weight * u[i]
    if norm == 0:
        out[1] = (larger - smaller) / 2
    out[0] = (larger + smaller) / 2


cdef inline bint stays(int n, const double* u, const double* du, double step) noexcept nogil:
    cdef double head = u[0] + step * du[0], total = 0, entry
    cdef int i
    for i in range(1, n):
        entry = u[i] + step * du[i]
        total += entry * entry
    return head > 0 and head * head > total


cdef double step_to_boundary(int n, const double* u, double root, const double* du) noexcept nogil:
    """From the least eigenvalue of du in the frame where u is the unit; no quadratic formula to cancel."""
    cdef double head = (u[0] * du[0] - tail_dot(n, u, du)) / root
    cdef double weight = (head + du[0]) / (u[0] + root), total = 0, entry
    cdef int i
    for i in range(1, n):
        entry = du[i] - weight * u[i]
        total += entry * entry
    cdef double rate = sqrt(total) - head
    return root / rate if rate > 0 else INFINITY

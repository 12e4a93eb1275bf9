"""Second-order cones, plain and rotated. Every operation is linear in the dimension.

With the head first, u o v = (u'v, u0 v1 + v0 u1), the unit is (1, 0), the eigenvalues are u0 + |u1| and
u0 - |u1| in that order, and det u is their product. With J = diag(1, -I),
    Theta = theta (2 w w' - J),   D = sqrt(theta) [w0, w1'; w1, I + w1 w1' / (1 + w0)],   det w = 1.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, M_SQRT1_2, fabs, sqrt

from iipm._core.cones.column_share cimport Border, ColumnShare, FullBlock, full_block
from iipm._core.cones.cone cimport DUAL_OUT, PRIMAL_OUT, Cone, Passage, ScalarMap, SymmetricCone, pull_into
from iipm._core.cones.family cimport ConeBlock, Family, register, share
from iipm._core.cones.share cimport Share
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team
from iipm._core.linalg.vectors cimport assign, assign_scaled, inner, largest

# Up to this dimension A D has hardly more entries than the bordered form, and no extra row.
cdef int SMALL_BLOCK = 4


cdef class SecondOrderFamily(Family):
    """heads * v[0] * v[heads - 1] >= the squares of the rest, with one head, or two if it is rotated."""

    cdef int heads

    def __init__(self, Family unrotated):
        self.unrotated, self.heads = unrotated, 1 if unrotated is None else 2
        self.symmetric = self.low_rank = True

    cdef int nonnegative(self, const ConeBlock* block, int k) noexcept nogil:
        return k if k < self.heads else -1

    cdef bint is_plainly_inside(self, const ConeBlock* block, const double* v) noexcept nogil:
        cdef int heads = self.heads
        if v[0] < 0 or v[heads - 1] < 0:
            return False
        return heads * v[0] * v[heads - 1] >= inner(block.size - heads, v + heads, v + heads)

    cdef double distance(
        self, const ConeBlock* block, const double* v, const double* terms, double limit, char* blamed
    ) except -1:
        """To first order."""
        cdef int j, size = block.size, heads = self.heads, last = heads - 1
        cdef double unit = 1 / max(largest(size, v), DBL_MIN)  # or the squares could underflow
        cdef double squares = 0, slope = 0
        cdef double first = max(unit * v[0], 0.0), second = max(unit * v[last], 0.0)
        cdef double of_first = unit * terms[0], of_second = unit * terms[last]
        for j in range(heads, size):
            squares += (unit * v[j]) ** 2
            slope += 2 * fabs(unit * v[j]) * (unit * terms[j])
        cdef double of_heads = of_first * second + of_second * first
        slope += heads * max(of_heads, 2 * sqrt(squares * of_first * of_second / heads))
        cdef double error = max(share(-v[0], terms[0]), share(-v[last], terms[last]))
        error = max(error, share(squares - heads * first * second, slope))
        if error > limit and blamed:
            for j in range(size):
                blamed[j] = j >= heads or share(-v[j], terms[j]) > limit
        return error

    cdef Cone make(self, int count, const ConeBlock* blocks, bint nesterov_todd, Team team):
        cdef SecondOrder cone = SecondOrder.__new__(SecondOrder)
        cone.hold(count, blocks)
        return cone


register(SecondOrderFamily(register(SecondOrderFamily(None), "second-order", 1)), "rotated second-order", 1)


cdef class SecondOrder(SymmetricCone):
    # The sweeps call each block kernel with a literal 3 for that commonest dimension, so that it is unrolled.
    cdef int count
    cdef int* start  # count + 1 offsets
    # Valid after `scale`.
    cdef const double* x
    cdef const double* s
    cdef double* w
    cdef double* theta
    cdef double* center     # lambda, divided by the root of its determinant
    cdef double* root_x     # sqrt(det x)
    cdef double* root_s
    cdef double* frame      # the w whose D / sqrt(theta) is the frame
    cdef double* outer_w    # w outside that frame; with none, `w` itself
    cdef double* scaled_dx  # scratch for one block
    cdef double* scaled_ds

    cdef int hold(self, int count, const ConeBlock* blocks) except -1:
        cdef int k, longest = 0
        self.count = self.degree = count
        self.rank, self.trace = 2 * count, 2
        self.policy.fraction = 0.99  # a curved boundary needs more room than the orthant's
        self.start = self.ints(count + 1)
        for k in range(count):
            self.start[k + 1] = self.start[k] + blocks[k].size
            longest = max(longest, blocks[k].size)
        self.size = self.start[count]
        self.flops = 30.0 * self.size + 60.0 * count
        self.w, self.center = self.doubles(self.size), self.doubles(self.size)
        self.frame, self.outer_w = self.doubles(2 * self.size), self.w
        self.theta, self.root_x, self.root_s = self.doubles(count), self.doubles(count), self.doubles(count)
        self.scaled_dx, self.scaled_ds = self.doubles(longest), self.doubles(longest)
        return 0

    cdef Share share_in(self, const Csc* A, int first):
        cdef SecondOrderShare columns = SecondOrderShare.__new__(SecondOrderShare)
        columns.cone = self
        columns.plan(A, first, self.count, self.start)
        return columns

    cdef void unit(self, double* out) noexcept nogil:
        cdef int i
        for i in range(self.size):
            out[i] = 0
        for i in range(self.count):
            out[self.start[i]] = 1

    cdef double margin(self, const double* x, bint dual) noexcept nogil:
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
        if self.outer_w != self.w:
            assign(self.size, self.w, self.outer_w)
            self.carry(PRIMAL_OUT, self.outer_w)
        return True

    cdef void enter_frame(self, double* x, double* s) noexcept nogil:
        cdef int k, at, n
        assign(self.size, self.w, self.frame)
        self.outer_w = self.frame + self.size
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            assign_scaled(n, self.root_x[k], self.center + at, x + at)
            assign_scaled(n, self.root_s[k], self.center + at, s + at)

    cdef void leave_frame(self) noexcept nogil:
        self.outer_w = self.w

    cdef void carry(self, Passage passage, double* v) noexcept nogil:
        cdef double sign = -1 if passage == DUAL_OUT else 1
        cdef int k, at
        for k in range(self.count):
            at = self.start[k]
            boost(self.start[k + 1] - at, self.frame + at, sign, 1, v + at, v + at)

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

    cdef double low_rank_form(self, int block, double* u, double* v) noexcept nogil:
        # Theta / theta has the eigenvalue r = (w0 + |w1|)^2 along one frame vector, 1 / r along the other,
        # and 1 elsewhere. r - 1 = 2 |w1| (w0 + |w1|), without cancellation.
        cdef const double* w = self.w + self.start[block]
        cdef int i, n = self.start[block + 1] - self.start[block]
        cdef double theta = self.theta[block], tail = sqrt(inner(n - 1, w + 1, w + 1)), along
        cdef double plus = sqrt(theta * tail * (w[0] + tail)), minus = sqrt(theta * tail / (w[0] + tail))
        for i in range(n):
            along = 1 if i == 0 or tail == 0 else w[i] / tail
            u[i], v[i] = plus * along, minus * (-along if i else 1)
        return theta

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        cdef int k, at, n
        cdef double norm
        for k in range(self.count):
            at = self.start[k]
            n = self.start[k + 1] - at
            norm = tail_norm(n, u + at)
            compose(n, u + at, function(u[at] + norm, context), function(u[at] - norm, context), out + at)


cdef class SecondOrderShare(ColumnShare):
    """A small block's columns are those of A D / sqrt(theta). A large block has
        Theta / theta = I + (r - 1) p p' - (1 - 1 / r) m m',
    where p and m are its two frame vectors and r > 1: a border of one column for p, and one row for m.
    """

    cdef SecondOrder cone

    cdef Border border(self, int block) noexcept nogil:
        cdef bint large = self.start[block + 1] - self.start[block] > SMALL_BLOCK
        return Border(large, large)

    cdef void update(self, double* weight, double* diagonal) noexcept nogil:
        cdef int j, k, size, row = self.first_row
        for k in range(self.count):
            size = self.start[k + 1] - self.start[k]
            for j in range(self.first_column[k], self.first_column[k + 1]):
                weight[j] = self.cone.theta[k]
            if size <= SMALL_BLOCK:
                boost_rows(size, self.cone.outer_w + self.start[k], full_block(self, k))
            else:
                diagonal[row] = self.cone.theta[k] * self.set_border(k, size)
                row += 1

    cdef double set_border(self, int k, int size) noexcept nogil:
        """Returns 1 / r."""
        cdef const double* w = self.cone.outer_w + self.start[k]
        cdef double* p = self.cone.scaled_dx
        cdef double* m = self.cone.scaled_ds
        cdef double norm = sqrt(inner(size - 1, w + 1, w + 1)), root = w[0] + norm
        cdef double excess = sqrt(2 * norm * root)  # of r over 1, under a root, without cancellation
        cdef int j
        for j in range(size):
            p[j] = excess * M_SQRT1_2 * (w[j] / norm if j and norm > 0 else 1)
            m[j] = (-p[j] if j else p[j]) / root
        self.set_column(k, 0, p)
        self.set_row(k, 0, m)
        return 1 / (root * root)


cdef inline void boost_rows(int size, const double* w, FullBlock block) noexcept nogil:
    cdef int i, j, height = block.height
    cdef const double* given = block.given
    cdef double overlap, per_head = 1 / (1 + w[0])
    for i in range(height):
        overlap = 0
        for j in range(1, size):
            overlap += w[j] * given[j * height + i]
        block.values[i] = w[0] * given[i] + overlap
        overlap = given[i] + overlap * per_head
        for j in range(1, size):
            block.values[j * height + i] = given[j * height + i] + w[j] * overlap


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
    cdef double half = 0.5 / gamma, blend = 1 / (x[0] * per_x + s[0] * per_s + 2 * gamma)
    cdef double from_x = (gamma + s[0] * per_s) * blend * per_x
    cdef double from_s = (gamma + x[0] * per_x) * blend * per_s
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

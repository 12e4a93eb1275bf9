"""Semidefinite blocks as a Jordan algebra, with Nesterov-Todd scaling.

Theta V = W V W and D V = R V R^H, where W = R R^H. R is chosen so that lambda = R^H S R is diagonal.
"""

from libc.math cimport INFINITY, sqrt
from libc.string cimport memcpy, memset

from iipm._core.cones.cone cimport ScalarMap
from iipm._core.cones.semidefinite.blocks cimport (
    Block, BlockScratch, Request, apply_scaling, factor_point, factor_product,
)
from iipm._core.cones.semidefinite.packing cimport pack, unpack, unpack_lower
from iipm._core.cones.semidefinite.schur cimport schur_term
from iipm._core.cones.share cimport Share
from iipm._core.linalg.dense.eigen cimport decompose, singular_vectors
from iipm._core.linalg.dense.square cimport (
    Shape, column_doubles, matrix_doubles, mirror, multiply, multiply_triangle, place, solve_triangle,
)
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team

# Where the eigenvalues of X S spread more than this, the least would lose too many digits to the greatest,
# and lambda is taken from a singular value decomposition instead, at several times the cost.
cdef double WIDEST_SPREAD = 1e5


cdef class NesterovToddCone(SymmetricCone):
    cdef Share share_in(self, const Csc* A, int first):
        return schur_term(self.blocks, A, first)

    cdef void unit(self, double* out) noexcept nogil:
        self.blocks.unit(out)

    cdef double margin(self, const double* x, bint dual) noexcept nogil:
        return self.blocks.margin(nt_margin, x)

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        return self.blocks.scale(nt_scale, x, s)

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        self.blocks.sweep(apply_scaling, v, NULL, out)

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        self.blocks.request.mu = mu
        self.blocks.sweep(nt_target, dx, ds, out)

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        self.blocks.request.primal, self.blocks.request.dual = primal, dual
        self.blocks.request.low, self.blocks.request.high = low, high
        self.blocks.sweep(nt_recenter, dx, ds, out)

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        self.blocks.lower(nt_steps, dx, ds, primal, dual)

    cdef void spectrum(self, double* out) noexcept nogil:
        if self.blocks.count:
            memcpy(out, self.blocks.block[0].spectrum, self.rank * sizeof(double))

    cdef void lift(self, const double* values, double* out) noexcept nogil:
        self.blocks.sweep(lift_block, values, NULL, out)

    cdef void map(self, const double* u, ScalarMap function, void* context, double* out) noexcept nogil:
        # On one thread, and in order: the function may keep a tally in its context.
        cdef bint shared = self.blocks.shared
        self.blocks.request.function, self.blocks.request.context = function, context
        self.blocks.shared = False
        self.blocks.sweep(map_block, u, NULL, out)
        self.blocks.shared = shared


cdef NesterovToddCone nesterov_todd_cone(Blocks blocks):
    cdef NesterovToddCone cone = NesterovToddCone.__new__(NesterovToddCone)
    cdef double* spectrum = blocks.doubles(blocks.rank)
    cdef Block* block
    cdef int k
    cone.blocks = blocks
    cone.size = blocks.size
    cone.degree = cone.rank = blocks.rank
    cone.flops = 40 * blocks.cubes + 200.0 * blocks.size
    for k in range(blocks.count):
        block = blocks.block + k
        block.left = block.right = blocks.doubles(matrix_doubles(block.shape))
        block.outer_left = block.outer_right = block.left
        block.root = blocks.doubles(matrix_doubles(block.shape))
        block.inverse_root = blocks.doubles(matrix_doubles(block.shape))
        block.spectrum = spectrum + block.first_eigenvalue
    return cone


cdef bint find_frame(Team team, Block* block, BlockScratch* work) noexcept nogil:
    """Put lambda in the spectrum, and the left singular vectors of the factors' product in root."""
    cdef Shape shape = block.shape
    cdef int j
    factor_product(team, block, work.first)
    multiply(team, shape, b"N", work.first, b"C", work.first, block.root)
    decompose(shape, block.root, True, block.spectrum, work.scratch)
    if block.spectrum[0] * WIDEST_SPREAD > block.spectrum[shape.order - 1]:
        for j in range(shape.order):
            block.spectrum[j] = sqrt(block.spectrum[j])
        return True
    if not block.spectrum[shape.order - 1] < INFINITY:
        return False
    memcpy(block.root, work.first, matrix_doubles(shape) * sizeof(double))
    return (
        singular_vectors(shape, block.root, block.spectrum, work.scratch)
        and block.spectrum[shape.order - 1] > 0
    )


cdef void nt_scale(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef Shape shape = block.shape
    cdef Py_ssize_t length = column_doubles(shape), i, j
    cdef double scale
    if not (factor_point(team, block, work, request) and find_frame(team, block, work)):
        work.least[0] = 0
        return
    for j in range(shape.order):
        scale = sqrt(block.spectrum[j])
        for i in range(j * length, (j + 1) * length):
            block.inverse_root[i] = block.root[i] * scale
            block.root[i] /= scale
    multiply_triangle(team, shape, b"N", block.x_factor, block.root)
    solve_triangle(team, shape, b"C", block.x_factor, shape.order, block.inverse_root)
    multiply(team, shape, b"N", block.root, b"C", block.root, block.left)
    mirror(team, shape, block.left)


cdef void to_frame(
    Team team, Shape shape, const double* frame, const double* packed, double* spare, double* out
) noexcept nogil:
    """out = frame^H V frame"""
    unpack(team, shape, packed, out)
    multiply(team, shape, b"N", out, b"N", frame, spare)
    multiply(team, shape, b"C", frame, b"N", spare, out)


cdef void from_frame(Team team, Shape shape, const double* frame, double* spare, double* A) noexcept nogil:
    """A = frame A frame^H"""
    multiply(team, shape, b"N", frame, b"N", A, spare)
    multiply(team, shape, b"N", spare, b"C", frame, A)


cdef void compose_matrix(
    Team team, Shape shape, BlockScratch* work, const double* frame, const double* values
) noexcept nogil:
    """work.first = frame diag(values) frame^H, using work.second too."""
    cdef Py_ssize_t length = column_doubles(shape), i, j
    for j in range(shape.order):
        for i in range(j * length, (j + 1) * length):
            work.second[i] = values[j] * frame[i]
    multiply(team, shape, b"N", work.second, b"C", frame, work.first)


cdef void centring_moves(int order, double* values, double low, double high) noexcept nogil:
    """Replace eigenvalues by what brings them into [low, high], lowering none by more than high."""
    cdef int j
    for j in range(order):
        if values[j] < low:
            values[j] = low - values[j]
        elif values[j] > high:
            values[j] = max(high - values[j], -high)
        else:
            values[j] = 0


cdef void divide_by_diagonal(Shape shape, const double* diagonal, double* A) noexcept nogil:
    """Divide the Hermitian part of A, in the Jordan sense; the result is the new Hermitian part."""
    cdef int i, j, part
    for j in range(shape.order):
        for i in range(shape.order):
            for part in range(shape.width):
                A[place(shape, i, j) + part] *= 2 / (diagonal[i] + diagonal[j])


cdef void scaled_directions(
    Team team, Block* block, BlockScratch* work, const Request* request
) noexcept nogil:
    """work.first = inverse(D) dx and work.second = D' ds"""
    to_frame(team, block.shape, block.inverse_root, request.u + block.offset, work.third, work.first)
    to_frame(team, block.shape, block.root, request.v + block.offset, work.third, work.second)


cdef void nt_target(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef Shape shape = block.shape
    cdef double* out = request.out + block.offset
    cdef int j
    for j in range(block.size):
        out[j] = -request.x[block.offset + j]
    if request.u != NULL:
        scaled_directions(team, block, work, request)
        multiply(team, shape, b"N", work.first, b"N", work.second, work.third)
    elif request.mu != 0:
        memset(work.third, 0, matrix_doubles(shape) * sizeof(double))
    else:
        return
    for j in range(shape.order):
        work.third[place(shape, j, j)] -= request.mu
    divide_by_diagonal(shape, block.spectrum, work.third)
    from_frame(team, shape, block.root, work.first, work.third)
    pack(team, shape, -1, work.third, True, out)


cdef void move_from_lambda(Block* block, double step, double* direction) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(matrix_doubles(block.shape)):
        direction[i] *= step
    for i in range(block.shape.order):
        direction[place(block.shape, i, i)] += block.spectrum[i]


cdef void nt_recenter(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef Shape shape = block.shape
    scaled_directions(team, block, work, request)
    move_from_lambda(block, request.primal, work.first)
    move_from_lambda(block, request.dual, work.second)
    multiply(team, shape, b"N", work.first, b"N", work.second, work.third)
    pack(team, shape, 1, work.third, False, work.first)
    unpack_lower(team, shape, work.first, work.third)
    decompose(shape, work.third, True, work.values, work.scratch)
    centring_moves(shape.order, work.values, request.low, request.high)
    compose_matrix(team, shape, work, work.third, work.values)
    divide_by_diagonal(shape, block.spectrum, work.first)
    from_frame(team, shape, block.root, work.second, work.first)
    pack(team, shape, 1, work.first, True, request.out + block.offset)


cdef double step_from_lambda(
    Block* block, BlockScratch* work, double* direction, double limit
) noexcept nogil:
    cdef Shape shape = block.shape
    cdef int i, j, part
    for j in range(shape.order):
        work.values[j] = 1 / sqrt(block.spectrum[j])
    for j in range(shape.order):
        for i in range(j, shape.order):
            for part in range(shape.width):
                direction[place(shape, i, j) + part] *= work.values[i] * work.values[j]
    decompose(shape, direction, False, work.values, work.scratch)
    if work.values[0] >= 0:
        return limit
    return min(limit, -1 / work.values[0]) if work.values[0] < 0 else 0


cdef void nt_steps(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    scaled_directions(team, block, work, request)
    work.least[0] = step_from_lambda(block, work, work.first, work.least[0])
    work.least[1] = step_from_lambda(block, work, work.second, work.least[1])


cdef void nt_margin(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    unpack_lower(team, block.shape, request.u + block.offset, work.first)
    decompose(block.shape, work.first, False, work.values, work.scratch)
    work.least[0] = min(work.least[0], work.values[0]) if work.values[0] < INFINITY else -INFINITY


cdef void lift_block(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    compose_matrix(team, block.shape, work, block.root, request.u + block.first_eigenvalue)
    pack(team, block.shape, 1, work.first, False, request.out + block.offset)


cdef void map_block(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef int j
    unpack_lower(team, block.shape, request.u + block.offset, work.third)
    decompose(block.shape, work.third, True, work.values, work.scratch)
    for j in range(block.shape.order):
        work.values[j] = request.function(work.values[j], request.context)
    compose_matrix(team, block.shape, work, work.third, work.values)
    pack(team, block.shape, 1, work.first, False, request.out + block.offset)

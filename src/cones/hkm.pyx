"""Semidefinite blocks with the direction of Helmberg, Kojima, Monteiro and others.

Theta V is the Hermitian part of X V inverse(S). That takes two Cholesky factors and one inverse, where
Nesterov-Todd scaling takes an eigendecomposition.
"""

from libc.math cimport INFINITY, fabs

from iipm._core.cones.blocks cimport (
    Block,
    Request,
    Workspace,
    apply_scaling,
    centring_moves,
    compose,
    factor_point,
    sandwich,
)
from iipm._core.cones.packing cimport pack, pack_difference, unpack, unpack_lower, unpack_moved
from iipm._core.linalg.eigen cimport decompose, lanczos_scratch, lowest_eigenvalue
from iipm._core.linalg.square cimport (
    Shape,
    cholesky,
    invert_factored,
    matrix_doubles,
    mirror,
    multiply,
    multiply_triangle,
    place,
    solve_triangle,
)
from iipm._core.linalg.team cimport Team

cdef enum:
    # Up to this order a Cholesky factor costs far less than a Lanczos run. Most blocks of a family do not
    # limit the step, and a factor at the step so far shows that.
    LARGEST_SCREENED = 64
    # From this order on, the primal and the dual step are worth a thread each.
    SMALLEST_PAIRED = 100
    # The bound on a margin is lowered this often, fourfold each time, before the matrix is given up as NaN.
    MOST_MARGIN_TRIALS = 40

# The first trial of a margin is this far below the estimate, relative to it and to the largest entry.
cdef double MARGIN_SLACK = 1e-3, MARGIN_ROUNDING = 1e-13


cdef struct StepSearch:
    Block* block
    Workspace* work
    const Request* request
    void* team


cdef class HkmCone(Cone):
    cdef void unit(self, double* out) noexcept nogil:
        self.blocks.unit(out)

    cdef double margin(self, const double* x) noexcept nogil:
        return self.blocks.margin(block_margin, x)

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        return self.blocks.scale(scale_block, x, s)

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        self.blocks.sweep(apply_scaling, v, NULL, out)

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        self.blocks.request.mu = mu
        self.blocks.sweep(block_target, dx, ds, out)

    cdef void recenter(
        self, const double* dx, const double* ds, double primal, double dual, double low, double high,
        double* out,
    ) noexcept nogil:
        self.blocks.recenter(recenter_block, dx, ds, primal, dual, low, high, out)

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        self.blocks.lower(block_steps, dx, ds, primal, dual)


cdef HkmCone hkm_cone(Blocks blocks):
    cdef HkmCone cone = HkmCone.__new__(HkmCone)
    cdef int k
    cone.blocks = blocks
    cone.size = blocks.size
    cone.degree = blocks.rank
    cone.flops = 12 * blocks.cubes + 200.0 * blocks.size
    for k in range(blocks.count):
        blocks.block[k].left = blocks.doubles(matrix_doubles(blocks.block[k].shape))
        blocks.block[k].right = blocks.doubles(matrix_doubles(blocks.block[k].shape))
    return cone


cdef void block_margin(Team team, Block* block, Workspace* work, const Request* request) noexcept nogil:
    """Lanczos' estimate, lowered until a Cholesky factor confirms it."""
    cdef Shape shape = block.shape
    cdef const double* x = request.u + block.offset
    cdef double largest = 0
    cdef int j, _
    for j in range(block.size):
        largest = max(largest, fabs(x[j]))
    unpack_lower(shape, x, work.first)
    cdef double estimate = lowest_eigenvalue(shape, work.first, NULL, 0, work.scratch)
    cdef double slack = MARGIN_SLACK * fabs(estimate) + MARGIN_ROUNDING * largest
    for _ in range(MOST_MARGIN_TRIALS):
        for j in range(shape.order):
            work.first[place(shape, j, j)] -= estimate - slack
        if slack == 0 or cholesky(team, shape, work.first):
            work.least[0] = min(work.least[0], estimate - slack)
            return
        unpack_lower(shape, x, work.first)
        slack *= 4
    work.least[0] = -INFINITY


cdef void scale_block(Team team, Block* block, Workspace* work, const Request* request) noexcept nogil:
    if factor_point(team, block, work, request):
        unpack(block.shape, request.x + block.offset, block.left)
        invert_factored(team, block.shape, block.s_factor, block.right)


cdef void block_target(Team team, Block* block, Workspace* work, const Request* request) noexcept nogil:
    cdef double* out = request.out + block.offset
    pack_difference(block.shape, request.mu, block.right, request.x + block.offset, out)
    if request.u != NULL:
        unpack(block.shape, request.u + block.offset, work.third)
        sandwich(team, block.shape, work, work.third, request.v + block.offset, block.right)
        pack(block.shape, -1, work.first, True, out)


cdef void recenter_block(Team team, Block* block, Workspace* work, const Request* request) noexcept nogil:
    """With S = L L^H, the complementarity of a trial point is the Hermitian part of L^H X S inverse(L)^H."""
    cdef Shape shape = block.shape
    cdef int offset = block.offset
    unpack_moved(shape, request.x + offset, request.primal, request.u + offset, work.first)
    mirror(shape, work.first)
    multiply_triangle(team, shape, b"C", block.s_factor, work.first)
    unpack_moved(shape, request.s + offset, request.dual, request.v + offset, work.second)
    mirror(shape, work.second)
    solve_triangle(team, shape, b"N", block.s_factor, shape.order, work.second)
    multiply(team, shape, b"N", work.first, b"C", work.second, work.third)
    pack(shape, 1, work.third, False, work.first)
    unpack_lower(shape, work.first, work.third)
    decompose(shape, work.third, True, work.values, work.scratch)
    centring_moves(shape.order, work.values, request.low, request.high)
    solve_triangle(team, shape, b"C", block.s_factor, shape.order, work.third)
    compose(team, shape, work, work.third, work.values)
    pack(shape, 1, work.first, True, request.out + offset)


cdef double step_to_boundary(
    Team team, Shape shape, const double* point, const double* factor, const double* direction, double limit,
    double* matrix, double* scratch
) noexcept nogil:
    if not limit > 0:
        return limit
    if shape.order <= LARGEST_SCREENED and limit < INFINITY:
        unpack_moved(shape, point, limit, direction, matrix)
        if cholesky(team, shape, matrix):
            return limit
    unpack_lower(shape, direction, matrix)
    cdef double lowest = lowest_eigenvalue(shape, matrix, factor, 1 / limit, scratch)
    return min(limit, -1 / lowest) if lowest < 0 else limit


cdef void steps_share(void* context, int member, int members) noexcept nogil:
    cdef StepSearch* search = <StepSearch*>context
    cdef Block* block = search.block
    cdef Workspace* work = search.work
    cdef const Request* request = search.request
    if member == 0:
        work.least[0] = step_to_boundary(
            <Team>search.team, block.shape, request.x + block.offset, block.x_factor,
            request.u + block.offset, work.least[0], work.first, work.scratch,
        )
    if member == min(1, members - 1):
        work.least[1] = step_to_boundary(
            <Team>search.team, block.shape, request.s + block.offset, block.s_factor,
            request.v + block.offset, work.least[1], work.second, work.scratch + lanczos_scratch(block.shape),
        )


cdef void block_steps(Team team, Block* block, Workspace* work, const Request* request) noexcept nogil:
    cdef StepSearch search = StepSearch(block, work, request, <void*>team)
    if block.shape.order < SMALLEST_PAIRED:
        steps_share(&search, 0, 1)
    else:
        team.run(steps_share, &search)

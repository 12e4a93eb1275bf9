"""Semidefinite blocks with the direction of Helmberg, Kojima, Monteiro and others.

Theta V is the Hermitian part of X V inverse(S). That takes two Cholesky factors and one inverse, where
Nesterov-Todd scaling takes an eigendecomposition. For the same reason there is no `recenter`.
"""

from libc.math cimport INFINITY, fabs

from iipm._core.cones.cone cimport Passage
from iipm._core.cones.semidefinite.blocks cimport (
    Block, BlockScratch, Request, apply_scaling, factor_point, sandwich,
)
from iipm._core.cones.semidefinite.frames cimport carry_block, find_outer, take_frame
from iipm._core.cones.semidefinite.packing cimport pack, pack_difference, unpack, unpack_lower, unpack_moved
from iipm._core.cones.semidefinite.schur cimport schur_term
from iipm._core.cones.share cimport Share
from iipm._core.linalg.dense.eigen cimport lanczos_scratch, lowest_eigenvalue
from iipm._core.linalg.dense.square cimport Shape, cholesky, invert_factored, matrix_doubles, place
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team

cdef enum:
    # Up to this order a Cholesky factor costs far less than a Lanczos run. Most blocks of a family do not
    # limit the step, and a factor at the step so far shows that.
    LARGEST_SCREENED = 64
    # From this order on, the primal and the dual step are worth a thread each.
    SMALLEST_PAIRED = 100
    # The bound on a margin is lowered this often, fourfold each time, before the matrix is given up as NaN.
    MOST_MARGIN_TRIALS = 40

# Relative error allowed in a step: steps stop further short of the boundary than this. The affine direction's
# steps are not taken, and only choose the centring.
cdef double TOLERANCE = 4e-3, AFFINE_TOLERANCE = 0.1
# The first trial of a margin is this far below the estimate, relative to it and to the largest entry.
cdef double MARGIN_SLACK = 1e-3, MARGIN_ROUNDING = 1e-13


cdef struct StepSearch:
    Block* block
    BlockScratch* work
    const Request* request
    void* team


cdef class HkmCone(Cone):
    cdef Share share_in(self, const Csc* A, int first):
        return schur_term(self.blocks, A, first)

    cdef void unit(self, double* out) noexcept nogil:
        self.blocks.unit(out)

    cdef double margin(self, const double* x, bint dual) noexcept nogil:
        return self.blocks.margin(hkm_margin, x)

    cdef bint scale(self, const double* x, const double* s) noexcept nogil:
        if not self.blocks.scale(hkm_scale, x, s):
            return False
        if self.framed:
            self.blocks.sweep(find_outer, NULL, NULL, NULL)
        return True

    cdef void enter_frame(self, double* x, double* s) noexcept nogil:
        self.framed = True
        self.blocks.sweep(take_frame, NULL, NULL, s)
        self.blocks.unit(x)

    cdef void leave_frame(self) noexcept nogil:
        cdef Block* block
        cdef int k
        self.framed = False
        for k in range(self.blocks.count):
            block = self.blocks.block + k
            block.outer_left, block.outer_right = block.left, block.right

    cdef void carry(self, Passage passage, double* v) noexcept nogil:
        self.blocks.request.passage = passage
        self.blocks.sweep(carry_block, NULL, NULL, v)

    cdef void apply(self, const double* v, double* out) noexcept nogil:
        self.blocks.sweep(apply_scaling, v, NULL, out)

    cdef void target(self, double mu, const double* dx, const double* ds, double* out) noexcept nogil:
        self.blocks.request.mu = mu
        self.blocks.request.tolerance = AFFINE_TOLERANCE if mu == 0 and dx == NULL else TOLERANCE
        self.blocks.sweep(hkm_target, dx, ds, out)

    cdef void steps(self, const double* dx, const double* ds, double* primal, double* dual) noexcept nogil:
        self.blocks.lower(hkm_steps, dx, ds, primal, dual)


cdef HkmCone hkm_cone(Blocks blocks):
    cdef HkmCone cone = HkmCone.__new__(HkmCone)
    cdef Py_ssize_t area
    cdef int k
    cone.blocks = blocks
    blocks.request.tolerance = TOLERANCE
    cone.size = blocks.size
    cone.degree = blocks.rank
    cone.flops = 12 * blocks.cubes + 200.0 * blocks.size
    for k in range(blocks.count):
        area = matrix_doubles(blocks.block[k].shape)
        blocks.block[k].left, blocks.block[k].right = blocks.doubles(area), blocks.doubles(area)
        blocks.block[k].frame = blocks.doubles(3 * area)  # with the outer matrices; untouched until needed
    cone.leave_frame()
    return cone


cdef void hkm_margin(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    """Lanczos' estimate, lowered until a Cholesky factor confirms it."""
    cdef Shape shape = block.shape
    cdef const double* x = request.u + block.offset
    cdef double largest = 0
    cdef int j, _
    for j in range(block.size):
        largest = max(largest, fabs(x[j]))
    unpack_lower(team, shape, x, work.first)
    cdef double estimate = lowest_eigenvalue(shape, work.first, NULL, TOLERANCE, 0, work.scratch)
    cdef double slack = MARGIN_SLACK * fabs(estimate) + MARGIN_ROUNDING * largest
    for _ in range(MOST_MARGIN_TRIALS):
        for j in range(shape.order):
            work.first[place(shape, j, j)] -= estimate - slack
        if slack == 0 or cholesky(team, shape, work.first):
            work.least[0] = min(work.least[0], estimate - slack)
            return
        unpack_lower(team, shape, x, work.first)
        slack *= 4
    work.least[0] = -INFINITY


cdef void hkm_scale(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    if factor_point(team, block, work, request):
        unpack(team, block.shape, request.x + block.offset, block.left)
        invert_factored(team, block.shape, block.s_factor, block.right)


cdef void hkm_target(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef double* out = request.out + block.offset
    pack_difference(team, block.shape, request.mu, block.right, request.x + block.offset, out)
    if request.u != NULL:
        unpack(team, block.shape, request.u + block.offset, work.third)
        sandwich(team, block.shape, work, work.third, request.v + block.offset, block.right)
        pack(team, block.shape, -1, work.first, True, out)


cdef double estimated_step(
    Team team, Shape shape, const double* point, const double* factor, const double* direction, double limit,
    double tolerance, double* matrix, double* scratch
) noexcept nogil:
    if not limit > 0:
        return limit
    if shape.order <= LARGEST_SCREENED and limit < INFINITY:
        unpack_moved(team, shape, point, limit, direction, matrix)
        if cholesky(team, shape, matrix):
            return limit
    unpack_lower(team, shape, direction, matrix)
    cdef double lowest = lowest_eigenvalue(shape, matrix, factor, tolerance, 1 / limit, scratch)
    return min(limit, -1 / lowest) if lowest < 0 else limit


cdef void steps_share(void* context, int member, int members) noexcept nogil:
    cdef StepSearch* search = <StepSearch*>context
    cdef Block* block = search.block
    cdef BlockScratch* work = search.work
    cdef const Request* request = search.request
    if member == 0:
        work.least[0] = estimated_step(
            <Team>search.team, block.shape, request.x + block.offset, block.x_factor,
            request.u + block.offset, work.least[0], request.tolerance, work.first, work.scratch,
        )
    if member == min(1, members - 1):
        work.least[1] = estimated_step(
            <Team>search.team, block.shape, request.s + block.offset, block.s_factor,
            request.v + block.offset, work.least[1], request.tolerance, work.second,
            work.scratch + lanczos_scratch(block.shape),
        )


cdef void hkm_steps(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef StepSearch search = StepSearch(block, work, request, <void*>team)
    if block.shape.order < SMALLEST_PAIRED:
        steps_share(&search, 0, 1)
    else:
        team.run(steps_share, &search)

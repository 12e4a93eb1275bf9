"""The blocks of a semidefinite cone, and how a team shares them."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from iipm._core.cones.semidefinite.packing cimport (
    diagonal_coordinate, find_background, pack, unpack, unpack_lower, unpack_sparse,
)
from iipm._core.linalg.dense.blas cimport gemv
from iipm._core.linalg.dense.eigen cimport eigen_scratch
from iipm._core.linalg.dense.square cimport (
    SPARSE_PENALTY, cholesky, cube, matrix_doubles, multiply, multiply_sparse, multiply_triangle, place,
)
from iipm._core.linalg.vectors cimport add_scaled

cdef enum:
    # Below this order a dense product is over before the nonzeros are counted.
    SMALLEST_SPARSE = 40
    # Multiplications of a product that a team splits well.
    SMALLEST_LARGE = 1000000
    # What a visit to a block costs, in multiplications, whatever its order.
    VISIT = 1000
    # Multiplications for each sweep that repay waking a team.
    SMALLEST_SHARED_SWEEP = 150000


cdef class Blocks(Arena):
    cdef int divide_work(self) except -1:
        cdef int members = self.team.size, member = 0, k
        cdef double small_work = 0, done = 0
        # A block is large if, given to one member, it would keep the others waiting.
        self.large = max(<double>SMALLEST_LARGE, self.cubes / (4 * members))
        for k in range(self.count):
            if cube(self.block[k].shape) <= self.large:
                small_work += cube(self.block[k].shape) + VISIT
        self.shared = members > 1 and self.count > 1 and small_work > SMALLEST_SHARED_SWEEP
        self.work = <BlockScratch*>self.allocate(members if self.shared else 1, sizeof(BlockScratch))
        self.claim_scratch(self.work, INFINITY)
        if not self.shared:
            return 0
        self.share = self.ints(members + 1)
        for k in range(self.count):
            if cube(self.block[k].shape) <= self.large:
                done += cube(self.block[k].shape) + VISIT
                while member + 1 < members and done > small_work * (member + 1) / members + 0.5:
                    member += 1
                    self.share[member] = k
        for k in range(member + 1, members + 1):
            self.share[k] = self.count
        for member in range(1, members):
            self.claim_scratch(self.work + member, self.large)
        return 0

    cdef int claim_scratch(self, BlockScratch* work, double largest_cube) except -1:
        cdef Py_ssize_t area = 0, scratch = 0
        cdef int order = 0, k
        cdef Shape shape
        for k in range(self.count):
            shape = self.block[k].shape
            if cube(shape) <= largest_cube:
                area = max(area, matrix_doubles(shape))
                scratch = max(scratch, eigen_scratch(shape))
                order = max(order, shape.order)
        work.first = self.doubles(area)
        work.second = self.doubles(area)
        work.third = self.doubles(area)
        work.values = self.doubles(order)
        work.scratch = self.doubles(scratch)
        work.sparse.start = self.ints(order + 2)
        work.sparse.index = self.ints(area // SPARSE_PENALTY)
        work.sparse.value = self.doubles(area // SPARSE_PENALTY)
        return 0

    cdef void sweep(self, Operation operation, const double* u, const double* v, double* out) noexcept nogil:
        cdef int members = self.team.size if self.shared else 1, k
        cdef Request* request = &self.request
        request.u, request.v, request.out = u, v, out
        for k in range(members):
            self.work[k].least[0], self.work[k].least[1] = request.least[0], request.least[1]
        for k in range(self.count):
            if not self.shared or cube(self.block[k].shape) > self.large:
                operation(self.team, self.block + k, self.work, request)
        if self.shared:
            self.operation = operation
            self.team.run(sweep_share, <void*>self)
        for k in range(members):
            request.least[0] = min(request.least[0], self.work[k].least[0])
            request.least[1] = min(request.least[1], self.work[k].least[1])

    cdef void lower(
        self, Operation operation, const double* u, const double* v, double* primal, double* dual
    ) noexcept nogil:
        self.request.least[0], self.request.least[1] = primal[0], dual[0]
        self.sweep(operation, u, v, NULL)
        primal[0], dual[0] = self.request.least[0], self.request.least[1]

    cdef bint scale(self, Operation operation, const double* x, const double* s) noexcept nogil:
        self.request.x, self.request.s = x, s
        return self.margin(operation, x) > 0

    cdef double margin(self, Operation operation, const double* x) noexcept nogil:
        self.request.least[0] = INFINITY
        self.sweep(operation, x, NULL, NULL)
        return self.request.least[0]

    cdef void unit(self, double* out) noexcept nogil:
        cdef int k, j
        memset(out, 0, self.size * sizeof(double))
        for k in range(self.count):
            for j in range(self.block[k].shape.order):
                out[self.block[k].offset + diagonal_coordinate(self.block[k].shape, j)] = 1


cdef void sweep_share(void* context, int member, int members) noexcept nogil:
    cdef int share = member
    while share < (<Blocks>context).team.size:
        sweep_small_blocks(<Blocks>context, share)
        share += members


cdef void sweep_small_blocks(Blocks blocks, int share) noexcept nogil:
    cdef int k
    for k in range(blocks.share[share], blocks.share[share + 1]):
        if cube(blocks.block[k].shape) <= blocks.large:
            blocks.operation(blocks.team, blocks.block + k, blocks.work + share, &blocks.request)


cdef Py_ssize_t scratch_doubles(Shape shape) noexcept nogil:
    return 3 * matrix_doubles(shape) + 2 * matrix_doubles(shape) // SPARSE_PENALTY + eigen_scratch(shape)


cdef Blocks new_blocks(int count, const ConeBlock* given, int width, Team team):
    cdef Blocks blocks = Blocks.__new__(Blocks)
    cdef Block* block
    cdef int k
    blocks.count = count
    blocks.team = team
    blocks.block = <Block*>blocks.allocate(count, sizeof(Block))
    for k in range(count):
        block = blocks.block + k
        block.shape = Shape(given[k].order, width)
        block.offset = blocks.size
        block.size = given[k].size
        block.first_eigenvalue = blocks.rank
        block.x_factor = blocks.doubles(matrix_doubles(block.shape))
        block.s_factor = blocks.doubles(matrix_doubles(block.shape))
        blocks.size += block.size
        blocks.rank += given[k].order
        blocks.cubes += cube(block.shape)
    blocks.divide_work()
    return blocks


cdef bint is_zero(Py_ssize_t size, const double* v) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        if v[i] != 0:
            return False
    return True


cdef void apply_scaling(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    if is_zero(block.size, request.u + block.offset):
        memset(request.out + block.offset, 0, block.size * sizeof(double))
        return
    sandwich(team, block.shape, work, block.left, request.u + block.offset, block.right)
    pack(team, block.shape, 1, work.first, False, request.out + block.offset)


cdef bint factor_point(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    if work.least[0] > 0:
        unpack_lower(team, block.shape, request.x + block.offset, block.x_factor)
        if cholesky(team, block.shape, block.x_factor):
            unpack_lower(team, block.shape, request.s + block.offset, block.s_factor)
            if cholesky(team, block.shape, block.s_factor):
                return True
    work.least[0] = 0
    return False


cdef void factor_product(Team team, Block* block, double* out) noexcept nogil:
    cdef int j
    memcpy(out, block.s_factor, matrix_doubles(block.shape) * sizeof(double))
    for j in range(block.shape.order):
        memset(out + place(block.shape, 0, j), 0, j * block.shape.width * sizeof(double))
    multiply_triangle(team, block.shape, b"C", block.x_factor, out)


cdef void add_background(int order, const double* right, double value, BlockScratch* work) noexcept nogil:
    """work.second += right times the matrix whose entries are all `value`."""
    cdef Py_ssize_t j
    for j in range(order):
        work.values[j] = value
    gemv(b"N", order, order, 1, right, order, work.values, 0, work.scratch)
    for j in range(order):
        add_scaled(order, 1, work.scratch, work.second + j * order)


cdef void sandwich(
    Team team, Shape shape, BlockScratch* work, const double* left, const double* packed, const double* right
) noexcept nogil:
    cdef Py_ssize_t capacity = <Py_ssize_t>shape.order * shape.order // SPARSE_PENALTY
    cdef double background = find_background(shape, packed) if shape.order >= SMALLEST_SPARSE else 0
    if shape.order < SMALLEST_SPARSE or not unpack_sparse(
        shape, packed, background, capacity, <int*>work.first, &work.sparse
    ):
        unpack(team, shape, packed, work.first)
        multiply(team, shape, b"N", right, b"N", work.first, work.second)
    else:
        multiply_sparse(team, shape, shape.order, right, &work.sparse, work.second)
        if background != 0:
            add_background(shape.order, right, background, work)
    multiply(team, shape, b"N", left, b"C", work.second, work.first)

# What the two scalings of semidefinite blocks share: their blocks, scratch, and a sweep over them by a team.

from iipm._core.cones.cone cimport Passage, ScalarMap
from iipm._core.cones.family cimport ConeBlock
from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.square cimport Shape
from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team


cdef struct Block:
    Shape shape
    int offset            # of its coordinates in the cone
    int size
    int first_eigenvalue
    double* x_factor      # Cholesky factors of X and S
    double* s_factor
    double* left          # Theta V is the Hermitian part of left V right
    double* right
    double* outer_left    # the same for the Schur term, which a frame leaves outside
    double* outer_right
    double* frame         # HKM only: a lower triangle F, where X = F (the block's X) F^H
    double* root          # Nesterov-Todd only: W = root root^H,
    double* inverse_root  # the adjoint of the inverse of root,
    double* spectrum      # and the diagonal matrix root^H S root


cdef struct BlockScratch:
    # One thread's scratch, large enough for any block that it is given.
    double* first
    double* second
    double* third
    double* values
    double* scratch       # for the routines of eigen.pxd
    Csc sparse
    # What the blocks lower as they go: two step lengths, a margin, or 0 for a failure.
    double least[2]


cdef struct Request:
    # The arguments of an operation; the vectors are the whole cone's.
    const double* u
    const double* v
    double* out
    const double* x
    const double* s
    double mu
    double tolerance      # of estimated steps
    double primal
    double dual
    double low
    double high
    Passage passage
    ScalarMap function
    void* context
    double least[2]       # before a sweep, where each scratch starts from; after it, the least of theirs


ctypedef void (*Operation)(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil


cdef class Blocks(Arena):
    cdef int count
    cdef Block* block
    cdef int size
    cdef int rank
    cdef double cubes        # multiplications in one matrix product for each block
    cdef Team team
    cdef Request request     # of the current sweep; x and s stay from one to the next
    cdef Operation operation
    cdef double large        # blocks with a larger cube go one at a time, to the whole team
    cdef int* share          # the others go to one member each: member k has share[k] to share[k + 1]
    cdef bint shared
    cdef BlockScratch* work     # one for each member, if shared

    cdef int divide_work(self) except -1
    cdef int claim_scratch(self, BlockScratch* work, double largest_cube) except -1
    # Run the operation on every block, with u, v and out as its arguments.
    cdef void sweep(self, Operation operation, const double* u, const double* v, double* out) noexcept nogil
    # A sweep that lowers primal[0] and dual[0].
    cdef void lower(
        self, Operation operation, const double* u, const double* v, double* primal, double* dual
    ) noexcept nogil
    # Note x and s, and sweep. False if a block failed.
    cdef bint scale(self, Operation operation, const double* x, const double* s) noexcept nogil
    cdef double margin(self, Operation operation, const double* x) noexcept nogil
    cdef void unit(self, double* out) noexcept nogil


# Blocks with their factors allocated; `left` and the fields after it are for the scaling to set.
cdef Blocks new_blocks(int count, const ConeBlock* given, int width, Team team)
cdef Py_ssize_t scratch_doubles(Shape shape) noexcept nogil

cdef bint is_zero(Py_ssize_t size, const double* v) noexcept nogil

# Operations that both scalings use.
# out = Theta u
cdef void apply_scaling(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil
# Set both factors from the request's x and s; on failure, say so in the scratch.
cdef bint factor_point(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil

# out = x_factor^H s_factor, whose singular values are the roots of the eigenvalues of X S.
cdef void factor_product(Team team, Block* block, double* out) noexcept nogil
# work.first = left V right for the packed V and Hermitian right, using work.second too.
cdef void sandwich(
    Team team, Shape shape, BlockScratch* work, const double* left, const double* packed, const double* right
) noexcept nogil

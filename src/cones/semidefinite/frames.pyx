"""The frame of a semidefinite block: a congruence by the Cholesky factor that X once had.

A stored matrix can have eigenvalues that span 1e16. With a frame they can span the square of that.
"""

from libc.string cimport memcpy

from iipm._core.cones.cone cimport DUAL_OUT, PRIMAL_OUT
from iipm._core.cones.semidefinite.blocks cimport factor_product, is_zero
from iipm._core.cones.semidefinite.packing cimport pack, unpack
from iipm._core.linalg.dense.square cimport congruence, matrix_doubles, mirror, multiply


cdef void take_frame(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef Py_ssize_t area = matrix_doubles(block.shape)
    memcpy(block.frame, block.x_factor, area * sizeof(double))
    block.outer_left, block.outer_right = block.frame + area, block.frame + 2 * area
    # As a product of factors, S stays positive definite whatever the rounding.
    factor_product(team, block, work.first)
    multiply(team, block.shape, b"N", work.first, b"C", work.first, work.second)
    pack(team, block.shape, 1, work.second, False, request.out + block.offset)


cdef void carry_block(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    cdef double* v = request.out + block.offset
    cdef char op = c"N" if request.passage == PRIMAL_OUT else c"C"
    if not is_zero(block.size, v):
        unpack(team, block.shape, v, work.first)
        congruence(team, block.shape, op, request.passage == DUAL_OUT, block.frame, work.first)
        pack(team, block.shape, 1, work.first, False, v)


cdef void find_outer(Team team, Block* block, BlockScratch* work, const Request* request) noexcept nogil:
    copy_outside(team, block, block.left, block.outer_left)
    copy_outside(team, block, block.right, block.outer_right)


cdef void copy_outside(Team team, const Block* block, const double* matrix, double* out) noexcept nogil:
    memcpy(out, matrix, matrix_doubles(block.shape) * sizeof(double))
    congruence(team, block.shape, b"N", False, block.frame, out)
    mirror(team, block.shape, out)

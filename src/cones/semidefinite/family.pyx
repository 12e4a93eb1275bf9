"""Real symmetric and complex Hermitian semidefinite matrices."""

from libc.math cimport sqrt

from iipm._core.cones.cone cimport Cone
from iipm._core.cones.family cimport register
from iipm._core.cones.semidefinite.blocks cimport Blocks, new_blocks, scratch_doubles
from iipm._core.cones.semidefinite.distance cimport matrix_distance
from iipm._core.cones.semidefinite.hkm cimport hkm_cone
from iipm._core.cones.semidefinite.nesterov_todd cimport nesterov_todd_cone
from iipm._core.cones.semidefinite.packing cimport diagonal_coordinate
from iipm._core.linalg.dense.square cimport matrix_doubles
from iipm._core.linalg.threads.team cimport Team

cdef enum:
    # Matrices that a cone keeps for each block.
    HKM_MATRICES = 7
    NESTEROV_TODD_MATRICES = 5
    # Matrices that each thread may need for one constraint's part of the Schur term.
    SCHUR_MATRICES = 4


cdef class SemidefiniteFamily(Family):
    def __init__(self, int width):
        self.width = width
        self.symmetric = self.dense_schur = True

    cdef int order_of(self, int size) noexcept nogil:
        return <int>sqrt(2.0 * size / self.width)

    cdef int nonnegative(self, const ConeBlock* block, int k) noexcept nogil:
        return diagonal_coordinate(shape_of(block), k) if k < block.order else -1

    cdef double distance(
        self, const ConeBlock* block, const double* v, const double* terms, double limit, char* blamed
    ) except -1:
        return matrix_distance(shape_of(block), v, terms, limit, blamed)

    cdef Cone make(self, int count, const ConeBlock* blocks, bint nesterov_todd, Team team):
        """Unless `nesterov_todd`, it takes the HKM direction, which is several times cheaper."""
        cdef Blocks matrices = new_blocks(count, blocks, self.width, team)
        cdef Cone cone = nesterov_todd_cone(matrices) if nesterov_todd else <Cone>hkm_cone(matrices)
        cone.policy.fraction, cone.policy.damps_together = 0.99, True
        cone.policy.least_power, cone.policy.most_power, cone.policy.most_boost = 2, 3, 1
        cone.policy.distant_start = cone.policy.dense_products = True
        # Repeating the second-order corrector gains more than Gondzio's, and needs no eigenvectors.
        cone.policy.recenters = nesterov_todd
        return cone

    cdef double bytes(self, int count, const ConeBlock* blocks, bint nesterov_todd, int threads) noexcept:
        cdef double kept = 0, scratch = 0, area
        cdef int k
        for k in range(count):
            area = matrix_doubles(shape_of(blocks + k))
            kept += area * (NESTEROV_TODD_MATRICES if nesterov_todd else HKM_MATRICES)
            scratch = max(scratch, scratch_doubles(shape_of(blocks + k)) + area * threads * SCHUR_MATRICES)
        return sizeof(double) * (kept + scratch)


SYMMETRIC = register(SemidefiniteFamily(1), "semidefinite", 2)
HERMITIAN = register(SemidefiniteFamily(2), "Hermitian semidefinite", 3)

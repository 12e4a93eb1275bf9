from iipm._core.cones.family cimport ConeBlock, Family
from iipm._core.linalg.dense.square cimport Shape


cdef class SemidefiniteFamily(Family):
    cdef int width  # doubles in an entry: 1 if it is real, 2 if it is complex


cdef Family SYMMETRIC, HERMITIAN


cdef inline Shape shape_of(const ConeBlock* block) noexcept nogil:
    return Shape(block.order, (<SemidefiniteFamily>block.family).width)

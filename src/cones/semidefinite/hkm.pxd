from iipm._core.cones.cone cimport Cone
from iipm._core.cones.semidefinite.blocks cimport Blocks


cdef class HkmCone(Cone):
    cdef Blocks blocks
    cdef bint framed


cdef HkmCone hkm_cone(Blocks blocks)

from iipm._core.cones.blocks cimport Blocks
from iipm._core.cones.cone cimport Cone


cdef class HkmCone(Cone):
    cdef Blocks blocks


cdef HkmCone hkm_cone(Blocks blocks)

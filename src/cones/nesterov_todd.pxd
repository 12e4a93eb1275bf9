from iipm._core.cones.blocks cimport Blocks
from iipm._core.cones.cone cimport SymmetricCone


cdef class NesterovToddCone(SymmetricCone):
    cdef Blocks blocks


cdef NesterovToddCone nesterov_todd_cone(Blocks blocks)

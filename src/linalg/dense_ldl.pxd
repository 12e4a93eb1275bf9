from iipm._core.linalg.factor cimport Factor
from iipm._core.linalg.panels cimport Panels


cdef class DenseFactor(Factor):
    cdef Panels panels

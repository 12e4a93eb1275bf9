from iipm._core.linalg.factor cimport Factor
from iipm._core.linalg.kernels cimport ShortColumns
from iipm._core.linalg.ordering cimport Elimination
from iipm._core.linalg.panels cimport Panels


cdef class SparseFactor(Factor):
    cdef const int* start
    cdef const int* index
    cdef Elimination elimination   # None once the storage is reserved
    cdef ShortColumns shorts       # their `values` is the start of all storage
    cdef Panels panels
    cdef Py_ssize_t size           # of the storage
    cdef unsigned* slots           # where each of the caller's values goes in it; NULL if in place

    cdef void adopt(self, Elimination elimination) noexcept

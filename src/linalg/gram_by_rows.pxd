from iipm._core.linalg.gram cimport Gram, Triangle
from iipm._core.linalg.sparse cimport Csc


# Takes the offered columns with more than `length` entries. The triangle's arrays must outlive it.
cdef Gram gram_by_rows(const Csc* E, const int* role, int offered, int length, Triangle triangle)

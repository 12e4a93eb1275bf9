from iipm._core.linalg.factorisation.factor cimport Factor


# `values` is column-major, order x order. Its lower triangle is read, and all of it may be overwritten.
cdef Factor dense_factor(int order, int positive)
# The pattern is the lower triangle by columns: each column starts with its diagonal, and has its other rows
# in any order, without repeats. After `reserve` the arrays must outlive the factor, and `values` is parallel
# to `index` and is preserved. A long analysis raises CutShortError if `stop` returns true.
cdef Factor sparse_factor(int order, int positive, const int* start, const int* index, stop=*)

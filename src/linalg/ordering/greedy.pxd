from iipm._core.linalg.arena cimport Arena


cdef class Elimination(Arena):
    # An order of elimination, cut into fronts: runs of pivots whose columns of L form a dense trapezoid.
    cdef int order
    cdef int* sequence   # the vertices, first eliminated first
    cdef int fronts
    cdef int* first      # front f is sequence[first[f]:first[f + 1]]
    cdef int* below      # how many rows it has under its triangle
    cdef int* parent     # a later front that has all those rows, or -1 if there are none
    cdef double flops
    cdef double entries


# Of a lower triangle, as `sparse_factor` takes it. Now and then it calls `stop`, and returns None if that
# returns true. With a `stage` for each vertex it is greedy within each stage, from 0 up. A vertex leaves its
# stage only to go with one from which it has become indistinguishable, or when that adds no fill.
cdef Elimination greedy_elimination(int order, const int* start, const int* index, stop=*, const int* stage=*)

from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sparse cimport Csc


cdef class Share(Arena):
    # A Theta A' over the columns of one Cone, in either or both of two forms. The base has neither.

    # Scalar columns: E diag(weight) E', where E has A's rows and some extra ones with a diagonal of their
    # own, whose elimination leaves A Theta A'. The Newton layer may keep any column out of the sum.
    cdef int columns, extra_rows
    cdef Py_ssize_t entries     # at most

    # Cliques: dense blocks that the share adds to the matrix itself.
    cdef int clique_count
    cdef int* clique_start      # clique_count + 1 places in clique_rows
    cdef int* clique_rows       # for each clique, its ascending rows of A
    cdef readonly double flops  # of adding them once
    cdef double noise           # each diagonal entry gains this share of its terms before they cancel

    # Append the pattern of the scalar columns to E, from this column and this extra row on.
    cdef int lay_out(self, Csc* E, int column, int row) except -1
    # After `scale`: set their values. `weight` is for all of E's columns, and `diagonal` for all its rows.
    cdef void update(self, double* weight, double* diagonal) noexcept nogil
    # After `scale`: add the cliques to a column-major lower triangle.
    cdef void add_dense(self, double* matrix, int stride) noexcept nogil
    # Or at values[slots[...]], where slots lists each clique's lower triangle by columns. Returns the rest.
    cdef const unsigned* add_sparse(self, double* values, const unsigned* slots) noexcept nogil

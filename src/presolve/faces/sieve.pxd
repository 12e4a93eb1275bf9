from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.dense.square cimport Shape
from iipm._core.linalg.sparse cimport Csc
from iipm._core.model.model cimport Model


cdef struct Cell:
    # The vertices of a column's matrix entry. A vertex is a row and column of a block; they are numbered
    # from 1 over all the blocks, and a scalar column has 0.
    int row, column


cdef struct MatrixBlock:
    Shape shape
    int first_column, first_vertex


cdef struct Deduction:
    # From  sign * row <= sign * side.
    int row, sign


cdef class Sieve(Arena):
    # Sieve(system) finds the vertices at which every solution of a model's constraints is zero.
    cdef Model system
    cdef Csc by_rows
    cdef Cell* cell            # of each column
    cdef int blocks, vertices
    cdef MatrixBlock* block
    cdef int* block_of         # each vertex
    cdef int steps
    cdef Deduction* step       # from 1 on
    cdef int* removed_by       # for each vertex, the step that showed it to be zero, or 0
    cdef int removed
    cdef double* bound         # for each scalar column, the lower and the upper one
    cdef int* bounded_by       # for each of those, the step that gave it, or 0
    cdef Deduction clash       # that has no solution; its sign is 0 if there is none
    cdef Deduction singular    # the same for one that would remove vertices, if its matrix were definite
    cdef int* queue
    cdef char* queued
    cdef int head, waiting
    cdef int* support          # scratch for some vertices of a block, counted from 0,
    cdef double* packed        # and for its coordinates; zero between uses

    # Whether a column is an entry of a matrix that was left when this step was taken.
    cdef bint is_left(self, int column, int step) noexcept
    # The end of the run of `by_rows` from p on that lies in one block.
    cdef int run_end(self, int p, int end) noexcept
    # For such a run, times `sign`: lists in `support` its diagonal entries that were left at this step, and
    # returns its dense matrix on them, which is real and belongs to `owner`.
    cdef double* matrix_of(self, Arena owner, int p, int end, int sign, int step, int* count) except NULL


# An entry of the real form of a matrix. That has `width` rows for each of the matrix's, in turn.
cdef double real_entry(Shape shape, const double* packed, int u, int v) noexcept

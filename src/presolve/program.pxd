from iipm._core.linalg.arena cimport Arena
from iipm._core.linalg.sliced cimport Sliced
from iipm._core.linalg.sparse cimport Csc
from iipm._core.model.model cimport Claim, Model, Solution, Stage


cdef class Point(Arena):
    # An iterate or a direction. s is zero on the free columns. Outside the embedding tau is 1 and kappa 0.
    cdef int rows, columns
    cdef double* x
    cdef double* y
    cdef double* s
    cdef double tau, kappa

    cdef void copy(self, Point other) noexcept nogil
    # x and tau move by `primal` times the direction; y, s and kappa by `dual`.
    cdef void add(self, Point direction, double primal, double dual) noexcept nogil
    # Multiplies x and tau by `primal`, and the rest by `dual`; then adds `share` times the other point.
    cdef void blend(self, double primal, double dual, Point other, double share) noexcept nogil
    # Exchanges the two points' arrays.
    cdef void swap(self, Point other) noexcept nogil


cdef class Program(Arena):
    # The scaled standard form that the methods iterate on:
    #     Ax + Qy = b,   A'y + s - Px = c,   x[free:] and s[free:] in the cones.
    # Columns: `free` | `boxed` | other nonnegative ones, up to `linear` | `boxed` slacks, up to `conic` |
    # cones. A box is no row: x[free + k] + x[linear + k] = width[k], and s[linear + k] is taken from the left
    # side of column free + k. So c, A and a dual residual are zero on the slacks; they end at `span`, which
    # leaves the slacks out unless cones follow.
    cdef readonly int columns, equations, free, boxed, linear, conic, span
    cdef Csc A       # equations x span
    cdef Csc P       # linear x linear
    cdef Csc Q       # equations x equations
    cdef Sliced A_rows, A_columns, P_columns, Q_columns  # for products
    cdef Model lender  # of those arrays of A that needed no change
    cdef readonly bint quadratic
    cdef double* b
    cdef double* width
    cdef double* c
    cdef readonly Model model  # has the cones' kinds and orders; none is rotated

    # In the model's units: x is shift + x * column_unit, a primal residual is times row_unit, and the
    # objective is offset + objective * objective_unit. Dual quantities follow from those.
    cdef double* column_unit
    cdef double* row_unit
    cdef double objective_unit, offset
    cdef Stage rotation
    cdef int* row_of     # each row of the model, or -1 if it has no bounds
    cdef int* column_of  # each column of the model, or -1 if it is fixed; then each row's slack, or -1

    # Where a column of the model, or past them a row's slack, is measured from.
    cdef double shift(self, int j) noexcept
    # Copies the matrices into layouts with faster products.
    cdef int slice_matrices(self) except -1
    # b'y, with the boxes' share.
    cdef double dual_value(self, Point point) noexcept nogil
    cdef Point new_point(self)
    # In terms of the model that was given. An OPTIMUM is divided by tau.
    cpdef Solution solution(self, Point point, Claim claim)

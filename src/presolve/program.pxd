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


cdef class Program(Arena):
    # The scaled standard form that the methods iterate on:
    #     Ax + Qy = b,   A'y + s - Px = c,   x[free:] and s[free:] in the cones.
    # Columns: `free` | `boxed` | other nonnegative ones, up to `linear` | `boxed` slacks, up to `conic` |
    # cones. Rows: `equations` | `boxed` rows x[free + k] + x[linear + k] = b[equations + k], which A leaves
    # out and `multiply` puts in.
    cdef readonly int rows, columns, equations, free, boxed, linear, conic
    cdef Csc A       # equations x columns
    cdef Csc At      # its transpose
    cdef Csc P       # linear x linear
    cdef Csc Q       # equations x equations
    cdef Sliced A_rows, A_columns, P_columns, Q_columns  # for products
    cdef readonly bint quadratic
    cdef double* b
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
    cdef double* shift   # likewise

    # out += factor A x, and out += factor A'y
    cdef void multiply(self, double factor, const double* x, double* out) noexcept nogil
    cdef void multiply_transposed(self, double factor, const double* y, double* out) noexcept nogil
    cdef Point new_point(self)
    # In terms of the model that was given. An OPTIMUM is divided by tau.
    cpdef Solution solution(self, Point point, Claim claim)

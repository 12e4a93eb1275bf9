# Dense square matrices, real or complex, by columns and without padding. One code serves both kinds:
# a number is `width` doubles, and the adjoint b"C" of a real matrix is its transpose.

from iipm._core.linalg.sparse cimport Csc
from iipm._core.linalg.threads.team cimport Team


cdef enum:
    # A multiplication in a sparse product costs about as much as this many in a dense one.
    SPARSE_PENALTY = 10
    # From this order on, even a single pass over a matrix is worth sharing. The members take turns at strips
    # of columns, which are narrow enough to be transposed in cache.
    SMALLEST_SHARED_PASS = 256
    STRIP_COLUMNS = 16


cdef struct Shape:
    int order
    int width  # 1 for real entries, 2 for complex ones


cdef inline Py_ssize_t column_doubles(Shape shape) noexcept nogil:
    return <Py_ssize_t>shape.order * shape.width


cdef inline Py_ssize_t matrix_doubles(Shape shape) noexcept nogil:
    return column_doubles(shape) * shape.order


cdef inline Py_ssize_t place(Shape shape, int row, int column) noexcept nogil:
    return (<Py_ssize_t>column * shape.order + row) * shape.width


cdef inline double cube(Shape shape) noexcept nogil:
    # Real multiplications in one product of two matrices.
    return <double>matrix_doubles(shape) * column_doubles(shape)


# C (m x n) = op(A) op(B), where op is b"N" or b"C". Strides count numbers.
cdef void multiply_panels(
    Team team, int width, char op_a, char op_b, int m, int n, int k, const double* A, int lda,
    const double* B, int ldb, double* C, int ldc
) noexcept nogil
# C = op(A) op(B)
cdef void multiply(
    Team team, Shape shape, char op_a, const double* A, char op_b, const double* B, double* C
) noexcept nogil
# out = A B, for a sparse B whose values have A's width. A and out are `rows` rows of matrices of this shape.
cdef void multiply_sparse(
    Team team, Shape shape, int rows, const double* A, const Csc* B, double* out
) noexcept nogil
# B = op(L) B, and B = inverse(op(L)) B for a B of so many columns, where L is a lower triangle.
cdef void multiply_triangle(Team team, Shape shape, char op, const double* L, double* B) noexcept nogil
cdef void solve_triangle(
    Team team, Shape shape, char op, const double* L, int columns, double* B
) noexcept nogil
# A = F A F^H, where F is op(L), or with `inverse` the inverse of that.
cdef void congruence(Team team, Shape shape, char op, bint inverse, const double* L, double* A) noexcept nogil
# Fill the upper triangle with the adjoint of the lower one. The team may be None.
cdef void mirror(Team team, Shape shape, double* A) noexcept nogil
# A = L L^H in the lower triangle. False unless A is positive definite.
cdef bint cholesky(Team team, Shape shape, double* A) noexcept nogil
# out = inverse(L L^H), both triangles.
cdef void invert_factored(Team team, Shape shape, const double* L, double* out) noexcept nogil

"""Products, Cholesky factors and inverses of real and complex square matrices."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport zgemm, ztrmm, ztrsm
from scipy.linalg.cython_lapack cimport dlauum, zpotrf, zpotri

from iipm._core.linalg.dense.blas cimport plain_potrf
from iipm._core.linalg.dense.complex cimport Complex
from iipm._core.linalg.threads.parallel cimport (
    parallel_gemm, parallel_potrf, parallel_syrk, parallel_trmm, parallel_trsm,
)
from iipm._core.linalg.threads.team cimport share_start

cdef enum:
    # Up to these sizes plain loops are done before the library routine has got going.
    LARGEST_PLAIN_PRODUCT = 27  # multiplications
    LARGEST_PLAIN_CHOLESKY = 20
    LARGEST_PLAIN_INVERSE = 12
    # LAPACK's product of triangles is good on one thread; above this order it is split for a team.
    LARGEST_SERIAL_TRIANGLE = 192
    # Multiplications that repay waking a team.
    SMALLEST_SHARED_PRODUCT = 200000
    # A sparse product goes by strips of this many doubles, so that a strip of A stays in cache.
    SPARSE_STRIP = 128

cdef Complex ONE = 1, ZERO = 0


cdef struct ComplexProduct:
    char op_a, op_b
    int m, n, k, lda, ldb, ldc
    const double* A
    const double* B
    double* C


cdef struct Square:
    Shape shape
    double* A


cdef struct SparseProduct:
    Shape shape
    int rows
    const double* A
    const Csc* B
    double* out


cdef void complex_product_share(void* context, int member, int members) noexcept nogil:
    cdef ComplexProduct* p = <ComplexProduct*>context
    cdef Py_ssize_t first = share_start(p.n, member, members)
    cdef int count = share_start(p.n, member + 1, members) - first
    if count > 0:
        zgemm(&p.op_a, &p.op_b, &p.m, &count, &p.k, &ONE, <Complex*>p.A, &p.lda,
              <Complex*>p.B + (first * p.ldb if p.op_b == b"N" else first), &p.ldb, &ZERO,
              <Complex*>p.C + first * p.ldc, &p.ldc)


cdef void multiply_panels(
    Team team, int width, char op_a, char op_b, int m, int n, int k, const double* A, int lda,
    const double* B, int ldb, double* C, int ldc
) noexcept nogil:
    cdef ComplexProduct product
    if width == 1:
        parallel_gemm(team, c"N" if op_a == b"N" else c"T", c"N" if op_b == b"N" else c"T", m, n, k, 1,
                      A, lda, B, ldb, 0, C, ldc)
        return
    product = ComplexProduct(op_a, op_b, m, n, k, lda, ldb, ldc, A, B, C)
    if <double>m * n * k < SMALLEST_SHARED_PRODUCT:
        complex_product_share(&product, 0, 1)
    else:
        team.run(complex_product_share, &product)


cdef void multiply(
    Team team, Shape shape, char op_a, const double* A, char op_b, const double* B, double* C
) noexcept nogil:
    cdef int n = shape.order, i, j, k
    if shape.width == 2 or cube(shape) > LARGEST_PLAIN_PRODUCT:
        multiply_panels(team, shape.width, op_a, op_b, n, n, n, A, n, B, n, C, n)
        return
    cdef int a_down = 1 if op_a == b"N" else n, b_down = 1 if op_b == b"N" else n
    cdef int a_across = n + 1 - a_down, b_across = n + 1 - b_down
    cdef double total
    for j in range(n):
        for i in range(n):
            total = 0
            for k in range(n):
                total += A[i * a_down + k * a_across] * B[k * b_down + j * b_across]
            C[i + j * n] = total


cdef inline void add_real_columns(
    const double* A, Py_ssize_t stride, int length, const int* index, const double* value, int count,
    double* out
) noexcept nogil:
    cdef Py_ssize_t i, p = 0
    cdef const double* a
    cdef const double* b
    cdef const double* c
    cdef const double* d
    cdef double va, vb, vc, vd
    while p + 4 <= count:
        a, b = A + index[p] * stride, A + index[p + 1] * stride
        c, d = A + index[p + 2] * stride, A + index[p + 3] * stride
        va, vb, vc, vd = value[p], value[p + 1], value[p + 2], value[p + 3]
        for i in range(length):
            out[i] += (va * a[i] + vb * b[i]) + (vc * c[i] + vd * d[i])
        p += 4
    while p < count:
        a, va = A + index[p] * stride, value[p]
        for i in range(length):
            out[i] += va * a[i]
        p += 1


cdef inline void add_complex_columns(
    const double* A, Py_ssize_t stride, int length, const int* index, const double* value, int count,
    double* out
) noexcept nogil:
    cdef Py_ssize_t i, p
    cdef const double* a
    cdef double real, imaginary
    for p in range(count):
        a, real, imaginary = A + index[p] * stride, value[2 * p], value[2 * p + 1]
        for i in range(0, length, 2):
            out[i] += real * a[i] - imaginary * a[i + 1]
            out[i + 1] += real * a[i + 1] + imaginary * a[i]


cdef void sparse_product_share(void* context, int member, int members) noexcept nogil:
    cdef SparseProduct* p = <SparseProduct*>context
    cdef Py_ssize_t stride = column_doubles(p.shape), first
    cdef int top = share_start(p.rows, member, members) * p.shape.width
    cdef int end = share_start(p.rows, member + 1, members) * p.shape.width
    cdef int j, length, count
    cdef double* out
    while top < end:
        length = end - top if end - top < 2 * SPARSE_STRIP else SPARSE_STRIP
        for j in range(p.B.columns):
            first, count, out = p.B.start[j], p.B.start[j + 1] - p.B.start[j], p.out + j * stride + top
            memset(out, 0, length * sizeof(double))
            if p.shape.width == 1:
                add_real_columns(p.A + top, stride, length, p.B.index + first, p.B.value + first, count, out)
            else:
                add_complex_columns(
                    p.A + top, stride, length, p.B.index + first, p.B.value + 2 * first, count, out
                )
        top += length


cdef void multiply_sparse(
    Team team, Shape shape, int rows, const double* A, const Csc* B, double* out
) noexcept nogil:
    cdef SparseProduct product = SparseProduct(shape, rows, A, B, out)
    if <double>(B.start[B.columns] - B.start[0]) * rows < SMALLEST_SHARED_PRODUCT:
        sparse_product_share(&product, 0, 1)
    else:
        team.run(sparse_product_share, &product)


cdef void multiply_triangle(Team team, Shape shape, char op, const double* L, double* B) noexcept nogil:
    cdef int n = shape.order
    if shape.width == 1:
        parallel_trmm(team, b"L", c"N" if op == b"N" else c"T", n, n, 1, L, n, B, n)
    else:
        ztrmm(b"L", b"L", &op, b"N", &n, &n, &ONE, <Complex*>L, &n, <Complex*>B, &n)


cdef void solve_triangle(
    Team team, Shape shape, char op, const double* L, int columns, double* B
) noexcept nogil:
    cdef int n = shape.order
    if shape.width == 1:
        parallel_trsm(team, b"L", c"N" if op == b"N" else c"T", n, columns, 1, L, n, B, n)
    else:
        ztrsm(b"L", b"L", &op, b"N", &n, &columns, &ONE, <Complex*>L, &n, <Complex*>B, &n)


cdef void congruence(
    Team team, Shape shape, char op, bint inverse, const double* L, double* A
) noexcept nogil:
    cdef int n = shape.order
    cdef char adjoint = c"N" if op != b"N" else c"T" if shape.width == 1 else c"C"
    if inverse:
        solve_triangle(team, shape, op, L, n, A)
    else:
        multiply_triangle(team, shape, op, L, A)
    if shape.width == 1 and inverse:
        parallel_trsm(team, b"R", adjoint, n, n, 1, L, n, A, n)
    elif shape.width == 1:
        parallel_trmm(team, b"R", adjoint, n, n, 1, L, n, A, n)
    elif inverse:
        ztrsm(b"R", b"L", &adjoint, b"N", &n, &n, &ONE, <Complex*>L, &n, <Complex*>A, &n)
    else:
        ztrmm(b"R", b"L", &adjoint, b"N", &n, &n, &ONE, <Complex*>L, &n, <Complex*>A, &n)


cdef void mirror_share(void* context, int member, int members) noexcept nogil:
    cdef Shape shape = (<Square*>context).shape
    cdef double* A = (<Square*>context).A
    cdef Py_ssize_t n = shape.order, first = member * STRIP_COLUMNS, i, j
    while first < n:
        for i in range(first + 1, n):
            if shape.width == 1:
                for j in range(first, min(i, first + STRIP_COLUMNS)):
                    A[j + i * n] = A[i + j * n]
            else:
                for j in range(first, min(i, first + STRIP_COLUMNS)):
                    A[2 * (j + i * n)] = A[2 * (i + j * n)]
                    A[2 * (j + i * n) + 1] = -A[2 * (i + j * n) + 1]
        first += members * STRIP_COLUMNS


cdef void mirror(Team team, Shape shape, double* A) noexcept nogil:
    cdef Square square = Square(shape, A)
    if team is None or shape.order < SMALLEST_SHARED_PASS:
        mirror_share(&square, 0, 1)
    else:
        team.run(mirror_share, &square)


cdef bint cholesky(Team team, Shape shape, double* A) noexcept nogil:
    cdef int n = shape.order, failed = 0, j
    if shape.width == 2:
        zpotrf(b"L", &n, <Complex*>A, &n, &failed)
    elif n <= LARGEST_PLAIN_CHOLESKY:
        return plain_potrf(n, A, n) == 0
    else:
        failed = parallel_potrf(team, n, A, n)
    for j in range(n):  # not every LAPACK notices NaN
        if not 0 < A[place(shape, j, j)] < INFINITY:
            return False
    return not failed


cdef void invert_triangle(Team team, int n, double* L, int stride) noexcept nogil:
    """By halves, so that the work is in trmm: LAPACK's way through trsm takes three times as long."""
    cdef int half = n // 2
    cdef Py_ssize_t i, j, k
    cdef double* corner = L + half * (<Py_ssize_t>stride + 1)
    cdef double* column
    cdef double entry
    if n > LARGEST_PLAIN_INVERSE:
        invert_triangle(team, half, L, stride)
        invert_triangle(team, n - half, corner, stride)
        parallel_trmm(team, b"R", b"N", n - half, half, -1, L, stride, L + half, stride)
        parallel_trmm(team, b"L", b"N", n - half, half, 1, corner, stride, L + half, stride)
        return
    for j in range(n - 1, -1, -1):
        column = L + j * stride
        column[j] = 1 / column[j]
        for k in range(n - 1, j, -1):
            entry = -column[k] * column[j]
            column[k] = entry * L[k + k * stride]
            for i in range(k + 1, n):
                column[i] += entry * L[i + k * stride]


cdef void square_triangle(Team team, int n, double* L, int stride) noexcept nogil:
    """The lower triangle of L'L, in place."""
    cdef int half = n // 2, ignored
    cdef Py_ssize_t i, j, k
    cdef double* corner = L + half * (<Py_ssize_t>stride + 1)
    cdef double total
    if n <= LARGEST_PLAIN_INVERSE:
        for j in range(n):
            for i in range(j, n):
                total = 0
                for k in range(i, n):
                    total += L[k + i * stride] * L[k + j * stride]
                L[i + j * stride] = total
    elif n <= LARGEST_SERIAL_TRIANGLE:
        dlauum(b"L", &n, L, &stride, &ignored)
    else:
        square_triangle(team, half, L, stride)
        parallel_syrk(team, b"T", half, n - half, 1, L + half, stride, 1, L, stride)
        parallel_trmm(team, b"L", b"T", n - half, half, 1, corner, stride, L + half, stride)
        square_triangle(team, n - half, corner, stride)


cdef void invert_factored(Team team, Shape shape, const double* L, double* out) noexcept nogil:
    cdef int n = shape.order, ignored
    memcpy(out, L, matrix_doubles(shape) * sizeof(double))
    if shape.width == 2:
        zpotri(b"L", &n, <Complex*>out, &n, &ignored)
    else:
        invert_triangle(team, n, out, n)
        square_triangle(team, n, out, n)
    mirror(team, shape, out)

"""SciPy's BLAS and LAPACK without Fortran's calling convention."""

from libc.math cimport INFINITY, sqrt
from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk, dtrmm, dtrsm, dtrsv, sgemm
from scipy.linalg.cython_lapack cimport dpotrf, zpotrf

from iipm._core.linalg.vectors cimport add_scaled, inner

# OpenBLAS takes a lock in some routines, for which threads queue. Up to this order, loops are as quick.
cdef int LOOPED_ORDER = 16


cdef void gemm(
    char transpose_a, char transpose_b, int m, int n, int k, double alpha, const double* A, int lda,
    const double* B, int ldb, double beta, double* C, int ldc
) noexcept nogil:
    # BLAS refuses a stride of zero even for a matrix that is empty.
    lda, ldb = max(lda, 1), max(ldb, 1)
    if m > 0 and n > 0:
        dgemm(&transpose_a, &transpose_b, &m, &n, &k, &alpha, <double*>A, &lda, <double*>B, &ldb, &beta,
              C, &ldc)


cdef void single_product(int m, int n, int k, const float* A, const float* B, float* C) noexcept nogil:
    cdef float one = 1, zero = 0
    sgemm(b"N", b"T", &m, &n, &k, &one, <float*>A, &m, <float*>B, &n, &zero, C, &m)


cdef void syrk(
    char transpose, int n, int k, double alpha, const double* A, int lda, double beta, double* C, int ldc
) noexcept nogil:
    cdef Py_ssize_t j, p
    lda = max(lda, 1)
    if max(n, k) <= LOOPED_ORDER and transpose == b"N" and beta == 1:
        for j in range(n):
            for p in range(k):
                add_scaled(n - j, alpha * A[p * lda + j], A + p * lda + j, C + j * (ldc + 1))
    elif n > 0:
        dsyrk(b"L", &transpose, &n, &k, &alpha, <double*>A, &lda, &beta, C, &ldc)


cdef void trsm(
    char side, char transpose, int m, int n, double alpha, const double* L, int ldl, double* B, int ldb
) noexcept nogil:
    if m > 0 and n > 0:
        dtrsm(&side, b"L", &transpose, b"N", &m, &n, &alpha, <double*>L, &ldl, B, &ldb)


cdef void trmm(
    char side, char transpose, int m, int n, double alpha, const double* L, int ldl, double* B, int ldb
) noexcept nogil:
    if m > 0 and n > 0:
        dtrmm(&side, b"L", &transpose, b"N", &m, &n, &alpha, <double*>L, &ldl, B, &ldb)


cdef void gemv(
    char transpose, int m, int n, double alpha, const double* A, int lda, const double* x, double beta,
    double* y
) noexcept nogil:
    cdef int step = 1
    if m > 0 and n > 0:
        dgemv(&transpose, &m, &n, &alpha, <double*>A, &lda, <double*>x, &step, &beta, y, &step)


cdef void trsv(char transpose, int n, const double* L, int ldl, double* x) noexcept nogil:
    cdef int step = 1
    cdef Py_ssize_t j
    if n > LOOPED_ORDER:
        dtrsv(b"L", &transpose, b"N", &n, <double*>L, &ldl, x, &step)
    elif transpose == b"N":
        for j in range(n):
            x[j] /= L[j * (ldl + 1)]
            add_scaled(n - j - 1, -x[j], L + j * (ldl + 1) + 1, x + j + 1)
    else:
        for j in range(n - 1, -1, -1):
            x[j] = (x[j] - inner(n - j - 1, L + j * (ldl + 1) + 1, x + j + 1)) / L[j * (ldl + 1)]


cdef int potrf(int n, double* A, int lda) noexcept nogil:
    cdef int info = 0
    if n <= LOOPED_ORDER:
        return plain_potrf(n, A, lda)
    dpotrf(b"L", &n, A, &lda, &info)
    return info


cdef int plain_potrf(int n, double* A, int lda) noexcept nogil:
    cdef Py_ssize_t i, j, k
    cdef double* column
    cdef const double* done
    cdef double first, second, scale
    for j in range(n):
        column = A + j * lda
        for k in range(0, j - 1, 2):
            done = A + k * lda
            first, second = done[j], done[j + lda]
            for i in range(j, n):
                column[i] -= first * done[i] + second * done[i + lda]
        if j & 1:
            first = column[j - lda]
            for i in range(j, n):
                column[i] -= first * column[i - lda]
        if not 0 < column[j] < INFINITY:
            return j + 1
        column[j] = sqrt(column[j])
        scale = 1 / column[j]
        for i in range(j + 1, n):
            column[i] *= scale
    return 0


cdef int complex_potrf(int n, double* A, int lda) noexcept nogil:
    cdef int info = 0
    if n > 0:
        zpotrf(b"L", &n, <double complex*>A, &lda, &info)
    return info

"""SciPy's BLAS and LAPACK without Fortran's calling convention."""

from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk, dtrmm, dtrsm, dtrsv, sgemm
from scipy.linalg.cython_lapack cimport dpotrf, zpotrf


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
    lda = max(lda, 1)
    if n > 0:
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
    if n > 0:
        dtrsv(b"L", &transpose, b"N", &n, <double*>L, &ldl, x, &step)


cdef int potrf(int n, double* A, int lda) noexcept nogil:
    cdef int info = 0
    if n > 0:
        dpotrf(b"L", &n, A, &lda, &info)
    return info


cdef int complex_potrf(int n, double* A, int lda) noexcept nogil:
    cdef int info = 0
    if n > 0:
        zpotrf(b"L", &n, <double complex*>A, &lda, &info)
    return info

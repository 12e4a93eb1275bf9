# Column-major BLAS and LAPACK. Each matrix is followed by its stride between columns; symmetric and
# triangular matrices are read from their lower triangle; a `transpose` is b"N" or b"T" and a `side`
# b"L" or b"R". Any size may be zero.

# C (m x n) = alpha op(A) op(B) + beta C
cdef void gemm(
    char transpose_a, char transpose_b, int m, int n, int k, double alpha, const double* A, int lda,
    const double* B, int ldb, double beta, double* C, int ldc
) noexcept nogil
# C (m x n) = A B' in single precision, where no matrix has padding
cdef void single_product(int m, int n, int k, const float* A, const float* B, float* C) noexcept nogil
# C (n x n) = alpha op(A) op(A)' + beta C
cdef void syrk(
    char transpose, int n, int k, double alpha, const double* A, int lda, double beta, double* C, int ldc
) noexcept nogil
# B (m x n) = alpha op(L)^-1 B on the left side, alpha B op(L)^-1 on the right
cdef void trsm(
    char side, char transpose, int m, int n, double alpha, const double* L, int ldl, double* B, int ldb
) noexcept nogil
# B (m x n) = alpha op(L) B on the left side, alpha B op(L) on the right
cdef void trmm(
    char side, char transpose, int m, int n, double alpha, const double* L, int ldl, double* B, int ldb
) noexcept nogil
# y = alpha op(A) x + beta y, with A m x n. As in BLAS, y is left alone when A is empty.
cdef void gemv(
    char transpose, int m, int n, double alpha, const double* A, int lda, const double* x, double beta,
    double* y
) noexcept nogil
# x = op(L)^-1 x
cdef void trsv(char transpose, int n, const double* L, int ldl, double* x) noexcept nogil
# A = L L' in place. Returns 0, or the order of the first leading minor that is not positive definite.
cdef int potrf(int n, double* A, int lda) noexcept nogil
# The same, in plain loops.
cdef int plain_potrf(int n, double* A, int lda) noexcept nogil
# The same, where each entry is a real and an imaginary part.
cdef int complex_potrf(int n, double* A, int lda) noexcept nogil

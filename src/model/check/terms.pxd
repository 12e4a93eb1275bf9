from iipm._core.kernels.interface cimport Terms
from iipm._core.linalg.sparse cimport Csc, entry_count
from iipm._core.model.check.equations cimport Equations


cdef inline bint is_full(const Csc* matrix) noexcept nogil:
    # And tall enough for the dense kernels.
    return matrix.rows >= 8 and entry_count(matrix) == <Py_ssize_t>matrix.rows * matrix.columns


# Of a column's product with x.
cdef Terms column_terms(const Csc* matrix, int j, const double* x) noexcept nogil
# Ax for the rows, which start as zeros, and A'y for the columns; with their terms and heaviest coefficients.
cdef void multiply_full(
    const Csc* A, const double* x, const double* y, Equations* rows, Equations* columns
) noexcept nogil
cdef void multiply_sparse(
    const Csc* A, const double* x, const double* y, Equations* rows, Equations* columns
) noexcept nogil
